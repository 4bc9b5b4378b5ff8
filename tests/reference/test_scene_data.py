"""Scene data: OpenGL's defaults, one clear line for a bad value, and the presets."""

import re
from math import inf, nan

import pytest
from classic_shading.scene import (
    Band,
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
from classic_shading.scene.camera import check_size
from classic_shading.scene.presets import CLASSIC
from published import published_materials

LAMP = (0, 0, 0, 1)


def test_the_24_presets_have_the_published_figures():
    rows = published_materials()
    assert len(rows) == 24
    assert rows.keys() == CLASSIC.keys()
    for name, row in rows.items():
        assert CLASSIC[name] == Material(**row), name


def test_the_defaults_are_those_of_opengl():
    black, white = (0, 0, 0), (1, 1, 1)
    assert Material() == Material(
        ambient=(0.2,) * 3, diffuse=(0.8, 0.8, 0.8, 1), specular=black, emission=black, shininess=0
    )
    assert Light() == Light(
        position=(0, 0, 1, 0),
        ambient=black,
        diffuse=white,
        specular=white,
        attenuation=(1, 0, 0),
        spot_direction=(0, 0, -1),
        spot_cutoff=180,
        spot_exponent=0,
    )
    assert Lighting() == Lighting((0.2,) * 3, False, two_sided=False, separate_specular=False)
    assert Fog() == Fog("exp", density=1, start=0, end=1, color=black)


@pytest.mark.parametrize(
    ("owner", "values", "message"),
    [
        (Light, {"spot_cutoff": 120}, "spot_cutoff is 120; OpenGL allows 0 to 90, or 180"),
        (Light, {"spot_exponent": 129}, "spot_exponent is 129; the range is 0 to 128"),
        (Light, {"spot_direction": (0, 0, 0)}, "a direction needs a length"),
        (Light, {"position": (0, 0, 0, 0)}, "a direction needs a length"),
        (Light, {"position": (1, 2, 3)}, "it must be a list of 4 numbers"),
        (Light, {"diffuse": (1, nan, 1)}, "diffuse is [1, nan, 1]; numbers must be finite"),
        (Light, {"diffuse": "red"}, "it must be a list of 3 numbers"),
        (Light, {"position": LAMP, "attenuation": (0, 0, 0)}, "divided by zero"),
        (Light, {"attenuation": (1, -1, 0)}, "the range is 0 to"),
        (Light, {"area": (1, 1)}, "area needs a light with a place"),
        (Light, {"grid": (1.5, 2)}, "it must be a whole number"),
        (Light, {"shadows": 1}, "it must be true or false"),
        (Material, {"model": "blin"}, 'model is "blin"; did you mean "blinn_phong"?'),
        (Material, {"shininess": -1}, "the range is 0 to"),
        (Material, {"shininess": inf}, "numbers must be finite"),
        (Material, {"shininess": True}, "it must be a number"),
        (Material, {"diffuse": (1, 1, 1, 2)}, "diffuse[3] is 2; the range is 0 to 1"),
        (Material, {"bands": ()}, "bands has 0 entries"),
        (Material, {"palette": ((1, 1),)}, "palette[0] is [1, 1]"),
        (Material, {"maps": {"difuse": None}}, 'did you mean "diffuse"?'),
        (Material, {"tangent": (0, 0, 0)}, "a direction needs a length"),
        (Camera, {"target": (0, 0, 0)}, "it must differ from eye"),
        (Camera, {"up": (0, 0, 1)}, "it must point away from the line of sight"),
        (Camera, {"near": 0}, "a perspective camera needs it above 0"),
        (Camera, {"near": 2, "far": 1}, "it must be beyond near"),
        (Fog, {"mode": "linear", "end": 0}, "needs it to differ from start"),
        (Object, {"mesh": Shape("cube"), "scale": (1, 0, 1)}, "a zero leaves no normals"),
        (Scene, {"lights": [Light()] * 33}, "there are 33"),
        (Scene, {"lights": [Light(position=LAMP, area=(1, 1), grid=(6, 6))]}, "there are 36"),
        (Scene, {"objects": [Object(Shape("cube"), "gold")]}, 'objects[0].material is "gold"'),
        (check_size, {"size": (8193, 100)}, "each side must be 4 to 8192"),
        (Scene().require_camera, {}, "there is no camera"),
    ],
)
def test_a_bad_value_is_refused_in_one_line(owner, values, message):
    with pytest.raises(InputError, match=re.escape(message)) as raised:
        owner(**values)
    assert "\n" not in str(raised.value)


def test_the_diffuse_colours_fourth_number_is_alpha():
    glass = Material(diffuse=[1, 0.5, 0, 0.25])
    assert (glass.diffuse, glass.alpha) == ((1, 0.5, 0), 0.25)


def test_bands_are_put_in_order():
    assert Material(bands=(Band(0.7), Band(0.2))).bands == (Band(0.2), Band(0.7))
