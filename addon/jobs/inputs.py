"""Finding the files that a scene is read from.

No command may overwrite them, and a run is resumed only if they have not changed.
"""

from __future__ import annotations

from pathlib import Path

from ..formats import assets, gltf, obj
from ..scene import Scene
from .resume import leaves


def is_blend(given: Path | Scene) -> bool:
    return isinstance(given, Path) and given.suffix.lower() == ".blend"


def needs_blender(given: Path | Scene, target: Path) -> bool:
    """Whether converting needs Blender: to open a .blend, or to read a model's meshes for C."""
    return is_blend(given) or (assets.is_rigged(given) and target.suffix.lower() == ".c")


def files_named(*data: object) -> list[Path]:
    """List the paths in the data, such as a Scene's textures, and the files that meshes name."""
    files = list(dict.fromkeys(each for each in leaves(data) if isinstance(each, Path)))
    own = {".obj": obj.libraries, ".gltf": gltf.side_files}
    meshes = [each for each in files if each.suffix.lower() in own and each.is_file()]
    return files + [side for mesh in meshes for side in own[mesh.suffix.lower()](mesh)]
