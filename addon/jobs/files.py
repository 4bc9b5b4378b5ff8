"""Putting finished files in place, whole, and never over an input."""

from __future__ import annotations

import os
import secrets
import shutil
from collections.abc import Callable, Iterable
from pathlib import Path

from ..scene import InputError


def check_writable(path: Path, folder: bool = False) -> None:
    """Refuse now what could not be written after minutes of rendering. Creates nothing."""
    try:
        if path.exists() and not (path.is_dir() if folder else path.is_file()):
            raise InputError(f"{path}: it exists, and is not a {'folder' if folder else 'file'}")
        above = next((each for each in (path, *path.parents)[not folder :] if each.exists()), None)
    except OSError as error:
        raise InputError(f"{path}: it cannot be written: {error.strerror}") from None
    if above is None or not above.is_dir():
        raise InputError(f"{path}: it cannot be written: {above or path.anchor} is not a folder")
    if not os.access(above, os.W_OK | os.X_OK):
        raise InputError(f"{path}: it cannot be written: there is no permission in {above}")


def check_not_input(path: Path, inputs: Iterable[Path]) -> None:
    if path.exists() and any(each.exists() and each.samefile(path) for each in inputs):
        raise InputError(f"{path}: this is an input, so it will not be overwritten")


def publish(finished: Path, target: Path) -> None:
    _replace(target, lambda part: shutil.move(finished, part, shutil.copyfile))


def publish_text(text: str, target: Path) -> None:
    _replace(target, lambda part: part.write_bytes(text.encode("utf-8", "replace")))


def remove(path: Path) -> None:
    try:
        path.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"{path}: it cannot be replaced: {error.strerror}") from None


def _replace(target: Path, write: Callable[[Path], object]) -> None:
    """The target holds either the whole new file, or what it held before."""
    real = Path(os.path.realpath(target))
    part = real.with_name(f".{secrets.token_hex(8)}.part")
    try:
        real.parent.mkdir(parents=True, exist_ok=True)
        try:
            write(part)
            part.replace(real)
        finally:
            part.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"{target}: it cannot be written: {error.strerror}") from None
