"""Reflectance, energy and reciprocity against closed forms."""

from dataclasses import replace
from math import cos, pi, radians

import numpy as np
import pytest
from classic_shading.reference.analysis import (
    RECIPROCITY_TOLERANCE,
    analyse,
    asymmetry,
    lobe,
    reflectance,
)
from classic_shading.scene import InputError, Material
from pytest import approx
from reference.staging import BLACK, WHITE


def glossy(model, **settings):
    return Material(
        model=model, **{"diffuse": BLACK, "specular": WHITE, "shininess": 20} | settings
    )


@pytest.mark.parametrize("normalized", [False, True])
def test_lamberts_reflectance_is_its_albedo_at_every_angle(normalized):
    matte = Material(model="lambert", diffuse=(0.9, 0.5, 0.1), normalized=normalized)
    assert reflectance(matte, (0, 40, 85)) == approx(np.tile((0.9, 0.5, 0.1), (3, 1)))


@pytest.mark.parametrize("model", ["phong", "blinn_phong"])
@pytest.mark.parametrize("shininess", [0, 1, 20, 1e3, 1e5])
def test_a_normalised_lobe_integrates_to_1_at_normal_incidence(model, shininess):
    tight = glossy(model, shininess=shininess, normalized=True)
    assert reflectance(tight, [0]) == approx(1, abs=1e-6)


@pytest.mark.parametrize("angle", [30, 85])
def test_a_tight_normalised_phong_lobe_reflects_the_cosine_of_its_angle(angle):
    # While all of the lobe is above the horizon, only N·V at its centre is left.
    tight = glossy("phong", shininess=1e5, normalized=True)
    assert reflectance(tight, [angle]) == approx(cos(radians(angle)))


def test_opengls_phong_lobe_reflects_2_over_n_plus_2():
    assert reflectance(glossy("phong", shininess=6), [0]) == approx(0.25)


def test_a_smooth_metal_reflects_its_fresnel_term():
    polished = glossy("metal", roughness=0.02, specular=(0.9, 0.5, 0.04))
    expected = [each + (1 - each) / 32 for each in (0.9, 0.5, 0.04)]
    assert reflectance(polished, [60])[0] == approx(expected, abs=1e-3)


def test_the_narrowest_ward_lobe_is_resolved():
    # As αx goes to 0, H keeps to one plane, and what is left is one integral over its slope.
    slope = np.linspace(-1, 1, 20001)
    tilt = np.arctan(slope)
    along = np.exp(-((slope / 2) ** 2)) * np.sqrt(np.cos(2 * tilt).clip(0)) * np.cos(tilt) ** 4
    expected = along.sum() * 1e-4 / (2 * pi**0.5)
    brushed = glossy("anisotropic", roughness_x=0.01, roughness_y=2)
    assert reflectance(brushed, [0]) == approx(expected, rel=1e-3)


def test_the_lobe_peaks_in_the_mirror_direction_with_the_height_of_f_cos():
    found = lobe(glossy("phong", shininess=1e4, normalized=True), 60)
    assert found.view_angles[found.values[:, 0].argmax()] == 60
    assert found.values.max() == approx(10002 / (2 * pi) / 2)


@pytest.mark.parametrize(
    ("material", "reciprocal"),
    [
        *((glossy(model, diffuse=WHITE), True) for model in ("lambert", "anisotropic", "metal")),
        (glossy("oren_nayar_blinn", diffuse=WHITE, specular=BLACK), True),
        (glossy("phong", normalized=True), True),
        (glossy("blinn_phong", cosine_highlight=True), True),
        *((glossy(model), False) for model in ("phong", "blinn_phong", "strauss", "toon", "gooch")),
        (glossy("blinn_phong", diffuse=WHITE, shininess=1e5), False),
    ],
    ids=lambda each: getattr(each, "model", None),
)
def test_reciprocity_is_found_where_the_model_has_it(material, reciprocal):
    assert (asymmetry(material) <= RECIPROCITY_TOLERANCE) == reciprocal


def test_light_that_comes_through_counts_toward_the_energy():
    sheet = glossy("translucent", specular=BLACK, diffuse=(0.5,) * 3, translucency=(0.5,) * 3)
    found = analyse(sheet)
    assert found.transmittance == approx(0.5)
    assert found.conserves_energy
    assert not replace(found, transmittance=found.transmittance + 0.01).conserves_energy


def test_colour_index_is_refused():
    with pytest.raises(InputError, match="no BRDF"):
        analyse(Material(model="color_index"))
