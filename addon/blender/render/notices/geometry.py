"""Notices about meshes and our modifiers."""

from collections.abc import Iterator

import bpy

from ...data import compat
from ...data.meshes import CUSTOM_NORMAL
from ...materials import modifiers
from ...nodes import faces
from .notice import Notice


def of(scene: bpy.types.Scene) -> Iterator[Notice]:
    for placed in () if compat.HAS_CORNER_NORMALS else scene.objects:
        per_vertex = any(
            modifiers.id_of(each).startswith(faces.PREFIX) for each in placed.modifiers
        )
        custom = per_vertex and placed.type == "MESH" and placed.data.has_custom_normals
        if custom and CUSTOM_NORMAL not in placed.data.attributes:
            cause = "with Gouraud shading or transparency, that needs Blender 4.5"
            message = f'The custom normals of "{placed.name}" are not used; {cause}'
            yield Notice("custom_normals", message)
            return
