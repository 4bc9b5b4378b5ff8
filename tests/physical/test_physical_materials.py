"""Physical materials: the switch loses nothing, and the BSDFs do what the parameters say."""

from dataclasses import replace

import bpy
import numpy as np
import pytest
from classic_shading.blender import materials, sync
from classic_shading.blender.convert import adopt
from classic_shading.blender.data import meshes
from classic_shading.blender.render import engines
from classic_shading.blender.render.open_scene import OpenScene
from classic_shading.scene import (
    MODELS,
    Camera,
    Fog,
    Light,
    Lighting,
    Material,
    Object,
    Scene,
    Shape,
    Texture,
)
from classic_shading.scene.picture import to_linear
from physical_rig import levels, native, render
from PIL import Image

BLACK = (0, 0, 0)
MATTE = Material(model="lambert", physical=True, ambient=BLACK, diffuse=(0.8, 0.4, 0.2))
DARK = Lighting(ambient=BLACK)
# From the eye's side, with N·L = 0.75 on a sheet that faces the camera.
SLANTED = Light(position=(np.sqrt(1 - 0.75**2), 0, 0.75, 0))
BEHIND = {"rotation": (0, 180, 0)}


def sheet(material, lights=(SLANTED,), lighting=DARK, placed=None, others=(), **more):
    """A sheet that fills the picture."""
    scene = Scene(
        Camera(eye=(0, 0, 9), target=(0, 0, 0), ortho_height=1),
        lighting,
        lights=lights,
        materials={"m": material, "red": Material(diffuse=BLACK, emission=(1, 0, 0))},
        objects=[
            Object(Shape("plane"), "m", scale=(4, 4, 1), name="Sheet", **placed or {}),
            *others,
        ],
        **{"color_space": "linear", **more},
    )
    OpenScene(scene, (9, 9))
    return bpy.data.materials["m"]


def seen(engine="cycles", **how):
    engines.use(bpy.context.scene, engine)
    return render(engine, **how).mean(axis=(0, 1))


def close(color, tolerance=0.003):
    return pytest.approx(np.broadcast_to(color, 3), abs=tolerance)


@pytest.fixture
def image(tmp_path):
    """Of one colour: (0.2, 0.6, 1.0), with an alpha of 0.4."""
    Image.new("RGBA", (2, 2), (51, 153, 255, 102)).save(tmp_path / "texture.png")
    return Texture(tmp_path / "texture.png")


def wiring(material):
    links = material.node_tree.links
    return {(k.from_node.name, k.from_socket.name, k.to_node.name, k.to_socket.name) for k in links}


@pytest.mark.parametrize("model", MODELS)
def test_the_switch_there_and_back_loses_nothing(model, image):
    described = Material(
        model=model,
        diffuse=(0.3, 0.5, 0.7),
        shininess=17,
        roughness=0.6,
        alpha=0.9,
        reflectivity=0.2,
        texture=image,
        environment=image,
        maps={"ambient": image},
        back=Material(model=model, diffuse=(0.9, 0.1, 0.1)),
    )
    material = sheet(described)
    materials.socket(material, "alpha").keyframe_insert("default_value", frame=1)
    materials.socket(material, "alpha").default_value = 0.5
    materials.socket(material, "alpha").keyframe_insert("default_value", frame=2)
    bpy.context.scene.frame_set(1)
    before, links = materials.read(material), wiring(material)
    assert not before.foreign

    materials.change(material, physical=True)
    assert materials.read(material) == replace(before, physical=True)
    bpy.context.scene.frame_set(2)
    assert materials.socket(material, "alpha").default_value == 0.5
    materials.change(material, physical=False)
    bpy.context.scene.frame_set(1)
    assert materials.read(material) == before
    assert wiring(material) == links


def test_a_users_nodes_between_the_stages_survive_the_switch():
    material = sheet(replace(MATTE, physical=False))
    tree, front = material.node_tree, materials.find(material, "front")
    gamma, noise = tree.nodes.new("ShaderNodeGamma"), tree.nodes.new("ShaderNodeTexNoise")
    tree.links.new(noise.outputs["Color"], front.inputs["Diffuse"])
    tree.links.new(front.outputs["Diffuse"], gamma.inputs["Color"])
    tree.links.new(gamma.outputs["Color"], materials.find(material, "surface").inputs["Color"])
    links = wiring(material)
    materials.change(material, physical=True)
    assert wiring(material) > links
    materials.change(material, physical=False)
    assert wiring(material) == links


@pytest.mark.parametrize(
    ("color_space", "engine"), [("display", "cycles"), ("linear", "cycles"), ("linear", "osl")]
)
def test_emission_both_ambients_and_diffuse_add_up_as_in_the_equation(color_space, engine):
    material = replace(MATTE, ambient=(0.5, 0.5, 0.25), emission=(0.1, 0, 0))
    lights = [replace(SLANTED, ambient=(0, 0.2, 0))]
    sheet(material, lights, Lighting(ambient=(0.2, 0.2, 0.2)), color_space=color_space)
    expected = (0.1 + 0.1 + 0.6, 0.2 + 0.3, 0.05 + 0.15)
    assert seen(engine) == close(to_linear(expected) if color_space == "display" else expected)


def test_in_osl_screen_values_follow_the_cosine_all_the_way():
    low = Light((np.sqrt(45), 0, 2, 0))  # N·L = 2 / 7
    sheet(replace(MATTE, emission=(0.1, 0.1, 0.1)), [low], color_space="display")
    assert levels(seen("osl")) == close(255 * (0.1 + np.multiply(MATTE.diffuse, 2 / 7)), 1)


@pytest.mark.parametrize("engine", ["cycles", "osl"])
@pytest.mark.parametrize(
    ("model", "peak"),
    [
        ("phong", 0.5),
        ("blinn_phong", 0.5),
        ("toon", 0.5),
        ("anisotropic", 0.5 / (4 * 0.15 * 0.4)),
        ("metal", 0.5 / (4 * 0.3**2)),
    ],
)
def test_a_highlight_peaks_at_the_equations_value(model, peak, engine):
    glossy = replace(MATTE, model=model, diffuse=BLACK, specular=(0.5, 0.5, 0.5), shininess=40)
    sheet(glossy, [Light()])
    assert seen(engine, samples=256) == close(peak, 0.01 * peak)


@pytest.mark.parametrize(("model", "closure"), [("phong", "phong_ramp"), ("toon", "diffuse_toon")])
def test_osl_uses_the_true_closures(model, closure):
    sheet(replace(MATTE, model=model))
    engines.use(bpy.context.scene, "osl")
    assert any(f"{closure}(" in text.as_string() for text in bpy.data.texts)


@pytest.mark.parametrize("engine", ["cycles", "osl"])
def test_light_from_behind_comes_through_a_translucent_sheet(engine):
    sheet(replace(MATTE, model="translucent", translucency=(0.1, 0.2, 0.3)), [Light((0, 0, -1, 0))])
    assert seen(engine) == close((0.1, 0.2, 0.3))


def test_blenders_own_lamp_and_world_light_it():
    sheet(MATTE, [], background=(0.25, 0.25, 0.25))
    sun = bpy.data.objects.new("Sun", bpy.data.lights.new("Sun", "SUN"))
    bpy.context.scene.collection.objects.link(sun)
    sun.data.energy = np.pi / 2
    assert seen(samples=256) == close(np.multiply(MATTE.diffuse, 0.25 + 0.5), 0.01)


def test_an_adopted_world_lights_it_once():
    sheet(replace(MATTE, ambient=MATTE.diffuse), [], background=(0.25, 0.25, 0.25))
    adopt.adopt_world(bpy.context.scene)
    assert seen(samples=64) == close(np.multiply(MATTE.diffuse, 0.25), 0.01)


def test_it_takes_shadows_and_bounced_light():
    sheet(MATTE, others=[Object(Shape("sphere"), "m", (2.6, 0, 3), scale=(1.5,) * 3, name="Ball")])
    bpy.data.objects["Ball"].data.materials[0] = native("White", "ShaderNodeBsdfDiffuse")[0]
    assert seen().max() == 0
    assert seen(samples=128, bounces=2)[0] > 0.001


def test_reflectivity_mirrors_what_is_behind_the_camera():
    wall = Object(Shape("plane"), "red", (0, 0, 12), name="Wall")
    sheet(replace(MATTE, reflectivity=0.25), others=[wall])
    bpy.data.objects["Wall"].visible_diffuse = False
    lit = np.multiply(MATTE.diffuse, 0.75)
    assert seen(samples=256, bounces=1) == close(0.75 * lit + (0.25, 0, 0), 0.01)


@pytest.mark.parametrize(
    ("mode", "expected"),
    [
        ("modulate", (0.6 * 0.2, 0.3 * 0.6, 0.15)),
        ("replace", (0.2, 0.6, 1)),
        ("decal", (0.36 + 0.08, 0.18 + 0.24, 0.09 + 0.4)),
    ],
)
def test_the_texture_function_carries_over(mode, expected, image):
    sheet(replace(MATTE, texture=image, texture_mode=mode, blend=False), color_space="display")
    assert levels(seen()) == close(np.multiply(expected, 255), 1)


def test_vertex_colours_carry_over():
    sheet(replace(MATTE, color_material="diffuse"))
    data = bpy.data.objects["Sheet"].data
    data.color_attributes.remove(data.color_attributes[0])
    meshes.add_colors(data, (0.2, 0.4, 0.8, 1))
    assert seen() == close((0.15, 0.3, 0.6))


@pytest.mark.parametrize(
    ("changes", "placed", "cover"),
    [
        ({"alpha": 0.25}, {}, 0.25),
        ({"alpha": 0.25, "blend": False}, {}, 1),
        ({"alpha": 0.25, "alpha_cutoff": 0.5}, {}, 0),
        ({"cull_back": True}, {}, 1),
        ({"cull_back": True}, BEHIND, 0),
    ],
)
def test_alpha_cut_off_and_culling_carry_over(changes, placed, cover):
    sheet(replace(MATTE, **changes), placed=placed)
    assert seen(samples=256) == close(np.multiply(MATTE.diffuse, 0.75 * cover), 0.01)


def test_the_back_material_shows_under_two_sided_lighting():
    material = replace(MATTE, back=replace(MATTE, diffuse=(0, 0.4, 0.8)))
    sheet(material, lighting=replace(DARK, two_sided=True), placed=BEHIND)
    assert seen() == close((0, 0.3, 0.6))


def test_fog_carries_over():
    sheet(MATTE, fog=Fog("linear", start=0, end=36, color=(0, 0, 1)))
    assert seen() == close((0.75 * 0.6, 0.75 * 0.3, 0.75 * 0.15 + 0.25))


def test_a_new_palette_reaches_the_bsdfs():
    material = sheet(replace(MATTE, model="color_index", shininess=100))
    materials.set_palette(material, [BLACK, (0, 0.4, 0.8)])
    assert seen() == close((0, 0.3, 0.6))


def test_an_outline_does_not_shade_the_surface_inside_it():
    sheet(replace(MATTE, outline=0.05))
    sync.everything()
    assert seen() == close(np.multiply(MATTE.diffuse, 0.75))


def test_eevee_draws_no_shadow_maps_until_something_takes_light():
    material = sheet(replace(MATTE, physical=False))
    eevee = bpy.context.scene.eevee
    assert not eevee.use_shadows
    materials.change(material, physical=True)
    sync.everything()
    assert eevee.use_shadows
    eevee.use_shadows = False
    sync.everything()
    assert not eevee.use_shadows
