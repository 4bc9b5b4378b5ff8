"""Operators that bake."""

import bpy
from bpy.types import Context

from ...scene import InputError
from .. import materials
from ..data import rig_layout
from .base import Done, SceneOperator, counted


class CLASSIC_SHADING_OT_bake_shadows(SceneOperator):
    """Bake this frame's shadow maps, for an engine that cannot trace shadows from a shader"""

    bl_idname = "classic_shading.bake_shadows"
    bl_label = "Bake Shadows"

    @classmethod
    def poll(cls, context: Context) -> bool:
        casts = any(shadows for _, shadows in rig_layout.features(context.scene))
        return super().poll(context) and cls.allowed(casts, "No classic light casts shadows")

    def run(self, context: Context) -> Done:
        from ..render import notices, shadow_maps

        if not shadow_maps.slots(context.scene):
            raise InputError("no material reads a shadow map; this engine may trace its shadows")
        return Done(f"Baked {counted(notices.bake_shadows(context.scene), 'shadow map')}")


def _bakeable(context: Context) -> list[bpy.types.Object]:
    meshes = (each for each in context.selected_objects if each.type == "MESH")
    return [x for x in meshes if any(materials.is_ours(s.material) for s in x.material_slots)]


class CLASSIC_SHADING_OT_bake_colors(SceneOperator):
    """Store the lit colors of the selected meshes in a color attribute, for a game engine"""

    bl_idname = "classic_shading.bake_colors"
    bl_label = "Bake to Color Attribute"

    @classmethod
    def poll(cls, context: Context) -> bool:
        otherwise = "Select a mesh that has a classic material"
        return super().poll(context) and cls.allowed(_bakeable(context), otherwise)

    def run(self, context: Context) -> Done:
        from ..render import baking

        count = baking.bake_colors(context.evaluated_depsgraph_get(), _bakeable(context))
        return Done(f'Baked {counted(count, "object")} to the attribute "{baking.ATTRIBUTE}"')
