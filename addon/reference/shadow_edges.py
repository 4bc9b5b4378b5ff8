"""Telling a shadow whose edge is a little out of place from one that is wrong.

EEVEE draws its own shadow maps, so its edges are not where rays put them. A pixel that differs is
explained only if, for some lamps, the reference has the other side of that lamp's shadow close by,
and the pixel has the colour that the reference gives it with just those shadows swapped.
EEVEE has no use for `shadow_bias`, so the edges that the reference has without it count too. So do
contacts: in a crease, a texel of EEVEE's map holds the face that rises beside the point.

A shadow may move, but it may not vanish, so each connected shadow is also judged as a whole.
"""

from __future__ import annotations

import math
from collections.abc import Collection
from copy import copy

import numpy as np

from ..scene import Material, regions
from ..scene.picture import nearest_twin, to_display
from ..scene.transforms import Floats
from .points import Points
from .renderer import Renderer
from .shading import Shader
from .shadows import Reach, Shadows
from .vectors import Array

# The searches around a pixel: how many places each samples, and for how many pixels at most it is
# run. The second finds slivers of shadow that are thinner than a pixel.
_SEARCHES = ((48, 1 << 18), (3000, 64))
# The most pixels that contacts may explain.
_MOST_CONTACTS = 64
_SAMPLES_AT_ONCE = 1 << 19
# Colours are 32-bit floats, so each channel has room for the bits of this many lamps.
_PER_CHANNEL = 16
# Where many edges meet, only this many sets of their lamps are tried.
_MOST_SETS = 64
# A connected shadow has gone, and not moved, if it has lost more than this share of its pixels.
_GONE = 0.5
# A speck of shadow of this many pixels may go, as long as one lamp's lost specks cover no more than
# the second number.
_FEW, _MOST_SPECKS = 8, 64


def moved(
    renderer: Renderer, render: Floats, live: Collection[int], reach: float, tolerance: float
) -> Array:
    """Mark the pixels of a render that differ only because a shadow's edge has moved.

    `live` holds the indices of the light sources whose edges may move, by up to `reach` pixels. A
    pixel differs if it is more than `tolerance` levels from the reference.
    """
    seen, picture = _levels(renderer, render), renderer.picture()
    expected = _levels(renderer, picture.color)
    judged = picture.known & ~picture.loose_rays(exact_engine=False)
    differs = judged & (np.abs(seen - expected).max(axis=2) > tolerance)
    rows, columns = np.nonzero(differs)
    if 0 < len(rows) <= _SEARCHES[0][1]:
        # A pixel that shows a coinciding face must not count against the searches' limits.
        error = _twin_error(renderer, columns + 0.5 + 1j * (rows + 0.5), seen[rows, columns])
        rows, columns = rows[error > tolerance], columns[error > tolerance]
    # Places are complex numbers, x + iy. A set of sources is an integer, with a bit for each.
    centres, shadows = columns + 0.5 + 1j * (rows + 0.5), renderer.shader.shadows
    biased, unbiased = _drawing_bits(renderer, shadows), _drawing_bits(renderer, shadows.unbiased())
    contacts = _drawing_bits(renderer, _AtContacts(shadows, _disc(24) * reach / renderer.size[1]))
    searches = [
        (each, _disc(places) * reach, most)
        for places, most in _SEARCHES
        for each in (biased, unbiased)
    ]
    at_centres = _bits(biased.at(centres.real, centres.imag).color)
    swapped, near = np.zeros_like(at_centres), np.zeros_like(at_centres)
    for each, offsets, most in (*searches, (contacts, np.zeros(1), _MOST_CONTACTS)):
        left = np.flatnonzero(swapped == 0)
        if 0 < len(left) <= most:
            near[left] |= _edges_near(each, centres[left], at_centres[left], offsets)
            near &= sum(1 << index for index in live)
            colors = seen[rows[left], columns[left]]
            swapped[left] = _explain(renderer, centres[left], near[left], colors, tolerance)

    swaps = np.zeros(differs.shape, swapped.dtype)
    swaps[rows, columns] = swapped
    explained: Array = swaps > 0
    if suspects := [1 << i for i in live if np.count_nonzero(swapped >> i & 1) > _FEW]:
        shadowed, without_bias = _bits(biased.picture().color), _bits(unbiased.picture().color)
        for bit in suspects:
            other_side = _levels(renderer, _swapping(renderer, bit).picture().color)
            shows = np.abs(other_side - expected).max(axis=2) > tolerance
            # Where the bias decides, either side is right, so neither can be lost.
            shows &= (shadowed ^ without_bias) & bit == 0
            explained &= ~_vanished(shadowed & bit > 0, swaps & bit > 0, shows, reach)
    return explained


def _vanished(shadowed: Array, swapped: Array, shows: Array, reach: float) -> Array:
    """Return the pixels where one lamp's shadow, or a streak of its light, is gone and not moved.

    All of a thin shadow is near its own edge, so nearness alone would excuse losing it. `shadowed`
    is the reference's shadow, `swapped` marks where the engine has the other side, and `shows`
    marks where the side makes a visible difference.
    """
    vanished, specks = np.zeros_like(swapped), np.zeros_like(swapped)
    for side in (shadowed, ~shadowed):
        lost = side & swapped & shows
        patches = regions.labelled(side & shows)
        lost_of_patch = regions.count_in_region(patches, lost)
        in_lost_patch = lost & (lost_of_patch > _GONE * regions.count_in_region(patches, shows))
        # A thin branch of a large shadow is lost if the engine drew none of the shadow near it.
        in_lost_branch = lost & ~regions.grown(side ^ swapped, math.ceil(reach) + 1)
        vanished |= in_lost_patch & (lost_of_patch > _FEW)
        vanished |= regions.in_groups_over(in_lost_branch, _FEW)
        specks |= in_lost_patch | in_lost_branch
    return specks if np.count_nonzero(specks) > _MOST_SPECKS else vanished


def _disc(count: int) -> Array:
    """Points spread evenly over the unit disc, as complex numbers, like a sunflower's seeds."""
    steps = np.arange(1, count + 1)
    points: Array = np.sqrt(steps / count) * np.exp(1j * np.pi * (3 - 5**0.5) * steps)
    return points


def _edges_near(states: Renderer, centres: Array, here: Array, offsets: Array) -> Array:
    """Return, for each centre, the sources whose shadow has an edge within the offsets.

    `states` is from `_drawing_bits`, and `here` holds the sources that shadow each centre.
    """
    others = []
    parts = 1 + len(here) * len(offsets) // _SAMPLES_AT_ONCE
    for part in np.array_split(np.arange(len(here)), parts):
        around = (centres[part, None] + offsets).ravel()
        found = states.at(around.real, around.imag)
        differ = (_bits(found.color) ^ np.repeat(here[part], len(offsets))) * (found.material >= 0)
        others.append(np.bitwise_or.reduce(differ.reshape(len(part), -1), axis=1))
    return np.concatenate(others)


def _explain(
    renderer: Renderer, centres: Array, near: Array, seen: Floats, tolerance: float
) -> Array:
    """Return the fewest `near` sources whose shadows, swapped, give the colour seen; or 0."""
    swapped = np.zeros_like(near)
    for lamps in _subsets(near):
        chosen = np.flatnonzero((near & lamps == lamps) & (swapped == 0))
        if len(chosen):
            color = _swapping(renderer, lamps).at(centres.real[chosen], centres.imag[chosen]).color
            error = np.abs(_levels(renderer, color) - seen[chosen]).max(axis=1)
            swapped[chosen[error <= tolerance]] = lamps
            if 0 < len(left := chosen[error > tolerance]) <= _MOST_CONTACTS:
                error = _twin_error(_swapping(renderer, lamps), centres[left], seen[left])
                swapped[left[error <= tolerance]] = lamps
    return swapped


def _twin_error(renderer: Renderer, centres: Array, seen: Floats) -> Floats:
    """Return each pixel's error against the closest in colour of the faces that coincide there."""

    def probe(x: Array, y: Array, rival_within: float) -> Floats:
        return _levels(renderer, renderer.at(x, y, rival_within).color)

    return nearest_twin(np.column_stack([centres.real, centres.imag]), seen, probe)


def _subsets(masks: Array) -> list[int]:
    """List the subsets of these sets of sources, the smallest first."""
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


def _drawing_bits(renderer: Renderer, shadows: Shadows) -> Renderer:
    """Return a renderer that draws which sources shadow each point; `_bits` reads its colours."""
    return _with_shader(renderer, _ShadowBits(renderer.shader, shadows))


def _swapping(renderer: Renderer, lamps: int) -> Renderer:
    """Return a renderer in which these sources light their shadows, and nothing else."""
    shader = copy(renderer.shader)
    shader.shadows = _Swapped(shader.shadows, lamps)
    return _with_shader(renderer, shader)


class _Swapped(Shadows):
    """Shadows with light and shadow exchanged, for the sources whose bits are set."""

    def __init__(self, shadows: Shadows, lamps: int) -> None:
        self._shadows, self._lamps = shadows, lamps

    def lit(self, material: Material, points: Points) -> Reach:
        lit, linked = self._shadows.lit(material, points)
        return Reach({i: each ^ bool(self._lamps >> i & 1) for i, each in lit.items()}, linked)


class _AtContacts(Shadows):
    """Shadows that also cover each point beside which a face rises, within these offsets."""

    def __init__(self, shadows: Shadows, offsets: Array) -> None:
        self._shadows, self._offsets = shadows, offsets

    def lit(self, material: Material, points: Points) -> Reach:
        lit, linked = self._shadows.lit(material, points)
        around = self._shadows.lit_around(points, self._offsets)
        return Reach({index: each & around[index] for index, each in lit.items()}, linked)


class _ShadowBits(Shader):
    """A shader whose red and green hold a bit for each source that shadows the point.

    Its blue is -1, which tells a surface from the background.
    """

    gives_colors = False

    def __init__(self, shader: Shader, shadows: Shadows) -> None:
        self._shader, self.shadows = shader, shadows

    def __call__(self, material: Material, points: Points, back: bool) -> tuple[Array, Array]:
        bits = np.zeros((3, len(points.triangle)), np.float32)
        bits[2] = -1
        for index, lit in self.shadows.lit(material, points).lit.items():
            bits[index // _PER_CHANNEL] += ~lit * (1 << index % _PER_CHANNEL)
        hides = 1.0 if material.opaque else self._shader(material, points, back)[1] > 0
        return bits, np.broadcast_to(np.float32(hides), points.triangle.shape)
