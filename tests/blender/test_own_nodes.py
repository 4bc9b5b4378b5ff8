"""The user's own nodes on an input, and materials put together by hand, are judged and baked."""

from dataclasses import replace

import bpy
import cases
import numpy as np
import pytest
from cases import GLOSSY, POINT, SUN
from classic_shading.blender import materials
from classic_shading.blender.data import compat
from classic_shading.blender.render import baking
from classic_shading.blender.ui.node_operators import add_group
from classic_shading.scene import Light, Lighting, Material, Shape, Texture
from classic_shading.scene.picture import to_linear
from proof import assert_exact, on_shelves, opened, reopened, verdict_of

SIZE = (150, 100)


def start(described, shape=None, lights=(SUN, POINT)):
    lighting = Lighting(local_viewer=True, two_sided=True)
    opened(on_shelves(described, shape, columns=3, lights=lights, lighting=lighting), SIZE)
    return bpy.data.materials


def noise(material, socket, output="Color", times=None):
    tree = material.node_tree
    node = tree.nodes.new("ShaderNodeTexNoise")
    node.inputs["Scale"].default_value, node.inputs["Detail"].default_value = 2, 0
    fed = node.outputs[int(output == "Color")]
    if times:
        product = tree.nodes.new("ShaderNodeMath")
        product.operation, product.inputs[1].default_value = "MULTIPLY", times
        tree.links.new(fed, product.inputs[0])
        fed = product.outputs[0]
    tree.links.new(fed, materials.socket(material, socket) if isinstance(socket, str) else socket)


def by_hand(material, model):
    """In place of the material, one that is a model's group and a Surface."""
    own = bpy.data.materials.new(f"{material.name} by hand")
    tree = compat.node_tree(own)
    lit, surface = add_group(tree, model), add_group(tree, "surface")
    tree.links.new(lit.outputs["Color"], surface.inputs["Color"])
    tree.links.new(surface.outputs[0], tree.get_output_node("ALL").inputs["Surface"])
    material.user_remap(own)
    return own, lit, surface


def wiring():
    trees = (each.node_tree for each in bpy.data.materials)
    return [sorted((k.from_node.name, k.to_socket.name) for k in tree.links) for tree in trees]


@pytest.mark.parametrize("engine", ["cycles", "osl"])
def test_noise_on_colours_numbers_normals_and_a_cut_out_is_judged(engine, tmp_path):
    cut = replace(GLOSSY, blend=False, alpha_cutoff=0.5)
    made = start({"plain": GLOSSY, "cut": cut, "toon": replace(GLOSSY, model="toon")})
    noise(made["plain"], "diffuse")
    noise(made["plain"], "shininess", "Fac", times=60)
    noise(made["cut"], "alpha", "Fac")
    noise(made["toon"], "painted_shift", "Fac", times=-0.6)
    bump = made["cut"].node_tree.nodes.new("ShaderNodeBump")
    bump.inputs["Distance"].default_value = 0.2
    noise(made["cut"], bump.inputs["Height"], "Fac")
    made["cut"].node_tree.links.new(bump.outputs[0], materials.socket(made["cut"], "normal"))
    source = reopened(tmp_path)
    before = wiring(), len(bpy.data.scenes), len(bpy.data.images)
    assert source.scene(engine).materials["cut"].linked == ("alpha", "normal")
    assert (wiring(), len(bpy.data.scenes), len(bpy.data.images) - 1) == before
    assert_exact(source, engine)


@pytest.mark.once
def test_eevee_renders_the_inputs_that_it_is_judged_by(tmp_path):
    """With the UVs for a pattern, as Mesa takes a minute to compile a noise."""
    cut = Material(model="lambert", blend=False, alpha_cutoff=0.4)
    material = start({"m": cut}, lights=[SUN])["m"]
    uv = material.node_tree.nodes.new("ShaderNodeTexCoord").outputs["UV"]
    material.node_tree.links.new(uv, materials.socket(material, "alpha"))
    source = reopened(tmp_path)
    assert len(source.scene("eevee").materials["m"].rendered.depth) == 2
    assert_exact(source, "eevee")


def test_every_layer_of_a_blended_surface_gets_its_own_values(tmp_path):
    glass = replace(GLOSSY, alpha=0.5)
    made = start({"glass": glass}, Shape("torus", {"radius": 0.75, "tube_radius": 0.3}))
    noise(made["glass"], "diffuse")
    bpy.context.scene.view_settings.view_transform = "Raw"
    source = reopened(tmp_path)
    assert len(source.scene("cycles").materials["glass"].rendered.depth) >= 2
    assert_exact(source, "cycles")


def test_wrong_lighting_still_fails_where_an_input_is_rendered(tmp_path):
    noise(start({"m": GLOSSY})["m"], "diffuse")
    source = reopened(tmp_path)
    scene = source.scene("cycles")
    other = replace(scene.materials["m"], shininess=20)
    assert not verdict_of(source, "cycles", replace(scene, materials={"m": other}))[0].passed


def test_a_bump_map_from_a_file_is_judged(tmp_path):
    bumpy = replace(GLOSSY, bump=Texture(cases.picture_file(tmp_path, "rgb", 3)), bump_strength=4)
    assert_exact(opened(on_shelves({"m": bumpy}, columns=1, lights=[SUN]), (64, 64)), "cycles")


@pytest.mark.parametrize("engine", ["cycles", "osl"])
def test_a_normal_map_on_quads_has_cycles_own_tangents(engine, tmp_path):
    bumpy = cases.characters(tmp_path).materials["normal map"]
    scene = on_shelves({"m": bumpy}, Shape("monkey"), columns=1, lights=[SUN])
    assert_exact(opened(scene, (150, 150)), engine)


def test_a_lit_outline_looks_up_its_matcap_by_the_surface_under_it(tmp_path):
    inked = {"outline": 0.15, "outline_color": (1, 1, 1), "outline_lit": 1}
    every = cases.characters(tmp_path).materials
    both = {name: replace(every[name], **inked) for name in ("hard", "mtoon")}
    assert_exact(opened(on_shelves(both, columns=2, lights=[SUN]), SIZE), "cycles")


def test_materials_put_together_from_our_groups_are_judged(tmp_path):
    made = start(dict.fromkeys(("phong", "toon", "mtoon", "color_index"), GLOSSY))
    _, phong, _ = by_hand(made["phong"], "phong")
    phong.inputs["Specular"].default_value, phong.inputs["Shininess"].default_value = (1,) * 4, 9
    toon, bands, _ = by_hand(made["toon"], "toon")
    noise(toon, bands.inputs["Band 2 Color"])
    mtoon, _, surface = by_hand(made["mtoon"], "mtoon")
    surface.inputs["Blend"].default_value = False
    surface.inputs["Alpha Cutoff"].default_value = 0.5
    noise(mtoon, surface.inputs["Alpha"], "Fac")
    by_hand(made["color_index"], "color_index")[1].inputs[1].default_value = (30, 200, 255)
    assert_exact(reopened(tmp_path), "cycles")


def test_nodes_between_our_groups_never_pass(tmp_path):
    own, lit, surface = by_hand(start({"a": GLOSSY, "b": GLOSSY})["a"], "phong")
    invert = own.node_tree.nodes.new("ShaderNodeInvert")
    own.node_tree.links.new(lit.outputs["Color"], invert.inputs["Color"])
    own.node_tree.links.new(invert.outputs[0], surface.inputs["Color"])
    assert '"a by hand" cannot be judged' in verdict_of(reopened(tmp_path), "cycles")[0].failure


def test_bake_lights_what_the_users_nodes_give_at_each_corner():
    matte = Material(model="lambert", ambient=(0, 0, 0))
    material = start({"m": matte}, Shape("plane"), [Light(position=(0, 0.75**0.5, 0.5, 0))])["m"]
    sheet = next(each for each in bpy.data.objects if each.type == "MESH")
    sheet.rotation_euler = (0, 0, 0)
    tree = material.node_tree
    uv = tree.nodes.new("ShaderNodeTexCoord").outputs["UV"]
    tree.links.new(uv, materials.socket(material, "diffuse"))
    baking.bake_colors(bpy.context.evaluated_depsgraph_get(), [sheet])
    assert [each.name for each in sheet.data.color_attributes] == ["Classic Lit"]
    baked = [each.color[:2] for each in sheet.data.color_attributes[0].data]
    uvs = np.array([each.vector for each in sheet.data.uv_layers[0].uv])
    np.testing.assert_allclose(baked, to_linear(0.5 * uvs), atol=2e-3)
