# mypy: disable-error-code="valid-type"
"""The Look panel of the sidebar, and the switches for a console's screen and for baked lamps."""

from collections.abc import Iterator

import bpy
from bpy.props import BoolProperty, EnumProperty, IntProperty
from bpy.types import Context

from ...scene import Material
from ...scene.looks import LOOKS, MAX_SCALE
from ...scene.parameters import parameters
from ...scene.screen import FULL_COLOR
from .. import lamps, materials
from ..convert import enlarging, looks
from ..data import screen
from ..data.ownership import is_own
from ..lamps import stored
from . import views, widgets
from .base import Done, Operator, counted, sentence
from .sidebar import OfClassicScene
from .widgets import components, custom, form, view

_NONE = "none"
_LOOKS = [
    (_NONE, "None", "Take the look off, and put back the values from before it"),
    *((key, each.title, each.about) for key, each in LOOKS.items()),
]


def properties() -> Iterator[tuple[type, str, object]]:
    """Yield, for each switch, the type that gets it, its name and its declaration."""

    def set_snap(scene: bpy.types.Scene, wanted: bool) -> None:
        size = scene.render.resolution_x, scene.render.resolution_y
        grid = tuple(min(each, screen.DECLARED["snap"].high) for each in size)
        screen.put(scene, "snap", grid if wanted else screen.UNSET)

    def set_few_colors(scene: bpy.types.Scene, wanted: bool) -> None:
        screen.put(scene, "color_bits", (5, 5, 5) if wanted else FULL_COLOR)

    def is_affine(material: bpy.types.Material) -> bool:
        return materials.is_ours(material) and materials.choices_of(material).affine

    def set_affine(material: bpy.types.Material, wanted: bool) -> None:
        materials.change(material, affine=wanted)

    def set_scale(scene: bpy.types.Scene, scale: int) -> None:
        if scale == 1 or not enlarging.why_not(scene):
            enlarging.put(scene, scale)

    doc = "Move vertices to a grid on the camera's picture. The meshes themselves do not change"
    yield (
        bpy.types.Scene,
        views.name("snap"),
        views.flag("Snap Vertices", doc, screen.snaps, set_snap),
    )
    doc = "Give exact materials fewer than 8 bits of red, green and blue"
    few_colors = views.flag("Few Colors", doc, screen.has_few_colors, set_few_colors)
    yield bpy.types.Scene, views.name("few_colors"), few_colors
    doc = parameters(Material)["affine"].doc
    yield bpy.types.Material, views.name("affine"), views.flag("Affine", doc, is_affine, set_affine)
    baked = views.flag("Baked", stored.BAKED.doc, stored.is_baked, stored.set_baked)
    yield bpy.types.Light, views.name("baked"), baked
    scale = IntProperty(
        name="Enlarge",
        description="Make renders this many times as large, with hard pixels",
        min=1,
        max=MAX_SCALE,
        default=1,
        options=set(),
        get=lambda scene: enlarging.scale_of(scene),
        set=set_scale,
    )
    yield bpy.types.Scene, views.name("enlarge"), scale


class CLASSIC_SHADING_OT_set_look(Operator):
    """Give the scene and its materials the look of an old machine, or take it off"""

    bl_idname = "classic_shading.set_look"
    bl_label = "Set Look"

    look: EnumProperty(name="Look", items=_LOOKS)

    @classmethod
    def poll(cls, context: Context) -> bool:
        return cls.allowed(is_own(context.scene), "The scene is linked")

    def run(self, context: Context) -> Done:
        if self.look == _NONE:
            looks.put(context.scene, "")
            return Done("The scene has no look")
        looks.put(context.scene, self.look)
        return Done(f"The scene has the {LOOKS[self.look].title} look")


class CLASSIC_SHADING_OT_mark_baked(Operator):
    """Mark the selected lamps as baked, or as live again"""

    bl_idname = "classic_shading.mark_baked"
    bl_label = "Mark Lamps as Baked"

    baked: BoolProperty(name="Baked", description=stored.BAKED.doc, default=True)

    @staticmethod
    def _chosen(context: Context) -> list[bpy.types.Object]:
        return [x for x in context.selected_objects if lamps.is_ours(x) and is_own(x.data)]

    @classmethod
    def poll(cls, context: Context) -> bool:
        return cls.allowed(cls._chosen(context), "Select lamps that light exact materials")

    def run(self, context: Context) -> Done:
        chosen = self._chosen(context)
        for lamp in chosen:
            stored.set_baked(lamp.data, self.baked)
        return Done(f"Marked {counted(len(chosen), 'lamp')} as {'baked' if self.baked else 'live'}")


class CLASSIC_SHADING_PT_look(OfClassicScene):
    bl_label = "Look"
    # After the Lights panel, whose notices must be seen without scrolling.
    bl_order = 1

    def draw(self, context: Context) -> None:
        layout, scene = form(self.layout), context.scene
        layout.use_property_decorate = False
        look = LOOKS.get(looks.of(scene))
        layout.operator_menu_enum(
            "classic_shading.set_look", "look", text=look.title if look else "None"
        )
        row, reason = layout.row(), enlarging.why_not(scene)
        row.enabled = not reason or enlarging.scale_of(scene) > 1
        view(row, scene, "enlarge")
        if reason and look:
            widgets.paragraph(layout, context, sentence(reason), "INFO")


class CLASSIC_SHADING_PT_screen(OfClassicScene):
    bl_label = "Screen"
    bl_parent_id = "CLASSIC_SHADING_PT_look"
    bl_options = {"DEFAULT_CLOSED"}

    def draw(self, context: Context) -> None:
        layout, scene = form(self.layout).column(), context.scene
        layout.use_property_decorate = False
        view(layout, scene, "snap")
        if screen.snaps(scene):
            components(layout, scene, "screen_snap", "Grid X", "Y")
        view(layout, scene, "few_colors")
        if screen.has_few_colors(scene):
            components(layout, scene, "screen_color_bits", "Bits of Red", "Green", "Blue")
            custom(layout, scene, "screen_dither", "Dither")
        components(layout, scene, "screen_resolution", "Console Pixels X", "Y")
