"""The Classic Shading panel of the Material tab, and its sub-panels."""

import bpy
from bpy.types import Context, UILayout

from ...scene import MODELS
from ...scene.material import MAPPABLE
from ...scene.parameters import label
from .. import materials
from ..convert import adopt
from ..data import settings
from ..data.ownership import is_own
from ..materials import color_spaces, editing, ramps
from ..materials.outline import is_outlined
from ..materials.roles import HULL
from ..nodes import osl
from . import notice_boxes, outline_rows, previews, views, widgets
from .base import counted
from .preset_operators import LAST_PRESET
from .widgets import form, parameter, view

# These parameters are shown first, in OpenGL's order. A model's own parameters follow.
_FIRST = ("ambient", "diffuse", "specular", "shininess", "emission")


def _ordered_parameters(material: bpy.types.Material, side: str, model: str) -> list[str]:
    """Return a model's parameters in the order in which the panel shows them."""
    keys = list(MODELS[model].parameters)
    if model == "toon" and side == "front" and not materials.choices_of(material).physical:
        keys.remove("shadow_tint")  # The Cel Shading section shows it, with its image.
    return [*(key for key in _FIRST if key in keys), *(key for key in keys if key not in _FIRST)]


def image_row(
    layout: UILayout, material: bpy.types.Material, key: str, side: str = "front", text: str = ""
) -> None:
    """Draw the buttons that choose, open, sample and remove one of a material's images."""
    row, image = widgets.buttons(layout, text or label(key)), editing.image(material, key, side)

    def button(operator: str, icon: str, text: str = "") -> None:
        made = row.operator(f"classic_shading.{operator}", text=text, icon=icon)
        made.key, made.side = key, side

    button("pick_image", "IMAGE_DATA", image.name if image else "")
    button("open_image", "FILEBROWSER", "" if image else "Open")
    if image:
        button("sample_image", "PREFERENCES")
    if editing.image_node(material, key, side):
        button("remove_image", "X")


def _draw_parameters(
    layout: UILayout, context: Context, material: bpy.types.Material, side: str, model: str
) -> None:
    """Draw the parameters of the front or the back.

    Those that vertex colours replace are dimmed.
    """
    paint = materials.choices_of(material).paint
    from_vertices = () if paint.multiplies else paint.keys
    for key in _ordered_parameters(material, side, model):
        column = layout.column()
        column.active = key not in from_vertices
        parameter(column, context, material, key, side)


def _draw_bands(layout: UILayout, material: bpy.types.Material, side: str) -> None:
    if ramp := ramps.find(material, side):
        column = layout.column()
        column.use_property_split = False
        column.template_color_ramp(ramp, "color_ramp", expand=True)
        column.operator("classic_shading.bands_from_image", icon="FILEBROWSER").side = side
        if tree := ramps.shared(material, side):
            row = column.row(align=True)
            row.label(text=f"Shared by {counted(tree.users, 'material')}", icon="LINKED")
            row.operator("classic_shading.own_bands", text="", icon="UNLINKED").side = side


def _draw_maps(layout: UILayout, material: bpy.types.Material, side: str, model: str) -> None:
    for key in (*_ordered_parameters(material, side, model), "alpha"):
        if key in MAPPABLE:
            image_row(layout, material, key, side)


class _InMaterialTab(bpy.types.Panel):
    bl_space_type = "PROPERTIES"
    bl_region_type = "WINDOW"
    bl_context = "material"


class CLASSIC_SHADING_PT_material_anchor(_InMaterialTab):
    """An empty parent that lifts our panel above Surface, as panels with no header come first."""

    bl_label = ""
    bl_options = {"HIDE_HEADER"}
    bl_order = 1

    @classmethod
    def poll(cls, context: Context) -> bool:
        if context.material:
            return not context.material.is_grease_pencil
        return context.object is not None and context.object.type not in ("GPENCIL", "GREASEPENCIL")

    def draw(self, context: Context) -> None:
        pass


class CLASSIC_SHADING_PT_material(_InMaterialTab):
    bl_label = "Classic Shading"
    bl_parent_id = "CLASSIC_SHADING_PT_material_anchor"

    def draw(self, context: Context) -> None:
        layout, material = form(self.layout), context.material
        if materials.is_ours(material) and HULL in material:
            text = "This draws an outline. Edit it in the material that is outlined."
            widgets.paragraph(layout, context, text, "INFO")
        elif not materials.is_ours(material):
            row = self._presets(context).row(align=True)
            row.operator("classic_shading.new_material", text="New")
            row.operator("classic_shading.convert_material", text="Convert")
        elif not editing.is_intact(material):
            widgets.paragraph(layout, context, "Some of this material's nodes are gone", "ERROR")
            layout.operator("classic_shading.restore_nodes")
        else:
            row = self._presets(context).row(align=True)
            row.operator("classic_shading.save_preset", text="Save", icon="ADD")
            row.operator("classic_shading.delete_preset", text="", icon="TRASH")
            if adopt.can_restore(material):
                row.operator("classic_shading.restore_material", text="", icon="LOOP_BACK")
            notice_boxes.draw(layout, context)
            self._choices(context)

    def _presets(self, context: Context) -> UILayout:
        """Draw the thumbnail that opens the presets, and return the column beside it."""
        layout = self.layout
        split = layout.split(factor=0.4)
        split.template_icon_view(
            context.window_manager,
            views.name("preset"),
            show_labels=True,
            scale=3.3,
            scale_popup=4.5,
        )
        column, material = split.column(), context.material
        last = material.get(LAST_PRESET) if materials.is_ours(material) else None
        column.label(text=f"Preset: {previews.title(last)}" if last else "Click the ball to pick")
        return column

    def _choices(self, context: Context) -> None:
        material, layout = context.material, form(self.layout).column()
        choices = materials.choices_of(material)
        layout.enabled = is_own(material)
        view(layout.row(), material, "kind", expand=True)
        view(layout, material, "model")
        exact = layout.column()
        exact.active = not choices.physical
        view(exact, material, "shading")
        if choices.shading == "flat":
            view(exact, material, "provoking_vertex")
        view(exact, material, "receive_shadows")
        own, scenes = (
            color_spaces.of(material, context.scene),
            settings.get(context.scene, "color_space"),
        )
        if own != scenes or material.library_weak_reference:
            view(exact, material, "made_for")
        layout.separator()
        _draw_parameters(layout, context, material, "front", choices.model)


class Section(_InMaterialTab):
    """A sub-panel, which `fill` draws. If `model` is set, it shows only for that model."""

    bl_parent_id = "CLASSIC_SHADING_PT_material"
    bl_options = {"DEFAULT_CLOSED"}
    model = ""

    @classmethod
    def poll(cls, context: Context) -> bool:
        material = context.material
        if not editing.is_intact(material) or HULL in material:
            return False
        return cls.model in ("", materials.choices_of(material).model)

    def draw(self, context: Context) -> None:
        layout = form(self.layout).column()
        layout.enabled = is_own(context.material)
        self.fill(layout, context, context.material)

    def fill(self, layout: UILayout, context: Context, material: bpy.types.Material) -> None:
        raise NotImplementedError


class CLASSIC_SHADING_PT_bands(Section):
    bl_label = "Bands"
    bl_options = set()
    model = "toon"

    def fill(self, layout: UILayout, context: Context, material: bpy.types.Material) -> None:
        _draw_bands(layout, material, "front")


class CLASSIC_SHADING_PT_palette(Section):
    bl_label = "Palette"
    bl_options = set()
    model = "color_index"

    def fill(self, layout: UILayout, context: Context, material: bpy.types.Material) -> None:
        node = materials.find(material, "palette")
        entries = node.image.size[0] if node and node.image else 0
        row = widgets.buttons(layout, counted(entries, "Color"))
        row.operator("classic_shading.palette_ramp", text="Ramp", icon="COLOR")
        row.operator("classic_shading.palette_from_image", text="Open", icon="FILEBROWSER")


class CLASSIC_SHADING_PT_texture(Section):
    bl_label = "Texture"

    def fill(self, layout: UILayout, context: Context, material: bpy.types.Material) -> None:
        image_row(layout, material, "texture", text="Image")
        row = layout.row()
        row.active = editing.image(material, "texture") is not None
        view(row, material, "texture_mode")
        view(layout, material, "affine")
        view(layout, material, "color_material")
        column = layout.column()
        column.active = materials.choices_of(material).color_material != "none"
        view(column, material, "color_multiplies")
        view(column, material, "color_encode")


class CLASSIC_SHADING_PT_maps(Section):
    bl_label = "Maps"

    def fill(self, layout: UILayout, context: Context, material: bpy.types.Material) -> None:
        _draw_maps(layout, material, "front", materials.choices_of(material).model)
        if materials.socket(material, "normal"):
            image_row(layout, material, "normal_map")
            parameter(layout, context, material, "normal_strength")
            image_row(layout, material, "bump")
        if bump := materials.find(material, "bump_normal"):
            layout.prop(bump.inputs["Distance"], "default_value", text="Bump Distance")


class CLASSIC_SHADING_PT_sphere_map(Section):
    bl_label = "Sphere Map (Matcap)"

    def fill(self, layout: UILayout, context: Context, material: bpy.types.Material) -> None:
        image_row(layout, material, "sphere_map", text="Image")
        row = layout.row()
        row.active = editing.image(material, "sphere_map") is not None
        view(row, material, "sphere_mode", expand=True)


class CLASSIC_SHADING_PT_uv_animation(Section):
    bl_label = "UV Animation"

    def draw_header(self, context: Context) -> None:
        view(self.layout, context.material, "uv_animation", text="")

    def fill(self, layout: UILayout, context: Context, material: bpy.types.Material) -> None:
        if scroll := materials.socket(material, "uv_scroll"):
            column = layout.column(align=True)
            for index, text in enumerate(("Scroll U", "V")):
                column.prop(scroll, "default_value", index=index, text=text)
            layout.prop(materials.socket(material, "uv_spin"), "default_value", text="Spin")
            image_row(layout, material, "uv_mask", text="Mask")


class CLASSIC_SHADING_PT_mirror(Section):
    bl_label = "Mirror and Glass"

    def fill(self, layout: UILayout, context: Context, material: bpy.types.Material) -> None:
        parameter(layout, context, material, "reflectivity")
        choices, column = materials.choices_of(material), layout.column()
        column.active = not choices.physical
        view(column, material, "traced")
        if choices.traced and not choices.physical:
            parameter(column, context, material, "transmission")
            if ior := materials.socket(material, "ior"):
                column.prop(ior, "default_value", text="IOR")
            widgets.custom(column, context.scene, "ray_depth", "Scene's Ray Depth")
        else:
            image_row(column, material, "environment")


class CLASSIC_SHADING_PT_transparency(Section):
    bl_label = "Transparency"

    def fill(self, layout: UILayout, context: Context, material: bpy.types.Material) -> None:
        for key in ("alpha", "alpha_cutoff", "blend", "cull_back"):
            parameter(layout, context, material, key)
        view(layout, material, "two_sided")


class CLASSIC_SHADING_PT_outline(Section):
    bl_label = "Outline"

    def draw_header(self, context: Context) -> None:
        view(self.layout, context.material, "outline", text="")

    def fill(self, layout: UILayout, context: Context, material: bpy.types.Material) -> None:
        layout.active = is_outlined(material)
        outline_rows.draw(layout, context, material)


class CLASSIC_SHADING_PT_back(Section):
    bl_label = "Back Material"

    def draw_header(self, context: Context) -> None:
        view(self.layout, context.material, "back", text="")

    def fill(self, layout: UILayout, context: Context, material: bpy.types.Material) -> None:
        model = materials.choices_of(material).back_model
        if not model:
            return
        widgets.custom(layout.column(heading="Scene"), context.scene, "two_sided", "Two-Sided")
        view(layout, material, "back_model")
        _draw_parameters(layout, context, material, "back", model)
        parameter(layout, context, material, "alpha", "back")
        if model == "toon":
            _draw_bands(layout, material, "back")
        header, body = layout.panel("classic_shading_back_maps", default_closed=True)
        header.label(text="Maps")
        if body:
            _draw_maps(body, material, "back", model)


class CLASSIC_SHADING_PT_language(Section):
    bl_label = "Shader"

    def fill(self, layout: UILayout, context: Context, material: bpy.types.Material) -> None:
        row = layout.row()
        row.enabled = materials.choices_of(material).osl or not osl.missing()
        view(row, material, "language", expand=True)
        if osl.missing():
            widgets.paragraph(layout, context, "This Blender was built without OSL", "INFO")
