"""MToon against values worked by hand from VRMC_materials_mtoon 1.0."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from classic_shading.reference import light_points, render
from classic_shading.scene import Camera, Light, Lighting, Material, Object, Scene, Shape, Texture

pytestmark = pytest.mark.once

MTOON = Material(model="mtoon", diffuse=(1, 0.5, 0), shade_color=(0, 0.1, 0.4))
CAMERA = Camera(eye=(0, 0, 5), target=(0, 0, 0), ortho_height=2)
DARK = Lighting(ambient=(0, 0, 0))
# Red grows with u and green with v, so that a colour tells where the image was read.
_RISING = (np.arange(64) + 0.5) / 64
PLACES = Texture(
    Path("uv"), pixels=np.dstack([*np.meshgrid(_RISING, _RISING), np.full((64, 64), 0.5)])
)


def sun(n_dot_l, **colors):
    return Light(position=((1 - n_dot_l**2) ** 0.5, 0, n_dot_l, 0), **colors)


def lit(material, lights, lighting=DARK, normal=(0, 0, 1)):
    scene = Scene(CAMERA, lighting, lights=lights)
    return light_points(scene, material, (0, 0, 0), normal).total[0]


def middle(material, rotation=(0, 0, 0), camera=CAMERA, **scene):
    scene = {"lights": [sun(1)], "color_space": "linear", **scene}
    sheet = Object(Shape("plane"), "m", rotation=rotation)
    return render(
        Scene(camera, DARK, materials={"m": material}, objects=[sheet], **scene), (5, 5)
    ).color[2, 2]


@pytest.mark.parametrize(
    ("n_dot_l", "shift", "toony", "share"),
    [
        (0.05, 0, 0.9, 0.75),  # (0.05 + 0.1) / 0.2
        (-0.6, 0, 0, 0.2),  # (-0.6 + 1) / 2
        (0.6, -0.5, 0.5, 0.6),  # (0.1 + 0.5) / 1
        (0.31, -0.3, 1, 1),
        (0.29, -0.3, 1, 0),
    ],
)
def test_the_step_is_linear_and_multiplies_the_lights_colour(n_dot_l, shift, toony, share):
    material = replace(MTOON, shading_shift=shift, shading_toony=toony)
    expected = (0.5 * share, 0.1 + 0.4 * share, 2 * 0.4 * (1 - share))
    assert lit(material, [sun(n_dot_l, diffuse=(0.5, 1, 2))]) == pytest.approx(expected)


def test_ambient_light_falls_on_the_lit_colour_and_emission_is_added():
    found = lit(replace(MTOON, emission=(0, 0, 0.3)), [sun(-1)], Lighting(ambient=(0.2, 0.4, 1)))
    assert found == pytest.approx((0.2, 0.1 + 0.2, 0.4 + 0.3))


def test_the_rim_is_lifted_raised_masked_and_tinted_by_all_light():
    # N·V = 0.6: (1 - 0.6 + 0.1)² = 0.25. The light is 0.5 + 0.1, so halfway from 1 it is 0.8.
    numbers = {"rim_lift": 0.1, "rim_power": 2, "rim_lighting": 0.5, "rim_mask": (1, 0.5, 1)}
    rim = Material(model="mtoon", diffuse=(0, 0, 0), rim=(1, 1, 0), matcap=(0, 0, 0.5), **numbers)
    light = sun(1, diffuse=(0.5, 0.5, 0.5), specular=(9, 9, 9))
    found = lit(rim, [light], Lighting(ambient=(0.1, 0.1, 0.1)), normal=(0.8, 0, 0.6))
    assert found == pytest.approx((0.2, 0.1, 0.4))


def test_the_shift_texture_is_scaled_and_added():
    # 0.3 - 0.5 + 0.5 * 0.5 = 0.05, which is three quarters up the step.
    maps = {"painted_shift": replace(PLACES, channel="red")}
    material = replace(MTOON, shading_shift=-0.5, painted_shift=0.5, maps=maps)
    assert middle(material, lights=[sun(0.3)]) == pytest.approx((0.75, 0.4, 0.1), abs=1e-4)


@pytest.mark.parametrize("up", [(0, 1, 0), (1, 0.2, 0)])
def test_the_matcap_follows_the_normal_however_the_camera_rolls(up):
    matcap = Material(model="mtoon", diffuse=(0, 0, 0), matcap=(1, 1, 0), maps={"matcap": PLACES})
    camera = replace(CAMERA, up=up)
    # Turned 30°, the normal has 0.5 along the turn: 0.5 + 0.495 * 0.5.
    assert middle(matcap, (0, 30, 0), camera) == pytest.approx((0.7475, 0.5, 0), abs=1e-4)
    assert middle(matcap, (-30, 0, 0), camera) == pytest.approx((0.5, 0.7475, 0), abs=1e-4)


def test_uvs_turn_about_the_middle_and_then_scroll_both_times_the_mask():
    # After 2 s at half speed: (0.75, 0.5) turns 90° to (0.5, 0.75), and scrolls to (0.6, 0.55).
    moving = {"uv_scroll": (0.1, -0.2), "uv_spin": 90, "uv_mask": replace(PLACES, channel="blue")}
    material = replace(MTOON, diffuse=(1, 1, 0), maps={"diffuse": PLACES}, **moving)
    camera = replace(CAMERA, eye=(0.5, 0, 5), target=(0.5, 0, 0))
    assert middle(material, camera=camera)[:2] == pytest.approx((0.75, 0.5), abs=1e-4)
    assert middle(material, camera=camera, time=2)[:2] == pytest.approx((0.6, 0.55), abs=1e-4)


def test_among_screen_values_it_is_lit_in_linear_light_and_then_encoded():
    # 1.055 * 0.5^(1 / 2.4) - 0.055
    assert middle(MTOON, color_space="display") == pytest.approx((1, 0.73536, 0), abs=1e-4)


def test_a_normal_map_leans_along_u_and_v_times_its_strength():
    # (0.3, 0.6, 0.6) with its slopes doubled is (0.6, 1.2, 0.6), whose length is 0.6 √6.
    bent = Texture(Path("bent"), pixels=np.array([[(0.65, 0.8, 0.8)]]))
    matte = Material(model="lambert", diffuse=(1, 1, 1), normal_map=bent, normal_strength=2)
    lights = [Light(position=(*axis, 0), diffuse=axis) for axis in np.eye(3)]
    assert middle(matte, lights=lights) == pytest.approx(np.array((1, 2, 1)) / 6**0.5, abs=1e-5)
