"""Faces that lie back to back, and materials that are two-sided by themselves."""

from dataclasses import replace

import bpy
import numpy as np
import pytest
from classic_shading.blender import materials, sync
from classic_shading.blender.data import meshes
from classic_shading.blender.materials import modifiers
from classic_shading.reference import render
from classic_shading.reference.outline import with_hulls
from classic_shading.scene import (
    Camera,
    Light,
    Lighting,
    Material,
    Mesh,
    Object,
    Scene,
    Shape,
    Texture,
    shapes,
)
from made_files import CHECKER, QUAD
from proof import assert_exact, on_shelves, opened

FRONT = Material(diffuse=(0.9, 0.1, 0.1), specular=(0.5,) * 3, shininess=20, cull_back=True)
LINING = replace(FRONT, diffuse=(0.1, 0.1, 0.9))


def inside_out(mesh):
    """The same faces, facing the other way."""
    last = len(mesh.corners) - 1
    return Mesh(
        mesh.positions,
        mesh.corners[::-1],
        last + 1 - mesh.face_starts[::-1],
        last - mesh.triangles[::-1, ::-1],
        -mesh.normals[::-1],
    )


def lined(mesh, shares_vertices):
    back, count = inside_out(mesh), len(mesh.corners)
    return Mesh(
        mesh.positions if shares_vertices else np.vstack([mesh.positions] * 2),
        np.append(mesh.corners, back.corners + len(mesh.positions) * (not shares_vertices)),
        np.append(mesh.face_starts, back.face_starts[1:] + count),
        np.vstack([mesh.triangles, back.triangles + count]),
        np.vstack([mesh.normals, back.normals]),
        materials=("front", "lining"),
        face_materials=np.repeat([0, 1], len(mesh.face_starts) - 1),
    )


def skirt(sides=12):
    """An open cone of triangles, with smooth normals."""
    turn = np.linspace(0, 2 * np.pi, sides, endpoint=False)
    ring = np.column_stack([np.cos(turn), 0 * turn, -np.sin(turn)])
    points = np.vstack([ring * 0.6 - (0, 0.5, 0), ring + np.array((0, 0.5, 0))])
    pairs = [(n, (n + 1) % sides) for n in range(sides)]
    faces = [x for a, b in pairs for x in ((a, b, b + sides), (a, b + sides, a + sides))]
    return Mesh.from_faces(points, faces, np.vstack([ring] * 2))


@pytest.mark.parametrize("engine", ["cycles", "eevee"])
def test_each_side_of_a_lined_surface_shows_its_own_material(engine):
    cube = shapes.make(Shape("cube", {"size": 1.2}))
    # These two sides share their edges, and are cut along different diagonals.
    sheet = Mesh.from_faces(QUAD * 0.3, [(0, 1, 2), (0, 2, 3), (3, 2, 1), (3, 1, 0)])
    sheet = replace(sheet, materials=("front", "lining"), face_materials=np.array([0, 0, 1, 1]))
    turned = {"rotation": (40, 20, 0)}
    objects = (
        Object(sheet, location=(-2.2, -0.9, 1)),
        Object(sheet, location=(2.2, -0.9, 1), rotation=(0, 170, 0)),
        Object(lined(skirt(), False), location=(-3.3, 0, 0), **turned),
        Object(lined(skirt(), True), location=(-1.1, 0, 0), scale=(-1, 1, 1), **turned),
        Object(skirt(), "front", location=(1.1, 0, 0), **turned),
        Object(inside_out(skirt()), "lining", location=(1.1, 0, 0), **turned),
        Object(lined(cube, False), location=(3.3, 0, 0), **turned),
    )
    scene = Scene(
        camera=Camera(eye=(0, 0, 30), target=(0, 0, 0), fov_y=5),
        lights=(Light(position=(0.3, 0.4, 1, 0)),),
        materials={"front": FRONT, "lining": LINING},
        objects=objects,
    )
    assert_exact(opened(scene, (220, 64)), engine)


def test_a_lined_surface_may_be_outlined_or_see_through():
    kinds = {}
    for prefix, changes in {"inked": {"outline": 0.04}, "clear": {"alpha": 0.5}}.items():
        kinds |= {f"{prefix} {n}": replace(x, **changes) for n, x in enumerate((FRONT, LINING))}
    names = [tuple(kinds)[:2], tuple(kinds)[2:]]
    objects = [
        Object(
            replace(lined(skirt(), True), materials=each), location=(x, 0, 0), rotation=(40, 20, 0)
        )
        for x, each in zip((-1.2, 1.2), names, strict=True)
    ]
    camera, lights = Camera(eye=(0, 0, 10), target=(0, 0, 0), fov_y=15), (Light(),)
    source = opened(Scene(camera, lights=lights, materials=kinds, objects=objects), (160, 80))
    assert_exact(source, "cycles")
    # Each side's hull lies the outline's width from it, measured across the cone's slope.
    hull = next(
        x.mesh
        for x in with_hulls(source.scene(), source.size).objects
        if x.mesh.hull is not None and x.mesh.hull.all()
    )
    x, y, z = hull.positions[np.unique(hull.corners)].T
    beside = (np.hypot(x, z) - (0.8 + 0.4 * y)) / np.hypot(1, 0.4)
    assert np.abs(beside) == pytest.approx(0.04, abs=0.003) and (beside > 0).mean() == 0.5


def test_the_modifier_comes_and_goes_with_the_pairs_and_the_mesh_stays(ops):
    data = bpy.data.meshes.new("Flag")
    data.from_pydata([*QUAD, *QUAD], [], [(0, 1, 2, 3), (4, 5, 6, 7)])
    data.materials.append(material := materials.new("Cloth", FRONT))
    bpy.context.scene.collection.objects.link(flag := bpy.data.objects.new("Flag", data))

    def state():
        bpy.context.view_layer.update()
        return bool(modifiers.find(flag, modifiers.FACES)), material.use_backface_culling

    sync.everything()
    assert state() == (False, True)
    data.polygons[1].flip()
    data.update()
    assert state() == (True, True)
    assert meshes.positions(data).tolist() == [*QUAD.tolist()] * 2
    materials.socket(material, "cull_back").default_value = False
    assert state() == (False, False)


def test_a_two_sided_material_is_lit_as_in_a_two_sided_scene(tmp_path):
    (tmp_path / "a.png").write_bytes(CHECKER)
    image, plain = Texture(tmp_path / "a.png"), replace(FRONT, cull_back=False, two_sided=True)
    kinds = {
        "pixels": replace(plain, sphere_map=image),
        "vertices": replace(plain, shading="gouraud"),
        "toon": replace(plain, model="toon"),
        "matcap": replace(plain, model="mtoon", matcap=(0.5,) * 3, maps={"matcap": image}),
    }
    lights = (Light(position=(0.3, 0.4, 1, 0)),)
    source = opened(on_shelves(kinds, inside_out(skirt()), columns=4, lights=lights), (160, 48))
    assert_exact(source, "cycles")
    scene = source.scene()
    without = {name: replace(each, two_sided=False) for name, each in scene.materials.items()}
    one_sided = replace(scene, materials=without)
    flagged, by_scene, dark = (
        render(each, source.size).color
        for each in (scene, replace(one_sided, lighting=Lighting(two_sided=True)), one_sided)
    )
    assert (flagged == by_scene).all() and np.abs(flagged - dark).max() > 0.3
