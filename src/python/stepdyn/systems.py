"""Turns a Python function into the text of a map."""

import inspect
from collections.abc import Callable, Collection
from typing import Any, NamedTuple

import numpy as np

from .functions import Recording, arguments_of, plain_name, takes_number
from .recording import RecordingError, recorded

__all__ = ["ode_of"]

_NO_DEFAULT = inspect.Parameter.empty


def _lower_case(name: str) -> bytes:
    """An .ode file ignores the case of ASCII letters."""
    return name.encode().lower()


def _ode_names(names: list[str]) -> dict[str, str]:
    """Distinct names for an .ode file, in which R would be r, and T the time t."""
    taken = {b"t", b"pi"} - {name.encode() for name in names}
    distinct = {}
    for name in sorted(names, key=lambda name: name.encode() != _lower_case(name)):
        unique = name
        while _lower_case(unique) in taken:
            unique = f"capital_{_lower_case(unique).decode()}"
        taken.add(_lower_case(unique))
        distinct[name] = unique
    return distinct


class _Map(NamedTuple):
    """A recorded map. Its variables come first in `defaults`, and then its parameters."""

    recording: Recording
    defaults: dict[str, Any]
    ode_names: dict[str, str]


def _record(system: Callable[..., Any], given: Collection[str], start: Any = None) -> _Map:
    """With a `start`, the first argument is a vector of that length, and else each is a number."""
    arguments = arguments_of(system)
    vector = {} if start is None else {f"{arguments[0].name}{i}": x for i, x in enumerate(start)}
    scalars = {
        plain_name(a, arguments): a for a in arguments[1 if vector else 0:] if takes_number(a)}
    if shared := sorted(set(vector) & set(scalars)):
        raise RecordingError(
            f"{shared[0]} is the name of a component of {arguments[0].name}; rename that argument")
    defaults = vector | {name: a.default for name, a in scalars.items()}
    names = _ode_names(list(defaults))
    inputs: dict[str, str | list[str]] = {a.name: names[name] for name, a in scalars.items()}
    if vector:
        inputs[arguments[0].name] = [names[name] for name in vector]
    recording = Recording(system, inputs)
    if recording.along:
        raise RecordingError("along() gives the momentum of a rule, and a map has none")
    if any(value.form.endswith("inf") and value.origin is None for value in recording.order):
        raise RecordingError("a map computes with finite real numbers, not inf")

    count = len(recording.results)
    if vector and count != len(vector):
        raise RecordingError(
            f"the map returns {count} values, but {arguments[0].name} has {len(vector)}")
    if not 0 < count <= len(defaults):
        raise RecordingError(f"the map returns {count} values, but has {len(defaults)} arguments")
    for place, (name, default) in enumerate(defaults.items()):
        if default is not _NO_DEFAULT or name in given or names[name] in given:
            continue
        if place >= count:
            raise RecordingError(f"the parameter {name} needs a default, or a value in `param`")
        if "--start" not in given:
            raise RecordingError(f"the variable {name} needs a default as its start, or `start`")
    return _Map(recording, defaults, names)


def _record_either(system: Callable[..., Any], given: Collection[str], size: int) -> _Map:
    """The first argument may be the whole start, of `size` numbers, or only the first of them."""
    try:
        by_numbers = _record(system, given)
    except (TypeError, ValueError) as on_numbers:
        try:
            return _record(system, given, [0] * size)
        except (TypeError, ValueError) as on_vector:
            # Advice such as that against `if` says more than NumPy's complaint about an array.
            is_advice = isinstance(on_numbers, RecordingError) and on_numbers.__cause__ is None
            if is_advice and not isinstance(on_vector, RecordingError):
                raise on_numbers from None
            raise on_vector from on_vector.__cause__
    fits = len(by_numbers.recording.results) == size
    try:
        by_vector = _record(system, given, [0] * size)
    except Exception:
        return by_numbers
    if not fits:
        return by_vector
    first = next(iter(by_numbers.defaults))
    if size > 1 and by_numbers.recording.uses(by_numbers.ode_names[first]):
        raise RecordingError(
            f"{first} could be one variable or the vector of all {size}; give it a default")
    return by_numbers


def record_system(
    system: Callable[..., Any], given: Collection[str], size: int | None
) -> tuple[str, dict[str, str]]:
    """The .ode file, and its name for each of the function's. `size` is the length of `start`."""
    arguments = arguments_of(system)
    lacking = [a for a in arguments[1:] if a.default is _NO_DEFAULT]
    first = arguments[0].default if arguments else None
    if np.ndim(first) == 1:
        found = _record(system, given, first)
    elif first is _NO_DEFAULT and size and all(plain_name(a, arguments) in given for a in lacking):
        found = _record_either(system, given, size)
    else:
        found = _record(system, given)
    found.recording.require_repeatable()

    definitions, results = found.recording.to_text("if({})then({})else({})")
    names = [found.ode_names[name] for name in found.defaults]
    lines = []
    for place, (name, default) in enumerate(zip(names, found.defaults.values())):
        keyword = "init" if place < len(results) else "par"
        lines.append(f"{keyword} {name}={recorded(0 if default is _NO_DEFAULT else default).form}")
    lines += [definition.replace(" = ", "=", 1) for definition in definitions]
    lines += [f"{name}(t+1)={text}" for name, text in zip(names, results)]
    return "\n".join([*lines, "done\n"]), found.ode_names


def ode_of(system: Callable[..., Any], given: Collection[str] = ()) -> str:
    """The .ode file that a function stands for, which the program takes too.

    It returns the next value of each of its first arguments, whose defaults are the start. If the
    first default is a sequence, as in u=(0.1, 0.1), that argument is the vector of the variables
    u0, u1 and so on. The others are parameters. An argument needs a default, unless `given` holds
    its name, or "--start".
    """
    return record_system(system, given, None)[0]
