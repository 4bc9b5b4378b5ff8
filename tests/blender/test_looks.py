"""Putting a console's look on and taking it off, and enlarging renders."""

import bpy
import classic_shading
import numpy as np
import pytest
from classic_shading.blender import materials, sync
from classic_shading.blender.convert import enlarging, looks
from classic_shading.blender.data import compat, screen
from classic_shading.blender.io import samples
from classic_shading.blender.render import engines, notices
from classic_shading.samples import STARTERS
from classic_shading.scene import Camera, InputError, Light, Material, Object, Scene, Screen, Shape
from PIL import Image
from proof import assert_exact, opened, rendered_in_stock_blender, reopened

BRICKS = STARTERS["corridor"].scene().materials["Bricks"]
needs_enlarging = pytest.mark.skipif(not compat.COMPOSITOR_KNOWS_PIXELS, reason="needs Blender 4.5")


def crate(size=(50, 40), **scene):
    camera = Camera(eye=(1.4, 1.1, 2.2), target=(0, 0, 0))
    objects = (Object(Shape("cube", {"size": 1}), "Bricks"),)
    lights = (Light(position=(1, 3, 2, 0)),)
    opened(
        Scene(camera, lights=lights, materials={"Bricks": BRICKS}, objects=objects, **scene), size
    )
    return bpy.context.scene, bpy.data.materials["Bricks"]


def state(scene, material):
    render, cycles, read = scene.render, scene.cycles, materials.read(material)
    return {
        "size": (render.resolution_x, render.resolution_y, render.resolution_percentage),
        "pixels": (render.filter_size, round(cycles.filter_width, 3), cycles.samples),
        "denoiser": cycles.use_denoising,
        "view": (scene.view_settings.view_transform, scene.view_settings.look),
        "screen": screen.read(scene),
        "texture": (read.texture.filter, read.texture.mipmaps, read.texture.scale, read.affine),
    }


def test_each_look_is_applied_and_comes_off_again(tmp_path):
    scene, material = crate()
    scene.cycles.use_denoising, scene.render.resolution_percentage = True, 50
    scene.view_settings.view_transform, scene.view_settings.look = "AgX", "AgX - Punchy"
    before = state(scene, material)
    for key, size, texture in (
        ("playstation", (320, 240, 100), ("nearest", "none", (3, 3), True)),
        ("nintendo_64", (320, 240, 100), ("three_point", "linear", (3, 3), False)),
        ("opengl_pc", (640, 480, 100), ("linear", "nearest", (3, 3), False)),
    ):
        looks.put(scene, key)
        now = state(scene, material)
        assert (now["size"], now["texture"], now["pixels"]) == (size, texture, (0, 0.01, 1))
        assert now["screen"].dither and not now["denoiser"] and now["view"] == ("Standard", "None")
        assert now["screen"].snap == ((320, 240) if key == "playstation" else None)
    reopened(tmp_path)
    scene, material = bpy.context.scene, bpy.data.materials["Bricks"]
    looks.put(scene, "")
    assert state(scene, material) == before


@pytest.mark.once
def test_what_the_user_changes_under_a_look_stays_when_it_comes_off():
    scene, _ = crate()
    looks.put(scene, "playstation")
    scene.render.resolution_x = 512
    screen.put(scene, "color_bits", (4, 4, 4))
    looks.put(scene, "")
    assert (scene.render.resolution_x, scene.render.resolution_y) == (512, 40)
    assert screen.read(scene) == Screen(color_bits=4)
    with pytest.raises(InputError, match='did you mean "playstation"'):
        looks.put(scene, "playstaton")


@pytest.mark.once
def test_a_notice_gives_the_look_to_a_later_material():
    scene, _ = crate()
    looks.put(scene, "playstation")
    later = bpy.data.objects["Cube"].active_material = materials.new("Later", Material())
    (notice,) = (each for each in notices.of(scene) if each.key == "console_look")
    notice.fix()
    assert materials.read(later).affine and not looks.left_out(scene)


@pytest.mark.once
def test_the_retro_corridor_opens_as_a_playstation_picture_that_is_exact(tmp_path):
    bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
    samples.fill(bpy.context.scene, "corridor")
    assert looks.of(bpy.context.scene) == "playstation"
    source = reopened(tmp_path)
    assert source.size == (320, 240) and not source.warnings
    assert_exact(source, "cycles", every_material=False)


@needs_enlarging
def test_a_render_is_enlarged_with_hard_pixels_also_without_the_add_on(tmp_path):
    scene, _ = crate((51, 40), screen=Screen(color_bits=3, dither=True))
    engines.set_samples(scene, 1)
    small = engines.draw(scene)
    enlarging.put(scene, 4)
    large = engines.draw(scene)
    assert np.array_equal(large, large[::4, ::4].repeat(4, axis=0).repeat(4, axis=1))
    assert len(np.unique(np.round(large, 4))) <= 8

    enlarging.put(scene, 3)
    compat.set_file_format(scene.render.image_settings, "PNG")
    scene.render.image_settings.color_depth = "8"
    assert reopened(tmp_path).size == (51, 40)
    (large,) = rendered_in_stock_blender(tmp_path / "saved.blend", tmp_path)
    # A few pixels' centres lie on the edge of a texel.
    wrong = np.abs(large - small.repeat(3, axis=0).repeat(3, axis=1)).max(axis=2) > 1 / 255
    assert wrong.mean() < 0.01


@needs_enlarging
def test_enlarging_leaves_the_users_compositor_as_it_was():
    scene, _ = crate()
    scene.render.resolution_percentage = 75
    enlarging.put(scene, 2)
    enlarging.put(scene, 1)
    assert compat.compositor(scene) is None and scene.render.resolution_percentage == 75

    tree = compat.start_compositor(scene)
    own, (link,) = tree.nodes.new("CompositorNodeInvert"), tree.links
    start, end = link.from_socket, link.to_socket
    tree.links.new(start, own.inputs["Color"])
    tree.links.new(own.outputs[0], end)
    looks.put(scene, "playstation")
    enlarging.put(scene, 2)
    looks.put(scene, "nintendo_64")
    assert scene.render.resolution_percentage == 200 and end.links[0].from_node != own
    looks.put(scene, "")
    sync.everything()
    assert end.links[0].from_node == own and len(tree.nodes) == 3
    assert scene.render.resolution_percentage == 75


@pytest.mark.once
def test_render_repeats_each_pixel_by_its_scale(tmp_path):
    objects = (Object(Shape("sphere"), "grey", (0, 0, -4)),)
    scene = Scene(Camera(), lights=(Light(),), materials={"grey": Material()}, objects=objects)
    classic_shading.render(scene, tmp_path / "a.png", engine="reference", size=(20, 16), scale=3)
    large = np.asarray(Image.open(tmp_path / "a.png"))
    assert large.shape == (48, 60, 3) and large.min() == 0 < large.max()
    assert np.array_equal(large, large[::3, ::3].repeat(3, axis=0).repeat(3, axis=1))
    with pytest.raises(InputError, match="scale is 0"):
        classic_shading.render(scene, tmp_path / "a.png", scale=0)
