"""The `convert` command. Only a .blend needs a child Blender to be read."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

from .. import formats
from ..scene import Scene
from .files import check_not_input
from .inputs import files_named
from .task import Finding, OneFile, Step, Written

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
        lost = formats.write(source.describe(), self.out)
        return {"warnings": [*source.warnings, *lost]}
