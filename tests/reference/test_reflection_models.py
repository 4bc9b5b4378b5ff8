"""Each model against its published formula, worked here in angles as the papers write it."""

from dataclasses import replace
from math import acos, cos, degrees, exp, pi, radians, sin, sqrt, tan

import numpy as np
import pytest
from classic_shading.scene import Band, Light, Material
from classic_shading.scene.presets import TOON
from pytest import approx
from reference.staging import BLACK, WHITE, reflected, seen_at, stage, toward

KD, KS = np.array([0.8, 0.5, 0.2]), np.array([0.3, 0.6, 0.9])


def material(model, **settings):
    return Material(model=model, **{"diffuse": KD, "specular": KS, "shininess": 10} | settings)


def cosd(angle):
    return cos(radians(angle))


def test_lambert_follows_the_cosine_and_has_no_highlight():
    terms = reflected(material("lambert"), toward(60), toward(-60))
    assert terms.total == approx(KD / 2)


@pytest.mark.parametrize(
    ("model", "off_peak"), [("phong", 30), ("gooch", 30), ("blinn_phong", 15), ("translucent", 15)]
)
def test_the_highlight_is_a_power_of_the_cosine(model, off_peak):
    terms = reflected(material(model), toward(50), toward(-20))
    assert terms.specular == approx(KS * cosd(off_peak) ** 10)


@pytest.mark.parametrize(("light", "eye"), [(10, 35), (70, -20), (45, -80), (0, 60)])
def test_in_one_plane_blinns_angle_is_half_of_phongs(light, eye):
    blinn, phong = (
        acos(reflected(material(model, shininess=1), toward(light), toward(eye)).specular[0] / 0.3)
        for model in ("blinn_phong", "phong")
    )
    assert (degrees(phong), blinn) == approx((abs(light + eye), phong / 2))


@pytest.mark.parametrize(
    "model", ["phong", "blinn_phong", "oren_nayar_blinn", "anisotropic", "strauss", "metal"]
)
def test_a_light_behind_the_surface_gives_nothing(model):
    assert not reflected(material(model, shininess=1), toward(95), toward(-80)).total.any()


def test_shininess_0_is_a_full_highlight_even_where_the_cosine_is_negative():
    terms = reflected(material("phong", shininess=0), toward(80), toward(80))
    assert terms.specular == approx(KS)


def test_a_very_low_shininess_is_no_highlight_where_the_cosine_is_negative():
    assert not reflected(material("phong", shininess=0.01), toward(80), toward(80)).specular.any()


def test_shininess_may_pass_128():
    terms = reflected(material("blinn_phong", shininess=5000), toward(2))
    assert terms.specular == approx(KS * cosd(1) ** 5000)


@pytest.mark.parametrize("model", ["phong", "blinn_phong"])
def test_the_cosine_highlight_is_multiplied_by_n_dot_l(model):
    terms = reflected(material(model, cosine_highlight=True), toward(60), toward(-60))
    assert terms.specular == approx(KS / 2)


@pytest.mark.parametrize(
    ("model", "peak"), [("phong", 12 / (2 * pi)), ("blinn_phong", 168 / (8 * pi * 10.03125))]
)
def test_normalised_lobes_are_scaled_and_diffuse_is_albedo_over_pi(model, peak):
    terms = reflected(material(model, normalized=True), toward(60), toward(-60))
    assert terms.specular == approx(KS * peak / 2)
    assert terms.diffuse == approx(KD / pi / 2)


@pytest.mark.parametrize(("light", "eye", "apart"), [(60, 30, 40), (20, 70, 0), (50, 40, 130)])
def test_oren_nayar_is_the_qualitative_model(light, eye, apart):
    a, b = 1 - 0.5 * 0.25 / 0.58, 0.45 * 0.25 / 0.34
    alpha, beta = radians(max(light, eye)), radians(min(light, eye))
    expected = KD * cosd(light) * (a + b * max(0, cosd(apart)) * sin(alpha) * tan(beta))
    rough = material("oren_nayar_blinn", roughness=0.5)
    assert reflected(rough, toward(light), toward(eye, apart)).diffuse == approx(expected)


def test_oren_nayar_at_roughness_0_is_lambert_with_blinns_highlight():
    terms = reflected(material("oren_nayar_blinn", roughness=0), toward(60), toward(20))
    assert terms.diffuse == approx(KD / 2)
    assert terms.specular == approx(KS * cosd(40) ** 10)


@pytest.mark.parametrize("rotation", [0, 25, -90])
def test_anisotropic_is_wards_lobe_about_the_turned_tangent(rotation):
    # H is 12 degrees from the normal, at an azimuth of 70.
    half, light = toward(12, 70), toward(40, 10)
    eye = 2 * (half @ light) * half - light
    phi = radians(70 - rotation)
    spread = tan(radians(12)) ** 2 * (cos(phi) ** 2 / 0.15**2 + sin(phi) ** 2 / 0.4**2)
    f = exp(-spread) / (4 * pi * 0.15 * 0.4 * sqrt(light[2] * eye[2]))
    brushed = material("anisotropic", tangent=(2, 0, 1), rotation=rotation)
    assert reflected(brushed, light, eye).specular == approx(KS * pi * f * light[2])


def test_strauss_follows_smoothness_and_metalness():
    # Worked for L at 2/3 and V at 1/2 of a right angle, with s = 0.5 and m = 0.4.
    fresnel = (4.865917 - 0.797194) / (69.444444 - 0.797194)
    masking = (10000 - 8.483363) * (10000 - 3.844675) / (10000 - 0.980296) ** 2
    reflectivity = 0.125 + 0.225 * fresnel * masking
    tint = 1 + 0.4 * (1 - fresnel) * (KD - 1)
    terms = reflected(material("strauss", smoothness=0.5, metalness=0.4), toward(60), toward(-45))
    assert terms.diffuse == approx(KD * 0.5 * 0.8 * 0.875)
    assert terms.specular == approx(tint * reflectivity * cosd(15) ** 6, rel=1e-5)


@pytest.mark.parametrize(("light", "eye"), [(50, -20), (85, -30), (30, -85)])
def test_metal_is_cook_torrance_with_beckmann_and_schlick(light, eye):
    alpha, theta = (light + eye) / 2, (light - eye) / 2
    d = exp(-((tan(radians(alpha)) / 0.4) ** 2)) / (pi * 0.4**2 * cosd(alpha) ** 4)
    g = min(1, *(2 * cosd(alpha) * cosd(each) / cosd(theta) for each in (light, eye)))
    fresnel = KS + (1 - KS) * (1 - cosd(theta)) ** 5
    f = fresnel * d * g / (4 * cosd(light) * cosd(eye))
    terms = reflected(material("metal", roughness=0.4), toward(light), toward(eye))
    assert terms.specular == approx(pi * f * cosd(light))
    assert terms.diffuse == approx(KD * cosd(light))


def test_translucent_shows_light_from_behind():
    sheet = material("translucent", translucency=(0.2, 0.4, 0.6))
    assert reflected(sheet, toward(120)).total == approx((0.1, 0.2, 0.3))
    assert reflected(sheet, toward(60)).diffuse == approx(KD / 2)


@pytest.mark.parametrize(
    ("light", "tone"),
    [(0, (0.7, 0.55, 0.1)), (180, (0.2, 0.125, 0.6)), (60, (0.575, 0.44375, 0.225))],
)
def test_gooch_runs_from_warm_toward_the_light_to_cool_away(light, tone):
    assert reflected(material("gooch"), toward(light)).diffuse == approx(tone)


@pytest.mark.parametrize(
    ("n_dot_l", "color"),
    [
        *((each, (1, 0.5, 0.5)) for each in (1, 0.951)),
        *((each, (0.6, 0.3, 0.3)) for each in (0.949, 0.501)),
        *((each, (0.4, 0.2, 0.2)) for each in (0.499, 0.251)),
        *((each, (0.2, 0.1, 0.1)) for each in (0.249, 0, -1)),
    ],
)
def test_the_four_band_preset_has_the_classic_colours(n_dot_l, color):
    assert reflected(TOON["four_bands"], toward(degrees(acos(n_dot_l)))).total == approx(color)


TWO_BANDS = material("toon", diffuse=WHITE, bands=(Band(0, BLACK), Band(0.5, WHITE)))


@pytest.mark.parametrize(("n_dot_l", "shade"), [(0.39, 0), (0.45, 5 / 32), (0.5, 0.5), (0.61, 1)])
def test_a_soft_toon_step_is_a_smoothstep_about_its_edge(n_dot_l, shade):
    soft = replace(TWO_BANDS, softness=0.2)
    assert reflected(soft, toward(degrees(acos(n_dot_l)))).diffuse == approx([shade] * 3)


def test_the_shadow_tint_fills_only_the_dark_band():
    tinted = replace(TWO_BANDS, shadow_tint=(0.1, 0.2, 0.3))
    assert reflected(tinted, toward(80)).diffuse == approx((0.1, 0.2, 0.3))
    assert reflected(tinted, toward(10)).diffuse == approx(WHITE)


def test_the_toon_highlight_is_all_or_nothing():
    # cos(21.09°)^10 is the threshold, 0.5.
    assert reflected(TWO_BANDS, toward(42)).specular == approx(KS)
    assert reflected(TWO_BANDS, toward(42.4)).specular == approx(BLACK)


@pytest.mark.parametrize(("eye", "color"), [(59, BLACK), (61, (0, 0.5, 1)), (79, BLACK)])
def test_the_rim_lies_between_its_width_and_the_black_silhouette(eye, color):
    rimmed = replace(TWO_BANDS, rim=(0, 0.5, 1), rim_width=0.5, silhouette=0.2)
    assert reflected(rimmed, toward(180), toward(eye)).total == approx(color)


def test_coloured_lights_are_banded_one_by_one():
    lights = [
        Light(position=(*toward(angle), 0), diffuse=color, specular=BLACK)
        for angle, color in ((50, (0.9, 0, 0)), (-20, (0, 0.6, 0)), (70, (0, 0, 1)))
    ]
    assert seen_at(stage(TWO_BANDS, lights=lights), 0)[0] == approx((0.9, 0.6, 0))


@pytest.mark.parametrize(
    ("diffuse", "specular", "index"),
    [
        # OpenGL 2.1, section 2.14.5, with N·L = 1/2, (N·H)² = 3/4, and indexes 10, 110 and 210.
        (WHITE, BLACK, 60),
        ((1, 0, 0), BLACK, 25),
        ((0, 1, 0), (0, 0, 1), 54),  # 10 + 0.295 * 0.9175 * 100 + 0.0825 * 200 = 53.57
        (WHITE, (0.4, 0.4, 0.4), 105),
        (WHITE, (2, 2, 2), 210),
        ((9, 9, 9), BLACK, 210),
    ],
)
def test_colour_index_lighting_picks_the_specifications_entry(diffuse, specular, index):
    palette = tuple((entry / 256, 1 - entry / 256, 0) for entry in range(256))
    indexed = material("color_index", shininess=2, color_indexes=(10, 110, 210), palette=palette)
    light = Light(position=(*toward(60), 0), diffuse=diffuse, specular=specular, ambient=WHITE)
    assert seen_at(stage(indexed, lights=[light]), 0)[0] == approx(palette[index])
