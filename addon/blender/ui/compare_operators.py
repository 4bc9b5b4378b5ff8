# mypy: disable-error-code="valid-type"
"""Compare from a button: a child Blender renders while this one stays usable."""

import time

import bpy
from bpy.props import BoolProperty, StringProperty
from bpy.types import Context, Event, WindowManager

from ...scene import InputError
from ..data import settings
from . import base, state
from .base import Done, Operator, Status, redraw, sentence
from .comparison import current, in_panel_words

_TICK = 0.2


class CLASSIC_SHADING_OT_compare(bpy.types.Operator):
    """Render this frame in each engine and check every pixel against the reference"""

    bl_idname = "classic_shading.compare"
    bl_label = "Compare with Reference"

    leave_out: BoolProperty(
        name="Leave Out",
        description="Leave out the materials that the last comparison could not judge",
        options={"SKIP_SAVE"},
    )

    # The timer and its window manager, while this is modal.
    ticking: tuple[WindowManager, bpy.types.Timer] | None = None

    @classmethod
    def poll(cls, context: Context) -> bool:
        needs = (
            (not current.running, "A comparison is running"),
            (settings.is_ours(context.scene), "The scene has nothing classic yet"),
            (context.scene.camera, "Needs a scene camera"),
            (state.get(context, "engines"), "Choose an engine"),
        )
        for fit, otherwise in needs:
            if not fit:
                cls.poll_message_set(otherwise)
                return False
        return True

    def invoke(self, context: Context, event: Event) -> Status:
        if not self._start(context):
            return {"CANCELLED"}
        manager = context.window_manager
        type(self).ticking = manager, manager.event_timer_add(_TICK, window=context.window)
        manager.modal_handler_add(self)
        return {"RUNNING_MODAL"}

    def execute(self, context: Context) -> Status:
        """For a script, which has no event loop, this waits."""
        if not self._start(context):
            return {"CANCELLED"}
        while not (ended := self._advance()):
            time.sleep(_TICK)
        return ended

    def modal(self, context: Context, event: Event) -> Status:
        escaped = event.type == "ESC" and event.value == "PRESS"
        if escaped or not current.running:
            self.cancel(context)
            self.report({"INFO"}, "The comparison was cancelled")
            return {"CANCELLED"} if escaped else {"CANCELLED", "PASS_THROUGH"}
        if event.type != "TIMER":
            return {"PASS_THROUGH"}
        before = current.progress
        ended = self._advance()
        if ended or current.progress != before:
            redraw(context.window_manager)
        if not ended:
            return {"PASS_THROUGH"}
        _stop_ticking()
        if current.report and state.get(context, "open_report"):
            _open_report()
        return ended

    def cancel(self, context: Context) -> None:
        """Blender calls this too, when another file is opened or the window is closed."""
        forget()
        redraw(context.window_manager)

    def _start(self, context: Context) -> bool:
        engines = [key for key, *_ in state.ENGINES if key in state.get(context, "engines")]
        leave_out = current.unjudged if self.leave_out else ()
        try:
            current.start(context.scene, engines, state.get(context, "percentage"), leave_out)
        except InputError as error:
            self.report({"ERROR"}, sentence(str(error)))
        return current.running

    def _advance(self) -> set[str] | None:
        """The operator's result, once there is one."""
        try:
            current.advance()
        except InputError as error:
            self.report({"ERROR"}, sentence(str(error)))
            return {"CANCELLED"}
        if current.report is None:
            return None
        summary = "The pictures match the reference" if current.report.passed else "No match"
        base.report(self, summary, [in_panel_words(str(each)) for each in current.report.failures])
        return {"FINISHED"}


def _stop_ticking() -> None:
    if CLASSIC_SHADING_OT_compare.ticking:
        manager, timer = CLASSIC_SHADING_OT_compare.ticking
        CLASSIC_SHADING_OT_compare.ticking = None
        manager.event_timer_remove(timer)


def forget() -> None:
    _stop_ticking()
    current.forget()


def _open_report() -> None:
    assert current.report is not None
    bpy.ops.wm.url_open(url=current.report.html.as_uri())


class CLASSIC_SHADING_OT_cancel_compare(Operator):
    """Stop the comparison"""

    bl_idname = "classic_shading.cancel_compare"
    bl_label = "Cancel Comparison"
    bl_options = set()

    @classmethod
    def poll(cls, context: Context) -> bool:
        return cls.allowed(current.running, "No comparison is running")

    def run(self, context: Context) -> Done:
        current.forget()
        return Done("The comparison was cancelled")


class _OfReport(Operator):
    bl_options = set()

    @classmethod
    def poll(cls, context: Context) -> bool:
        return cls.allowed(current.report and current.report.html.is_file(), "Compare first")


class CLASSIC_SHADING_OT_open_report(_OfReport):
    """Open the last comparison's report in the web browser"""

    bl_idname = "classic_shading.open_report"
    bl_label = "Open Report"

    def run(self, context: Context) -> Done:
        _open_report()
        return Done("Opened the report in the web browser")


class CLASSIC_SHADING_OT_view_picture(_OfReport):
    """Show this picture at full size, in an image editor"""

    bl_idname = "classic_shading.view_picture"
    bl_label = "View Picture"
    bl_options = {"INTERNAL"}

    file: StringProperty(options={"HIDDEN"})

    def run(self, context: Context) -> Done:
        assert current.report is not None
        path = current.report.folder / self.file
        if not path.is_file():
            raise InputError(f"the report has no picture {self.file}")
        editor = _image_editor(context.window_manager)
        editor.image = bpy.data.images.load(str(path), check_existing=True)
        return Done(f"Showing {path.name}")


def _image_editor(manager: WindowManager) -> bpy.types.Space:
    """One that already shows a comparison's picture, or else a new window's."""
    for area in (area for window in manager.windows for area in window.screen.areas):
        image = area.spaces.active.image if area.type == "IMAGE_EDITOR" else None
        if image and image.filepath.startswith(bpy.app.tempdir):
            return area.spaces.active
    bpy.ops.wm.window_new()
    area = manager.windows[-1].screen.areas[0]
    area.type = "IMAGE_EDITOR"
    return area.spaces.active
