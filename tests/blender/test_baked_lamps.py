"""Lamps that are marked as baked, and bakes of more lamps than a shader takes."""

from dataclasses import replace

import bpy
import numpy as np
import pytest
from classic_shading.blender import sync
from classic_shading.blender.data import meshes
from classic_shading.blender.io import extract
from classic_shading.blender.lamps import rig, stored
from classic_shading.blender.render import baking, notices
from classic_shading.scene import (
    MODELS,
    Camera,
    InputError,
    Light,
    Lighting,
    Material,
    Object,
    Scene,
    Shape,
)
from classic_shading.scene.picture import to_display
from proof import ENGINES, assert_exact, on_shelves, opened, reopened

TORCH = Light(position=(0, 0, 2, 1), diffuse=(0.01, 0.02, 0.005), specular=(0, 0, 0), name="Torch")
FLOOR = Material(shading="gouraud", ambient=(0, 0, 0), diffuse=(0.8, 0.8, 0.8))


def room(*lights, objects=()):
    """A floor of 4 by 4 squares, from -2 to 2."""
    floor = Object(Shape("plane", {"size": 4, "subdivisions": 4}), "Floor", name="Floor")
    camera = Camera(eye=(0.3, -4, 5), target=(0, 0, 0), up=(0, 0, 1))
    scene = Scene(camera, lights=lights, materials={"Floor": FLOOR}, objects=(floor, *objects))
    return opened(scene, (48, 36))


def copy_lamp(name, count):
    for _ in range(count):
        bpy.context.scene.collection.objects.link(bpy.data.objects[name].copy())


def bake(*names):
    sync.everything()
    chosen = [bpy.data.objects[name] for name in names]
    baking.bake_colors(bpy.context.evaluated_depsgraph_get(), chosen)
    sync.everything()


def floor_corners():
    mesh = meshes.read(bpy.data.objects["Floor"].data)
    return mesh.positions[mesh.corners], mesh


def notice():
    return next((x for x in notices.of(bpy.context.scene) if x.key == "baked_light"), None)


@pytest.mark.once
@pytest.mark.parametrize("baked", [False, True])
def test_sixty_torches_are_all_baked(baked):
    room(TORCH)
    stored.set_baked(bpy.data.objects["Torch"].data, baked)
    copy_lamp("Torch", 59)
    bake("Floor")
    assert len(rig.within_limit(bpy.context.scene)) == (0 if baked else 32)
    points, mesh = floor_corners()
    cosine = 2 / np.linalg.norm(points - (0, 0, 2), axis=1, keepdims=True)
    expected = 60 * 0.8 * cosine * TORCH.diffuse
    assert np.allclose(to_display(mesh.colors[:, :3]), expected, atol=1e-4)


def test_baked_lamps_and_a_live_one_give_the_picture_of_all_live(tmp_path):
    torch = replace(TORCH, diffuse=(0.9, 0.5, 0.1), attenuation=(0.5, 0.2, 0))
    source = room(torch, Light(position=(1, 1, 1, 0), diffuse=(0.1, 0.2, 0.6), name="Moon"))
    live = source.render("cycles")
    stored.set_baked(bpy.data.objects["Torch"].data, True)
    assert np.abs(source.render("cycles") - live).max() > 0.3
    bake("Floor")
    assert np.abs(reopened(tmp_path).render("cycles") - live).max() < 0.5 / 255


@pytest.mark.parametrize("engine", ENGINES)
def test_baked_light_is_exact_for_each_kind_of_material(engine, tmp_path):
    kinds = {"painted": replace(FLOOR, color_material="diffuse", affine=True)}
    if engine != "eevee":
        kinds |= {
            "flat": Material(shading="flat"),
            "provoking": Material(shading="flat", provoking_vertex=True),
            "cel": Material(model="toon", shade_once=True, outline=0.1, outline_lit=1),
        }
        kinds |= {x: Material(model=x) for x in (MODELS if engine == "cycles" else ["mtoon"])}
    lights = (
        replace(TORCH, position=(-9, 3, 9, 1), diffuse=(0.7, 0.4, 0.1)),
        Light(diffuse=(0.2,) * 3),
    )
    opened(on_shelves(kinds, lights=lights, lighting=Lighting(local_viewer=True)), (120, 90))
    stored.set_baked(bpy.data.objects["Torch"].data, True)
    bake(*(each.name for each in bpy.data.objects if each.type == "MESH"))
    assert_exact(reopened(tmp_path), engine)


@pytest.mark.once
def test_what_stands_still_casts_a_baked_shadow_and_what_moves_does_not():
    # Half-way to the lamp, so its shadow covers the floor from 0.4 to 1.6 and from -0.6 to 0.6.
    board = Object(Shape("plane", {"size": 0.6}), "Floor", (0.5, 0, 1), name="Board")
    room(replace(TORCH, shadows=True), objects=(board,))
    stored.set_baked(bpy.data.objects["Torch"].data, True)
    bake("Floor")
    points, mesh = floor_corners()
    assert np.array_equal(~mesh.baked_light.any(axis=1), (points == (1, 0, 0)).all(axis=1))
    bpy.data.objects["Board"].keyframe_insert("location")
    bake("Floor")
    assert floor_corners()[1].baked_light.all()


@pytest.mark.once
def test_a_notice_says_when_the_bake_is_missing_or_out_of_date(tmp_path):
    board = Object(Shape("cube"), "Floor", (5, 0, 1), name="Board")
    room(replace(TORCH, shadows=True), Light(name="Live"), objects=(board,))
    stored.set_baked(bpy.data.objects["Torch"].data, True)
    assert "until they are baked" in notice().message
    notice().fix()
    reopened(tmp_path)
    objects = bpy.data.objects
    objects["Live"].location.x = bpy.context.scene.camera.location.x = 3
    bpy.context.view_layer.update()
    assert notice() is None
    for edit in (
        lambda: setattr(objects["Torch"], "location", (1, 0, 2)),
        lambda: setattr(objects["Torch"].data, "energy", 3),
        lambda: setattr(objects["Board"], "location", (4, 0, 1)),
        lambda: setattr(objects["Floor"].data.vertices[0], "co", (-3, -3, 0)),
        lambda: stored.set_baked(objects["Torch"].data, False),
    ):
        edit()
        bpy.context.view_layer.update()
        assert "out of date" in notice().message
        notice().fix()
        assert notice() is None
    assert floor_corners()[1].baked_light is None


@pytest.mark.once
def test_too_many_lamps_and_a_shared_mesh_are_refused():
    room(TORCH)
    stored.set_baked(bpy.data.objects["Torch"].data, True)
    floor, depsgraph = bpy.data.objects["Floor"], bpy.context.evaluated_depsgraph_get()
    bpy.context.scene.collection.objects.link(floor.copy())
    with pytest.raises(InputError, match="shares its mesh"):
        baking.bake_colors(depsgraph, [floor])
    copy_lamp("Torch", 1000)
    with pytest.raises(InputError, match="1,001 baked lamps"):
        baking.bake_colors(depsgraph, [floor])
    assert not floor.data.color_attributes


@pytest.mark.once
def test_an_export_says_that_it_leaves_baked_lamps_out():
    room(TORCH)
    stored.set_baked(bpy.data.objects["Torch"].data, True)
    described = extract.description(bpy.context.evaluated_depsgraph_get())
    assert not described.lights and 'baked lamps, such as "Torch"' in described.warnings[0]
