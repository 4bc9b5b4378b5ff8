# mypy: disable-error-code="valid-type"
"""Drawing the scene's notices in a panel, each with a button for its fix.

Finding the notices reads the whole file, which is too slow to do while drawing. So a panel draws
the last ones that were found, and starts a timer that looks again.
"""

import time

import bpy
from bpy.props import StringProperty
from bpy.types import Context, UILayout

from ...scene import InputError
from .. import sync
from ..data.ownership import is_own
from . import widgets
from .base import Done, Operator, redraw

_SHORTEST_WAIT = 0.25
# The timer waits this many times as long as the last search took, so that searching a large file
# does not slow the interface.
_WAIT_PER_SEARCH_TIME = 20

# For each scene's session_uid: the key, message and remedy of each notice. The fix itself is not
# kept, because it refers to datablocks that an undo would invalidate.
_found: dict[int, list[tuple[str, str, str]]] = {}
_wait = _SHORTEST_WAIT


def draw(layout: UILayout, context: Context) -> None:
    """Draw the notices that were last found for the scene, and schedule a new search."""
    if not bpy.app.timers.is_registered(refresh):
        bpy.app.timers.register(refresh, first_interval=_wait)
    for key, message, remedy in _found.get(context.scene.session_uid, ()):
        box = layout.box()
        widgets.paragraph(box, context, message, "ERROR")
        if remedy:
            box.operator("classic_shading.fix", text=remedy).notice = key


def refresh() -> float | None:
    """Find the notices of each window's scene. As a timer, it waits for a render to end."""
    from ..render import notices

    global _found, _wait
    if sync.is_rendering():
        return _SHORTEST_WAIT
    began, manager = time.perf_counter(), bpy.context.window_manager
    assert manager is not None
    scenes = {window.scene for window in manager.windows}
    found = {scene.session_uid: [each[:3] for each in notices.of(scene)] for scene in scenes}
    _wait = max(_SHORTEST_WAIT, _WAIT_PER_SEARCH_TIME * (time.perf_counter() - began))
    if found != _found:
        _found = found
        redraw(manager)
    return None


def forget() -> None:
    """Discard the stored notices and stop the timer."""
    _found.clear()
    if bpy.app.timers.is_registered(refresh):
        bpy.app.timers.unregister(refresh)


class CLASSIC_SHADING_OT_fix(Operator):
    """Make the change that this notice asks for"""

    bl_idname = "classic_shading.fix"
    bl_label = "Fix Notice"
    bl_options = {"UNDO", "INTERNAL"}

    notice: StringProperty(options={"HIDDEN"})

    @classmethod
    def poll(cls, context: Context) -> bool:
        return cls.allowed(is_own(context.scene), "The scene is linked")

    def run(self, context: Context) -> Done:
        from ..render import notices

        for each in notices.of(context.scene):
            if each.key == self.notice and each.fix:
                each.fix()
                _found.pop(context.scene.session_uid, None)
                redraw(context.window_manager)
                return Done(f"Done: {each.remedy}")
        raise InputError("there is nothing left to fix")
