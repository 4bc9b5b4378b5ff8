"""Grading the pictures of an independent ray tracer, with and without mistakes."""

import functools
import re
import tempfile
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from classic_shading import formats
from classic_shading.grading.grader import UNEXPLAINED, Grader
from classic_shading.reference import render
from classic_shading.scene import InputError, Material, Object, Shape, Texture
from grading import student
from grading.student import LIGHTS, MATERIALS, SPHERES

pytestmark = pytest.mark.once

SIZE = (160, 120)
STYLES = {
    "rounded": {},
    "truncated": {"to_byte": np.floor},
    "times 256": {"to_byte": lambda x: np.minimum(np.floor(x * 256 / 255), 255)},
    "antialiased": {"samples": 3, "to_byte": np.floor},
    "jittered": {"samples": 2, "jitter": True},
    "wide filter": {"samples": 4, "spread": 1.5},
}


@functools.cache
def scene(**options):
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "homework.toml").write_text(student.homework(SIZE, **options))
        return formats.read(Path(folder, "homework.toml"))


@functools.cache
def grader(**options):
    return Grader(scene(**options), SIZE)


def graded(picture, tolerance=1, **options):
    return grader(**options).grade(np.asarray(picture, np.float32), tolerance)


def as_bytes(made, samples=1):
    return np.rint(255 * render(made, SIZE, samples).color)


def assert_named(outcome, keys, *words):
    assert outcome.explanation and outcome.explanation.keys == keys, outcome.message
    assert [each for each in words if each not in outcome.message] == [], outcome.message


@pytest.mark.parametrize("style", STYLES)
@pytest.mark.parametrize(
    "options", [{}, {"model": "blinn_phong", "shadows": True}, {"slices": 12}], ids=str
)
def test_a_correct_picture_of_true_spheres_passes(style, options):
    own = {key: value for key, value in options.items() if key != "slices"}
    assert graded(student.render(SIZE, **STYLES[style], **own), **options).message == ""


@pytest.mark.parametrize("samples", [1, 9])
@pytest.mark.parametrize("options", [{"slices": 12}, {"shading": "gouraud"}], ids=str)
def test_a_correct_picture_of_faceted_spheres_passes(options, samples):
    assert graded(as_bytes(scene(**options), samples), **options).message == ""


MISTAKES = {
    "blinn": ({"model": "blinn"}, "blinn_for_phong", "Blinn's"),
    "no ambient": ({"weights": (0, 1, 1)}, "missing_term", "The ambient term is missing."),
    "no diffuse": ({"weights": (1, 0, 1)}, "missing_term", "The diffuse term is missing."),
    "no specular": ({"weights": (1, 1, 0)}, "missing_term", "The specular term is missing."),
    "ambient twice": (
        {"weights": (2, 1, 1)},
        "scaled_term",
        "ambient term is multiplied by about 2.",
    ),
    "over pi": (
        {"weights": (1, 1 / np.pi, 1)},
        "scaled_term",
        "diffuse term is multiplied by about 0.3",
    ),
    "two terms": ({"weights": (0, 1, 0.5)}, "scaled_term", "missing, and the specular term is"),
    "unclamped": ({"clamp": False}, "unclamped_diffuse", "N·L is not clamped"),
    "radius": ({"normalise": False}, "unnormalised_normal", "as long as the radius"),
    "short normal": ({"normal_length": 0.85}, "unnormalised_normal", "about 0.85"),
    "long normal": ({"normal_length": 1.2}, "unnormalised_normal", "about 1.2"),
    "reversed": ({"light_sign": -1}, "reversed_light", "L is reversed"),
    "one light": ({"lights": LIGHTS[:1]}, "missing_light", "lacks light 2"),
    "shininess": ({"shininess": lambda n: 4 * n}, "shininess", '"red" has about 120, not 30'),
    "fixed shininess": ({"shininess": lambda n: 10}, "shininess", '"red" has about 10, not 30.'),
    "a fifth off": ({"shininess": lambda n: 0.8 * n}, "shininess", '"green" has about 8,'),
    "viewer": ({"far_viewer": True}, "viewer", "V points along the camera's axis"),
    "no fading": ({"attenuate": lambda *_: 1}, "attenuation", "Attenuation is missing"),
    "inverse square": ({"attenuate": lambda d, *_: d * d}, "attenuation", "divided by d²"),
    "not squared": (
        {"attenuate": lambda d, c, a, b: c + (a + b) * d},
        "attenuation",
        "uses d where",
    ),
    "shadows": ({"shadows": True}, "shadows", "casts shadows"),
}


@pytest.mark.parametrize("style", ["rounded", "antialiased"])
@pytest.mark.parametrize("mistake", MISTAKES)
def test_a_mistake_in_lighting_is_named(mistake, style):
    options, key, words = MISTAKES[mistake]
    picture = student.render(SIZE, **STYLES[style], **options)
    outcome = graded(picture)
    assert_named(outcome, (key,), words)
    assert np.median(np.abs(outcome.explanation.picture - picture)) < 1


@pytest.mark.parametrize(
    ("options", "key"),
    [({"model": "phong"}, "phong_for_blinn"), ({"shadows": False}, "shadows")],
)
def test_a_mistake_is_named_among_shadows(options, key):
    right = {"model": "blinn_phong", "shadows": True}
    assert_named(graded(student.render(SIZE, **right | options), **right), (key,))


@pytest.mark.parametrize("style", ["rounded", "antialiased"])
@pytest.mark.parametrize("numbers", [(0.6, 0.3, 0.01), (1, 0, 0.05), (1, 0.1, 0)])
def test_other_numbers_in_the_attenuation_are_found(numbers, style):
    def divisor(d, terms):
        return terms[0] + terms[1] * d + terms[2] * d * d

    outcome = graded(
        student.render(SIZE, **STYLES[style], attenuate=lambda d, *_: divisor(d, numbers))
    )
    assert_named(outcome, ("attenuation",))
    found = [float(each) for each in re.findall(r"\d[\d.e-]*", outcome.message)]
    distances = np.array([5, 7, 9])
    assert divisor(distances, found) == pytest.approx(divisor(distances, numbers), rel=0.02)


def test_a_byte_that_overflows_is_named():
    assert_named(graded(student.render(SIZE, wrap=True, to_byte=np.floor)), ("overflow",))


@pytest.mark.parametrize("shading", ["gouraud", "flat"])
def test_the_wrong_shading_mode_is_named(shading):
    materials = {name: replace(each, shading=shading) for name, each in scene().materials.items()}
    assert_named(graded(as_bytes(replace(scene(), materials=materials))), ("shading",), shading[1:])
    assert_named(
        graded(student.render(SIZE), shading=shading, slices=12), ("shading",), "Phong shading"
    )


def srgb(x):
    return np.where(x < 0.0031308, 12.92 * x, 1.055 * x ** (1 / 2.4) - 0.055)


@pytest.mark.parametrize("style", ["truncated", "jittered"])
@pytest.mark.parametrize(
    ("slip", "key", "words"),
    [
        (lambda p: p[::-1], "flipped_rows", "upside down"),
        (lambda p: p[:, ::-1], "flipped_columns", "mirrored"),
        (lambda p: p[..., ::-1], "swapped_channels", "BGR"),
        (lambda p: p[..., [1, 2, 0]], "swapped_channels", "GBR"),
        (lambda p: np.rint(255 * (p / 255) ** (1 / 2.2)), "gamma", "1/2.2,"),
        (lambda p: np.floor(255 * (p / 255) ** 2.2), "gamma", "power 2.2,"),
        (lambda p: np.rint(255 * (p / 255) ** 0.625), "gamma", "too light"),
        (lambda p: np.rint(255 * srgb(p / 255)), "gamma", "sRGB"),
    ],
)
def test_a_mistake_in_writing_the_picture_is_named(slip, key, words, style):
    assert_named(graded(slip(student.render(SIZE, **STYLES[style]))), (key,), words)


def test_flipped_rows_do_not_hide_a_second_mistake():
    picture = student.render(SIZE, model="blinn")[::-1]
    assert_named(graded(picture), ("flipped_rows", "blinn_for_phong"))


def painted_over(rows, columns, change):
    picture = student.render(SIZE).astype(float)
    picture[rows, columns] += change
    return picture.clip(0, 255)


MOVED_LIGHT = (((-2.0, 4.5, 4.5, 1), *LIGHTS[0][1:]), LIGHTS[1])
BLUE = {**MATERIALS, "red": ((0.6, 0.2, 0.2), (0.3, 0.2, 0.7), (0.7, 0.7, 0.7), 30)}


@pytest.mark.parametrize(
    "make",
    [
        lambda: student.render(SIZE, lights=MOVED_LIGHT),
        lambda: student.render(SIZE, materials=BLUE),
        lambda: student.render(SIZE, spheres=SPHERES[:1]),
        lambda: student.render(SIZE, spheres=(SPHERES[0], ("green", (1.4, 0.8, 0.8), 0.75))),
        lambda: student.render(SIZE, model="blinn", lights=MOVED_LIGHT),
        lambda: np.roll(student.render(SIZE), 2, axis=1),
        lambda: np.random.default_rng(0).integers(0, 256, (120, 160, 3)),
        lambda: painted_over(slice(None), slice(None), 3),
        lambda: painted_over(100, 80, 3),
        lambda: student.render(SIZE, model="blinn") + 20.0 * (np.arange(160) == 80)[:, None],
    ],
    ids=[
        "light",
        "colour",
        "no ball",
        "radius",
        "two",
        "shifted",
        "noise",
        "+3",
        "a pixel",
        "line",
    ],
)
def test_a_picture_that_nothing_explains_fails_with_no_guess(make):
    outcome = graded(make())
    assert outcome.explanation is None and outcome.message.endswith(UNEXPLAINED), outcome.message


@pytest.mark.parametrize("level", [0, 255])
def test_a_blank_picture_is_called_blank(level):
    assert "blank" in graded(np.full((120, 160, 3), level)).message


def test_the_tolerance_is_the_levels_allowed():
    picture = painted_over(2, 2, 5)  # The background is (25.5, 51, 102).
    assert [bool(graded(picture, levels).message) for levels in (5, 6)] == [True, False]
    assert graded(picture).wrong_pixels == 1


@pytest.mark.parametrize("samples", [1, 16])
def test_a_thin_wire_must_be_there(samples):
    wire = Object(Shape("cube"), "wire", (2.4, 1, -1), (0, 0, 10), (0.012, 1.8, 0.012))
    materials = {**scene().materials, "wire": Material(emission=(1, 1, 0))}
    wired = replace(scene(), materials=materials, objects=(*scene().objects, wire))
    by_wired = Grader(wired, SIZE)
    assert by_wired.grade(as_bytes(wired, samples), 1).message == ""
    assert "thin line is missing" in by_wired.grade(as_bytes(scene(), samples), 1).message


def test_a_fine_texture_may_be_averaged_away():
    checks = np.float32(np.indices((2, 2, 3))[:2].sum(axis=0) % 2)
    texture = Texture(Path("checks"), "nearest", scale=(130, 130), pixels=checks)
    floor = replace(scene().materials["floor"], texture=texture)
    checked = replace(scene(), materials={**scene().materials, "floor": floor})
    assert Grader(checked, SIZE).grade(as_bytes(checked, 64), 1).message == ""


def test_a_scene_with_nothing_in_view_grades_nothing():
    with pytest.raises(InputError, match="no classic material is in view"):
        Grader(replace(scene(), objects=()), SIZE)
