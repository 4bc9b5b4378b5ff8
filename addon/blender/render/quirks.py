"""Cycles' own ways of reading a mesh, which the reference must copy in order to judge Cycles."""

from dataclasses import replace

from ...scene import Mesh, Object, Scene


def as_shaded_by(scene: Scene, engine: str) -> Scene:
    """Return the scene with its meshes as an engine shades them. That may be the scene itself."""
    if engine not in ("cycles", "osl"):
        return scene
    objects = tuple(_in_cycles(each, scene) for each in scene.objects)
    same = all(a is b for a, b in zip(objects, scene.objects, strict=True))
    return scene if same else replace(scene, objects=objects)


def _in_cycles(placed: Object, scene: Scene) -> Object:
    """Give an object Cycles' vertex normals, and its way of splitting quads for tangents."""
    mesh = placed.mesh
    if not isinstance(mesh, Mesh):
        return placed
    used = [scene.materials[name] for name in mesh.materials if name in scene.materials]
    # Flat and Gouraud shading get their normals from our modifier.
    if mesh.cycles_normals is not None and all(each.shading == "phong" for each in used):
        placed = replace(placed, mesh=replace(mesh, normals=mesh.cycles_normals))
    return replace(placed, split_quads=True) if any(each.normal_map for each in used) else placed
