# mypy: disable-error-code="valid-type"
"""Ready-made scenes, and the sidebar's panel for lessons."""

import math
from collections.abc import Iterator
from contextlib import suppress

import bpy
from bpy.props import BoolProperty, EnumProperty
from bpy.types import Context

from ...samples import LESSONS, SAMPLES, STARTERS
from ..io import samples
from . import widgets
from .base import Done, Operator, select_only
from .sidebar import InSidebar

# How long the sidebar takes to slide in. Only then does it have a width and tabs.
_SIDEBAR_SECONDS = 0.3


def _title(key: str) -> str:
    number = f"{list(LESSONS).index(key) + 1}. " if key in LESSONS else ""
    return number + SAMPLES[key].title


class CLASSIC_SHADING_OT_new_scene(Operator):
    """Open a ready-made scene as a new scene of this file. Your other scenes stay as they are"""

    bl_idname = "classic_shading.new_scene"
    bl_label = "New Classic Scene"
    bl_options = {"UNDO"}

    sample: EnumProperty(
        name="Scene", items=[(key, _title(key), each.about) for key, each in SAMPLES.items()]
    )
    resume: BoolProperty(
        name="Resume",
        description="If this file already has the scene, switch to it and do not open another copy",
        options={"SKIP_SAVE"},
    )

    @classmethod
    def poll(cls, context: Context) -> bool:
        return cls.allowed(context.window and context.mode == "OBJECT", "Needs Object Mode")

    def run(self, context: Context) -> Done:
        earlier = samples.find(self.sample) if self.resume else None
        context.window.scene = scene = earlier or bpy.data.scenes.new(_title(self.sample))
        if not earlier:
            select_only(context, [samples.fill(scene, self.sample)])
        for area in _viewports():
            _look_through_camera(area.spaces.active, scene)
            area.spaces.active.show_region_ui |= self.sample in LESSONS
        if not (bpy.app.background or bpy.app.timers.is_registered(_fit_views)):
            bpy.app.timers.register(_fit_views, first_interval=_SIDEBAR_SECONDS)
        return Done(f'Opened the scene "{scene.name}"; the top bar lists your other scenes')

    @classmethod
    def unregister(cls) -> None:
        if bpy.app.timers.is_registered(_fit_views):
            bpy.app.timers.unregister(_fit_views)


def _viewports() -> Iterator[bpy.types.Area]:
    """Yield the 3D viewports of the windows that show a ready-made scene."""
    for window in bpy.context.window_manager.windows:
        if samples.KEY in window.scene:
            yield from (each for each in window.screen.areas if each.type == "VIEW_3D")


def _look_through_camera(space: bpy.types.Space, scene: bpy.types.Scene) -> None:
    overlay, view = space.overlay, space.region_3d
    overlay.show_floor = overlay.show_axis_x = overlay.show_axis_y = overlay.show_ortho_grid = False
    space.shading.type = "RENDERED"
    # Orbiting then turns about the middle of the scene.
    view.view_distance, view.view_perspective = scene.camera.location.length, "CAMERA"


def _fit_views() -> None:
    """Open our tab of the sidebar, and fit the camera's frame into the room beside it."""
    render = bpy.context.scene.render
    for area in _viewports():
        regions, view = {each.type: each for each in area.regions}, area.spaces.active.region_3d
        # A sidebar that has not been drawn has no tabs yet.
        with suppress(TypeError, AttributeError):
            regions["UI"].active_panel_category = InSidebar.bl_category  # type: ignore[assignment]
        overlap = bpy.context.preferences.system.use_region_overlap
        left, right = (regions[side].width * overlap for side in ("TOOLS", "UI"))
        width, height = regions["WINDOW"].width, regions["WINDOW"].height
        tall = (width - left - right) * render.resolution_y / render.resolution_x
        share = max(0.96 * min(tall / height, 0.9), 0.1)
        # The inverse of Blender's BKE_screen_view3d_zoom_to_fac.
        view.view_camera_zoom = 50 * (math.sqrt(4 * share) - math.sqrt(2))
        view.view_camera_offset = (right - left) / (4 * share * width), 0
        area.tag_redraw()


class CLASSIC_SHADING_MT_new_scene(bpy.types.Menu):
    bl_label = "Classic Shading"

    def draw(self, context: Context) -> None:
        for heading, keys in (("Scenes", STARTERS), ("Lessons", LESSONS)):
            self.layout.label(text=heading)
            self.layout.separator()
            for key in keys:
                self.layout.operator("classic_shading.new_scene", text=_title(key)).sample = key


class CLASSIC_SHADING_PT_learn(InSidebar):
    bl_label = "Learn"

    def draw(self, context: Context) -> None:
        layout, key = self.layout, context.scene.get(samples.KEY)
        if key in LESSONS:
            self._lesson(context, key)
        layout.operator("classic_shading.probe", icon="EYEDROPPER")
        layout.menu("CLASSIC_SHADING_MT_new_scene", text="Scenes and Lessons", icon="SCENE_DATA")

    def _lesson(self, context: Context, key: str) -> None:
        keys, row = list(LESSONS), self.layout.row()
        row.label(text=_title(key))
        arrows = row.row(align=True)
        for step, icon in ((-1, "TRIA_LEFT"), (1, "TRIA_RIGHT")):
            index, arrow = keys.index(key) + step, arrows.row(align=True)
            arrow.enabled = 0 <= index < len(keys)
            button = arrow.operator("classic_shading.new_scene", text="", icon=icon)
            button.sample, button.resume = keys[index % len(keys)], True
        widgets.paragraph(self.layout, context, LESSONS[key].about)
        for task in LESSONS[key].tasks:
            widgets.paragraph(self.layout, context, task, "FORWARD")
