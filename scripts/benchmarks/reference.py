"""What the numpy reference costs."""

from __future__ import annotations

import math
import tracemalloc
from functools import partial

import bpy
from classic_shading.reference import render

from . import engines
from .scenes import FULL_HD, spheres
from .timing import Group, Measures, Row, seconds


def _measures() -> Measures:
    usual, dense = spheres(), spheres(1_000_000)
    engines.opened("cycles", FULL_HD, usual)
    large = (round(FULL_HD[0] * math.sqrt(10)), round(FULL_HD[1] * math.sqrt(10)))
    cases = {"usual": (usual, FULL_HD), "dense": (dense, FULL_HD), "large": (usual, large)}

    def gibibytes() -> float:
        tracemalloc.start()
        render(dense, (3840, 2160))
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return peak / 2**30

    return {
        "cycles": partial(seconds, bpy.ops.render.render),
        **{key: partial(seconds, partial(render, *case)) for key, case in cases.items()},
        "memory": gibibytes,
    }


_ROWS = (
    Row("reference-cycles", "Reference, 1080p", "Cycles, one sample", ("usual", "cycles"), 1),
    Row("reference-triangles", "Ten times the triangles", "the row above", ("dense", "usual"), 11),
    Row("reference-pixels", "Ten times the pixels", "the same", ("large", "usual"), 11),
    Row(
        "reference-memory",
        "Reference, 4K, a million triangles",
        "peak memory",
        ("memory",),
        1.5,
        " GiB",
    ),
)
GROUPS = (Group(_measures, _ROWS, rounds=1),)
