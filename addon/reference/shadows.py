"""Cast shadows: a point is in shadow when any triangle lies between it and the light.

The point is first lifted off its surface by the scene's `shadow_bias`, along the normal and toward
the light's side. Every triangle but an outline's blocks light fully, whatever its alpha.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ..scene import Material, Scene
from ..scene.transforms import look_along
from .geometry import Triangles
from .lights import Source
from .points import Points
from .projection import Projection
from .raster import NOTHING, Outlines, nearest
from .vectors import Array, column, dot

_CUBE = np.vstack([np.eye(3), -np.eye(3)])


class Shadows:
    """The shadows of all of a scene's lights."""

    def __init__(self, scene: Scene, triangles: Triangles, sources: list[Source]) -> None:
        self._bias = scene.lighting.shadow_bias
        self._each = {i: Shadow(triangles, x) for i, x in enumerate(sources) if x.light.shadows}

    def lit(self, material: Material, points: Points) -> dict[int, Array]:
        """By source, which points are not in its shadow."""
        return {i: x.lit(points.position, points.normal, self._bias) for i, x in self._each.items()}


class Shadow:
    """The scene as one light sees it: one parallel view, or the six faces of a cube."""

    def __init__(self, triangles: Triangles, source: Source) -> None:
        self._source = source
        casts = triangles.where(lambda each: not each.hull)
        self._positions = triangles.positions if casts.all() else triangles.positions[:, :, casts]
        self._views: dict[int, tuple[Array, Outlines]] = {}

    @property
    def casters(self) -> Array:
        """The corners of the triangles that `first_hits` counts."""
        return self._positions

    def lit(self, points: Array, normals: Array, bias: float) -> Array:
        to_light = column(self._source.position)
        if not self._source.light.directional:
            to_light = to_light - points
        lifted = points + normals * (bias * np.sign(dot(normals, to_light)))
        return ~self.first_hits(lifted)[1]

    def first_hits(self, points: Array) -> tuple[Array, Array]:
        """The first triangle on the light's ray through each point, and whether it comes first."""
        triangle = np.full(points.shape[1], NOTHING)
        before = np.zeros(points.shape[1], dtype=bool)
        for face, chosen in self._faces(points):
            matrix, outlines = self._view(face)
            x, y, w, depth = matrix[:, :3] @ points[:, chosen] + matrix[:, 3:]
            w = np.maximum(w, 1e-30)
            triangle[chosen], nearness = nearest(outlines.at_points(x / w, y / w), len(x))
            before[chosen] = nearness > (-depth if self._source.light.directional else 1 / w)
        return triangle, before

    def _faces(self, points: Array) -> Iterator[tuple[int, Array]]:
        if self._source.light.directional:
            yield 0, np.arange(points.shape[1])
            return
        face = np.argmax(_CUBE @ (points - column(self._source.position)), axis=0)
        for each in np.flatnonzero(np.bincount(face)):
            yield int(each), np.flatnonzero(face == each)

    def _view(self, face: int) -> tuple[Array, Outlines]:
        if face not in self._views:
            position, parallel = self._source.position, self._source.light.directional
            origin, direction = ((0, 0, 0), -position) if parallel else (position, _CUBE[face])
            x, y, z, one = np.linalg.inv(look_along(origin, direction, (0, 1, 0)))
            matrix = np.stack([x, y, one if parallel else -z, -z])
            near = -np.inf if parallel else 1e-6 * np.abs(self._positions).max(initial=1)
            projection = Projection(self._positions, matrix, near, np.inf)
            self._views[face] = matrix, projection.outlines()
        return self._views[face]
