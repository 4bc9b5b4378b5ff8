"""The lights, light model and fog. A scene has one set, though a program may change them."""

from __future__ import annotations

import numpy as np

from ....scene import Fog, InputError, Light, Lighting
from ..constants import LIGHT_NAMES
from ..context.context import Context
from ..context.frame import Draw
from ..context.state import LightState
from .camera import Seen
from .tidy import tidy


def read_lighting(
    context: Context, draws: list[Draw], last: Draw, seen: Seen
) -> tuple[tuple[Light, ...], Lighting, Fog | None]:
    """Return the lights, the light model and the fog.

    Each is read from the state at the first object that it affects. If no object is drawn, it is
    read from the state at the end of the code.
    """
    lit = [draw for draw in draws if draw.lit]
    if not context.whole_program and not any(draw.shape or draw.corners for draw in lit):
        lit, draws = [], []
    lights = [_light(context, index, lit or [last], seen) for index in range(len(LIGHT_NAMES))]
    first_set = context.first_set
    if "glEnable GL_LIGHTING" not in first_set and context.whole_program and any(lights):
        line = min(line for key, line in first_set.items() if "GL_LIGHT" in key)
        context.warn("GL_LIGHTING is never enabled, so nothing is lit", line)
    first = (lit or [last])[0]
    lighting = Lighting(**dict(first.state.model))
    for draw in lit:
        if draw.state.model != first.state.model and Lighting(**dict(draw.state.model)) != lighting:
            context.warn("the light model changes between objects; the first is kept", draw.line)
            break
    return tuple(filter(None, lights)), lighting, _fog(context, lit or draws or [last])


def _light(context: Context, index: int, draws: list[Draw], seen: Seen) -> Light | None:
    """Return OpenGL's light with this index, or None if it is off or invalid."""
    name = LIGHT_NAMES[index]
    using = [draw for draw in draws if name in draw.state.enabled]
    if not using:
        if name in context.first_set:
            was_on = f"glEnable {name}" in context.first_set
            how = "not enabled when anything is drawn" if was_on else "never enabled"
            context.warn(
                f"{name} is {how}, so it is off; add glEnable({name})", context.first_set[name]
            )
        return None
    state = using[0].state.lights[index]
    for draw in draws:
        if name not in draw.state.enabled or not _alike(draw.state.lights[index], state):
            context.warn(
                f"{name} is not the same for all objects; here it lights all alike", draw.line
            )
            break
    if not any(state.ambient + state.diffuse + state.specular) and name not in context.first_set:
        context.warn(
            f"{name} is black until it is given a colour", context.first_set[f"glEnable {name}"]
        )
    try:
        return _placed(state, seen, f"Light {index}")
    except InputError as error:
        context.warn(f"{name} is left out: its {error}", using[0].line)
        return None


def _alike(one: LightState, other: LightState) -> bool:
    """Return whether two states of a light match, apart from `moved` and `before_view`."""
    return one is other or np.allclose(np.hstack(one[:-2]), np.hstack(other[:-2]), atol=1e-9)


def _placed(state: LightState, seen: Seen, name: str) -> Light:
    """Convert a light's state to a Light that is fixed either to the world or to the eye."""
    # With no gluLookAt, any transform that was applied to the light counts as the view.
    in_world = not state.before_view if seen.has_view else state.moved
    in_world = in_world or not np.array_equal(seen.to_camera, np.eye(4))
    matrix = seen.to_world if in_world else np.eye(4)
    aimed = state.spot_cutoff != 180 or state.spot_direction != LightState().spot_direction
    direction = tidy(matrix[:3, :3] @ state.spot_direction) if aimed else state.spot_direction
    values = state._asdict()
    del values["moved"], values["before_view"]
    values.update(position=tidy(matrix @ state.position), spot_direction=direction)
    return Light(**values, space="world" if in_world else "eye", name=name)


def _fog(context: Context, draws: list[Draw]) -> Fog | None:
    fogged = [draw for draw in draws if "GL_FOG" in draw.state.enabled]
    if not fogged:
        if "GL_FOG" in context.first_set:
            context.warn("GL_FOG is not enabled, so there is no fog", context.first_set["GL_FOG"])
        return None
    values = fogged[0].state.fog
    for draw in draws:
        if "GL_FOG" not in draw.state.enabled or draw.state.fog != values:
            context.warn("fog is not the same for all objects; the first is kept", draw.line)
            break
    try:
        return Fog(**dict(values))
    except InputError as error:
        context.warn(f"fog is left out: its {error}", fogged[0].line)
        return None
