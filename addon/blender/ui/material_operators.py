"""Operators that make a classic material."""

import bpy
from bpy.types import Context

from ...scene import Material
from ...scene.material import WHITE
from .. import materials
from ..convert import first_light
from ..data import settings
from ..data.ownership import is_own
from ..materials import editing
from .base import Done, Operator, material_of

# OpenGL's default has no highlight, which would make a poor start.
_STARTER = Material(specular=WHITE, shininess=32)


def takes_material(placed: bpy.types.Object) -> bool:
    """Whether a classic material can be put on this object."""
    slots = placed is not None and hasattr(placed.data, "materials")
    grease_pencil = slots and placed.type in ("GPENCIL", "GREASEPENCIL")
    return slots and not grease_pencil and is_own(placed) and is_own(placed.data)


def assign_new(context: Context, name: str, described: Material) -> tuple[bpy.types.Material, str]:
    """Put a new material in the active slot.

    Return it, and text to append to a report that says what else changed. Solid mode shows no
    lighting, so a scene's first classic material switches the viewport to Material Preview.
    """
    scene, first = context.scene, not settings.is_ours(context.scene)
    material = materials.new(name, described, settings.get(scene, "color_space") == "linear")
    context.object.active_material = material
    also = [first_light.light_up(scene)] if is_own(scene) else []
    areas = context.screen.areas if first and context.screen else ()
    for space in [area.spaces.active for area in areas if area.type == "VIEW_3D"][:1]:
        if space.shading.type == "SOLID" and scene.render.engine != "BLENDER_WORKBENCH":
            space.shading.type = "MATERIAL"
            also.append("switched to Material Preview")
    return material, "".join(f"; {each}" for each in also if each)


class CLASSIC_SHADING_OT_new_material(Operator):
    """Put a new Blinn-Phong material in the active slot"""

    bl_idname = "classic_shading.new_material"
    bl_label = "New Classic Material"

    @classmethod
    def poll(cls, context: Context) -> bool:
        return cls.allowed(takes_material(context.object), "Needs an object that takes materials")

    def run(self, context: Context) -> Done:
        material, also = assign_new(context, "Classic", _STARTER)
        return Done(f'Made "{material.name}"{also}')


class CLASSIC_SHADING_OT_restore_nodes(Operator):
    """Put back the nodes that this classic material has lost"""

    bl_idname = "classic_shading.restore_nodes"
    bl_label = "Restore Nodes"

    @classmethod
    def poll(cls, context: Context) -> bool:
        material = material_of(context)
        broken = materials.is_ours(material) and not editing.is_intact(material)
        return cls.allowed(broken and is_own(material), "No node is missing")

    def run(self, context: Context) -> Done:
        material = material_of(context)
        materials.change(material)
        return Done(f'Restored the nodes of "{material.name}"')
