"""The state that OpenGL keeps, with its initial values.

The values are immutable, so a shallow copy of `State` is a snapshot.
"""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from ....scene.material import BLACK, COLOR_MATERIAL, WHITE
from ....scene.transforms import Floats
from ..constants import LIGHT_COUNT
from ..limits import Budget
from ..values import Value

Numbers = tuple[float, ...]


class LightState(NamedTuple):
    """One light's state. Its position and direction are in eye space."""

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
    """A call to gluLookAt: the modelview matrix after it, and its arguments if they give it."""

    matrix: Floats
    arguments: Numbers | None


class Matrix(NamedTuple):
    values: Floats = np.eye(4)
    view: View | None = None
    # Why the values are not known, if they are not.
    doubt: str = ""


# ruff: noqa: RUF009 - each default that _group is given is immutable
def _group(default: Any, *groups: str) -> Any:
    """Declare a field of the state that glPushAttrib saves with these attribute groups."""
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


class Vertex(NamedTuple):
    position: Numbers
    normal: Numbers
    color: Numbers
    front: Surface
    back: Surface


class Source(NamedTuple):
    """A vertex array. Its stride is in numbers."""

    data: Value
    size: int
    stride: int
    letters: str


@dataclass
class Assembly:
    """The primitive that is being given between glBegin and glEnd, and the vertex arrays."""

    mode: str | None = None
    vertices: list[Vertex] = field(default_factory=list)
    # Whether a vertex or a normal of this primitive is unknown.
    has_unknown: bool = False
    # By the array's name. None stands for an array whose contents are unknown.
    sources: dict[str, Source | None] = field(default_factory=dict)
    enabled: set[str] = field(default_factory=set)


class Tracker:
    """OpenGL's current state, with the warnings and the work counted so far."""

    def __init__(self) -> None:
        self.budget = Budget()
        self.state = State()
        self.stacks: dict[str, list[Matrix]] = {}
        # Pasted lines say nothing of the state that the rest of their program has set.
        self.whole_program = False
        self.has_draw_calls = False
        # The line on which each light, capability and kind of state was first set.
        self.first_set: dict[str, int] = {}
        self.warnings: dict[str, None] = {}

    def warn(self, message: str, line: int | None = None) -> None:
        self.warnings[f"line {line or self.budget.line}: {message}"] = None

    def stack(self, mode: str) -> list[Matrix]:
        return self.stacks.setdefault(mode, [Matrix()])


def color_changes(mode: str, color: Numbers) -> dict[str, Any]:
    """Return the material's values that the current colour sets, in a mode of glColorMaterial."""
    alpha = min(max(color[3], 0), 1) if len(color) == 4 else 1.0
    return {key: alpha if key == "alpha" else color[:3] for key in COLOR_MATERIAL[mode]}


def with_value(pairs: tuple[tuple[str, Any], ...], key: str, value: Any) -> tuple[Any, ...]:
    return tuple(sorted({**dict(pairs), key: value}.items()))
