"""Runs a command, and shows how it goes."""

import sys
import time
from typing import Any

from . import _core
from .options import prepare
from .result import Result
from .worker import Post, wait_for

# No progress is shown for this many seconds, so that a short call prints nothing.
_PROGRESS_DELAY = 0.5


class _Display:
    """Remarks and progress on stderr: one line that is rewritten, or in a log a line at a time."""

    def __init__(self, quiet: bool, progress: bool) -> None:
        self.quiet = quiet
        is_terminal = sys.stderr is not None and sys.stderr.isatty()
        self.rewrites = is_terminal or "ipykernel" in sys.modules
        self.shows_progress = self.rewrites or progress
        self.interval = 0.2 if self.rewrites else 5
        self.began = time.monotonic()
        self.width = 0

    def _write(self, text: str) -> None:
        if not self.quiet and sys.stderr is not None:
            print(text, end="", file=sys.stderr, flush=True)

    def progress(self, line: str) -> None:
        if not self.rewrites:
            if line and self.shows_progress:
                self._write(line + "\n")
        elif self.width or (line and time.monotonic() - self.began > _PROGRESS_DELAY):
            self._write("\r" + line.ljust(self.width) + ("" if line else "\r"))
            self.width = len(line)

    def note(self, remark: str) -> None:
        self.progress("")
        self._write(f"stepdyn: note: {remark}\n")


def run(command: str, arguments: dict[str, Any]) -> Result:
    """`arguments` are those of one of the functions in commands.py."""
    keywords = {**arguments.pop("unknown"), **arguments}
    display = _Display(keywords.pop("quiet"), keywords.pop("progress"))
    prepared, functions = prepare(command, keywords)

    def stop() -> None:
        prepared.stop()
        for function in functions:
            function.stop()

    def work(post: Post) -> _core.Report:
        return prepared.run(
            lambda text: post(lambda: display.note(text)),
            lambda text: post(lambda: display.progress(text)), display.interval)

    try:
        return Result(wait_for(work, stop), keywords["out"])
    except KeyboardInterrupt as interruption:
        if len(functions) == 1:
            functions[0].add_best_point(interruption)
        raise
    finally:
        display.progress("")
