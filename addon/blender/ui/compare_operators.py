# mypy: disable-error-code="valid-type"
"""Compare from a button: a child Blender renders while this one stays usable."""

import bpy
from bpy.props import BoolProperty, StringProperty
from bpy.types import Context, WindowManager

from ...scene import InputError
from ..data import settings
from . import base, state
from .base import Done, Operator
from .comparison import current, in_panel_words
from .job_operator import JobOperator, open_page


class CLASSIC_SHADING_OT_compare(JobOperator):
    """Render this frame in each engine, and check every pixel against the lighting equation"""

    bl_idname = "classic_shading.compare"
    bl_label = "Compare with Reference"
    job, noun = current, "comparison"

    leave_out: BoolProperty(
        name="Leave Out",
        description="Leave out the materials that the last comparison could not judge",
        options={"SKIP_SAVE"},
    )

    @classmethod
    def poll(cls, context: Context) -> bool:
        return cls.meets(
            (not current.running, "A comparison is running"),
            (
                settings.is_ours(context.scene),
                "Add a classic material or light first. The scene has nothing classic yet",
            ),
            (context.scene.camera, "Needs a scene camera"),
            (state.get(context, "engines"), "Choose an engine"),
        )

    def start(self, context: Context) -> None:
        engines = [key for key, *_ in state.ENGINES if key in state.get(context, "engines")]
        leave_out = current.unjudged if self.leave_out else ()
        current.start(context.scene, engines, state.get(context, "percentage"), leave_out)

    def announce(self) -> None:
        summary = "The pictures match the reference" if current.report.passed else "No match"
        base.report(self, summary, [in_panel_words(str(each)) for each in current.report.failures])

    def opens_page(self, context: Context) -> bool:
        return bool(state.get(context, "open_report"))


def forget() -> None:
    current.forget()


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


class _NeedsReport(Operator):
    bl_options = set()

    @classmethod
    def poll(cls, context: Context) -> bool:
        return cls.allowed(current.report and current.report.html.is_file(), "Compare first")


class CLASSIC_SHADING_OT_open_report(_NeedsReport):
    """Open the last comparison's report in the web browser"""

    bl_idname = "classic_shading.open_report"
    bl_label = "Open Report"

    def run(self, context: Context) -> Done:
        open_page(current.report.html)
        return Done("Opened the report in the web browser")


class CLASSIC_SHADING_OT_view_picture(_NeedsReport):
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
    """Return an image editor that shows a comparison's picture, or open one in a new window."""
    for area in (area for window in manager.windows for area in window.screen.areas):
        image = area.spaces.active.image if area.type == "IMAGE_EDITOR" else None
        if image and image.filepath.startswith(bpy.app.tempdir):
            return area.spaces.active
    bpy.ops.wm.window_new()
    area = manager.windows[-1].screen.areas[0]
    area.type = "IMAGE_EDITOR"
    return area.spaces.active
