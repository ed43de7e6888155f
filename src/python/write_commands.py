"""Writes commands.py and its stub, from the flags that the library declares.

Usage: write_commands.py PACKAGE_FOLDER
"""

import importlib
import keyword
import sys
import textwrap
from pathlib import Path
from typing import Any

HEAD = '''"""One function for each command. This file is generated."""

from typing import Any

from .result import Result
{imports}
__all__ = {names}
'''
OWN_KEYWORDS = {
    "quiet": "Show no progress and no remarks",
    "progress": "Show progress even if stderr is no terminal or notebook",
}
# These differ from the program's.
OWN_HELP = {
    "out": "Also write the files to this folder [none]",
    "rule": "A Python function, the path of a rule file, or one of: {}",
    "step-length": "{}. A Python function or a path too",
    "rules": "{}. Python functions and paths too, in a list, or in a dict by name",
    "against": "{}. Python functions and paths too",
    "system": "{}, or a Python function",
    "matrix": "An array, a sparse matrix, a LinearOperator or a Matrix Market file",
    "objective": "{}. A path, or a Python function that returns f and its gradient, too",
    "dataset": "{}; or a pandas data frame, or a pair (X, y), with X dense or sparse",
    "costs": "{}; or a pandas data frame, or an array with a column for each solver",
    "param": "The other parameters, as a dict of numbers and ranges, or in compare and solve lists",
}


def name_of(option: Any) -> str:
    name: str = option.name.replace("-", "_")
    return name + "_" if keyword.iskeyword(name) else name


def signature(command: Any, ending: list[str]) -> str:
    arguments = [
        name_of(option) + (": bool = False" if option.is_toggle else ": Any = None")
        for option in command.options]
    arguments += [f"{name}: bool = False" for name in OWN_KEYWORDS]
    lines = "".join(f"    {argument},\n" for argument in ["*", *arguments, *ending])
    return f"\n\ndef {command.name}(\n{lines}) -> Result:\n"


def docstring(command: Any) -> str:
    helps = {
        name_of(option): OWN_HELP.get(option.name, "{}").format(option.help)
        for option in command.options} | OWN_KEYWORDS
    lines = [
        f"{command.summary}.", "",
        "A range is a tuple (lo, hi, n) or (lo, hi, n, 'log'). Defaults are in brackets.",
        "Bad input raises ValueError.", "", "Args:"]
    for name, text in helps.items():
        lines += textwrap.wrap(
            f"{name}: {text}", 92, initial_indent="    ", subsequent_indent="        ")
    return textwrap.indent('"""' + "\n".join(lines) + '\n"""\n', "    ")


def main(package: Path) -> None:
    # The package itself cannot be imported yet.
    sys.path.insert(0, str(package))
    commands = importlib.import_module("_core").commands()
    names = [command.name for command in commands]
    source = HEAD.format(imports="from .running import run\n", names=names)
    stub = HEAD.format(imports="", names=names)
    for command in commands:
        # An unknown keyword gets the program's message, which suggests the nearest flag.
        source += signature(command, ["**unknown: Any"]) + docstring(command)
        source += f'    return run("{command.name}", dict(locals()))\n'
        stub += signature(command, []) + docstring(command)
    (package / "commands.pyi").write_text(stub, encoding="utf-8")
    (package / "commands.py").write_text(source, encoding="utf-8")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
