"""Moving finished files into place. Each appears whole, and none replaces an input."""

from __future__ import annotations

import itertools
import os
import re
import secrets
import shutil
import sys
import time
from collections.abc import Callable, Iterable
from contextlib import suppress
from pathlib import Path

from ..scene import InputError
from ..scene.errors import shown

# The seconds to wait before each new try at replacing a file. On Windows, a virus scanner may lock
# a file for a moment, and an image viewer locks it for as long as it shows it.
_PAUSES = (0.02, 0.1, 0.3)
_NOT_IN_WINDOWS_NAMES = re.compile(r'[<>:"|?*\x00-\x1f]')
_WINDOWS_DEVICE = re.compile(r"(CON|PRN|AUX|NUL|COM[1-9]|LPT[1-9]) *(\..*)?", re.IGNORECASE)
_LONGEST_WINDOWS_NAME = 255


class _InUse(InputError):
    """Windows does not replace a file that a program has open."""


def check_writable(path: Path, folder: bool = False) -> None:
    """Raise InputError if the path cannot be written, before time is spent on rendering.

    Nothing is created.
    """
    if sys.platform == "win32" and (fault := _fault_on_windows(path)):
        raise InputError(f"{path}: it cannot be written: {fault}")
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


def _fault_on_windows(path: Path) -> str:
    """Say why Windows cannot have a file of this name, or return "" if it can.

    Windows itself says only that no such file exists, until something tries to write it.
    """
    for name in path.relative_to(path.anchor).parts:
        if found := _NOT_IN_WINDOWS_NAMES.search(name):
            return f"Windows allows no {shown(found[0])} in a name"
        if found := _WINDOWS_DEVICE.fullmatch(name):
            return f"Windows keeps the name {shown(found[1])} for a device"
        if len(name) > _LONGEST_WINDOWS_NAME:
            return f"Windows allows a name at most {_LONGEST_WINDOWS_NAME} characters"
    return ""


def check_not_input(path: Path, inputs: Iterable[Path]) -> None:
    if path.exists() and any(each.exists() and each.samefile(path) for each in inputs):
        raise InputError(f"{path}: this is an input, so it will not be overwritten")


def publish(finished: Path, target: Path) -> Path:
    """Move a finished file to the target, and return where it is now.

    If another program has the target locked, the file goes beside it, as "name (2).png".
    """

    # Copy it, since a moved file would keep the private permissions of Windows' temporary folder.
    def copy(part: Path) -> None:
        shutil.copyfile(finished, part)

    try:
        _replace(target, copy)
    except _InUse:
        names = (target.with_stem(f"{target.stem} ({n})") for n in itertools.count(2))
        target = next(each for each in names if not each.exists())
        _replace(target, copy)
    finished.unlink()
    return target


def publish_text(text: str, target: Path) -> None:
    _replace(target, lambda part: part.write_bytes(text.encode("utf-8", "replace")))


def remove(path: Path) -> None:
    try:
        path.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"{path}: it cannot be replaced: {error.strerror}") from None


def _replace(target: Path, write: Callable[[Path], object]) -> None:
    """Write a file so that the target holds either all of it, or what it held before."""
    real = Path(os.path.realpath(target))
    part = real.with_name(f".{secrets.token_hex(8)}.part")
    try:
        real.parent.mkdir(parents=True, exist_ok=True)
        try:
            write(part)
            for pause in _PAUSES:
                with suppress(PermissionError):
                    part.replace(real)
                    return
                time.sleep(pause)
            raise _InUse(f"{target}: it cannot be replaced; is it open in another program?")
        finally:
            part.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"{target}: it cannot be written: {error.strerror}") from None
