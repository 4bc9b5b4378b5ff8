"""What mirrors and glass cost the reference, on examples/mirror_and_glass.toml."""

from __future__ import annotations

import math
import tracemalloc
from dataclasses import replace
from functools import partial
from pathlib import Path

import bpy
from classic_shading import formats
from classic_shading.blender.materials.textures import with_pixels
from classic_shading.blender.render import engines
from classic_shading.blender.render.open_scene import OpenScene
from classic_shading.reference import render
from classic_shading.scene import Object, Scene, Shape, shapes

from .scenes import FULL_HD
from .timing import Group, Measures, Row, seconds

_EXAMPLE = Path(__file__).parents[2] / "examples" / "mirror_and_glass.toml"


def _finer(placed: Object) -> Object:
    """Return a ball with ten times the triangles, and any other object as it is."""
    if not (isinstance(placed.mesh, Shape) and placed.mesh.name == "sphere"):
        return placed
    options = shapes.options(placed.mesh)
    options |= {key: round(options[key] * math.sqrt(10)) for key in ("slices", "stacks")}
    return replace(placed, mesh=Shape("sphere", options))


def _gibibytes(scene: Scene) -> float:
    tracemalloc.start()
    render(scene, (3840, 2160))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 2**30


def _measures() -> Measures:
    read = formats.read(_EXAMPLE)
    source = OpenScene(read, FULL_HD)
    usual = replace(read, materials={k: with_pixels(x, False) for k, x in read.materials.items()})
    dense = replace(usual, objects=tuple(map(_finer, usual.objects)))
    source.prepare("cycles")
    engines.set_samples(bpy.context.scene, 1)
    return {
        "cycles": partial(seconds, bpy.ops.render.render),
        "usual": partial(seconds, partial(render, usual, FULL_HD)),
        "dense": partial(seconds, partial(render, dense, FULL_HD)),
        "memory": partial(_gibibytes, usual),
    }


_ROWS = (
    Row(
        "tracing-cycles",
        "Reference, mirror and glass, 1080p",
        "Cycles, one sample",
        ("usual", "cycles"),
        10,
    ),
    Row("tracing-triangles", "Ten times the triangles", "the row above", ("dense", "usual"), 3),
    Row("tracing-memory", "Reference, mirror and glass, 4K", "peak memory", ("memory",), 2, " GiB"),
)
GROUPS = (Group(_measures, _ROWS, rounds=1),)
