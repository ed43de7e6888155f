"""Objectives as keywords: names, formulas, Python functions and data sets."""

import math
import os
import signal
import threading
import time
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import scipy.optimize
import scipy.sparse

import stepdyn

WEIGHTS = np.arange(1, 101) / 10


def sconvex2(x):
    return WEIGHTS @ (np.exp(x) - x), WEIGHTS * (np.exp(x) - 1)


def bowl(x):
    return x @ x + x[0] ** 4, 2 * x + 4 * x[0] ** 3 * (np.arange(x.size) == 0)


def solve(**keywords):
    return stepdyn.solve(**{"rule": "bb1", "no_plot": True, "quiet": True} | keywords)


def solution(**keywords):
    return solve(**keywords).tables["solution"]["x"]


@pytest.mark.parametrize("keywords", [
    dict(objective=sconvex2, x0=np.ones(100)), dict(objective=sconvex2, x0=1, n=100),
    dict(objective=(sconvex2, [1] * 100)), dict(objective="sconvex2"),
    dict(objective="sum(i=1..n, i/10*(exp(x[i]) - x[i]))", x0=1, n=100)])
def test_every_form_of_an_objective_gives_raydans_counts(keywords):
    result = solve(**keywords, stop="scaled", tol=1e-6)
    assert (result.summary["gradients"], result.summary["values"]) == (52, 57)
    assert result.summary["f"] == pytest.approx(505)
    assert not result.summary.get("warnings")


def test_a_path_is_a_file_with_a_formula():
    Path("f.txt").write_text("(x - 2)^2 + (y + 1)^4")
    assert solution(objective=Path("f.txt"), x0=[0, 0]) == pytest.approx([2, -1], abs=1e-2)


def test_compare_takes_functions_among_names_and_runs_one_call_at_a_time():
    buffer, inside = np.empty(3), []

    def reusing(x):
        inside.append(None)
        f, buffer[:] = bowl(x)
        time.sleep(0)
        assert len(inside) == 1
        inside.pop()
        x[:] = math.nan
        return f, buffer

    def table(function, threads):
        result = stepdyn.compare(
            rules=["bb1", "bb2"], runs=4, threads=threads, no_plot=True, quiet=True,
            objective=[{"mine": (function, [1, 2, 3])}, (bowl, [1, 1]), (bowl, [2]), "sconvex2"])
        return {name: list(map(str, column)) for name, column in result.items()}

    columns = table(reusing, 2)
    assert columns == table(bowl, 1)
    assert any({"mine", "bowl", "bowl-2", "sconvex2"} == set(each) for each in columns.values())


def test_the_dynamics_take_a_function_with_its_start():
    def double_well(x):
        return (x**2 - 1) ** 2 / 4, x * (x**2 - 1)

    result = stepdyn.orbit(
        objective=double_well, step_length="1.1", start=[0.5], no_plot=True, quiet=True)
    assert sorted(result["x1"][-2:]) == pytest.approx([0.8145516268745, 1.116062971452])


def test_a_wrong_gradient_gets_a_warning():
    result = solve(objective=lambda x: (x @ x, 3 * x), x0=[1, 2])
    assert any("of your function seems to be wrong" in each for each in result.summary["warnings"])


@pytest.mark.parametrize("outside", [math.inf, (math.inf, None), (np.float32("inf"), 0)])
def test_a_function_needs_no_gradient_outside_its_domain(outside):
    points = []

    def barrier(x):
        points.append(x[0])
        return (x[0] - math.log(x[0]), 1 - 1 / x) if x[0] > 0 else outside

    assert solution(objective=barrier, x0=[30]) == pytest.approx([1])
    assert min(points) < 0
    result = scipy.optimize.minimize(barrier, [30], jac=True, method=stepdyn.method("bb1"))
    assert result.x == pytest.approx([1], abs=1e-5)


@pytest.mark.parametrize("returned, message", [
    (1.0, "as in `return f, g`, not one float"),
    (None, "not None"),
    (np.zeros(3), r"not an array of shape \(3,\)"),
    ((1.0, np.zeros(2)), r"must have 3 entries like x, not be an array of shape \(2,\)"),
    ((1.0, None), "must have 3 entries like x, not be None"),
    ((np.zeros(3), 1.0), "the value of your function must be one number"),
    ((1j, np.zeros(3)), "must be real"),
    ((1.0, ["a", "b", "c"]), "must hold real numbers"),
])
def test_a_wrong_result_gets_one_message(returned, message):
    with pytest.raises(ValueError, match=message):
        solve(objective=lambda x: returned, x0=[1, 2, 3])


@pytest.mark.parametrize("keywords, message", [
    (dict(objective=bowl), "give x0 as a list"),
    (dict(objective=bowl, start=[1]), "takes its start as x0"),
    (dict(objective=bowl, x0=("uniform", 0, 1)), "give n"),
    (dict(objective=bowl, x0=[1, math.nan]), "finite"),
    (dict(objective=bowl, x0=[1, 2], n=3), "has 2 variables"),
    (dict(objective=[bowl, "power"], x0=[1, 2]), "give one objective"),
    (dict(objective=(scipy.optimize.rosen, scipy.optimize.rosen_der), x0=[1, 2]), "return both"),
    (dict(objective=3), "not 3"),
])
def test_wrong_keywords_are_refused(keywords, message):
    with pytest.raises(ValueError, match=message):
        solve(**keywords)


@pytest.mark.parametrize("command", ["solve", "compare"])
def test_an_exception_is_raised_as_it_is_with_the_best_point(command):
    values = []
    failure = KeyError("mine")

    def failing(x):
        f, g = sconvex2(x)
        if f < 506:
            raise failure
        values.append(f)
        return f, g

    with pytest.raises(KeyError) as raised:
        getattr(stepdyn, command)(rules="bb1,bb2", objective=failing, x0=1, n=100, threads=1)
    assert raised.value is failure
    assert sconvex2(failure.best_x)[0] == failure.best_f == min(values) < 600
    assert len(failure.__notes__) == 1


def test_ctrl_c_ends_the_calls_and_keeps_the_best_point():
    calls = []

    def slow(x):
        calls.append(None)
        if len(calls) == 80:
            os.kill(os.getpid(), signal.SIGINT)
        return sconvex2(x)

    with pytest.raises(KeyboardInterrupt) as raised:
        solve(rule=None, formula="1e9", objective=slow, x0=1, n=100, max_iter=10**12)
    assert sconvex2(raised.value.best_x)[0] == raised.value.best_f
    for thread in threading.enumerate():
        if thread.name == "stepdyn":
            thread.join(60)
            assert not thread.is_alive()


def test_the_figure_survives_a_function_that_raises_beside_the_path():
    def entropy(x):
        return sum(v * math.log(v) for v in x), np.log(x) + 1

    result = solve(objective=entropy, x0=[0.001, 0.9], max_step=0.05, no_plot=False)
    assert result.tables["solution"]["x"] == pytest.approx([1 / math.e] * 2)
    assert result.figures


def test_a_data_set_may_be_arrays_a_frame_or_a_file():
    generator = np.random.default_rng(1)
    features = generator.standard_normal((40, 5)).round(3) * (generator.random((40, 5)) < 0.7)
    signs = generator.choice([-1, 1], 40)
    words = np.where(signs > 0, "Yes", "no")
    frame = pd.DataFrame(features, columns=list("abcde")).assign(ill=words)
    frame.to_csv("data.csv")

    expected = scipy.optimize.root(
        lambda w: 0.5 * w - features.T @ (signs / (1 + np.exp(signs * (features @ w)))),
        np.zeros(5), tol=1e-13).x
    first = solution(objective="logistic", dataset=(features, signs), ridge=0.5, tol=1e-12)
    assert first == pytest.approx(expected, abs=1e-10)
    for dataset in [
            (np.asfortranarray(features), signs > 0), (scipy.sparse.csc_matrix(features), words),
            (frame[list("abcde")], frame["ill"]), frame, Path("data.csv")]:
        assert list(solution(objective="logistic", dataset=dataset, ridge=0.5, tol=1e-12)) == list(
            first)


@pytest.mark.parametrize("dataset, message", [
    (np.eye(3), r"a pair \(X, y\)"),
    ((np.ones(3), [0, 1, 0]), "a row for each example"),
    ((np.eye(3), [0, 1]), "has 3 rows"),
    ((np.eye(3), [0, 1, 2]), "needs two classes, but the labels have 3"),
    ((np.eye(3), [0, 1, math.nan]), "a label is missing"),
    ((np.eye(3) * math.nan, [0, 1, 0]), "not finite"),
])
def test_a_wrong_data_set_is_refused(dataset, message):
    with pytest.raises(ValueError, match=message):
        solve(objective="logistic", dataset=dataset)


def test_scikit_learns_breast_cancer_data_has_its_known_minima():
    file = Path("/usr/lib/python3/dist-packages/sklearn/datasets/data/breast_cancer.csv")
    if not file.exists():
        pytest.skip("python3-sklearn is not installed")
    result = solve(rule="bbq", objective="logistic", dataset=file, tol=1e-10, max_iter=10**5)
    assert result.summary["f"] == pytest.approx(59.1624327603, abs=1e-9)
    table = np.loadtxt(file, delimiter=",", skiprows=1)
    features = (table[:, :-1] - table[:, :-1].mean(axis=0)) / table[:, :-1].std(axis=0)
    result = solve(objective="logistic", dataset=(features, table[:, -1]))
    assert result.summary["f"] == pytest.approx(37.8777655571, abs=1e-10)
