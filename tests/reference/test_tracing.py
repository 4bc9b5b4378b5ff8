"""The reference's mirrors and glass, against sums and angles worked out by hand."""

import math
from dataclasses import replace

import numpy as np
import pytest
from classic_shading.reference import render
from classic_shading.reference.probe import probe
from classic_shading.reference.rays import Hierarchy
from classic_shading.scene import (
    Camera,
    Fog,
    InputError,
    Light,
    Lighting,
    Material,
    Object,
    Scene,
    Shape,
)

pytestmark = pytest.mark.once

BLACK, WHITE = (0, 0, 0), (1, 1, 1)
AHEAD = Camera(eye=(0, 0, 1), target=(0, 0, 0), ortho_height=0.1)


def glowing(grey=0.0, **more):
    return Material(ambient=BLACK, diffuse=BLACK, emission=(grey,) * 3, **more)


def wall(material, z, turn=0, x=0):
    return Object(Shape("plane", {"size": 20}), material, (x, 0.3, z), (0, turn, 0))


def middle(scene):
    return render(scene, (5, 5)).color[2, 2, 0]


def test_the_hierarchy_finds_what_testing_every_triangle_does():
    random = np.random.default_rng(1)
    corners = random.normal(size=(1, 3, 300)) + random.normal(size=(3, 3, 300)) / 3
    corners[..., :2] *= 30
    corners[..., 5:12] = corners[..., 4:5]
    origin, direction = random.normal(size=(2, 3, 200))
    direction[:, :3] = np.eye(3)
    direction /= np.linalg.norm(direction, axis=0)
    hits = Hierarchy(corners).first_hits(origin, direction, np.zeros(200), lambda ray, *_: ray >= 0)
    a, b, c = corners.transpose(0, 2, 1)
    for start, toward, found in zip(origin.T, direction.T, hits.distance, strict=True):
        system = np.stack([b - a, c - a, np.broadcast_to(-toward, a.shape)], axis=2)
        u, v, far = np.linalg.solve(system, (start - a)[..., None])[..., 0].T
        met = (u >= 0) & (v >= 0) & (u + v <= 1) & (far > 0)
        assert found == pytest.approx(far[met].min(initial=np.inf))


@pytest.mark.parametrize("depth", [0, 1, 4, 16])
def test_facing_mirrors_end_at_the_depth(depth):
    materials = {"m": glowing(0.1, traced=True, reflectivity=0.9)}
    walls = (wall("m", 0), wall("m", 2, 180))
    scene = Scene(AHEAD, Lighting(ray_depth=depth), materials=materials, objects=walls)
    assert middle(scene) == pytest.approx(1 - 0.9 ** (depth + 1), abs=1e-5)


def test_the_three_parts_add_as_screen_values_or_as_light():
    materials = {"pane": glowing(0.2, reflectivity=0.25, transmission=0.5), "far": glowing(0.6)}
    scene = Scene(AHEAD, materials=materials, objects=(wall("pane", 0), wall("far", -1)))
    scene = replace(scene, background=(0.8, 0.8, 0.8))
    assert middle(scene) == pytest.approx(0.2 + 0.25 * 0.8 + 0.5 * 0.6)
    assert middle(replace(scene, color_space="linear", background=(8, 8, 8))) == pytest.approx(2.5)
    # sRGB's 0.2, 0.8 and 0.6 are 0.0331, 0.6038 and 0.3185 in light, and their sum is 0.3433.
    assert middle(replace(scene, rays_add_light=True)) == pytest.approx(0.6209, abs=2e-4)


def test_fog_lies_along_each_leg_of_the_ray():
    materials = {"m": glowing(traced=True, reflectivity=1), "behind": glowing(1)}
    walls = (wall("m", 0), wall("behind", 3, 180))
    scene = Scene(AHEAD, fog=Fog(density=0.25), materials=materials, objects=walls)
    assert middle(scene) == pytest.approx(math.exp(-0.25 * (1 + 3)), abs=1e-5)


def test_a_highlight_stays_whole_on_a_mirror_and_faces_the_ray_in_one():
    shiny = glowing(model="phong", specular=(0.5, 0.5, 0.5), shininess=200)
    materials = {"m": replace(shiny, traced=True, reflectivity=1), "shiny": shiny}
    scene = Scene(AHEAD, lights=(Light(),), materials=materials, objects=(wall("m", 0),))
    assert middle(scene) == pytest.approx(0.5)
    # The mirror turns the ray to +X. The wall there faces it and the light, and not the camera.
    walls, light = (wall("m", 0, 45), wall("shiny", 0, -90, 3)), Light(position=(-1, 0, 0, 0))
    assert middle(replace(scene, objects=walls, lights=(light,))) == pytest.approx(0.5, abs=1e-3)


@pytest.mark.parametrize(("turn", "bent_to"), [(30, 19.4712), (210, 48.5904), (225, None)])
def test_the_probe_follows_snells_law_into_glass_and_out_of_it(turn, bent_to):
    materials = {"glass": glowing(transmission=0.8, ior=1.5)}
    scene = Scene(AHEAD, materials=materials, objects=(wall("glass", 0, turn),), background=WHITE)
    found = probe(scene, (0, 0, 1), (0, 0, -1))
    (ray,) = found.bounces
    assert (ray.material, ray.share, *found.color) == (None, *[pytest.approx(0.8)] * 4)
    # From inside, 45° is past the critical angle of 41.8°.
    assert ray.refracted == (bent_to is not None)
    angle = math.degrees(math.acos(abs(ray.direction @ found.normal)))
    assert angle == pytest.approx(bent_to or 45, abs=1e-3)


def test_what_a_mirror_shows_decides_whether_it_can_be_judged():
    def seen(**behind):
        materials = {"m": glowing(traced=True, reflectivity=1), "b": Material(**behind)}
        walls = (wall("m", 0), wall("b", 3, 180))
        picture = render(Scene(AHEAD, materials=materials, objects=walls), (5, 5))
        return picture.known.all(), picture.approximate.all()

    assert seen() == (True, False)
    assert seen(physical=True) == (True, True)
    assert seen(foreign="it is not ours") == (False, False)


def test_a_depth_or_an_index_out_of_range_is_refused_with_its_range():
    with pytest.raises(InputError, match="ray_depth is 17; the range is 0 to 16"):
        Lighting(ray_depth=17)
    with pytest.raises(InputError, match=r"ior is 0\.5; the range is 1 to 4"):
        Material(ior=0.5)
