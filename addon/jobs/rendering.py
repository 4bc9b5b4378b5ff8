"""The `render` command: one picture for each frame."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from ..compare import png
from ..compare.figures import left_out
from ..compare.verdict import levels
from ..scene.camera import MAX_SIDE
from ..scene.errors import InputError, shown
from ..scene.picture import to_linear
from ..scene.transforms import Floats
from .step import Finding, Step
from .task import Task, Written

if TYPE_CHECKING:
    from .bench import Bench


@dataclass(frozen=True, kw_only=True)
class Rendering(Task[Written]):
    engine: str
    samples: int
    frames: tuple[int | None, ...]
    passes: bool = False
    scale: int = 1

    def steps(self) -> list[Step]:
        return [Step(name, frame, self.engine) for name in self.sources for frame in self.frames]

    def check(self, bench: Bench) -> None:
        steps = self.steps()
        bench.require([self.engine])
        source = bench.open(steps[0])
        # Some faults, such as one light too many, show only when the scene is read back.
        source.scene() if self.engine == "reference" else source.describe()
        if max(source.size) * self.scale > MAX_SIDE:
            raise InputError(
                f"scale is {self.scale}, which makes a side of {max(source.size) * self.scale} "
                f"pixels; the limit is {MAX_SIDE}"
            )
        bench.check_outputs(map(self._file, steps))

    def perform(self, step: Step, bench: Bench) -> Finding:
        source = bench.open(step)
        if self.passes:
            bench.write_passes(step, self.samples, self._file(step))
            return {"warnings": [*source.warnings]}
        warnings = []
        if self.engine == "reference":
            picture, scene = bench.render_reference(step, self.samples), source.scene()
            color = picture.color
            for each in left_out(scene, picture, ~picture.known):
                what = "the background" if each.material is None else shown(each.material)
                warnings.append(f"{what} is not drawn as Blender would draw it: {each.reason}")
        else:
            color, scene = bench.render(step, self.samples), source.describe()
        color = color.repeat(self.scale, axis=0).repeat(self.scale, axis=1)
        write_picture(bench, self._file(step), color, scene.color_space)
        return {"warnings": [*source.warnings, *warnings]}

    def record(self, step: Step) -> tuple[Path, str] | None:
        settings = f"{self.samples} samples" + ", passes" * self.passes
        settings += f", scale {self.scale}" * (self.scale > 1)
        return None if step.frame is None else (self._file(step), settings)

    def finish(self, findings: Sequence[Finding], blender: str) -> Written:
        warnings = dict.fromkeys(line for each in findings for line in each["warnings"])
        resumed = sum("resumed" in each for each in findings)
        return Written(tuple(map(self._file, self.steps())), tuple(warnings), resumed)

    def _file(self, step: Step) -> Path:
        """Return the step's file. As in Blender, the frame's number replaces the last run of #."""
        if step.frame is None:
            return self.out
        pattern = self.out.stem if "#" in self.out.stem else f"{self.out.stem}_####"
        numbered = re.sub(r"#+(?=[^#]*$)", lambda run: f"{step.frame:0{len(run[0])}d}", pattern)
        return self.out.with_stem(numbered)


def write_picture(bench: Bench, target: Path, color: Floats, color_space: str) -> None:
    """Write a picture: the screen's bytes to a PNG, or scene-linear light to an EXR."""
    if target.suffix.lower() == ".exr":
        bench.write_exr(
            bench.output(target), color if color_space == "linear" else to_linear(color)
        )
    else:
        bench.output(target).write_bytes(png.encode(levels(color, color_space)))
