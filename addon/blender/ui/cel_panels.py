"""The Material tab's sections for cel shading, and the sidebar's panel for passes."""

import bpy
from bpy.types import Context, UILayout

from ...scene import cel
from .. import materials
from ..materials import editing, face_map
from ..render import passes
from . import widgets
from .material_panels import Section, image_row
from .sidebar import OfClassicScene
from .widgets import parameter, view


class CLASSIC_SHADING_PT_cel(Section):
    bl_label = "Cel Shading"
    bl_options = set()
    model = "toon"

    def fill(self, layout: UILayout, context: Context, material: bpy.types.Material) -> None:
        choices = materials.choices_of(material)
        if choices.physical:
            widgets.paragraph(layout, context, "Only exact materials have cel shading", "INFO")
            return
        row = layout.row()
        has_face_map = editing.image_node(material, "face_map") is not None
        # The other features need Shade Once, so it is in effect whatever its box says.
        row.active = len(cel.features(choices.model, choices, has_face_map)) < 2
        view(row, material, "shade_once")
        parameter(layout, context, material, "shadow_tint")
        image_row(layout, material, "shadow_tint", text="Tint Image")
        for key in cel.LIGHT_PARAMETERS:
            parameter(layout, context, material, key)
        view(layout, material, "rim_from_lamps")


class _CelSection(Section):
    bl_parent_id = "CLASSIC_SHADING_PT_cel"
    model = "toon"

    @classmethod
    def poll(cls, context: Context) -> bool:
        return super().poll(context) and not materials.choices_of(context.material).physical


class CLASSIC_SHADING_PT_face_map(_CelSection):
    bl_label = "Face Map"

    def fill(self, layout: UILayout, context: Context, material: bpy.types.Material) -> None:
        image_row(layout, material, "face_map", text="Image")
        widgets.buttons(layout).operator("classic_shading.face_map_from_masks", text="From Masks")
        if materials.socket(material, "face_map"):
            follows = face_map.followed_bone(material) or "The Object"
            widgets.buttons(layout, "Follows").operator("classic_shading.aim_face", text=follows)
            for key, text in zip(cel.FACE_PARAMETERS, ("Forward", "Side"), strict=True):
                layout.prop(materials.socket(material, key), "default_value", text=text)


class CLASSIC_SHADING_PT_hatching(_CelSection):
    bl_label = "Hatching"

    def fill(self, layout: UILayout, context: Context, material: bpy.types.Material) -> None:
        view(layout, material, "hatching")
        if materials.choices_of(material).hatching != "none":
            view(layout.row(), material, "hatch_space", expand=True)
            for key in cel.HATCH_PARAMETERS:
                parameter(layout, context, material, key)


class CLASSIC_SHADING_PT_passes(OfClassicScene):
    bl_label = "Passes"
    bl_order = 2
    bl_options = {"DEFAULT_CLOSED"}

    def draw(self, context: Context) -> None:
        row = self.layout.row(align=True)
        row.operator("classic_shading.add_passes", icon="RENDERLAYERS")
        if passes.are_listed(context.scene):
            row.operator("classic_shading.remove_passes", text="", icon="X")
