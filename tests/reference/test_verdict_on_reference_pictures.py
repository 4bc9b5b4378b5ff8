"""The verdict, given reference pictures with known faults in place of an engine's."""

from dataclasses import replace

import numpy as np
import pytest
from classic_shading.compare.verdict import judge
from classic_shading.reference import Renderer, render
from classic_shading.scene import Light, Material, Mesh, Object, Shape
from reference.staging import FLOOR, WHITE, glowing, stage, texture, toward

SIZE = (64, 64)
SHINY = Material(diffuse=(0.5, 0.3, 0.1), specular=(0.4, 0.4, 0.4), shininess=60)
BALL = Object(Shape("sphere", {"radius": 3, "slices": 24, "stacks": 12}), "main")


def ball(material=SHINY, angle=30):
    lights = [Light(position=(*toward(angle), 0))]
    return stage(material, [BALL], lights=lights, background=(0.1, 0.1, 0.4))


def verdict(scene, color):
    renderer = Renderer(scene, SIZE)
    return judge(scene, renderer.picture(), color, renderer.at)


def drawn(scene):
    return render(scene, SIZE).color.copy()


def test_rounding_to_bytes_passes():
    found = verdict(ball(), np.rint(drawn(ball()) * 255) / 255)
    assert found.passed
    assert 0.4 < found.worst <= 0.5001


def test_a_smooth_error_of_one_and_a_half_levels_fails():
    assert "off by more than 1 level" in verdict(ball(), drawn(ball()) + 1.5 / 255).failure


def test_one_wrong_pixel_on_a_smooth_slope_fails():
    color = drawn(ball())
    color[30, 41] += 1.5 / 255
    found = verdict(ball(), color)
    assert not found.passed
    assert np.argwhere(found.wrong).tolist() == [[30, 41]]


def test_a_shifted_highlight_fails_though_the_mean_error_is_small():
    gloss = replace(SHINY, diffuse=(0, 0, 0))
    found = verdict(ball(gloss), drawn(ball(gloss, angle=32)))
    assert found.error.mean() < 0.5
    assert not found.passed


@pytest.mark.parametrize("color", [(0, 0, 0), (1, 1, 1), (0.1, 0.1, 0.4)])
def test_a_blank_picture_fails(color):
    assert verdict(ball(), np.full((*SIZE, 3), color)).failure == "the picture is blank"


def test_a_blank_picture_fails_even_when_it_matches():
    dark = stage(lights=[])
    assert verdict(dark, drawn(dark)).failure == "the picture is blank"


def test_a_scene_with_nothing_of_ours_in_view_fails():
    foreign = ball(replace(SHINY, foreign="a BSDF"))
    assert verdict(foreign, drawn(foreign)).failure == "no classic material is in view"


@pytest.mark.parametrize("where", [np.s_[:], np.s_[32, 32], np.s_[32, 8]])
@pytest.mark.parametrize("value", [np.nan, np.inf])
def test_a_pixel_that_is_not_a_number_fails(where, value):
    color = drawn(ball())
    color[where] = value
    assert not verdict(ball(), color).passed


def card(right, height=1):
    """A card whose right edge is this many pixels past the centres of column 40."""
    placed = Object(Shape("plane"), "main", ((0.5 + right) / 8, 0, 0), scale=(1, height / 2, 1))
    return stage(glowing((0.8, 0.6, 0.2)), [placed])


def test_a_pixel_on_the_other_side_of_an_edge_passes_and_is_counted():
    found = verdict(card(0.001), drawn(card(-0.001)))
    assert found.passed
    # Both upright edges cross a column of eight centres.
    assert found.jumps.sum() == 16


def test_a_pixel_on_an_edge_that_matches_neither_side_fails():
    color = drawn(card(0.001))
    color[32, 40] = (0.2, 0.6, 0.8)
    assert not verdict(card(0.001), color).passed


def test_an_edge_a_whole_pixel_out_fails():
    assert verdict(card(0.3), drawn(card(1.3))).wrong.any()


def test_too_many_jumps_fail():
    found = verdict(card(0.001, height=2), drawn(card(-0.001, height=2)))
    assert found.failure == "32 pixels fell on the other side of a jump; the cap is 16"
    assert not verdict(card(0.001, height=6), drawn(card(-0.001, height=6))).passed


@pytest.mark.parametrize("pixels", [2, 4, 16])
def test_a_steep_but_smooth_gradient_is_not_a_jump(pixels):
    # From black to white across this many pixels, in the middle of the picture.
    stretch = 800 / pixels / 2
    ramp = texture([[(0, 0, 0), WHITE]], wrap="clamp", scale=(stretch, 1))
    ramp = replace(ramp, offset=(0.5 - stretch / 2, 0))
    scene = stage(glowing(WHITE, texture=ramp), [FLOOR])
    color = drawn(scene)
    color[20, 32] = Renderer(scene, SIZE).at(np.array([32.75]), np.array([20.5])).color[0]
    found = verdict(scene, color)
    assert found.error[20, 32] == pytest.approx(255 / pixels / 4, abs=0.1)
    assert found.wrong[20, 32]


@pytest.mark.parametrize(
    ("column", "gap", "passes"), [(32, 0, True), (33, 0, False), (32, 0.05, False)]
)
def test_a_hidden_face_may_show_only_at_the_very_edge_of_its_fold(column, gap, passes):
    # Both faces run to the right from the centre of column 32, where the red one is `gap` behind.
    def face(name, depth, slope):
        corners = [
            (x + 1 / 16, y, -depth - slope * x) for x, y in ((0, -3), (3, -3), (3, 3), (0, 3))
        ]
        return Object(Mesh.from_faces(corners, [(0, 1, 2, 3)], [(0, 0, 1)] * 4), name)

    faces = [face("main", 0, 0), face("hidden", gap + 1e-4, 1)]
    scene = stage(glowing((0, 1, 0)), faces, {"hidden": glowing((1, 0, 0))})
    picture = drawn(scene)
    picture[32, column] = (1, 0, 0)
    assert verdict(scene, picture).passed == passes
