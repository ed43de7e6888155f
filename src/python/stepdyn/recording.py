"""A number type that records what is done with it."""

import functools
import math
import numbers
from collections.abc import Callable
from typing import Any, NoReturn, TypeVar, cast

import numpy as np

__all__ = ["Recorded", "RecordingError", "maxof", "minof", "prev", "where"]

F = TypeVar("F", bound=Callable[..., Any])
T = TypeVar("T")
Binary = Callable[[Any, Any], T]

# Operator precedence, from a comparison up to a name or a call.
LOWEST, SUM, PRODUCT, ATOM = range(4)

_OPERATORS = {
    "add": "+", "subtract": "-", "multiply": "*", "divide": "/", "true_divide": "/",
    "power": "^", "float_power": "^", "less": "<", "less_equal": "<=", "greater": ">",
    "greater_equal": ">=", "equal": "==", "not_equal": "!=", "logical_and": "&",
    "bitwise_and": "&", "logical_or": "|", "bitwise_or": "|",
}
_FUNCTIONS = {
    "absolute": "abs", "fabs": "abs", "arccos": "acos", "arcsin": "asin", "arctan": "atan",
    "arctan2": "atan2", "maximum": "max", "minimum": "min", "remainder": "mod",
    "logical_not": "not", "invert": "not",
    **{name: name for name in (
        "ceil cos cosh erf erfc exp floor isfinite log log2 log10 sign sin sinh sqrt tan tanh"
    ).split()},
}
_COMPOUNDS: dict[str, Callable[..., Any]] = {
    "negative": lambda x: -x,
    "positive": lambda x: x,
    "square": lambda x: x * x,
    "reciprocal": lambda x: 1 / x,
    "floor_divide": lambda x, y: call("floor", x / y),
    "hypot": lambda x, y: call("sqrt", x * x + y * y),
}


class RecordingError(ValueError, TypeError):
    """A function cannot be turned into a formula or a map."""


def _as_plain(value: Any) -> Any:
    """A plain ndarray, on which NumPy does not dispatch back to this module."""
    return np.asarray(value, object if isinstance(value, Recorded) else None)


def _as_recorded(value: Any) -> Any:
    is_array = isinstance(value, np.ndarray) and value.dtype == object
    return value.view(RecordedArray) if is_array else value


def _elementwise(function: F) -> F:
    """Lets a function of single values take arrays too, with NumPy's broadcasting."""

    @functools.wraps(function)
    def broadcast(*arguments: Any) -> Any:
        if not any(isinstance(each, np.ndarray) and each.ndim > 0 for each in arguments):
            return function(*arguments)
        return _as_recorded(np.frompyfunc(function, len(arguments), 1)(*map(_as_plain, arguments)))

    return cast(F, broadcast)


def _operator(symbol: str) -> Binary["Recorded"]:
    return lambda self, other: _operate(symbol, self, other)


def _with_reflected(method: Binary[T]) -> tuple[Binary[T], Binary[T]]:
    return method, lambda self, other: method(other, self)


class Recorded:
    """What a rule or a map gets in place of a number. NumPy's functions take it.

    `form` is its text, with {} for each part. A part whose precedence is below its entry in
    `min_precedences` is put in brackets.
    """

    def __init__(
        self, form: str, parts: tuple["Recorded", ...] = (), precedence: int = ATOM,
        min_precedences: tuple[int, ...] = (),
    ) -> None:
        self.form = form
        # For an argument: a token of the call that it was made for.
        self.origin: object = None
        self.parts = parts
        self.precedence = precedence
        self.min_precedences = min_precedences or (LOWEST,) * len(parts)

    __add__, __radd__ = _with_reflected(_operator("+"))
    __sub__, __rsub__ = _with_reflected(_operator("-"))
    __mul__, __rmul__ = _with_reflected(_operator("*"))
    __truediv__, __rtruediv__ = _with_reflected(_operator("/"))
    __pow__, __rpow__ = _with_reflected(_operator("^"))
    __and__, __rand__ = _with_reflected(_operator("&"))
    __or__, __ror__ = _with_reflected(_operator("|"))
    __mod__, __rmod__ = _with_reflected(lambda a, b: call("mod", a, b))
    __floordiv__, __rfloordiv__ = _with_reflected(lambda a, b: call("floor", a / b))
    __divmod__, __rdivmod__ = _with_reflected(lambda a, b: (a // b, a % b))
    __lt__, __le__, __gt__, __ge__ = map(_operator, ("<", "<=", ">", ">="))
    __eq__, __ne__ = _operator("=="), _operator("!=")  # type: ignore[assignment]

    def __neg__(self) -> "Recorded":
        return Recorded("-{}", (self,), LOWEST, (ATOM,))

    def __pos__(self) -> "Recorded":
        return self

    def __abs__(self) -> "Recorded":
        return call("abs", self)

    def __invert__(self) -> "Recorded":
        _require_conditions(self)
        return call("not", self)

    def __bool__(self) -> NoReturn:
        raise RecordingError(
            "the function is called on recorded values, so it cannot branch on one. Write "
            "stepdyn.where(condition, a, b) for `if`, numpy.maximum and numpy.minimum for max and "
            "min, and &, | and ~ for and, or and not. Apply these to each element of an array that "
            "numpy.array made")

    def __float__(self) -> NoReturn:
        raise RecordingError(
            "a recorded value is no number yet. Write numpy.sqrt for math.sqrt and so on, and "
            "stepdyn.maxof(x, m) for a loop over the last m steps")

    __index__ = __round__ = __hash__ = __float__

    def __getattr__(self, name: str) -> Callable[..., "Recorded"]:
        """NumPy applies a function to an array of objects through methods of its name."""
        if name not in _FUNCTIONS:
            raise AttributeError(f"'Recorded' object has no attribute {name!r}")
        return lambda *others: call(_FUNCTIONS[name], self, *others)

    def __array_ufunc__(self, ufunc: Any, method: str, *inputs: Any, **options: Any) -> Any:
        return _apply_ufunc(ufunc, method, inputs, options)

    def __array_function__(self, function: Any, types: Any, inputs: Any, options: Any) -> Any:
        if function not in _ARRAY_FUNCTIONS:
            raise _unknown(function.__name__)
        return _ARRAY_FUNCTIONS[function](*inputs, **options)


class RecordedArray(np.ndarray[Any, Any]):
    """An array of recorded values. Unlike a plain array of objects, it records comparisons too."""

    def __array_ufunc__(self, ufunc: Any, method: str, *inputs: Any, **options: Any) -> Any:
        return _apply_ufunc(ufunc, method, inputs, options)

    def __array_function__(self, function: Any, types: Any, inputs: Any, options: Any) -> Any:
        if function in _ARRAY_FUNCTIONS:
            return _ARRAY_FUNCTIONS[function](*inputs, **options)
        return _as_recorded(super().__array_function__(function, (np.ndarray,), inputs, options))


def _apply_ufunc(ufunc: Any, method: str, inputs: tuple[Any, ...], options: dict[str, Any]) -> Any:
    name = ufunc.__name__

    def on_elements(*values: Any) -> Any:
        if name in _OPERATORS:
            return _operate(_OPERATORS[name], *values)
        if name in _FUNCTIONS:
            return call(_FUNCTIONS[name], *values)
        if name in _COMPOUNDS:
            return _COMPOUNDS[name](*map(recorded, values))
        if name == "clip":
            return _clip(*values)
        raise _unknown(name)

    targets = options.get("out", ())
    if any(_as_plain(target).dtype != object for target in targets):
        raise RecordingError(
            "an array of floats cannot hold a recorded value. Write a = a + b for a += b")
    if ufunc.nout != 1 or (method == "__call__" and set(options) - {"out", "axes"}):
        raise _unknown(name)
    if targets:
        options["out"] = tuple(map(_as_plain, targets))
    # NumPy multiplies matrices of objects by their own + and *.
    loop = ufunc if name == "matmul" else np.frompyfunc(on_elements, ufunc.nin, 1)
    return _as_recorded(getattr(loop, method)(*map(_as_plain, inputs), **options))


def _unknown(name: str) -> RecordingError:
    known = ", ".join(sorted([*_FUNCTIONS, *_COMPOUNDS, "clip", "where"]))
    return RecordingError(f"numpy.{name} cannot be recorded in this way. These can: {known}")


def recorded(value: Any) -> Recorded:
    """A recorded value as it is, or a number as a constant."""
    if isinstance(value, Recorded):
        return value
    if getattr(value, "shape", None) == ():
        return recorded(value.item())
    if not isinstance(value, numbers.Real) or math.isnan(value):
        raise RecordingError(
            f"a rule or a map computes with finite real numbers, and a rule with math.inf too, "
            f"but not with {value!r}")
    text = repr(float(value)).removesuffix(".0")
    return Recorded(text, precedence=LOWEST if text.startswith("-") else ATOM)


def _require_conditions(*values: Any) -> None:
    """On integers Python's &, | and ~ work bit by bit, which a formula cannot."""
    for value in values:
        form = getattr(value, "form", "")
        is_condition = form.startswith(("not(", "isfinite(")) or not set(form).isdisjoint("<>=&|")
        if not is_condition and form != "cut" and not isinstance(value, bool):
            raise RecordingError(
                "&, | and ~ take comparisons, each in brackets, as in (a < b) & (k > 3). For a "
                "test of bits write k % 2 == 1")


@_elementwise
def _clip(value: Any, low: Any, high: Any) -> Any:
    for function, bound, none in (("max", low, -math.inf), ("min", high, math.inf)):
        if isinstance(bound, Recorded) or bound not in (None, none):
            value = call(function, value, bound)
    return value


def _numpy_clip(a: Any, a_min: Any = None, a_max: Any = None, **options: Any) -> Any:
    low, high = options.pop("min", a_min), options.pop("max", a_max)
    if any(value is not None for value in options.values()):
        raise _unknown("clip")
    return _clip(*map(_array_if_list, (a, low, high)))


def _numpy_where(*arguments: Any) -> Any:
    if len(arguments) != 3:
        raise _unknown("where")
    return where(*arguments)


def _array_if_list(value: Any) -> Any:
    return np.asarray(value) if isinstance(value, (list, tuple)) else value


_ARRAY_FUNCTIONS: dict[Any, Callable[..., Any]] = {np.clip: _numpy_clip, np.where: _numpy_where}


@_elementwise
def _operate(symbol: str, left: Any, right: Any) -> Recorded:
    parts = (recorded(left), recorded(right))
    if symbol in "&|":
        _require_conditions(left, right)
    if symbol in "+-":
        return Recorded(f"{{}} {symbol} {{}}", parts, SUM, (SUM, PRODUCT))
    if symbol in "*/":
        return Recorded(f"{{}}{symbol}{{}}", parts, PRODUCT, (PRODUCT, ATOM))
    # XPPAUT gives the other operators unusual precedences, so their operands get brackets.
    if symbol == "^":
        return Recorded("{}^{}", parts, PRODUCT, (ATOM, ATOM))
    return Recorded(f"{{}} {symbol} {{}}", parts, LOWEST, (ATOM, ATOM))


@_elementwise
def call(function: str, *arguments: Any) -> Recorded:
    form = f"{function}({', '.join(['{}'] * len(arguments))})"
    return Recorded(form, tuple(map(recorded, arguments)), LOWEST if function == "not" else ATOM)


def where(condition: Any, a: Any, b: Any) -> Recorded:
    """`a` where the condition holds, and else `b`."""
    return call("if", *map(_array_if_list, (condition, a, b)))


def prev(value: Any, steps: int = 1) -> Recorded:
    """In a rule: the value as it was that many steps earlier."""
    is_one = not isinstance(steps, Recorded) and steps == 1
    return call("prev", value) if is_one else call("prev", value, steps)


def maxof(value: Any, steps: Any) -> Recorded:
    """In a rule: the largest value over this step and the `steps` − 1 before."""
    return call("maxof", value, steps)


def minof(value: Any, steps: Any) -> Recorded:
    """In a rule: the smallest value over this step and the `steps` − 1 before."""
    return call("minof", value, steps)
