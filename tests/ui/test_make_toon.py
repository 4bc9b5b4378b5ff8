"""Make Toon on awkward materials, and face maps on a rigged head."""

import math

import bpy
import numpy as np
import pytest
from classic_shading.blender import lamps, materials, sync
from classic_shading.blender.materials import editing, face_map
from classic_shading.blender.render import engines
from classic_shading.formats.gltf import document
from classic_shading.scene import Light, Material, Texture
from classic_shading.scene.picture import to_linear
from classic_shading.scene.presets import SHADE
from PIL import Image
from proof import assert_exact, rendered_in_stock_blender, reopened
from pytest import approx

PAINT = np.array((204, 153, 102)) / 255


@pytest.fixture
def wall(ops):
    """A plane that faces -Y and fills the picture, with a Principled material, under one sun."""
    bpy.data.batch_remove([bpy.data.objects[name] for name in ("Cube", "Light")])
    scene, camera = bpy.context.scene, bpy.context.scene.camera
    camera.location, camera.rotation_euler = (0, -5, 0), (math.pi / 2, 0, 0)
    camera.data.type, camera.data.ortho_scale = "ORTHO", 1.999
    scene.render.resolution_x = scene.render.resolution_y = 40
    scene.view_settings.view_transform, scene.render.dither_intensity = "Standard", 0
    lamps.add(scene, Light(position=(0, -1, 0, 0), name="Sun"))
    bpy.ops.mesh.primitive_plane_add(rotation=(math.pi / 2, 0, 0))
    bpy.context.object.data.materials.append(bpy.data.materials["Material"])
    return bpy.context.object


def image(folder, name, color, size=2):
    Image.new("RGB", (size, size), tuple(round(255 * x) for x in color)).save(folder / name)
    return bpy.data.images.load(str(folder / name))


def shot():
    engines.isolate(bpy.context.scene)
    engines.use(bpy.context.scene, "cycles")
    return engines.render(bpy.context.scene, "cycles")


def assert_lit_and_shaded(paint, shade=SHADE):
    assert shot()[20, 20] == approx(paint, abs=1 / 255)
    bpy.data.objects["Sun"].rotation_euler.z += math.pi
    assert shot()[20, 20] == approx(np.multiply(paint, shade), abs=1 / 255)


def group_node(tree, inputs):
    """Add a node of a new group. Return it, and the group's Group Input and Group Output nodes."""
    group = bpy.data.node_groups.new("Look", "ShaderNodeTree")
    for name in inputs:
        group.interface.new_socket(name, in_out="INPUT", socket_type="NodeSocketColor")
    group.interface.new_socket("Shader", in_out="OUTPUT", socket_type="NodeSocketShader")
    node = tree.nodes.new("ShaderNodeGroup")
    node.node_tree = group
    return node, group.nodes.new("NodeGroupInput"), group.nodes.new("NodeGroupOutput")


@pytest.mark.once
@pytest.mark.parametrize("ambient", [0, 1])
def test_the_lit_side_is_the_texture_whatever_the_ambient_colour(ambient, ops, wall, tmp_path):
    image(tmp_path, "paint.png", PAINT)
    described = Material(
        ambient=(ambient,) * 3, diffuse=(1, 1, 1), texture=Texture(tmp_path / "paint.png")
    )
    wall.active_material = materials.new("Imported", described)
    # A bright lamp behind the wall is not its key light.
    back = lamps.add(bpy.context.scene, Light(position=(0, 1, 0, 0), diffuse=(2, 2, 2)))
    bpy.data.objects["Sun"].data.color = (0.5, 0.5, 0.5)
    ops.make_toon(outline=0)
    assert shot()[20, 20] == approx(PAINT, abs=1 / 255)
    bpy.data.objects.remove(back)
    accent = lamps.add(bpy.context.scene, Light(position=(1, -1, 0, 0), diffuse=(0, 0, 0.5)))
    assert shot()[20, 20] == approx(PAINT * (1, 1, 2 - SHADE[2]), abs=1 / 255)
    bpy.data.objects.remove(accent)
    image(tmp_path, "tint.png", (0.8, 0.2, 0.4))
    editing.set_value(wall.active_material, "shadow_tint", (1, 1, 1))
    ops.open_image(filepath=str(tmp_path / "tint.png"), key="shadow_tint")
    assert_lit_and_shaded(PAINT, (0.8, 0.2, 0.4))


def test_a_shader_and_its_image_are_found_in_nested_groups_which_stay_as_they_are(
    ops, wall, tmp_path
):
    material = wall.active_material
    tree = material.node_tree
    outer, outer_in, outer_out = group_node(tree, ["Tint"])
    inner, inner_in, inner_out = group_node(outer.node_tree, ["Tint"])
    nodes, links = inner.node_tree.nodes, inner.node_tree.links
    picture, product, shader = (
        nodes.new(f"ShaderNode{x}") for x in ("TexImage", "MixRGB", "BsdfDiffuse")
    )
    picture.image, product.blend_type = image(tmp_path, "paint.png", PAINT), "MULTIPLY"
    product.inputs[0].default_value, outer.inputs[0].default_value = 1, (1, 1, 0, 1)
    links.new(picture.outputs[0], product.inputs[1])
    links.new(inner_in.outputs[0], product.inputs[2])
    links.new(product.outputs[0], shader.inputs[0])
    links.new(shader.outputs[0], inner_out.inputs[0])
    outer.node_tree.links.new(outer_in.outputs[0], inner.inputs[0])
    outer.node_tree.links.new(inner.outputs[0], outer_out.inputs[0])
    tree.links.new(outer.outputs[0], tree.get_output_node("ALL").inputs[0])
    before = tree.nodes.keys(), nodes.keys()
    ops.make_toon(outline=0)
    assert not materials.read(material).foreign
    assert_lit_and_shaded(PAINT * (1, 1, 0))
    ops.restore()
    assert (tree.nodes.keys(), nodes.keys()) == before


@pytest.mark.once
@pytest.mark.parametrize("textured", [True, False])
def test_with_no_shader_to_trace_the_likeliest_colour_is_taken(
    textured, ops, wall, tmp_path, capfd
):
    """The group has the inputs of MMD Tools' shader, and its larger images are not the colour."""
    tree = wall.active_material.node_tree
    names = ["Ambient Color", "Toon Tex", "Sphere Tex", "Base Tex", "Diffuse Color"]
    node, start, end = group_node(tree, names)
    inside = node.node_tree
    mix, matte, gloss = (
        inside.nodes.new(f"ShaderNode{x}") for x in ("MixShader", "BsdfDiffuse", "BsdfGlass")
    )
    inside.links.new(start.outputs["Toon Tex"], matte.inputs[0])
    inside.links.new(matte.outputs[0], mix.inputs[1])
    inside.links.new(gloss.outputs[0], mix.inputs[2])
    inside.links.new(mix.outputs[0], end.inputs[0])
    tree.links.new(node.outputs[0], tree.get_output_node("ALL").inputs[0])
    node.inputs["Diffuse Color"].default_value = (*to_linear((0.2, 0.4, 0.6)), 1)
    for index, name in enumerate(names[1 : 3 + textured]):
        picture = tree.nodes.new("ShaderNodeTexImage")
        picture.image = image(tmp_path, f"{index}.png", PAINT * (name == "Base Tex"), 8 - index)
        tree.links.new(picture.outputs[0], node.inputs[name])
    ops.make_toon(outline=0)
    said = 'the image "2.png"' if textured else 'the input "Diffuse Color"'
    assert f"its colour is taken from {said}" in capfd.readouterr().out
    assert_lit_and_shaded(PAINT if textured else (0.2, 0.4, 0.6))


@pytest.mark.once
@pytest.mark.parametrize("source", ["TexImage", "TexChecker"])
def test_mtoon_keeps_the_texture_in_the_shade(source, ops, wall, tmp_path):
    tree = wall.active_material.node_tree
    node = tree.nodes.new(f"ShaderNode{source}")
    if source == "TexImage":
        node.image = image(tmp_path, "red.png", (1, 0, 0))
    for socket in node.inputs[1:3]:
        socket.default_value = (1, 0, 0, 1)
    tree.links.new(node.outputs["Color"], tree.nodes["Principled BSDF"].inputs["Base Color"])
    ops.make_toon(shade=(0.5, 0.5, 0.5), outline=0)
    wall.active_material.classic_shading_model = "mtoon"
    bpy.context.scene["classic_ambient"] = (0.0, 0.0, 0.0)
    assert_lit_and_shaded((1, 0, 0), 0.5)


def test_a_toon_material_goes_out_to_gltf_as_mtoon(ops, wall, tmp_path, capfd):
    ops.make_toon(shade=(0.5, 0.5, 1))
    material = wall.active_material
    editing.set_value(material, "diffuse", (1, 0.5, 0.5))
    for key, color in (("diffuse", PAINT), ("shadow_tint", (1, 0, 1))):
        image(tmp_path, f"{key}.png", color)
        ops.open_image(filepath=str(tmp_path / f"{key}.png"), key=key)
    material.classic_shading_hatching = "dots"
    bpy.ops.export_scene.gltf(filepath=str(tmp_path / "a.gltf"), export_format="GLTF_SEPARATE")
    assert "is written as MToon, without its hatching" in "".join(capfd.readouterr())
    file = document.load(tmp_path / "a.gltf").json
    mtoon = file["materials"][0]["extensions"]["VRMC_materials_mtoon"]
    # IEC 61966-2-1 has 0.5 as 0.2140 of white's light, and 0.25 as 0.0509.
    assert mtoon["shadeColorFactor"] == approx((0.2140, 0.0509, 0.2140), abs=1e-4)
    assert (mtoon["shadingShiftFactor"], mtoon["shadingToonyFactor"]) == approx((-0.15, 1))
    assert (mtoon["outlineWidthMode"], mtoon["outlineWidthFactor"]) == (
        "screenCoordinates",
        approx(0.0025),
    )
    index = file["textures"][mtoon["shadeMultiplyTexture"]["index"]]["source"]
    shade = Image.open(tmp_path / file["images"][index]["uri"].replace("%20", " "))
    assert shade.convert("RGB").getpixel((0, 0)) == (204, 0, 102)


def test_a_face_map_from_masks_follows_the_head_bone_without_the_add_on(ops, wall, tmp_path):
    bpy.ops.object.armature_add(rotation=(0, 0, 0.4))
    armature = bpy.context.object
    armature.data.bones[0].name = "Head"
    wall.modifiers.new("Armature", "ARMATURE").object = armature
    wall.vertex_groups.new(name="Head").add(range(4), 1, "REPLACE")
    head = armature.pose.bones["Head"]
    head.rotation_mode = "XYZ"
    # The bone's Y is upright. Turning the face to the right leaves the lamp on its other side.
    for frame, degrees in ((1, -36), (2, 54)):
        head.rotation_euler.y = math.radians(degrees)
        head.keyframe_insert("rotation_euler", frame=frame)
    bpy.context.view_layer.objects.active = wall
    wall.select_set(True)
    ops.make_toon(shade=(0.5, 0.5, 0.5), outline=0)
    editing.set_value(wall.active_material, "diffuse", (1, 1, 1))
    for edge in (20, 40, 60):
        Image.fromarray(np.tile(np.arange(80) >= edge, (8, 1)) * np.uint8(255)).save(
            tmp_path / f"{edge}.png"
        )
    files = [{"name": f"{edge}.png"} for edge in (60, 20, 40)]
    ops.face_map_from_masks(directory=str(tmp_path), files=files)
    assert face_map.followed_bone(wall.active_material) == "Head"
    engines.use(bpy.context.scene, "cycles")
    engines.isolate(bpy.context.scene)
    bpy.context.scene.world.node_tree.nodes["Background"].inputs[0].default_value = (0, 0, 0, 1)
    sync.everything()
    source = reopened(tmp_path)
    first, second = rendered_in_stock_blender(tmp_path / "saved.blend", tmp_path, (1, 2))
    for picture, share, edge in ((first, 36 / 180, 1), (second, 54 / 180, -2)):
        row = picture[20, picture[20, :, 0] > 0.25, 0]
        assert np.mean(row < 0.75) == approx(share, abs=0.04) and row[edge] < 0.75
    source.set_frame(2)
    assert_exact(source, "cycles")

    material = bpy.data.materials["Material"]
    materials.set_texture(material, "face_map", None)
    assert materials.read(material).cel_features == ("once",)
    assert not materials.find(material, face_map.MIRROR)
