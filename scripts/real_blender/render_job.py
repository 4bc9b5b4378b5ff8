"""Runs in Blender's window: a scene for F12, and a record of what the add-on does meanwhile."""

from __future__ import annotations

import sys
import time
from typing import Any

import bpy
from drawing import addon

# How long the render's thread is held up, so that every timer of the add-on gets its turn.
_HOLD = 1.5
_seen: dict[str, list[Any]] = {"jobs": [], "calls": []}


def prepare() -> None:
    """A white floor that fills the picture, under a sun that is keyed from red to green."""
    bpy.ops.scene.new(type="EMPTY")
    scene, described = bpy.context.window.scene, addon("scene")
    scene.render.engine, scene.view_settings.view_transform = "CYCLES", "Raw"
    scene.cycles.samples, scene.cycles.use_denoising, scene.render.dither_intensity = 1, False, 0
    scene.render.resolution_x = scene.render.resolution_y = 8
    scene.render.resolution_percentage, scene.render.use_lock_interface = 100, False
    bpy.context.preferences.view.render_display_type = "NONE"
    with bpy.context.temp_override(scene=scene, view_layer=scene.view_layers[0]):
        bpy.ops.object.camera_add(location=(0, 0, 5), rotation=(0, 0, 0))
        scene.camera = scene.objects[0]
        bpy.ops.mesh.primitive_plane_add(size=20)
    white = described.Material(diffuse=(1, 1, 1), ambient=(0, 0, 0))
    floor = next(each for each in scene.objects if each.type == "MESH")
    floor.data.materials.append(addon("blender.materials").new("Floor", white))
    sun = addon("blender.lamps").add(scene, described.Light())
    for frame, color in ((1, (1, 0, 0)), (2, (0, 0.6, 0))):
        sun.data.color = color
        sun.data.keyframe_insert("color", frame=frame)
    scene.frame_set(2)
    bpy.app.handlers.render_pre.append(_hold)
    _record_calls("blender.render.notices", "of")
    _record_calls("blender.sync", "everything")


def _record_calls(module: str, name: str) -> None:
    original = getattr(addon(module), name)

    def recorded(*arguments: Any) -> Any:
        if bpy.app.is_job_running("RENDER"):
            _seen["calls"].append(name)
        return original(*arguments)

    setattr(addon(module), name, recorded)


def _hold(*_: object) -> None:
    _seen["jobs"].append(bpy.app.is_job_running("RENDER"))
    time.sleep(_HOLD)


def start_timers() -> None:
    """As drawing a panel and adding an object do."""
    for timer in (addon("blender.ui.notice_boxes").refresh, addon("blender.sync")._catch_up):
        if not bpy.app.timers.is_registered(timer):
            bpy.app.timers.register(timer)


def seen() -> dict[str, list[Any]]:
    return _seen


def rendered_color() -> list[int]:
    path = f"{sys.argv[-1]}/f12.png"
    bpy.data.images["Render Result"].save_render(path)
    return [round(255 * each) for each in bpy.data.images.load(path).pixels[:3]]
