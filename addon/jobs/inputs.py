"""The files that a scene is read from: never to be overwritten, and watched when resuming."""

from __future__ import annotations

import re
from pathlib import Path

from .. import formats
from ..formats.paths import find_moved_file
from ..scene import Scene
from .resume import leaves

_LIBRARY = re.compile(rb"^[ \t]*mtllib[ \t]+([^\r\n]+)", re.MULTILINE)


def is_blend(given: Path | Scene) -> bool:
    return isinstance(given, Path) and given.suffix.lower() == ".blend"


def files_named(given: Path | Scene) -> list[Path]:
    """The file itself and its meshes, material libraries and textures. Blender knows a .blend's."""
    if isinstance(given, Scene):
        return _files_in(given)
    return [given] if is_blend(given) else _files_in([given, formats.read(given)])


def _files_in(data: object) -> list[Path]:
    files = list(dict.fromkeys(each for each in leaves(data) if isinstance(each, Path)))
    meshes = [each for each in files if each.suffix.lower() == ".obj" and each.is_file()]
    return files + [library for mesh in meshes for library in _libraries(mesh)]


def _libraries(mesh: Path) -> list[Path]:
    lines = [each.decode(errors="replace").strip() for each in _LIBRARY.findall(mesh.read_bytes())]
    # A line is one name with spaces in it, or several names.
    names = [name for line in lines for name in (line, *line.split())]
    return list(filter(None, (find_moved_file(name, mesh.parent) for name in names)))
