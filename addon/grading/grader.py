"""Grading pictures of one scene."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..compare import error_map
from ..compare.coverage import cover, shortfall
from ..compare.verdict import not_finite
from ..scene import InputError, Object, Scene, Size
from ..scene.transforms import Floats
from .diagnosis import Diagnosis, Explanation
from .drawing import RIGHT, ways_to_draw
from .standard import Standard

UNEXPLAINED = "None of the known mistakes explains it."


class Outcome(NamedTuple):
    """`message` says why the picture is wrong, and is empty if it is right."""

    message: str
    wrong_pixels: int
    worst: float
    error_map: Floats
    explanation: Explanation | None


class Grader:
    """Grades any number of pictures, and draws what it needs for that only once.

    Raises InputError for a scene that no picture could be graded by. `described` is as in
    `true_shapes.refined`.
    """

    def __init__(self, scene: Scene, size: Size, described: Sequence[Object] = ()) -> None:
        self._ways = ways_to_draw(scene, size, described)
        self.standard = standard = Standard([x.renderer for x in self._ways if x.suits(RIGHT)])
        reference = standard.reference
        problem = not_finite(reference.color[reference.known], "the reference")
        problem = problem or shortfall(scene, cover(scene, reference, reference.known, ()))
        if not (standard.judged & (reference.material >= 0)).any():
            problem = problem or "no classic material is in view"
        elif np.ptp(standard.centres[0][standard.judged], axis=0).max() <= 1:
            problem = problem or "its picture is blank"
        if problem:
            raise InputError(f"nothing can be graded by this scene: {problem.split('; ')[0]}")

    @cached_property
    def _diagnosis(self) -> Diagnosis:
        return Diagnosis(self._ways, self.standard)

    def grade(self, picture: Floats, tolerance: float) -> Outcome:
        """Grade (height, width, 3) levels, top row first."""
        error, wrong, lacks_a_line = self.standard.judge(picture, tolerance)
        count, worst, explanation = int(wrong.sum()), float(error.max()), None
        if not count:
            message = ""
        elif lacks_a_line:
            message = "A thin line is missing, such as a wire or an outline."
        elif np.abs(picture - picture[0, 0]).max() <= 1:
            message = "The picture is blank: it is all one colour."
        elif explanation := self._diagnosis.explain(picture, tolerance):
            message = explanation.text
        else:
            pixels = "1 pixel is" if count == 1 else f"{count} pixels are"
            message = f"{pixels} wrong, by up to {worst:.0f} levels. {UNEXPLAINED}"
        drawn = error_map.draw_errors(error, wrong, self.standard.judged)
        return Outcome(message, count, worst, drawn, explanation)
