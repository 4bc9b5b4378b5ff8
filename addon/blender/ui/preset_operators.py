# mypy: disable-error-code="valid-type"
"""Operators that apply, save and delete material presets."""

import re

import bpy
from bpy.props import BoolProperty, EnumProperty, StringProperty
from bpy.types import Context, Event
from mathutils import Vector

from ...scene import InputError, presets
from .. import lamps, materials
from ..data import settings, worlds
from ..data.ownership import is_own
from ..io import asset_library
from ..lamps import stored
from ..materials import color_spaces, editing, scene_settings, user_presets
from ..materials.user_presets import LAST_PRESET, USER
from . import previews
from .base import Done, MaterialOperator, Operator, Status, material_of
from .material_operators import assign_new, takes_material


def _can_restyle(material: bpy.types.Material) -> bool:
    """Whether a preset can change this material in place, so that no new one is needed."""
    return editing.is_intact(material) and is_own(material)


def last_own_preset(material: bpy.types.Material) -> str:
    """Return the name of the user's own preset that a material was last given, or ""."""
    last = material.get(LAST_PRESET, "") if material else ""
    listed = last.startswith(USER) and any(i[0] == last for i in previews.presets())
    return previews.title(last) if listed else ""


class CLASSIC_SHADING_OT_apply_preset(Operator):
    """Apply a preset to the active classic material, or add a new material made from it"""

    bl_idname = "classic_shading.apply_preset"
    bl_label = "Apply Classic Preset"

    preset: EnumProperty(name="Preset", items=previews.presets)
    standard_view: BoolProperty(
        name="Standard View Transform",
        description="Switch to the Standard view transform, which shows the preset's colours "
        "unchanged. This changes the look of the whole scene",
        options={"SKIP_SAVE"},
    )
    studio_lights: BoolProperty(
        name="Studio Lights",
        description="If this is the scene's first classic material, add the lamps that light "
        "the thumbnails. The scene's own lamps shine too",
        options={"SKIP_SAVE"},
    )

    @classmethod
    def poll(cls, context: Context) -> bool:
        fit = _can_restyle(material_of(context)) or takes_material(context.object)
        return cls.allowed(fit, "Needs an object that takes materials")

    def invoke(self, context: Context, event: Event) -> Status:
        if not settings.is_ours(context.scene) and is_own(context.scene):
            # Another view transform would change how Blender's own materials look.
            physically_lit = scene_settings.lit_by_engine(context.scene)
            self.standard_view = all(each == material_of(context) for each in physically_lit)
            # New lamps would also brighten whatever else is there.
            others = (each for each in context.scene.objects if each != context.object)
            lit_or_seen = (x.type == "LIGHT" or hasattr(x.data, "materials") for x in others)
            self.studio_lights = not any(lit_or_seen)
            title = f"Make {previews.title(self.preset)} Look Like Its Thumbnail"
            return context.window_manager.invoke_props_dialog(
                self, title=title, confirm_text="Apply"
            )
        # The thumbnails call this from Python, where Blender shows no report and pushes no undo
        # step. It does both for an operator that finishes in the event loop.
        self._timer = context.window_manager.event_timer_add(0.01, window=context.window)
        context.window_manager.modal_handler_add(self)
        return {"RUNNING_MODAL"}

    def draw(self, context: Context) -> None:
        column = self.layout.column()
        column.prop(self, "standard_view")
        column.prop(self, "studio_lights")

    def modal(self, context: Context, event: Event) -> Status:
        self.cancel(context)
        return self.execute(context) if self.poll(context) else {"CANCELLED"}

    def cancel(self, context: Context) -> None:
        # Blender also calls this when the dialog is cancelled, and the dialog has no timer.
        if hasattr(self, "_timer"):
            context.window_manager.event_timer_remove(self._timer)

    def run(self, context: Context) -> Done:
        material, title, also = material_of(context), previews.title(self.preset), ""
        own = self.preset.startswith(USER)
        described = user_presets.load(title) if own else editing.BUILT_IN[self.preset]
        studio = self.studio_lights and not settings.is_ours(context.scene)
        if studio:
            _add_studio_lights(context)
        if not _can_restyle(material):
            material, also = assign_new(context, title, described)
        elif own:
            linear = color_spaces.of(material, context.scene) == "linear"
            editing.replace_values(material, described, linear)
        else:
            editing.restyle(material, described)
        # Rename a material that is still named after its last preset. A name of the user's stays.
        last = material.get(LAST_PRESET, self.preset)
        if last != self.preset and re.sub(r"\.\d+$", "", material.name) == previews.title(last):
            material.name = title
        material[LAST_PRESET] = self.preset
        if studio:
            settings.put(context.scene, "ambient", presets.STUDIO_AMBIENT)
            also += "; added studio lights"
        if self.standard_view:
            worlds.show_exactly(context.scene)
            also += "; the view transform is Standard"
        return Done(f"Applied {title}{also}")


def _add_studio_lights(context: Context) -> None:
    collection = context.collection if is_own(context.collection) else None
    for light in presets.STUDIO if context.scene.camera else presets.RIGS["three_point"]:
        lamp = lamps.add(context.scene, light, collection=collection)
        stored.tie_highlight_as_it_is(lamp.data)
        if lamp.parent:
            # As a child of the camera it would be hard to find, in the Outliner and in the view.
            turn = (lamp.parent.matrix_world @ lamp.matrix_basis).to_quaternion()
            lamp.parent, lamp.rotation_euler = None, turn.to_euler()
            lamp.location = context.object.matrix_world.translation + turn @ Vector((0, 0, 3))


class CLASSIC_SHADING_OT_save_preset(MaterialOperator):
    """Save this material as a preset, for use in any file"""

    bl_idname = "classic_shading.save_preset"
    bl_label = "Save Classic Preset"

    title: StringProperty(name="Name", options={"SKIP_SAVE"})
    overwrite: BoolProperty(
        name="Overwrite", description="Replace a preset of this name", options={"SKIP_SAVE"}
    )

    bl_options = {"UNDO"}

    def invoke(self, context: Context, event: Event) -> Status:
        self.title = material_of(context).name
        return context.window_manager.invoke_props_dialog(self, confirm_text="Save")

    def run(self, context: Context) -> Done:
        material = material_of(context)
        title = self.title.strip()
        lost = user_presets.save(title, materials.read(material), self.overwrite)
        material[LAST_PRESET] = USER + title
        previews.list_again()
        return Done(f'Saved the preset "{title}"', lost)


class CLASSIC_SHADING_OT_delete_preset(Operator):
    """Delete this preset of yours. Materials that were made from it stay"""

    bl_idname = "classic_shading.delete_preset"
    bl_label = "Delete Classic Preset"
    # It deletes a file, which no undo brings back; so it asks first.
    bl_options = set()

    @classmethod
    def poll(cls, context: Context) -> bool:
        return cls.allowed(last_own_preset(material_of(context)), "Choose a preset that you saved")

    def invoke(self, context: Context, event: Event) -> Status:
        title = f'Delete the preset "{last_own_preset(material_of(context))}"?'
        return context.window_manager.invoke_confirm(
            self, event, title=title, confirm_text="Delete", icon="WARNING"
        )

    def run(self, context: Context) -> Done:
        title = last_own_preset(material_of(context))
        user_presets.delete(title)
        previews.list_again()
        return Done(f'Deleted the preset "{title}"')


class CLASSIC_SHADING_OT_make_assets(Operator):
    """Add all presets, including yours, and some light rigs to the Asset Browser"""

    bl_idname = "classic_shading.make_assets"
    bl_label = "Add Presets to Asset Browser"
    bl_options = set()

    @classmethod
    def poll(cls, context: Context) -> bool:
        return cls.allowed(not asset_library.is_current(), "The library has all the presets")

    def run(self, context: Context) -> Done:
        from ...jobs.asset_library import AssetLibrary
        from ...jobs.job import Job

        own, notes = asset_library.own_presets()
        folder = asset_library.folder()
        try:
            folder.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise InputError(f"{folder}: it cannot be made: {error.strerror}") from None
        if context.window:
            context.window.cursor_set("WAIT")
        written = Job(AssetLibrary({}, folder / asset_library.FILE, own=own)).wait()
        name = asset_library.enlist().name
        if context.area and context.area.ui_type == "ASSETS":
            context.space_data.params.asset_library_reference = name
            bpy.ops.asset.library_refresh()
        return Done(f'The presets are in the asset library "{name}"', [*notes, *written.warnings])
