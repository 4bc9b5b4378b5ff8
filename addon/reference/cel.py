"""Cel shading: the toon model with its shade added once, however many lamps there are.

colour = Kd mix(shadow_tint, 1, first band + light)

Each lamp adds to `light` what its band is brighter than the first band. The white part of that sum
stops at the brightest band, so white lamps never push a surface past its painted colour. The
coloured part is added on top, so an accent lamp shows on the lit side too.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import reduce
from typing import Any, NamedTuple

import numpy as np

from ..scene import Camera, Light, Material, Texture, cel
from . import textures, varying
from .models import toon
from .points import Points
from .terms import Inputs, Terms
from .vectors import Array, column, dot, luminance, mix, normalize, step

# A lamp straight above the head has no direction of its own. This makes it count as in front.
_LEAN_FORWARD = 1e-4
# Cross-hatching adds its second set of lines once the first covers this much.
_FIRST_LINES = 0.35


class Arrival(NamedTuple):
    """One lamp at some points. `share` leaves out the shadow, which `visible` holds."""

    light: Light
    to_light: Array
    share: Array | float
    visible: Array | float


def is_used(m: Inputs) -> bool:
    """Whether these inputs are lit by `terms`. `per_point` may have replaced their switches."""
    return bool(cel.features(m.model, m, m.face_map is not None))


def terms(
    m: Inputs, lamps: Sequence[Arrival], ambient: Array, normal: Array, to_eye: Array
) -> Terms:
    """Return the terms of the colour. `ambient` is the ambient light that arrives."""
    colors = [color for _, color in m.steps()]
    darkest, black = colors[0], np.zeros_like(normal)
    white = accent = highlight = rim_light = black
    for light, to_light, share, visible in lamps:
        arrives = share * visible
        color = column(light.diffuse, normal.dtype) * arrives
        lift = _band(m, _cosine(m, normal, to_light)) - darkest
        white = white + lift * color.min(axis=0)
        accent = accent + lift * (color - color.min(axis=0))
        gloss = toon.reflect(m, normal, to_light, to_eye)[1]
        highlight = highlight + gloss * arrives * column(light.specular, normal.dtype)
        if m.rim_from_lamps:
            rim_light = rim_light + color * _lamp_rim(m, normal, to_light, to_eye)

    full = reduce(np.maximum, colors) - darkest
    # The colours of several lamps may add up to white between them.
    grey = accent.min(axis=0)
    light_sum = np.minimum((white + grey) * m.light_gain, full * m.light_limit)
    light_sum = light_sum + (accent - grey) * m.light_gain
    diffuse, ambient = m.diffuse * mix(m.shadow_tint, 1, darkest + light_sum), m.ambient * ambient
    if (pattern := vars(m).get("hatch_pattern")) is not None:
        shade = 1 - np.clip(luminance(light_sum) / np.maximum(luminance(full), 1e-6), 0, 1)
        # The margin keeps rounding errors from leaving hairlines on the lit side.
        inked = pattern < shade * m.hatch_density * 1.002 - 0.001
        diffuse, ambient = mix(diffuse, m.hatch_color, inked), ambient * ~inked

    n_dot_v = np.abs(dot(normal, to_eye))
    rim = m.rim * (rim_light if m.rim_from_lamps else 1 - step(n_dot_v, m.rim_width, m.softness))
    inside = n_dot_v >= m.silhouette
    return Terms(*((black + x) * inside for x in (m.emission, ambient, diffuse, highlight + rim)))


def _lamp_rim(m: Inputs, normal: Array, to_light: Array, to_eye: Array) -> Array:
    """Return where one lamp lights the rim.

    It reaches further round the outline as the lamp goes behind. It narrows to nothing as the lamp
    comes to the front, so that a key light does not compete with a back light.
    """
    ahead = dot(to_eye, to_light)
    width = m.rim_width * np.minimum(1 - ahead, 1)
    near_edge = 1 - step(np.abs(dot(normal, to_eye)), width, m.softness)
    return near_edge * step(dot(normal, to_light), m.rim_width * ahead, m.softness)


def _band(m: Inputs, cosine: Array) -> Array:
    """Return the colour of the band that holds each N·L."""
    (_, color), *brighter = m.steps()
    for above, next_color in brighter:
        color = mix(color, next_color, step(cosine, above - m.painted_shift, m.softness))
    return color


def _cosine(m: Inputs, normal: Array, to_light: Array) -> Array:
    """Return N·L, or the number that a face map puts in its place.

    Only the lamp's angle about the head's upright axis counts, so a high lamp casts the same shapes
    as a level one. The result crosses the start of the second band at the map's angle.
    """
    if (limits := vars(m).get("face_limits")) is None:
        return dot(normal, to_light)
    aside, ahead = dot(to_light, m.face_side), dot(to_light, m.face_forward) + _LEAN_FORWARD
    to_spare = np.where(aside < 0, limits[1], limits[0]) * np.pi - np.arctan2(np.abs(aside), ahead)
    start = m.steps()[1][0] if len(m.bands) > 1 else 0
    cosine: Array = start + np.sin(np.clip(to_spare, -np.pi / 2, np.pi / 2))
    return cosine


def per_point(material: Material, side: Material, points: Points, camera: Camera) -> dict[str, Any]:
    """Return what `terms` reads beyond the parameters of `side`, the front or the back material.

    Both sides share the front's switches. Only the front has a face map.
    """
    face_map = material.face_map if side is material else None
    used = cel.features(side.model, material, face_map is not None)
    values: dict[str, Any] = {**cel.switches_of(used), "face_map": face_map}
    if pattern := cel.pattern_of(used):
        place = points.uv if cel.ON_UVS in used else _on_screen(camera, points.position)
        prefix = "" if side is material else "back_"
        scale, angle = (
            points.given.get(prefix + key, getattr(side, key))
            for key in ("hatch_scale", "hatch_angle")
        )
        values["hatch_pattern"] = _pattern(pattern, textures.rotated(place * scale, -angle))
    if face_map and used:
        both = (varying.sample(material, x, points) for x in (face_map, _mirrored(face_map)))
        values["face_limits"] = [textures.channel_of(face_map, each) for each in both]
        for key in cel.FACE_PARAMETERS:
            per_part = np.einsum("ijp,j->ip", points.triangles.to_world, getattr(material, key))
            values[key] = normalize(per_part)[:, points.triangles.part[points.triangle]]
    return values


def _mirrored(texture: Texture) -> Texture:
    """Return the texture that has at u what this one has at 1 - u."""
    across, up = texture.scale
    offset = texture.offset + textures.rotated(np.array([across, 0]), texture.rotation)
    return replace(texture, scale=(-across, up), offset=tuple(offset))


def _on_screen(camera: Camera, position: Array) -> Array:
    """Return where points fall on the picture, in picture heights from its centre."""
    x, y, z = camera.to_world[:3, :3].T @ (position - column(camera.to_world[:3, 3]))
    height = camera.ortho_height or -z * 2 * np.tan(np.radians(camera.fov_y) / 2)
    place: Array = np.stack([x, y]) / height - column(camera.shift)
    return place


def _pattern(name: str, place: Array) -> Array:
    """Return, from 0 to 1, how much of the paper must be inked before each place is.

    `place` is in cells of the pattern. Lines run along its first axis.
    """
    across, up = np.abs(2 * (place % 1) - 1)
    if name == "lines":
        return np.asarray(up)
    if name == "cross":
        return np.where(up < _FIRST_LINES, up, mix(_FIRST_LINES, 1, across))
    # A dot's area, until the dots touch. From there it rises evenly to 1 at the cell's corners.
    squared = across**2 + up**2
    return np.asarray(np.minimum(np.pi / 4 * squared, mix(np.pi / 4, 1, squared - 1)))
