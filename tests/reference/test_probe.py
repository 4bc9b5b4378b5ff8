"""The pixel probe. The expected numbers are OpenGL's equation, worked by hand."""

from dataclasses import replace

import numpy as np
import pytest
from classic_shading.reference.probe import probe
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
from pytest import approx

pytestmark = pytest.mark.once

RED = Material(ambient=(0.5, 0, 0), diffuse=(1, 0, 0), specular=(1, 1, 1), shininess=2)
# 5 from the origin, where N·L is 0.8, and where it is attenuated to a half.
LAMP = Light(position=(3, 0, 4, 1), ambient=(0.2, 0.2, 0.2), attenuation=(1, 0.2, 0), name="Lamp")
SUN = Light(position=(0, 0, 1, 0), diffuse=(0.5, 0.5, 0.5), specular=(0, 0, 0), name="Sun")
DOWN = (0, 0, 9), (0, 0, -1)


def on_a_floor(material=RED, *more, **scene):
    return Scene(
        **{"camera": Camera(eye=(0, 0, 9), target=(0, 0, 0)), "lights": (LAMP, SUN), **scene},
        materials={"floor": material, "veil": Material(alpha=0.1, alpha_cutoff=0.5)},
        objects=(Object(Shape("plane", {"size": 8}), "floor"), *more),
    )


def test_the_vectors_and_each_lights_terms_are_the_equations():
    found = probe(on_a_floor(), *DOWN)
    lamp, sun = found.shares
    assert (found.material, lamp.name, sun.name) == ("floor", "Lamp", "Sun")
    assert np.array([found.position, found.normal, found.to_eye]) == approx(
        np.array([(0, 0, 0), (0, 0, 1), (0, 0, 1)]), abs=1e-6
    )
    assert lamp.to_light == approx((0.6, 0, 0.8), abs=1e-6)
    assert lamp.mirrored == approx((-0.6, 0, 0.8), abs=1e-6)
    assert lamp.half_vector == approx((0.1**0.5, 0, 0.9**0.5), abs=1e-6)
    assert (lamp.reach, sun.reach) == approx((0.5, 1))
    assert lamp.ambient == approx((0.05, 0, 0), abs=1e-6)
    assert lamp.diffuse == approx((0.4, 0, 0), abs=1e-6)
    assert lamp.specular == approx((0.45,) * 3, abs=1e-6)
    assert sun.total == approx((0.5, 0, 0), abs=1e-6)
    assert found.unlit == approx((0.1, 0, 0), abs=1e-6)
    assert found.total == approx((1.5, 0.45, 0.45), abs=1e-6)
    assert found.color == approx((1, 0.45, 0.45), abs=1e-6)


def test_fog_changes_the_colour_and_not_the_terms():
    found = probe(on_a_floor(fog=Fog("linear", start=0, end=18)), *DOWN)
    assert found.total == approx((1.5, 0.45, 0.45), abs=1e-6)
    assert found.color == approx((0.5, 0.225, 0.225), abs=1e-6)


def test_a_local_viewer_looks_toward_the_eye():
    view = Camera(eye=(0, -3, 4), target=(1, 0, 0))
    scene = on_a_floor(camera=view, lighting=Lighting(local_viewer=True))
    assert probe(scene, (0, -3, 4), (0, 3, -4)).to_eye == approx((0, -0.6, 0.8), abs=1e-6)


def test_a_shadow_is_named_and_leaves_the_lights_ambient():
    blocker = Object(Shape("cube", {"size": 0.5}), "floor", (1.5, 0, 2))
    lights = [replace(each, shadows=True) for each in (LAMP, SUN)]
    lamp, sun = probe(on_a_floor(RED, blocker, lights=lights), *DOWN).shares
    assert (lamp.in_shadow, sun.in_shadow) == (True, False)
    assert lamp.total == approx((0.05, 0, 0), abs=1e-6)


def test_gouraud_gives_the_blend_of_its_corners():
    above = Light(position=(0, 0, 2, 1))
    gouraud = replace(RED, shading="gouraud")
    # Each corner is (4, 4, 2) from the lamp.
    found = probe(on_a_floor(gouraud, lights=(above,)), (1, 2, 9), (0, 0, -1))
    assert found.shares[0].diffuse == approx((2 / 6, 0, 0), abs=1e-6)
    assert found.position == approx((1, 2, 0), abs=1e-6)


def test_a_rim_is_counted_once_and_not_for_each_light():
    toon = Material(
        model="toon", ambient=(0, 0, 0), rim=(0, 0, 0.25), rim_width=1, diffuse=(1, 0, 0)
    )
    found = probe(on_a_floor(toon, camera=Camera(eye=(0, -3, 4), target=(0, 0, 0))), *DOWN)
    assert found.unlit == approx((0, 0, 0.25))
    assert found.total == approx((1, 0, 0.25))


def test_the_ray_passes_through_cut_outs_and_culled_faces():
    veil = Object(Shape("plane"), "veil", (0, 0, 1))
    upside_down = Object(Shape("plane"), "floor", (0, 0, 2), (180, 0, 0))
    scene = on_a_floor(replace(RED, cull_back=True), veil, upside_down)
    assert probe(scene, *DOWN).position == approx((0, 0, 0), abs=1e-6)


def test_a_back_face_has_its_own_normal_only_under_two_sided_lighting():
    for two_sided, z in ((False, 1), (True, -1)):
        scene = on_a_floor(lighting=Lighting(two_sided=two_sided))
        assert probe(scene, (0, 0, -1), (0, 0, 1)).normal == approx((0, 0, z))


def test_a_miss_finds_nothing():
    assert probe(on_a_floor(), (0, 0, 9), (0, 0, 1)) is None
    assert probe(replace(on_a_floor(), objects=()), *DOWN) is None


def test_a_material_that_the_reference_cannot_light_is_refused_by_name():
    with pytest.raises(InputError, match='"floor" cannot be probed: it is stock'):
        probe(on_a_floor(Material(foreign="it is stock")), *DOWN)


def test_the_equations_hold_this_points_numbers():
    found = probe(on_a_floor(), *DOWN)
    assert "Kd N·L + Ks (N·H)^n" in found.equations[0]
    assert found.equations[1] == (
        "Ambient = Ka × scene ambient = (0.50, 0.00, 0.00) × 0.20 = (0.10, 0.00, 0.00)"
    )
    assert found.shares[0].equations == (
        "Ambient = Ka × La × reach = (0.50, 0.00, 0.00) × 0.20 × 0.50 = (0.05, 0.00, 0.00)",
        "Diffuse = Kd × N·L × Ld × reach = (1.00, 0.00, 0.00) × 0.800 × 1.00 × 0.50"
        " = (0.40, 0.00, 0.00)",
        "Specular = Ks × (N·H)^n × Ls × reach = 1.00 × 0.949^2 × 1.00 × 0.50 = 0.45",
    )
    phong = probe(on_a_floor(replace(RED, model="phong")), *DOWN).shares[0].equations[-1]
    assert phong == "Specular = Ks × (R·V)^n × Ls × reach = 1.00 × 0.800^2 × 1.00 × 0.50 = 0.32"


def test_numbers_that_would_not_multiply_to_the_result_are_left_out():
    scene = on_a_floor(replace(RED, shading="gouraud"), lights=(Light(position=(0, 0, 2, 1)),))
    assert probe(scene, *DOWN).shares[0].equations[0] == "Diffuse = (0.333, 0.00, 0.00)"
