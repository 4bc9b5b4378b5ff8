"""A scene's lights as the lighting equation uses them: points or directions in world space."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..scene import Light, Scene
from ..scene.parameters import LARGEST
from ..scene.transforms import Floats, look_along, unit
from .vectors import TINY, Array, column, dot, length, power, smoothstep


@dataclass(frozen=True)
class Source:
    """A light, or one point of an area light."""

    light: Light
    position: Floats  # for a directional light, the unit vector toward it
    axes: Floats  # rows: right, up, and the opposite of the way it points

    def reach(self, points: Array, clamp_attenuation: bool) -> tuple[Array, Array | float]:
        """Return the unit vectors toward the light, and the share of its light at each point.

        The share includes attenuation, the spot's cone and the barn doors, but not shadows.
        """
        light = self.light
        to_light = column(self.position, points.dtype)
        share: Array | float = 1 / light.points
        if not light.directional:
            to_light = to_light - points
            distance = length(to_light)
            to_light *= 1 / np.maximum(distance, TINY)
            constant, linear, quadratic = light.attenuation
            divisor = constant + distance * (linear + distance * quadratic)
            share = share / np.maximum(divisor, 1 if clamp_attenuation else 1e-12)
        if light.spot_cutoff == 180 and not light.flaps:
            return to_light, share
        right, up, back = (column(axis, points.dtype) for axis in self.axes)
        if light.spot_cutoff != 180:
            share = share * self._spot(dot(to_light, back))
        if light.flaps:
            for angle, side in zip(np.radians(light.flaps), (-right, right, -up, up), strict=True):
                share = share * (dot(to_light, np.sin(angle) * back + np.cos(angle) * side) >= 0)
        return to_light, share

    def _spot(self, cosine: Array) -> Array:
        """Return the spot's factor, given the cosine of the angle to its axis."""
        edge = float(np.cos(np.radians(self.light.spot_cutoff)))
        fade = (1 - edge) * self.light.spot_softness
        cone = smoothstep((cosine - edge) / fade) if fade > 0 else cosine >= edge
        return cone * power(cosine, self.light.spot_exponent)


def sources(scene: Scene) -> list[Source]:
    """List the scene's sources. An area light gives one at the centre of each cell of its grid."""
    found = []
    for light in scene.lights:
        space = scene.require_camera().to_world if light.space == "eye" else np.eye(4)
        axes = (space @ look_along((0, 0, 0), light.spot_direction, light.up))[:3, :3].T
        *xyz, w = space @ light.position
        # A w near 0 would put the light beyond the reach of 32-bit floats.
        w = np.copysign(max(abs(w), np.abs(xyz).max() / (10 * LARGEST)), w)
        position = unit(xyz) if light.directional else np.divide(xyz, w)
        width, height = light.area or (0, 0)
        across, upward = light.grid if light.area else (1, 1)
        for row, cell in np.ndindex(upward, across):
            x, y = ((cell + 0.5) / across - 0.5) * width, ((row + 0.5) / upward - 0.5) * height
            found.append(Source(light, position + x * axes[0] + y * axes[1], axes))
    return found
