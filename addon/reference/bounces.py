"""Following one pixel's ray through its bounces, for the probe."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..scene import Material, Scene
from ..scene.transforms import Floats
from .points import Points
from .raster import NOTHING
from .rays import Hits
from .shading import Shader
from .tracing import Rays, Tracer
from .vectors import Array


@dataclass(frozen=True)
class Bounce:
    """One mirrored or refracted ray."""

    # 1 for a ray that leaves the probed point, 2 for one that leaves where that lands, and so on.
    depth: int
    refracted: bool
    start: Floats
    direction: Floats
    # How far it goes, and the material that it meets. It is infinite and None for the world.
    distance: float
    material: str | None
    # The product of the reflectivities and transmissions on the way here, less any fog.
    share: float
    # The local colour of what it meets.
    color: Floats


def trace_point(
    scene: Scene, shader: Shader, material: Material, points: Points, local: Array
) -> tuple[Floats, tuple[Bounce, ...], bool]:
    """Trace the rays of one point.

    Return its whole colour, its rays by depth and then by share, and whether the reference could
    work out all that they meet.
    """
    triangles, found = points.triangles, []

    def note(depth: int, rays: Rays, hits: Hits, colors: Array) -> None:
        for i, on in enumerate(hits.triangle):
            name = None if on == NOTHING else triangles.names[triangles.material[on]]
            ray = bool(rays.refracted[i]), rays.origin[:, i], rays.direction[:, i]
            distance, share = float(hits.distance[i]), float(rays.share[i])
            found.append(Bounce(depth, *ray, distance, name, share, colors[:, i]))

    traced = Tracer(scene, triangles)(shader, material, points, local, note)
    color = np.minimum(traced.color[:, 0], 1 if scene.color_space == "display" else np.inf)
    return color, tuple(sorted(found, key=lambda x: (x.depth, -x.share))), bool(traced.known[0])
