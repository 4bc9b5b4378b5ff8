"""What the numpy reference costs."""

from __future__ import annotations

import math
import tracemalloc
from collections.abc import Iterator
from functools import partial

from classic_shading.reference import render

from . import engines
from .scenes import FULL_HD, spheres
from .timing import Row, in_turn, seconds


def rows() -> Iterator[Row]:
    engines.opened("cycles", FULL_HD)
    usual, dense = spheres(), spheres(1_000_000)
    large = (round(FULL_HD[0] * math.sqrt(10)), round(FULL_HD[1] * math.sqrt(10)))
    cases = ((usual, FULL_HD), (dense, FULL_HD), (usual, large))
    measures = (partial(seconds, partial(render, *case)) for case in cases)
    cycles, base, triangles, pixels = in_turn(engines.frame(), *measures, rounds=3)
    yield Row(
        "Reference, 1080p, 100,000 triangles, 8 lights", "Cycles, one sample", base / cycles, 1
    )
    yield Row("Reference, ten times the triangles", "the row above", triangles / base, 11)
    yield Row("Reference, ten times the pixels", "the same", pixels / base, 11)

    tracemalloc.start()
    render(dense, (3840, 2160))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    yield Row(
        "Reference, 4K, a million triangles", "peak of allocated memory", peak / 2**30, 1.5, " GiB"
    )
