"""What OpenGL lacks: flaps, soft spots, area lights, shadows and the held divisor."""

from dataclasses import replace
from math import acos, cos, radians, tan

import numpy as np
import pytest
from classic_shading.reference.geometry import Triangles
from classic_shading.reference.lights import sources
from classic_shading.reference.shadows import Shadow
from classic_shading.scene import Light, Material, Object, Shape
from classic_shading.scene.presets import TOON
from pytest import approx
from reference.staging import BLACK, FLOOR, MATTE, NO_AMBIENT, WHITE, seen_at, stage

# Under an ambient-only light this shows the share that arrives, with no cosine.
METER = Material(ambient=WHITE, diffuse=BLACK)


def arriving(x, y=0, lighting=NO_AMBIENT, **light):
    lamp = Light(**{"position": (0, 0, 2, 1), "ambient": WHITE} | light)
    return seen_at(stage(METER, lights=[lamp], lighting=lighting, color_space="linear"), x, y)[:, 0]


@pytest.mark.parametrize(
    ("angle", "outward"), [(10, (-1, 0)), (20, (1, 0)), (30, (0, -1)), (45, (0, 1))]
)
def test_each_flap_cuts_the_light_at_its_own_angle(angle, outward):
    edge = 2 * tan(radians(angle))
    x, y = np.outer(outward, (0, edge - 0.001, edge + 0.001))
    assert arriving(x, y, flaps=(10, 20, 30, 45)) == approx((1, 1, 0))


def test_flaps_turn_with_the_lights_up():
    assert arriving([-1, 1], flaps=(90, 90, 10, 80), up=(1, 0, 0)) == approx((0, 1))


def test_a_soft_spot_fades_over_its_share_of_the_cone():
    # The fade runs from a cosine of 0.6 to 0.8.
    x = [2 * tan(acos(cosine)) for cosine in (0.59, 0.65, 0.7, 0.81)]
    shares = arriving(x, spot_cutoff=np.degrees(acos(0.6)), spot_softness=0.5)
    assert shares == approx((0, 5 / 32, 0.5, 1), abs=1e-5)


def test_a_spot_of_cutoff_0_lights_its_own_axis():
    assert arriving([0, 0.1], spot_cutoff=0) == approx((1, 0))


def test_the_divisor_can_be_held_to_at_least_1():
    x, weak = [0, 12**0.5], (0, 0, 0.125)
    held = replace(NO_AMBIENT, clamp_attenuation=True)
    assert arriving(x, attenuation=weak) == approx((2, 0.5))
    assert arriving(x, attenuation=weak, lighting=held) == approx((1, 0.5))


def test_an_area_light_is_the_mean_of_its_cells_centres():
    squares = [(1 - x) ** 2 + (2 - y) ** 2 + 4 for x in (-1, 0, 1) for y in (-0.5, 0.5)]
    share = arriving(1, 2, area=(3, 2), grid=(3, 2), attenuation=(0, 0, 1))
    assert share == approx(np.mean(np.reciprocal(squares)))


def shadowed(light, material=MATTE, blocker=MATTE):
    """A floor, and a sheet from -1 to 1 at height 2 that faces it, so the camera sees through."""
    sheet = Object(Shape("plane"), "sheet", location=(0, 0, 2), rotation=(180, 0, 0))
    others = {"sheet": replace(blocker, cull_back=True)}
    lighting = replace(NO_AMBIENT, shadow_bias=1e-4)
    return stage(material, (FLOOR, sheet), others, lights=[light], lighting=lighting)


SUN = Light(position=(1, 0, 1, 0), shadows=True)


def test_a_sun_casts_a_parallel_shadow():
    lit = cos(radians(45))
    assert seen_at(shadowed(SUN), [-3.01, -2.99, -1.01, -0.99])[:, 0] == approx((lit, 0, 0, lit))


def test_shadows_are_off_by_default():
    assert seen_at(shadowed(Light()), 0)[0] == approx(WHITE)


def test_a_shadow_keeps_the_lights_ambient_and_loses_its_highlight():
    shiny = Material(specular=WHITE, shininess=0)
    assert seen_at(shadowed(replace(SUN, ambient=WHITE), shiny), -2)[0] == approx([0.2] * 3)


def test_a_shadow_leaves_toon_its_darkest_band():
    assert seen_at(shadowed(SUN, TOON["four_bands"]), -2)[0] == approx((0.2, 0.1, 0.1))


def test_an_outlines_hull_casts_no_shadow():
    scene = shadowed(SUN, blocker=MATTE.outline_material)
    assert seen_at(scene, -2)[0, 0] == approx(cos(radians(45)))


def test_what_is_beyond_a_lamp_casts_no_shadow():
    assert seen_at(shadowed(Light(position=(0, 0, 1, 1), shadows=True)), 0)[0] == approx(WHITE)


@pytest.mark.parametrize(("x", "visible"), [(0, 0), (1.2, 0), (1.5, 1), (2, 2), (2.5, 3), (2.8, 4)])
def test_an_area_light_casts_an_umbra_and_a_penumbra(x, visible):
    # The sheet is halfway up, so the point at p is hidden from x up to 2 - p.
    points = np.array([0.75, 0.25, -0.25, -0.75])[:visible]
    expected = (4 / np.hypot(x - points, 4)).sum() / 4
    light = Light(position=(0, 0, 4, 1), area=(2, 0), grid=(4, 1), shadows=True)
    assert seen_at(shadowed(light), x)[0, 0] == approx(expected, abs=1e-6)


def test_a_lamp_casts_shadows_through_all_six_faces_of_its_cube():
    lamp = np.array([0.1, -0.2, 0.15])
    centres = 2 * np.vstack([np.eye(3), -np.eye(3), [(1, 1, 0), (-1, 1, -1)]])
    cubes = [Object(Shape("cube", {"size": 1}), location=centre) for centre in centres]
    scene = stage(objects=cubes, lights=[Light(position=(*lamp, 1), shadows=True)])
    points = np.random.default_rng(0).uniform(-5, 5, (6000, 3))

    # The slab test, for the stretch from the lamp to each point against each cube.
    ends = [(centres[:, None] + side - lamp) / (points - lamp) for side in (-0.5, 0.5)]
    enter, leave = np.minimum(*ends).max(axis=2), np.maximum(*ends).min(axis=2)
    blocked = (enter < leave) & (enter > 0) & (enter < 1)

    triangles = Triangles(scene)
    first, before = Shadow(triangles, sources(scene)[0]).first_hits(points.T)
    assert blocked.sum(axis=1).min() > 20
    assert (before == blocked.any(axis=0)).all()
    nearest_cube = np.where(blocked, enter, np.inf).argmin(axis=0)
    assert (triangles.part[first[before]] == nearest_cube[before]).all()
