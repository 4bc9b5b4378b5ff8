"""The lines that show a lamp's cone, barn doors, grid and reach, in world space."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ...scene import Light
from ...scene.transforms import Floats, look_along, move_points, unit

# The brightnesses at which the reach is drawn.
LEVELS = (1.0, 0.5, 0.1)
# The length at which the cone is drawn for a light that does not fade with distance.
_LENGTH = 3.0
_RING_ANGLES = np.linspace(0, math.tau, 65)


class Guide(NamedTuple):
    """A line through some points. Its label, if it has one, is drawn at the first point."""

    points: Floats
    strength: float = 1.0
    label: str = ""


def reach(light: Light, level: float) -> float | None:
    """Return the distance at which the brightest colour has faded to `level`, or None."""
    constant, linear, quadratic = light.attenuation
    excess = max(*light.diffuse, *light.specular, *light.ambient) / level - constant
    if light.directional or excess <= 0 or not (linear or quadratic):
        return None
    # This form of the quadratic formula also works when the quadratic term is 0.
    return 2 * excess / (linear + math.sqrt(linear**2 + 4 * quadratic * excess))


def guides(light: Light, toward_viewer: Floats, viewer_up: Floats) -> list[Guide]:
    """Return the guide lines of a light that is given in world space.

    Each brightness in `LEVELS` gets a ring at the distance where the light has faded to it. For a
    light with no cone, the ring faces the viewer and stands for a sphere.
    """
    if light.directional:
        return []
    origin = np.divide(light.position[:3], light.position[3])
    to_world = look_along(origin, light.spot_direction, light.up)
    reaches = {level: distance for level in LEVELS if (distance := reach(light, level))}
    length = reaches.get(0.5) or next(iter(reaches.values()), _LENGTH)
    lines = [*_cone(light, length), *_flaps(light, length), *_grid(light)]
    lines = [each._replace(points=move_points(to_world, each.points)) for each in lines]
    has_cone = light.spot_cutoff < 180
    facing = to_world if has_cone else look_along(origin, -toward_viewer, viewer_up)
    for level, distance in reaches.items():
        ring = _ring(distance, light.spot_cutoff if has_cone else 90)
        lines.append(Guide(move_points(facing, ring), 0.35 + 0.65 * level, f"{level:.0%}"))
    return lines


def _ring(distance: float, degrees: float) -> Floats:
    """Return a circle of points at one distance from the light and one angle from its axis.

    The points are in the light's own space, and the first is at the top.
    """
    radius, depth = (distance * f(math.radians(degrees)) for f in (math.sin, math.cos))
    across, up = radius * np.sin(_RING_ANGLES), radius * np.cos(_RING_ANGLES)
    return np.column_stack([across, up, np.full_like(_RING_ANGLES, -depth)])


def _cone(light: Light, length: float) -> Iterator[Guide]:
    """Yield a spot's rim, four lines to it, and the ring where the exponent halves the light."""
    if light.spot_cutoff == 180:
        return
    rim = _ring(length, light.spot_cutoff)
    yield Guide(rim)
    for point in rim[:-1:16]:
        yield Guide(np.array([(0, 0, 0), point]), 0.6)
    if light.spot_exponent > 0:
        half = math.degrees(math.acos(0.5 ** (1 / light.spot_exponent)))
        if half < light.spot_cutoff:
            # The ring is mirrored to put its label at the bottom, clear of the brightness labels.
            yield Guide(_ring(length, half) * (1, -1, 1), 0.5, "half")


def _flaps(light: Light, length: float) -> Iterator[Guide]:
    """Yield the edges of the pyramid of light that the barn doors leave open."""
    if not light.flaps:
        return
    left, right, bottom, top = np.tan(np.radians(np.clip(light.flaps, -89, 89)))
    corners = [(-left, -bottom), (right, -bottom), (right, top), (-left, top)]
    points = length * unit([(x, y, -1) for x, y in corners])
    yield Guide(points[[0, 1, 2, 3, 0]])
    for point in points:
        yield Guide(np.array([(0, 0, 0), point]), 0.6)


def _grid(light: Light) -> Iterator[Guide]:
    """Yield a small ring at each of the point lights that make up an area light."""
    if not light.area:
        return
    mark = _ring(0.1 * max(np.divide(light.area, light.grid)), 90)[::8]
    for cell in np.ndindex(*light.grid):
        x, y = (np.add(cell, 0.5) / light.grid - 0.5) * light.area
        yield Guide(np.add(mark, (x, y, 0)))
