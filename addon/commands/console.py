"""What the user sees while a command runs."""

from __future__ import annotations

import contextlib
import errno
import os
import shutil
import sys
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import Any, TextIO

from ..jobs import Progress


@contextlib.contextmanager
def progress_shown(quiet: bool) -> Iterator[Callable[[Progress[Any]], None]]:
    """Give a function that shows progress: one changing line on a terminal, or lines in a log."""
    live = sys.stderr.isatty() and not quiet

    def show(progress: Progress[Any]) -> None:
        if quiet or progress.result is not None:
            return
        line = _printable(f"[{progress.done + 1}/{progress.total}] {progress.text}")
        if live:
            width = shutil.get_terminal_size().columns - 1
            _write(sys.stderr, _clear_line() + line[:width])
        elif progress.engine:
            say(line)

    try:
        yield show
    finally:
        if live:
            _write(sys.stderr, _clear_line())


def say(line: object) -> None:
    _write(sys.stdout, f"{_printable(str(line))}\n")


def warn(lines: Iterable[str]) -> None:
    for line in lines:
        _write(sys.stderr, f"warning: {_printable(line)}\n")


def _clear_line() -> str:
    """Return text that erases the line. Windows' old console would print an escape code."""
    if os.name == "nt" or os.environ.get("TERM") == "dumb":
        return f"\r{' ' * (shutil.get_terminal_size().columns - 1)}\r"
    return "\r\x1b[K"


def _write(stream: TextIO, text: str) -> None:
    """Write to the stream, and go on working if its reader, such as `head`, has closed it."""
    try:
        print(text, end="", file=stream, flush=True)
    except OSError as error:
        # Windows says EINVAL for a closed pipe.
        if error.errno not in (errno.EPIPE, errno.EINVAL):
            raise
        # Otherwise Python would fail to flush the same text at exit, and change the status.
        with contextlib.suppress(OSError), Path(os.devnull).open("wb") as nowhere:
            os.dup2(nowhere.fileno(), stream.fileno())


def _printable(text: str) -> str:
    """Escape the control characters in text, and the letters that the console cannot encode."""
    encoding = sys.stdout.encoding or "utf-8"
    plain = "".join(each if each.isprintable() else repr(each)[1:-1] for each in text)
    return plain.encode(encoding, "backslashreplace").decode(encoding)
