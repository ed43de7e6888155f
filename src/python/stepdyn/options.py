"""Turns a function's keywords into a command's flags."""

import numbers
import os
import re
from collections.abc import Mapping
from typing import Any

import numpy as np

from . import _core, frames, matrices
from .formulas import TO_ASCII, step_length
from .objectives import OwnObjective, add_dataset, add_objectives
from .own_rules import OwnRules, entries_of, file_text
from .systems import record_system


def _is_text(value: Any) -> bool:
    return isinstance(value, (str, bytes, os.PathLike))


def _is_sequence(value: Any) -> bool:
    return isinstance(value, (list, tuple, range)) or getattr(value, "ndim", 0) > 0


def _is_uniform(value: Any) -> bool:
    """Whether it is ("uniform", lo, hi)."""
    first = value[0] if isinstance(value, tuple) and value else None
    return isinstance(first, str) and first == "uniform"


def _text(value: Any, flag: str, is_list: bool = False) -> str:
    """The value as it would be typed. A tuple is a range, unless the flag takes a list."""
    if _is_text(value):
        text = os.fsdecode(value)
        if "\0" in text:
            raise ValueError(f"--{flag} holds a null character")
        return text
    if isinstance(value, Mapping):
        return ",".join(f"{name}={_text(each, flag)}" for name, each in value.items())
    if _is_sequence(value):
        is_range = isinstance(value, tuple) and (not is_list or _is_uniform(value))
        return (":" if is_range else ",").join(_text(each, flag) for each in value)
    if isinstance(value, (np.generic, np.ndarray)) and value.dtype.kind in "iuf":
        value = value.item()
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        raise ValueError(f"--{flag} cannot take {value!r}")
    return str(value) if isinstance(value, int) else repr(float(value))


def _check_range_or_list(option: _core.Option, value: Any) -> None:
    """Some flags take a range in one command and a list in another."""
    if option.name not in ("lambda", "n", "kappa", "p") or not _is_sequence(value):
        return
    takes_list = option.placeholder == "LIST" or "a list A,B,C" in option.help
    if takes_list and isinstance(value, tuple):
        raise ValueError(f"--{option.name} takes no range here; write its values as a list")
    if not takes_list and not isinstance(value, tuple):
        raise ValueError(f"--{option.name} takes no list here; a range is a tuple (lo, hi, n)")


def _repetitions(option: _core.Option, value: Any) -> list[Any]:
    """One value for each time that the flag is to be given."""
    if not option.repeats:
        return [value]
    if isinstance(value, Mapping) and "=" in option.placeholder:
        return [{name: each} for name, each in value.items()]
    if not isinstance(value, (list, tuple)):
        return [value]
    # One range, or one matrix or table written as its rows.
    has_rows = "matrix" in option.name or option.name == "costs"
    is_one = any(
        isinstance(each, numbers.Real)
        or (has_rows and not frames.is_frame(each) and np.ndim(each) == 1) for each in value)
    return [value] if is_one else list(value)


def _parameters(options: dict[str, Any]) -> list[str]:
    """Each as NAME=V."""
    option = _core.command("map").option("param")
    return [_text(each, "param") for each in _repetitions(option, options.get("param", []))]


def _given_names(options: dict[str, Any]) -> set[str]:
    """The parameters and variables that the keywords give values."""
    texts = [*_parameters(options), *_text(options.get("basins", ""), "basins").split(",")]
    names = {text.split("=")[0].strip().translate(TO_ASCII) for text in texts}
    return names | {"p", "lambda"} & set(options) | ({"--start"} if "start" in options else set())


def _rule_values(options: dict[str, Any]) -> dict[str, str]:
    """What `p` and `param` give, as it would be typed."""
    texts = [f"p={_text(options['p'], 'p')}"] if "p" in options else []
    pairs = [text.partition("=") for text in texts + _parameters(options)]
    return {name.strip().translate(TO_ASCII): value.strip() for name, _, value in pairs}


def _record_rules(command: str, run: _core.Run, options: dict[str, Any]) -> None:
    """Replaces the functions and paths that stand for rules by texts that the program takes."""
    lambda_ = _text(options.get("lambda", ""), "lambda")
    is_one_lambda = command == "compare" and re.fullmatch(r"[^,:]+", lambda_)
    own = OwnRules(run, lambda_ if is_one_lambda else None)
    flags = [flag for flag in ("rule", "formula", "step-length") if flag in options]
    of_problem = options.keys() & {"n", "lambda"}
    if "kappa" in options and command not in ("solve", "compare", "search"):
        of_problem.add("lambda")
    for flag in flags:
        if isinstance(options[flag], os.PathLike):
            options[flag] = file_text(options[flag])
        elif callable(options[flag]):
            if len(flags) > 1:
                raise ValueError(
                    "give only one of rule, formula and step_length; several rules go in `rules`")
            function = options.pop(flag)
            options["formula"], defaults = own.add_main(
                step_length(function) if flag == "step-length" else function,
                _rule_values(options), of_problem)
            options["param"] = [*_parameters(options), *({k: v} for k, v in defaults.items())]
    if "against" in options:
        options["against"] = own.add_list(entries_of(options["against"]), {})[0]
    if "rules" not in options:
        return
    entries = entries_of(options["rules"])
    functions = sum(callable(entry.rule) for entry in entries)
    # A comparison needs a rule beside a lone function.
    if command == "compare" and len(entries) == functions <= (0 if flags else 1):
        entries = entries_of("bb1") + entries
    # One function among built-in names comes last, as a rule of `formula` does.
    if command == "compare" and functions == 1 and not flags and all(
            entry.name is None and (callable(entry.rule) or isinstance(entry.rule, str))
            for entry in entries):
        entries.sort(key=lambda entry: callable(entry.rule))
    if flags or not functions:
        options["rules"] = own.add_list(entries, {})[0]
        return
    if functions > 1 and "name" in options:
        raise ValueError("`name` names one rule; name several with a dict, rules={'A': f, 'B': g}")
    label = _text(options.pop("name"), "name") if "name" in options else None
    options["rules"], unused = own.add_list(entries, _rule_values(options), label)
    if unused:
        raise ValueError(f"no function in `rules` has a parameter {next(iter(unused))!r}")
    options.pop("p", None)
    options.pop("param", None)


def _record_system(run: _core.Run, options: dict[str, Any]) -> None:
    """Replaces a function under `system` by an .ode file, and its names by that file's."""
    function = options["system"]
    name = getattr(function, "__name__", "")
    options["system"] = (name if name.isidentifier() else "map") + ".ode"
    size = len(_text(options["start"], "start", True).split(",")) if "start" in options else None
    text, renamed = record_system(function, _given_names(options), size)
    run.add_file(options["system"], text)

    def rename(value: Any, flag: str) -> str:
        return re.sub(r"\w+(?=\s*=)", lambda m: renamed.get(m[0], m[0]), _text(value, flag))

    for flag in {"param", "box", "basins"} & set(options):
        values = _repetitions(_core.command("map").option(flag), options[flag])
        texts = [rename(value, flag) for value in values]
        options[flag] = texts[0] if flag == "basins" else texts
    if isinstance(options.get("variable"), str):
        options["variable"] = renamed.get(options["variable"], options["variable"])


def _named_columns(options: dict[str, Any]) -> set[str]:
    """The columns of a cost table that the keywords name."""
    flags = [flag for flag in options if flag.endswith("-column")]
    return {name.strip() for flag in flags for name in _text(options[flag], flag, True).split(",")}


def prepare(command: str, keywords: dict[str, Any]) -> tuple[_core.Run, list[OwnObjective]]:
    """A run of the command, and the objectives that it will call.

    A keyword that is None keeps the program's default.
    """
    described = _core.command(command)
    run = _core.Run(command)
    options = {
        name.removesuffix("_").replace("_", "-"): value
        for name, value in keywords.items() if value is not None}
    if isinstance(options.get("param"), Mapping) and "system" not in options:
        options["param"] = {
            "lambda" if k == "lambda_" else k: v for k, v in options["param"].items()}
    if "p" in options:
        _check_range_or_list(described.option("p"), options["p"])
    _record_rules(command, run, options)
    if callable(options.get("system")):
        _record_system(run, options)
    functions = add_objectives(run, described, options) if "objective" in options else []
    if "dataset" in options:
        add_dataset(run, options)

    for flag, given in options.items():
        option = described.option(flag)
        if option.is_toggle:
            if not isinstance(given, (int, np.bool_)):
                raise ValueError(f"--{flag} is True or False, not {given!r}")
            if given:
                run.add_option(flag, b"")
            continue
        values = _repetitions(option, given)
        for number, value in enumerate(values, 1):
            # Data stands in for a file of this name.
            name = flag if len(values) == 1 else f"{flag}-{number}"
            if "matrix" in flag and not _is_text(value):
                run.add_matrix(name, matrices.matrix(value))
            elif option.placeholder == "VECTOR" and _is_sequence(value) and not _is_uniform(value):
                run.add_vector(name, matrices.vector(value, f"--{flag}"))
            elif flag == "costs" and not _is_text(value):
                run.add_file(name, frames.csv_of(value, _named_columns(options)))
            else:
                _check_range_or_list(option, value)
                name = _text(value, flag, option.placeholder in ("LIST", "A,B"))
            run.add_option(flag, os.fsencode(name))
    return run, functions
