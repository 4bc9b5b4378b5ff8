import base64
import json
import math
from dataclasses import replace

import bpy
import numpy as np
import pytest
from classic_shading import api, formats
from classic_shading.blender import lamps, materials
from classic_shading.blender.data import settings
from classic_shading.blender.render.open_scene import OpenScene
from classic_shading.reference import render
from classic_shading.scene import InputError, Light, Material
from made_files import CHECKER, dae, gltf, gltf_json, png, write_gltf
from proof import DATA, assert_exact, needs_data, verdict_of
from pytest import approx

IMAGE = {"index": 0}
BASE = {"baseColorTexture": IMAGE, "baseColorFactor": [1, 0.5, 0.5, 0.9], "metallicFactor": 0}
KINDS = (
    {"name": "mask", "alphaMode": "MASK", "pbrMetallicRoughness": BASE},
    {"name": "painted", "alphaMode": "BLEND", "pbrMetallicRoughness": BASE},
    {"name": "unlit", "pbrMetallicRoughness": BASE, "extensions": {"KHR_materials_unlit": {}}},
    {"name": "toon", "extensions": {"VRMC_materials_mtoon": {"uvAnimationScrollXSpeedFactor": 1}}}
    | {"pbrMetallicRoughness": BASE},
)


def everything():
    kinds = ("objects", "meshes", "materials", "collections", "images", "actions", "armatures")
    return [sorted(getattr(bpy.data, kind).keys()) for kind in kinds], bpy.context.mode


def clear():
    bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)


@pytest.fixture
def fbx(tmp_path):
    """Blender's export of a skinned cube with a shape key, a moving spot, a sun and a camera."""
    clear()
    add = bpy.ops.object
    add.camera_add(location=(1, -7, 2), rotation=(1.3, 0.1, 0.15))
    add.light_add(type="SUN", rotation=(0.4, 0.5, 0.6))
    bpy.context.object.data.energy = 0.5
    add.light_add(type="SPOT", location=(0, -4, 0), rotation=(math.pi / 2, 0, 0))
    spot = bpy.context.object
    spot.data.energy, spot.data.spot_size = 0.4, math.radians(20)
    for frame, x in ((1, 0), (9, 0.8)):
        spot.location.x = x
        spot.keyframe_insert("location", frame=frame)
    add.armature_add()
    bones = bpy.context.object
    bpy.ops.mesh.primitive_cube_add()
    cube = bpy.context.object
    cube.parent, cube.modifiers.new("Skin", "ARMATURE").object = bones, bones
    cube.vertex_groups.new(name="Bone").add(range(8), 1, "REPLACE")
    cube.shape_key_add()
    cube.shape_key_add(name="Smile").data[0].co.z -= 1
    cube.data.materials.append(bpy.data.materials.new("Paint"))
    bpy.context.scene.frame_end = 9
    bpy.context.scene.frame_set(1)
    bpy.ops.export_scene.fbx(
        filepath=str(tmp_path / "a.fbx"),
        bake_anim_use_all_actions=False,
        bake_anim_use_nla_strips=False,
    )
    clear()
    return tmp_path / "a.fbx"


def test_each_kind_of_gltf_material_is_drawn_as_the_file_says(tmp_path):
    source = OpenScene(gltf(tmp_path / "a.vrm", *KINDS), (120, 40))
    source.set_frame(7)
    assert_exact(source, "cycles")
    assert source.scene().time == approx(0.25)


def test_a_collada_scene_is_drawn_as_the_file_says(tmp_path):
    assert_exact(OpenScene(dae(tmp_path), (48, 48)), "cycles")


def test_fbx_lights_and_camera_stand_where_they_were_exported(fbx):
    scene = formats.read(fbx)
    sun, spot = sorted(scene.lights, key=lambda each: each.kind)
    # Blender's (x, y, z) is (x, z, -y) with Y up; the sun's is its matrix's third column.
    assert sun.position == approx((0.5843, 0.8083, 0.0721, 0), abs=1e-3)
    assert (spot.position, spot.spot_direction) == (
        approx((0, 0, 4, 1), abs=1e-5),
        approx((0, 0, -1), abs=1e-5),
    )
    assert (sun.diffuse, spot.spot_cutoff) == (approx((0.5 / math.pi,) * 3), approx(10))
    assert scene.camera.eye == approx((1, 2, 7))
    assert np.subtract(scene.camera.target, scene.camera.eye) == approx(
        (-0.1704, -0.2662, -0.9488), abs=1e-3
    )


def test_an_fbx_keeps_its_skin_its_shape_keys_and_its_moving_light(fbx):
    source = OpenScene(fbx, (64, 36))
    cube = bpy.data.objects["Cube"]
    assert cube.modifiers[0].object.type == "ARMATURE" and cube.vertex_groups["Bone"]
    base, smile = cube.data.shape_keys.key_blocks
    assert max((a.co - b.co).length for a, b in zip(base.data, smile.data, strict=True)) == approx(
        1
    )
    assert all(lamps.is_ours(each) for each in bpy.data.objects if each.type == "LIGHT")
    assert (len(bpy.data.lights), len(bpy.data.cameras), len(bpy.data.materials)) == (2, 1, 1)
    source.set_frame(20)
    spot = next(each for each in source.scene().lights if each.kind == "spot")
    assert spot.position[0] == approx(0.8)
    assert_exact(source, "cycles")


def test_a_scene_file_places_a_model_and_restyles_it_by_name(tmp_path):
    gltf(tmp_path / "a.glb", {"name": "Skin"}, {"name": "Hair"})
    (tmp_path / "a.toml").write_text(
        '[materials.Skin]\nmodel = "toon"\n[[objects]]\nmesh = "a.glb"\nlocation = [0, 5, 0]\n'
    )
    OpenScene(tmp_path / "a.toml", need_camera=False)
    bpy.context.view_layer.update()
    quads = [each for each in bpy.data.objects if each.type == "MESH"]
    assert [materials.read(each.active_material).model for each in quads] == ["toon", "blinn_phong"]
    corners = [(quads[0].matrix_world @ each.co)[:] for each in quads[0].data.vertices]
    assert np.max(corners, axis=0) == approx((1, 6, 0), abs=1e-5)


def test_an_import_stands_upright_and_leaves_the_users_material_alone(ops, tmp_path):
    own = bpy.data.materials.new("mask")
    ops.import_file(filepath=str(gltf(tmp_path / "a.glb", KINDS[0])))
    quad = bpy.context.object
    assert quad.parent is None and quad.dimensions[:] == approx((2, 0, 2))
    assert materials.is_ours(quad.active_material) and not materials.is_ours(own)
    assert {each.packed_file.data for each in bpy.data.images if each.users} == {CHECKER}


def test_linear_colours_become_screen_values_in_a_display_scene(ops, tmp_path):
    ops.add_light()
    grey = {"baseColorFactor": [0.214041, 0, 1, 1]}
    file = gltf(tmp_path / "a.glb", KINDS[2] | {"pbrMetallicRoughness": grey})
    ops.import_file(filepath=str(file))
    assert materials.read(bpy.context.object.active_material).emission == approx(
        (0.5, 0, 1), abs=1e-5
    )


def test_a_gltf_with_other_spellings_and_empty_entries_is_imported(ops, tmp_path):
    root, data = gltf_json([{"doubleSided": "false", "emissiveTexture": IMAGE, "extensions": None}])
    root["nodes"][0]["extras"] = {"weight": 2}
    for kind in ("accessors", "buffers", "bufferViews", "cameras", "meshes", "skins", "animations"):
        root.setdefault(kind, []).append({"name": "spare"})
    root["extensions"] = {"KHR_lights_punctual": {"lights": [{}]}}
    as_floats = json.loads(json.dumps(root), parse_int=float)
    ops.import_file(filepath=str(write_gltf(tmp_path / "a.glb", as_floats, data)))
    quad = bpy.context.object
    read = materials.read(quad.active_material)
    assert (len(quad.data.polygons), read.cull_back, list(read.maps)) == (2, True, ["emission"])
    assert type(quad["weight"]) is float


@pytest.mark.skipif(bpy.app.version < (4, 5), reason="the wheel of 4.2 has no OpenImageIO module")
@pytest.mark.parametrize("base", [[(255, 255, 255)] * 2, [(255, 188, 0), (0, 137, 255)]])
def test_each_texel_of_metal_and_roughness_looks_as_those_factors_do(tmp_path, base):
    """The left half is smooth metal, and the right half rough paint."""
    texels = [(0, 102, 255), (0, 204, 0)]
    images = [png(texels), png(base)]
    more = {
        "images": [{"uri": "data:;base64," + base64.b64encode(x).decode()} for x in images],
        "textures": [{"source": n, "sampler": 0} for n in range(2)],
        "samplers": [{"magFilter": 9728}],
    }

    def opened(pbr):
        given = {"pbrMetallicRoughness": {"baseColorFactor": [0.5, 0.4, 0.3, 1], **pbr}}
        return OpenScene(gltf(tmp_path / "a.glb", given, **more), (32, 32))

    def picture(source):
        scene = source.scene()
        lamp = Light(position=(0, -1.5, 0, 1))
        return render(replace(scene, lights=(lamp,)), source.size).color

    color = {"baseColorTexture": {"index": 1}} if base[0] != base[1] else {}
    source = opened({"metallicRoughnessTexture": IMAGE, **color})
    assert not source.warnings
    assert_exact(source, "cycles")
    textured = picture(source)
    for half, (_, roughness, metal) in zip((np.s_[:, :16], np.s_[:, 16:]), texels, strict=True):
        factors = {"roughnessFactor": roughness / 255, "metallicFactor": metal / 255}
        plain = picture(opened(factors | color))
        assert textured[half] == approx(plain[half], rel=0.01, abs=0.002)
        assert textured != approx(plain, abs=0.05)


def test_an_import_into_a_lit_set_adds_no_lamp(ops, tmp_path):
    bpy.ops.object.light_add(type="SUN")
    ops.import_file(filepath=str(gltf(tmp_path / "a.glb")))
    assert [each.name for each in bpy.data.objects if each.type == "LIGHT"] == ["Sun"]
    assert lamps.is_ours(bpy.data.objects["Sun"])


def test_a_double_sided_import_leaves_the_scenes_light_model_alone(ops, tmp_path):
    ops.add_light()
    own = materials.new("Own", Material())
    ops.import_file(filepath=str(gltf(tmp_path / "a.glb", {"name": "Leaf", "doubleSided": True})))
    assert materials.read(bpy.data.materials["Leaf"]).two_sided
    assert not (settings.get(bpy.context.scene, "two_sided") or materials.read(own).two_sided)


def test_a_file_that_fails_half_way_adds_nothing(ops, tmp_path):
    root, data = gltf_json(KINDS[:1])
    root["nodes"][0]["skin"], root["skins"] = 0, [{"joints": [1], "inverseBindMatrices": 4}]
    root["nodes"].append({"name": "bone"})
    broken_image = write_gltf(tmp_path / "b.glb", gltf_json(KINDS[:1])[0], data[:-60] + b"x" * 60)
    before = everything()
    for file in (write_gltf(tmp_path / "a.glb", root, data), broken_image):
        with pytest.raises(RuntimeError, match=rf"\AError: .*{file.name}[^\n]*\n?\Z"):
            ops.import_file(filepath=str(file))
        assert everything() == before


def test_a_damaged_fbx_gets_one_line(fbx):
    whole = fbx.read_bytes()
    for data, cause in (
        (whole[: len(whole) // 2], "cut short"),
        (whole[:25], "cut short"),
        (b"; FBX 7.4.0 project file\n", "no list of objects"),
        (whole[:23] + (6100).to_bytes(4, "little") + whole[27:], "FBX 6.1"),
        (whole[:100] + b"\xff" * 400 + whole[500:], "damaged"),
    ):
        fbx.write_bytes(data)
        with pytest.raises(InputError, match=rf"^a\.fbx: .*{cause}.*\Z"):
            formats.read(fbx)


@pytest.mark.once
def test_a_model_becomes_a_c_program_with_its_meshes(tmp_path):
    api.convert(gltf(tmp_path / "a.glb"), tmp_path / "a.c")
    (placed,) = formats.read(tmp_path / "a.c").objects
    assert np.ptp(placed.mesh.positions @ placed.to_world[:3, :3].T, axis=0) == approx(
        (2, 2, 0), abs=1e-5
    )


@needs_data
def test_repair_gives_each_fbx_colour_times_its_factor(ops):
    file = str(DATA / "fbx/phong_cube.fbx")
    bpy.ops.import_scene.fbx(filepath=file)
    ops.repair(filepath=file)
    read = materials.read(bpy.data.materials["phong1"])
    assert (read.ambient, read.diffuse) == ((0.125, 0.25, 0.25), (0.5, 0.25, 0.25))
    assert (read.specular, read.emission) == ((0.125, 0.125, 0.25), (0.25, 0.125, 0.25))
    assert (read.model, read.shininess, read.alpha) == ("phong", 10, 0.5)


@needs_data
@pytest.mark.parametrize(
    "name",
    [
        *("vrm/cryptovoxels.vrm", "vrm/mtoon_uv_animation.vrm"),
        *("gltf_alpha/01_alpha_blend.gltf", "gltf_alpha/01_alpha_mask.gltf"),
        *("fbx/phong_cube.fbx", "fbx/spider.fbx", "collada/lights.dae", "collada/teapots.DAE"),
    ],
)
def test_a_real_file_passes_with_its_own_numbers(name):
    verdict, picture = verdict_of(OpenScene(DATA / name, (96, 96)), "cycles")
    assert verdict.passed, verdict.failure
    assert verdict.judged.all() and (picture.material >= 0).mean() > 0.02
