"""The files that a scene is read from: never to be overwritten, and watched when resuming."""

from __future__ import annotations

from pathlib import Path

from ..formats import obj
from ..scene import Scene
from .resume import leaves


def is_blend(given: Path | Scene) -> bool:
    return isinstance(given, Path) and given.suffix.lower() == ".blend"


def files_named(*data: object) -> list[Path]:
    """The paths in these, such as a Scene's meshes and textures, and the meshes' own libraries."""
    files = list(dict.fromkeys(each for each in leaves(data) if isinstance(each, Path)))
    meshes = [each for each in files if each.suffix.lower() == ".obj" and each.is_file()]
    return files + [library for mesh in meshes for library in obj.libraries(mesh)]
