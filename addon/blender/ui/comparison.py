"""The comparison that the interface is running or last ran. There is one at a time."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING

import bpy

from ...scene.camera import MAX_SIDE, MIN_SIDE
from .job_operator import BackgroundJob

if TYPE_CHECKING:
    from ...api import Report


class Comparison(BackgroundJob):
    """Compares a copy of the open file, so the user can go on working meanwhile."""

    report: Report | None

    def __init__(self) -> None:
        super().__init__()
        self._left_out: set[str] = set()

    @property
    def unjudged(self) -> set[str]:
        """The materials to leave out, if the last comparison failed for not judging them."""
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
        from ... import api

        self._left_out = set(leave_out)
        width, height = (
            min(max(side * percentage // 100, MIN_SIDE), MAX_SIDE)
            for side in (scene.render.resolution_x, scene.render.resolution_y)
        )
        copy = self._copy_of_file()
        self._job = api.start_compare(
            copy,
            copy.with_name("report"),
            engines=engines,
            size=(width, height),
            leave_out=self._left_out,
        )


current = Comparison()


def in_panel_words(text: str) -> str:
    """Reword a message that names a command-line option, for a user who has the panel's button."""
    return text.replace("name it with --leave-out", "leave it out").replace(
        "name their materials with --leave-out", "leave their materials out"
    )
