from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray


class Option:
    name: str
    placeholder: str
    help: str
    is_toggle: bool
    repeats: bool


class Command:
    name: str
    summary: str
    options: list[Option]
    def option(self, name: str, /) -> Option: ...


class Operator:
    @staticmethod
    def stored(
        n: int, rows: NDArray[np.uint64], columns: NDArray[np.uint64],
        values: NDArray[np.float64], /
    ) -> "Operator": ...

    @staticmethod
    def by_product(
        n: int, product: Callable[[bytearray], NDArray[np.float64]], /
    ) -> "Operator": ...


class Objective:
    max_size: int

    @staticmethod
    def of_function(
        name: str, start: NDArray[np.float64],
        function: Callable[[bytearray], NDArray[np.float64]], /
    ) -> "Objective": ...

    @staticmethod
    def logistic(
        features: int, labels: NDArray[np.float64], row_starts: NDArray[np.uint64],
        columns: NDArray[np.uint64], values: NDArray[np.float64], ridge: float, /
    ) -> "Objective": ...

    def check_gradient(self) -> str: ...


class SolveOptions:
    def __init__(
        self, tolerance: float, stop: str, max_iterations: int, line_search: str,
        backtrack: float | None, max_step: float | None, first_step: float | None, /
    ) -> None: ...


class Rule:
    @staticmethod
    def formula(text: str, parameters: list[str], /) -> "Rule": ...
    @staticmethod
    def step_length(text: str, parameters: list[str], /) -> "Rule": ...
    @staticmethod
    def parse(text: bytes, /) -> "Rule | None": ...
    def parameter_names(self) -> list[str]: ...
    def adaptive(self) -> "Rule": ...
    def with_value(self, parameter: str, value: float, /) -> "Rule": ...
    def with_default(self, parameter: str, value: float, /) -> "Rule": ...
    def with_caption(self, caption: str, /) -> "Rule": ...
    def with_label(self, label: str, /) -> "Rule": ...
    def with_label_for_values(self, label: str, /) -> "Rule": ...


class Column:
    name: str
    labels: list[str]


class Table:
    name: str
    shape: list[int]
    columns: list[Column]


class Figure:
    name: str
    def image(self, format: str, /) -> bytes: ...


class Report:
    succeeded: bool
    tables: list[Table]
    def summary(self) -> str: ...
    def text(self) -> str: ...
    def html(self) -> str: ...
    def figures(self) -> list[Figure]: ...


class Run:
    def __init__(self, command: str, /) -> None: ...
    def add_option(self, name: str, text: bytes, /) -> None: ...
    def add_matrix(self, name: str, matrix: Operator, /) -> None: ...
    def add_vector(self, name: str, vector: NDArray[np.float64], /) -> None: ...
    def add_file(self, name: str, contents: str, /) -> None: ...
    def add_rule(self, key: str, rule: Rule, /) -> None: ...
    def add_objective(self, key: str, objective: Objective, /) -> None: ...
    def save(self, report: Report, folder: bytes, /) -> None: ...
    def stop(self) -> None: ...

    def run(
        self, note: Callable[[str], None], progress: Callable[[str], None], interval: float, /
    ) -> Report: ...


def solve(
    objective: Objective, rule: Rule, options: SolveOptions,
    observer: Callable[[int, bytearray, float], None] | None, /
) -> tuple[str, int, float, bytearray, bytearray]: ...


def commands() -> list[Command]: ...
def command(name: str, /) -> Command: ...
def version() -> str: ...
