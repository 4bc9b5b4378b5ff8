"""The Light tab."""

import bpy
from bpy.types import Context, UILayout

from .. import lamps
from ..data import compat
from ..data.rig_layout import AREA, CARRIED, PLACED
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
        layout, data, lamp = form(self.layout), context.light, context.object
        if not is_classic(data):
            layout.operator("classic_shading.adopt_lamp")
            return
        notice_boxes.draw(layout, context)
        column = layout.column()
        custom(column, data, "ambient")
        if keyframes.is_driven(data, "color"):
            column.prop(data, "color", text="Diffuse")
        else:
            field, end = widgets.labelled(column, "Diffuse")
            view(field, data, "diffuse", text="")
            keyframes.decorator(end, context, data, "color")
        custom(column, data, "specular")
        column.prop(data, "energy")
        unit = lamps.get(data, "sun_power" if data.type == "SUN" else "unit_power")
        gain = data.energy * 2 ** getattr(data, "exposure", 0) / unit
        note = widgets.buttons(column)
        note.active = False
        note.label(text=f"Colors × {gain:.3g}")
        custom(column, data, "shadows", "Shadows")
        if lamp:
            row = column.row()
            row.enabled = context.scene.camera is not None and lamp.parent in (
                None,
                context.scene.camera,
            )
            view(row, lamp, "on_camera", text="On Camera")
            widgets.buttons(layout).operator("classic_shading.release_lamp")


def _rows(layout: UILayout, data: bpy.types.Light, panel: str) -> None:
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
