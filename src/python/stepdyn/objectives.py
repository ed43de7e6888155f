"""Hands a command the objectives that are Python functions, and data sets that are arrays."""

import contextlib
import contextvars
import math
import os
import threading
from collections.abc import Callable, Iterable, Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from . import _core
from .formulas import layers_of
from .matrices import real_array, vector
from .own_rules import file_text

Vector = NDArray[np.float64]


def name_of(function: Callable[..., Any]) -> str:
    name: str = getattr(layers_of(function)[-1], "__name__", "")
    return name if name.isidentifier() else "your function"


def _description(value: Any) -> str:
    if isinstance(value, (tuple, list)):
        return f"a {type(value).__name__} of length {len(value)}"
    if getattr(value, "ndim", 0) > 0:
        return f"an array of shape {tuple(value.shape)}"
    return "None" if value is None else f"one {type(value).__name__}"


def checked_value(f: Any, name: str) -> float:
    if isinstance(f, float):
        return f
    if f is None or isinstance(f, tuple) or np.size(f) != 1:
        raise ValueError(f"the value of {name} must be one number, not {_description(f)}")
    return float(real_array(f, f"the value of {name}").item())


class OwnObjective:
    """A function from x to (f, g), with its results checked and its best point remembered.

    The library calls it from any thread. It runs on one at a time, because it may reuse a buffer.
    """

    def __init__(self, function: Callable[[Vector], Any], name: str, start: Vector) -> None:
        self.name = name
        self._function = function
        self._start = start
        self._lock = threading.Lock()
        # The caller's context, which holds NumPy 2's errstate, for example.
        self._context = contextvars.copy_context()
        self._is_stopped = False
        self._best_f = math.inf
        self._best_x: bytes | None = None

    def in_library(self) -> _core.Objective:
        return _core.Objective.of_function(self.name, self._start, self._evaluate)

    def stop(self) -> None:
        """Ends the library's work at its next call, even inside a line search."""
        self._is_stopped = True

    def add_best_point(self, error: BaseException) -> None:
        """Gives the exception the attributes best_x and best_f, and a note that says so."""
        if self._best_x is None or hasattr(error, "best_x"):
            return
        with contextlib.suppress(AttributeError):
            setattr(error, "best_x", np.frombuffer(self._best_x).copy())
            setattr(error, "best_f", self._best_f)
            error.add_note(
                f"The least value of {self.name} so far is {self._best_f:.12g}. This exception's "
                "attribute best_x is that point.")

    def _evaluate(self, x: bytearray) -> Vector:
        """The gradient, followed by f."""
        with self._lock:
            try:
                if self._is_stopped:
                    raise KeyboardInterrupt
                # The function may change its argument.
                point = bytes(x)
                results = self._checked(self._context.run(self._function, np.frombuffer(x)))
            except BaseException as error:
                self.add_best_point(error)
                raise
            if -math.inf < results[-1] < self._best_f:
                self._best_f, self._best_x = float(results[-1]), point
            return results

    def _checked(self, returned: Any) -> Vector:
        n = self._start.size
        results = np.empty(n + 1)
        is_pair = isinstance(returned, (tuple, list)) and len(returned) == 2
        f = checked_value(returned[0], self.name) if is_pair else returned
        # Outside its domain a function has no gradient to give.
        if isinstance(f, (float, np.floating)) and not math.isfinite(f):
            results[:n], results[n] = math.nan, f
            return results
        if not is_pair:
            raise ValueError(
                f"{self.name} must return its value and its gradient, as in "
                f"`return f, g`, not {_description(returned)}")
        results[n] = f
        gradient = real_array(returned[1], f"the gradient of {self.name}")
        if returned[1] is None or gradient.size != n or max(gradient.shape, default=1) != n:
            raise ValueError(
                f"the gradient of {self.name} must have {n} entries like x, not be "
                f"{_description(returned[1])}")
        results[:n] = gradient.ravel()
        return results


class _Entry(NamedTuple):
    """One of a list of objectives. Only a function has a name or a start of its own."""

    objective: Any
    name: str | None = None
    start: Any = None


def _entries_of(objectives: Any) -> list[_Entry]:
    if isinstance(objectives, (str, bytes, os.PathLike)) or callable(objectives):
        return [_Entry(objectives)]
    if isinstance(objectives, Mapping):
        entries = [
            entry._replace(name=str(name))
            for name, each in objectives.items() for entry in _entries_of(each)]
        if not all(callable(entry.objective) for entry in entries):
            raise ValueError("a dict of objectives names functions; put the others in a list")
        return entries
    if isinstance(objectives, tuple) and len(objectives) == 2 and callable(objectives[0]):
        function, start = objectives
        if not callable(start) and not isinstance(start, (str, bytes, os.PathLike)):
            return [_Entry(function, start=start)]
    if not isinstance(objectives, Iterable):
        raise ValueError(
            f"an objective is a name, a formula, a path or a function, not {objectives!r}")
    return [entry for each in objectives for entry in _entries_of(each)]


def _start_of(start: Any, n: Any, keyword: str) -> Vector:
    """The start that fixes a function's number of variables. Its gradient is checked there."""
    if isinstance(start, tuple) and len(start) == 3 and isinstance(start[0], str):
        if n is None:
            raise ValueError(f"a random {keyword} does not show the number of variables; give n")
        start = np.mean(vector(start[1:], keyword))
    if start is None or isinstance(start, (str, bytes, os.PathLike)):
        raise ValueError(
            f"a function needs its start in numbers: give {keyword} as a list or an array, or as "
            "one number together with n")
    point = vector(start, keyword)
    if point.size != 1 or n is None:
        return point
    if not isinstance(n, (int, float, np.integer)) or not 1 <= n <= _core.Objective.max_size:
        raise ValueError(f"for a function, n is one number from 1 to {_core.Objective.max_size}")
    return np.full(int(n), point[0])


def _signs(labels: Any, examples: int) -> Vector:
    """+1 for the larger or the later of two classes, and −1 for the other."""
    array = np.asarray(labels)
    if array.size != examples or max(array.shape, default=1) != examples:
        raise ValueError(
            f"the data set has {examples} rows, so it needs as many labels, not "
            f"{_description(array)}")
    array = array.ravel()
    if array.dtype.kind == "O":
        is_text = all(isinstance(each, str) for each in array)
        array = array.astype(str) if is_text else real_array(array, "a mix of labels")
    if array.dtype.kind in "SU":
        array = np.char.lower(array)
    elif np.isnan(real_array(array, "the labels")).any():
        raise ValueError("a label is missing; remove such rows")
    classes = np.unique(array)
    if len(classes) != 2:
        raise ValueError(
            f"logistic regression needs two classes, but the labels have {len(classes)}")
    return np.where(array == classes[1], 1.0, -1.0)


def _logistic(dataset: Any, ridge: float) -> _core.Objective:
    """From (X, y), where X is dense or a SciPy sparse matrix."""
    if not isinstance(dataset, (tuple, list)) or len(dataset) != 2:
        raise ValueError(
            "dataset is a path, a data frame, or a pair (X, y) of features and labels, not "
            + _description(dataset))
    features, labels = dataset
    what = "the data set's features"
    if not hasattr(features, "tocsr"):
        features = real_array(features, what)
    if len(features.shape) != 2:
        raise ValueError(f"{what} need a row for each example, not the shape {features.shape}")
    if hasattr(features, "tocsr"):
        # Converted first, because sums of duplicates in a narrow type would overflow.
        listed = features.tocoo(copy=True)
        listed.data = real_array(listed.data, what)
        rows = listed.tocsr()
        rows.eliminate_zeros()
        starts, columns, values = rows.indptr, rows.indices, rows.data
    else:
        is_entry = features != 0
        starts = np.concatenate([[0], np.cumsum(is_entry.sum(axis=1))])
        columns, values = np.nonzero(is_entry)[1], features[is_entry]
    return _core.Objective.logistic(
        features.shape[1], _signs(labels, features.shape[0]), starts.astype(np.uint64),
        columns.astype(np.uint64), values, ridge)


def add_dataset(run: _core.Run, options: dict[str, Any]) -> None:
    """Replaces data in memory under `dataset` by a name."""
    dataset = options["dataset"]
    if isinstance(dataset, (str, bytes, os.PathLike)):
        return
    options["dataset"] = "dataset"
    if hasattr(dataset, "to_csv"):
        run.add_file("dataset", dataset.to_csv(index=False))
    elif "label-column" in options:
        raise ValueError("label_column goes with a CSV file or a data frame, and not with (X, y)")
    else:
        ridge = checked_value(options.get("ridge", 1.0), "ridge")
        run.add_objective("logistic", _logistic(dataset, ridge))


def add_objectives(
    run: _core.Run, command: _core.Command, options: dict[str, Any]
) -> list[OwnObjective]:
    """Replaces what is under `objective` by texts that the program takes. Returns the functions."""
    takes_list = command.option("objective").repeats
    entries = _entries_of(options["objective"])
    if not takes_list and len(entries) == 2 and all(callable(each) for each, _, _ in entries):
        raise ValueError(
            "give one objective here. One function must return both f and its gradient, as in "
            "objective=lambda x: (f(x), gradient(x))")
    if not entries or (len(entries) > 1 and not takes_list):
        raise ValueError("give one objective here; compare and search take several")
    keyword = "x0" if any(option.name == "x0" for option in command.options) else "start"
    if (other := {"x0": "start", "start": "x0"}[keyword]) in options:
        raise ValueError(f"{command.name} takes its start as {keyword}, and not as {other}")
    texts = [
        file_text(each) if isinstance(each, os.PathLike) else each for each, _, _ in entries]
    functions = []
    for i, (function, name, start) in enumerate(entries):
        if not callable(function):
            continue
        stem = name = name_of(function) if name is None else name
        for number in range(2, len(texts) + 2):
            if name in texts:
                name = f"{stem}-{number}"
        point = _start_of(options.get(keyword, start), options.get("n"), keyword)
        functions.append(OwnObjective(function, name, point))
        run.add_objective(name, functions[-1].in_library())
        texts[i] = name
    options["objective"] = texts if takes_list else texts[0]
    # More threads would only wait for each other's calls.
    if len(functions) == len(entries) == 1 and any(o.name == "threads" for o in command.options):
        options.setdefault("threads", 1)
    return functions
