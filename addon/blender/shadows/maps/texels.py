"""What a light meets first in each direction, as the texels of a shadow map."""

from typing import NamedTuple

import numpy as np

from ....reference.geometry import Triangles
from ....reference.lights import Source
from ....reference.projection import Projection
from ....reference.raster import nearest
from ....reference.shadows import Shadow
from ....reference.vectors import Array
from ....scene.transforms import Floats, Ints, look_along, unit

# A floor's triangles are few and large; only the largest are tested for casting nothing.
_LARGEST = 64
# Past 60° off the axis, perspective wastes most of a map on its rim.
_NARROW = 0.5


class Map(NamedTuple):
    """`frame` has the vectors of `nodes.shadows.baked.FRAME`. A texel is a plane, or zeros."""

    frame: list[Floats]
    all_around: bool
    texels: Floats


def draw(triangles: Triangles, source: Source, size: int) -> Map:
    shadow, parallel = Shadow(triangles, source), source.light.directional
    a, b, c = shadow.casters.transpose(0, 2, 1)
    areas = np.cross(b - a, c - a)
    normals = unit(areas)
    normals *= np.sign((normals * (source.position - a * (not parallel))).sum(axis=1))[:, None]
    planes = np.column_stack([normals, (normals * a).sum(axis=1)])
    casting, covered = _casting(planes, np.linalg.norm(areas, axis=1), np.stack([a, b, c]))
    if not covered.any():
        return Map([np.zeros(3)] * 4, False, np.zeros((1, 1, 4)))

    corners = np.vstack([a[covered], b[covered], c[covered]])
    rays = unit(corners - source.position)
    forward = -source.position if parallel else unit(rays.min(axis=0) + rays.max(axis=0) + 1e-6)
    all_around = not parallel and bool((rays @ forward).min() < _NARROW)
    if all_around:
        frame, hits = _all_around(shadow, source.position, forward, size)
    else:
        frame = _fitted(None if parallel else source.position, forward, corners)
        hits = _rasterised(shadow, casting, frame, parallel, size)
    # A miss is -1, which picks the plane of zeros that nothing is behind.
    table = np.vstack([planes * casting[:, None], np.zeros(4)]).astype(np.float32)
    return Map(frame, all_around, table[hits].reshape(size, size, 4))


def _casting(planes: Floats, areas: Floats, corners: Floats) -> tuple[Array, Array]:
    """The triangles that may shadow something, and those of them that the map must cover.

    A floor shadows nothing, or only what sinks into it; and that is covered for its own sake.
    """
    casting = areas > 0
    slack = 1e-5 * np.abs(corners).max(initial=0)
    largest = np.argsort(-areas)[:_LARGEST]
    behind = {i: (corners @ planes[i, :3]).min(axis=0) < planes[i, 3] - slack for i in largest}
    casting[largest] &= np.array([each.any() for each in behind.values()], bool)
    covered, needed = casting.copy(), np.zeros_like(casting)
    for index, hidden in behind.items():
        if casting[index] and not needed[index] and covered[hidden].all():
            covered[index] = False
            needed |= hidden
    return casting, covered


def _fitted(lamp: Floats | None, forward: Floats, corners: Floats) -> list[Floats]:
    """The frame in which the corners just fill the map."""
    right, up, _ = look_along((0, 0, 0), forward, (0, 1, 0))[:3, :3].T
    offsets = corners if lamp is None else corners - lamp
    flat = offsets @ np.column_stack([right, up])
    flat /= 1 if lamp is None else (offsets @ forward)[:, None]
    width, height = np.maximum(np.ptp(flat, axis=0), 1e-6) * 1.01
    x, y = (flat.min(axis=0) + flat.max(axis=0)) / 2
    if lamp is None:
        return [x * right + y * up, right / width, up / height, forward]
    return [lamp, (right - x * forward) / width, (up - y * forward) / height, forward]


def _rasterised(
    shadow: Shadow, chosen: Array, frame: list[Floats], parallel: bool, size: int
) -> Ints:
    origin, *axes = frame
    u, v, depth = (np.append(axis, -axis @ origin) for axis in axes)
    w = np.array((0, 0, 0, 1)) if parallel else depth
    matrix = np.stack([size * (u + w / 2), size * (v + w / 2), w, depth])
    view = Projection(shadow.casters, matrix, -np.inf if parallel else 1e-9, np.inf)
    fragments = view.outlines(chosen).on_grid(size, range(size), (0.5, 0.5))
    solid = shadow.solid(fragments, view, lambda at: np.stack([at % size, at // size]) + 0.5)
    return nearest(solid, size * size)[0]


def _all_around(
    shadow: Shadow, lamp: Floats, forward: Floats, size: int
) -> tuple[list[Floats], Ints]:
    """Lambert's equal-area projection, where a ray at θ off the axis lands at radius sin(θ / 2)."""
    right, up, _ = look_along((0, 0, 0), forward, (0, 1, 0))[:3, :3].T
    steps = 2 * (np.arange(size) + 0.5) / size - 1
    u, v = (each.ravel() for each in np.meshgrid(steps, steps))
    squared = np.minimum(u * u + v * v, 1)
    sideways = 2 * np.sqrt(1 - squared)
    rays = np.column_stack([right, up, forward]) @ np.stack(
        [u * sideways, v * sideways, 1 - 2 * squared]
    )
    return [lamp, right / 2, up / 2, forward], shadow.first_hits(lamp[:, None] + rays)[0]
