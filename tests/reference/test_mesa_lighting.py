"""The lighting equation against the colours that Mesa reports in feedback mode."""

from dataclasses import replace

import numpy as np
import pytest
from classic_shading.reference import light_points
from classic_shading.scene import Camera, Light, Lighting, Material, Scene
from reference import mesa

pytestmark = pytest.mark.once

CASES = 2000
TOLERANCE = 1e-5


def random_color(rng):
    return rng.uniform(-0.3, 1, 3).tolist()


def one_of(rng, *options):
    return options[rng.integers(len(options))]


def random_light(rng):
    w = one_of(rng, 0, 1, rng.uniform(0.3, 3), rng.uniform(-3, -0.3))
    place = rng.normal(size=3)
    place *= rng.uniform(3, 6) / np.linalg.norm(place)
    space = one_of(rng, "world", "eye")
    # Spots lean toward the triangle, or few would reach it.
    aim = rng.normal(size=3) - place
    if space == "eye" and w:
        place += (0, 0, -5)
    attenuation = rng.uniform((0.5, 0.1, 0.03), (2, 0.5, 0.1)) * (rng.random(3) < 0.6)
    return Light(
        position=(*place * (w or 1), w),
        space=space,
        ambient=random_color(rng),
        diffuse=random_color(rng),
        specular=random_color(rng),
        attenuation=attenuation if attenuation.any() else (1, 0, 0),
        spot_direction=aim,
        spot_cutoff=one_of(rng, 180, 180, 90, rng.uniform(0, 90), rng.uniform(0, 40)),
        spot_exponent=one_of(rng, 0, rng.uniform(0, 8), rng.uniform(0, 128)),
    )


def random_material(rng, back=None):
    colors = {key: random_color(rng) for key in ("ambient", "diffuse", "specular", "emission")}
    shininess = one_of(rng, rng.uniform(0.1, 3), rng.uniform(3, 20), rng.uniform(20, 128), 128)
    return Material(**colors, shininess=shininess, back=back)


def random_case(seed):
    rng = np.random.default_rng(seed)
    eye = rng.normal(size=3)
    eye *= 5 / np.linalg.norm(eye)
    camera = Camera(eye=eye, up=rng.normal(size=3), target=(0, 0, 0), ortho_height=9, near=1, far=9)
    flags = {key: bool(rng.integers(2)) for key in ("local_viewer", "two_sided")}
    lighting = Lighting(random_color(rng), separate_specular=rng.random() < 0.2, **flags)
    lights = [random_light(rng) for _ in range(seed // 5 % 9 if seed % 5 == 0 else 1 + seed % 2)]
    material = random_material(rng, back=random_material(rng))
    points, normals = rng.uniform(-1, 1, (3, 3)), rng.normal(size=(3, 3))
    return Scene(camera, lighting, lights=lights), material, points, normals


def primary_colors(scene, material, points, normals):
    a, b, c = points
    if scene.lighting.two_sided and np.cross(b - a, c - a) @ scene.camera.eye < 0:
        material, normals = material.back, -normals
    terms = light_points(scene, material, points, normals)
    return terms.total - terms.specular * scene.lighting.separate_specular


@pytest.fixture(scope="module")
def cases():
    return [random_case(seed) for seed in range(CASES)]


@pytest.fixture(scope="module")
def from_mesa(cases):
    return np.array(mesa.ask("lit_colors", cases))


def errors(cases, from_mesa):
    # OpenGL would clamp at 1. Beyond that, Mesa's 32-bit rounding grows with the colour.
    difference = np.abs([primary_colors(*case) for case in cases] - from_mesa)
    return (difference / np.maximum(np.abs(from_mesa), 1)).max(axis=(1, 2))


def test_lit_colours_match_mesa(cases, from_mesa):
    seeds = np.flatnonzero(~(errors(cases, from_mesa) < TOLERANCE))
    assert seeds.tolist() == []


def test_shininess_0_matches_mesa_under_lights_with_no_falloff(cases):
    # Under a spot or an attenuated light, Mesa's shortcut gives (N·L)^(N·L) in place of 1.
    dull = []
    for scene, material, *triangle in cases[:60]:
        lights = [replace(each, attenuation=(1, 0, 0), spot_cutoff=180) for each in scene.lights]
        material = replace(material, shininess=0, back=replace(material.back, shininess=0))
        dull.append((replace(scene, lights=lights), material, *triangle))
    assert errors(dull, np.array(mesa.ask("lit_colors", dull))).max() < TOLERANCE


def misses(cases, from_mesa, spoil):
    """How many of the first cases go wrong when the reference is given a spoilt one."""
    pairs = zip(cases[:48], from_mesa, strict=False)
    return sum(
        np.abs(primary_colors(*spoil(scene, material), *rest) - colors).max() > 100 * TOLERANCE
        for (scene, material, *rest), colors in pairs
    )


@pytest.mark.parametrize(
    "key",
    [
        *("position", "space", "ambient", "diffuse", "specular", "attenuation"),
        *("spot_direction", "spot_cutoff", "spot_exponent"),
    ],
)
def test_the_cases_depend_on_each_light_parameter(cases, from_mesa, key):
    def spoil(scene, material):
        lights = [replace(each, **{key: getattr(Light(), key)}) for each in scene.lights]
        return replace(scene, lights=lights), material

    assert misses(cases, from_mesa, spoil) >= 5


@pytest.mark.parametrize("key", ["ambient", "diffuse", "specular", "emission", "shininess"])
def test_the_cases_depend_on_each_material_parameter(cases, from_mesa, key):
    def spoil(scene, material):
        return scene, replace(material, **{key: getattr(Material(), key)})

    assert misses(cases, from_mesa, spoil) >= 5


@pytest.mark.parametrize("key", ["ambient", "local_viewer", "two_sided", "separate_specular"])
def test_the_cases_depend_on_each_light_model_parameter(cases, from_mesa, key):
    def spoil(scene, material):
        lighting = replace(scene.lighting, **{key: getattr(Lighting(), key)})
        return replace(scene, lighting=lighting), material

    assert misses(cases, from_mesa, spoil) >= 3
