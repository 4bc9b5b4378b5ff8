import bpy
import numpy as np
import pytest
from classic_shading import formats, reference
from classic_shading.blender import lamps, materials
from classic_shading.blender.data import settings
from classic_shading.blender.io import extract
from classic_shading.blender.lamps import rig
from classic_shading.blender.nodes import layout

SCENE = """
version = 1
background = [0.1, 0.2, 0.3]
[camera]
eye = [0, 3, 9]
target = [0, 1, 0]
[lighting]
ambient = [0.5, 0.5, 0.5]
[[lights]]
position = [4, 6, 5, 1]
spot_direction = [-4, -5, -5]
spot_cutoff = 8
[[lights]]
position = [-1, 0, 0, 0]
space = "eye"
diffuse = [0, 0, 1]
[materials.Material]
diffuse = [1, 0.5, 0]
[[objects]]
mesh = "torus"
material = "Material"
location = [0, 1, 0]
rotation = [20, 30, 0]
"""
OBJ = "mtllib a.mtl\nv 0 0 0\nv 1 0 0\nv 0 2 0\nusemtl red paint\nf 1 2 3\n"
MTL = "newmtl red paint\nKa 0.25 0 0\nKd 1 0 0\nKs 0 0.5 0\nNs 40\n"
CALLS = """
GLfloat place[] = {1, 2, 3, 1};
glLightfv(GL_LIGHT0, GL_POSITION, place);
glEnable(GL_LIGHTING); glEnable(GL_LIGHT0);
glMaterialf(GL_FRONT, GL_SHININESS, 50);
"""


@pytest.fixture
def files(tmp_path):
    for name, text in (("a.toml", SCENE), ("a.obj", OBJ), ("a.mtl", MTL)):
        (tmp_path / name).write_text(text)
    return lambda name: str(tmp_path / name)


@pytest.fixture
def empty(ops):
    bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
    return bpy.context.scene


def drawn():
    return reference.render(extract.scene(bpy.context.evaluated_depsgraph_get()), (64, 36))


def everything():
    kinds = ("objects", "meshes", "materials", "collections", "node_groups", "images", "lights")
    names = [sorted(getattr(bpy.data, kind).keys()) for kind in kinds]
    context = bpy.context
    return names, list(context.scene.keys()), context.object, context.selected_objects


def test_turning_a_scene_upright_does_not_change_its_picture(ops, files):
    pictures = []
    for y_up, place in ((False, (0, 1, 0)), (True, (0, 0, 1))):
        bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
        ops.import_file(filepath=files("a.toml"), y_up=y_up)
        assert tuple(bpy.context.object.location) == pytest.approx(place)
        pictures.append(drawn().color)
    assert pictures[0].std() > 0.05
    assert np.abs(pictures[0] - pictures[1]).max() < 1e-3


def test_an_import_leaves_the_users_things_as_they_were(ops, brass, files):
    scene = bpy.context.scene
    before = scene.camera, scene.world, scene.render.resolution_x, settings.get(scene, "ambient")
    ops.import_file(filepath=files("a.toml"))
    after = scene.camera, scene.world, scene.render.resolution_x, settings.get(scene, "ambient")
    assert after == before
    assert not materials.is_ours(bpy.data.materials["Material"])
    assert len(bpy.data.collections["a"].objects) == 4


def test_the_files_settings_are_taken_when_asked_for(ops, brass, files):
    scene, camera = bpy.context.scene, bpy.context.scene.camera
    ops.import_file(filepath=files("a.toml"), replace_settings=True)
    assert scene.camera != camera and settings.get(scene, "ambient") == (0.5, 0.5, 0.5)


@pytest.mark.parametrize("y_up", [True, False])
def test_an_obj_gets_a_light_and_a_camera_only_once(ops, empty, files, y_up):
    for _ in range(2):
        ops.import_file(filepath=files("a.obj"), y_up=y_up)
    assert sorted(each.type for each in empty.objects) == ["CAMERA", "LIGHT", "MESH", "MESH"]
    assert materials.read(bpy.context.object.active_material).specular == (0, 0.5, 0)
    assert drawn().color[..., 0].max() > 0.3
    assert empty.camera.matrix_world.col[1].z > 0.5


def test_a_failed_import_leaves_nothing_behind(ops, files, tmp_path):
    (tmp_path / "bad.obj").write_text("v 0 0 0\nf 1 2 9\n")
    meshes = '[[objects]]\nmesh = "a.obj"\n[[objects]]\nmesh = "bad.obj"\n'
    (tmp_path / "a.toml").write_text(SCENE + meshes)
    before = everything()
    with pytest.raises(RuntimeError, match=r"bad\.obj"):
        ops.import_file(filepath=files("a.toml"))
    assert everything() == before


def test_pasted_calls_become_a_light_and_a_material(ops, empty):
    ops.paste(text=CALLS, y_up=False)
    (slot,) = rig.plan(empty)
    assert tuple(slot.lamp.location) == (1, 2, 3)
    assert [materials.read(each).shininess for each in bpy.data.materials] == [50]


def test_a_material_from_blenders_importer_is_repaired_in_place(ops, empty, files):
    for _ in range(2):
        bpy.ops.wm.obj_import(filepath=files("a.obj"))
    used = {each.active_material for each in empty.objects}
    ops.repair(filepath=files("a.mtl"))
    for read in map(materials.read, used):
        assert (read.ambient, read.specular, read.shininess) == ((0.25, 0, 0), (0, 0.5, 0), 40)
    assert any(lamps.is_ours(each) for each in empty.objects)
    for material in used:
        old, ours = material.node_tree.nodes["Principled BSDF"], materials.find(material, "front")
        assert ours.location.y - layout.height(ours) > old.location.y
    with pytest.raises(RuntimeError, match="no material that needs repair"):
        ops.repair(filepath=files("a.mtl"))


@pytest.mark.parametrize("name", ["out.toml", "out.c", "out.mtl"])
def test_what_was_imported_is_exported(ops, empty, files, name):
    ops.import_file(filepath=files("a.toml"))
    ops.export_file(filepath=files(name))
    read = formats.read(files(name))
    assert (1, 0.5, 0) in [each.diffuse for each in read.materials.values()]
    if name != "out.mtl":
        spot = next(each for each in read.lights if each.kind == "spot")
        assert spot.position == pytest.approx((4, 6, 5, 1), abs=1e-4)


def test_an_export_reports_what_it_lost(ops, brass, files, capfd):
    brass.classic_shading_model = "toon"
    ops.export_file(filepath=files("out.mtl"))
    ops.copy(format="c")
    lost = [line for line in capfd.readouterr().out.splitlines() if line.startswith("Warning")]
    assert sum("toon" in line.lower() for line in lost) >= 2
