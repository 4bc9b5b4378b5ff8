"""Mirrors and glass in the engines: traced rays, the world's mirror, and HDR images."""

from dataclasses import replace

import bpy
import numpy as np
import pytest
from classic_shading.blender import materials, sync
from classic_shading.blender.data import images, settings, worlds
from classic_shading.blender.materials import choices, editing
from classic_shading.blender.render import engines, notices
from classic_shading.samples.sample import camera, checkerboard
from classic_shading.scene import (
    Fog,
    Light,
    Lighting,
    Material,
    Object,
    Scene,
    Shape,
    Texture,
    presets,
)
from proof import assert_exact, opened, reopened, verdict_of

BALL = Shape("sphere", {"slices": 20, "stacks": 12})
SHINY = Material(diffuse=(0.2, 0.5, 0.3), specular=(0.8, 0.8, 0.8), shininess=20)
GLASS, MIRROR = presets.TRACED["glass"], presets.TRACED["mirror"]


def stage(shown, depth=3, **more):
    """A row of balls on a checkerboard, before a flat mirror. One named "cube" is a cube."""
    tiles = {"dark": Material(diffuse=(0.6, 0.1, 0.1)), "light": Material()}
    row = [
        Object(
            Shape("cube", {"size": 1.4}) if name == "cube" else BALL,
            name,
            (x, 0, 1.1),
            (0, 0, 35),
            name=name,
        )
        for name, x in zip(shown, 2.3 * (np.arange(len(shown)) - len(shown) / 2 + 0.5), strict=True)
    ]
    wall = Object(Shape("plane", {"size": 9}), "wall", (0, 2.5, 0), (90, 0, 12), name="wall")
    return Scene(
        camera((1, -13, 6), (0, 0, 1.2), 27),
        Lighting(local_viewer=True, ray_depth=depth),
        lights=(Light(position=(-4, -2, 7, 1), shadows=more.pop("shadows", False)),),
        materials=shown | tiles | {"wall": replace(MIRROR, reflectivity=0.7)},
        objects=(*row, wall, replace(checkerboard("dark", "light", 8, 2), casts_shadow=True)),
        background=(0.3, 0.5, 0.8),
        **more,
    )


MANY = {
    "glass": replace(GLASS, outline=0.05),
    "cube": replace(GLASS, reflectivity=0, ior=1.7),
    "inked": replace(SHINY, outline=0.08, outline_color=(1, 0, 1)),
    "gouraud": replace(SHINY, shading="gouraud", traced=True, reflectivity=0.3),
    "veil": replace(SHINY, alpha=0.5, cull_back=True),
}


@pytest.mark.parametrize("engine", ["cycles", "osl"])
def test_rays_see_highlights_shadows_fog_and_outlines(engine):
    fog = Fog(density=0.02, color=(0.5, 0.5, 0.5))
    # OSL compiles every material for each path of the rays, so it gets few, and one path.
    few = {"cube": MANY["cube"], "inked": MANY["inked"]}
    # Before 5.2, Cycles traces shadows only under OSL. Baked maps have tests of their own.
    live = engine == "osl" or bpy.app.version >= (5, 2)
    scene = stage(MANY if engine == "cycles" else few, fog=fog, shadows=live)
    assert_exact(opened(scene, (180, 80)), engine)


@pytest.mark.once
def test_a_wrong_index_share_or_depth_fails_and_an_ordinary_render_converges():
    source = opened(stage({"glass": GLASS}, color_space="linear"), (96, 64))
    right = source.scene("cycles")
    picture = source.render("cycles")
    source.render = lambda engine: picture
    assert_exact(source, "cycles")
    wrong = [
        replace(GLASS, **x) for x in ({"ior": 1.51}, {"transmission": 0.88}, {"reflectivity": 0.11})
    ]
    scenes = [replace(right, materials={**right.materials, "glass": each}) for each in wrong]
    for scene in (*scenes, replace(right, lighting=replace(right.lighting, ray_depth=2))):
        assert not verdict_of(source, "cycles", scene)[0].passed

    # With no path chosen, as under F12, Cycles' random choices come to the same.
    engines.set_samples(bpy.context.scene, 64, at_centres=True)
    _, reference = verdict_of(source, "cycles")
    on_glass = reference.material == reference.materials.index("glass")
    means = (x[on_glass].mean(axis=0) for x in (engines.draw(bpy.context.scene), reference.color))
    assert next(means) == pytest.approx(next(means), rel=0.01)


def test_a_users_file_adds_rays_as_light_and_obeys_ray_visibility(tmp_path):
    opened(
        stage({"mirror": replace(SHINY, traced=True, reflectivity=0.5), "a": SHINY, "b": SHINY}, 7)
    )
    scene, objects = bpy.context.scene, bpy.data.objects
    worlds.show_exactly(scene)
    objects["a"].visible_glossy = objects["b"].visible_camera = objects["b"].visible_shadow = False
    scene.cycles.glossy_bounces = 1
    next(each for each in bpy.data.lights).shadow_soft_size = 2
    assert {"bounces", "lamp_in_mirror"} <= {each.key for each in notices.of(scene)}
    assert_exact(reopened(tmp_path, (120, 60)), "cycles", every_material=False)


@pytest.mark.once
def test_eevee_is_measured_on_traced_pixels_and_judged_on_the_rest():
    scene = stage({"a": SHINY}, 1)
    source = opened(scene, (96, 64))
    bpy.context.scene.eevee.gi_cubemap_resolution = "128"
    verdict, reference = verdict_of(source, "eevee")
    assert verdict.passed, verdict.failure
    on_wall = reference.material == reference.materials.index("wall")
    assert (verdict.approximate == on_wall).all() and (verdict.judged == ~on_wall).all()
    # Its Plane probe shows the floor, which without a probe would be the sky's colour.
    shows_floor = on_wall & (verdict.expected[..., 0] >= verdict.expected[..., 2])
    assert np.median(verdict.error[shows_floor]) < 3
    assert "eevee_rays" in {each.key for each in notices.of(bpy.context.scene)}


def ball_before(background, material):
    view = camera((0, -5, 0), (0, 0, 0))
    return Scene(
        view, materials={"m": material}, objects=(Object(BALL, "m"),), background=background
    )


def test_a_plain_mirror_shows_the_world_but_an_older_file_stays_black():
    source = opened(ball_before((0.2, 0.4, 0.8), Material(reflectivity=0.5)), (16, 16))
    # OpenGL's ambient of 0.2 times 0.2, mixed half and half with the world.
    assert source.render("cycles")[8, 8] == pytest.approx((0.12, 0.22, 0.42), abs=1e-3)
    assert_exact(source, "cycles")
    del bpy.data.materials["m"][choices.KEY]["mirrors_world"]
    assert source.render("cycles")[8, 8] == pytest.approx((0.02, 0.02, 0.02), abs=1e-3)
    next(each for each in notices.of(bpy.context.scene) if each.key == "black_mirror").fix()
    assert source.render("cycles")[8, 8, 2] == pytest.approx(0.42, abs=1e-3)


def test_an_hdr_image_is_as_bright_in_a_mirror_as_in_the_world(tmp_path):
    path, light = tmp_path / "sky.exr", np.full((8, 16, 3), 0.2)
    light[:, :8, 0] = 0.05
    images.write_exr(path, light)
    mirror = Material(reflectivity=1, environment=Texture(path), environment_up="z")
    source = opened(ball_before((0, 0, 0), mirror), (16, 16))
    # sRGB's encoding of 0.2. The middle of the ball looks along -Y, at the image's right half.
    assert source.render("cycles")[8, 8] == pytest.approx([0.4845] * 3, abs=1e-3)
    assert_exact(source, "cycles")

    material, tree = bpy.data.materials["m"], bpy.context.scene.world.node_tree
    image = editing.image(material, "environment")
    materials.set_texture(material, "environment", None)
    editing.put_image(material, "environment", image)
    assert source.render("cycles")[8, 8] == pytest.approx([0.4845] * 3, abs=1e-3)

    image.use_fake_user = True
    materials.set_texture(material, "environment", None)
    kinds = ("TexCoord", "Mapping", "TexEnvironment")
    place, turn, sky = (tree.nodes.new(f"ShaderNode{kind}") for kind in kinds)
    sky.image = image
    for start, end in ((place, turn), (turn, sky), (sky, tree.nodes["Background"])):
        tree.links.new(start.outputs[0], end.inputs[0])
    assert source.render("cycles")[8, 8] == pytest.approx([0.4845] * 3, abs=1e-3)
    with sync.paused():
        turn.inputs["Rotation"].default_value.z = np.pi
        tree.nodes["Background"].inputs["Strength"].default_value = 4
        assert engines.draw(bpy.context.scene)[8, 8, 0] == pytest.approx(0.4845, abs=1e-3)


@pytest.mark.once
def test_glass_keeps_its_numbers_while_it_is_not_traced_and_ends_with_the_next_preset():
    opened(ball_before((0, 0, 0), Material()))
    material = bpy.data.materials["m"]
    editing.restyle(material, replace(GLASS, ior=2))
    sync.everything()
    assert settings.get(bpy.context.scene, "ray_depth") <= bpy.context.scene.cycles.glossy_bounces
    for away, back in (
        ({"traced": False}, {"traced": True}),
        ({"physical": True}, {"physical": False}),
    ):
        materials.change(material, **away)
        assert materials.read(material).transmission == 0
        materials.change(material, **back)
        read = materials.read(material)
        assert (read.foreign, read.transmission, read.ior) == ("", pytest.approx(0.9), 2)
    editing.restyle(material, presets.CLASSIC["brass"])
    assert not (materials.read(material).traced or materials.read(material).reflectivity)
