"""The stages of a picture that Mesa cannot check, against worked values."""

from dataclasses import replace
from math import pi

import numpy as np
import pytest
from classic_shading.reference import Renderer, render
from classic_shading.scene import Camera, Fog, InputError, Light, Lighting, Mesh, Object, Shape
from pytest import approx
from reference.staging import BLACK, FLOOR, MATTE, WHITE, glowing, seen_at, stage, texture

SQUARE = Object(Shape("plane", {"size": 8}), "main")
LAMP = Light(position=(0, 0, 3, 1))


@pytest.mark.parametrize(
    ("shading", "expected"), [("phong", 3 / 18**0.5), ("gouraud", 3 / 41**0.5), ("flat", 1)]
)
def test_shading_lights_the_pixel_the_corners_or_the_faces_centre(shading, expected):
    scene = stage(replace(MATTE, shading=shading), [SQUARE], lights=[LAMP])
    assert seen_at(scene, 3)[0, 0] == approx(expected)


@pytest.mark.parametrize(("shading", "expected"), [("phong", 0.6), ("flat", 1)])
def test_flat_shading_takes_the_faces_own_normal(shading, expected):
    corners = [(-2, -2, 0), (2, -2, 0), (0, 2, 0)]
    mesh = Mesh.from_faces(corners, [(0, 1, 2)], [(0.8, 0, 0.6)] * 3)
    scene = stage(replace(MATTE, shading=shading), [Object(mesh, "main")])
    assert seen_at(scene, 0)[0, 0] == approx(expected)


@pytest.mark.parametrize(("depth", "left"), [(2, 0.9), (7, 0.55), (10, 0.34), (20, 0.2)])
def test_depth_cueing_runs_between_its_two_scale_factors(depth, left):
    fog = Fog("linear", start=2, end=12, color=(0, 0, 1), scale=(0.9, 0.2))
    floor = replace(FLOOR, location=(0, 0, 10 - depth))
    scene = stage(glowing((1, 0, 0)), [floor], fog=fog)
    assert seen_at(scene, 1)[0] == approx((left, 0, 1 - left))


def test_the_lens_term_falls_with_the_fourth_power_of_the_cosine():
    camera = Camera(eye=(0, 0, 1), target=(0, 0, 0), fov_y=90, f_number=2)
    # The top of the picture is 45 degrees off the axis.
    picture = Renderer(stage(camera=camera), (8, 8)).at(np.array([4.0, 4]), np.array([4.0, 0]))
    assert picture.color[:, 0] == approx((pi / 16, pi / 64))


@pytest.mark.parametrize(("color_space", "expected"), [("display", 1), ("linear", 2.5)])
def test_only_display_colours_are_clamped_at_1(color_space, expected):
    scene = stage(glowing((2.5, -1, 0.5)), color_space=color_space)
    assert seen_at(scene, 0)[0] == approx((expected, 0, 0.5))


@pytest.mark.parametrize(
    ("term", "expected"), [("ambient", 0.1), ("diffuse", 0.2), ("specular", 0.3), ("all", 0.65)]
)
def test_a_term_can_be_shown_alone(term, expected):
    colors = {"ambient": 0.1, "diffuse": 0.2, "specular": 0.3, "emission": 0.05}
    shiny = replace(MATTE, model="phong", **{key: (value,) * 3 for key, value in colors.items()})
    assert seen_at(stage(shiny, lighting=Lighting(WHITE, term=term)), 0)[0, 0] == approx(expected)


def test_maps_multiply_colours_and_numbers_before_lighting():
    image = texture([[(0.5, 1, 0), (1, 0.25, 1)]], filter="nearest", channel="green")
    mapped = replace(MATTE, diffuse=(0.8, 0.8, 0.8), maps={"diffuse": image, "alpha": image})
    colors = seen_at(stage(mapped, [SQUARE]), [-2, 2])
    assert colors == approx(np.array([(0.4, 0.8, 0), (0.2, 0.05, 0.2)]))


@pytest.mark.parametrize(("tilt", "sky"), [(-30, 1), (30, 0)])
def test_the_mirror_term_mixes_in_the_environment(tilt, sky):
    halves = texture([[(0, 0, 0)], [(0, 0, 1)]], filter="nearest")
    mirror = glowing((1, 0, 0), reflectivity=0.25, environment=halves)
    scene = stage(mirror, [replace(SQUARE, rotation=(tilt, 0, 0))])
    assert seen_at(scene, 0)[0] == approx((0.75, 0, 0.25 * sky))


@pytest.mark.parametrize("order", [1, -1])
def test_see_through_surfaces_blend_far_to_near_in_any_order(order):
    panes = {"red": glowing((1, 0, 0), alpha=0.5), "green": glowing((0, 1, 0), alpha=0.25)}
    heights = (("red", 2), ("green", 1), ("main", 0), ("red", -1))
    objects = [Object(Shape("plane"), name, (0, 0, z)) for name, z in heights][::order]
    scene = stage(glowing((0, 0, 1)), objects, panes)
    assert seen_at(scene, 0.3)[0] == approx((0.5, 0.125, 0.375))


def test_a_foreign_material_is_unknown_even_behind_glass():
    objects = [
        Object(Shape("plane"), "odd"),
        Object(Shape("plane", {"size": 4}), "main", (0, 0, 1)),
    ]
    scene = stage(glowing(WHITE, alpha=0.5), objects, {"odd": replace(MATTE, foreign="a BSDF")})
    unknown = ~render(scene, (8, 8)).known
    assert np.argwhere(unknown).tolist() == [[3, 3], [3, 4], [4, 3], [4, 4]]


def test_antialiasing_averages_light_and_not_screen_values():
    half_covered = stage(glowing(WHITE), [replace(SQUARE, location=(-3.5, 0, 0))])
    # 0.7354 is the sRGB encoding of one half.
    assert render(half_covered, (8, 8), samples=4).color[2, 3:6, 0] == approx((1, 0.7354, 0), 1e-4)


def test_what_the_reference_cannot_read_is_refused():
    bare = Mesh.from_faces(np.eye(3), [(0, 1, 2)])
    with pytest.raises(InputError, match="needs a Mesh with normals"):
        render(stage(objects=[Object(bare, name="bare")]), (8, 8))
    unread = replace(texture([[BLACK]]), pixels=None)
    with pytest.raises(InputError, match="has not been read"):
        render(stage(replace(MATTE, texture=unread)), (8, 8))


def test_an_unknown_texture_filter_is_an_error_and_not_linear():
    with pytest.raises(InputError, match='filter is "cubic"'):
        texture([[WHITE]], filter="cubic")
    # As if the filter had been added to Texture's choices, but not to the reference.
    cubic = texture([[WHITE]])
    object.__setattr__(cubic, "filter", "cubic")
    with pytest.raises(InputError, match='no "cubic" filter'):
        render(stage(replace(MATTE, texture=cubic)), (8, 8))
