"""Baking shadow maps, for the engines that cannot trace a ray from a shader."""

from __future__ import annotations

import hashlib
from dataclasses import replace
from typing import Any

import numpy as np

from ..reference.geometry import Triangles
from ..reference.lights import Source, sources
from ..reference.shadows import Shadow
from ..scene import Camera, Scene
from ..scene.light import MAX_LIGHTS
from ..scene.transforms import Floats, look_along, unit
from . import images, lamps, rig, settings
from .nodes import library, shadows

_STAMP = "classic_shadows_baked"
# A floor's triangles are few and large; only the largest are tested for casting nothing.
_LARGEST = 64


def slots(scene: Any) -> list[int]:
    """The slots whose shadows come from a map."""
    in_use = {library.id_of(tree) for tree in library.groups("slot:") if tree.users}
    return [
        index
        for index, (_, casts) in enumerate(rig.features(scene))
        if casts and {f"slot:{index}:map", f"slot:{index}:flaps:map"} & in_use
    ]


def is_stale(scene: Any) -> bool:
    """Whether the scene has maps, and a lamp or an object has moved since they were baked."""
    return bool(slots(scene)) and scene.get(_STAMP) != _stamp(scene)


def _stamp(scene: Any) -> str:
    digest = hashlib.sha1(str((slots(scene), settings.get(scene, "shadow_map_size"))).encode())
    for placed in scene.objects:
        if placed.type not in ("CAMERA", "EMPTY"):
            shape = [*np.ravel(placed.matrix_world), *placed.dimensions, placed.hide_render]
            digest.update(np.round(shape, 4).tobytes())
    return digest.hexdigest()


def bake(scene: Any, depsgraph: Any, geometry: Scene) -> int:
    """Bake the scene's maps for this frame from its extracted geometry. Returns how many."""
    wanted, plan = slots(scene), rig.plan(scene)[:MAX_LIGHTS]
    evaluated = dict.fromkeys(slot.lamp.evaluated_get(depsgraph) for slot in plan)
    lights = [lamps.read(lamp) for lamp in evaluated]
    every = [each for light in lights for each in sources(Scene(Camera(), lights=(light,)))]
    triangles = Triangles(replace(geometry, lights=()))
    # The points of an area light share the memory of a few maps, as each is faint.
    size = settings.get(scene, "shadow_map_size")
    for index in wanted:
        side = size if every[index].light.points < 4 else size // 2
        frame, planes = _map(Shadow(triangles, every[index]), every[index], side)
        nodes = shadows.map_group(index).nodes
        images.fill(nodes["map"].image, planes)
        for key, vector in zip(shadows.FRAME, frame, strict=True):
            for socket, number in zip(nodes[key].inputs, vector, strict=True):
                socket.default_value = number
    scene[_STAMP] = _stamp(scene)
    return len(wanted)


def _map(shadow: Shadow, source: Source, size: int) -> tuple[list[Floats], Floats]:
    """The map's frame, and for each texel the plane that the light meets first, facing it."""
    a, b, c = shadow.casters.transpose(0, 2, 1)
    parallel, areas = source.light.directional, np.cross(b - a, c - a)
    normals = unit(areas)
    normals *= np.sign((normals * (source.position - a * (not parallel))).sum(axis=1))[:, None]
    planes = np.column_stack([normals, (normals * a).sum(axis=1)])
    casting = _casting(planes, np.linalg.norm(areas, axis=1), np.vstack([a, b, c]))
    if not casting.any():
        return [np.zeros(3)] * 4, np.zeros((1, 1, 4))
    planes[~casting] = 0
    corners = np.vstack([a[casting], b[casting], c[casting]])

    steps = (np.arange(size) + 0.5) / size - 0.5
    fit = _parallel if parallel else _all_around
    frame, points = fit(
        source.position, corners, *(each.ravel() for each in np.meshgrid(steps, steps))
    )
    # A miss is -1, which picks the plane of zeros that nothing is behind.
    table = np.vstack([planes, np.zeros(4)]).astype(np.float32)
    return frame, table[shadow.first_hits(points.T)[0]].reshape(size, size, 4)


def _casting(planes: Floats, areas: Floats, points: Floats) -> Any:
    """A floor or a wall with nothing behind it shadows nothing, so the map need not cover it."""
    casting = areas > 0
    slack = 1e-5 * np.abs(points).max(initial=0)
    for index in np.argsort(-areas)[:_LARGEST]:
        casting[index] &= (points @ planes[index, :3]).min() < planes[index, 3] - slack
    return casting


def _parallel(toward: Floats, corners: Floats, u: Floats, v: Floats) -> tuple[list[Floats], Floats]:
    right, up, back = look_along((0, 0, 0), -toward, (0, 1, 0))[:3, :3].T
    flat = corners @ np.column_stack([right, up])
    width, height = np.maximum(np.ptp(flat, axis=0), 1e-6) * 1.01
    x, y = (flat.min(axis=0) + flat.max(axis=0)) / 2
    origin = x * right + y * up
    points = origin + np.outer(u * width, right) + np.outer(v * height, up)
    return [origin, right / width, up / height, -back], points


def _all_around(lamp: Floats, corners: Floats, u: Floats, v: Floats) -> tuple[list[Floats], Floats]:
    """Lambert's equal-area projection, where a ray at θ off the axis lands at radius sin(θ / 2)."""
    rays = unit(corners - lamp)
    forward = unit(rays.min(axis=0) + rays.max(axis=0) + 1e-6)
    widest = float((rays @ forward).min())
    # A cone narrower than a half space holds every triangle whose corners it holds.
    span = 2.02 * np.sqrt((1 - widest) / 2) if widest > 0 else 2.0
    right, up, _ = look_along((0, 0, 0), forward, (0, 1, 0))[:3, :3].T
    squared = np.minimum((u * u + v * v) * span**2, 1)
    sideways = 2 * span * np.sqrt(1 - squared)
    points = lamp + np.outer(u * sideways, right) + np.outer(v * sideways, up)
    return [lamp, right / span, up / span, forward], points + np.outer(1 - 2 * squared, forward)
