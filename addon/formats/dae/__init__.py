"""The reader of COLLADA 1.4 and 1.5, plain or zipped. Read `reader.py` first.

It uses pycollada, which is imported only when a file is read.
"""

from __future__ import annotations

from pathlib import Path

from ...scene import InputError, Scene


def read(path: Path) -> Scene:
    try:
        from . import reader
    except ModuleNotFoundError as error:
        raise InputError(
            f"{path.name}: {error.name} is missing; run `pip install pycollada`"
        ) from None
    return reader.read(path)
