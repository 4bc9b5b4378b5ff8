"""The comparison that the interface is running or last ran. There is one at a time."""

from __future__ import annotations

from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING

import bpy

from ...scene import InputError
from ...scene.camera import MAX_SIDE, MIN_SIDE

if TYPE_CHECKING:
    from ...api import Job, Progress, Report


class Comparison:
    """Compares a copy of the open file, so the user's need not be saved and can be worked on."""

    def __init__(self) -> None:
        self.progress: Progress[Report] | None = None
        self.report: Report | None = None
        self._job: Job[Report] | None = None
        self._folder: Path | None = None
        self._left_out: set[str] = set()

    @property
    def running(self) -> bool:
        return self._job is not None

    @property
    def unjudged(self) -> set[str]:
        """What to leave out, if the last comparison failed for materials it could not judge."""
        names: set[str] = set()
        for each in self.report.failures if self.report else ():
            if "--leave-out" in each.message:
                others = (x.material for x in each.left_out if x.material)
                names.update(each.unreadable or [*each.approximations, *others])
        return names and names | self._left_out

    def start(
        self,
        scene: bpy.types.Scene,
        engines: Iterable[str],
        percentage: int,
        leave_out: Iterable[str] = (),
    ) -> None:
        import tempfile

        from ... import api

        self.forget()
        self._left_out = set(leave_out)
        width, height = (
            min(max(side * percentage // 100, MIN_SIDE), MAX_SIDE)
            for side in (scene.render.resolution_x, scene.render.resolution_y)
        )
        # Blender clears its own temporary folder when it quits.
        self._folder = Path(tempfile.mkdtemp(prefix="classic-shading-", dir=bpy.app.tempdir))
        copy = self._folder / (Path(bpy.data.filepath).name or "untitled.blend")
        try:
            bpy.ops.wm.save_as_mainfile(filepath=str(copy), copy=True, compress=False)
        except RuntimeError as error:
            raise InputError(f"a copy of the file cannot be saved: {error}") from None
        self._job = api.start_compare(
            copy,
            self._folder / "report",
            engines=engines,
            size=(width, height),
            leave_out=self._left_out,
        )

    def advance(self) -> None:
        """Never waits. Raises InputError, and stops, if the file cannot be compared."""
        assert self._job is not None
        try:
            self.progress = self._job.poll()
        except InputError as error:
            message = str(error).replace(f"{self._folder}/", "")
            self.forget()
            raise InputError(message) from None
        if self.progress.result is not None:
            self.report, self._job = self.progress.result, None

    def forget(self) -> None:
        """Stop the child if it runs, and remove the files."""
        if self._job:
            self._job.cancel()
        if self._folder:
            import shutil

            shutil.rmtree(self._folder, ignore_errors=True)
        self.progress = self.report = self._job = self._folder = None


current = Comparison()


def in_panel_words(text: str) -> str:
    return text.replace("name it with --leave-out", "leave it out").replace(
        "name their materials with --leave-out", "leave their materials out"
    )
