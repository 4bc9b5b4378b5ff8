"""Our readers against a second reader, Blender's own importers.

`compare` cannot catch a misread file, because the reference draws what our reader gave it.
"""

import math
from pathlib import Path

import bpy
import numpy as np
import pytest
from classic_shading import formats
from made_files import CHECKER, png
from proof import DATA
from pytest import approx

REAL = sorted(x for x in DATA.rglob("*") if x.suffix.lower() in (".fbx", ".glb", ".gltf", ".vrm"))
# Where we differ on purpose, by file, material or lamp, and property. Each must really differ.
REASONS = {
    ("phong_cube.fbx", "phong1", "color"): "Blender ignores DiffuseFactor",
    ("made.fbx", "Opaque image", "alpha"): "Blender blends by any alpha channel of a colour image",
    ("made.fbx", "Area", "strength"): "Blender imports an area lamp as a point lamp",
    ("spider.fbx", "Lamp", "strength"): "Blender 2.7 wrote a multiplier, now taken for watts",
    **{
        ("made.dae", name, "emission"): "Blender leaves the strength at 0"
        for name in ("Glow", "Screen")
    },
    **{
        ("spider.fbx", name, "alpha"): "Blender takes a white colour with a factor of 0 for clear"
        for name in ("BeinTex", "Skin", "Augentex", "HLeibTex")
    },
}
# The power at which a lamp makes a white surface white from 1 m. test_lamp_calibration renders it.
WHITE_POWER = {"SUN": math.pi, "POINT": 4 * math.pi**2, "SPOT": 4 * math.pi**2, "AREA": math.pi**2}


def image_bytes(image):
    file = Path(bpy.path.abspath(image.filepath))
    return image.packed_file.data if image.packed_file else file.is_file() and file.read_bytes()


def product(socket):
    """What feeds one of Blender's sockets: a constant factor, and the images that it multiplies."""
    if not socket.is_linked:
        value = np.array(socket.default_value, ndmin=1)
        return value[:3], set()
    node = socket.links[0].from_node
    if node.type == "TEX_IMAGE":
        return np.ones(1), {image_bytes(node.image)}
    if node.type in ("VERTEX_COLOR", "ATTRIBUTE"):
        return np.ones(1), set()
    if node.type == "MATH" and node.operation in ("SUBTRACT", "LESS_THAN", "ROUND"):
        # glTF's alpha test: 1 - (alpha < cutoff).
        return product(next(each for each in node.inputs if each.is_linked))
    assert getattr(node, "blend_type", None) == "MULTIPLY" or node.operation == "MULTIPLY"
    inputs = [each for each in node.inputs if each.enabled and each.name != "Factor"]
    (a, some), (b, others) = map(product, inputs[:2])
    return a * b, some | others


def blenders_material(material):
    nodes = {each.type: each for each in material.node_tree.nodes if each.outputs}
    shader = nodes.get("BSDF_PRINCIPLED")
    if shader is None:  # glTF's unlit material, in which a last Mix Shader applies the alpha.
        mixes = [each for each in material.node_tree.nodes if each.type == "MIX_SHADER"]
        by_alpha = [
            x
            for x in mixes
            if x.inputs[0].links and x.inputs[0].links[0].from_node.type != "LIGHT_PATH"
        ]
        alpha = product(by_alpha[0].inputs[0]) if by_alpha else (np.ones(1), set())
        return {"color": product(nodes["EMISSION"].inputs["Color"]), "alpha": alpha}
    (glow, images), (strength, _) = (
        product(shader.inputs[f"Emission {x}"]) for x in ("Color", "Strength")
    )
    return {
        "color": product(shader.inputs["Base Color"]),
        "alpha": product(shader.inputs["Alpha"]),
        "emission": (glow * strength, images),
    }


def our_material(material, is_gltf):
    def product_of(key):
        image = material.maps.get(key)
        images = {image.data or image.path.read_bytes()} if image else set()
        return np.array(getattr(material, key), ndmin=1), images

    unlit = material.model == "lambert" and is_gltf
    # Metal darkens the diffuse colour, so glTF's base colour is kept whole only as the ambient.
    color = (
        "emission" if unlit else "ambient" if is_gltf and material.model != "mtoon" else "diffuse"
    )
    return {
        "color": product_of(color),
        "alpha": product_of("alpha"),
        "emission": product_of("emission"),
    }


def differences(path):
    """The names and properties on which the two readers disagree, with both values."""
    ours, is_gltf = formats.read(path), path.suffix.lower() in (".glb", ".gltf", ".vrm")
    bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
    if path.suffix == ".dae":
        bpy.ops.wm.collada_import(filepath=str(path))
    else:
        (bpy.ops.import_scene.gltf if is_gltf else bpy.ops.import_scene.fbx)(filepath=str(path))
    found = {}
    made = [each for each in bpy.data.materials if each.users]
    assert made
    for material in made:
        own = our_material(ours.materials[material.name.replace("Material_", "Material ")], is_gltf)
        for key, (factor, images) in blenders_material(material).items():
            if False in images:  # The image's file is missing, so we show the colour under it.
                assert not own[key][1] and any("is missing" in each for each in ours.warnings)
            elif not (np.allclose(own[key][0], factor, atol=1e-4) and own[key][1] == images):
                found[path.name, material.name, key] = (
                    (own[key][0], len(own[key][1])),
                    (factor, len(images)),
                )
    lamps = [each for each in bpy.data.objects if each.type == "LIGHT"]
    assert {each.name for each in lamps} == {each.name for each in ours.lights}
    for light in ours.lights:
        data = bpy.data.objects[light.name].data
        for far in (2, 30):
            theirs = np.multiply(data.color, data.energy / WHITE_POWER[data.type])
            theirs /= 1 if data.type == "SUN" else far**2
            divisor = 1 if light.directional else np.dot(light.attenuation, (1, far, far**2))
            own = np.divide(light.diffuse, max(divisor, 1))
            if own != approx(theirs, rel=1e-3):
                found[path.name, light.name, "strength"] = own, theirs
    return found


def assert_agrees(path):
    found = differences(path)
    assert found.keys() == {each for each in REASONS if each[0] == path.name}, found


@pytest.mark.parametrize("path", REAL, ids=lambda path: path.name)
@pytest.mark.once
def test_a_real_file_reads_as_in_blender(path):
    assert_agrees(path)


def add_material(folder, name, images=(), **values):
    bpy.ops.mesh.primitive_plane_add()
    material = bpy.data.materials.new(name)
    bpy.context.object.data.materials.append(material)
    if material.node_tree is None:
        material.use_nodes = True
    tree = material.node_tree
    inputs = tree.nodes["Principled BSDF"].inputs
    for key, value in values.items():
        inputs[key.replace("_", " ")].default_value = value
    node = tree.nodes.new("ShaderNodeTexImage") if images else None
    for file, output, key in images:
        node.image = bpy.data.images.load(str(folder / file), check_existing=True)
        tree.links.new(node.outputs[output], inputs[key])


@pytest.mark.parametrize("suffix", [".fbx", ".glb", ".dae"])
def test_what_blender_exports_reads_as_in_blender(tmp_path, suffix):
    if suffix == ".dae" and "collada_export" not in dir(bpy.ops.wm):
        pytest.skip("this Blender has no COLLADA")
    bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
    (tmp_path / "rgba.png").write_bytes(CHECKER)
    (tmp_path / "rgb.png").write_bytes(png([(10, 200, 30)]))
    red, base = (0.8, 0.05, 0.05, 1), ("rgba.png", "Color", "Base Color")
    add_material(tmp_path, "Plain", Base_Color=red, Metallic=0.5)
    add_material(tmp_path, "Glass", Base_Color=red, Alpha=0.4)
    add_material(tmp_path, "Glow", Emission_Color=(0.1, 0.2, 0.3, 1), Emission_Strength=2)
    add_material(tmp_path, "Crate", [("rgb.png", "Color", "Base Color")], Base_Color=red)
    add_material(
        tmp_path,
        "Screen",
        [("rgb.png", "Color", "Emission Color")],
        Emission_Color=red,
        Emission_Strength=1,
    )
    if suffix != ".dae":  # Blender writes no alpha image into COLLADA.
        add_material(tmp_path, "Opaque image", [base])
        add_material(tmp_path, "Leaf", [base, ("rgba.png", "Alpha", "Alpha")], Alpha=0.3)
    for kind, power in {"POINT": 1000, "SPOT": 200, "SUN": 3, "AREA": 50}.items():
        bpy.ops.object.light_add(type=kind, location=(1, 2, 3))
        bpy.context.object.data.energy, bpy.context.object.data.color = power, (1, 0.5, 0.25)
    path = tmp_path / f"made{suffix}"
    if suffix == ".glb":
        bpy.ops.export_scene.gltf(filepath=str(path), export_lights=True)
    else:
        (bpy.ops.export_scene.fbx if suffix == ".fbx" else bpy.ops.wm.collada_export)(
            filepath=str(path)
        )
    spot = next(each for each in formats.read(path).lights if each.name == "Spot")
    assert spot.spot_cutoff == approx(22.5)
    assert suffix == ".glb" or (spot.spot_softness, spot.spot_exponent) == approx((0.15, 0))
    assert_agrees(path)
