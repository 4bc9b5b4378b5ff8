# mypy: disable-error-code="valid-type"
"""Grade Pictures: judging another renderer's pictures of the open scene, from the Compare panel."""

import itertools
from pathlib import Path
from typing import TYPE_CHECKING

import bpy
from bpy.props import BoolProperty, CollectionProperty, FloatProperty, StringProperty
from bpy.types import Context, Event, UILayout

from ...scene import InputError
from ..data import settings
from . import base, state, widgets
from .base import Done, Operator, Status
from .job_operator import BackgroundJob, JobOperator, open_page

if TYPE_CHECKING:
    from ...api import Grades

_MOST_FAILURES_SHOWN = 3


class Grading(BackgroundJob):
    report: "Grades | None"

    def start(self, pictures: list[Path], folder: Path, tolerance: float) -> None:
        """Grade the pictures by a copy of the open file. The results go to a subfolder of `folder`.

        It is always a new one, since the user may have added marks to an earlier grades.csv.
        """
        from ... import api

        names = itertools.chain(["grades"], (f"grades ({n})" for n in itertools.count(2)))
        out = next(folder / name for name in names if not (folder / name).exists())
        self._job = api.start_grade(self._copy_of_file(), pictures, out, tolerance=tolerance)


current = Grading()


class CLASSIC_SHADING_OT_grade(JobOperator):
    """Check another renderer's pictures of this scene, and name the mistake in each wrong one"""

    bl_idname = "classic_shading.grade"
    bl_label = "Grade Pictures"
    job, noun = current, "grading"

    directory: StringProperty(subtype="DIR_PATH", options={"HIDDEN"})
    files: CollectionProperty(
        type=bpy.types.OperatorFileListElement, options={"HIDDEN", "SKIP_SAVE"}
    )
    filter_glob: StringProperty(default="*.png;*.ppm;*.bmp;*.tga", options={"HIDDEN"})
    tolerance: FloatProperty(
        name="Tolerance",
        description="How far a pixel's color may be from the right one and still pass, on a "
        "scale of 0 to 255",
        default=1,
        min=0,
        max=254,
        soft_max=16,
    )
    # The file browser calls `execute` as a script does, but the user should not have to wait.
    from_browser: BoolProperty(options={"HIDDEN", "SKIP_SAVE"})

    @classmethod
    def poll(cls, context: Context) -> bool:
        return cls.meets(
            (not current.running, "Pictures are being graded"),
            (
                settings.is_ours(context.scene),
                "Add a classic material or light first. The scene has nothing classic yet",
            ),
            (context.scene.camera, "Needs a scene camera"),
        )

    def invoke(self, context: Context, event: Event) -> Status:
        self.from_browser = True
        context.window_manager.fileselect_add(self)
        return {"RUNNING_MODAL"}

    def execute(self, context: Context) -> Status:
        return self.run_modally(context) if self.from_browser else super().execute(context)

    def start(self, context: Context) -> None:
        if not self.directory:
            raise InputError("choose the pictures to grade, or their folder")
        folder = Path(bpy.path.abspath(self.directory))
        chosen = [folder / each.name for each in self.files if each.name]
        current.start(chosen or [folder], folder, self.tolerance)

    def announce(self) -> None:
        grades = current.report
        warnings = [current.without_folder(each) for each in grades.warnings]
        base.report(self, f"{grades.summary}; the grades are in {grades.folder}", warnings)

    def opens_page(self, context: Context) -> bool:
        return bool(state.get(context, "open_report"))


class CLASSIC_SHADING_OT_cancel_grade(Operator):
    """Stop grading"""

    bl_idname = "classic_shading.cancel_grade"
    bl_label = "Cancel Grading"
    bl_options = set()

    @classmethod
    def poll(cls, context: Context) -> bool:
        return cls.allowed(current.running, "No pictures are being graded")

    def run(self, context: Context) -> Done:
        current.forget()
        return Done("The grading was cancelled")


class CLASSIC_SHADING_OT_open_grades(Operator):
    """Open the page of the last grades in the web browser"""

    bl_idname = "classic_shading.open_grades"
    bl_label = "Open Grades"
    bl_options = set()

    @classmethod
    def poll(cls, context: Context) -> bool:
        return cls.allowed(current.report and current.report.html.is_file(), "Grade pictures first")

    def run(self, context: Context) -> Done:
        open_page(current.report.html)
        return Done("Opened the grades in the web browser")


def draw(layout: UILayout, context: Context) -> None:
    """Draw the button or the progress bar, and the last grades."""
    if current.running:
        current.draw_progress(layout, "classic_shading.cancel_grade")
        return
    layout.operator("classic_shading.grade", text="Grade Pictures...", icon="FILE_IMAGE")
    if grades := current.report:
        box = layout.box()
        box.label(text=grades.summary, icon="CHECKMARK" if grades.passed else "CANCEL")
        for each in grades.failures[:_MOST_FAILURES_SHOWN]:
            widgets.paragraph(box, context, f"{each.picture}: {each.message}")
        box.operator("classic_shading.open_grades", icon="URL")
