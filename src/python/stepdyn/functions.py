"""Records a Python function, and writes its arithmetic as text."""

import dataclasses
import inspect
import numbers
import sys
from collections import Counter
from collections.abc import Callable
from typing import Any

import numpy as np

from .recording import ATOM, Recorded, RecordedArray, RecordingError, recorded

__all__ = ["along", "state"]

# A longer subexpression gets a name of its own, which also bounds the depth of brackets.
_MAX_INLINE_LENGTH = 120
# To find hidden state, a function is called until one of these limits is met, and at least twice.
_MAX_CALLS = 100
_MAX_VALUES = 50_000

_NOT_REPEATABLE = (
    "the function does not compute the same at every call, so it keeps a state of its own or draws "
    "random numbers, and neither can be recorded. A rule can use k, stepdyn.prev() and "
    "stepdyn.state(), and a map a further variable. Draw a random constant outside the function")


@dataclasses.dataclass
class State:
    start: float


def state(start: float) -> Any:
    """As the default of a rule's argument: makes that a variable which is carried along.

    The rule then returns α, followed by the next value of each such argument.
    """
    return State(start)


@dataclasses.dataclass
class Along:
    coefficients: dict[str, Any]


def along(*, s: Any = None, y: Any = None) -> Any:
    """The momentum β and γ in x ← x − g/α + βs + γy, which a rule returns after α.

    Heavy ball is `return 1 / eta, stepdyn.along(s=beta)`.
    """
    return Along({name: value for name, value in (("s", s), ("y", y)) if value is not None})


def _topological_order(results: list[Recorded]) -> list[Recorded]:
    """Every recorded value once, after its operands."""
    order: dict[int, Recorded] = {}
    pending = [(value, False) for value in reversed(results)]
    while pending:
        value, is_ready = pending.pop()
        if is_ready:
            order.setdefault(id(value), value)
        elif id(value) not in order:
            pending += [(value, True), *((part, False) for part in reversed(value.parts))]
    return list(order.values())


def arguments_of(function: Callable[..., Any]) -> list[inspect.Parameter]:
    options: dict[str, Any] = {}
    if sys.version_info >= (3, 14):
        import annotationlib

        # Annotations may name things that are imported only for a type checker.
        options["annotation_format"] = annotationlib.Format.STRING
    arguments = list(inspect.signature(function, **options).parameters.values())
    if any(a.kind in (a.VAR_POSITIONAL, a.VAR_KEYWORD) for a in arguments):
        raise RecordingError("a rule or a map names each of its arguments, with no * or **")
    return arguments


def takes_number(argument: inspect.Parameter) -> bool:
    """False for an argument such as `mode="long"` or `cap=None`, which keeps its default."""
    default = argument.default
    if isinstance(default, (np.ndarray, np.generic)):
        return default.ndim == 0 and default.dtype.kind in "iuf"
    is_number = isinstance(default, (numbers.Number, State)) and not isinstance(default, bool)
    return is_number or default is argument.empty


def plain_name(argument: inspect.Parameter, arguments: list[inspect.Parameter]) -> str:
    """`lambda_` stands for lambda, but `a_` is not `a` if there are both."""
    name = argument.name.removesuffix("_")
    return argument.name if any(other.name == name for other in arguments) else name


class Recording:
    """One call of a function on recorded values.

    `inputs` has the name of that value for each argument, or a list of names for an array. The
    other arguments keep their defaults. If it returns along(), `results` end with those
    coefficients, and `along` names their vectors.
    """

    def __init__(self, function: Callable[..., Any], inputs: dict[str, str | list[str]]) -> None:
        self._function = function
        self._inputs = inputs
        self._names: list[str] = []
        self._token = object()
        arguments = arguments_of(function)
        given = [(a, self._input(inputs[a.name]) if a.name in inputs else a.default)
                 for a in arguments]
        try:
            returned = function(
                *(value for a, value in given if a.kind != a.KEYWORD_ONLY),
                **{a.name: value for a, value in given if a.kind == a.KEYWORD_ONLY})
        except (TypeError, AttributeError) as error:
            if isinstance(error, RecordingError) or "Recorded" not in str(error):
                raise
            raise RecordingError(
                f"an argument stands for one real number ({error}). For a map of a vector, give "
                "`start`, or a default such as u=(0.1, 0.1)") from error
        is_several = isinstance(returned, (tuple, list)) or getattr(returned, "ndim", 0) == 1
        values = list(returned) if is_several else [returned]
        momentum = [pair for v in values if isinstance(v, Along) for pair in v.coefficients.items()]
        self.along = [vector for vector, _ in momentum]
        self.results = [recorded(value) for value in values if not isinstance(value, Along)]
        self.results += [recorded(value) for _, value in momentum]
        self.order = _topological_order(self.results)

    def _input(self, names: str | list[str]) -> Any:
        if not isinstance(names, str):
            return np.array([self._input(name) for name in names], object).view(RecordedArray)
        self._names.append(names)
        value = Recorded(names)
        value.origin = self._token
        return value

    def _structure(self) -> list[Any]:
        """Equal for two calls that computed the same, each from its own arguments."""
        if any(value.origin not in (None, self._token) for value in self.order):
            raise RecordingError("the result depends on the arguments of an earlier call")
        places: dict[int, int] = {}
        distinct: dict[tuple[Any, ...], int] = {}
        for value in self.order:
            key = (value.form, *(places[id(part)] for part in value.parts))
            places[id(value)] = distinct.setdefault(key, len(distinct))
        return [*distinct, *self.along, *(places[id(value)] for value in self.results)]

    def require_repeatable(self) -> None:
        """Calls the function again, to find hidden state and random numbers."""
        calls = min(_MAX_CALLS, max(2, _MAX_VALUES // max(len(self.order), 1)))
        try:
            first = self._structure()
            is_repeatable = all(
                Recording(self._function, self._inputs)._structure() == first
                for _ in range(calls - 1))
        except Exception as error:
            raise RecordingError(_NOT_REPEATABLE) from error
        if not is_repeatable:
            raise RecordingError(_NOT_REPEATABLE)

    def uses(self, name: str) -> bool:
        return any(value.form == name for value in self.order)

    def to_text(self, choice: str) -> tuple[list[str], list[str]]:
        """The definitions of shared subexpressions, and the results. `choice` formats `where`."""
        prefix = "v"
        while any(name.lower().startswith(prefix) for name in self._names):
            prefix += "v"
        uses = Counter(id(part) for value in self.order for part in value.parts)
        uses.update(map(id, self.results))
        definitions: list[str] = []
        texts: dict[int, tuple[str, int]] = {}
        # This step's α has a meaning only inside prev(), in a state's next value and in along().
        needs_alpha: set[int] = set()
        for value in self.order:
            parts = [
                text if precedence >= minimum else f"({text})"
                for (text, precedence), minimum
                in zip((texts[id(p)] for p in value.parts), value.min_precedences)]
            text = (choice if value.form.startswith("if(") else value.form).format(*parts)
            texts[id(value)] = text, value.precedence
            inherits = any(id(part) in needs_alpha for part in value.parts)
            if value.form == "alpha" or (inherits and not value.form.startswith("prev(")):
                needs_alpha.add(id(value))
            is_long = len(text) > _MAX_INLINE_LENGTH
            if value.parts and (is_long or (uses[id(value)] > 1 and id(value) not in needs_alpha)):
                name = f"{prefix}{len(definitions) + 1}"
                definitions.append(f"{name} = {text}")
                texts[id(value)] = name, ATOM
        return definitions, [texts[id(value)][0] for value in self.results]
