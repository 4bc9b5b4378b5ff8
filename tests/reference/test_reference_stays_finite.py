"""No NaN, infinity or numpy warning, at grazing angles or at the ends of the declared ranges."""

from dataclasses import replace

import numpy as np
import pytest
from classic_shading.reference import render
from classic_shading.reference.lighting import Equation
from classic_shading.reference.terms import Inputs
from classic_shading.scene import (
    MODELS,
    Camera,
    Fog,
    InputError,
    Light,
    Lighting,
    Material,
    Object,
    Shape,
)
from classic_shading.scene.parameters import parameters
from hypothesis import given, reject, settings
from hypothesis import strategies as st
from reference.staging import FROM_ABOVE, WHITE, stage, toward

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")

ANGLES = (0, 1e-4, 45, 90 - 1e-5, 90, 90 + 1e-5, 180)
DIRECTIONS = np.vstack(
    [np.eye(3), -np.eye(3), [toward(polar, turn) for polar in ANGLES for turn in (0, 180)]]
)
# Every pair of a place and a normal. The lamps below lie on some of these places.
PLACES = np.vstack([DIRECTIONS, np.zeros(3), 1e-20 * np.ones(3)])
POINTS = np.repeat(PLACES, len(DIRECTIONS) + 1, axis=0).T
NORMALS = np.tile(np.vstack([DIRECTIONS, np.zeros(3)]), (len(PLACES), 1)).T
AWKWARD_LIGHTS = (
    Light(position=(0, 0, 0, 1), ambient=WHITE, attenuation=(0, 0, 1)),
    Light(position=(1, 0, 0, 1), spot_cutoff=90, spot_direction=(-1, 0, 0), spot_softness=1),
    Light(position=(0, 0, -1, 0)),
)
CAMERA = Camera(eye=(0, 0, 1), target=(0, 0, 0))


def ends(parameter):
    if parameter.kind == "flag":
        return [False, True]
    if parameter.kind == "choice":
        return list(parameter.choices)
    numbers = [parameter.low, parameter.high]
    if parameter.kind != "integer":
        numbers += [each for each in (0, 1e-30) if parameter.low < each]
    return numbers if parameter.size == 1 else [(each,) * parameter.size for each in numbers]


def assert_finite(material, lights=AWKWARD_LIGHTS, local_viewer=True):
    scene = stage(camera=CAMERA, lights=lights, lighting=Lighting(local_viewer=local_viewer))
    equation = Equation(scene)
    for dtype in (np.float32, np.float64):
        terms = equation(Inputs(material, dtype), POINTS.astype(dtype), NORMALS.astype(dtype))
        assert np.isfinite(terms.total).all()


def at_their_ends(owner, keys):
    declared = parameters(owner)
    choices = {key: st.sampled_from(ends(declared[key])) for key in keys}
    return st.fixed_dictionaries({}, optional=choices)


def made(base, changes):
    try:
        return replace(base, **changes)
    except InputError:
        reject()


@pytest.mark.parametrize("model", MODELS)
@settings(derandomize=True, database=None, deadline=None, max_examples=25)
@given(data=st.data(), local_viewer=st.booleans())
def test_any_mix_of_a_models_extremes_is_finite(model, data, local_viewer):
    changes = data.draw(at_their_ends(Material, MODELS[model].parameters))
    assert_finite(made(Material(model=model, specular=WHITE), changes), local_viewer=local_viewer)


@settings(derandomize=True, database=None, deadline=None, max_examples=100)
@given(
    changes=at_their_ends(
        Light, [key for key in parameters(Light) if key not in ("spot_cutoff", "grid", "position")]
    ),
    cutoff=st.sampled_from([0, 1e-30, 90, 180]),
    place=st.sampled_from([0, 1e-30, 1, -1e12, 1e12]),
    w=st.sampled_from([0, 1e-30, 1, -1e12]),
    model=st.sampled_from(list(MODELS)),
)
def test_any_mix_of_a_lights_extremes_is_finite(changes, cutoff, place, w, model):
    light = made(Light(), changes | {"spot_cutoff": cutoff, "position": (place, 0, place, w)})
    assert_finite(Material(model=model, specular=WHITE), [light])


BALL = Object(Shape("sphere", {"slices": 4, "stacks": 2}), "main")
OWNERS = {
    "material": Material(specular=WHITE),
    "lighting": Lighting(),
    "fog": Fog("exp2", start=1, end=20, density=0.1),
    "camera": replace(FROM_ABOVE, ortho_height=None, fov_y=15),
    "objects": BALL,
}


@pytest.mark.parametrize("name", OWNERS)
def test_each_parameter_at_its_ends_gives_a_finite_picture(name):
    base, drawn = OWNERS[name], 0
    for key, parameter in parameters(type(base)).items():
        for value in ends(parameter):
            try:
                changed = replace(base, **{key: value})
            except InputError:
                continue
            changes = {"objects": [BALL], name: [changed] if name == "objects" else changed}
            scene = stage(**changes, lights=AWKWARD_LIGHTS[:2], color_space="linear")
            assert np.isfinite(render(scene, (8, 8)).color).all(), (key, value)
            drawn += 1
    assert drawn > len(parameters(type(base)))
