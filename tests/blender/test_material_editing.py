"""Changing a material loses nothing, and the reference reads what Blender then draws."""

from dataclasses import replace

import bpy
import cases
import numpy as np
import pytest
from cases import GLOSSY, POINT, SUN
from classic_shading.blender import materials, sync
from classic_shading.blender.data import compat
from classic_shading.blender.render import baking
from classic_shading.scene import MODELS, Band, InputError, Light, Material, Shape, Texture
from classic_shading.scene.picture import to_linear
from classic_shading.scene.presets import TOON
from proof import assert_exact, on_shelves, opened, reopened

SIZE = (64, 64)


def one(material=GLOSSY, shape=None, lights=(SUN, POINT)):
    opened(on_shelves({"m": material}, shape, columns=1, lights=lights), SIZE)
    return bpy.data.materials["m"]


def test_changing_the_model_keeps_values_links_and_keyframes(tmp_path):
    material = one()
    tree, shininess = material.node_tree, materials.socket(material, "shininess")
    noise = tree.nodes.new("ShaderNodeTexNoise")
    tree.links.new(noise.outputs["Color"], materials.socket(material, "specular"))
    for frame, value in ((1, 10), (5, 90)):
        shininess.default_value = value
        shininess.keyframe_insert("default_value", frame=frame)
    for model in (*MODELS, "lambert", "phong"):
        materials.change(material, model=model)
    bpy.context.scene.frame_set(1)
    assert materials.socket(material, "shininess").default_value == 10
    bpy.context.scene.frame_set(5)
    assert materials.socket(material, "shininess").default_value == 90
    assert materials.socket(material, "specular").links[0].from_node == noise
    assert materials.socket(material, "diffuse").default_value[:3] == pytest.approx(GLOSSY.diffuse)
    assert len(compat.fcurves(tree)) == 1


def test_a_node_that_the_user_put_between_stages_stays():
    material = one()
    tree, surface = material.node_tree, materials.find(material, "surface")
    invert = tree.nodes.new("ShaderNodeInvert")
    tree.links.new(materials.find(material, "front").outputs["Color"], invert.inputs["Color"])
    tree.links.new(invert.outputs["Color"], surface.inputs["Color"])
    materials.change(material, model="toon", shading="gouraud")
    assert invert.inputs["Color"].links[0].from_node == materials.find(material, "front")
    assert surface.inputs["Color"].links[0].from_node == invert
    assert "rewired" in materials.read(material).foreign


def test_an_unknown_choice_names_the_nearest_and_changes_nothing():
    material = one()
    with pytest.raises(InputError, match='did you mean "gouraud"'):
        materials.change(material, shading="gourand")
    assert materials.choices_of(material).shading == "phong"


@pytest.mark.parametrize(
    "case", [cases.models, cases.shading, cases.textures, cases.toon, cases.characters]
)
def test_a_built_file_is_read_back_whole(case, tmp_path):
    opened(case(tmp_path))
    assert_exact(reopened(tmp_path), "cycles")


def test_editing_the_ramp_changes_the_bands(tmp_path, handlers):
    material = one(TOON["two_tone"], lights=(SUN,))
    stops = materials.find(material, "front_ramp").color_ramp.elements
    stops[1].position = 0.4
    stops.new(0.8).color = (0, 1, 0.5, 1)
    bpy.context.view_layer.update()
    source = reopened(tmp_path)
    assert source.scene().materials["m"].bands[2] == Band(np.float32(0.8), (0, 1, 0.5))
    assert_exact(source, "cycles")


def test_a_duplicated_toon_material_follows_its_own_ramp(tmp_path):
    copy = one(TOON["four_bands"]).copy()
    materials.find(copy, "front_ramp").color_ramp.elements[2].color = (0, 0, 1, 1)
    bpy.data.objects["Sphere"].data.materials[0] = copy
    assert_exact(reopened(tmp_path), "cycles")


def test_a_one_dimensional_texture_gives_a_band_for_each_run(tmp_path):
    material = materials.new("ramp", cases.textures(tmp_path).materials["ramp"])
    bands = materials.read(material).bands
    assert [band.above for band in bands] == [0, 3 / 16, 7 / 16]
    assert bands[1].color == pytest.approx((120 / 255, 90 / 255, 90 / 255))


def test_modifiers_come_and_go_and_the_mesh_is_untouched(handlers):
    material, sphere = one(), bpy.data.objects["Sphere"]
    before = len(sphere.data.polygons), set(sphere.data.attributes.keys()), set(bpy.data.materials)
    materials.change(material, shading="gouraud")
    materials.set_outline(material, 0.1)
    bpy.context.view_layer.update()
    sphere.modifiers.new("Later", "SUBSURF")
    assert [each.name for each in sphere.modifiers] == ["Later", "Classic Outline", "Classic Faces"]
    materials.change(material, shading="phong")
    materials.set_outline(material, 0)
    bpy.context.view_layer.update()
    assert [each.name for each in sphere.modifiers] == ["Later"]
    after = len(sphere.data.polygons), set(sphere.data.attributes.keys()), set(bpy.data.materials)
    assert after == before


def test_an_outline_has_one_width_on_a_stretched_box():
    one(replace(GLOSSY, outline=0.1), Shape("cube"))
    cube = bpy.data.objects["Cube"]
    cube.scale = (3, 1, -0.5)
    # Before Blender 4.5 this hull is an instance.
    drawn = (each.object for each in bpy.context.evaluated_depsgraph_get().object_instances)
    points = [x.co[:] for each in drawn if each.type == "MESH" for x in each.data.vertices]
    reach = np.abs(points).max(axis=0) * (3, 1, 0.5)
    np.testing.assert_allclose(reach, (3.1, 1.1, 0.6), atol=1e-4)


def test_taking_a_map_off_leaves_the_colour_that_it_multiplied(tmp_path):
    texture = Texture(cases.picture_file(tmp_path, "rgb", 3))
    material = one(replace(GLOSSY, maps={"diffuse": texture}, texture=texture))
    materials.set_texture(material, "diffuse", None)
    materials.set_texture(material, "texture", None)
    read = materials.read(material)
    assert (read.maps, read.texture, read.foreign) == ({}, None, "")
    assert read.diffuse == pytest.approx(GLOSSY.diffuse)


def test_lowering_alpha_makes_eevee_blend(handlers):
    material = one()
    materials.socket(material, "alpha").default_value = 0.5
    bpy.context.view_layer.update()
    assert material.surface_render_method == "BLENDED"


@pytest.mark.parametrize("mirror", [1, -1])
def test_baked_corners_have_lamberts_value(mirror):
    matte = Material(model="lambert", diffuse=(0.8, 0.4, 0.2), shading="gouraud")
    one(matte, lights=(Light(position=(0, 0, 1, 0)),))
    sphere = bpy.data.objects["Sphere"]
    sphere.rotation_euler, sphere.scale.x = (0, 0, 0), mirror
    for _ in range(2):
        assert baking.bake_colors(bpy.context.evaluated_depsgraph_get(), [sphere]) == 1
    mesh = sphere.data
    (attribute,) = mesh.color_attributes
    n_dot_l = np.maximum([mesh.vertices[each.vertex_index].co.z for each in mesh.loops], 0)
    expected = to_linear(0.2 * 0.2 + np.outer(n_dot_l, matte.diffuse))
    np.testing.assert_allclose([each.color[:3] for each in attribute.data], expected, atol=1e-3)


def test_baking_a_foreign_material_is_refused_and_changes_nothing():
    one()
    sphere = bpy.data.objects["Sphere"]
    sphere.data.materials[0] = bpy.data.materials.new("Stock")
    sync.everything()
    with pytest.raises(InputError, match=r"Stock.*not a classic material"):
        baking.bake_colors(bpy.context.evaluated_depsgraph_get(), [sphere])
    assert not sphere.data.color_attributes


@pytest.mark.parametrize("role", ["front", "surface", "texture", "texture_function", "front_ramp"])
@pytest.mark.parametrize("damage", ["delete", "swap"])
def test_a_material_whose_nodes_were_damaged_is_named_and_can_be_mended(role, damage, tmp_path):
    texture = Texture(cases.picture_file(tmp_path, "rgb", 3))
    material = one(replace(TOON["four_bands"], texture=texture))
    node = materials.find(material, role)
    if damage == "swap" and node.type == "GROUP":
        node.node_tree = bpy.data.node_groups.new("Mine", "ShaderNodeTree")
    else:
        material.node_tree.nodes.remove(node)
    sync.everything()
    assert materials.read(material).foreign
    materials.write(material, TOON["four_bands"])
    assert_exact(reopened(tmp_path), "cycles")
