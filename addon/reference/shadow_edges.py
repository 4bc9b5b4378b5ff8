"""Telling a shadow whose edge is a little out of place from one that is wrong.

EEVEE draws its own shadow maps, so its edges are not where rays put them. A pixel that differs is
explained only if, for some lamps, the reference has the other side of that lamp's shadow close by,
and the pixel has the colour that the reference gives it with just those shadows swapped.
EEVEE has no use for `shadow_bias`, so the edges that the reference has without it count too. So do
contacts: in a crease, a texel of EEVEE's map holds the face that rises beside the point.
"""

from __future__ import annotations

from collections.abc import Collection
from copy import copy

import numpy as np

from ..scene import Material
from ..scene.picture import nearest_twin, to_display
from ..scene.transforms import Floats
from .points import Points
from .renderer import Renderer
from .shading import Shader
from .shadows import Reach, Shadows
from .vectors import Array

# How many places around a pixel are looked at, and for how many pixels at most. The second look is
# for slivers of shadow that are thinner than a pixel.
_LOOKS = ((48, 1 << 18), (3000, 64))
# Contacts explain a few specks, and never more than this many.
_CONTACTS = 64
_AT_ONCE = 1 << 19
# Colours are 32-bit floats, so each channel has room for the bits of this many lamps.
_PER_CHANNEL = 16
# Where many edges meet, only so many sets of their lamps are tried.
_MOST_SETS = 64
# A shadow has not moved but gone if more than this share of it is, beyond a few pixels.
_GONE, _FEW = 0.5, 16


def moved(
    renderer: Renderer, render: Floats, live: Collection[int], reach: float, tolerance: float
) -> Array:
    """The pixels that differ by more than `tolerance` levels, and that moving the edges of the
    `live` sources' shadows by `reach` pixels explains."""
    seen = _levels(renderer, render)
    picture = renderer.picture()
    differs = picture.known & (np.abs(seen - _levels(renderer, picture.color)).max(2) > tolerance)
    rows, columns = np.nonzero(differs)
    if 0 < len(rows) <= _LOOKS[0][1]:
        # One that shows a coinciding face is no shadow's doing, and must not use up a look.
        own = _twin_error(renderer, columns + 0.5 + 1j * (rows + 0.5), seen[rows, columns])
        rows, columns = rows[own > tolerance], columns[own > tolerance]
    centres, states = columns + 0.5 + 1j * (rows + 0.5), _states(renderer, renderer.shader.shadows)
    unbiased = _states(renderer, renderer.shader.shadows.unbiased())
    here = _bits(states.at(centres.real, centres.imag).color)
    swapped, near = np.zeros_like(here), np.zeros_like(here)
    looks = [
        (x, _disc(places) * reach, most) for places, most in _LOOKS for x in (states, unbiased)
    ]
    contacts = _AtContacts(renderer.shader.shadows, _disc(24) * reach / renderer.size[1])
    for each, offsets, most in (*looks, (_states(renderer, contacts), np.zeros(1), _CONTACTS)):
        left = np.flatnonzero(swapped == 0)
        if 0 < len(left) <= most:
            near[left] |= _others(each, centres[left], here[left], offsets)
            near &= sum(1 << index for index in live)
            shown = seen[rows[left], columns[left]]
            swapped[left] = _explain(renderer, centres[left], near[left], shown, tolerance)

    # All of a thin shadow is near its edge.
    for bit in (1 << index for index in live):
        lost = np.count_nonzero(swapped & here & bit)
        if lost > _FEW and lost > _GONE * _shown(renderer, states, picture.color, bit, tolerance):
            swapped[swapped & bit > 0] = 0
    explained = np.zeros_like(differs)
    explained[rows, columns] = swapped > 0
    return explained


def _disc(count: int) -> Array:
    """Points spread evenly over the unit disc, as complex numbers, like a sunflower's seeds."""
    steps = np.arange(1, count + 1)
    points: Array = np.sqrt(steps / count) * np.exp(1j * np.pi * (3 - 5**0.5) * steps)
    return points


def _others(states: Renderer, centres: Array, here: Array, offsets: Array) -> Array:
    """The sources for which some surface around each centre is on the other side of the shadow."""
    others = []
    for part in np.array_split(np.arange(len(here)), 1 + len(here) * len(offsets) // _AT_ONCE):
        around = (centres[part, None] + offsets).ravel()
        found = states.at(around.real, around.imag)
        differ = (_bits(found.color) ^ np.repeat(here[part], len(offsets))) * (found.material >= 0)
        others.append(np.bitwise_or.reduce(differ.reshape(len(part), -1), axis=1))
    return np.concatenate(others)


def _explain(
    renderer: Renderer, centres: Array, near: Array, seen: Floats, tolerance: float
) -> Array:
    """The fewest of the `near` sources whose shadows, swapped, give what is seen; 0 if none do."""
    swapped = np.zeros_like(near)
    for lamps in _subsets(near):
        chosen = np.flatnonzero((near & lamps == lamps) & (swapped == 0))
        if len(chosen):
            color = _swapping(renderer, lamps).at(centres.real[chosen], centres.imag[chosen]).color
            error = np.abs(_levels(renderer, color) - seen[chosen]).max(axis=1)
            swapped[chosen[error <= tolerance]] = lamps
            if 0 < len(left := chosen[error > tolerance]) <= _CONTACTS:
                error = _twin_error(_swapping(renderer, lamps), centres[left], seen[left])
                swapped[left[error <= tolerance]] = lamps
    return swapped


def _twin_error(renderer: Renderer, centres: Array, seen: Floats) -> Floats:
    """Where faces coincide, the engine may have drawn any of them: the likeliest one's error."""

    def probe(x: Array, y: Array, rival_within: float) -> Floats:
        return _levels(renderer, renderer.at(x, y, rival_within).color)

    return nearest_twin(np.column_stack([centres.real, centres.imag]), seen, probe)


def _shown(renderer: Renderer, states: Renderer, color: Floats, bit: int, tolerance: float) -> int:
    """How many pixels one source's shadow darkens."""
    change = _levels(renderer, _swapping(renderer, bit).picture().color) - _levels(renderer, color)
    shadowed = _bits(states.picture().color) & bit > 0
    return int(np.count_nonzero(shadowed & (np.abs(change).max(axis=2) > tolerance)))


def _subsets(masks: Array) -> list[int]:
    """Each set of sources that is part of one of these, the smallest first."""
    found = set()
    for mask in np.unique(masks).tolist():
        found |= {mask & 1 << index for index in range(mask.bit_length())}
        part = mask
        for _ in range(_MOST_SETS):
            found.add(part)
            part = (part - 1) & mask
    return sorted(found - {0}, key=lambda each: (each.bit_count(), each))


def _levels(renderer: Renderer, color: Floats) -> Floats:
    return 255 * (color if renderer.scene.color_space == "display" else to_display(color))


def _bits(color: Floats) -> Array:
    low, high = (np.rint(color[..., channel]).astype(np.int64) for channel in (0, 1))
    bits: Array = (low | high << _PER_CHANNEL) * (color[..., 2] < 0)
    return bits


def _with_shader(renderer: Renderer, shader: Shader) -> Renderer:
    other = copy(renderer)
    other.shader = shader
    return other


def _states(renderer: Renderer, shadows: Shadows) -> Renderer:
    return _with_shader(renderer, _States(renderer.shader, shadows))


def _swapping(renderer: Renderer, lamps: int) -> Renderer:
    shader = copy(renderer.shader)
    shader.shadows = _Swapped(shader.shadows, lamps)
    return _with_shader(renderer, shader)


class _Swapped(Shadows):
    """Light for shadow and shadow for light, for the sources whose bits are set."""

    def __init__(self, shadows: Shadows, lamps: int) -> None:
        self._shadows, self._lamps = shadows, lamps

    def lit(self, material: Material, points: Points) -> Reach:
        lit, linked = self._shadows.lit(material, points)
        return Reach({i: each ^ bool(self._lamps >> i & 1) for i, each in lit.items()}, linked)


class _AtContacts(Shadows):
    """Shadow also wherever something rises above a point's plane within these offsets."""

    def __init__(self, shadows: Shadows, offsets: Array) -> None:
        self._shadows, self._offsets = shadows, offsets

    def lit(self, material: Material, points: Points) -> Reach:
        lit, linked = self._shadows.lit(material, points)
        around = self._shadows.lit_around(points, self._offsets)
        return Reach({index: each & around[index] for index, each in lit.items()}, linked)


class _States(Shader):
    """In place of a colour: a bit for each source that a point is shadowed from, then -1."""

    def __init__(self, shader: Shader, shadows: Shadows) -> None:
        self._shader, self.shadows = shader, shadows

    def __call__(self, material: Material, points: Points, back: bool) -> tuple[Array, Array]:
        bits = np.zeros((3, len(points.triangle)), np.float32)
        bits[2] = -1
        for index, lit in self.shadows.lit(material, points).lit.items():
            bits[index // _PER_CHANNEL] += ~lit * (1 << index % _PER_CHANNEL)
        hides = 1.0 if material.opaque else self._shader(material, points, back)[1] > 0
        return bits, np.broadcast_to(np.float32(hides), points.triangle.shape)
