"""A rule as a method for scipy.optimize.minimize."""

import functools
import inspect
import json
import math
import warnings
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from . import _core
from .matrices import vector
from .objectives import OwnObjective, Vector, checked_value, name_of
from .own_rules import single_rule

__all__ = ["method"]

_DEFAULTS: dict[str, Any] = {
    "tol": None, "gtol": None, "stop": "infinity", "maxiter": 20000, "line_search": "gll",
    "backtrack": None, "max_step": None, "first_step": None, "check_gradient": True,
    "disp": False, "return_all": False,
}
_DEFAULT_TOLERANCE = 1e-6
# The codes up to 3 mean what they do for SciPy's BFGS, and 99 is SciPy's too.
_STATUSES = {
    "converged": (0, "the gradient meets the tolerance"),
    "max-iterations": (1, "the limit `maxiter` was reached"),
    "stalled": (2, "the last step was lost in rounding, so the tolerance is out of reach"),
    "line-search-failed": (2, "no step lowers f enough; the gradient may be wrong or inexact"),
    "objective-not-finite": (3, "the objective or its gradient is NaN or infinite"),
    "diverged": (4, "the gradient grew without bound, or the rule gave no number"),
    "unbounded-below": (5, "the objective appears to have no lower bound"),
    "state-not-finite": (6, "a state of the rule has become NaN or infinite"),
    "stopped": (99, "`callback` raised `StopIteration`"),
}
# The cube root of machine epsilon, which balances the two errors of a central difference.
_DIFFERENCE_STEP = 6e-6


class _Stopped(Exception):
    """Carries the point at which the callback raised StopIteration out of the solver."""


class _Calls:
    """The user's `fun` and `jac` as one function from x to (f, g), and how often each ran."""

    def __init__(self, fun: Callable[..., Any], jac: Any, args: tuple[Any, ...]) -> None:
        # With jac=True, SciPy wraps the function in an object that fails on a lone math.inf.
        if type(fun).__name__ == "MemoizeJac":
            fun, jac = getattr(fun, "fun"), True
        self._fun, self._jac, self._args = fun, jac, args
        self.name = name_of(fun)
        self.has_gradient = callable(jac) or jac is True
        self.values = self.gradients = 0

    def _value(self, x: Vector) -> float:
        self.values += 1
        return checked_value(self._fun(x.copy(), *self._args), self.name)

    def _difference(self, x: Vector, i: int) -> float:
        above, below = x.copy(), x.copy()
        step = _DIFFERENCE_STEP * max(1.0, abs(x[i]))
        above[i] += step
        below[i] -= step
        return (self._value(above) - self._value(below)) / float(above[i] - below[i])

    def __call__(self, x: Vector) -> Any:
        if self._jac is True:
            self.values += 1
            self.gradients += 1
            return self._fun(x, *self._args)
        f = self._value(x)
        if not np.isfinite(f):
            return f, np.full(x.size, np.nan)
        self.gradients += 1
        if self.has_gradient:
            return f, self._jac(x, *self._args)
        return f, np.array([self._difference(x, i) for i in range(x.size)])


def _is_bounded(bounds: Any) -> bool:
    if bounds is None:
        return False
    ends = [bounds.lb, bounds.ub] if hasattr(bounds, "lb") else bounds
    return any(end is not None and np.isfinite(end) for each in ends for end in np.ravel(each))


def _takes_result(callback: Callable[..., Any]) -> bool:
    try:
        return set(inspect.signature(callback).parameters) == {"intermediate_result"}
    except ValueError:
        return False


def _solver_options(options: Mapping[str, Any]) -> _core.SolveOptions:
    def number(name: str) -> float | None:
        return None if options[name] is None else checked_value(options[name], name)

    tolerance = number("tol" if options["gtol"] is None else "gtol")
    limit = number("maxiter")
    return _core.SolveOptions(
        _DEFAULT_TOLERANCE if tolerance is None else tolerance, str(options["stop"]),
        _DEFAULTS["maxiter"] if limit is None else int(min(limit, 2**62)),
        str(options["line_search"]).lower(), number("backtrack"), number("max_step"),
        number("first_step"))


def _minimize(
    make_rule: Callable[[], _core.Rule], defaults: Mapping[str, Any], fun: Callable[..., Any],
    x0: Any, args: tuple[Any, ...] = (), jac: Any = None, hess: Any = None, hessp: Any = None,
    bounds: Any = None, constraints: Any = (), callback: Callable[..., Any] | None = None,
    **given: Any,
) -> Any:
    from scipy.optimize import OptimizeResult, OptimizeWarning  # type: ignore

    if _is_bounded(bounds) or constraints:
        raise ValueError(
            "stepdyn.method() minimises without bounds or constraints; use a method such as "
            "L-BFGS-B or SLSQP for them")
    if hess is not None or hessp is not None:
        warnings.warn("stepdyn.method() does not use the Hessian", RuntimeWarning, stacklevel=3)
    # SciPy may pass new arguments of its own, which are None unless the user gives them.
    if unknown := [name for name in given if name not in _DEFAULTS and given[name] is not None]:
        warnings.warn(
            f"Unknown solver options: {', '.join(unknown)}", OptimizeWarning, stacklevel=3)
    options = {**_DEFAULTS, **defaults, **({"gtol": None} if "tol" in given else {}), **given}
    rule, solver_options = make_rule(), _solver_options(options)

    calls = _Calls(fun, jac, args if isinstance(args, tuple) else (args,))
    own = OwnObjective(calls, calls.name, vector(x0, "x0"))
    objective = own.in_library()
    takes_result = callback is not None and _takes_result(callback)
    points: list[Vector] = []

    def observe(steps: int, point: bytearray, f: float) -> None:
        x = np.frombuffer(point)
        if options["return_all"]:
            points.append(x)
        try:
            if callback is not None and steps > 0 and takes_result:
                callback(intermediate_result=OptimizeResult(x=x.copy(), fun=f, nit=steps))
            elif callback is not None and steps > 0:
                callback(x.copy())
        except StopIteration:
            raise _Stopped(x, f, steps) from None

    try:
        if calls.has_gradient and options["check_gradient"]:
            if doubt := objective.check_gradient():
                warnings.warn(doubt, RuntimeWarning, stacklevel=3)
        status, steps, f, point, gradient = _core.solve(
            objective, rule, solver_options,
            observe if callback is not None or options["return_all"] else None)
        x, g = np.frombuffer(point), np.frombuffer(gradient)
    except _Stopped as stopped:
        status, (x, f, steps) = "stopped", stopped.args
        g = vector(calls(x.copy())[1], "the gradient").copy()
    except BaseException as error:
        own.add_best_point(error)
        raise

    code, reason = _STATUSES[status]
    result = OptimizeResult(
        x=x, fun=f, jac=g, nit=steps, nfev=calls.values, njev=calls.gradients, status=code,
        success=code == 0, message=f"{status}: {reason}")
    if options["return_all"]:
        result["allvecs"] = points
    if options["disp"]:
        print(
            f"{result.message}. f = {f:.12g} after {steps} steps, {calls.values} values and "
            f"{calls.gradients} gradients.")
    return result


def _doubts_about(rule: _core.Rule) -> list[str]:
    """The warnings that `solve` gives for the rule. A run of no steps gives no others."""
    run = _core.Run("solve")
    run.add_rule("@<rule>", rule)
    for name, text in {"rule": "@<rule>", "objective": "x^2", "x0": "1", "max-iter": "0"}.items():
        run.add_option(name, text.encode())
    try:
        summary = run.run(lambda note: None, lambda progress: None, math.inf).summary()
    except ValueError:
        # A parameter has no value. That is reported when the method is used.
        return []
    return list(json.loads(summary).get("warnings", []))


def method(
    rule: Any = None, *misplaced: Any, formula: Any = None, step_length: Any = None, p: Any = None,
    param: Mapping[str, Any] | None = None, **options: Any,
) -> Callable[..., Any]:
    """A rule as the `method` of scipy.optimize.minimize.

        minimize(rosen, [-1.2, 1], jac=rosen_der, method=stepdyn.method("bbq"))

    `rule` is a name such as "left:p=1.5", a formula, a path or a function. `formula`,
    `step_length`, `p` and `param` are as in solve(). Without `jac`, each gradient takes 2n values.

    These options can be given here, or in minimize's `options`, which come first:
        tol, gtol: The tolerance [1e-6]
        stop: infinity for ‖g‖∞ ≤ tol, relative for ‖g‖ ≤ tol·‖g₁‖, or scaled for
            ‖g‖ ≤ tol·(1 + |f|) [infinity]
        maxiter: The limit on steps [20000]
        line_search: gll, zhang-hager, armijo or none [gll]
        backtrack, max_step, first_step: As in solve()
        check_gradient: Compare `jac` with differences first, and warn if they disagree [True]
        disp, return_all: Print the result; list every point as `allvecs` [False]
    """
    if misplaced:
        raise TypeError(
            'stepdyn.method takes one rule and then keywords, and its result is the method: write '
            'minimize(..., method=stepdyn.method("bb1"))')
    if sum(each is not None for each in (rule, formula, step_length)) != 1:
        raise ValueError('give one of rule, formula and step_length, as in method("bb1")')
    if "max_iter" in options:
        options["maxiter"] = options.pop("max_iter")
    if unknown := [name for name in options if name not in _DEFAULTS]:
        raise ValueError(f"unknown option {unknown[0]!r}; there are {', '.join(_DEFAULTS)}")
    given = next(each for each in (rule, formula, step_length) if each is not None)
    make_rule = functools.partial(
        single_rule, given, {**(param or {}), **({} if p is None else {"p": p})},
        is_formula=rule is None, uses_lengths=step_length is not None)
    # Mistakes are reported here. Only the arguments are kept, so that the method can be pickled.
    made = make_rule()
    _solver_options(_DEFAULTS | options)
    for doubt in _doubts_about(made):
        warnings.warn(doubt, RuntimeWarning, stacklevel=2)
    return functools.partial(_minimize, make_rule, options)
