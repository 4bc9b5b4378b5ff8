"""Finding the files that a file names, and naming them in a file that we write."""

from __future__ import annotations

import os
import unicodedata
from pathlib import Path, PureWindowsPath


def find_file(name: str, folder: Path) -> Path | None:
    """Find a file, forgiving backslashes and letter case as Windows does. The path is absolute."""
    try:
        for spelling in (name, name.replace("\\", "/")):
            if (folder / spelling).is_file():
                return absolute(folder / spelling)
        found = folder
        for part in Path(name.replace("\\", "/")).parts:
            found = found / part if (found / part).exists() else _any_case(found, part)
        return absolute(found) if found.is_file() else None
    except (OSError, ValueError):
        return None


def find_moved_file(name: str, folder: Path) -> Path | None:
    """Find a file as `find_file` does, or else by the last parts of a path from another machine."""
    parts = PureWindowsPath(name).parts[-4:]
    tails = ["/".join(parts[start:]) for start in range(len(parts))]
    tries = [name, *tails, *(f"textures/{tail}" for tail in tails[-1:])]
    return next(filter(None, (find_file(each, folder) for each in tries)), None)


def absolute(path: Path) -> Path:
    return Path(os.path.normpath(path.absolute()))


def relative(path: Path, folder: Path) -> str:
    try:
        return Path(os.path.relpath(path, folder)).as_posix()
    except ValueError:  # On another Windows drive.
        return path.as_posix()


def _any_case(folder: Path, name: str) -> Path:
    matches = (each for each in folder.iterdir() if folded(each.name) == folded(name))
    return min(matches, default=folder / name)


def folded(name: str) -> str:
    """A file name in a form that ignores letter case and Unicode's variant spellings.

    macOS stores accents and Hangul decomposed, and our text readers turn wide spaces into plain.
    """
    return unicodedata.normalize("NFKC", name).casefold()
