"""The lines that show a lamp's cone, barn doors, grid and reach, in world space."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ...scene import Light
from ...scene.transforms import Floats, look_along, move_points, unit

# The brightnesses at which the reach is drawn.
LEVELS = (1.0, 0.5, 0.1)
# How long the cone of a light that never fades is drawn.
_LENGTH = 3.0
_TURN = np.linspace(0, math.tau, 65)


class Guide(NamedTuple):
    """A line through some points. A label belongs at the first of them."""

    points: Floats
    strength: float = 1.0
    label: str = ""


def reach(light: Light, level: float) -> float | None:
    """The distance at which the brightest colour has faded to `level`; None if there is none."""
    constant, linear, quadratic = light.attenuation
    excess = max(*light.diffuse, *light.specular, *light.ambient) / level - constant
    if light.directional or excess <= 0 or not (linear or quadratic):
        return None
    # The root in the form that also holds with no quadratic term.
    return 2 * excess / (linear + math.sqrt(linear**2 + 4 * quadratic * excess))


def guides(light: Light, toward_viewer: Floats, viewer_up: Floats) -> list[Guide]:
    """For a light in world space. A sphere of reach is drawn as a ring that faces the viewer."""
    if light.directional:
        return []
    origin = np.divide(light.position[:3], light.position[3])
    own = look_along(origin, light.spot_direction, light.up)
    reaches = {level: far for level in LEVELS if (far := reach(light, level))}
    length = reaches.get(0.5) or next(iter(reaches.values()), _LENGTH)
    lines = [*_cone(light, length), *_flaps(light, length), *_grid(light)]
    lines = [each._replace(points=move_points(own, each.points)) for each in lines]
    coned = light.spot_cutoff < 180
    facing = own if coned else look_along(origin, -toward_viewer, viewer_up)
    for level, far in reaches.items():
        ring = _ring(far, light.spot_cutoff if coned else 90)
        lines.append(Guide(move_points(facing, ring), 0.35 + 0.65 * level, f"{level:.0%}"))
    return lines


def _ring(distance: float, degrees: float) -> Floats:
    """The points at one distance from the light and one angle from its axis, top first."""
    radius, depth = (distance * f(math.radians(degrees)) for f in (math.sin, math.cos))
    across, up = radius * np.sin(_TURN), radius * np.cos(_TURN)
    return np.column_stack([across, up, np.full_like(_TURN, -depth)])


def _cone(light: Light, length: float) -> Iterator[Guide]:
    if light.spot_cutoff == 180:
        return
    rim = _ring(length, light.spot_cutoff)
    yield Guide(rim)
    for point in rim[:-1:16]:
        yield Guide(np.array([(0, 0, 0), point]), 0.6)
    if light.spot_exponent > 0:
        half = math.degrees(math.acos(0.5 ** (1 / light.spot_exponent)))
        if half < light.spot_cutoff:
            # Mirrored, so that its label is at the bottom, clear of the reach's.
            yield Guide(_ring(length, half) * (1, -1, 1), 0.5, "half")


def _flaps(light: Light, length: float) -> Iterator[Guide]:
    if not light.flaps:
        return
    left, right, bottom, top = np.tan(np.radians(np.clip(light.flaps, -89, 89)))
    corners = [(-left, -bottom), (right, -bottom), (right, top), (-left, top)]
    points = length * unit([(x, y, -1) for x, y in corners])
    yield Guide(points[[0, 1, 2, 3, 0]])
    for point in points:
        yield Guide(np.array([(0, 0, 0), point]), 0.6)


def _grid(light: Light) -> Iterator[Guide]:
    if not light.area:
        return
    mark = _ring(0.1 * max(np.divide(light.area, light.grid)), 90)[::8]
    for cell in np.ndindex(*light.grid):
        x, y = (np.add(cell, 0.5) / light.grid - 0.5) * light.area
        yield Guide(np.add(mark, (x, y, 0)))
