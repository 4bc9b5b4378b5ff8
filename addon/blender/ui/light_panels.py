"""The Light tab, and the ambient light in the World tab."""

import bpy
from bpy.types import Context, UILayout

from .. import lamps
from ..data import compat, settings, world_light
from ..data.rig_layout import AREA, CARRIED, PLACED
from ..lamps import stored
from . import keyframes, notice_boxes, widgets
from .light_operators import is_classic, lacks_grid
from .widgets import components, custom, form, view


class _InLightTab(bpy.types.Panel):
    bl_space_type = "PROPERTIES"
    bl_region_type = "WINDOW"
    bl_context = "data"


class CLASSIC_SHADING_PT_light_anchor(_InLightTab):
    """Panels with no header come first; this one lifts ours above the engine's."""

    bl_label = ""
    bl_options = {"HIDE_HEADER"}
    bl_order = 1

    @classmethod
    def poll(cls, context: Context) -> bool:
        return context.light is not None

    def draw(self, context: Context) -> None:
        pass


class CLASSIC_SHADING_PT_light(_InLightTab):
    bl_label = "Classic Shading"
    bl_parent_id = "CLASSIC_SHADING_PT_light_anchor"

    def draw(self, context: Context) -> None:
        layout, data = form(self.layout), context.light
        switch = layout.column()
        switch.use_property_split = False
        view(switch, data, "shines")
        if is_classic(data):
            self._draw_values(layout, context)
        notice_boxes.draw(layout, context)

    def _draw_values(self, layout: UILayout, context: Context) -> None:
        data, lamp = context.light, context.object
        view(layout, data, "baked")
        column = layout.column()
        custom(column, data, "ambient")
        if keyframes.is_driven(data, "color"):
            column.prop(data, "color", text="Diffuse")
        else:
            field, end = widgets.labelled(column, "Diffuse")
            view(field, data, "diffuse", text="")
            keyframes.decorator(end, context, data, "color")
        view(column.column(heading="Specular"), data, "highlight_follows")
        if not stored.highlight_follows(data):
            custom(column, data, "specular", " ")
        column.prop(data, "energy")
        note = widgets.buttons(column)
        note.active = False
        note.label(text=f"Colors × {stored.gain(data):.3g}")
        # These labels need the panel's whole width.
        shadows = column.column()
        shadows.use_property_split = False
        shadows.label(text="Shadows")
        custom(shadows, data, "shadows", "On Exact Materials")
        shadows.prop(data, "use_shadow", text="On Other Materials")
        if lamp:
            row = column.row()
            row.enabled = context.scene.camera is not None and lamp.parent in (
                None,
                context.scene.camera,
            )
            view(row, lamp, "on_camera", text="On Camera")


def _rows(layout: UILayout, data: bpy.types.Light, panel: str) -> None:
    """Draw the lamp's properties that `CARRIED` assigns to this part of the Light tab."""
    for key, each in CARRIED.items():
        if each.panel == panel and data.type in each.lamp_types:
            if len(each.rows) > 1:
                components(layout, data, key, *each.rows)
            else:
                custom(layout, data, key, *each.rows)


class _Section(_InLightTab):
    bl_parent_id = "CLASSIC_SHADING_PT_light"
    types: tuple[str, ...] = PLACED

    @classmethod
    def poll(cls, context: Context) -> bool:
        return is_classic(context.light) and context.light.type in cls.types


class CLASSIC_SHADING_PT_attenuation(_Section):
    bl_label = "Attenuation"

    def draw(self, context: Context) -> None:
        layout = form(self.layout)
        _rows(layout, context.light, "fade")
        if not any(lamps.get(context.light, "attenuation")):
            widgets.paragraph(layout, context, "One of the three must be above 0", "ERROR")
        if context.scene.render.engine == compat.EEVEE:
            layout.operator("classic_shading.fit_lamp")


class CLASSIC_SHADING_PT_spot(_Section):
    bl_label = "Cone"
    types = ("SPOT",)

    def draw(self, context: Context) -> None:
        column, data = form(self.layout).column(), context.light
        column.prop(data, "spot_size", text="Angle")
        column.prop(data, "spot_blend", text="Softness", slider=True)
        _rows(column, data, "beam")


class CLASSIC_SHADING_PT_area(_Section):
    bl_label = "Grid"
    types = AREA

    def draw(self, context: Context) -> None:
        layout, data = form(self.layout), context.light
        if lacks_grid(data):
            layout.operator("classic_shading.edit_grid")
            return
        _rows(layout, data, "cone")
        _rows(layout, data, "beam")
        cutoff = lamps.get(data, "spot_cutoff")
        if not (0 <= cutoff <= 90 or cutoff == 180):
            widgets.paragraph(layout, context, "Cutoff is 0 to 90, or 180 for no cone", "ERROR")


class CLASSIC_SHADING_PT_flaps(_Section):
    bl_label = "Barn Doors"
    bl_options = {"DEFAULT_CLOSED"}

    def draw_header(self, context: Context) -> None:
        view(self.layout, context.light, "flaps", text="")

    def draw(self, context: Context) -> None:
        _rows(form(self.layout), context.light, "doors")


def draw_ambient(layout: UILayout, context: Context) -> None:
    """Draw the scene's ambient light, and the switch that makes it follow the world."""
    scene, column = context.scene, form(layout.column())
    followed = world_light.is_followed(scene)
    color = column.column()
    color.enabled = not followed
    custom(color, scene, "ambient")
    switch = column.column()
    switch.enabled = followed or world_light.is_readable(scene.world)
    view(switch, scene, "ambient_from_world", text="From World")
    if not switch.enabled:
        widgets.paragraph(layout, context, "From World needs a world of one color or one image")


class CLASSIC_SHADING_PT_world(bpy.types.Panel):
    bl_label = "Classic Shading"
    bl_space_type = "PROPERTIES"
    bl_region_type = "WINDOW"
    bl_context = "world"

    @classmethod
    def poll(cls, context: Context) -> bool:
        return settings.is_ours(context.scene)

    def draw(self, context: Context) -> None:
        draw_ambient(self.layout, context)
