import json
import math
import random

import numpy as np
import pytest
from classic_shading import formats
from classic_shading.scene import InputError
from made_files import CHECKER, gltf, gltf_json, write_gltf
from pytest import approx

pytestmark = pytest.mark.once
IMAGE = {"index": 0}


def material(folder, given, **more):
    (read,) = formats.read(gltf(folder / "a.vrm", given, **more)).materials.values()
    return read


def older(folder, shader="VRM/MToon", floats=None, vectors=None, textures=None):
    properties = {"shader": shader, "floatProperties": floats, "vectorProperties": vectors}
    properties["textureProperties"] = textures
    return material(folder, {}, extensions={"VRM": {"materialProperties": [properties]}})


def test_mtoon_has_the_files_numbers(tmp_path):
    toon = {
        "shadeColorFactor": [0.1, 0.2, 0.3],
        "shadingShiftFactor": -0.25,
        "shadingShiftTexture": {"index": 0, "scale": 0.5},
        "shadingToonyFactor": 0.7,
        "matcapTexture": IMAGE,
        "parametricRimColorFactor": [0, 0.5, 0],
        "parametricRimFresnelPowerFactor": 3,
        "outlineWidthMode": "screenCoordinates",
        "outlineWidthFactor": 0.01,
        "outlineWidthMultiplyTexture": IMAGE,
        "uvAnimationScrollYSpeedFactor": 2,
        "uvAnimationRotationSpeedFactor": math.pi,
    }
    given = {"extensions": {"KHR_materials_unlit": {}, "VRMC_materials_mtoon": toon}}
    read = material(
        tmp_path, given | {"pbrMetallicRoughness": {"baseColorFactor": [1, 0.5, 0, 0.3]}}
    )
    assert (read.model, read.diffuse, read.alpha) == ("mtoon", (1, 0.5, 0), 1)
    assert (read.shade_color, read.shading_shift, read.shading_toony) == (
        (0.1, 0.2, 0.3),
        -0.25,
        0.7,
    )
    assert (read.painted_shift, read.maps["painted_shift"].channel) == (0.5, "red")
    assert (read.matcap, read.rim, read.rim_power) == ((1, 1, 1), (0, 0.5, 0), 3)
    assert (read.outline, read.outline_units, read.outline_lit) == (0.01, "screen", 1)
    assert (read.outline_texture.channel, read.outline_texture.data) == ("green", CHECKER)
    assert (read.uv_scroll, read.uv_spin) == ((0, -2), 180)


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ((0.9, 0), (0.95, -0.05)),
        ((0, 0), (0.5, -0.5)),
        ((0, -1), (0, 0)),
        ((0.7, -0.4), (0.79, 0.19)),
    ],
)
def test_an_old_step_keeps_its_place_and_width(tmp_path, old, new):
    """It ran from shift to mix(1, shift, toony), and now from -1 + toony - shift to its mirror."""
    read = older(tmp_path, floats={"_ShadeToony": old[0], "_ShadeShift": old[1]})
    assert (read.shading_toony, read.shading_shift) == approx(new)


def test_old_mtoon_is_put_into_the_new_units(tmp_path):
    floats = {"_OutlineWidthMode": 1, "_OutlineWidth": 0.2, "_BlendMode": 1, "_Cutoff": 0.3}
    floats |= {"_CullMode": 0, "_UvAnimScrollY": 1, "_UvAnimRotation": 0.5}
    vectors = {"_Color": [0.5, 0.5, 0.5, 0.5], "_EmissionColor": [0.5, 0, 0, 1]}
    vectors["_MainTex"] = [0.1, 0.2, 2, 3]
    read = older(
        tmp_path, floats=floats, vectors=vectors, textures={"_MainTex": 0, "_SphereAdd": 0}
    )
    assert (read.diffuse, read.alpha) == (approx((0.214041,) * 3, abs=1e-6), 0.5)
    assert (read.emission, read.outline, read.outline_lit) == ((0.5, 0, 0), approx(0.002), 0)
    assert (read.blend, read.alpha_cutoff, read.cull_back) == (False, 0.3, False)
    assert (read.uv_scroll, read.uv_spin) == ((0, 1), 180)
    assert (read.maps["diffuse"].offset, read.maps["diffuse"].scale) == (approx((0.1, 0.2)), (2, 3))
    assert read.maps["matcap"].scale == (1, 1)


def test_old_mtoon_with_no_shade_texture_shades_its_main_texture(tmp_path):
    read = older(tmp_path, textures={"_MainTex": 0})
    assert read.maps["shade_color"] == read.maps["diffuse"]


@pytest.mark.parametrize(("rate", "receives"), [(0, False), (0.2, False), (0.7, True), (1, True)])
def test_an_old_shadow_rate_is_rounded_and_a_fraction_is_named(tmp_path, rate, receives):
    assert older(tmp_path, floats={"_ReceiveShadowRate": rate}).receive_shadows == receives
    warnings = formats.read(tmp_path / "a.vrm").warnings
    assert ["_ReceiveShadowRate" in each for each in warnings] == [True] * (0 < rate < 1)


def test_an_old_shading_grade_changes_nothing_where_white_and_shades_where_black(tmp_path):
    plain, graded = older(tmp_path), older(tmp_path, textures={"_ShadingGradeTexture": 0})
    assert graded.shading_shift + graded.painted_shift == approx(plain.shading_shift)
    assert 1 + graded.shading_shift <= graded.shading_toony - 1 + 1e-9
    assert graded.maps["painted_shift"].channel == "red"
    assert "_ShadingGradeTexture" in formats.read(tmp_path / "a.vrm").warnings[0]


def test_an_old_unlit_shader_is_only_emission(tmp_path):
    read = older(tmp_path, "VRM/UnlitCutout", textures={"_MainTex": 0})
    assert (read.emission, read.diffuse, read.alpha_cutoff) == ((1, 1, 1), (0, 0, 0), 0.5)
    assert set(read.maps) == {"emission", "alpha"}


def test_a_texture_transform_reaches_the_texel_that_the_extension_names(tmp_path):
    moved = {"offset": [0.1, 0.3], "rotation": 0.5, "scale": [2, 3], "texCoord": 1}
    info = {"index": 0, "extensions": {"KHR_texture_transform": moved}}
    texture = material(tmp_path, {"emissiveTexture": info}).maps["emission"]
    cos, sin = math.cos(0.5), math.sin(0.5)
    u, v = np.array([[cos, sin], [-sin, cos]]) @ (0.2 * 2, 0.7 * 3) + (0.1, 0.3)
    ours = np.array([[cos, -sin], [sin, cos]]) @ np.multiply((0.2, 1 - 0.7), texture.scale)
    assert (ours + texture.offset, texture.rotation) == (
        approx((u, 1 - v)),
        approx(math.degrees(0.5)),
    )
    assert texture.uv_map == "UVMap.001"


@pytest.mark.parametrize("lux", [math.pi, 683 * math.pi])
def test_a_light_is_exposed_to_be_seen_and_is_placed_by_its_node(tmp_path, lux):
    spot = {"type": "spot", "intensity": 4 * lux, "spot": {"outerConeAngle": math.pi / 6}}
    down = {"rotation": [-(0.5**0.5), 0, 0, 0.5**0.5], "translation": [0, 1, 0]}
    nodes = [
        {"children": [2], "scale": [2, 2, 2]},
        down | {"extensions": {"KHR_lights_punctual": {"light": 0}}},
    ]
    file = gltf(
        tmp_path / "a.glb", nodes=nodes, extensions={"KHR_lights_punctual": {"lights": [spot]}}
    )
    (light,) = formats.read(file).lights
    assert (light.position, light.spot_direction) == (approx((0, 2, 0, 1)), approx((0, -1, 0)))
    assert (light.diffuse, light.attenuation, light.spot_cutoff) == (
        approx((4, 4, 4)),
        (0, 0, 1),
        approx(30),
    )


def test_converting_saves_embedded_images_beside_and_overwrites_none(tmp_path):
    scene = formats.read(gltf(tmp_path / "a.glb", {"name": "Paint", "emissiveTexture": IMAGE}))
    (tmp_path / "out_textures").mkdir()
    (tmp_path / "out_textures/checker.png").write_bytes(b"the user's")
    formats.write(scene, tmp_path / "out.toml")
    again = formats.read(tmp_path / "out.toml")
    assert again.materials["Paint"].maps["emission"].path.read_bytes() == CHECKER
    assert (tmp_path / "out_textures/checker.png").read_bytes() == b"the user's"
    assert again.objects[0].mesh == tmp_path / "a.glb"


@pytest.mark.parametrize("name", ["a.glb", "a.gltf"])
def test_a_file_cut_anywhere_is_said_to_be_cut_short(tmp_path, name):
    whole = gltf(tmp_path / name).read_bytes()
    for length in range(5, len(whole) - 1, 37):
        (tmp_path / name).write_bytes(whole[:length])
        with pytest.raises(InputError, match=rf"^{name}: .*cut short.*\Z"):
            formats.read(tmp_path / name)


@pytest.mark.parametrize(
    ("kind", "change", "cause"),
    [
        ("accessors", {"count": 400}, r"accessors\[0\]: it reaches past the end"),
        ("bufferViews", {"byteOffset": 9999}, "lies outside its buffer"),
        ("buffers", {"uri": "gone.bin"}, '"gone.bin", is missing'),
        ("nodes", {"children": [0]}, "its own parent"),
        ("nodes", {"mesh": 7}, r"meshes\[7\], and there are 1"),
        ("materials", {"alphaMode": "blend"}, r"materials\[0\]: alphaMode"),
        ("materials", {"emissiveFactor": "red"}, r"materials\[0\]: .*wrong kind"),
    ],
)
def test_damage_is_named_with_its_place(tmp_path, kind, change, cause):
    root, data = gltf_json()
    root[kind][0] |= change
    with pytest.raises(InputError, match=rf"^a\.glb: .*{cause}.*\Z"):
        formats.read(write_gltf(tmp_path / "a.glb", root, data))


def test_no_wrong_value_anywhere_gives_a_traceback(tmp_path):
    given = {
        "emissiveTexture": IMAGE,
        "extensions": {"VRMC_materials_mtoon": {"matcapTexture": IMAGE}},
    }
    root, data = gltf_json([given, {"pbrMetallicRoughness": {"roughnessFactor": 0.5}}])
    chance, refused = random.Random(1), 0
    for _ in range(300):
        holder = changed = json.loads(json.dumps(root))
        while True:
            key = chance.choice(list(holder) if isinstance(holder, dict) else range(len(holder)))
            if not (
                isinstance(holder[key], dict | list) and holder[key] and chance.random() < 0.85
            ):
                break
            holder = holder[key]
        holder[key] = chance.choice([None, -1, 1e40, "x", [], {}, [[1]], True])
        try:
            formats.read(write_gltf(tmp_path / "a.glb", changed, data))
        except InputError as error:
            refused += 1
            assert "\n" not in str(error)
    assert refused > 150


def test_an_impossible_camera_and_too_many_lights_do_not_cost_the_model(tmp_path):
    lit = {"extensions": {"KHR_lights_punctual": {"light": 0}}}
    file = gltf(
        tmp_path / "a.glb",
        nodes=[{"camera": 0}, *[lit] * 40],
        cameras=[{"type": "perspective", "perspective": {"yfov": 3.1, "znear": 1}}],
        extensions={"KHR_lights_punctual": {"lights": [{"type": "point"}]}},
    )
    scene = formats.read(file)
    assert (scene.camera, len(scene.lights), len(scene.warnings)) == (None, 32, 2)
