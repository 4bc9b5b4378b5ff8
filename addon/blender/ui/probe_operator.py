"""The pixel probe: click a surface to see how it is lit."""

import time
from contextlib import ExitStack
from typing import TYPE_CHECKING

import bpy
import numpy as np
from bpy.types import Context, Event, Region

from ...scene import InputError
from . import probe_drawing
from .base import Operator, Status, redraw, sentence

if TYPE_CHECKING:
    from ..io.probing import Sight

_TICK = 0.1
# After a probe, the next waits this many times as long as it took, so that Blender stays usable.
_PAUSE_FACTOR = 3
_HINT = "Probe: click or drag on a surface   |   Tab: next light   |   Esc: stop"


class CLASSIC_SHADING_OT_probe(Operator):
    """Click a surface to see its lighting vectors, and the equation with that pixel's numbers"""

    bl_idname = "classic_shading.probe"
    bl_label = "Probe a Pixel"
    bl_options = set()

    # While the probe runs, this holds the calls that remove its handlers and its timer.
    running: ExitStack | None = None

    @classmethod
    def poll(cls, context: Context) -> bool:
        in_viewport = context.area and context.area.type == "VIEW_3D"
        return cls.allowed(not cls.running, "The probe is on; Esc stops it") and cls.allowed(
            in_viewport, "Needs a 3D viewport"
        )

    def invoke(self, context: Context, event: Event) -> Status:
        self._shown = shown = probe_drawing.Shown(message="Click a surface")
        self._sight: Sight | None = None
        self._dragging = self._stale = False
        self._next_time = 0.0

        # Persistent, so that it is still there to be removed when another file is opened.
        @bpy.app.handlers.persistent
        def changed(*_: object) -> None:
            self._stale = True

        type(self).running = undo = ExitStack()
        manager, viewport = context.window_manager, bpy.types.SpaceView3D
        for name in ("depsgraph_update_post", "frame_change_post"):
            getattr(bpy.app.handlers, name).append(changed)
            undo.callback(getattr(bpy.app.handlers, name).remove, changed)
        drawing = viewport.draw_handler_add(probe_drawing.draw, (shown,), "WINDOW", "POST_PIXEL")
        undo.callback(viewport.draw_handler_remove, drawing, "WINDOW")
        timer = manager.event_timer_add(_TICK, window=context.window)
        undo.callback(manager.event_timer_remove, timer)
        context.workspace.status_text_set(_HINT)
        manager.modal_handler_add(self)
        redraw(manager)
        return {"RUNNING_MODAL"}

    def execute(self, context: Context) -> Status:
        self.report({"ERROR"}, "The probe needs the pointer; call it with INVOKE_DEFAULT")
        return {"CANCELLED"}

    def modal(self, context: Context, event: Event) -> Status:
        region, pressed = _viewport_under(context, event), event.value == "PRESS"
        if event.type == "ESC" or (region and event.type == "RIGHTMOUSE"):
            self.cancel(context)
            return {"FINISHED"}
        if region and pressed and event.type == "TAB":
            self._shown.next_light()
            redraw(context.window_manager)
            return {"RUNNING_MODAL"}
        if event.type == "LEFTMOUSE":
            # With Emulate 3 Button Mouse, Alt and the left button orbit the view.
            self._dragging = bool(region and pressed and not event.alt)
        taken = bool(self._dragging and region and event.type in ("LEFTMOUSE", "MOUSEMOVE"))
        if taken:
            self._sight, self._stale = _sight(region, event), True
        if self._stale and self._sight and time.monotonic() > self._next_time:
            self._update(context, self._sight)
        return {"RUNNING_MODAL"} if taken else {"PASS_THROUGH"}

    def _update(self, context: Context, sight: "Sight") -> None:
        from ..io import probing

        began = time.monotonic()
        try:
            found = probing.along(context.evaluated_depsgraph_get(), sight)
            self._shown.show(found, "" if found else "There is no surface here")
        except InputError as error:
            self._shown.show(None, sentence(str(error)))
        except Exception:
            # Blender drops an operator that fails, and does not cancel it.
            self.cancel(context)
            raise
        self._stale, self._next_time = (
            False,
            began + (1 + _PAUSE_FACTOR) * (time.monotonic() - began),
        )
        redraw(context.window_manager)

    def cancel(self, context: Context) -> None:
        """Blender calls this too, when another file is opened or the window is closed."""
        self.unregister()
        if context.workspace:
            context.workspace.status_text_set(None)
        redraw(context.window_manager)

    @classmethod
    def unregister(cls) -> None:
        if cls.running:
            undo, cls.running = cls.running, None
            undo.close()


def _viewport_under(context: Context, event: Event) -> Region | None:
    """Return the 3D view under the pointer; None if a sidebar or a header lies over it there."""
    for area in (each for each in context.window.screen.areas if each.type == "VIEW_3D"):
        x, y = event.mouse_x, event.mouse_y
        under = [r for r in area.regions if 0 <= x - r.x < r.width and 0 <= y - r.y < r.height]
        if [each.type for each in under] == ["WINDOW"]:
            return under[0]
    return None


def _sight(region: Region, event: Event) -> "Sight":
    """Return the line of sight through the pixel under the pointer."""
    from ..io.probing import Sight

    view = region.data
    x = 2 * (event.mouse_x - region.x + 0.5) / region.width - 1
    y = 2 * (event.mouse_y - region.y + 0.5) / region.height - 1
    eye_to_world = np.linalg.inv(np.array(view.view_matrix, float))
    # Not bpy_extras' ray, which in an orthographic camera's view starts half-way to the far plane.
    to_world = eye_to_world @ np.linalg.inv(np.array(view.window_matrix, float))
    near, farther = (to_world @ (x, y, z, 1) for z in (-1, 0))
    origin, through = near[:3] / near[3], farther[:3] / farther[3]
    return Sight(origin, through - origin, eye_to_world, not view.is_perspective)
