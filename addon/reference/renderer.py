"""Drawing a scene: project, find what is nearest, shade it, and blend what is in front."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from functools import cached_property

import numpy as np

from ..scene import Material, Picture, Scene, Size
from ..scene.camera import check_size
from ..scene.picture import BACKGROUND, to_display, to_linear
from .geometry import Triangles
from .outline import with_hulls
from .points import Points
from .projection import Projection, camera_matrix
from .raster import NOTHING, Fragments, Outlines, nearest
from .screen import with_few_colors
from .shading import Shader, can_evaluate
from .tracing import Tracer
from .vectors import Array, column, mix

# Fragments shaded at once: few enough that the arrays stay in the processor's cache.
CHUNK = 1 << 14
# Pixels drawn at once, which bounds the memory that a large picture needs.
BAND = 1 << 20
# How far a colour may be from a step between few colours for an engine to round it the other way,
# in levels for each pixel of `rival_within`. The verdict's 1/128 pixel makes that 1/16 level.
_LEVELS_PER_PIXEL = 8

# Rasterises triangles at the samples that are being drawn.
Cover = Callable[[Outlines], Iterable[Fragments]]
# Gives the picture coordinates x and y for indices of samples.
Locate = Callable[[Array], tuple[Array, Array]]


def render(scene: Scene, size: Size, samples: int = 1) -> Picture:
    """Draw the scene, at pixel centres or averaged over `samples` places in each pixel."""
    renderer = Renderer(scene, size)
    picture = renderer.picture()
    if samples == 1:
        return picture
    # Average in linear light, as Blender's engines do.
    display = scene.color_space == "display"
    total = np.zeros_like(picture.color)
    for index in range(samples):
        golden = (0.5 + index * 0.6180339887) % 1
        color = renderer.picture(((index + 0.5) / samples, golden)).color
        total += to_linear(color) if display else color
    mean = to_display(total / samples) if display else total / samples
    return replace(picture, color=mean)


class Renderer:
    """One scene at one size, which can be sampled on the pixel grid or anywhere."""

    def __init__(self, scene: Scene, size: Size) -> None:
        camera = scene.require_camera()
        self.scene, self.size = scene, check_size(size)
        self._triangles = triangles = Triangles(replace(with_hulls(scene, size), size=size))
        self.shader = Shader(scene, triangles)
        self._tracer = Tracer(scene, triangles)
        self._traces = any(each.traces for each in triangles.materials)
        near = camera.near if camera.near is not None else 0 if camera.ortho_height else 1e-4
        far = np.inf if camera.far is None else camera.far
        self._view = Projection(triangles.positions, camera_matrix(camera, size), near, far)

        drawn = self._view.front | ~triangles.where(lambda each: each.cull_back)
        drawn &= np.array([each.seen for each in triangles.objects], bool)[triangles.part]
        clear = triangles.where(lambda each: not each.opaque)
        vertex_alpha = triangles.where(lambda each: "alpha" in each.painted)
        if vertex_alpha.any():
            clear |= vertex_alpha & (triangles.colors[:, 3] < 1).any(axis=0)
        self._opaque = self._view.outlines(drawn & ~clear)
        self._transparent = self._view.outlines(drawn & clear)
        two_sided = triangles.where(lambda each: each.two_sided) | scene.lighting.two_sided
        group = 2 * triangles.material + (~self._view.front & two_sided)
        # numpy sorts small integers in linear time.
        self._group = group.astype(np.min_scalar_type(group.max(initial=0)))

    def picture(self, at: tuple[float, float] = (0.5, 0.5)) -> Picture:
        """Draw the whole picture. `at` is the sample's place within each pixel, from 0 to 1."""
        width, height = self.size
        color = np.empty((height, width, 3), np.float32)
        material, known = np.empty((height, width), np.int32), np.empty((height, width), bool)
        rays = np.zeros((2 * self._traces, height, width), bool)
        for top in range(0, height, BAND // width):
            bottom = min(top + BAND // width, height)
            band = self._draw_rows(range(top, bottom), at)
            color[top:bottom] = band.color.reshape(-1, width, 3)
            material[top:bottom] = band.material.reshape(-1, width)
            known[top:bottom] = band.known.reshape(-1, width)
            for whole, part in zip(rays, (band.traced, band.approximate), strict=False):
                whole[top:bottom] = np.reshape(np.asarray(part), (-1, width))
        return Picture(color, material, known, self._triangles.names, *rays)

    def at(self, x: Array, y: Array, rival_within: float = 0) -> Picture:
        """Draw the picture at any points, given in pixels from its top left corner.

        With `rival_within`, show the second nearest surface wherever moving the two nearest by that
        many pixels could put the second in front. That happens at the very edge of a fold, and
        between coplanar faces, where an engine may show either surface. On a screen of few
        colours, consecutive points also round a colour that is right at a step down and up in turn.
        """

        def cover(outlines: Outlines) -> Iterable[Fragments]:
            found = outlines.at_points(x, y)
            if rival_within and outlines is self._opaque:
                kept = _drop_coincident_with_culled(
                    list(found), self._hull_backs.at_points(x, y), len(x)
                )
                return self._prefer_close_second(kept, len(x), rival_within)
            return found

        return self._draw(len(x), cover, lambda sample: (x[sample], y[sample]), rival_within)

    @cached_property
    def _hull_backs(self) -> Outlines:
        """The back faces of outline hulls, which are culled."""
        return self._view.outlines(~self._view.front & self._triangles.where(lambda x: x.hull))

    def _prefer_close_second(
        self, found: list[Fragments], count: int, shift: float
    ) -> list[Fragments]:
        """Return one fragment for each covered sample, preferring a close second to the nearest.

        The second wins if moving the two by `shift` pixels could put it in front.
        """
        first, nearness = nearest(found, count)
        rest = [batch.only(batch.triangle != first[batch.sample]) for batch in found]
        second, behind = nearest(rest, count)
        both = np.flatnonzero(second != NOTHING)
        margin = shift * (self._view.slope(first[both]) + self._view.slope(second[both]))
        # Engines hold depth in 32-bit floats.
        margin += 1e-6 * np.abs(nearness[both])
        beaten = both[nearness[both] - behind[both] <= margin]
        first[beaten] = second[beaten]
        # Where more than two faces coincide, consecutive samples show each of them in turn.
        tied = [x.only(x.nearness >= nearness[x.sample] - 1e-6 * np.abs(x.nearness)) for x in rest]
        if tied:
            sample, triangle, _ = (np.concatenate(each) for each in zip(*tied, strict=True))
            order = np.argsort(sample, kind="stable")
            tied_samples, starts, counts = np.unique(
                sample[order], return_index=True, return_counts=True
            )
            first[tied_samples] = triangle[order[starts + tied_samples % counts]]
        covered = np.flatnonzero(first != NOTHING)
        return [Fragments(covered, first[covered], nearness[covered])]

    def _draw_rows(self, rows: range, at: tuple[float, float]) -> Picture:
        """Draw a band of rows, as a flat list of pixels."""
        width = self.size[0]

        def locate(sample: Array) -> tuple[Array, Array]:
            row = sample // width
            return sample - row * width + at[0], row + rows.start + at[1]

        return self._draw(width * len(rows), lambda each: each.on_grid(width, rows, at), locate)

    def _draw(self, count: int, cover: Cover, locate: Locate, rival_within: float = 0) -> Picture:
        """Shade `count` samples: the nearest opaque surface, then transparent ones over it."""
        color = np.empty((3, count), np.float32)
        ceiling = 1 if self.scene.color_space == "display" else np.inf
        color[:] = np.minimum(column(self.scene.background), ceiling)
        material = np.full(count, BACKGROUND, np.int32)
        known = np.full(count, not self.scene.foreign_background)
        traced, approximate = np.zeros((2, count), bool)

        triangle, nearness = nearest(cover(self._opaque), count)
        covered = np.flatnonzero(triangle != NOTHING)
        layers = [(covered, triangle[covered]), *_far_to_near(cover(self._transparent), nearness)]
        for samples, triangles in layers:
            for index, back, part in self._by_material(triangles):
                sample, on = samples[part], triangles[part].astype(np.intp)
                surface = self._triangles.materials[index]
                x, y = locate(sample)
                points = self._points(surface, on, x, y)
                shade, hides = self.shader(surface, points, back)
                knows: Array | bool = can_evaluate(self.scene, surface)
                if surface.traces and self.shader.gives_colors:
                    shade, sees_known, loose = self._tracer(self.shader, surface, points, shade)
                    knows &= sees_known
                    traced[sample] |= hides > 0
                    # Cycles chooses at random between passing through and bouncing.
                    approximate[sample] = np.where(
                        hides >= 1, loose, approximate[sample] | (hides > 0)
                    )
                elif self._traces:
                    traced[sample] &= hides < 1
                    approximate[sample] &= hides < 1
                if self._has_few_colors(surface):
                    nudge = rival_within * _LEVELS_PER_PIXEL * (2 * (sample % 2) - 1)
                    shade = with_few_colors(shade, self.scene.screen, x, y, self.size, nudge)
                if hides.min() < 1:
                    shade = mix(color[:, sample], shade, hides)
                for channel, values in zip(color, shade, strict=True):
                    channel[sample] = values
                # The holes of one of Blender's own materials are known only roughly, for shadows.
                whole = bool(surface.foreign) and not surface.unreadable
                material[sample[(hides > 0) | whole]] = index
                known[sample] = knows & (known[sample] | (hides >= 1))
        if not self._traces:
            return Picture(color.T, material, known, self._triangles.names)
        # Sums of rays are clamped last, as in Blender.
        color = np.minimum(color, ceiling)
        return Picture(color.T, material, known, self._triangles.names, traced, approximate)

    def _has_few_colors(self, material: Material) -> bool:
        on_screen = self.scene.color_space == "display" and not (
            material.physical or material.traced
        )
        return on_screen and self.scene.screen.has_few_colors

    def _points(self, material: Material, on: Array, x: Array, y: Array) -> Points:
        """Return the surface points that the triangles `on` show at these picture coordinates."""
        points = Points(self._triangles, on, self._view.weights(on, x, y).astype(np.float32))
        if material.rendered:
            _, _, back, eye = self.scene.require_camera().to_world[:3].T
            given = material.rendered.at(x, y, back @ (column(eye) - points.position))
            for key in given.keys() & {"normal", "back_normal"}:
                # Blender turns a back face's normal toward the eye.
                given[key] = np.where(self._view.front[on], given[key], -given[key])
            points.given = given
        return points

    def _by_material(self, triangles: Array) -> Iterator[tuple[int, bool, Array]]:
        """Split a list of triangles into chunks that share a material and a side.

        Yield the material's index, whether it is the back side, and positions in the list.
        """
        key = self._group[triangles]
        counts = np.bincount(key)
        order = np.argsort(key, kind="stable")
        # A shadow query has a fixed cost, so it pays to ask about more points at once.
        chunk = CHUNK * 8 if any(light.shadows for light in self.scene.lights) else CHUNK
        for group, members in enumerate(np.split(order, np.cumsum(counts)[:-1])):
            for start in range(0, len(members), chunk):
                yield group // 2, bool(group % 2), members[start : start + chunk]


def _drop_coincident_with_culled(
    found: list[Fragments], unseen: Iterable[Fragments], count: int
) -> list[Fragments]:
    """Drop each nearest fragment that coincides with a fragment of an `unseen` (culled) face.

    A ray tracer hits only one of two coincident faces. If it hits the culled face, it carries on
    past both.
    """
    first, nearness = nearest(found, count)
    missed = np.zeros(count, bool)
    for sample, _, near in unseen:
        missed[sample[np.abs(near - nearness[sample]) <= 1e-6 * np.abs(near)]] = True
    return [x.only(~missed[x.sample] | (x.triangle != first[x.sample])) for x in found]


def _far_to_near(batches: Iterable[Fragments], opaque: Array) -> list[tuple[Array, Array]]:
    """Sort the transparent fragments in front of the opaque surface into layers, far to near.

    `opaque` is that surface's nearness at each sample. A layer is an array of samples and an array
    of triangles, and holds each sample at most once.
    """
    kept = [batch.only(batch.nearness > opaque[batch.sample]) for batch in batches]
    if not kept:
        return []
    fragments = Fragments(*(np.concatenate(each) for each in zip(*kept, strict=True)))
    sample, triangle, _ = fragments.only(np.lexsort((fragments.nearness, fragments.sample)))
    rank = np.arange(len(sample)) - np.searchsorted(sample, sample)
    layers = (rank == depth for depth in range(rank.max(initial=-1) + 1))
    return [(sample[layer], triangle[layer]) for layer in layers]
