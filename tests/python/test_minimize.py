"""stepdyn.method() in scipy.optimize.minimize, and rules with momentum."""

import math
import pickle
from pathlib import Path

import numpy as np
import pytest
from scipy.optimize import Bounds, OptimizeResult, OptimizeWarning, minimize, rosen, rosen_der

import stepdyn

pytestmark = pytest.mark.filterwarnings("error")
START = [-1.2, 1.0, 0.5]


def run(method=None, **keywords):
    return minimize(rosen, START, method=method or stepdyn.method("bbq"),
                    **{"jac": rosen_der} | keywords)


def points(method, steps=8):
    return np.array(run(method, options={"maxiter": steps, "return_all": True}).allvecs)


@pytest.mark.parametrize("form", ["separate", "together", "missing"])
def test_the_result_is_scipys_and_counts_the_calls(form):
    calls = {"f": 0, "g": 0}

    def gradient(x, shift):
        calls["g"] += 1
        return rosen_der(x - shift)

    def value(x, shift):
        calls["f"] += 1
        f = rosen(x - shift)
        return (f, gradient(x, shift)) if form == "together" else f

    jac = {"separate": gradient, "together": True, "missing": None}[form]
    result = minimize(value, START, args=(2,), jac=jac, method=stepdyn.method("bbq"))
    assert isinstance(result, OptimizeResult)
    assert (result.success, result.status) == (True, 0) and "converged" in result.message
    assert result.x == pytest.approx([3, 3, 3], abs=1e-5)
    assert result.fun == rosen(result.x - 2)
    # A central difference is off by h²f‴/6, where h = 3·6e-6, and f‴ = 2400 but in the last entry.
    truncation = np.array([1.296e-7, 1.296e-7, 0]) * (form == "missing")
    assert result.jac == pytest.approx(rosen_der(result.x - 2) + truncation, abs=1e-10)
    assert abs(result.jac).max() <= 1e-6
    assert result.nfev == calls["f"] and result.njev > result.nit > 0
    assert form == "missing" or result.njev == calls["g"]


def test_it_takes_raydans_steps():
    weights = np.arange(1, 101) / 10
    result = minimize(
        lambda x: (weights @ (np.exp(x) - x), weights * (np.exp(x) - 1)), np.ones(100), jac=True,
        method=stepdyn.method("bb1", stop="scaled", check_gradient=False), tol=1e-6)
    assert (result.nit + 1, result.nfev) == (52, 57)


def test_options_come_before_the_methods_own(capsys):
    method = stepdyn.method("bbq", maxiter=3)
    assert (run(method).nit, run(method).status, run(method).success) == (3, 1, False)
    assert run(method, options={"maxiter": 5, "disp": True}).nit == 5
    assert "after 5 steps" in capsys.readouterr().out
    assert abs(run(tol=1e-11).jac).max() <= 1e-11 < abs(run(options={"gtol": 0.1}).jac).max()
    with pytest.warns(OptimizeWarning, match="Unknown solver options: maxitr"):
        run(options={"maxitr": 5})
    with pytest.warns(RuntimeWarning, match="Hessian"):
        run(hess=np.eye)


def test_both_forms_of_callback_see_every_step():
    plain, results = [], []
    result = run(callback=plain.append)
    run(callback=lambda intermediate_result: results.append(intermediate_result))
    assert len(plain) == result.nit and list(plain[-1]) == list(result.x)
    assert [(list(r.x), r.fun) for r in results] == [(list(x), rosen(x)) for x in plain]


def test_stop_iteration_ends_the_run_at_that_point():
    seen = []

    def callback(x):
        seen.append(x)
        if len(seen) == 4:
            raise StopIteration

    result = run(callback=callback)
    assert (result.status, result.success, result.nit) == (99, False, 4)
    assert list(result.x) == list(seen[-1]) and list(result.jac) == list(rosen_der(result.x))


def test_an_exception_keeps_the_best_point():
    with pytest.raises(ZeroDivisionError) as raised:
        run(callback=lambda x: rosen(x) > 1 or 1 / 0)
    assert rosen(raised.value.best_x) == raised.value.best_f <= 1


def test_failures_have_a_status():
    method = stepdyn.method("bb1")
    assert minimize(lambda x: math.nan, [1], method=method).status == 3
    assert minimize(lambda x: -x @ x, [1], jac=lambda x: -2 * x, method=method).status == 5
    with pytest.warns(RuntimeWarning, match="the gradient of rosen seems to be wrong") as caught:
        result = run(jac=lambda x: -rosen_der(x))
    assert len(caught) == 1 and caught[0].filename == __file__
    assert result.status == 2 and result.fun <= rosen(START)


def test_bounds_and_constraints_are_refused():
    for keywords in [
            dict(bounds=[(0, None)] * 3), dict(bounds=Bounds(-np.inf, 2)),
            dict(constraints={"type": "eq", "fun": sum})]:
        with pytest.raises(ValueError, match="without bounds or constraints"):
            run(**keywords)
    assert run(bounds=[(None, np.inf)] * 3).success


def test_a_rule_may_be_given_in_every_form():
    Path("mine.rule").write_text("param p = 3\nbb1/p")
    expected = points(stepdyn.method("left:p=2"))
    for method in [
            stepdyn.method("left", p=2), stepdyn.method("bb1/2"),
            stepdyn.method(formula="bb1/c", param={"c": 2}), stepdyn.method(Path("mine.rule"), p=2),
            stepdyn.method(lambda bb1, c=3: bb1 / c, param={"c": 2}),
            stepdyn.method(step_length="2*bb1"), stepdyn.method(step_length=lambda bb1: 2 * bb1),
            pickle.loads(pickle.dumps(stepdyn.method("left", p=2)))]:
        assert points(method) == pytest.approx(expected, rel=1e-9)
    assert run(stepdyn.method("lbfgs")).success


@pytest.mark.parametrize("arguments, keywords, message", [
    ((), {}, "give one of"),
    (("bb3",), {}, "did you mean"),
    (("cg",), {}, "lbfgs"),
    (("bb1",), dict(maxitr=3), "unknown option 'maxitr'"),
    (("bb1",), dict(line_search="wolfe"), "one of none, gll, zhang-hager, armijo"),
    ((lambda bb1: bb1,), dict(p=2), "no parameter 'p'"),
])
def test_a_wrong_method_is_refused_at_once(arguments, keywords, message):
    with pytest.raises(ValueError, match=message):
        stepdyn.method(*arguments, **keywords)


def test_the_factory_is_not_itself_a_method():
    with pytest.raises(TypeError, match=r'method\("bb1"\)'):
        run(stepdyn.method)


def test_a_formula_that_looks_like_a_step_length_gets_a_warning():
    with pytest.warns(RuntimeWarning, match="as a step length does") as given:
        stepdyn.method("ss/sy")
    assert len(given) == 1
    stepdyn.method(step_length="ss/sy")


def test_a_linear_stretch_gives_no_huge_trial_step():
    result = minimize(
        lambda x: math.log(math.cosh(x[0])), [30.], jac=np.tanh, method=stepdyn.method("bb1"))
    assert result.success and result.x == pytest.approx([0], abs=1e-5)


def test_a_function_gives_momentum_and_reads_the_point():
    def rule(gg, gs, gy, f, cut, t=stepdyn.state(1)):
        beta = np.where(~cut, 0.5 * gy / gg, 0)
        return 3000 + f + t, stepdyn.along(s=beta, y=1e-6 * gs), t + 1

    x = [np.array(START), START - 1e-4 * rosen_der(START)]
    for t in range(1, 8):
        g, s = rosen_der(x[-1]), x[-1] - x[-2]
        y = g - rosen_der(x[-2])
        momentum = 0.5 * (g @ y) / (g @ g) * s + 1e-6 * (g @ s) * y
        x.append(x[-1] - g / (3000 + rosen(x[-1]) + t) + momentum)
    method = stepdyn.method(rule, line_search="none", first_step=1e-4)
    assert points(method) == pytest.approx(np.array(x), rel=1e-12)


def test_heavy_ball_as_a_function_is_the_built_in_one():
    def heavy_ball(eta=0.03, beta=0.6):
        return 1 / eta, stepdyn.along(s=beta)

    assert stepdyn.formula_of(heavy_ball) == "along s = beta; 1/eta"
    own, built_in = (
        stepdyn.solve(rule=rule, param={"eta": 0.03, "beta": 0.6}, lambda_=100, no_plot=True)
        for rule in (heavy_ball, "heavy-ball"))
    assert own.succeeded and list(own["gradient_norm"]) == list(built_in["gradient_norm"])
    with pytest.raises(stepdyn.RecordingError, match="a map has none"):
        stepdyn.ode_of(lambda x=1: (x, stepdyn.along(s=x)))


def test_an_argument_f_with_a_default_stays_a_parameter():
    assert stepdyn.formula_of(lambda bb1, f=2: bb1 / f) == "param f = 2; bb1/f"
    assert points(stepdyn.method(lambda bb1, f=2: bb1 / f)) == pytest.approx(
        points(stepdyn.method("bb1/2")))
