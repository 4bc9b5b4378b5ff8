"""Choosing whether a material turns its vertex colours from linear light into screen values.

Blender stores paint as linear light, and so does Bake to Color Attribute. The colours of an OBJ or
a scene file are stored as the file wrote them, as OpenGL would take them.
"""

import bpy

from ...scene import MODELS
from ..data import meshes, properties
from .arrange import change
from .choices import choices_of

# On a material: True while we set From Linear, and False once the user or a file has. A material
# on which the panel's Vertex Colors and From Linear were never used has no such property.
_AUTOMATIC = properties.name("encodes_paint_automatically")


def choose(material: bpy.types.Material, color_material: str, space: str) -> None:
    """Set what vertex colours stand in for, and From Linear so that they show as painted.

    `space` is the colour space of the material's numbers.
    """
    if _AUTOMATIC not in material:
        if choices_of(material).color_material == "none":
            material[_AUTOMATIC] = True
        elif color_material == "none":
            material[_AUTOMATIC] = False
    change(material, color_material=color_material)
    follow_color_space(material, space)


def set_encoded(material: bpy.types.Material, encode: bool) -> None:
    """Set From Linear as the user's own choice, which then stays."""
    material[_AUTOMATIC] = False
    change(material, color_encode=encode)


def follow_color_space(material: bpy.types.Material, space: str) -> None:
    """Set From Linear to suit the colour space and the model, unless the user has chosen."""
    if material.get(_AUTOMATIC):
        as_written = any(map(meshes.has_colors_as_written, _meshes_with(material)))
        encode = _takes_screen_values(material, space) and not as_written
        if encode != choices_of(material).color_encode:
            change(material, color_encode=encode)


def may_be_dark(material: bpy.types.Material, space: str) -> bool:
    """Whether a material takes vertex colours for screen values, though nobody chose that."""
    choices = choices_of(material)
    raw = choices.color_material != "none" and not choices.color_encode
    return raw and _AUTOMATIC not in material and _takes_screen_values(material, space)


def _takes_screen_values(material: bpy.types.Material, space: str) -> bool:
    return space == "display" and not MODELS[choices_of(material).model].linear


def _meshes_with(material: bpy.types.Material) -> list[bpy.types.Mesh]:
    return [
        each.data
        for each in bpy.data.objects
        if each.type == "MESH" and any(slot.material == material for slot in each.material_slots)
    ]
