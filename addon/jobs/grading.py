"""The `grade` command: pictures from another renderer, judged by one scene."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from ..compare import png
from ..compare.figures import left_out
from ..compare.results import Status
from ..grading import page, pictures
from ..grading.results import REFERENCE_PICTURE, Grade, Grades
from ..scene import InputError
from ..scene.errors import shown
from .files import check_not_input, publish_text
from .step import Finding, Step
from .task import Task

if TYPE_CHECKING:
    from .bench import Bench

_ROLES = ("picture", "error", "mistake")


@dataclass(frozen=True, kw_only=True)
class Grading(Task[Grades]):
    # The files to grade, by the names that the results give them.
    pictures: Mapping[str, Path]
    tolerance: float

    def steps(self) -> list[Step]:
        (scene,) = self.sources
        return [Step(scene, picture=name) for name in self.pictures]

    def check(self, bench: Bench) -> None:
        first = self.steps()[0]
        if missing := bench.open(first).check_files():
            raise InputError(f"{self.sources[first.scene]}: {missing[0].message}")
        bench.grader(first)
        outputs = [*self.outdated(), self.out / REFERENCE_PICTURE]
        outputs += [self._image(name, role) for name in self.pictures for role in _ROLES]
        bench.check_outputs(outputs)
        # By name first, as asking the file system about every pair would be slow for a large class.
        inputs = {each.resolve() for each in self.pictures.values()}
        for output in (each for each in outputs if each.resolve() in inputs):
            check_not_input(output, [output])

    def perform(self, step: Step, bench: Bench) -> Finding:
        source, grader = bench.open(step), bench.grader(step)
        bench.say("grading")
        try:
            picture = pictures.read(self.pictures[step.picture], source.size, bench.read_pixels)
        except InputError as error:
            return asdict(_unreadable(step, str(error)))
        outcome, reference = grader.grade(picture, self.tolerance), grader.standard.reference
        drawn = {"picture": picture}
        if outcome.message:
            drawn["error"] = outcome.error_map
        if outcome.explanation:
            drawn["mistake"] = outcome.explanation.picture
        for role, levels in drawn.items():
            bench.output(self._image(step.picture, role)).write_bytes(png.encode(levels))
        if not bench.has_written(self.out / REFERENCE_PICTURE):
            right = png.encode(grader.standard.centres[-1])
            bench.output(self.out / REFERENCE_PICTURE).write_bytes(right)
        skipped = [
            f"{shown(x.material) if x.material else 'the background'} is not graded: {x.reason}"
            for x in left_out(source.scene(), reference, ~reference.known)
        ]
        grade = Grade(
            step.picture,
            "failed" if outcome.message else "passed",
            outcome.message,
            list(outcome.explanation.keys if outcome.explanation else ()),
            outcome.wrong_pixels,
            round(outcome.worst, 1),
            {role: self._image(step.picture, role).name for role in drawn},
            [*source.warnings, *skipped],
        )
        return asdict(grade)

    def outdated(self) -> list[Path]:
        return [self.out / "grades.html", self.out / "grades.csv"]

    def lost(self, step: Step, status: Status, reason: str, log: str) -> Finding:
        return asdict(_unreadable(step, reason))

    def finish(self, findings: Sequence[Finding], blender: str) -> Grades:
        (scene,) = self.sources
        grades = Grades(self.out, tuple(Grade(**each) for each in findings), scene, self.tolerance)
        publish_text(page.of(grades), grades.html)
        publish_text(grades.to_csv(), grades.csv)
        return grades

    def _image(self, name: str, role: str) -> Path:
        """Return where one of a picture's images goes. A number is safe where a name may not be."""
        return self.out / f"grades.{list(self.pictures).index(name) + 1:03}.{role}.png"


def _unreadable(step: Step, reason: str) -> Grade:
    return Grade(step.picture, "unreadable", f"{reason[0].upper()}{reason[1:]}.")
