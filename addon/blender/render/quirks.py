"""Where Cycles reads a mesh in its own way, which the reference follows in order to judge it."""

from dataclasses import replace

from ...scene import Mesh, Object, Scene


def as_shaded_by(scene: Scene, engine: str) -> Scene:
    """The scene itself if the engine would shade it no differently."""
    if engine not in ("cycles", "osl"):
        return scene
    objects = tuple(_in_cycles(each, scene) for each in scene.objects)
    same = all(a is b for a, b in zip(objects, scene.objects, strict=True))
    return scene if same else replace(scene, objects=objects)


def _in_cycles(placed: Object, scene: Scene) -> Object:
    mesh = placed.mesh
    if not isinstance(mesh, Mesh):
        return placed
    used = [scene.materials[name] for name in mesh.materials if name in scene.materials]
    # Flat and Gouraud shading get their normals from our modifier.
    if mesh.cycles_normals is not None and all(each.shading == "phong" for each in used):
        placed = replace(placed, mesh=replace(mesh, normals=mesh.cycles_normals))
    return replace(placed, split_quads=True) if any(each.normal_map for each in used) else placed
