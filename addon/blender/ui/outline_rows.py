"""The rows of the Outline panel, and the button that brings a removed modifier back."""

import bpy
from bpy.types import Context, UILayout

from ..materials import modifiers, outline
from .base import Done, Operator
from .widgets import buttons, custom, view


def _outline_was_removed(placed: bpy.types.Object | None) -> bool:
    """Whether the user has removed an object's outline modifier, and it can be added again."""
    fit = placed is not None and modifiers.can_take(placed) and not modifiers.is_applied(placed)
    return fit and modifiers.is_declined(placed, modifiers.OUTLINE)


def draw(layout: UILayout, context: Context, material: bpy.types.Material) -> None:
    if not outline.is_drawn(material):
        return
    placed = context.object
    if _outline_was_removed(placed):
        layout.operator("classic_shading.restore_outline", icon="MODIFIER")
    custom(layout, material, "outline", "Width")
    view(layout.row(), material, "outline_units", expand=True)
    if placed and placed.type == "MESH":
        path = f'["{outline.GROUP}"]'
        layout.prop_search(material, path, placed, "vertex_groups", text="Vertex Group")
    row = buttons(layout, "Width Image")
    row.template_ID(material, f'["{outline.IMAGE}"]', open="image.open")
    custom(layout, material, "outline_offset", "Depth Offset")
    layout.separator()
    custom(layout, material, "outline_color", "Color")
    custom(layout, material, "outline_from_texture", "From Texture", slider=True)
    custom(layout, material, "outline_lit", "Lit", slider=True)


class CLASSIC_SHADING_OT_restore_outline(Operator):
    """Add the Classic Outline modifier back to this object, so that it has its outline again"""

    bl_idname = "classic_shading.restore_outline"
    bl_label = "Outline This Object Again"

    @classmethod
    def poll(cls, context: Context) -> bool:
        otherwise = "Needs an object whose Classic Outline modifier was removed"
        return cls.allowed(_outline_was_removed(context.object), otherwise)

    def run(self, context: Context) -> Done:
        modifiers.restore(context.object, modifiers.OUTLINE)
        return Done(f'"{context.object.name}" has its outline again')
