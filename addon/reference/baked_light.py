"""The light that baked lamps leave at the corners of meshes.

It is the sum of share (ambient + diffuse max(N·L, 0) visible) over the lamps, with no material in
it. The lamps are taken one at a time, so memory does not grow with their number.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..scene import Material, Mesh, Object, Scene
from ..scene.transforms import Floats, move_normals, move_points, unit
from .geometry import Triangles
from .lights import sources
from .shadows import Shadow
from .vectors import Array, column, dot, length

# A corner's shadow ray starts this share of the way to its face's centre, and as far off the face.
# From the corner itself, a ray would graze every wall that meets there.
_INSET = 0.01


def at_corners(scene: Scene, receivers: Sequence[Object]) -> list[Floats]:
    """Return the light of the scene's lights at the corners of each receiver, as (corners, 3).

    The scene's own objects cast the shadows. Each receiver's mesh must be a `Mesh` with normals.
    """
    parts = [_corners(scene, each) for each in receivers]
    points, normals, inward, shadowed = (
        np.concatenate(x, axis=-1) for x in zip(*parts, strict=True)
    )
    counts = [each[0].shape[1] for each in parts]
    bias = np.broadcast_to(scene.lighting.shadow_bias or length(inward), shadowed.shape)
    casters, total = Triangles(scene), np.zeros_like(points)
    for source in sources(scene):
        light = source.light
        to_light, share = source.reach(points, scene.lighting.clamp_attenuation)
        share = share * np.repeat([light.name not in each.unlit_by for each in receivers], counts)
        direct = share * np.maximum(dot(normals, to_light), 0)
        if light.shadows and len(asked := np.flatnonzero((direct > 0) & shadowed)):
            starts = points[:, asked] + inward[:, asked]
            direct[asked] *= Shadow(casters, source).lit(starts, normals[:, asked], bias[asked])
        total += column(light.diffuse) * direct + column(light.ambient) * share
    return np.split(total.T, np.cumsum(counts)[:-1])


def _corners(scene: Scene, placed: Object) -> tuple[Array, Array, Array, Array]:
    """Return each corner's place, normal and step into its face, and if it receives shadows."""
    mesh = placed.mesh
    assert isinstance(mesh, Mesh) and mesh.normals is not None
    points = move_points(placed.to_world, mesh.positions)[mesh.corners]
    sizes = np.diff(mesh.face_starts)
    centres = np.add.reduceat(points, mesh.face_starts[:-1]) / sizes[:, None]
    inward = (np.repeat(centres, sizes, axis=0) - points) * _INSET
    names = mesh.materials or ("",)
    receives = np.array([scene.materials.get(x, Material()).receive_shadows for x in names])
    slots = np.zeros(len(sizes), int) if mesh.face_materials is None else mesh.face_materials
    shadowed = np.repeat(receives[np.clip(slots, 0, len(names) - 1)], sizes)
    return points.T, unit(move_normals(placed.to_world, mesh.normals)).T, inward.T, shadowed
