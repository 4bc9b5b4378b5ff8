"""glLight, glLightModel, glMaterial, glColor and glFog, after section 2.14 of OpenGL 2.1."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from ..constants import LIGHT_NAMES
from ..values import Array, Pointer, leaves
from .calls import Call, LeftOut
from .context import Context, handles
from .state import Numbers, Surface, color_changes, with_value

FACES = {"GL_FRONT": ("front",), "GL_BACK": ("back",), "GL_FRONT_AND_BACK": ("front", "back")}
_ENDINGS = ("f", "i", "fv", "iv")
_COLORS = ("GL_AMBIENT", "GL_DIFFUSE", "GL_SPECULAR")
_REFLECTED = (*_COLORS, "GL_EMISSION", "GL_AMBIENT_AND_DIFFUSE")
_ATTENUATIONS = ("GL_CONSTANT_ATTENUATION", "GL_LINEAR_ATTENUATION", "GL_QUADRATIC_ATTENUATION")
_OF_LIGHTS = (
    *(*_COLORS, *_ATTENUATIONS, "GL_POSITION"),
    *("GL_SPOT_DIRECTION", "GL_SPOT_EXPONENT", "GL_SPOT_CUTOFF"),
)
_OF_MODEL = tuple(
    f"GL_LIGHT_MODEL_{name}" for name in ("AMBIENT", "LOCAL_VIEWER", "TWO_SIDE", "COLOR_CONTROL")
)
_OF_FOG = tuple(
    f"GL_FOG_{name}" for name in ("MODE", "DENSITY", "START", "END", "COLOR", "DISTANCE_MODE_NV")
)
COLOR_ENDINGS = [
    f"{count}{letters}{vector}"
    for count in "34"
    for letters in ("f", "d", "b", "s", "i", "ub", "us", "ui")
    for vector in ("", "v")
]


def _key(name: str) -> str:
    return name.removeprefix("GL_").lower()


def _vector(call: Call, index: int, count: int, fewest: int | None = None) -> list[float]:
    scalar = not isinstance(call.argument(index), Array | Pointer)
    if scalar and len(call.arguments) == index + 1:
        raise LeftOut(f"OpenGL ignores it, since this parameter takes an array of {count}")
    return call.numbers(index, count, fewest)


def _color(context: Context, call: Call, index: int) -> Numbers:
    """Read RGB, and alpha if it is given. An array of three is a common, harmless mistake."""
    given = _vector(call, index, 4, 3)
    if call.ending == "iv" and 0 < max(given[:3]) <= 255:
        context.warn(f"{call.name} maps 2147483647 to 1, so this colour is black")
    return tuple(call.fractions(given))


def _scalar(
    call: Call, index: int, name: str, low: float = -math.inf, high: float = math.inf
) -> float:
    value = call.numbers(index, 1)[0]
    value = float(int(value)) if call.ending.startswith("i") else value
    if not (low <= value <= high or (name == "GL_SPOT_CUTOFF" and value == 180)):
        allowed = f"{low:g} to {high:g}" if high < math.inf else f"{low:g} or more"
        allowed += ", or 180" * (name == "GL_SPOT_CUTOFF")
        raise LeftOut(f"{name} is {value:g}; OpenGL allows {allowed}, and ignores the call")
    return value


@handles("glLight", _ENDINGS)
def _light(context: Context, call: Call) -> None:
    which, name = call.enum(0, LIGHT_NAMES), call.enum(1, _OF_LIGHTS)
    lights, index = list(context.state.lights), LIGHT_NAMES.index(which)
    context.first_set.setdefault(which, call.line)
    changes: dict[str, Any]
    if name in _COLORS:
        changes = {_key(name): _color(context, call, 2)[:3]}
    elif name in _ATTENUATIONS:
        terms = list(lights[index].attenuation)
        terms[_ATTENUATIONS.index(name)] = _scalar(call, 2, name, 0)
        changes = {"attenuation": tuple(terms)}
    elif name in ("GL_SPOT_EXPONENT", "GL_SPOT_CUTOFF"):
        changes = {_key(name): _scalar(call, 2, name, 0, 90 if "CUTOFF" in name else 128)}
    else:
        changes = _placed(context, call, name)
    lights[index] = lights[index]._replace(**changes)
    context.state.lights = tuple(lights)


def _placed(context: Context, call: Call, name: str) -> dict[str, Any]:
    """Read a position or a direction, and take it to eye space by the current modelview matrix."""
    if name != "GL_POSITION":
        given = _vector(call, 2, 4, 3)[:3]
    elif len(leaves(call.argument(2), 4)) == 3 and call.arguments[3:] in ([], [0]):
        given = [*_vector(call, 2, 4, 3), 0.0]
        context.warn(
            "GL_POSITION needs a fourth number: 1 for a point light, 0 for a direction; it is "
            "read as 0"
        )
    else:
        given = _vector(call, 2, 4)
    matrix = context.stack("GL_MODELVIEW")[-1]
    if matrix.doubt:
        raise LeftOut(matrix.doubt)
    moved = tuple((matrix.values[: len(given), : len(given)] @ given).tolist())
    if not any(moved):
        raise LeftOut(f"{name} is all zeros, which is no direction")
    if name != "GL_POSITION":
        return {"spot_direction": moved}
    unmoved = np.array_equal(matrix.values, np.eye(4))
    return {"position": moved, "moved": not unmoved, "before_view": not matrix.view}


@handles("glLightModel", _ENDINGS)
def _light_model(context: Context, call: Call) -> None:
    name = call.enum(0, _OF_MODEL).removeprefix("GL_LIGHT_MODEL_")
    value: Any
    if name == "AMBIENT":
        key, value = "ambient", _color(context, call, 1)[:3]
    elif name == "COLOR_CONTROL":
        control = call.enum(1, ("GL_SINGLE_COLOR", "GL_SEPARATE_SPECULAR_COLOR"))
        key, value = "separate_specular", control != "GL_SINGLE_COLOR"
    else:
        key = "two_sided" if name == "TWO_SIDE" else "local_viewer"
        value = _scalar(call, 1, name) != 0
    context.state.model = with_value(context.state.model, key, value)
    context.first_set.setdefault("model", call.line)


@handles("glMaterial", _ENDINGS)
def _material(context: Context, call: Call) -> None:
    face = call.enum(0, FACES)
    name = call.enum(1, (*_REFLECTED, "GL_SHININESS", "GL_COLOR_INDEXES"))
    if name == "GL_COLOR_INDEXES":
        raise LeftOut("colour-index mode is not read")
    changes: dict[str, Any]
    if name == "GL_SHININESS":
        changes = {"shininess": _scalar(call, 2, name, 0, 128)}
    else:
        changes = color_changes(_key(name), _color(context, call, 2))
    _set_faces(context, FACES[face], changes)
    context.state.back_is_set |= face == "GL_BACK"
    context.first_set.setdefault("material", call.line)
    context.frame.material_changed(call.hints)
    apply_color_material(context)


def _set_faces(context: Context, faces: tuple[str, ...], changes: dict[str, Any]) -> None:
    for face in faces:
        surface: Surface = getattr(context.state, face)
        setattr(context.state, face, surface._replace(**changes))


def apply_color_material(context: Context) -> None:
    """Copy the current colour into the material, if GL_COLOR_MATERIAL is enabled."""
    state = context.state
    if "GL_COLOR_MATERIAL" in state.enabled:
        _set_faces(context, state.tracked_faces, color_changes(state.tracked, state.color))


@handles("glColorMaterial")
def _color_material(context: Context, call: Call) -> None:
    faces, mode = FACES[call.enum(0, FACES)], _key(call.enum(1, _REFLECTED))
    context.state.tracked_faces, context.state.tracked = faces, mode
    apply_color_material(context)


@handles("glColor", COLOR_ENDINGS)
def _current_color(context: Context, call: Call) -> None:
    count = int(call.ending[:1] or 4)
    color = call.fractions(call.numbers(0, count, count if call.ending else 3))
    context.state.color = (*color, 1.0)[:4]
    if "GL_COLOR_MATERIAL" in context.state.enabled:
        context.first_set.setdefault("material", call.line)
        context.frame.material_changed(call.hints[:1])
        apply_color_material(context)


@handles("glFog", _ENDINGS)
def _fog(context: Context, call: Call) -> None:
    name = call.enum(0, _OF_FOG)
    key = name.removeprefix("GL_FOG_").lower()
    value: Any
    if key == "mode":
        value = _key(call.enum(1, ("GL_LINEAR", "GL_EXP", "GL_EXP2")))
    elif key == "color":
        value = tuple(min(max(each, 0), 1) for each in _color(context, call, 1)[:3])
    elif key == "distance_mode_nv":
        way = call.enum(1, ("GL_EYE_RADIAL_NV", "GL_EYE_PLANE", "GL_EYE_PLANE_ABSOLUTE_NV"))
        key, value = "by", "distance" if way == "GL_EYE_RADIAL_NV" else "depth"
    else:
        value = _scalar(call, 1, name, 0 if key == "density" else -math.inf)
    context.state.fog = with_value(context.state.fog, key, value)
    context.first_set.setdefault("GL_FOG", call.line)
