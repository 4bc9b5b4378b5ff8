"""Geometry from OBJ, PLY and STL files, read by Blender's importers with the axes as written."""

import tempfile
from pathlib import Path
from typing import Any, NamedTuple

import bpy
import numpy as np

from ... import file_formats
from ...formats import obj
from ...formats.assets import NO_MATERIAL
from ...scene import InputError
from ...scene.picture import to_display
from ..data import meshes


class Part(NamedTuple):
    """One mesh of a file, and the file's own names for the materials in its slots."""

    name: str
    data: bpy.types.Mesh
    materials: tuple[str, ...]


def read(path: Path) -> list[Part]:
    """Import a file's meshes, and remove the objects and materials that the importer made."""
    objects, materials = set(bpy.data.objects), set(bpy.data.materials)
    names = _run_importer(path)
    parts = []
    added: list[bpy.types.Object] = [each for each in bpy.data.objects if each not in objects]
    for placed in added:
        if placed.type == "MESH" and placed.data.polygons:
            slots = (each.name.split(".")[0] if each else "" for each in placed.data.materials)
            parts.append(
                Part(
                    placed.name, placed.data, tuple(names.get(each, NO_MATERIAL) for each in slots)
                )
            )
        data = placed.data
        bpy.data.objects.remove(placed)
        if not parts or parts[-1].data != data:
            bpy.data.batch_remove([data])
    bpy.data.batch_remove(set(bpy.data.materials) - materials)
    if not parts:
        raise InputError(f"{path}: the file has no faces")
    for part in parts:
        part.data.validate(clean_customdata=False)
        if not np.isfinite(meshes.positions(part.data)).all():
            raise InputError(f"{path}: a vertex of {part.name} is not a finite number")
        if file_formats.of(path) == file_formats.OBJ:
            _undo_color_decoding(part.data)
            meshes.mark_colors_as_written(part.data)
    return parts


def _run_importer(path: Path) -> dict[str, str]:
    """Run Blender's importer. For an OBJ, return the file's name for each material it makes."""
    kind, wm = file_formats.of(path), bpy.ops.wm
    axes: dict[str, Any] = {"forward_axis": "Y", "up_axis": "Z"}
    names: dict[str, str] = {}
    try:
        if kind == file_formats.OBJ:
            with tempfile.TemporaryDirectory() as folder:
                copy, names = obj.clean_copy(path, Path(folder))
                wm.obj_import(filepath=str(copy), validate_meshes=True, **axes)
        elif kind == file_formats.PLY:
            wm.ply_import(filepath=str(path), import_colors="LINEAR", **axes)
        elif kind == file_formats.STL:
            wm.stl_import(filepath=str(path), **axes)
        else:
            raise InputError(f"{path}: a mesh must be an OBJ, PLY or STL file")
    except RuntimeError as error:
        raise InputError(f"{path}: {' '.join(str(error).split())}") from None
    return names


def _undo_color_decoding(data: bpy.types.Mesh) -> None:
    """Give vertex colours their numbers as written. The OBJ importer decodes them as sRGB."""
    for attribute in data.color_attributes:
        colors = np.empty((len(attribute.data), 4), np.float32)
        attribute.data.foreach_get("color", colors.ravel())
        colors[:, :3] = to_display(colors[:, :3])
        attribute.data.foreach_set("color", colors.ravel())
