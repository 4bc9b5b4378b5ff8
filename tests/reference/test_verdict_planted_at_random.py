"""Faults of many kinds and sizes, planted at random in correct pictures. Each must fail.

The smallest of each kind is the one that the manual says is always caught.
"""

from dataclasses import replace

import numpy as np
import pytest
from classic_shading.compare.stored import Stored, judge_stored
from classic_shading.compare.verdict import SHADOW_REACH, TOLERANCE, judge
from classic_shading.reference import Renderer, shadow_edges
from classic_shading.scene import Camera, Light, Material, Object, Scene, Shape, regions
from reference.staging import glowing

SIZE = (128, 96)
SEEDS = range(6)
# One scene unit is ten pixels, and the floor fills the view.
VIEW = Camera(eye=(0, 0, 20), target=(0, 0, 0), ortho_height=9.6)
BALL = Object(Shape("sphere", {"radius": 2, "slices": 20, "stacks": 10}), "ball", (-3, 0, 2))


def stage(*objects, ball=None, sun=(-1, 0.3, 1.5), shadows=False):
    materials = {
        "floor": Material(diffuse=(0.7, 0.7, 0.6)),
        "ball": ball or Material(diffuse=(0.7, 0.3, 0.2), specular=(0.5, 0.5, 0.5), shininess=20),
        "ink": glowing((0, 0, 0.1)),
    }
    objects = (Object(Shape("plane", {"size": 40}), "floor"), BALL, *objects)
    lights = [Light(position=(*sun, 0), shadows=shadows)]
    return Renderer(Scene(VIEW, lights=lights, materials=materials, objects=objects), SIZE)


def failures(right, render, eevee=False):
    """Why the render fails against the reference, and against the reference's stored picture."""
    reference, stored = right.picture(), Stored(right.picture().color, in_bytes=True, own=False)
    edges = shadow_edges.moved(right, render, [0], SHADOW_REACH, TOLERANCE) if eevee else None
    given = right.scene, reference, render, right.at
    verdicts = judge(*given, shadow_edges=edges), judge_stored(*given, stored, shadow_edges=edges)
    return [each.failure for each in verdicts]


def changed(one, other):
    return np.abs(one.picture().color - other.picture().color).max(axis=2) > 1 / 255


def bar(x, y, width, length, turn, height=0.01, **options):
    """A flat strip, whose width and length are in pixels."""
    scale = (width / 20, length / 20, 1)
    return Object(Shape("plane"), "ink", (x, y, height), (0, 0, turn), scale, **options)


@pytest.mark.parametrize("seed", SEEDS)
def test_a_patch_of_any_size_fails_from_one_pixel_and_two_levels_up(seed):
    rng, right = np.random.default_rng(seed), stage()
    for side, error in ((1, 2), (1, 90), (2, 3), (5, 2), (30, 8)):
        render = right.picture().color.copy()
        y, x = rng.integers(0, (SIZE[1] - side, SIZE[0] - side))
        patch = render[y : y + side, x : x + side, rng.integers(3)]
        patch += np.where(patch > 0.5, -error, error) / 255
        assert all(failures(right, render)), (side, error, x, y)


@pytest.mark.parametrize("seed", SEEDS)
def test_a_wire_may_neither_vanish_nor_appear(seed):
    rng = np.random.default_rng(seed)
    for width, length in ((0.15, 80), (0.4, 30), (0.9, 8), (1.5, 5), (4, 4)):
        # Every third one touches the ball.
        x = -1.2 if seed % 3 == 0 and length > 8 else rng.uniform(1, 4)
        bare = wired = stage()
        # A thin wire may slip between the pixels' centres.
        while changed(bare, wired).sum() < 4:
            wired = stage(bar(x, rng.uniform(-1, 1), width, length, rng.uniform(10, 80), height=5))
        assert all(failures(wired, bare.picture().color)), (width, length)
        assert all(failures(bare, wired.picture().color)), (width, length)
        # As `--against` meets a new wire: the render is right, and the stored picture is old.
        old = Stored(bare.picture().color, in_bytes=True, own=True)
        now = wired.picture()
        assert not judge_stored(wired.scene, now, now.color, wired.at, old).passed


@pytest.mark.parametrize("width", [0.2, 0.5, 1, 3])
@pytest.mark.parametrize("color", [(0.9, 0.9, 0.9), (0.3, 0.1, 0.1)])
def test_an_outline_may_not_vanish(width, color):
    inked = Material(diffuse=color, outline=width, outline_units="pixels")
    assert all(failures(stage(ball=inked), stage(ball=replace(inked, outline=0)).picture().color))


def test_a_wire_that_was_thinned_to_nothing_fails_against_its_stored_picture():
    thin, old = stage(bar(3.02, 0, 0.05, 60, 0)), stage(bar(3.02, 0, 0.9, 60, 0)).picture().color
    now = thin.picture()
    assert not judge_stored(thin.scene, now, now.color, thin.at, Stored(old, True, True)).passed


@pytest.mark.parametrize("seed", SEEDS)
def test_an_edge_may_move_by_a_fraction_of_a_pixel_but_not_by_a_whole_one(seed):
    turn = np.random.default_rng(seed).uniform(5, 40)
    right = stage(bar(3, 0, 12, 50, turn))
    slightly, wholly = (stage(bar(3 + shift / 10, 0, 12, 50, turn)) for shift in (0.3, 1.2))
    assert changed(right, slightly).sum() > 10
    assert failures(right, slightly.picture().color) == ["", ""]
    assert all(failures(right, wholly.picture().color))


def test_dust_may_not_vanish_though_each_speck_is_one_pixel():
    def dust(count):
        places = [(0.05 + i, 0.05) for i in range(count)]
        return stage(*(bar(x, y, 0.5, 0.5, 0) for x, y in places))

    assert changed(dust(4), stage()).sum() == 4
    assert failures(dust(3), stage().picture().color) == ["", ""]
    assert all(failures(dust(4), stage().picture().color))


@pytest.mark.parametrize("seed", SEEDS[:2])
def test_a_thin_shadow_may_not_vanish_beside_a_large_one_or_joined_to_it(seed):
    rng = np.random.default_rng(seed)
    for x, width, length in ((2, 1, 10), (2, 3, 4), (2, 3.5, 40), (-1, 1, 50), (-1, 3, 50)):
        place = x, rng.uniform(-1, 1), width, length, rng.uniform(70, 85)
        # The ball's shadow ends near x = 0.7, so those at -1 stick out of it.
        right = stage(bar(*place, height=3, seen=False), shadows=True)
        assert changed(right, stage(shadows=True)).sum() >= 9
        assert all(failures(right, stage(shadows=True).picture().color, eevee=True)), place


def test_a_streak_of_light_between_two_shadows_may_not_vanish():
    def slats(gap):
        pair = (bar(2 + side * (1 + gap / 20), 0, 20, 40, 0, 1, seen=False) for side in (-1, 1))
        return stage(*pair, shadows=True)

    assert all(failures(slats(2), slats(0).picture().color, eevee=True))
    assert failures(slats(6), slats(5).picture().color, eevee=True) == ["", ""]


def test_the_pixels_excused_at_the_edges_of_shadows_are_capped():
    def fence(shift, count):
        slats = (bar(-0.4 + i + shift, 0, 5, 90, 0, 1, seen=False) for i in range(count))
        return stage(*slats, shadows=True)

    assert failures(fence(0, 2), fence(0.1, 2).picture().color, eevee=True) == ["", ""]
    for failure in failures(fence(0, 6), fence(0.1, 6).picture().color, eevee=True):
        assert failure.endswith("differ at the edges of shadows; the cap is 735")


@pytest.mark.parametrize("value", [np.nan, np.inf])
def test_a_number_that_is_not_finite_never_matches_and_is_never_stored(value):
    right = stage()
    good = right.picture()
    bad = replace(good, color=good.color.copy())
    bad.color[40, 90, 1] = value
    assert (
        "of the reference are not finite" in judge(right.scene, bad, good.color, right.at).failure
    )
    for reference, render, stored in ((good, bad, bad), (good, good, bad), (bad, good, good)):
        own = Stored(stored.color, in_bytes=False, own=True)
        verdict = judge_stored(right.scene, reference, render.color, right.at, own)
        assert "not finite numbers" in verdict.failure


def test_regions_are_those_that_a_flood_fill_finds():
    rng = np.random.default_rng(0)
    for density in (0, 0.2, 0.4, 0.6, 1):
        mask = rng.random((24, 31)) < density
        expected, count = np.zeros(mask.shape, int), 0
        for start in map(tuple, np.argwhere(mask)):
            count += not expected[start]
            waiting = [start]
            for y, x in waiting:
                if 0 <= y < 24 and 0 <= x < 31 and mask[y, x] and not expected[y, x]:
                    expected[y, x] = count
                    waiting += [(y + dy, x + dx) for dy in (-1, 0, 1) for dx in (-1, 0, 1)]
        assert np.array_equal(regions.labelled(mask), expected)
