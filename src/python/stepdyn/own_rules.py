"""Hands a command the rules that are functions or files, with their names and defaults."""

import contextlib
import functools
import inspect
import itertools
import math
import numbers
import os
import re
from collections.abc import Callable, Collection, Iterable, Mapping
from typing import Any, NamedTuple

from . import _core
from .formulas import TO_ASCII, RecordedRule, formula_name, layers_of, record_rule, step_length
from .functions import State, arguments_of, takes_number

# The library's limits.
_MAX_NAME_LENGTH = 80
_MAX_VARIANTS = 100
# The library keeps a rule's own λ under this name, apart from the condition number.
_OWN_LAMBDA = "rule_lambda"


class Entry(NamedTuple):
    """One of a list of rules: a function, a path, or a text such as "left:p=1.5"."""

    rule: Any
    name: str | None = None


def entries_of(rules: Any) -> list[Entry]:
    """From one rule, a dict of rules by name, or a list of either."""
    if isinstance(rules, Mapping):
        entries = [Entry(rule, str(name)) for name, rule in rules.items()]
    elif isinstance(rules, Iterable) and not isinstance(rules, (str, bytes)):
        entries = [entry for each in rules for entry in entries_of(each)]
    else:
        entries = [Entry(rules)]
    for rule, _ in entries:
        if not callable(rule) and not isinstance(rule, (str, bytes, os.PathLike)):
            raise ValueError(f"a rule is a name, a path or a function, not {rule!r}")
    return entries


def file_text(path: "os.PathLike[Any]") -> str:
    return "@" + os.fsdecode(path).removeprefix("@")


def _bound_values(function: Callable[..., Any]) -> dict[str, Any]:
    """What functools.partial has given the arguments."""
    values: dict[str, Any] = {}
    for layer in reversed(layers_of(function)):
        if isinstance(layer, functools.partial):
            names = [argument.name for argument in arguments_of(layer.func)]
            values |= dict(zip(names, layer.args)) | layer.keywords
    return values


def _caption(function: Callable[..., Any], parameters: Collection[str]) -> str:
    """The function's name, with what functools.partial has changed other than `parameters`."""
    innermost = layers_of(function)[-1]
    name = getattr(innermost, "__name__", type(innermost).__name__)
    if not name.isidentifier():
        return ""
    arguments = arguments_of(function)
    shown = {a.name for a in arguments if formula_name(a, arguments) in parameters}
    before = {key: a.default for key, a in inspect.signature(innermost).parameters.items()}
    changes = [
        f"{key} = {value.start if isinstance(value, State) else value}"
        for key, value in _bound_values(function).items()
        if key not in shown and isinstance(value, (str, numbers.Real, State))
        and repr(value) != repr(before.get(key))]
    return " ".join(", ".join([name, *changes]).split())


def _own_defaults(function: Callable[..., Any]) -> dict[str, float]:
    """The numbers that are the defaults before any functools.partial."""
    partials = [layer for layer in layers_of(function) if isinstance(layer, functools.partial)]
    arguments = arguments_of(partials[-1].func if partials else function)
    return {
        formula_name(a, arguments): float(a.default) for a in arguments
        if takes_number(a) and a.default is not a.empty and not isinstance(a.default, State)}


def _variants(values: Mapping[str, str]) -> list[str]:
    """Such as ":m=10:c=2", for each combination of the values in lists."""
    for name, text in values.items():
        if ":" in text:
            raise ValueError(f"{name} must be one number or a list here, not a range")
    choices = [[f":{name}={each}" for each in text.split(",")] for name, text in values.items()]
    if math.prod(map(len, choices)) > _MAX_VARIANTS:
        raise ValueError(f"this is past the limit of {_MAX_VARIANTS} variants")
    return ["".join(combination) for combination in itertools.product(*choices)]


def _rule_of(
    function: Callable[..., Any], recorded: RecordedRule, given: Collection[str]
) -> _core.Rule:
    """`given` are the parameters that will get other values than their defaults."""
    # Labels and checkpoints list the parameters in this order.
    rule = _core.Rule.formula(recorded.formula, list(dict.fromkeys([*given, *recorded.defaults])))
    own_defaults = _own_defaults(function)
    for name, value in recorded.defaults.items():
        if isinstance(value, tuple):
            continue
        kept_as = _OWN_LAMBDA if name == "lambda" else name
        # A default that is out of range does no harm if another value replaces it.
        with contextlib.suppress(ValueError):
            if name in own_defaults:
                rule = rule.with_default(kept_as, own_defaults[name])
        with contextlib.suppress(*([ValueError] if name in given else [])):
            rule = rule.with_value(kept_as, float(value))
    caption = _caption(function, recorded.defaults)
    return rule.with_caption(caption[:_MAX_NAME_LENGTH]) if caption else rule


def single_rule(
    rule: Any, given: Mapping[str, Any], is_formula: bool, uses_lengths: bool
) -> _core.Rule:
    """From a name, a formula, a path or a function, with the values of its parameters."""
    values = {"lambda" if k == "lambda_" else k.translate(TO_ASCII): v for k, v in given.items()}
    text = file_text(rule) if isinstance(rule, os.PathLike) else rule
    if callable(rule):
        function = step_length(rule) if uses_lengths else rule
        recorded = record_rule(function, values)
        if unused := set(values) - {*recorded.defaults, *recorded.required}:
            raise ValueError(f"the rule has no parameter {min(unused)!r}")
        made = _rule_of(function, recorded, values)
    elif not isinstance(text, str):
        raise ValueError(f"a rule is a name, a formula, a path or a function, not {rule!r}")
    elif text.startswith("@") or (not is_formula and re.fullmatch(r"\s*[\w-]+(:.*)?\s*", text)):
        if uses_lengths:
            raise ValueError("a rule file says `use lengths` itself; give it as `rule`")
        parsed = _core.Rule.parse(
            os.fsencode(text.strip() + "".join(f":{k}={v}" for k, v in values.items())))
        if parsed is None:
            raise ValueError("cg solves only quadratic problems; the baseline here is lbfgs")
        return parsed
    else:
        made = (_core.Rule.step_length if uses_lengths else _core.Rule.formula)(text, list(values))
    for name, value in values.items():
        if name == "p" and isinstance(value, str) and value == "adaptive":
            made = made.adaptive()
        elif not isinstance(value, numbers.Real):
            raise ValueError(f"{name} must be one number here, not {value!r}")
        else:
            is_own_lambda = name == "lambda" and _OWN_LAMBDA in made.parameter_names()
            made = made.with_value(_OWN_LAMBDA if is_own_lambda else name, float(value))
    return made


class OwnRules:
    """The rules in memory of one run."""

    def __init__(self, run: _core.Run, lambda_: str | None) -> None:
        """`lambda_` is the condition number of all the run's problems, if one was given."""
        self._run = run
        self._lambda = lambda_
        self._count = 0

    def _add(self, rule: _core.Rule) -> str:
        """The text that stands for the rule in a list."""
        self._count += 1
        key = f"@<rule {self._count}>"
        self._run.add_rule(key, rule)
        return key

    def add_main(
        self, function: Callable[..., Any], given: Collection[str], flags: Collection[str]
    ) -> tuple[str, dict[str, Any]]:
        """For the rule that `p` and `param` belong to: its formula, and the defaults that hold.

        `given` are the parameters that those set. `flags` has n and lambda if they are keywords.
        """
        recorded = record_rule(function, given)
        size = ["n"] if "n" in flags and "n" in recorded.required else []
        self._run.add_rule(recorded.formula, _rule_of(function, recorded, [*size, *given]))
        return recorded.formula, {
            name: value for name, value in recorded.defaults.items()
            if name not in given and not (name == "lambda" and name in flags)}

    def _add_text(self, entry: Entry) -> str:
        is_path = isinstance(entry.rule, os.PathLike)
        text = file_text(entry.rule) if is_path else os.fsdecode(entry.rule)
        # A comma in a path would split the list.
        if entry.name is None and not (is_path and "," in text):
            return text
        rule = _core.Rule.parse(os.fsencode(text))
        if rule is None or text.strip().lower() == "cr":
            if str(entry.name).lower() != text.strip().lower():
                raise ValueError(f"{text} keeps its name, and cannot be called {entry.name!r}")
            return text
        return self._add(rule if entry.name is None else rule.with_label_for_values(entry.name))

    def add_list(
        self, entries: list[Entry], values: Mapping[str, str], label: str | None = None
    ) -> tuple[str, dict[str, str]]:
        """The list as the program takes it, and those of `values` that no function has a use for.

        Each function gets the values of the parameters that it has, and `label` as its name.
        """
        texts: list[str] = []
        unused = dict(values)
        for entry in entries:
            if not callable(entry.rule):
                texts.append(self._add_text(entry))
                continue
            recorded = record_rule(entry.rule, values)
            own = {
                name: text for name, text in values.items()
                if name in recorded.defaults or name in recorded.required}
            if self._lambda is not None and "lambda" in recorded.required:
                own.setdefault("lambda", self._lambda)
            for name, default in recorded.defaults.items():
                if isinstance(default, tuple) and name not in own:
                    raise ValueError(f"{name} must be one number here, but its default is a range")
            rule = _rule_of(entry.rule, recorded, own)
            if label is not None:
                rule = rule.with_label(label)
            elif entry.name is not None:
                rule = rule.with_label_for_values(entry.name)
            key = self._add(rule)
            texts += [key + variant for variant in _variants(own)]
            unused = {name: text for name, text in unused.items() if name not in own}
        return ",".join(texts), unused
