"""EEVEE blends a mesh's see-through faces from far to near at each pixel, even where they cross."""

from dataclasses import replace

import bpy
import numpy as np
import pytest
from cases import GLOSSY, POINT, SUN
from classic_shading.blender import materials
from classic_shading.blender.data import compat
from classic_shading.blender.nodes import face_order
from classic_shading.blender.render.open_scene import OpenScene
from classic_shading.scene import Camera, Lighting, Mesh, Object, Scene, Shape
from proof import DATA, assert_exact, needs_data, opened

GLASS = replace(GLOSSY, alpha=0.6)
SIZE = (300, 200)
COARSE = Shape("teapot", {"segments": 4})


def sheets(angles):
    """Squares through one line. One at 180° from another is its twin, facing the other way."""
    square = np.array([(-1, -1), (1, -1), (1, 1), (-1, 1)], float)
    turns = [(np.cos(a), np.sin(a)) for a in np.radians(angles)]
    positions = np.vstack([[(x * c, y, x * s) for x, y in square] for c, s in turns])
    faces = np.arange(len(positions)).reshape(-1, 4)
    return Mesh.from_faces(positions, faces)


def crossing_things(camera):
    materials = {
        "glass": GLASS,
        "outlined": replace(GLASS, outline=0.03),
        "culled": replace(GLASS, cull_back=True),
    }
    pot = Object(COARSE, "glass", rotation=(20, 50, 10), scale=(0.8, 0.8, 0.8))
    things = [
        pot,
        replace(pot, rotation=(100, 200, 30), scale=(0.8, -0.5, 1)),
        # Before 4.5 this mesh's hull is an instance, which is blended as a whole.
        replace(pot, material="outlined" if compat.HAS_CORNER_NORMALS else "glass"),
        replace(pot, material="culled", rotation=(-30, 140, 0)),
        Object(sheets((10, 70, 130)), "glass", rotation=(25, 0, 15)),
        Object(sheets((30, 210, 130)), "culled", rotation=(25, 0, 15), scale=(0.8, 0.8, 0.8)),
    ]
    objects = tuple(
        replace(each, location=(3 * (i % 3 - 1), 1.5 - 3 * (i // 3), 0))
        for i, each in enumerate(things)
    )
    lighting = Lighting(two_sided=True)
    return Scene(camera, lighting, lights=(SUN, POINT), materials=materials, objects=objects)


CAMERA = Camera(eye=(0.5, 0.6, 9), target=(0, 0, 0))


def test_faces_that_cross_or_lie_close_blend_in_order():
    assert_exact(opened(crossing_things(CAMERA), SIZE), "eevee", every_material=False)


@pytest.mark.once
@pytest.mark.skipif(not compat.HAS_CAMERA_INFO, reason="nodes cannot tell the lens before 4.5")
def test_so_they_do_for_an_orthographic_camera():
    assert_exact(opened(crossing_things(replace(CAMERA, ortho_height=6.5)), SIZE), "eevee")


@pytest.mark.once
@pytest.mark.parametrize(("most", "cut"), [(5, False), (6, True)])
def test_past_most_faces_they_are_only_sorted_by_distance(monkeypatch, most, cut):
    monkeypatch.setattr(face_order, "_MOST_FACES", replace(face_order._MOST_FACES, default=most))
    corners = np.array([(-1, -1, 0), (1, -1, 0), (0, 1, 0)], float)
    depths = (1, -2, 2, 0, -1)
    # Five triangles behind one another, in no order, and one that crosses the farthest alone.
    positions = [corners + np.array((0, 0, z)) for z in depths]
    positions.append(np.array([(0.1, -4, -2.4), (0.1, 4, -2.4), (0.2, 0, -1.6)]))
    mesh = Mesh.from_faces(np.vstack(positions), np.arange(18).reshape(-1, 3))
    head_on = Camera(eye=(0, 0, 9), target=(0, 0, 0))
    source = opened(Scene(head_on, materials={"m": GLASS}, objects=(Object(mesh, "m"),)), (8, 8))
    placed, drawn = next(x for x in bpy.data.objects if x.type == "MESH"), []

    def note_depths(scene, depsgraph):
        if depsgraph.mode == "RENDER":
            faces = placed.evaluated_get(depsgraph).data.polygons
            drawn[:] = [round(each.center.z, 3) for each in faces if abs(each.normal.z) > 0.9]

    bpy.app.handlers.frame_change_post.append(note_depths)
    source.render("eevee")
    assert list(dict.fromkeys(drawn)) == sorted(depths)
    assert (len(drawn) > len(depths)) == cut


def test_only_a_see_through_material_has_a_node_for_cut_faces(handlers):
    def attributes(tree):
        for node in tree.nodes:
            yield getattr(node, "attribute_name", "")
            yield from attributes(node.node_tree) if node.type == "GROUP" else ()

    opened(
        replace(
            crossing_things(CAMERA), materials={"glass": GLOSSY}, objects=(Object(COARSE, "glass"),)
        )
    )
    material = bpy.data.materials["glass"]
    for alpha in (1, 0.5, 1):
        bpy.context.view_layer.update()
        materials.socket(material, "alpha").default_value = alpha
        bpy.context.view_layer.update()
        has_node = "classic_cut_normal" in set(attributes(material.node_tree))
        assert has_node == (alpha < 1 and compat.HAS_CORNER_NORMALS)


@pytest.mark.once
def test_only_an_eevee_render_gets_a_cut_mesh():
    source, counts = opened(replace(crossing_things(CAMERA), lights=()), (8, 8)), []
    sheet = next(x for x in bpy.data.objects if x.type == "MESH" and len(x.data.polygons) <= 6)

    def count(scene, depsgraph):
        if depsgraph.mode == "RENDER":
            counts.append(len(sheet.evaluated_get(depsgraph).data.polygons))

    whole = len(sheet.data.polygons)
    bpy.app.handlers.frame_change_post.append(count)
    for engine in ("cycles", "eevee"):
        source.render(engine)
    assert counts[0] == whole and counts[-1] >= 12
    bpy.context.scene.render.engine = compat.EEVEE
    assert len(sheet.evaluated_get(bpy.context.evaluated_depsgraph_get()).data.polygons) == whole


@needs_data
@pytest.mark.once
def test_colladas_see_through_teapot():
    assert_exact(OpenScene(DATA / "collada/teapots.DAE", (512, 512)), "eevee", every_material=False)
