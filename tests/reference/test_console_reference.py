"""The reference's console features, against Mesa, hardware arithmetic and worked examples."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from classic_shading import formats
from classic_shading.reference import render, textures
from classic_shading.reference.screen import snapped, with_few_colors
from classic_shading.scene import (
    Camera,
    InputError,
    Material,
    Mesh,
    Object,
    Scene,
    Screen,
    Shape,
    Texture,
    mipmaps,
)
from reference import mesa

pytestmark = pytest.mark.once
SIZE = (96, 72)
NOISE = np.random.default_rng(26).integers(0, 256, (16, 32, 3)).astype(np.float32) / 255


def unlit(pixels=NOISE, affine=False, **how):
    texture = Texture(Path("noise"), pixels=pixels, **how)
    return Material(shading="gouraud", texture=texture, texture_mode="replace", affine=affine)


def floor(camera, material, size=400):
    placed = Object(Shape("plane", {"size": size}), "floor", rotation=(-90, 0, 0))
    return Scene(camera, materials={"floor": material}, objects=(placed,))


def test_five_bits_with_dither_are_the_playstations_for_every_byte_and_place():
    # The table and the arithmetic are those of the PlayStation Specifications (psx-spx).
    table = [[-4, 0, -3, 1], [2, -2, 3, -1], [-3, 1, -4, 0], [3, -1, 2, -2]]
    byte, y, x = np.indices((256, 4, 4)).reshape(3, -1)
    expected = np.clip(byte + np.array(table)[y, x], 0, 255) >> 3
    # The picture has three pixels for each of the console's.
    screen = Screen(color_bits=5, dither=True, resolution=(4, 4))
    for within in (0.5, 1.5, 2.5):
        color = np.tile(byte / 255, (3, 1))
        got = with_few_colors(color, screen, 3 * x + within, 3 * y + within, (12, 12))
        assert np.array_equal(np.round(got[1] * 31), expected)


@pytest.mark.parametrize("bits", range(1, 9))
def test_white_stays_white_and_black_stays_black(bits):
    y, x = np.indices((4, 4)).reshape(2, -1) + 0.5
    for value in (0.0, 1.0):
        screen = Screen(color_bits=bits, dither=True)
        assert (with_few_colors(np.full((3, 16), value), screen, x, y, (4, 4)) == value).all()


def test_the_three_point_filter_ignores_the_far_texel():
    # Rows are from the bottom up, so the bright texel is the bottom right one.
    pixels = np.float32([[0, 1], [0, 0]])[..., None].repeat(3, axis=2)
    texture = Texture(Path("corner"), filter="three_point", pixels=pixels)
    between = np.array([(0.5, 0.5), (0.25, 0.75), (0.75, 0.25), (1, 0), (0.5, 0)]).T
    assert np.allclose(textures.sample(texture, 0.25 + between / 2)[0], (0, 0, 0.5, 1, 0.5))


def test_a_vertex_moves_to_the_nearest_corner_of_the_grid_at_its_own_depth():
    # At a depth of 2 the view is 4 units across, so a cell of this grid is 1 unit wide.
    points = np.array([(0.7, -1.2, -2), (0.3, 0.3, -1), (0.3, 0.3, 1)]).T
    moved = snapped(points, Screen(snap=(4, 4)), Camera(fov_y=90), (64, 64)).T
    assert np.allclose(moved, [(1, -1, -2), (0.5, 0.5, -1), (0.3, 0.3, 1)], atol=0.01)


@pytest.mark.parametrize(("blenders", "expected"), [(0, 0), (1, 1), (2, 0)])
def test_blender_settles_only_a_vertex_that_could_go_either_way(blenders, expected):
    # The threshold is 1/64 of a cell before the middle, and this point is just short of it.
    point, clear = (0.5 - 1 / 64 - 1e-4, 0, -2), (0.4, 0, -2)
    screen = Screen(snap=(4, 4), snapped_in_blender=np.array([(blenders, 0, -2.0)]))
    moved = snapped(np.array([point, clear]).T, screen, Camera(fov_y=90), (64, 64))
    assert np.round(moved[0]).tolist() == [expected, 0]


def test_affine_coordinates_run_evenly_across_the_picture():
    # A wall that fills the picture's width, three times as far away at the right as at the left.
    corners = [(-1, -9, -1), (3, -27, -3), (3, 27, -3), (-1, 9, -1)]
    wall = Mesh.from_faces(
        corners, [(0, 1, 2, 3)], np.ones((4, 3)), [(0, 0), (1, 0), (1, 1), (0, 1)]
    )
    ramp = np.linspace(0, 1, 201, dtype=np.float32)[None, :, None].repeat(3, axis=2)
    across = (np.arange(32) + 0.5) / 32
    for affine, expected in ((True, across), (False, across / (3 - 2 * across))):
        materials = {"wall": unlit(ramp, affine, wrap="clamp")}
        scene = Scene(Camera(fov_y=90), materials=materials, objects=(Object(wall, "wall"),))
        assert np.allclose(render(scene, (32, 32)).color[..., 0], expected, atol=0.003)


def test_triangles_that_reach_behind_the_camera_neither_vanish_nor_tear():
    camera = Camera(eye=(0.3, 1, 2), target=(0, 0, 0), near=0.1)
    ramp = np.linspace(0, 1, 64, dtype=np.float32)[:, None, None].repeat(3, axis=2)
    scene = floor(camera, unlit(ramp, affine=True, wrap="clamp"), size=40)
    picture = render(replace(scene, screen=Screen(snap=SIZE)), SIZE)
    assert (picture.material[6:] == 0).all()
    assert max(np.abs(np.diff(picture.color[6:], axis=i)).max() for i in (0, 1)) < 0.1


def test_mipmaps_of_odd_sizes_keep_the_mean():
    levels = mipmaps.levels(NOISE[:5, :21])
    assert [each.shape[:2] for each in levels] == [(5, 21), (2, 10), (1, 5), (1, 2), (1, 1)]
    assert np.allclose(levels[-1], NOISE[:5, :21].mean(axis=(0, 1)))


def test_mipmaps_match_mesa():
    """Seen without perspective, Mesa's differences between pixels are the true slopes."""
    camera = Camera(eye=(0.013, 9, 6), target=(0.013, 0, 0.02), ortho_height=3, near=1, far=40)
    scenes = [
        floor(camera, unlit(filter=filtering, mipmaps=levels, scale=(scale, scale * 1.3)), size=6)
        for filtering in ("linear", "nearest")
        for levels in ("nearest", "linear")
        for scale in (2.13, 7.31, 13.7, 41.3, 333.1)
    ]
    for scene, (pixels, _) in zip(scenes, mesa.ask("picture", [(x,) for x in scenes]), strict=True):
        wrong = np.abs(255 * render(scene, SIZE).color - pixels).max(axis=2) > 2
        # Without filtering, a row or a column of pixels may lie on the edge between two texels.
        assert wrong.mean() <= (scene.materials["floor"].texture.filter == "nearest") / 30


def test_mipmaps_match_mesa_on_a_long_floor_and_stop_its_flicker():
    camera = Camera(eye=(0, 1.5, 0), target=(0, 0, -5), near=0.5, far=500)
    stripes = NOISE[:, :1].repeat(4, axis=1).repeat(4, axis=0)

    def picture(levels, step=0.0):
        moved = replace(camera, eye=(0, 1.5, -step), target=(0, 0, -5 - step))
        scene = floor(moved, unlit(stripes, mipmaps=levels, scale=(1, 100)))
        return scene, 255 * render(scene, SIZE).color[8:]

    scene, ours = picture("linear")
    ((pixels, _),) = mesa.ask("picture", [(scene,)])
    # Mesa finds one level for each two rows, from their difference; ours is exact at each pixel.
    assert np.abs(ours - pixels[8:]).max() < 6 < 60 < np.abs(picture("none")[1] - pixels[8:]).max()
    far_rows = {x: np.abs(picture(x)[1] - picture(x, 0.05)[1])[:12] for x in ("none", "linear")}
    assert far_rows["linear"].mean() < far_rows["none"].mean() / 10


def test_the_scene_file_keeps_the_new_keys_and_names_bad_ones(tmp_path):
    (tmp_path / "a.png").write_bytes(b"")
    text = """
        [screen]
        snap = [320, 240]
        color_bits = 5
        dither = true
        [materials.wall]
        affine = true
        texture = { path = "a.png", filter = "three_point", mipmaps = "linear" }
    """

    def read(text):
        (tmp_path / "a.toml").write_text(text)
        return formats.read(tmp_path / "a.toml")

    scene = read(text)
    assert scene.screen == Screen((320, 240), (5, 5, 5), True) and scene.materials["wall"].affine
    formats.write(scene, tmp_path / "b.toml")
    again = formats.read(tmp_path / "b.toml")
    assert (again.screen, again.materials) == (scene.screen, scene.materials)
    assert all(
        x in str(formats.write(scene, tmp_path / "b.mtl"))
        for x in ("three-point", "mipmaps", "screen")
    )
    for old, new, message in (
        ("= 5", "= 9", "screen.color_bits is .*; the range is 1 to 8"),
        ("= 5", "= true", "screen.color_bits is"),
        ("[320, 240]", "320", "screen.snap is 320; it must be a list of 2"),
        ("texture =", "sphere_map =", "materials.wall.sphere_map.mipmaps"),
        ("[screen]", 'color_space = "linear"\n[screen]', "needs color_space"),
    ):
        with pytest.raises(InputError, match=message):
            read(text.replace(old, new))
    with pytest.raises(InputError, match=r"outline_texture\.filter"):
        Material(outline_texture=Texture(Path("a.png"), filter="three_point"))
