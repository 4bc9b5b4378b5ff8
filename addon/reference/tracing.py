"""Mirrors and glass, by Whitted's recursive ray tracing (1980).

colour = local colour + reflectivity (what the mirrored ray sees)
                      + transmission (what the refracted ray sees)

The local colour is what `shading.py` gives any surface, with its highlight. Each ray is a viewer of
its own: highlights face back along it, and fog is measured along it. The rasteriser finds the first
surface, and `rays.py` finds all later ones.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..scene import Material, Scene
from ..scene.light import MOST_FORKS
from ..scene.picture import to_display, to_linear
from . import varying
from .geometry import Triangles
from .points import Points, Viewer
from .raster import NOTHING
from .rays import Hierarchy, Hits
from .shading import Shader, can_evaluate, fog_factor
from .vectors import Array, column, cross, dot, mirror, normalize, pick

# Rays that are followed at once, which bounds the memory.
_BATCH = 1 << 17
# A ray with a smaller share of its pixel than this is dropped.
_FAINTEST = 1e-6
# What a ray with a smaller share than this sees does not decide whether its pixel can be judged.
_NOTICEABLE = 1e-4
# The cosine within which a direction counts as lying in a face. `nodes/mirrors.py` has the same.
_GRAZING = 1e-4
# A ray ignores hits this close, as a share of its coordinates.
_CLOSE = 1e-6


class Rays(NamedTuple):
    """Rays that have made the same number of bounces."""

    sample: Array  # the point of the first surface that each ray adds to
    origin: Array
    direction: Array
    share: Array  # of that point's colour
    refracted: Array  # whether the last bounce was a refraction
    left: Array  # the triangle that the ray last met
    after: Array  # how far it has already come, through see-through surfaces

    def only(self, chosen: Array) -> Rays:
        return Rays(*(pick(each, chosen) for each in self))


class Traced(NamedTuple):
    """The colours of points on a traced surface. The masks mean what they do in `Picture`."""

    color: Array
    known: Array
    approximate: Array


# Is told of each batch of rays: their depth, the rays, their hits and the colours there.
Witness = Callable[[int, Rays, Hits, Array], None]


def refract(to_eye: Array, normal: Array, ratio: Array | float) -> tuple[Array, Array]:
    """Return the refracted direction by Snell's law, and where there is none.

    `ratio` is the index on the eye's side divided by that on the far side.
    """
    cosine = dot(normal, to_eye)
    squared = 1 - ratio**2 * (1 - cosine**2)
    bent = normal * (ratio * cosine - np.sqrt(np.maximum(squared, 0))) - to_eye * ratio
    return bent, squared <= 0


class Tracer:
    """Follows the rays that leave one scene's traced surfaces."""

    def __init__(self, scene: Scene, triangles: Triangles) -> None:
        self._scene, self._triangles = scene, triangles
        self._in_light = scene.color_space == "display" and scene.rays_add_light

    def __call__(
        self,
        shader: Shader,
        material: Material,
        points: Points,
        local: Array,
        witness: Witness | None = None,
    ) -> Traced:
        """Add what their rays see to the `local` colour of points that the camera sees.

        The sum is not clamped.
        """
        count = len(points.triangle)
        color = np.array(np.broadcast_to(self._as_added(local), (3, count)), float)
        result = Traced(color, np.ones(count, bool), np.zeros(count, bool))
        waiting = [(1, self._leaving(material, points, np.arange(count), np.ones(count)))]
        while waiting and self._scene.lighting.ray_depth:
            depth, rays = waiting.pop()
            if len(rays.sample) > _BATCH:
                waiting += [
                    (depth, rays.only(x)) for x in np.array_split(np.arange(len(rays[0])), 2)
                ]
            elif len(rays.sample):
                hits = self._first_hits(rays)
                seen, onward = self._shade(shader, depth, rays, hits, result)
                waiting += onward
                if witness:
                    witness(depth, rays, hits, to_display(seen) if self._in_light else seen)
        return result._replace(color=to_display(color) if self._in_light else color)

    def _as_added(self, color: Array) -> Array:
        """Convert a colour of the scene's space to the space in which rays add up."""
        return to_linear(color) if self._in_light else color

    @cached_property
    def _hierarchy(self) -> Hierarchy:
        return Hierarchy(self._triangles.positions)

    @cached_property
    def _meets(self) -> Array:
        """Whether a ray meets a triangle, indexed by [refracted, from the front, triangle]."""
        triangles = self._triangles
        flags = [(each.seen_mirrored, each.seen_refracted) for each in triangles.objects]
        seen = np.array(flags, bool)[triangles.part].T
        # A traced surface's own outline encloses it, and would be all that its rays saw.
        seen &= ~triangles.where(lambda each: each.hull and each.traced and not each.physical)
        return np.stack([seen & ~triangles.where(lambda each: each.cull_back), seen], axis=1)

    def _first_hits(self, rays: Rays) -> Hits:
        def accept(ray: Array, triangle: Array, front: Array) -> Array:
            meets = self._meets[rays.refracted[ray].astype(int), front.astype(int), triangle]
            return np.asarray(meets & (triangle != rays.left[ray]))

        return self._hierarchy.first_hits(rays.origin, rays.direction, rays.after, accept)

    def _shade(
        self, shader: Shader, depth: int, rays: Rays, hits: Hits, result: Traced
    ) -> tuple[Array, list[tuple[int, Rays]]]:
        """Add what the rays see to `result`. Return it, and the next rays with their depths."""
        scene, materials = self._scene, self._triangles.material
        seen = np.empty((3, len(rays.sample)))
        seen[:] = self._as_added(column(scene.background))
        unknown = (hits.triangle == NOTHING) & bool(scene.foreign_background)
        # Of two materials in one place, such as glass and its floor, an engine may meet either.
        loose = (hits.rival != NOTHING) & (materials[hits.rival] != materials[hits.triangle])
        bounced, passed = [], []
        for material, back, chosen in self._by_material(hits):
            own, distance = rays.only(chosen), hits.distance[chosen]
            weights = pick(hits.weights, chosen).astype(np.float32)
            points = Points(self._triangles, hits.triangle[chosen], weights)
            points.viewer = Viewer(own.origin, -own.direction, parallel=True)
            color, hides = shader(material, points, back)
            seen[:, chosen] = self._as_added(color) * hides
            # Blender renders linked inputs only as the camera sees them.
            unknown[chosen] = bool(material.linked) or not can_evaluate(scene, material)
            # Blender dithers a surface by its own place in the picture, and not by the mirror's.
            dithered = scene.screen.has_few_colors and not material.traced
            loose[chosen] |= material.physical or (dithered and scene.color_space == "display")
            if material.traces and depth < scene.lighting.ray_depth:
                bounced.append(self._leaving(material, points, own.sample, own.share * hides))
                forks = bool(material.reflectivity and material.transmission)
                loose[chosen] |= (forks and depth >= MOST_FORKS) | ((hides > 0) & (hides < 1))
            if hides.min() < 1:
                share, after = own.share * (1 - hides), distance * (1 + _CLOSE)
                through = own._replace(share=share, left=points.triangle, after=after)
                passed.append(through.only(np.flatnonzero(share > _FAINTEST)))
        for total, values in zip(result.color, seen * rays.share, strict=True):
            total += np.bincount(rays.sample, values, len(total))
        result.known[rays.sample[unknown & (rays.share > _NOTICEABLE)]] = False
        result.approximate[rays.sample[loose & (rays.share > _NOTICEABLE)]] = True
        onward = (depth, passed), (depth + 1, bounced)
        return seen, [(at, _joined(each)) for at, each in onward if each]

    def _by_material(self, hits: Hits) -> Iterator[tuple[Material, bool, Array]]:
        """Yield each material that is hit, whether it is lit from behind, and the rays to it."""
        met = np.flatnonzero(hits.triangle != NOTHING)
        keys = 2 * self._triangles.material[hits.triangle[met]] + ~hits.front[met]
        for key in np.flatnonzero(np.bincount(keys)):
            material = self._triangles.materials[key // 2]
            two_sided = material.two_sided or self._scene.lighting.two_sided
            yield material, bool(key % 2 and two_sided), met[keys == key]

    def _leaving(self, material: Material, points: Points, sample: Array, share: Array) -> Rays:
        """Return the mirrored and the refracted rays that leave points of a traced surface."""
        reflectivity, transmission, ior = (
            points.given.get(key, getattr(material, key))
            for key in ("reflectivity", "transmission", "ior")
        )
        corners = pick(self._triangles.positions, points.triangle)
        origin = np.einsum("cin,cn->in", corners, points.weights / points.weights.sum(0, float))
        viewer = points.viewer or Viewer.of(self._scene.require_camera())
        to_eye = normalize(np.broadcast_to(viewer.toward(origin), origin.shape))
        face = normalize(cross(corners[1] - corners[0], corners[2] - corners[0]))
        side = np.where(dot(face, to_eye) > 0, 1, -1)
        smooth = varying.normal(material, points, points.given.get("normal")).astype(float)
        face, smooth, ratio = (
            face * side,
            normalize(smooth) * side,
            np.where(side > 0, 1 / ior, ior),
        )

        # Near a silhouette a smooth normal may send a ray to the wrong side of its own face. The
        # face's normal is used there.
        faces_eye = dot(smooth, to_eye) > _GRAZING
        mirrored = mirror(to_eye, smooth)
        fits = faces_eye & (dot(mirrored, face) > _GRAZING)
        mirrored = np.where(fits, mirrored, mirror(to_eye, face))
        bent, trapped = refract(to_eye, smooth, ratio)
        fits = faces_eye & (trapped | (dot(bent, face) < -_GRAZING))
        bent_by_face, trapped_by_face = refract(to_eye, face, ratio)
        bent, trapped = np.where(fits, bent, bent_by_face), np.where(fits, trapped, trapped_by_face)

        if self._scene.fog:
            share = share * fog_factor(self._scene.fog, origin, viewer)
        close = _CLOSE * np.abs(origin).max(axis=0)
        parts = []
        for refracted, direction, own in (
            (False, mirrored, share * (reflectivity + transmission * trapped)),
            (True, bent, share * transmission * ~trapped),
        ):
            kind = np.full(len(sample), refracted)
            every = Rays(sample, origin, direction, own, kind, points.triangle, close)
            parts.append(every.only(np.flatnonzero(own > _FAINTEST)))
        return _joined(parts)


def _joined(parts: list[Rays]) -> Rays:
    return Rays(*(np.concatenate(each, axis=-1) for each in zip(*parts, strict=True)))
