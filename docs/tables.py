"""Prints the tables of rivals.md, evolved.md and momentum.md, in a few minutes.

Usage: ./run python docs/tables.py FOLDER_OF_MATRICES
"""

import sys
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

import stepdyn

PUBLISHED = "bb1 bb2 ml mr abbmin abbmin1 abbmin2 abbbon bbq cyclic dy sdc tbb lmsd".split()
STRONGEST = ["abbmin", "abbmin1", "abbbon", "bbq"]
SPECTRA = [f"p{number}" for number in range(1, 8)]
FAMILIES: dict[str, dict[str, Any]] = {
    "geometric": dict(problem="geometric", n=1000, kappa=[1e3, 1e4, 1e5, 1e6]),
    "P1–P7": dict(problem=SPECTRA, n=1000, kappa=[1e4, 1e5, 1e6], runs=10),
    "two-point": dict(problem="two-point", n=[500, 1000], runs=10),
}


class Runs:
    """The logarithms of the products with A. A run that fails counts as twice the step limit."""

    def __init__(self, rules: list[str], **keywords: Any) -> None:
        result = stepdyn.compare(
            rules=[*rules, "evolved", "cr"], max_iter=100_000, no_plot=True, **keywords)
        self.rivals = rules
        self.rule, self.problem = result["rule"], result["problem"]
        # P1 to P7 draw a new spectrum for each run.
        draws = np.where(np.isin(self.problem, SPECTRA), result["run"], 0)
        self.matrix = np.array([
            str(each) for each in zip(self.problem, result["n"], result["kappa"], draws)])
        self.failed = result["status"] != "converged"
        limit = 100_000 * result["products"] / result["iterations"]
        self.log_cost = np.log(np.where(self.failed, 2 * limit, result["products"]))

    def rows(self, rule: str, problem: str) -> NDArray[np.bool_]:
        is_wanted: NDArray[np.bool_] = (
            (self.rule == rule) & ((self.problem == problem) | (problem == "")))
        return is_wanted

    def of(self, rule: str, problem: str = "") -> NDArray[np.float64]:
        logs: NDArray[np.float64] = self.log_cost[self.rows(rule, problem)]
        return logs

    def over_floor(self, rule: str) -> str:
        star = "*" if self.failed[self.rule == rule].any() else ""
        return f"{np.exp(np.mean(self.of(rule) - self.of('cr'))):.2f}{star}"

    def best(self, problem: str = "") -> str:
        return min(self.rivals, key=lambda rule: float(self.of(rule, problem).mean()))

    def over_rival(self, problem: str = "", rival: str = "") -> str:
        gaps = self.of("evolved", problem) - self.of(rival or self.best(problem), problem)
        ratio = np.exp(gaps.mean())
        if rival:
            return f"{ratio:.2f}"
        matrices = self.matrix[self.rows("evolved", problem)]
        means = np.array([gaps[matrices == each].mean() for each in np.unique(matrices)])
        # A few matrices can agree by chance, so the error over the runs is a lower bound.
        error = 2 * ratio * max(x.std(ddof=1) / np.sqrt(x.size) for x in (means, gaps))
        return f"{ratio:.2f} ± {error:.2f}, `{self.best(problem)}`"

    def with_interval(self, rule: str, other: str) -> str:
        """The ratio of their products, with a 95% bootstrap interval over the matrices."""
        if rule == other:
            return "1"
        means = np.array([(self.of(rule, each) - self.of(other, each)).mean()
                          for each in np.unique(self.problem)])
        resampled = np.random.default_rng(1).choice(means, (10_000, means.size)).mean(axis=1)
        low, high = np.exp(np.quantile(resampled, [0.025, 0.975]))
        return f"{np.exp(means.mean()):.2f} ({low:.2f}–{high:.2f})"


def row(*cells: str) -> None:
    print("| " + " | ".join(cells) + " |")


def momentum_table(matrices: list[Path]) -> None:
    both = [Runs([*STRONGEST, "late", "late2", "cg", "lbfgs"], matrix=matrices, runs=5, tol=tol,
                 iteration="direct") for tol in (1e-6, 1e-9)]
    for rule in ["cr", "cg", "late2", "late", "evolved", *STRONGEST, "lbfgs"]:
        row(f"`{rule}`", *(runs.with_interval(rule, "cg") for runs in both),
            *(runs.with_interval("late", rule) for runs in both))


def main(folder: Path) -> None:
    matrices = sorted(folder.glob("*.mtx"))
    iterations = ["recurrence", "direct"]
    real = [Runs(PUBLISHED, matrix=matrices, runs=5, tol=1e-6, iteration=i) for i in iterations]
    fine = [Runs(STRONGEST, matrix=matrices, runs=5, tol=1e-9, iteration=i) for i in iterations]
    # Each family with the recurrence, with the direct iteration, and with that on a rotated matrix.
    paper = {
        name: [Runs(PUBLISHED, iteration=i, **keywords) for i in iterations]
        for name, keywords in FAMILIES.items()}
    for name in ["geometric", "P1–P7"]:
        paper[name].append(Runs(PUBLISHED, iteration="direct", rotate=True, **FAMILIES[name]))

    for rule in [*PUBLISHED, "evolved"]:
        columns = [runs[way] for way in (0, -1) for runs in [*paper.values(), real]]
        row(f"`{rule}`", *(runs.over_floor(rule) for runs in columns))
    print()
    row("real, to 10⁻⁶", *(runs.over_rival() for runs in real))
    row("real, to 10⁻⁹", *(runs.over_rival() for runs in fine))
    for name, ways in paper.items():
        for problem in SPECTRA if name == "P1–P7" else [""]:
            row(problem.upper() or name, *(runs.over_rival(problem) for runs in ways))
    print()
    for matrix in matrices:
        row(matrix.stem, *(runs.over_rival(matrix.name, runs.best()) for runs in real + fine))
    print()
    momentum_table(matrices)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
