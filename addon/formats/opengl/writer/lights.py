"""The lights, the light model and fog as calls."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ....scene import Fog, Light, Lighting, Scene
from ....scene.transforms import look_along
from ...notes import ByName
from ...unused import changed
from ..constants import LIGHT_COUNT, LIGHT_NAMES
from .syntax import Body, comment, function, switch

_COLORS = ("ambient", "diffuse", "specular")
# The light parameters that can be written as OpenGL calls.
_SUPPORTED = (
    *(*_COLORS, "position", "space", "attenuation", "up", "area", "grid"),
    *("spot_direction", "spot_cutoff", "spot_exponent"),
)


def lights_function(scene: Scene, losses: list[str]) -> str:
    """Return the C function setup_lights, adding any warnings to `losses`."""
    body, remarks = Body(), ByName("light")
    _light_model(body, scene.lighting, losses)
    points = []
    for index, light in enumerate(scene.lights):
        name = light.name or str(index)
        if lost := changed(light, _SUPPORTED):
            remarks.add(name, f"OpenGL has no {', '.join(lost)}")
        if light.area:
            remarks.add(name, "an area light is written as its point lights")
        for point in _points(light):
            points.append(point)
            if len(points) > LIGHT_COUNT:
                remarks.add(name, f"left out, since OpenGL has {LIGHT_COUNT} lights")
    for index, light in enumerate(points[:LIGHT_COUNT]):
        _light(body, index, light)
    body.calls += ["", *(switch(name, False) for name in LIGHT_NAMES[len(points) :])]
    if scene.fog:
        _fog(body, scene.fog, losses)
    body.calls.append(switch("GL_FOG", scene.fog))
    losses += remarks.lines()
    return function("setup_lights", body.lines())


def _light_model(body: Body, lighting: Lighting, losses: list[str]) -> None:
    body.calls += [switch("GL_LIGHTING", True), switch("GL_NORMALIZE", True)]
    ambient = body.array("global_ambient", (*lighting.ambient, 1))
    body.add("glLightModelfv", "GL_LIGHT_MODEL_AMBIENT", ambient)
    for name, on in (("LOCAL_VIEWER", lighting.local_viewer), ("TWO_SIDE", lighting.two_sided)):
        body.add("glLightModeli", f"GL_LIGHT_MODEL_{name}", "GL_TRUE" if on else "GL_FALSE")
    if lighting.separate_specular:
        body.add("glLightModeli", "GL_LIGHT_MODEL_COLOR_CONTROL", "GL_SEPARATE_SPECULAR_COLOR")
    held = ("ambient", "local_viewer", "two_sided", "separate_specular", "shadow_bias")
    if lost := changed(lighting, held):
        losses.append(f"lighting: OpenGL has no {', '.join(lost)}")


def _points(light: Light) -> Iterator[Light]:
    """Yield the light itself, or an area light's point lights.

    Those are at the centres of its cells, and its colours are divided among them.
    """
    if not light.area:
        yield light
        return
    *centre, w = light.position
    frame = look_along(np.divide(centre, w), light.spot_direction, light.up)
    colors = {key: tuple(np.divide(getattr(light, key), light.points)) for key in _COLORS}
    for row, column in np.ndindex(light.grid[1], light.grid[0]):
        x, y = ((np.array([column, row]) + 0.5) / light.grid - 0.5) * light.area
        yield replace(light, position=tuple(frame @ (x, y, 0, 1)), area=None, **colors)  # type: ignore[arg-type]


def _light(body: Body, index: int, light: Light) -> None:
    name = LIGHT_NAMES[index]

    def vector(key: str, values: tuple[float, ...]) -> None:
        body.add("glLightfv", name, f"GL_{key.upper()}", body.array(f"light{index}_{key}", values))

    body.calls += ["", *([comment(light.name)] if light.name else []), switch(name, True)]
    for key in _COLORS:
        vector(key, (*getattr(light, key), 1))
    for term, value in zip(("CONSTANT", "LINEAR", "QUADRATIC"), light.attenuation, strict=True):
        body.add("glLightf", name, f"GL_{term}_ATTENUATION", value)
    body.add("glLightf", name, "GL_SPOT_CUTOFF", light.spot_cutoff)
    body.add("glLightf", name, "GL_SPOT_EXPONENT", light.spot_exponent)
    if light.space == "eye":
        body.calls += ["glPushMatrix();", "glLoadIdentity(); /* fixed to the eye */"]
    vector("position", light.position)
    vector("spot_direction", light.spot_direction)
    if light.space == "eye":
        body.add("glPopMatrix")


def _fog(body: Body, fog: Fog, losses: list[str]) -> None:
    body.calls.append("")
    body.add("glFogi", "GL_FOG_MODE", f"GL_{fog.mode.upper()}")
    for key in ("density", "start", "end"):
        body.add("glFogf", f"GL_FOG_{key.upper()}", getattr(fog, key))
    body.add("glFogfv", "GL_FOG_COLOR", body.array("fog_color", (*fog.color, 1)))
    body.add("glHint", "GL_FOG_HINT", "GL_NICEST")
    if fog.by != "depth":
        losses.append("fog: OpenGL measures it by depth, not by distance")
    if lost := changed(fog, ("mode", "density", "start", "end", "color", "by")):
        losses.append(f"fog: OpenGL has no {', '.join(lost)}")
