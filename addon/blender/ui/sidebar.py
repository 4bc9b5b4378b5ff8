"""The Classic tab of the viewport's sidebar, with the settings of the whole scene."""

import bpy
from bpy.types import Context, UILayout

from .. import lamps
from ..data import settings
from . import light_panels, notice_boxes, views, widgets
from .widgets import components, custom, form, view


class InSidebar(bpy.types.Panel):
    bl_space_type = "VIEW_3D"
    bl_region_type = "UI"
    bl_category = "Classic"


class OfClassicScene(InSidebar):
    """A sidebar panel that shows only once the scene has our settings."""

    @classmethod
    def poll(cls, context: Context) -> bool:
        return settings.is_ours(context.scene)


class CLASSIC_SHADING_UL_lights(bpy.types.UIList):
    def draw_item(  # type: ignore[override]
        self,
        context: Context,
        layout: UILayout,
        data: bpy.types.Scene,
        item: bpy.types.Object,
        icon: int,
        active: object,
        name: str,
    ) -> None:
        layout.prop(item, "name", text="", emboss=False, icon=f"LIGHT_{item.data.type}")
        swatch = layout.row()
        swatch.ui_units_x = 1.5
        view(swatch, item.data, "diffuse", text="")
        layout.prop(item, "hide_render", text="", emboss=False)

    def filter_items(
        self, context: Context, data: bpy.types.Scene, property: str
    ) -> tuple[list[int], list[int]]:
        wanted = self.filter_name.casefold()
        objects = getattr(data, property)
        shown = (lamps.is_ours(each) and wanted in each.name.casefold() for each in objects)
        return [self.bitflag_filter_item * each for each in shown], []

    def draw_filter(self, context: Context, layout: UILayout) -> None:
        layout.prop(self, "filter_name", text="")


class CLASSIC_SHADING_PT_lights(InSidebar):
    bl_label = "Lights"

    def draw(self, context: Context) -> None:
        layout = self.layout
        scene = context.scene
        notice_boxes.draw(layout, context)
        row = layout.row()
        row.template_list(
            "CLASSIC_SHADING_UL_lights", "", scene, "objects", scene, views.name("light"), rows=3
        )
        side = row.column()
        side.menu("CLASSIC_SHADING_MT_add_light", text="", icon="ADD")
        view(side, context.window_manager, "show_guides", text="", icon="OVERLAY")
        if settings.is_ours(scene):
            light_panels.draw_ambient(layout, context)
            view(form(layout.column()), scene, "term", text="Show")


class CLASSIC_SHADING_PT_light_model(OfClassicScene):
    bl_label = "Light Model"
    bl_options = {"DEFAULT_CLOSED"}

    def draw(self, context: Context) -> None:
        layout = self.layout
        column, scene = layout.column(align=True), context.scene
        custom(column, scene, "local_viewer")
        custom(column, scene, "two_sided", "Two-Sided")
        custom(column, scene, "separate_specular")
        custom(column, scene, "clamp_attenuation")
        column = form(layout.column())
        view(column, scene, "color_space")
        custom(column, scene, "f_number", "Lens F-Stop")


class CLASSIC_SHADING_PT_fog(OfClassicScene):
    bl_label = "Fog"
    bl_options = {"DEFAULT_CLOSED"}

    def draw_header(self, context: Context) -> None:
        custom(self.layout, context.scene, "fog", "")

    def draw(self, context: Context) -> None:
        layout, scene = form(self.layout), context.scene
        layout.active = settings.get(scene, "fog")
        column = layout.column()
        view(column, scene, "fog_mode")
        view(column, scene, "fog_by")
        custom(column, scene, "fog_color", "Color")
        linear = settings.get(scene, "fog_mode") == "linear"
        column = layout.column(align=True)
        for key in ("start", "end") if linear else ("density",):
            custom(column, scene, f"fog_{key}", key.title())
        if linear and settings.get(scene, "fog_start") == settings.get(scene, "fog_end"):
            widgets.paragraph(layout, context, "Start and End must differ", "ERROR")
        components(layout, scene, "fog_scale", "Cue Near", "Far")


class CLASSIC_SHADING_PT_convert(InSidebar):
    bl_label = "Convert"
    bl_options = {"DEFAULT_CLOSED"}

    def draw(self, context: Context) -> None:
        layout = self.layout
        layout.operator("classic_shading.make_toon")
        for name, title in (("convert", "To Classic"), ("restore", "Restore")):
            column = layout.column(align=True)
            column.label(text=title)
            row = column.row(align=True)
            row.operator(f"classic_shading.{name}", text="Selected").scope = "SELECTED"
            row.operator(f"classic_shading.{name}", text="Whole File").scope = "FILE"


class CLASSIC_SHADING_PT_bake(OfClassicScene):
    bl_label = "Bake"
    bl_options = {"DEFAULT_CLOSED"}

    def draw(self, context: Context) -> None:
        layout = form(self.layout)
        column = layout.column()
        custom(column, context.scene, "shadow_bias", "Shadow Bias")
        custom(column, context.scene, "baked_shadows", "Always Use Maps")
        custom(column, context.scene, "shadow_map_size", "Map Size")
        column = layout.column(align=True)
        column.operator("classic_shading.bake_shadows", icon="SHADING_RENDERED")
        column.operator("classic_shading.bake_shadow_animation", icon="RENDER_ANIMATION")
        layout.separator()
        row = layout.row(align=True)
        row.operator("classic_shading.mark_baked", text="Lamps Baked").baked = True
        row.operator("classic_shading.mark_baked", text="Lamps Live").baked = False
        layout.operator("classic_shading.bake_colors", icon="GROUP_VCOL")
