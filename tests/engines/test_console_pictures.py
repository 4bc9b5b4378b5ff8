"""Snapping, affine textures, few colours, the three-point filter and mipmaps, in each engine."""

from dataclasses import replace

import bpy
import numpy as np
import pytest
from classic_shading.blender import materials, sync
from classic_shading.blender.data import screen
from classic_shading.blender.materials import editing, modifiers
from classic_shading.reference import render
from classic_shading.scene import (
    Camera,
    Fog,
    Light,
    Material,
    Object,
    Scene,
    Screen,
    Shape,
    Texture,
)
from PIL import Image
from proof import (
    ENGINES,
    assert_exact,
    assert_matches,
    opened,
    rendered_in_stock_blender,
    reopened,
    verdict_of,
)

SIZE = (160, 120)
PLAYSTATION = Screen(snap=(80, 60), color_bits=5, dither=True)
CAMERA = Camera(eye=(0.4, 1.3, 5.1), target=(0.1, 0.2, 0), fov_y=50, near=0.1, far=100)
GOURAUD = Material(shading="gouraud", diffuse=(0.9, 0.8, 0.7))


@pytest.fixture(scope="module")
def noise(tmp_path_factory):
    """An image whose sides differ and are not powers of two."""
    path = tmp_path_factory.mktemp("console") / "noise.png"
    Image.fromarray(np.random.default_rng(26).integers(0, 256, (12, 21, 3), np.uint8)).save(path)
    return Texture(path)


def hall(surfaces, ball=GOURAUD, **scene):
    """A long strip of floor for each material. They all start behind the camera."""
    strip, width = Shape("plane", {"size": 1, "subdivisions": 2}), 4 / len(surfaces)
    objects = [
        Object(strip, name, (width * (i + 0.5) - 2, 0, -3), (-90, 0, 0), (width * 0.97, 22, 1))
        for i, name in enumerate(surfaces)
    ]
    objects += [Object(Shape("sphere", {"slices": 9, "stacks": 6}), "ball", (1, 1.8, 0), (9, 5, 3))]
    scene.setdefault("camera", CAMERA)
    return Scene(
        lights=(Light(position=(-1, 3, 2, 1), attenuation=(0.6, 0.1, 0)),),
        materials={**surfaces, "ball": ball},
        objects=objects,
        background=(0.1, 0.2, 0.3),
        **scene,
    )


def playstation(noise, **scene):
    texture = replace(noise, filter="nearest")
    surfaces = {
        "affine": replace(GOURAUD, affine=True, texture=texture),
        "affine map": Material(affine=True, maps={"diffuse": replace(noise, rotation=20)}),
    }
    ball = replace(GOURAUD, outline=0.08, specular=(1, 1, 1), shininess=9, affine=True)
    return hall(surfaces, ball, **{"screen": PLAYSTATION, "fog": Fog(density=0.05)} | scene)


def filters(noise, **scene):
    def strip(affine=False, **how):
        return replace(GOURAUD, affine=affine, texture=replace(noise, scale=(2, 9), **how))

    surfaces = {
        "three": strip(filter="three_point", mipmaps="linear", wrap="mirror"),
        "linear": strip(mipmaps="nearest", wrap="clamp", wrap_v="repeat", rotation=30),
        "nearest": strip(filter="nearest", mipmaps="linear", affine=True),
    }
    ball = Material(texture=replace(noise, filter="three_point"))
    return hall(surfaces, ball, **scene)


@pytest.mark.parametrize("engine", ENGINES)
def test_the_playstation_picture_is_exact(noise, engine):
    assert_exact(opened(playstation(noise), SIZE), engine)


@pytest.mark.parametrize("engine", ENGINES)
def test_filters_and_mipmaps_are_exact(noise, engine):
    assert_exact(opened(filters(noise), SIZE), engine)


@pytest.mark.parametrize(
    "camera",
    [
        replace(CAMERA, shift=(0.13, -0.07), aspect=1.1),
        replace(CAMERA, ortho_height=5, eye=(3, 6, 9), shift=(0.1, 0)),
    ],
)
def test_other_cameras_and_uneven_bits(noise, camera):
    console = Screen(snap=(53, 41), color_bits=(5, 6, 3), dither=True, resolution=(40, 30))
    assert_exact(opened(filters(noise, camera=camera, screen=console), SIZE), "cycles")


@pytest.mark.once
def test_the_verdict_misses_no_feature(noise):
    source = opened(playstation(noise), SIZE)
    scene = source.scene("cycles")
    plain = {name: replace(each, affine=False) for name, each in scene.materials.items()}
    changes = ({"snap": None, "resolution": (80, 60)}, {"dither": False}, {"color_bits": 6})
    others = [replace(scene, screen=replace(scene.screen, **each)) for each in changes]
    for other in (*others, replace(scene, materials=plain)):
        assert not verdict_of(source, "cycles", other)[0].passed


def test_a_saved_file_follows_a_moving_camera_without_the_add_on(noise, tmp_path):
    described = playstation(noise)
    mipmapped = replace(GOURAUD, texture=replace(noise, mipmaps="linear", scale=(3, 9)))
    opened(
        replace(described, materials={**described.materials, "affine map": mipmapped}), (90, 120)
    )
    camera = bpy.context.scene.camera
    camera.data.sensor_fit, camera.data.shift_x = "AUTO", 0.05
    for frame in (1, 2):
        camera.keyframe_insert("location", frame=frame)
        camera.data.keyframe_insert("lens", frame=frame)
        camera.location.z -= 0.7
        camera.data.lens += 6
    source = reopened(tmp_path)
    (picture,) = rendered_in_stock_blender(tmp_path / "saved.blend", tmp_path, frames=(2,))
    source.set_frame(2)
    assert_matches(picture, source)


@pytest.mark.once
def test_the_screen_costs_nothing_once_it_is_off_and_never_changes_the_mesh():
    opened(hall({"floor": Material()}, Material(), screen=PLAYSTATION), SIZE)
    ball, material = bpy.data.objects["Sphere"], bpy.data.materials["ball"]
    assert modifiers.find(ball, modifiers.FACES)
    assert np.allclose([each.co.length for each in ball.data.vertices], 1)
    screen.write(bpy.context.scene, Screen())
    sync.everything()
    assert not ball.modifiers
    assert materials.find(material, "surface").node_tree.name == "Classic Surface"


def test_mipmaps_are_remade_when_the_image_changes(noise):
    floor = replace(GOURAUD, texture=replace(noise, mipmaps="linear", scale=(4, 20)))
    source = opened(hall({"floor": floor}), SIZE)
    source.render("cycles")
    image = editing.image(bpy.data.materials["floor"], "texture")
    image.pixels.foreach_set(np.tile(np.float32((0, 1, 0, 1)), 12 * 21))
    image.update()
    shown = source.render("cycles")[render(source.scene(), SIZE).material == 0]
    assert shown[:, 1].min() > 0.03 and shown[:, ::2].max() == 0


@pytest.mark.parametrize("engine", ["cycles", "eevee"])
def test_the_vector_input_replaces_the_uv_map_even_with_zero(noise, engine):
    how = replace(noise, filter="nearest", mipmaps="linear", scale=(9, 9), offset=(0.02, 0.04))
    source = opened(hall({"floor": Material(texture=how, texture_mode="replace")}), (48, 36))
    on_floor = render(source.scene(), source.size).material == 0
    material = bpy.data.materials["floor"]
    zero = material.node_tree.nodes.new("ShaderNodeCombineXYZ").outputs[0]
    material.node_tree.links.new(zero, editing.image_node(material, "texture").inputs["Vector"])
    bottom_left = np.asarray(Image.open(noise.path))[-1, 0]
    assert np.abs(255 * source.render(engine)[on_floor] - bottom_left).max() < 1
