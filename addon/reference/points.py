"""Points on triangles, with their interpolated values."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .geometry import Triangles
from .vectors import Array, normalize, pick


@dataclass
class Points:
    triangles: Triangles
    triangle: Array
    weights: Array

    def pick(self, values: Array) -> Array:
        return pick(values, self.triangle).astype(np.float32, copy=False)

    def blend(self, corner_values: Array) -> Array:
        blended: Array = np.einsum("cin,cn->in", self.pick(corner_values), self.weights)
        return blended

    @cached_property
    def position(self) -> Array:
        return self.blend(self.triangles.positions)

    @cached_property
    def normal(self) -> Array:
        return normalize(self.blend(self.triangles.normals))

    @cached_property
    def uv(self) -> Array:
        return self.blend(self.triangles.uvs)
