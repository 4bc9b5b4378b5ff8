"""The `convert` command. It starts a child Blender only for what no other can read."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

from .. import formats
from ..scene import Scene
from .files import check_not_input
from .inputs import files_named
from .step import Finding, Step
from .task import OneFile, Written

if TYPE_CHECKING:
    from .bench import Bench


def convert_here(given: Path | Scene, out: Path) -> Written:
    scene = given if isinstance(given, Scene) else formats.read(given)
    check_not_input(out, files_named(given, scene))
    return Written((out,), (*scene.warnings, *formats.write(scene, out)))


class Conversion(OneFile):
    def perform(self, step: Step, bench: Bench) -> Finding:
        source = bench.open(step)
        # Straight to its place, since it names its textures by paths relative to itself.
        scene = source.exported(geometry=self.out.suffix.lower() != ".mtl")
        lost = formats.write(scene, self.out)
        return {"warnings": list(dict.fromkeys([*source.warnings, *scene.warnings, *lost]))}
