"""What the user sees while a command runs."""

from __future__ import annotations

import contextlib
import shutil
import sys
from collections.abc import Callable, Iterable, Iterator
from typing import Any

from ..jobs import Progress

_CLEAR_LINE = "\r\x1b[K"


@contextlib.contextmanager
def progress_shown(quiet: bool) -> Iterator[Callable[[Progress[Any]], None]]:
    """One line that changes on a terminal; in a log, a line for each picture."""
    live = sys.stderr.isatty() and not quiet

    def show(progress: Progress[Any]) -> None:
        if quiet or progress.result is not None:
            return
        line = _printable(f"[{progress.done + 1}/{progress.total}] {progress.text}")
        if live:
            width = shutil.get_terminal_size().columns - 1
            print(_CLEAR_LINE + line[:width], end="", file=sys.stderr, flush=True)
        elif progress.engine:
            say(line)

    try:
        yield show
    finally:
        if live:
            print(_CLEAR_LINE, end="", file=sys.stderr, flush=True)


def say(line: object) -> None:
    # A reader that has gone, as `head` does, must not stop the work.
    with contextlib.suppress(BrokenPipeError):
        print(_printable(str(line)), flush=True)


def warn(lines: Iterable[str]) -> None:
    for line in lines:
        print(f"warning: {_printable(line)}", file=sys.stderr)


def _printable(text: str) -> str:
    """A user's name may hold control characters, or letters that the console cannot encode."""
    encoding = sys.stdout.encoding or "utf-8"
    plain = "".join(each if each.isprintable() else repr(each)[1:-1] for each in text)
    return plain.encode(encoding, "backslashreplace").decode(encoding)
