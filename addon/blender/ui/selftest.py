"""The add-on's preferences, which hold the self-test of this machine's GPU."""

from typing import TYPE_CHECKING

import bpy
from bpy.types import Context

from . import base, widgets
from .base import Done, Operator
from .job_operator import BackgroundJob, JobOperator, open_page

if TYPE_CHECKING:
    from ...api import SelfTestReport

_ABOUT = (
    "The self-test renders a dozen small scenes in Cycles and EEVEE, on the devices that these "
    "preferences choose, and checks every pixel. It may take a few minutes. "
    "Nothing is sent anywhere."
)


class SelfTest(BackgroundJob):
    report: "SelfTestReport | None"

    def start(self, engines: str | None = None, scenes: str | None = None) -> None:
        from ... import api

        self._job = api.start_selftest(self._new_folder(), engines=engines, scenes=scenes)


current = SelfTest()


class CLASSIC_SHADING_preferences(bpy.types.AddonPreferences):
    # Blender knows an add-on by the name of its top package.
    bl_idname = __name__.removesuffix(".blender.ui.selftest")

    def draw(self, context: Context) -> None:
        layout = self.layout
        widgets.paragraph(layout, context, _ABOUT)
        if current.running:
            current.draw_progress(layout, "classic_shading.cancel_selftest")
        else:
            layout.operator("classic_shading.selftest", icon="PLAY")
        if report := current.report:
            box = layout.box()
            box.alert = not report.passed
            for line in report.summary.splitlines():
                widgets.paragraph(box, context, line)
            row = layout.row()
            row.operator("classic_shading.copy_selftest", icon="COPYDOWN")
            row.operator("classic_shading.open_selftest", icon="URL")


class CLASSIC_SHADING_OT_selftest(JobOperator):
    """Check that this machine's GPU and driver draw classic materials exactly"""

    bl_idname = "classic_shading.selftest"
    bl_label = "Run Self-Test"
    job, noun = current, "self-test"

    @classmethod
    def poll(cls, context: Context) -> bool:
        return cls.meets((not current.running, "The self-test is running"))

    def start(self, context: Context) -> None:
        current.start()

    def announce(self) -> None:
        outcome = "passed" if current.report.passed else "failed"
        base.report(self, f"The self-test {outcome}", [str(x) for x in current.report.failures])


class CLASSIC_SHADING_OT_cancel_selftest(Operator):
    """Stop the self-test"""

    bl_idname = "classic_shading.cancel_selftest"
    bl_label = "Cancel Self-Test"
    bl_options = set()

    @classmethod
    def poll(cls, context: Context) -> bool:
        return cls.allowed(current.running, "The self-test is not running")

    def run(self, context: Context) -> Done:
        current.forget()
        return Done("The self-test was cancelled")


class _NeedsResult(Operator):
    bl_options = set()

    @classmethod
    def poll(cls, context: Context) -> bool:
        return cls.allowed(current.report, "Run the self-test first")


class CLASSIC_SHADING_OT_copy_selftest(_NeedsResult):
    """Copy the self-test's result, with the names of the GPU, the driver and Blender"""

    bl_idname = "classic_shading.copy_selftest"
    bl_label = "Copy for a Bug Report"

    def run(self, context: Context) -> Done:
        context.window_manager.clipboard = current.report.summary
        return Done("Copied the self-test's result")


class CLASSIC_SHADING_OT_open_selftest(_NeedsResult):
    """Open the self-test's pictures in the web browser"""

    bl_idname = "classic_shading.open_selftest"
    bl_label = "Open Report"

    def run(self, context: Context) -> Done:
        open_page(current.report.html)
        return Done("Opened the report in the web browser")
