"""The materials that come with a scene's mesh files."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path

from .. import file_formats
from ..scene import Scene
from . import fbx, gltf, obj
from .recolor import for_display

_READERS = {file_formats.OBJ: obj.read, file_formats.FBX: fbx.read, file_formats.GLTF: gltf.read}
# Each file's own names for its materials, in its order, and the names that they have in the scene.
Names = dict[Path, dict[str, str]]


def with_own_materials(scene: Scene) -> tuple[Scene, Names]:
    """Add to a scene the materials of each mesh file whose object names no material.

    Also return the name that each of those has in the scene. If the scene defines a material of the
    same name, and no object names it, it replaces the file's. That is how a scene file restyles a
    model.
    """
    named = {each.material for each in scene.objects}
    materials, warnings = dict(scene.materials), list(scene.warnings)
    bare = {o.mesh for o in scene.objects if o.material is None and isinstance(o.mesh, Path)}
    names: Names = {}
    for path in dict.fromkeys(each.mesh for each in scene.objects if isinstance(each.mesh, Path)):
        names[path], file_format = {}, file_formats.of(path)
        # Reading also checks the file, which Blender's importers do not.
        if not (file_format.rigged or (file_format == file_formats.OBJ and path in bare)):
            continue
        own = _READERS[file_format](path)
        if path not in bare:
            continue
        warnings += own.warnings
        for name, material in own.materials.items():
            free = name
            if name in named or name not in scene.materials:
                if (own.color_space, scene.color_space) == ("linear", "display"):
                    material = for_display(material)
                while materials.setdefault(free, material) != material:
                    free = f"{free} ({path.stem})"
            names[path][name] = free
    return replace(scene, materials=materials, warnings=tuple(dict.fromkeys(warnings))), names
