"""What Blender's importers make is converted to parameters that the reference reads."""

import base64
import json
import math

import bpy
import cases
import numpy as np
import pytest
from classic_shading.blender import lamps, materials
from classic_shading.blender.convert import adopt
from classic_shading.blender.data import compat, meshes, settings
from classic_shading.blender.render import engines
from classic_shading.reference.tangents import tangents
from classic_shading.scene import InputError, Shape
from classic_shading.scene.picture import to_display
from proof import DATA, assert_exact, needs_data, reopened

UNLIT = {"KHR_materials_unlit": {}}
MOVED = {"KHR_texture_transform": {"offset": [0.2, 0.1], "rotation": 0.5, "scale": [2, 3]}}


def colored(index=0, factor=(1, 1, 1, 1), **texture):
    own = {"baseColorTexture": {"index": index, **texture}, "baseColorFactor": factor}
    return {"pbrMetallicRoughness": {"metallicFactor": 0, **own}}


KINDS = {
    "unlit": {**colored(factor=(1, 0.6, 0.8, 1)), "extensions": UNLIT},
    "unlit mask": {**colored(), "extensions": UNLIT, "alphaMode": "MASK", "alphaCutoff": 0.3},
    "unlit painted": {**colored(), "extensions": UNLIT},
    "unlit moved": {**colored(1, extensions=MOVED, texCoord=1), "extensions": UNLIT},
    "unlit two wraps": {**colored(2, extensions=MOVED), "extensions": UNLIT},
    "mask": {**colored(factor=(1, 1, 1, 0.9)), "alphaMode": "MASK", "doubleSided": True},
    "blend painted": {**colored(factor=(0.5, 1, 1, 0.8)), "alphaMode": "BLEND"},
    "bumpy": {
        **colored(),
        "normalTexture": {"index": 3, "scale": 0.5, "texCoord": 1},
        "emissiveTexture": {"index": 0},
        "emissiveFactor": [0.1, 0, 0],
    },
}


def imported(folder, kinds=KINDS):
    """A square for each material, in rows of four under a camera and a sun."""
    square = np.array([(0, 0), (1, 0), (1, 1), (0, 0), (1, 1), (0, 1)])
    paint = np.random.default_rng(1).uniform(0.2, 1, (4, 4))[[0, 1, 2, 0, 2, 3]]
    arrays = [np.insert(square * (0.9, -0.9), 1, 0, axis=1), square, square[:, ::-1] * 0.8, paint]
    data = b"".join(each.astype("<f4").tobytes() for each in arrays)
    starts = np.cumsum([0] + [4 * each.size for each in arrays]).tolist()
    plain = {"POSITION": 0, "TEXCOORD_0": 1, "TEXCOORD_1": 2}
    pictures = [cases.picture_file(folder, *each).name for each in (("rgba", 4), ("rgb", 3))]
    mirror, repeat = 33648, 10497
    file = {
        "asset": {"version": "2.0"},
        "extensionsUsed": [*UNLIT, *MOVED],
        "buffers": [
            {"byteLength": len(data), "uri": "data:;base64," + base64.b64encode(data).decode()}
        ],
        "bufferViews": [{"buffer": 0, "byteLength": len(data)}],
        "accessors": [
            {"bufferView": 0, "byteOffset": at, "componentType": 5126, "count": 6}
            | {"type": f"VEC{each.shape[1]}"}
            for at, each in zip(starts, arrays, strict=False)
        ],
        "images": [{"uri": each} for each in pictures],
        "samplers": [{}, {"wrapS": mirror, "wrapT": mirror}, {"wrapS": repeat, "wrapT": mirror}],
        "textures": [*({"source": 0, "sampler": n} for n in range(3)), {"source": 1}],
        "materials": [{"name": name, **each} for name, each in kinds.items()],
        "meshes": [
            {"primitives": [{"attributes": plain | painted, "material": n}]}
            for n, painted in enumerate({"COLOR_0": 3} if "painted" in k else {} for k in kinds)
        ],
        "nodes": [{"mesh": n, "translation": [n % 4 - 2, 0, n // 4]} for n in range(len(kinds))],
        "scenes": [{"nodes": list(range(len(kinds)))}],
    }
    (folder / "kinds.gltf").write_text(json.dumps(file))
    bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
    bpy.ops.import_scene.gltf(filepath=str(folder / "kinds.gltf"))
    scene = bpy.context.scene
    bpy.ops.object.camera_add(location=(0, 0, 5))
    scene.camera, scene.view_settings.view_transform = bpy.context.object, "Standard"
    scene.camera.data.type, scene.camera.data.ortho_scale = "ORTHO", 4.1
    scene.render.resolution_x, scene.render.resolution_y = 160, 80
    lamps.add(scene, cases.SUN)
    return scene


def converted():
    for material in list(bpy.data.materials):
        adopt.convert_material(material)
    return {each.name: materials.read(each) for each in bpy.data.materials}


def test_every_kind_of_gltf_material_becomes_parameters_and_is_drawn_exactly(tmp_path):
    scene = imported(tmp_path)
    found = converted()
    assert {name: each.foreign for name, each in found.items()} == dict.fromkeys(KINDS, "")
    assert (found["mask"].blend, found["mask"].alpha_cutoff) == (False, 0.5)
    assert (found["mask"].cull_back, found["unlit"].cull_back) == (False, True)
    blended = [each.name for each in bpy.data.materials if each.surface_render_method == "BLENDED"]
    assert blended == ["blend painted"]
    assert found["blend painted"].painted == ("ambient", "diffuse", "alpha")
    moved = found["unlit moved"].maps["emission"]
    assert (moved.wrap, moved.uv_map, moved.scale) == ("mirror", "UVMap.001", (2, 3))
    assert moved.rotation == pytest.approx(math.degrees(0.5))
    assert found["unlit two wraps"].maps["emission"].wraps == ("repeat", "mirror")
    assert (found["bumpy"].normal_map.uv_map, found["bumpy"].normal_strength) == ("UVMap.001", 0.5)
    scene.view_settings.view_transform = "Raw"
    source = reopened(tmp_path)
    for engine in ("cycles", "osl"):
        assert_exact(source, engine)


@pytest.mark.parametrize(("color_space", "levels"), [("linear", 1.5), ("display", 12)])
def test_unlit_materials_look_as_blender_drew_them(color_space, levels, tmp_path):
    """Screen values multiply only nearly as light does. Nearest texels leave filtering out."""
    scene = imported(tmp_path, {name: each for name, each in KINDS.items() if "unlit" in name})
    for node in (node for each in bpy.data.materials for node in each.node_tree.nodes):
        if node.type == "TEX_IMAGE":
            node.interpolation = "Closest"
    settings.put(scene, "color_space", color_space)
    engines.use(scene, "cycles")
    engines.isolate(scene)
    before = engines.render(scene, "cycles")
    converted()
    after = engines.render(scene, "cycles")
    if color_space == "linear":
        before, after = to_display(before), to_display(after)
    assert (before > 0.2).any(axis=2).mean() > 0.3
    assert np.abs(after - before).max() * 255 < levels


def test_a_metal_and_roughness_texture_is_judged_too(tmp_path):
    worn = colored()
    worn["pbrMetallicRoughness"] |= {"metallicFactor": 1, "metallicRoughnessTexture": {"index": 3}}
    imported(tmp_path, {"worn": worn})
    assert "shininess" in converted()["worn"].linked
    assert_exact(reopened(tmp_path), "cycles")


def test_fbx_normal_maps_convert_and_empty_ones_are_dropped(tmp_path):
    imported(tmp_path, {"bumpy": {**colored(), "normalTexture": {"index": 3}}, "plain": colored()})
    bpy.context.scene.view_settings.view_transform = "Raw"
    path = str(tmp_path / "kinds.fbx")
    bpy.ops.export_scene.fbx(filepath=path, object_types={"MESH"})
    bpy.data.batch_remove([*bpy.data.meshes, *bpy.data.materials, *bpy.data.images])
    bpy.ops.import_scene.fbx(filepath=path)
    found = converted()
    assert found["bumpy"].normal_map.path.name == "rgb.png"
    assert found["plain"].normal_map is None
    assert [each.foreign for each in found.values()] == ["", ""]
    assert_exact(reopened(tmp_path), "cycles")


def test_a_material_whose_numbers_make_no_sense_is_named_and_left_as_it_was():
    material = bpy.data.materials.new("Odd")
    nodes = compat.node_tree(material).nodes
    nodes["Principled BSDF"].inputs["IOR"].default_value = -1
    with pytest.raises(InputError, match='material "Odd" cannot be converted'):
        adopt.convert_material(material)
    assert len(nodes) == 2 and adopt.can_convert(material)


@needs_data
def test_a_missing_image_is_named():
    bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
    bpy.ops.import_scene.fbx(filepath=str(DATA / "fbx" / "spider.fbx"))
    notes = adopt.convert_material(bpy.data.materials["BeinTex"])
    assert 'Material "BeinTex": the image "drkwood2.jpg" is missing' in notes


@pytest.mark.parametrize("shape", ["sphere", "monkey"])
def test_the_references_tangents_are_blenders(shape):
    data = meshes.new("Mesh", Shape(shape))
    meshes.settle_normals(data, crease_angle=60)
    data.calc_tangents()
    mesh = meshes.read(data)
    expected = [(*each.tangent, each.bitangent_sign) for each in data.loops]
    np.testing.assert_allclose(tangents(mesh, mesh.uvs, whole_quads=True), expected, atol=2e-3)


@pytest.mark.parametrize(("name", "painted"), [("Color", True), ("UVMap", False), ("", False)])
def test_an_attribute_node_is_paint_only_if_it_names_the_meshs_colours(name, painted, tmp_path):
    imported(tmp_path, {"painted": colored()})
    tree = bpy.data.materials["painted"].node_tree
    node = tree.nodes.new("ShaderNodeAttribute")
    node.attribute_name = name
    shader = next(each for each in tree.nodes if each.type == "BSDF_PRINCIPLED")
    tree.links.new(node.outputs["Color"], shader.inputs["Base Color"])
    assert ("diffuse" in converted()["painted"].painted) == painted
