import json
import re
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import bpy
import classic_shading
import numpy as np
import pytest
from classic_shading import formats, reference
from classic_shading.blender import lamps, materials, sync
from classic_shading.blender.io import extract
from classic_shading.blender.render.open_scene import OpenScene
from classic_shading.formats.embedded import with_textures
from classic_shading.formats.gltf import document
from classic_shading.scene import Band, Light, Material, Texture
from classic_shading.scene.picture import to_display
from made_files import CHECKER, png
from PIL import Image
from proof import DATA, needs_data, reopened, verdict_of
from pytest import approx

RED = Material(diffuse=(1, 0.5, 0), specular=(0.5, 0.5, 0.5), shininess=19.2, outline=0.05)
VALIDATE = """
const fs = require("fs"), path = require("path"), file = process.argv[1];
const beside = uri => fs.promises.readFile(path.join(path.dirname(file), decodeURIComponent(uri)));
require("gltf-validator")
  .validateBytes(new Uint8Array(fs.readFileSync(file)), {externalResourceFunction: beside})
  .then(report => console.log(JSON.stringify(report.issues.messages)));
"""


def khronos_errors(file):
    folder = Path(sys.prefix).parent / "node"
    run = subprocess.run(
        ["node", "-e", VALIDATE, file], cwd=folder, capture_output=True, check=True
    )
    return [each for each in json.loads(run.stdout) if each["severity"] == 0]


def ball(name, described):
    bpy.ops.mesh.primitive_uv_sphere_add(segments=12, ring_count=6)
    placed = bpy.context.object
    placed.name = name
    placed.data.materials.append(materials.new(name, described))
    sync.everything()
    return placed


def exported(file, **options):
    kind = "GLB" if file.suffix == ".glb" else "GLTF_SEPARATE"
    bpy.ops.export_scene.gltf(filepath=str(file), export_format=kind, **options)
    return document.load(file).json


def state():
    slots = {
        each.name: (
            [s.name for s in each.material_slots],
            [m.show_viewport for m in each.modifiers],
        )
        for each in bpy.data.objects
    }
    return slots, [getattr(bpy.data, kind).keys() for kind in ("materials", "images", "meshes")]


def numbers(material):
    """The material, with each image known by its pixels and not by its file."""

    def by_pixels(each):
        digest = Path(np.round(each.pixels, 3).tobytes().hex())
        return replace(
            each,
            path=digest,
            data=None,
            offset=np.round(each.offset, 5),
            rotation=round(each.rotation, 3),
        )

    return with_textures(materials.read(material), by_pixels)


def clear():
    bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)


@pytest.fixture
def image(tmp_path):
    (tmp_path / "checker.png").write_bytes(CHECKER)
    return Texture(tmp_path / "checker.png")


@pytest.fixture
def varied(ops, image):
    moved = replace(image, scale=(2, 3), offset=(0.25, 0), rotation=30, wrap="mirror")
    described = {
        "Red": replace(RED, maps={"diffuse": moved}, normal_map=image, emission=(1.5, 0, 0)),
        "Bands": Material(
            model="toon",
            bands=(Band(0, (0, 0, 0.25)), Band(0.5, (1, 1, 1))),
            texture=image,
            alpha_cutoff=0.5,
        ),
        "Toon": Material(
            model="mtoon",
            shade_color=(0.25, 0, 0),
            maps={"shade_color": image},
            outline=0.125,
            uv_scroll=(0, 1),
        ),
    }
    lamps.add(
        bpy.context.scene, Light(position=(1, -2, 3, 1), attenuation=(1, 0.5, 0), name="Bulb")
    )
    return {name: ball(name, each).active_material for name, each in described.items()}


@pytest.mark.parametrize("name", ["a.glb", "a.gltf"])
def test_a_gltf_is_valid_and_has_the_nearest_standard_materials(varied, tmp_path, name):
    before = state()
    root = exported(tmp_path / name, export_apply=True, export_extras=True, export_lights=True)
    assert khronos_errors(tmp_path / name) == []
    assert state() == before
    assert set(re.findall(r'"classic_\w+', json.dumps(root))) == {'"classic_shading'}
    red, bands, toon = (next(m for m in root["materials"] if m["name"] == each) for each in varied)
    pbr = red["pbrMetallicRoughness"]
    assert pbr["baseColorFactor"] == approx([1, 0.214041, 0, 1], abs=1e-5)
    # An exponent of 0.6 * 2 / α², where α is the roughness squared.
    assert (pbr["roughnessFactor"], pbr["metallicFactor"]) == (approx(0.5), 0)
    assert pbr["baseColorTexture"]["extensions"]["KHR_texture_transform"]["scale"] == [2, 3]
    assert "normalTexture" in red and red["emissiveFactor"] == [1, 0, 0]
    assert (red["alphaMode"], bands["alphaMode"], bands["alphaCutoff"]) == ("OPAQUE", "MASK", 0.5)
    own = toon["extensions"]["VRMC_materials_mtoon"]
    assert (own["shadeColorFactor"], own["uvAnimationScrollYSpeedFactor"]) == ([0.25, 0, 0], -1)
    assert (own["outlineWidthMode"], own["outlineWidthFactor"]) == ("worldCoordinates", 0.125)
    assert len(root["images"]) == 1
    counts = {
        root["accessors"][p["indices"]]["count"] for m in root["meshes"] for p in m["primitives"]
    }
    assert counts == {3 * 120}


@pytest.mark.parametrize("by", ["our importer", "Blender's importer"])
def test_importing_a_gltf_again_gives_the_same_materials_and_light(ops, varied, tmp_path, by):
    before = {name: numbers(each) for name, each in varied.items()}
    exported(tmp_path / "a.glb", export_lights=True)
    clear()
    read = ops.import_file if by == "our importer" else bpy.ops.import_scene.gltf
    read(filepath=str(tmp_path / "a.glb"))
    assert {name: numbers(bpy.data.objects[name].active_material) for name in before} == before
    (light,) = extract.description(bpy.context.evaluated_depsgraph_get()).lights
    assert (light.position, light.attenuation) == (approx((1, -2, 3, 1)), (1, 0.5, 0))


def test_an_alpha_map_goes_into_the_base_colours_image(ops, image, tmp_path):
    (tmp_path / "grey.png").write_bytes(png([(51, 51, 51)]))
    ball("Leaf", Material(maps={"diffuse": image, "alpha": Texture(tmp_path / "grey.png")}))
    root = exported(tmp_path / "out/a.gltf")
    (material,) = root["materials"]
    texture = root["textures"][material["pbrMetallicRoughness"]["baseColorTexture"]["index"]]
    file = tmp_path / "out" / root["images"][texture["source"]]["uri"].replace("%20", " ")
    assert np.asarray(Image.open(file))[0].tolist() == [[255, 0, 0, 51], [0, 255, 0, 51]]
    assert material["alphaMode"] == "BLEND"


def test_a_baked_mesh_is_unlit_with_its_colours_and_its_twin_is_not(ops, tmp_path):
    lamps.add(bpy.context.scene, Light())
    plain = ball("Plain", Material(ambient=(0, 0, 0), diffuse=(0.5, 0, 0)))
    ball("Baked", Material()).active_material = plain.active_material
    ops.bake_colors()
    root = exported(tmp_path / "a.glb")
    assert khronos_errors(tmp_path / "a.glb") == []
    primitives = {
        n["name"]: root["meshes"][n["mesh"]]["primitives"][0] for n in root["nodes"] if "mesh" in n
    }
    lit, unlit = (root["materials"][primitives[name]["material"]] for name in ("Plain", "Baked"))
    assert "KHR_materials_unlit" in unlit["extensions"] and "extensions" not in lit
    assert unlit["pbrMetallicRoughness"]["baseColorFactor"] == [1, 1, 1, 1]
    accessor = root["accessors"][primitives["Baked"]["attributes"]["COLOR_0"]]
    stored = document.load(tmp_path / "a.glb").view(accessor["bufferView"])
    colors = (
        np.frombuffer(stored, "<u2") / 65535
        if accessor["componentType"] == 5123
        else np.frombuffer(stored, "<f4")
    )
    # The face nearest the pole leans by 15 degrees.
    assert to_display(colors.reshape(accessor["count"], -1)[:, :3].max(axis=0)) == approx(
        (0.5 * 0.9636, 0, 0), abs=0.003
    )


def test_a_failed_gltf_export_leaves_the_scene_as_it_was(ops, tmp_path):
    ball("Red", RED)
    (tmp_path / "file").write_text("")
    before = state()
    with pytest.raises(RuntimeError):
        exported(tmp_path / "file/a.gltf")
    assert state() == before


@pytest.mark.parametrize("by", ["our entry", "Blender's entry"])
def test_an_fbx_has_its_shape_keys_numbers_and_texture_and_no_hull(ops, image, tmp_path, by):
    placed = ball("Red", replace(RED, maps={"diffuse": replace(image, scale=(2, 4))}, alpha=0.75))
    placed.shape_key_add()
    placed.shape_key_add(name="Smile").data[0].co.z += 1
    before, file = state(), tmp_path / "a.fbx"
    (ops.export_model if by == "our entry" else bpy.ops.export_scene.fbx)(filepath=str(file))
    assert state() == before
    read = formats.read(file).materials["Red"]
    assert (read.model, read.shininess, read.alpha) == ("blinn_phong", approx(19.2), 0.75)
    assert (read.ambient, read.diffuse, read.specular) == (
        approx(RED.ambient),
        RED.diffuse,
        RED.specular,
    )
    texture = read.maps["diffuse"]
    assert (texture.data or texture.path.read_bytes(), texture.scale) == (CHECKER, (2, 4))
    bpy.ops.import_scene.fbx(filepath=str(file))
    back = bpy.context.selected_objects[0].data
    assert ("Smile" in back.shape_keys.key_blocks, len(back.polygons)) == (True, 72)


def test_a_hull_that_is_asked_for_is_a_skinned_object_of_the_outlines_colour(ops, tmp_path):
    bpy.ops.object.armature_add()
    bones = bpy.context.object
    placed = ball("Red", replace(RED, outline_color=(0, 0, 1)))
    placed.parent, placed.modifiers.new("Skin", "ARMATURE").object = bones, bones
    placed.vertex_groups.new(name="Bone").add(range(62), 1, "REPLACE")
    sync.everything()
    before = state()
    ops.export_model(filepath=str(tmp_path / "a.fbx"), outlines=True)
    assert state() == before
    clear()
    ops.import_file(filepath=str(tmp_path / "a.fbx"))
    hull = bpy.data.objects["Red Outline"]
    assert (len(hull.data.polygons), hull.dimensions.z) == (72, approx(2.1, abs=0.01))
    assert all(each.groups for each in hull.data.vertices)
    assert materials.read(hull.active_material).emission == (0, 0, 1)


def test_an_obj_has_exact_materials_beside_blenders_and_no_hull(ops, tmp_path):
    packed = Texture(Path("inside.png"), data=CHECKER)
    ball("Red Paint", replace(RED, maps={"diffuse": packed}))
    bpy.ops.mesh.primitive_plane_add()
    bpy.context.object.data.materials.append(bpy.data.materials.new("Theirs"))
    ops.export_model(filepath=str(tmp_path / "a.obj"))
    read = formats.read(tmp_path / "a.obj")
    red = read.materials["Red_Paint"]
    assert (red.diffuse, red.shininess) == (RED.diffuse, approx(19.2))
    assert red.maps["diffuse"].path.read_bytes() == CHECKER
    assert "Theirs" in read.materials and not read.warnings
    assert (tmp_path / "a.obj").read_text().count("\nf ") == 72 + 1


def test_export_works_while_blenders_fbx_addon_is_off_and_leaves_it_off(ops, tmp_path):
    import addon_utils

    ball("Red", RED)
    addon_utils.disable("io_scene_fbx", default_set=True)
    try:
        ops.export_model(filepath=str(tmp_path / "a.fbx"))
        assert not addon_utils.check("io_scene_fbx")[1]
    finally:
        addon_utils.enable("io_scene_fbx", default_set=True)
    assert formats.read(tmp_path / "a.fbx").materials["Red"].diffuse == RED.diffuse


def test_unregistering_gives_blender_its_exporters_back(ops):
    from io_scene_fbx import ExportFBX

    classic_shading.unregister()
    assert ExportFBX.execute.__module__ == "io_scene_fbx"
    assert "classic_shading" not in bpy.context.preferences.addons


@pytest.mark.parametrize(("name", "shading"), [("a.toml", "phong"), ("a.c", "gouraud")])
def test_our_own_export_draws_what_the_scene_does(ops, tmp_path, name, shading):
    packed = {"diffuse": Texture(Path("inside.png"), data=CHECKER)} if name == "a.toml" else {}
    placed = ball("Red", replace(RED, shading=shading, outline=0, maps=packed))
    placed.location, placed.scale = (0.5, 0, 0.3), (1, 1, 0.5)
    placed.modifiers.new("Twice", "ARRAY")
    ball("Hidden", Material()).hide_render = True
    lamps.add(bpy.context.scene, Light(position=(1, -2, 3, 1)))
    bpy.ops.object.camera_add(location=(1, -7, 0), rotation=(np.pi / 2, 0, 0))
    bpy.context.scene.camera = bpy.context.object
    ops.export_file(filepath=str(tmp_path / name))
    before = reference.render(reopened(tmp_path, (64, 36)).scene(), (64, 36)).color
    after = reference.render(OpenScene(tmp_path / name, (64, 36)).scene(), (64, 36)).color
    assert before.std() > 0.02
    assert np.abs(after - before).max() < 1 / 255


def test_a_scene_with_no_camera_exports_its_meshes_without_their_hulls(ops, tmp_path):
    ball("Red", RED)
    before = state()
    ops.export_file(filepath=str(tmp_path / "a.toml"))
    read = formats.read(tmp_path / "a.toml")
    assert len(read.objects[0].mesh.triangles) == 120
    assert (read.materials["Red"].outline, state()) == (approx(0.05), before)


@needs_data
@pytest.mark.once
def test_the_knight_comes_back_from_gltf_within_one_level(ops, tmp_path):
    ops.import_file(filepath=str(DATA / "knight/Knight.glb"))
    # Its four shields lie in one place, where the last digit decides which of them shows.
    spare = [each for each in bpy.data.objects if each.name.endswith("_Shield")][1:]
    bpy.data.batch_remove(spare)
    materials.set_outline(bpy.data.materials["knight_texture"], 0.02, (0.5, 0, 0))
    sync.everything()
    source = reopened(tmp_path, (160, 160))
    assert verdict_of(source, "cycles")[0].passed
    before = source.render("cycles")
    options = {"export_lights": True, "export_cameras": True, "export_current_frame": True}
    exported(
        tmp_path / "a.glb", export_animations=False, export_rest_position_armature=False, **options
    )
    assert khronos_errors(tmp_path / "a.glb") == []
    after = OpenScene(tmp_path / "a.glb", (160, 160)).render("cycles")
    assert before.std() > 0.02
    assert np.abs(to_display(after) - to_display(before)).max() <= 1 / 255
