"""Turns a rule that is a Python function into the text of a formula."""

import functools
import inspect
import math
import re
from collections.abc import Callable, Collection
from typing import Any, NamedTuple, ParamSpec, TypeVar

from .functions import Recording, State, arguments_of, plain_name, takes_number
from .recording import RecordingError, recorded

__all__ = ["formula_of", "step_length"]

P = ParamSpec("P")
T = TypeVar("T")

TO_ASCII = str.maketrans({"λ": "lambda", "θ": "theta", "τ": "tau"})
# The attribute that step_length() sets.
_LENGTHS = "_stepdyn_uses_lengths"
# The errors of Python and NumPy when a recorded value is used as a vector.
_VECTOR_OPERATION = re.compile(r"for @|\b(dot|vdot|inner|matmul|norm|sum|transpose|T)\b")
_NO_VECTORS = (
    "a rule gets no vectors, only their inner products: sᵀs is the argument ss, sᵀy is sy, yᵀy is "
    "yy and gᵀg is gg. So s @ y and dot(s, y) are sy, and norm(s) is numpy.sqrt(ss). gᵀs and gᵀy "
    "are gs and gy")


class RecordedRule(NamedTuple):
    formula: str
    # Of the parameters that the formula uses: numbers, or tuples for ranges.
    defaults: dict[str, Any]
    # The arguments without a default that it uses: built-in names, or parameters.
    required: list[str]


def step_length(rule: Callable[P, T]) -> Callable[P, T]:
    """Marks a rule that returns the step length t in x ← x − t·g. It can be a decorator.

    The arguments bb1, bb2, sd, mg and alpha are then step lengths too, as in most papers.
    """

    @functools.wraps(rule)
    def marked(*arguments: P.args, **keywords: P.kwargs) -> T:
        return rule(*arguments, **keywords)

    setattr(marked, _LENGTHS, True)
    return marked


def layers_of(function: Callable[..., Any]) -> list[Any]:
    """The function, and then whatever it wraps through functools.partial or a decorator."""
    layers: list[Any] = [function]
    while inner := (layers[-1].func if isinstance(layers[-1], functools.partial)
                    else getattr(layers[-1], "__wrapped__", None)):
        layers.append(inner)
    return layers


def formula_name(argument: inspect.Parameter, arguments: list[inspect.Parameter]) -> str:
    return plain_name(argument, arguments).translate(TO_ASCII)


def _is_infinite(value: Any) -> bool:
    return isinstance(value, float) and math.isinf(value)


def _record(function: Callable[..., Any], inputs: dict[str, str | list[str]]) -> Recording:
    try:
        recording = Recording(function, inputs)
    except ValueError as error:
        if _VECTOR_OPERATION.search(str(error)) and (
                isinstance(error, RecordingError) or str(error).startswith("matmul")):
            raise RecordingError(_NO_VECTORS) from error
        raise
    recording.require_repeatable()
    return recording


def record_rule(function: Callable[..., Any], given: Collection[str] = ()) -> RecordedRule:
    """`given` are the parameters that will get a value. An infinite default is else a constant."""
    arguments = arguments_of(function)
    # A tuple is a parameter's range.
    named = {
        plain_name(a, arguments): a for a in arguments
        if (takes_number(a) or isinstance(a.default, tuple))
        and (not _is_infinite(a.default) or formula_name(a, arguments) in given)}
    recording = _record(function, {a.name: name for name, a in named.items()})
    states = {name: a.default.start for name, a in named.items() if isinstance(a.default, State)}
    count = len(recording.results) - len(recording.along)
    if count != 1 + len(states):
        raise RecordingError(
            f"the rule must return α and the next value of each state, {1 + len(states)} in all, "
            f"not {count}. Momentum is returned after α, as in stepdyn.along(s=beta)")
    used = {
        name.translate(TO_ASCII): a.default for name, a in named.items()
        if name not in states and recording.uses(name)}
    required = [
        name for name, value in used.items()
        if value is inspect.Parameter.empty or _is_infinite(value)]
    defaults = {name: value for name, value in used.items() if name not in required}

    uses_lengths = any(hasattr(layer, _LENGTHS) for layer in layers_of(function))
    statements = ["use lengths"] if uses_lengths else []
    # Without a declaration, these would be the angle and the condition number.
    statements += [
        f"param {name} = {recorded(value).form}" for name, value in defaults.items()
        if name in ("theta", "lambda") and not isinstance(value, tuple)]
    statements += [f"state {name} = {recorded(start).form}" for name, start in states.items()]
    definitions, (alpha, *following) = recording.to_text("if({}, {}, {})")
    statements += definitions
    targets = [f"next {name}" for name in states] + [f"along {v}" for v in recording.along]
    statements += [f"{target} = {text}" for target, text in zip(targets, following)]
    return RecordedRule("; ".join([*statements, alpha]), defaults, required)


def formula_of(rule: Callable[..., Any]) -> str:
    """The formula that a function stands for, which the program takes too.

    Its arguments are named as in a formula: bb1, bb2, sd, k and so on, `alpha` for use in prev(),
    and `lambda_`. Any other is a parameter, as are `theta` and `lambda_` if they have a default.
    It returns α, the inverse of the step length, unless step_length() has marked it.
    """
    formula, defaults, _ = record_rule(rule)
    # Without a declaration or a value, the program would take these for its own.
    return "".join(
        f"param {name} = {recorded(value).form}; " for name, value in defaults.items()
        if name in ("f", "gs", "gy", "cut") and not isinstance(value, tuple)) + formula
