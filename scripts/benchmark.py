"""Print the benchmark's table: each row is a ratio of two times taken in turn, in this one run.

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
from benchmarks import editing, engines, reference

GROUPS = {
    "cycles": engines.cycles,
    "eevee": engines.eevee,
    "reference": reference.rows,
    "materials": editing.making_materials,
    "playback": editing.playback,
    "register": editing.registering,
}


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
    parser.add_argument("--only", action="append", choices=GROUPS, help="a group; may repeat")
    chosen = parser.parse_args().only or GROUPS
    print(f"Blender {bpy.app.version_string}, {os.cpu_count()} cores, {platform.machine()}\n")
    print("| work | baseline | measured | target | |\n|---|---|---|---|---|")
    for name in chosen:
        with silenced():
            rows = list(GROUPS[name]())
        for row in rows:
            print(row, flush=True)


if __name__ == "__main__":
    main()
