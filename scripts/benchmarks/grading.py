"""What grading a class's pictures costs, against grading one."""

from __future__ import annotations

import os
import tempfile
from dataclasses import replace
from functools import partial
from pathlib import Path

import classic_shading
from classic_shading import formats
from classic_shading.compare import png
from classic_shading.reference import render
from classic_shading.scene import Scene

from .timing import Group, Measures, Row

_HOMEWORK = Path(__file__).parents[2] / "examples" / "homework.toml"
_SIZE, _CLASS = (512, 512), 100


def _picture(scene: Scene, index: int) -> bytes:
    """Half of the class is right. The rest make five kinds of mistake, with various numbers."""
    factor = 1.5 + index / 50
    materials = {
        name: [
            replace(each, model="blinn_phong"),
            replace(each, shininess=each.shininess * factor),
            replace(each, ambient=[x * factor for x in each.ambient]),
            # Nothing explains this one.
            replace(each, diffuse=[x / factor for x in each.diffuse[::-1]]),
            *[each] * 6,
        ][index % 10]
        for name, each in scene.materials.items()
    }
    levels = (
        255 * render(replace(scene, materials=materials), _SIZE, 1 + 3 * (index % 3 == 0)).color
    )
    return png.encode(levels[::-1] if index % 10 == 4 else levels)


def _measures() -> Measures:
    folder, scene = tempfile.TemporaryDirectory(), formats.read(_HOMEWORK)
    files = [Path(folder.name, f"{index}.png") for index in range(_CLASS)]
    for index, file in enumerate(files):
        file.write_bytes(_picture(scene, index))

    def seconds(pictures: list[Path], right: int) -> float:
        """The processor time of this process and of its child Blender."""
        began = sum(os.times()[:4])
        grades = classic_shading.grade(_HOMEWORK, pictures, Path(folder.name, "out"), size=_SIZE)
        assert len(pictures) - len(grades.failures) == right
        return sum(os.times()[:4]) - began

    return {"class": partial(seconds, files, _CLASS // 2), "one": partial(seconds, files[-1:], 1)}


_ROW = Row(
    "grade-class",
    "Grading 100 pictures at 512x512, half of them wrong",
    "one right picture",
    ("class", "one"),
    20,
)
GROUPS = (Group(_measures, (_ROW,), rounds=1),)
