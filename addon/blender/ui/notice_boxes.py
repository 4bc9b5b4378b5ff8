# mypy: disable-error-code="valid-type"
"""The scene's notices in a panel, each with its fix.

Finding them reads the whole file, so a panel draws the last answer and asks a timer for the next.
"""

import time

import bpy
from bpy.props import StringProperty
from bpy.types import Context, UILayout

from ...scene import InputError
from .. import sync
from . import widgets
from .base import Done, Operator, is_editable, redraw

_SHORTEST_WAIT = 0.25
# The wait is this many times what the last answer cost, so a large file is never slowed.
_PATIENCE = 20

# By scene: the key, message and remedy of each. A fix holds pointers that undo would spoil.
_found: dict[int, list[tuple[str, str, str]]] = {}
_wait = _SHORTEST_WAIT


def draw(layout: UILayout, context: Context) -> None:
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
    _wait = max(_SHORTEST_WAIT, _PATIENCE * (time.perf_counter() - began))
    if found != _found:
        _found = found
        redraw(manager)
    return None


def forget() -> None:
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
        return cls.allowed(is_editable(context.scene), "The scene is linked")

    def run(self, context: Context) -> Done:
        from ..render import notices

        for each in notices.of(context.scene):
            if each.key == self.notice and each.fix:
                each.fix()
                _found.pop(context.scene.session_uid, None)
                redraw(context.window_manager)
                return Done(f"Done: {each.remedy}")
        raise InputError("there is nothing left to fix")
