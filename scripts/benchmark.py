"""Print the table of docs/benchmark.md. Each row is a ratio of processor times in this one run.

Run it with a Python that has the package, on a machine that is doing nothing else.
"""

from __future__ import annotations

import argparse
import os
import platform
import sys
from collections.abc import Iterator
from contextlib import contextmanager

import bpy
from benchmarks import bulk, consoles, editing, engines, grading, playback, reference, tracing

GROUPS = (
    *engines.GROUPS,
    *editing.GROUPS,
    *bulk.GROUPS,
    *consoles.GROUPS,
    *playback.GROUPS,
    *reference.GROUPS,
    *tracing.GROUPS,
    *grading.GROUPS,
)


@contextmanager
def silenced() -> Iterator[None]:
    """Blender writes its progress straight to the process's output."""
    sys.stdout.flush()
    kept, nowhere = os.dup(1), os.open(os.devnull, os.O_WRONLY)
    os.dup2(nowhere, 1)
    try:
        yield
    finally:
        sys.stdout.flush()
        os.dup2(kept, 1)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    names = [row.name for group in GROUPS for row in group.rows]
    parser.add_argument(
        "--only", action="append", metavar="START", help=f"of rows' names: {', '.join(names)}"
    )
    starts = tuple(parser.parse_args().only or names)
    for start in starts:
        if not any(name.startswith(start) for name in names):
            parser.error(f"no row's name starts with {start!r}; --help lists them")
    print(f"Blender {bpy.app.version_string}, {os.cpu_count()} cores, {platform.machine()}.\n")
    print("| work | baseline | measured | target | |\n|---|---|---|---|---|")
    for group in GROUPS:
        if rows := [row for row in group.rows if row.name.startswith(starts)]:
            with silenced():
                lines = group.lines(rows)
            print(*lines, sep="\n", flush=True)


if __name__ == "__main__":
    main()
    # The bpy wheel can deadlock as Python shuts down.
    os._exit(0)
