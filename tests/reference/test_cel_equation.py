"""Cel shading, face maps, the lamp rim and hatching in the reference, against worked values."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from classic_shading import reference
from classic_shading.reference.lighting import light_points
from classic_shading.scene import (
    Band,
    Camera,
    InputError,
    Light,
    Material,
    Object,
    Scene,
    Shape,
    Texture,
    face_masks,
    presets,
)
from pytest import approx

PAINT, TINT = np.array((0.8, 0.6, 0.4)), np.array((0.5, 0.5, 0.75))
CEL = Material(
    model="toon",
    shade_once=True,
    ambient=(0, 0, 0),
    diffuse=tuple(PAINT),
    shadow_tint=tuple(TINT),
    bands=presets.CEL_BANDS,
)
FRONT, SIDE, BACK = (Light(position=(*x, 0)) for x in ((0, 0, 1), (1, 0, 1), (0, 0, -1)))
CAMERA = Camera(eye=(0, 0, 5), target=(0, 0, 0), ortho_height=2)


def lit(material, *lights, normal=(0, 0, 1)):
    return light_points(Scene(CAMERA, lights=lights), material, (0, 0, 0), normal).total[0]


def sheet(material, *lights, size=(100, 100), **placed):
    plane = Object(Shape("plane", {"size": 2}), "m", **placed)
    scene = Scene(CAMERA, lights=lights, materials={"m": material}, objects=(plane,))
    return reference.render(scene, size).color


def test_the_shade_is_added_once_and_white_lamps_stop_at_the_painted_colour():
    assert lit(CEL) == approx(PAINT * TINT) == lit(CEL, BACK, BACK, BACK)
    assert lit(CEL, FRONT) == approx(PAINT) == lit(CEL, FRONT, SIDE, BACK)
    assert lit(replace(CEL, light_limit=2), FRONT, SIDE) == approx(PAINT * (2 - TINT))
    primaries = [replace(FRONT, diffuse=tuple(each)) for each in np.eye(3)]
    assert lit(CEL, FRONT, *primaries) == approx(PAINT)


def test_two_lamps_in_a_warm_middle_band_stop_there_too():
    skin = replace(CEL, bands=(*presets.CEL_BANDS[:1], Band(0.2, (0.9, 0.3, 0.3)), Band(0.9)))
    assert lit(skin, SIDE, SIDE) == approx(PAINT * (1, 0.8, 0.9))


def test_a_coloured_lamp_shows_in_the_shade_and_in_the_light():
    red = replace(SIDE, diffuse=(0.4, 0, 0))
    assert lit(CEL, red) == approx(PAINT * (0.7, 0.5, 0.75))
    assert lit(CEL, FRONT, red) == approx(PAINT * (1.2, 1, 1))


@pytest.mark.parametrize("name", presets.TOON)
def test_an_offered_preset_looks_as_its_namesake_under_one_lamp_and_ignores_a_back_light(name):
    for normal in ((0, 0, 1), (1, 0, 1), (1, 0, 0.3), (1, 0, 0.05)):
        alone = lit(presets.MATERIALS[name], FRONT, normal=normal)
        behind = Light(position=(*np.negative(normal), 0))
        assert lit(presets.OFFERED[name], FRONT, behind, normal=normal) == approx(alone)
    assert not presets.MATERIALS[name].cel_features


def test_each_lamp_lights_the_rim_on_its_own_side_in_its_own_colour():
    rimmed = replace(CEL, diffuse=(0, 0, 0), rim=(0.5, 0.5, 0.5), rim_from_lamps=True)
    right, left = (1, 0, 0.1), (-1, 0, 0.1)
    blue = Light(position=(1, 0, -1, 0), diffuse=(0, 0.4, 1))
    assert lit(rimmed, blue, normal=right) == approx((0, 0.2, 0.5))
    assert not lit(rimmed, blue, normal=left).any() and not lit(rimmed, blue).any()
    assert not lit(rimmed, normal=right).any() and not lit(rimmed, FRONT, normal=right).any()


def test_a_shadow_blocks_the_rim():
    rimmed = replace(CEL, diffuse=(0, 0, 0), rim=(1, 1, 1), rim_from_lamps=True)
    wall = Object(Shape("cube", {"size": 1}), "m", (4, 1.5, 0), scale=(1, 3, 9))
    lights = (Light(position=(1, 0, 0, 0), shadows=True),)
    ball = Object(Shape("sphere"), "m")
    scene = Scene(CAMERA, lights=lights, materials={"m": rimmed}, objects=(ball, wall))
    picture = reference.render(scene, (100, 100)).color
    assert picture[55:].any() and not picture[:49].any()


@pytest.mark.parametrize("height", [0, 5])
@pytest.mark.parametrize("degrees", [45, 90, 126, -45, -126])
def test_a_face_falls_into_shade_at_the_maps_angle_however_high_the_lamp(degrees, height):
    # The map is u itself, so the shade covers |degrees| / 180 of the width, away from the lamp.
    ramp = np.repeat((np.arange(100, dtype=np.float32)[None, :, None] + 0.5) / 100, 3, axis=2)
    face = replace(CEL, face_map=Texture(Path("ramp"), pixels=ramp))
    angle = np.radians(degrees)
    row = sheet(face, Light(position=(np.sin(angle), height, np.cos(angle), 0)))[50]
    shaded = np.arange(100) < round(abs(degrees) / 1.8)
    shaded = shaded if degrees > 0 else shaded[::-1]
    assert row == approx(np.where(shaded[:, None], PAINT * TINT, PAINT), abs=1e-5)


@pytest.mark.parametrize("space", ["screen", "uv"])
@pytest.mark.parametrize("pattern", ["lines", "cross", "dots"])
def test_hatching_covers_its_density_times_the_shade(pattern, space):
    paper = replace(presets.MATERIALS["manga"], hatching=pattern, hatch_space=space)
    paper = replace(paper, hatch_density=0.7, hatch_scale=23, hatch_angle=33)
    for strength in (0, 0.6, 1):
        picture = sheet(paper, replace(FRONT, diffuse=(strength,) * 3), size=(200, 200))
        assert 1 - picture.mean() == approx(0.7 * (1 - strength), abs=0.01 * (strength < 1))


def test_level_lines_on_the_screen_number_the_scale_and_ignore_the_object():
    ruled = replace(presets.MATERIALS["manga"], hatching="lines", hatch_scale=10, hatch_angle=0)
    picture = sheet(replace(ruled, hatch_density=0.4), scale=(3, 3, 1), rotation=(0, 0, 30))[..., 0]
    assert np.ptp(picture, axis=1).max() == 0
    assert np.count_nonzero(np.diff(picture[:, 0])) == 20


def test_masks_in_any_order_give_a_map_that_passes_evenly_through_each():
    x = np.broadcast_to(np.arange(80), (9, 80))
    masks = {"c": x >= 60, "white": x >= 0, "a": x >= 20, "b": x >= 40}
    assert face_masks.face_map(masks) == approx((x + 0.5) / 80, abs=1e-5)


def test_round_masks_are_blended_by_true_distance():
    radius = np.hypot(*(np.indices((101, 101)) - 50))
    made = face_masks.face_map({"wide": radius < 40, "narrow": radius < 10})
    ring = (radius > 10) & (radius < 40)
    assert made[ring] == approx((1 + (40 - radius[ring]) / 30) / 3, abs=0.01)


@pytest.mark.parametrize(
    ("masks", "message"),
    [
        ({}, "0 masks were chosen; the range is 1 to 16"),
        ({"a.png": np.ones((2, 2), bool)}, "a.png: a mask needs both white"),
        ({"a": np.eye(2) > 0, "b.png": np.eye(3) > 0}, "b.png: its size differs from that of a"),
    ],
)
def test_unfit_masks_are_refused(masks, message):
    with pytest.raises(InputError, match=message):
        face_masks.face_map(masks)
