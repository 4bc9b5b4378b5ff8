"""Finding and opening a program's files.

Line numbers continue from one file to the next, so a line number also identifies the file.
"""

from __future__ import annotations

import os
import re
from pathlib import Path

from ....scene.errors import InputError, located, shown
from ...paths import absolute, find_file, relative
from ...text import check_length, plain, read_text, with_newlines
from ..limits import MAX_BYTES, MAX_FILES, LimitError

_LANGUAGES = ((".c", ".cc", ".cpp", ".cxx", ".m"), (".java",), (".py",))
_HEADERS = (".h", ".hh", ".hpp", ".hxx", ".inl")
_MAX_DEPTH, _MAX_FOLDERS = 8, 2_000
_NOT_SOURCE = re.compile(r"(?i)\..*|build|cmake.*|v?env|__pycache__|site-packages|GL|GLFW|SDL\d?")
# Libraries that people copy into their projects. They are not parsed: the interpreter has its own
# stand-ins.
_LIBRARY = re.compile(
    r"(?i)(?:gl|glu|glut|glad|glaux|glee|[wx]?gle(?:w|xt)|glxew|glfw3?|khrplatform|lodepng"
    r"|(?:freeglut|stb|sdl)(?:_\w+)?)\.\w+"
)


def in_folder(folder: Path) -> list[Path]:
    """List the source files and headers under a folder, without libraries and build output."""
    found: list[Path] = []
    endings = (*_HEADERS, *(ending for each in _LANGUAGES for ending in each))
    for count, (parent, folders, names) in enumerate(os.walk(folder)):
        deep = len(Path(parent).relative_to(folder).parts) >= _MAX_DEPTH
        folders[:] = [] if deep else sorted(x for x in folders if not _NOT_SOURCE.fullmatch(x))
        own = (x for x in sorted(names) if not (x.startswith(".") or _LIBRARY.fullmatch(x)))
        found += [Path(parent, each) for each in own if each.lower().endswith(endings)]
        if len(found) > MAX_FILES or count > _MAX_FOLDERS:
            raise LimitError(f"the limit is {MAX_FILES} source files, in {_MAX_FOLDERS} folders")
    return found


class Source:
    """One text, whose first line has the number `offset + 1`."""

    def __init__(self, text: str, name: str, path: Path | None, offset: int) -> None:
        # Undo what comes of copying code: a slide's dashes for minus signs, and Markdown's fences.
        typed = plain(with_newlines(text)).replace("\u2013", "-")
        self.text = re.sub(r"(?m)^```[\w+]*$", "", typed)
        self.name, self.path, self.offset = name, path, offset


class Files:
    """The files of one program.

    Nothing outside `folder` is opened. With no folder, as for pasted text, nothing is opened.
    """

    def __init__(self, folder: Path | None = None) -> None:
        self.warnings: list[str] = []
        self._folder = folder and absolute(folder)
        self._listed: list[Path] = []
        self._sources: list[Source] = []

    def add(self, text: str, name: str, path: Path | None = None) -> Source:
        check_length(len(text) + sum(len(each.text) for each in self._sources), MAX_BYTES)
        last = self._sources[-1] if self._sources else None
        offset = last.offset + last.text.count("\n") + 1 if last else 0
        self._sources.append(Source(text, name, path and absolute(path), offset))
        return self._sources[-1]

    def program(self) -> list[Source]:
        """Return the folder's source files in the language that makes the most OpenGL calls."""
        assert self._folder
        self._listed = [each for each in in_folder(self._folder) if self._is_inside(each)]
        groups = [
            [self._open(each) for each in self._listed if each.suffix.lower() in endings]
            for endings in _LANGUAGES
        ]
        if not any(groups):
            raise InputError("this folder holds no C, C++, Java or Python source")
        return max(
            filter(None, groups),
            key=lambda group: sum(len(re.findall(r"\bglu?t?[A-Z]", x.text)) for x in group),
        )

    def include(self, name: str, within: Source, line: int) -> Source | None:
        """Open the file that `#include "name"` means, if it is one of the program's own."""
        tail = re.split(r"[\\/]", name)[-1]
        if not (self._folder and within.path) or _LIBRARY.fullmatch(tail):
            return None
        # A makefile's -I flags are not known, so any folder of the program's may be meant.
        places = dict.fromkeys(
            [within.path.parent, self._folder, *(x.parent for x in self._listed)]
        )
        found = next(filter(None, (find_file(name, each) for each in places)), None)
        if found is None:
            return None
        if not self._is_inside(found):
            self.warnings.append(
                f"line {line}: {shown(name)} is outside the program's folder, and is not read"
            )
            return None
        is_new = all(each.path != found for each in self._sources)
        for ending in () if self._listed or not is_new else _LANGUAGES[0]:
            beside = found.with_suffix(ending)
            if beside.is_file() and beside not in (found, self._sources[0].path):
                self.warnings.append(
                    f"line {line}: {beside.name} is not read; give the folder as the program"
                )
        return self._open(found)

    def placed(self, message: str) -> str:
        """Rewrite the line numbers in a message as lines of the individual files."""

        def place(found: re.Match[str]) -> str:
            line = int(found[1])
            source = next((x for x in reversed(self._sources) if x.offset < line), None)
            if source is None or not (source.offset or self._listed):
                return found[0]
            return f"line {line - source.offset} of {source.name}"

        return re.sub(r"\bline (\d{1,9})\b(?! of )", place, message)

    def _is_inside(self, path: Path) -> bool:
        assert self._folder
        return Path(os.path.realpath(path)).is_relative_to(os.path.realpath(self._folder))

    def _open(self, path: Path) -> Source:
        assert self._folder
        if known := next((each for each in self._sources if each.path == path), None):
            return known
        if len(self._sources) > MAX_FILES:
            raise LimitError(f"the limit is {MAX_FILES} source files")
        name = relative(path, self._folder)
        with located(f"{name}: "):
            return self.add(read_text(path, MAX_BYTES), name, path)
