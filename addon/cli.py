"""The `classic-shading` command, which is also `blender -b --command classic_shading`.

Exit status: 0 done or matched, 1 pictures differ, 2 bad input or set-up.
"""

from __future__ import annotations

import argparse
import contextlib
import signal
import sys
from collections.abc import Iterator, Sequence
from typing import NoReturn

from .commands import COMMANDS
from .scene import InputError
from .version import __version__

BAD_INPUT = 2
INTERRUPTED = 130


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(f"{self.prog}: {message}; see --help")


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command, and return its exit status. Never exits, as it may be inside Blender."""
    try:
        with _terminate_as_interrupt():
            options = _parser().parse_args(argv)
            return options.run(options)
    except SystemExit:  # --help and --version
        return 0
    except InputError as error:
        print(" ".join(str(error).splitlines()), file=sys.stderr)
        return BAD_INPUT
    except KeyboardInterrupt:
        print("interrupted; finished files are kept", file=sys.stderr)
        return INTERRUPTED


def _parser() -> argparse.ArgumentParser:
    parser = _Parser(
        prog="classic-shading",
        description="Exact Phong, Blinn-Phong, toon and OpenGL lighting in Blender.",
        epilog="Exit status: 0 done or matched, 1 pictures differ, 2 bad input or set-up.",
    )
    parser.add_argument("--version", action="version", version=f"%(prog)s {__version__}")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    for name, (summary, declare, run) in COMMANDS.items():
        command = commands.add_parser(name, help=summary, description=summary, allow_abbrev=False)
        declare(command)
        command.set_defaults(run=run)
    return parser


@contextlib.contextmanager
def _terminate_as_interrupt() -> Iterator[None]:
    """Treat SIGTERM as Ctrl-C, so that a CI server that stops us stops the child Blender too.

    On Windows, Ctrl-Break takes the place of SIGTERM.
    """
    stop = getattr(signal, "SIGBREAK", signal.SIGTERM)
    with contextlib.ExitStack() as undo:
        with contextlib.suppress(ValueError):  # Only the main thread may handle signals.
            before = signal.signal(stop, signal.default_int_handler)
            undo.callback(signal.signal, stop, before or signal.SIG_DFL)
        yield
