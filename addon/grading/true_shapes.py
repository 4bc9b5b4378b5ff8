"""A scene with its curved shapes made so fine that they stand for the true surfaces.

A ray tracer draws a sphere from its equation, and the reference draws it in facets. Both are right.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..scene import Material, Mesh, Object, Scene, Shape, shapes
from ..scene.material import IMAGES
from ..scene.transforms import Floats, unit

# With this many segments to a turn, a facet is at most 0.06% of the radius from the true surface.
_FINE: dict[str, dict[str, int]] = {
    "sphere": {"slices": 128, "stacks": 64},
    "torus": {"rings": 128, "sides": 96},
    "cone": {"slices": 256},
    "cylinder": {"slices": 256},
    "tube": {"slices": 256},
    "disk": {"slices": 256},
    "teapot": {"segments": 32},
}


def refined(scene: Scene, described: Sequence[Object] = ()) -> Scene | None:
    """Return the scene with fine meshes for its curved shapes, or None if it has none.

    `described` are the objects as a scene file gave them, which still name their shapes. Among
    other meshes, such as a .blend file's, only smooth spheres are recognised.
    """
    named = [each for each in (*described, *scene.objects) if isinstance(each.mesh, Shape)]
    places = np.array([each.to_world for each in named]).reshape(-1, 4, 4)
    objects = []
    for placed in scene.objects:
        material = _only_material(placed)
        if material is not None and _is_smooth(scene.materials.get(material, Material())):
            here = np.isclose(places, placed.to_world, rtol=1e-4, atol=1e-5).all(axis=(1, 2))
            finer = _as_named_shape(placed, [named[i] for i in np.flatnonzero(here)])
            finer = finer or _as_sphere(placed, scene.materials.get(material, Material()))
            placed = replace(finer, material=material or None) if finer else placed
        objects.append(placed)
    changed = any(new is not old for new, old in zip(objects, scene.objects, strict=True))
    return replace(scene, objects=tuple(objects)) if changed else None


def sphere_of(mesh: object) -> tuple[Floats, float] | None:
    """Return the centre and radius, in its own space, of a mesh that is a whole smooth sphere."""
    if isinstance(mesh, Shape):
        return (np.zeros(3), shapes.options(mesh)["radius"]) if mesh.name == "sphere" else None
    if not isinstance(mesh, Mesh) or mesh.normals is None or len(mesh.positions) < 20:
        return None
    points = np.asarray(mesh.positions, float)
    # |p - c|² = r² is linear in c and r² - |c|².
    equations = np.column_stack([2 * points, np.ones(len(points))])
    centre = np.linalg.lstsq(equations, (points**2).sum(axis=1), rcond=None)[0][:3]
    outward = points - centre
    distances = np.linalg.norm(outward, axis=1)
    radius = float(distances.mean())
    if np.ptp(distances) > 1e-3 * radius:
        return None
    a, b, c = outward[mesh.corners[mesh.triangles.T]]
    areas = np.cross(b - a, c - a)
    closed = np.linalg.norm(areas.sum(axis=0)) < 1e-3 * radius**2
    whole = (areas * a).sum() / 6 > 0.75 * 4 / 3 * np.pi * radius**3
    smooth = (unit(mesh.normals) * outward[mesh.corners]).sum(axis=1).min() > 0.995 * radius
    return (centre, radius) if closed and whole and smooth else None


def _only_material(placed: Object) -> str | None:
    """Return the name of the material on all of the object's faces; None if they differ."""
    mesh = placed.mesh
    if placed.material is not None or not isinstance(mesh, Mesh) or not mesh.materials:
        return placed.material or ""
    used = {0} if mesh.face_materials is None else set(mesh.face_materials.tolist())
    return mesh.materials[min(*used, len(mesh.materials) - 1)] if len(used) == 1 else None


def _is_smooth(material: Material) -> bool:
    """Whether the material's look owes nothing to the mesh's own faces and vertices."""
    return material.shading == "phong" and not (material.painted or material.outline)


def _as_named_shape(placed: Object, candidates: Sequence[Object]) -> Object | None:
    """Refine the object if its mesh is that of one of the candidates, which name their shapes."""
    for shape in (each.mesh for each in candidates):
        assert isinstance(shape, Shape)
        if shape.name in _FINE and (placed.mesh == shape or _fills(placed.mesh, shape)):
            own = shapes.options(shape)
            finer = {key: max(count, own[key]) for key, count in _FINE[shape.name].items()}
            return replace(placed, mesh=Shape(shape.name, own | finer))
    return None


def _fills(mesh: object, shape: Shape) -> bool:
    """Whether the mesh has the shape's bounding box and its number of triangles."""
    made = shapes.make(shape)
    if not isinstance(mesh, Mesh) or made is None or len(made.triangles) != len(mesh.triangles):
        return False
    boxes = [(each.positions.min(axis=0), each.positions.max(axis=0)) for each in (made, mesh)]
    return np.allclose(boxes[0], boxes[1], rtol=1e-4, atol=1e-5)


def _as_sphere(placed: Object, material: Material) -> Object | None:
    """Refine a mesh that is a sphere, unless an image depends on its own UV map."""
    textured = material.maps or any(getattr(material, key) for key in IMAGES)
    if textured or not (sphere := sphere_of(placed.mesh)):
        return None
    centre, radius = sphere
    matrix = placed.to_world.copy()
    matrix[:3, 3] += matrix[:3, :3] @ centre
    shape = Shape("sphere", {"radius": radius, **_FINE["sphere"]})
    at_origin = replace(placed, location=(0, 0, 0), rotation=(0, 0, 0), scale=(1, 1, 1))
    return replace(at_origin, mesh=shape, matrix=tuple(matrix.ravel()))
