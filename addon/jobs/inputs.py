"""The files that a scene is read from: never to be overwritten, and watched when resuming."""

from __future__ import annotations

from pathlib import Path

from ..formats import assets, gltf, obj
from ..scene import Scene
from .resume import leaves


def is_blend(given: Path | Scene) -> bool:
    return isinstance(given, Path) and given.suffix.lower() == ".blend"


def needs_blender(given: Path | Scene, target: Path) -> bool:
    """Whether converting takes Blender: C must hold the meshes that a scene file would name."""
    return is_blend(given) or (assets.is_rigged(given) and target.suffix.lower() == ".c")


def files_named(*data: object) -> list[Path]:
    """The paths in these, such as a Scene's meshes and textures, and the meshes' own libraries."""
    files = list(dict.fromkeys(each for each in leaves(data) if isinstance(each, Path)))
    own = {".obj": obj.libraries, ".gltf": gltf.side_files}
    meshes = [each for each in files if each.suffix.lower() in own and each.is_file()]
    return files + [side for mesh in meshes for side in own[mesh.suffix.lower()](mesh)]
