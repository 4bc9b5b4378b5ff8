"""Cast shadows: a point is in shadow when any triangle lies between it and the light.

The point is first lifted off its surface by the scene's `shadow_bias`, along the normal and toward
the light's side. A triangle blocks light fully, however it blends, except where its alpha cut-off
leaves a hole. Outlines block none, nor do objects that cast no shadow for that light.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping
from copy import copy
from functools import partial
from itertools import chain
from typing import NamedTuple

import numpy as np

from ..scene import Material, Scene
from ..scene.light import AUTOMATIC_BIAS, MAX_LIGHTS
from ..scene.transforms import look_along
from . import cutouts
from .geometry import Triangles
from .lights import Source
from .points import Points
from .projection import Projection
from .raster import NOTHING, Fragments, Outlines, nearest
from .vectors import Array, column, cross, dot, length, normalize, pick

# The directions in which the six faces of a cube map look.
_CUBE = np.vstack([np.eye(3), -np.eye(3)])
# A bias, in the units of AUTOMATIC_BIAS, that only just lifts a point off its own triangle.
_MINIMAL_BIAS = AUTOMATIC_BIAS / 20


class Reach(NamedTuple):
    """Which points each light reaches, as masks keyed by the index of the source.

    `lit` is true outside the source's shadow. `linked` is true where light linking lets the source
    light the object. A source that has no entry reaches all points.
    """

    lit: Mapping[int, Array]
    linked: Mapping[int, Array]


class Shadows:
    """The shadows and the light linking of all of a scene's lights."""

    def __init__(self, scene: Scene, triangles: Triangles, sources: list[Source]) -> None:
        self._bias, self._camera = scene.lighting.shadow_bias, scene.require_camera()
        self._bias_share = AUTOMATIC_BIAS
        casting = [(index, each) for index, each in enumerate(sources) if each.light.shadows]
        self._by_source = {index: Shadow(triangles, each) for index, each in casting[:MAX_LIGHTS]}
        # A bake may have hundreds more, whose views are not kept because they would fill memory.
        self._triangles, self._others = triangles, casting[MAX_LIGHTS:]
        self._linked = {
            index: np.array([name not in x.unlit_by for x in triangles.objects])[triangles.part]
            for index, name in enumerate(each.light.name for each in sources)
            if any(name in x.unlit_by for x in triangles.objects)
        }

    def lit(self, material: Material, points: Points) -> Reach:
        """Return which lights reach each of the points."""
        linked = {index: each[points.triangle] for index, each in self._linked.items()}
        if not (self._by_source and material.receive_shadows):
            return Reach({}, linked)
        at, bias = points.position, self._bias or self._bias_share * self._view_scale(points)
        others = ((index, Shadow(self._triangles, each)) for index, each in self._others)
        every = chain(self._by_source.items(), others)
        return Reach({index: each.lit(at, points.normal, bias) for index, each in every}, linked)

    def lit_around(self, points: Points, offsets: Array) -> dict[int, Array]:
        """Return, for each source, the points whose whole neighbourhood is lit.

        Each point is moved by every offset within the plane of its triangle, even past the
        triangle's edges. The offsets are complex numbers, in picture heights.

        Those are complex numbers, in heights of the picture.
        """
        a, b, c = pick(points.triangles.positions, points.triangle)
        normal, along, view = (
            normalize(cross(b - a, c - a)),
            normalize(b - a),
            self._view_scale(points),
        )
        spread = 1 if self._camera.ortho_height else 2 * np.tan(np.radians(self._camera.fov_y / 2))
        lit = {index: np.ones(len(points.triangle), bool) for index in self._by_source}
        for offset in offsets * spread:
            at = points.position + view * (along * offset.real + cross(normal, along) * offset.imag)
            for index, each in self._by_source.items():
                lit[index] &= each.lit(at, normal, _MINIMAL_BIAS * view)
        return lit

    def unbiased(self) -> Shadows:
        """Return a copy whose bias only just lifts each point off its own triangle."""
        other = copy(self)
        other._bias, other._bias_share = 0, _MINIMAL_BIAS
        return other

    def _view_scale(self, points: Points) -> Array | float:
        """Return the length that the automatic bias is a share of.

        That is the height of an orthographic view, or else each point's distance from the eye.
        """
        return self._camera.ortho_height or length(points.position - column(self._camera.eye))


def _is_all_hole(material: Material) -> bool:
    """Whether one of Blender's own materials, such as a haze, lets all light through."""
    plain = material.foreign and not material.unreadable
    return bool(plain) and material.alpha < material.alpha_cutoff


class Shadow:
    """The scene as one light sees it: one parallel view, or the six faces of a cube.

    With `all_cast`, it also holds the objects that cast no shadow from this light.
    """

    def __init__(self, triangles: Triangles, source: Source, all_cast: bool = False) -> None:
        self._source, self._triangles, name = source, triangles, source.light.name
        objects = [each.casts_shadow and name not in each.clear_to for each in triangles.objects]
        casts = triangles.where(lambda x: not (x.hull or _is_all_hole(x)))
        casts &= np.array(objects, bool)[triangles.part] | all_cast
        self._positions = triangles.positions if casts.all() else triangles.positions[:, :, casts]
        # For each of `casters`, its index among the scene's triangles.
        self.in_scene = np.flatnonzero(casts)
        self._cut = triangles.where(cutouts.may_cut)[casts]
        self._views: dict[int, tuple[Array, Projection, Outlines]] = {}

    @property
    def casters(self) -> Array:
        """The corners of the triangles that cast this shadow. `first_hits` indexes these."""
        return self._positions

    def lit(self, points: Array, normals: Array, bias: Array | float) -> Array:
        """Return which points the light reaches, after lifting them by `bias` toward its side."""
        to_light = column(self._source.position)
        if not self._source.light.directional:
            to_light = to_light - points
        lifted = points + normals * (bias * np.sign(dot(normals, to_light)))
        return ~self.first_hits(lifted)[1]

    def first_hits(self, points: Array) -> tuple[Array, Array]:
        """Find the first caster on the ray from the light through each point.

        Return its index or NOTHING, and whether it is nearer to the light than the point is.
        """
        triangle = np.full(points.shape[1], NOTHING)
        before = np.zeros(points.shape[1], dtype=bool)
        for face, chosen in self._points_by_face(points):
            matrix, projection, outlines = self._view(face)
            x, y, w, depth = matrix[:, :3] @ points[:, chosen] + matrix[:, 3:]
            w = np.maximum(w, 1e-30)
            places = np.stack([x / w, y / w])
            found = self.solid(outlines.at_points(*places), projection, partial(pick, places))
            triangle[chosen], nearness = nearest(found, len(x))
            before[chosen] = nearness > (-depth if self._source.light.directional else 1 / w)
        return triangle, before

    def solid(
        self, fragments: Iterable[Fragments], view: Projection, locate: Callable[[Array], Array]
    ) -> Iterator[Fragments]:
        """Yield the casters' fragments, without those that an alpha cut-off removes.

        `locate` gives the x and y for indices of samples.
        """
        triangles = self._triangles
        for batch in fragments:
            cut = np.flatnonzero(self._cut[batch.triangle])
            if not len(cut):
                yield batch
                continue
            kept = np.ones(len(batch.sample), dtype=bool)
            material = triangles.material[self.in_scene[batch.triangle[cut]]]
            for index in np.unique(material):
                own = cut[material == index]
                caster = batch.triangle[own].astype(np.intp)
                weights = view.weights(caster, *locate(batch.sample[own])).astype(np.float32)
                points = Points(triangles, self.in_scene[caster], weights)
                kept[own] = cutouts.kept(triangles.materials[index], points)
            yield batch.only(kept)

    def _points_by_face(self, points: Array) -> Iterator[tuple[int, Array]]:
        """Yield each cube face that sees any of the points, and the indices of those points."""
        if self._source.light.directional:
            yield 0, np.arange(points.shape[1])
            return
        face = np.argmax(_CUBE @ (points - column(self._source.position)), axis=0)
        for each in np.flatnonzero(np.bincount(face)):
            yield int(each), np.flatnonzero(face == each)

    def _view(self, face: int) -> tuple[Array, Projection, Outlines]:
        """Return a cube face's matrix and its projected casters, which are cached."""
        if face not in self._views:
            position, parallel = self._source.position, self._source.light.directional
            origin, direction = ((0, 0, 0), -position) if parallel else (position, _CUBE[face])
            x, y, z, one = np.linalg.inv(look_along(origin, direction, (0, 1, 0)))
            matrix = np.stack([x, y, one if parallel else -z, -z])
            near = -np.inf if parallel else 1e-6 * np.abs(self._positions).max(initial=1)
            projection = Projection(self._positions, matrix, near, np.inf)
            self._views[face] = matrix, projection, projection.outlines()
        return self._views[face]
