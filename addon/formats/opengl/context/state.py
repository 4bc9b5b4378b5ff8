"""The state that OpenGL keeps, at its initial values. Each value is replaced, never changed."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from ....scene.material import BLACK, WHITE
from ....scene.transforms import Floats
from .constants import LIGHT_COUNT

Numbers = tuple[float, ...]


class LightState(NamedTuple):
    """Its position and direction are in eye space."""

    ambient: Numbers = BLACK
    diffuse: Numbers = BLACK
    specular: Numbers = BLACK
    position: Numbers = (0.0, 0.0, 1.0, 0.0)
    spot_direction: Numbers = (0.0, 0.0, -1.0)
    spot_exponent: float = 0.0
    spot_cutoff: float = 180.0
    attenuation: Numbers = (1.0, 0.0, 0.0)
    # Whether the modelview matrix was other than the identity when the position was given,
    # and whether gluLookAt had yet to go into it.
    moved: bool = False
    before_view: bool = True


class Surface(NamedTuple):
    """The material of one face."""

    ambient: Numbers = (0.2, 0.2, 0.2)
    diffuse: Numbers = (0.8, 0.8, 0.8)
    specular: Numbers = BLACK
    emission: Numbers = BLACK
    shininess: float = 0.0
    alpha: float = 1.0


class View(NamedTuple):
    """A call to gluLookAt: the modelview matrix after it, and its nine numbers if they say all."""

    matrix: Floats
    arguments: Numbers | None


class Matrix(NamedTuple):
    values: Floats = np.eye(4)
    view: View | None = None
    # Why the values are not known, if they are not.
    doubt: str = ""


# ruff: noqa: RUF009 - each default that _group is given is immutable
def _group(default: Any, *groups: str) -> Any:
    """A value that glPushAttrib saves with these groups."""
    return field(default=default, metadata={"groups": groups})


@dataclass
class State:
    enabled: frozenset[str] = frozenset()
    lights: tuple[LightState, ...] = _group(
        (LightState(diffuse=WHITE, specular=WHITE), *[LightState()] * (LIGHT_COUNT - 1)), "LIGHTING"
    )
    # The light model and fog, as (key, value) of the scene data's parameters.
    model: tuple[tuple[str, Any], ...] = _group((), "LIGHTING")
    fog: tuple[tuple[str, Any], ...] = _group((), "FOG")
    front: Surface = _group(Surface(), "LIGHTING")
    back: Surface = _group(Surface(), "LIGHTING")
    # Whether the back was given a material of its own, not just left behind by GL_FRONT.
    back_is_set: bool = _group(False, "LIGHTING")
    tracked_faces: tuple[str, ...] = _group(("front", "back"), "LIGHTING")
    tracked: str = _group("ambient_and_diffuse", "LIGHTING")
    flat: bool = _group(False, "LIGHTING")
    color: Numbers = _group((1.0, 1.0, 1.0, 1.0), "CURRENT")
    normal: Numbers = _group((0.0, 0.0, 1.0), "CURRENT")
    clockwise: bool = _group(False, "POLYGON")
    culled: str = _group("GL_BACK", "POLYGON")
    filled: bool = _group(True, "POLYGON")
    clear_color: Numbers = _group(BLACK, "COLOR_BUFFER")
    # "over" for the usual blending, "off" for GL_ONE with GL_ZERO, or "other".
    blending: str = _group("off", "COLOR_BUFFER")
    alpha_cutoff: float = _group(0.0, "COLOR_BUFFER")
    viewport: Numbers | None = _group(None, "VIEWPORT")
    matrix_mode: str = _group("GL_MODELVIEW", "TRANSFORM")


def with_value(pairs: tuple[tuple[str, Any], ...], key: str, value: Any) -> tuple[Any, ...]:
    return tuple(sorted({**dict(pairs), key: value}.items()))
