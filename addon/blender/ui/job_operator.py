"""Running a job in a child Blender from a button, while this Blender stays usable."""

from __future__ import annotations

import time
from pathlib import Path
from typing import TYPE_CHECKING, Any

import bpy
from bpy.types import Context, Event, UILayout, WindowManager

from ...scene import InputError
from .base import Status, sentence

if TYPE_CHECKING:
    from ...api import Job, Progress

_SECONDS_BETWEEN_POLLS = 0.2


class BackgroundJob:
    """The job of one kind that is running or ran last, with its progress and its report.

    Each subclass gives the type of `report`. Keep this class out of Generic and ClassVar: `typing`
    would keep it alive, and bpy with it, and the bpy 4.5 module would hang as Python exits.
    """

    report: Any

    def __init__(self) -> None:
        self.progress: Progress[Any] | None = None
        self.report = None
        self._job: Job[Any] | None = None
        self._folder: Path | None = None
        # The timer that drives the modal operator, with its window manager.
        self.timer: tuple[WindowManager, bpy.types.Timer] | None = None

    @property
    def running(self) -> bool:
        return self._job is not None

    def advance(self) -> None:
        """Poll the job, without waiting. If its input is bad, stop it and raise InputError."""
        assert self._job is not None
        try:
            self.progress = self._job.poll()
        except InputError as error:
            message = self.without_folder(str(error))
            self.forget()
            raise InputError(message) from None
        if self.progress.result is not None:
            self.report, self._job = self.progress.result, None

    def without_folder(self, text: str) -> str:
        """Take the temporary folder, which means nothing to the user, out of a message."""
        return text.replace(f"{self._folder}/", "").replace(f"{self._folder}\\", "")

    def forget(self) -> None:
        """Stop the child if it runs, and remove the temporary files."""
        if self._job:
            self._job.cancel()
        if self._folder:
            import shutil

            shutil.rmtree(self._folder, ignore_errors=True)
        self.progress = self.report = self._job = self._folder = None

    def remove_timer(self) -> None:
        if self.timer:
            (manager, timer), self.timer = self.timer, None
            manager.event_timer_remove(timer)

    def draw_progress(self, layout: UILayout, cancel_operator: str) -> None:
        now, row = self.progress, layout.row(align=True)
        text = sentence(now.text.rpartition(": ")[2]) if now else "Starting"
        row.progress(factor=now.fraction if now else 0, text=text)
        row.operator(cancel_operator, text="", icon="PANEL_CLOSE")

    def _new_folder(self) -> Path:
        """Forget the last job, and make a temporary folder for the next."""
        import tempfile

        self.forget()
        # Blender clears its own temporary folder when it quits.
        self._folder = Path(tempfile.mkdtemp(prefix="classic-shading-", dir=bpy.app.tempdir))
        return self._folder

    def _copy_of_file(self) -> Path:
        """Save a copy of the open file in a new folder, so the user's own need not be saved."""
        copy = self._new_folder() / (Path(bpy.data.filepath).name or "untitled.blend")
        try:
            bpy.ops.wm.save_as_mainfile(filepath=str(copy), copy=True, compress=False)
        except RuntimeError as error:
            raise InputError(f"a copy of the file cannot be saved: {error}") from None
        return copy


class JobOperator(bpy.types.Operator):
    """Starts a job and follows it: modally from a button, and by waiting from a script."""

    job: BackgroundJob
    # What the messages call the job, such as "comparison".
    noun: str

    def start(self, context: Context) -> None:
        """Start `job`. An InputError becomes an error report."""
        raise NotImplementedError

    def announce(self) -> None:
        """Report the outcome of the finished job."""
        raise NotImplementedError

    def opens_page(self, context: Context) -> bool:
        """Whether the report opens in the web browser when a button's job is done."""
        return False

    @classmethod
    def meets(cls, *needs: tuple[object, str]) -> bool:
        """For `poll`: whether each condition holds. The first that does not gives the tooltip."""
        unmet = [reason for condition, reason in needs if not condition]
        if unmet:
            cls.poll_message_set(unmet[0])
        return not unmet

    def invoke(self, context: Context, event: Event) -> Status:
        return self.run_modally(context)

    def run_modally(self, context: Context) -> Status:
        if not self._started(context):
            return {"CANCELLED"}
        manager = context.window_manager
        timer = manager.event_timer_add(_SECONDS_BETWEEN_POLLS, window=context.window)
        self.job.timer = manager, timer
        manager.modal_handler_add(self)
        return {"RUNNING_MODAL"}

    def execute(self, context: Context) -> Status:
        """Run the job to its end, since a script has no event loop."""
        if not self._started(context):
            return {"CANCELLED"}
        while not (ended := self._advance()):
            time.sleep(_SECONDS_BETWEEN_POLLS)
        return ended

    def modal(self, context: Context, event: Event) -> Status:
        escaped = event.type == "ESC" and event.value == "PRESS"
        if escaped or not self.job.running:
            self.cancel(context)
            self.report({"INFO"}, f"The {self.noun} was cancelled")
            return {"CANCELLED"} if escaped else {"CANCELLED", "PASS_THROUGH"}
        if event.type != "TIMER":
            return {"PASS_THROUGH"}
        before = self.job.progress
        ended = self._advance()
        if ended or self.job.progress != before:
            _redraw(context.window_manager)
        if not ended:
            return {"PASS_THROUGH"}
        self.job.remove_timer()
        if self.job.report and self.opens_page(context):
            open_page(self.job.report.html)
        return ended

    def cancel(self, context: Context) -> None:
        """Stop the job. Blender calls this too, when a file is opened or the window is closed."""
        self.job.remove_timer()
        self.job.forget()
        _redraw(context.window_manager)

    @classmethod
    def unregister(cls) -> None:
        """Stop the job as the add-on is disabled."""
        cls.job.remove_timer()
        cls.job.forget()

    def _started(self, context: Context) -> bool:
        try:
            self.start(context)
        except InputError as error:
            self.report({"ERROR"}, sentence(str(error)))
        return self.job.running

    def _advance(self) -> Status | None:
        """Poll the job, and return the operator's result once there is one."""
        try:
            self.job.advance()
        except InputError as error:
            self.report({"ERROR"}, sentence(str(error)))
            return {"CANCELLED"}
        if self.job.report is None:
            return None
        self.announce()
        return {"FINISHED"}


def open_page(page: Path) -> None:
    bpy.ops.wm.url_open(url=page.as_uri())


def _redraw(manager: WindowManager) -> None:
    """Redraw the editors that may show a job's progress."""
    for area in (area for window in manager.windows for area in window.screen.areas):
        if area.type in ("VIEW_3D", "PREFERENCES"):
            area.tag_redraw()
