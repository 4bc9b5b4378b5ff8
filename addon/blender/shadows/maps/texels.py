"""What a light meets first in each direction, as the texels of a shadow map."""

from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

import numpy as np

from ....reference.geometry import Triangles
from ....reference.lights import Source
from ....reference.projection import Projection
from ....reference.raster import NOTHING, Fragments, nearest
from ....reference.shadows import Shadow
from ....reference.vectors import Array
from ....scene.transforms import Floats, Ints, unit
from .framing import Framing, Window, close_up, fitted

# A floor's triangles are few and large; only the largest are tested for casting nothing.
_LARGEST = 64
# With motion blur, a shadow starts this share of the way from its caster to the next surface.
_SLACK = 0.75


class Map(NamedTuple):
    """Each texel is a plane, as a normal that faces the light and an offset; or zeros for none.

    With a `close_up`, the image is twice as wide, and its right half shows that window.
    """

    framing: Framing
    close_up: Window | None
    texels: Floats


def draw(triangles: Triangles, source: Source, size: int, motion_blur: bool = False) -> Map:
    """Draw one light's map, `size` texels high."""
    shadow = Shadow(triangles, source)
    planes, areas = _planes(shadow, source)
    corners = shadow.casters.transpose(0, 2, 1)
    casting, covered = _casting(planes, areas, corners)
    if not covered.any():
        return Map(Framing(np.zeros((4, 3))), None, np.zeros((1, 1, 4)))
    framing = fitted(source, corners[:, covered].reshape(-1, 3))
    window = close_up(framing, triangles)
    # A miss is -1, which picks the plane of zeros that nothing is behind.
    table = np.vstack([planes * casting[:, None], np.zeros(4)]).astype(np.float32)
    squares = []
    for each in (Window(), window) if window else (Window(),):
        texels = table[_hits(shadow, casting, framing, each, size)]
        if motion_blur:
            _push_back(texels, _SecondSurfaces(triangles, source, shadow), framing, each, size)
        squares.append(texels.reshape(size, size, 4))
    return Map(framing, window, np.hstack(squares) if window else squares[0])


def _planes(shadow: Shadow, source: Source) -> tuple[Floats, Floats]:
    """Return the plane of each of a shadow's triangles, facing the light, and twice its area."""
    a, b, c = shadow.casters.transpose(0, 2, 1)
    areas = np.cross(b - a, c - a)
    normals, to_light = unit(areas), source.position - a * (not source.light.directional)
    normals *= np.sign((normals * to_light).sum(axis=1))[:, None]
    return np.column_stack([normals, (normals * a).sum(axis=1)]), np.linalg.norm(areas, axis=1)


def _casting(planes: Floats, areas: Floats, corners: Floats) -> tuple[Array, Array]:
    """Return masks of the triangles that may shadow something, and of those the map must cover.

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


def _hits(shadow: Shadow, chosen: Array, framing: Framing, window: Window, size: int) -> Ints:
    """Return the first triangle at each texel of a window. Those not `chosen` may be skipped."""
    if framing.all_around:
        starts, directions = framing.rays(window, size)
        return shadow.first_hits((starts + directions).T)[0]
    near = -np.inf if framing.parallel else 1e-9
    view = Projection(shadow.casters, framing.matrix(window, size), near, np.inf)
    fragments = view.outlines(chosen).on_grid(size, range(size), (0.5, 0.5))
    solid = shadow.solid(fragments, view, lambda at: np.stack([at % size, at // size]) + 0.5)
    return nearest(solid, size * size)[0]


class _SecondSurfaces(Shadow):
    """Sees the surface that comes next behind the first caster, whether or not it casts too."""

    def __init__(self, triangles: Triangles, source: Source, first: Shadow) -> None:
        super().__init__(triangles, source, all_cast=True)
        self._casts = np.isin(self.in_scene, first.in_scene)
        self.planes = np.vstack([_planes(self, source)[0], np.zeros(4)]).astype(np.float32)

    def solid(
        self, fragments: Iterable[Fragments], view: Projection, locate: Callable[[Array], Array]
    ) -> Iterator[Fragments]:
        found = [each for each in super().solid(fragments, view, locate) if len(each.sample)]
        count = 1 + max((int(each.sample.max()) for each in found), default=0)
        _, first = nearest((each.only(self._casts[each.triangle]) for each in found), count)
        for each in found:
            yield each.only(each.nearness < first[each.sample] - 1e-6 * np.abs(each.nearness))


def _push_back(
    texels: Floats, second: _SecondSurfaces, framing: Framing, window: Window, size: int
) -> None:
    """Move each texel's plane most of the way to the next surface behind it.

    A map shows one instant, and a blurred object is shaded at others too, when it may lie just
    behind its own plane. Nothing lies between the two surfaces, so still objects look the same.
    """
    hits = _hits(second, np.ones(len(second.in_scene), bool), framing, window, size)
    starts, directions = framing.rays(window, size)

    def depth(planes: Floats) -> Floats:
        slope = np.minimum((planes[:, :3] * directions).sum(axis=1), -1e-9)
        return (planes[:, 3] - (planes[:, :3] * starts).sum(axis=1)) / slope

    # A surface may begin between two texels' centres, so the neighbours count too.
    behind = np.where(hits == NOTHING, np.inf, depth(second.planes[hits])).reshape(size, size)
    padded = np.pad(behind, 1, mode="edge")
    for row, column in np.ndindex(3, 3):
        behind = np.minimum(behind, padded[row : row + size, column : column + size])
    gap = np.clip(behind.ravel() - depth(texels), 0, 1e9)
    texels[:, 3] += _SLACK * gap * (texels[:, :3] * directions).sum(axis=1)
