"""The colours that each pixel of a right picture may have.

Another renderer may sample a pixel anywhere, or average many samples. So each pixel gets a range:
from the least to the greatest value that any right way of drawing the scene has inside it. Where
the scene is smooth the range is narrow, and on an edge it holds every blend of the two sides.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..reference import Renderer
from ..scene.picture import nearest_twin
from ..scene.regions import Mask
from ..scene.transforms import Floats, Ints
from .drawing import on_screen

# Truncating 203.99999 gives 203, which is a hair more than one level from 204.00001.
_ROUNDING = 0.02
# The places that a close look samples: 9 by 9 in the pixel, and a border of 2 around those.
_ACROSS = np.array([-0.3, -0.1, *np.linspace(0, 1, 9), 1.1, 1.3])
_CLOSE = np.stack(np.meshgrid(_ACROSS, _ACROSS), axis=-1)
_FIRST_CLOSE_LOOK, _MOST_AT_ONCE, _MOST_LONE_PIXELS = 24, 2048, 64
# A thin line is lost if, along 9 pixels, it stands out from its surroundings by this many levels in
# all, and the picture keeps less than this share of that.
_LINE_LEVELS, _LINE_KEPT = 150, 0.25


class Judgement(NamedTuple):
    """`error` is each pixel's distance from its range, in levels, in its worst channel."""

    error: Floats
    wrong: Mask
    # True if the wrong pixels are those of a thin line that the picture lacks.
    lacks_a_line: bool = False


class Standard:
    """Judges pictures by the ranges that these renderers give. The first is the reference."""

    def __init__(self, renderers: Sequence[Renderer]) -> None:
        self._renderers, self._space = renderers, renderers[0].scene.color_space
        pictures = [each.picture() for each in renderers]
        self.reference = pictures[0]
        self.centres = [on_screen(each, self._space) for each in pictures]
        self.judged: Mask = np.logical_and.reduce([each.known for each in pictures])
        # Blender's own materials may blend into the pixels beside them.
        self.judged &= _filtered(self.judged, np.minimum, 1)
        low, high = np.minimum.reduce(self.centres), np.maximum.reduce(self.centres)
        for renderer in renderers:
            corners = on_screen(renderer.picture(at=(0, 0)), self._space)
            corners = np.pad(corners, ((0, 1), (0, 1), (0, 0)), "edge")
            for each in (corners[:-1, :-1], corners[:-1, 1:], corners[1:, :-1], corners[1:, 1:]):
                low, high = np.minimum(low, each), np.maximum(high, each)
        # A tent or Gaussian filter also takes a little from the neighbouring pixels.
        self._low, self._high = np.minimum(low, _blurred(low)), np.maximum(high, _blurred(high))

    def judge(self, picture: Floats, tolerance: float, doubt: Floats | float = 0) -> Judgement:
        """Judge (height, width, 3) levels. `doubt` widens the tolerance for each of the values."""
        doubt = np.broadcast_to(np.float32(doubt), picture.shape)
        error = _outside(picture, self._low, self._high, doubt) * self.judged
        limit = tolerance + _ROUNDING

        def look_closely(pixels: Ints) -> None:
            at = rows, columns = np.unravel_index(pixels, error.shape)
            closely = self._errors_up_close(rows, columns, picture[at], doubt[at])
            error[at] = np.minimum(error[at], closely)

        # A few samples can miss a sliver, so the pixels that seem wrong get a close look. The worst
        # come first, since one that is wrong indeed settles the matter.
        suspects, count = np.flatnonzero(error > limit), _FIRST_CLOSE_LOOK
        suspects = suspects[np.argsort(-error.flat[suspects])]
        while len(suspects):
            look_closely(suspects[:count])
            if error.flat[suspects[:count]].max() > limit:
                # Lone pixels are most likely slivers, and would clutter the error map.
                lone = (error > limit) & (_filtered((error > limit).view(np.int8), np.add, 1) <= 3)
                if lone.any():
                    look_closely(np.flatnonzero(lone)[:_MOST_LONE_PIXELS])
                return Judgement(error, error > limit)
            suspects, count = suspects[count:], min(8 * count, _MOST_AT_ONCE)
        lost = self._lost_lines(picture, tolerance)
        error[lost] = np.abs(picture - self.centres[0])[lost].max(axis=1)
        return Judgement(error, lost, bool(lost.any()))

    def _errors_up_close(self, rows: Ints, columns: Ints, seen: Floats, doubt: Floats) -> Floats:
        """Return these pixels' errors from ranges that are made of many more samples."""
        corners = np.column_stack([columns, rows])
        x, y = (corners[:, None, None] + _CLOSE).reshape(-1, 2).T
        low, high = self._low[rows, columns], self._high[rows, columns]
        for renderer in self._renderers:
            around = on_screen(renderer.at(x, y), self._space).reshape(-1, *_CLOSE.shape[:2], 3)
            found = around[:, 2:-2, 2:-2]
            # As in the first look, a wide filter may take a quarter from beyond the pixel.
            least = 0.75 * found.min(axis=(1, 2)) + 0.25 * around.min(axis=(1, 2))
            most = 0.75 * found.max(axis=(1, 2)) + 0.25 * around.max(axis=(1, 2))
            # The extreme may lie between two samples, as it does on the very rim of a sphere.
            step = np.maximum(*(np.abs(np.diff(found, axis=i)).max(axis=(1, 2, 3)) for i in (1, 2)))
            margin = np.minimum(step, (most - least).max(axis=1) / 4)[:, None]
            low, high = np.minimum(low, least - margin), np.maximum(high, most + margin)

        def probe(x: Floats, y: Floats, rival_within: float) -> Floats:
            return on_screen(self._renderers[0].at(x, y, rival_within), self._space)

        on_a_twin = nearest_twin(corners + 0.5, seen, probe)
        return np.minimum(_outside(seen, low, high, doubt), on_a_twin)

    def _lost_lines(self, picture: Floats, tolerance: float) -> Mask:
        """Mark the thin lines that every right picture shows, and this one does not.

        The range of a pixel on a thin wire holds the colour behind the wire too, so the ranges
        alone would let the wire vanish.
        """
        needed = _LINE_LEVELS + 9 * tolerance
        suspects = self._on_a_line & (self._lines_when_sharp > needed)
        if suspects.any():
            kept = _filtered(_thinness(picture), np.add, 6)
            suspects &= kept < _LINE_KEPT * self._lines_when_sharp
        if suspects.any():
            smooth = self._lines_when_antialiased
            suspects &= (smooth > needed / 2) & (kept < _LINE_KEPT * smooth)
        return suspects

    @cached_property
    def _on_a_line(self) -> Mask:
        return (_thinness(self.centres[0]) > _LINE_LEVELS / 9) & self.judged

    @cached_property
    def _lines_when_sharp(self) -> Floats:
        sums = [_filtered(_thinness(each) * self.judged, np.add, 4) for each in self.centres]
        return np.minimum.reduce(sums)

    @cached_property
    def _lines_when_antialiased(self) -> Floats:
        """A fine pattern has thin lines at the pixels' centres, and none once it is averaged."""
        places = [((index + 0.5) / 16, (0.5 + index * 0.618) % 1) for index in range(16)]
        total = sum(on_screen(self._renderers[0].picture(at), self._space) for at in places)
        return _filtered(_thinness(_blurred(np.asarray(total) / len(places))), np.add, 4)


def _outside(values: Floats, low: Floats, high: Floats, doubt: Floats) -> Floats:
    """Return how far each colour lies outside its range, in its worst channel."""
    return _worst_channel(np.maximum(low - values, values - high) - doubt).clip(0)


def _worst_channel(values: Floats) -> Floats:
    # Many times faster than `max` over so short an axis.
    return np.maximum(np.maximum(values[..., 0], values[..., 1]), values[..., 2])


def _thinness(picture: Floats) -> Floats:
    """Return by how much each pixel stands out as part of something under five pixels wide."""
    closed = _filtered(_filtered(picture, np.maximum, 2), np.minimum, 2)
    opened = _filtered(_filtered(picture, np.minimum, 2), np.maximum, 2)
    return _worst_channel(closed - opened)


def _blurred(picture: Floats) -> Floats:
    """Blend each pixel with its neighbours, by the weights 1, 2, 1 across and down."""
    padded = np.pad(picture, ((1, 1), (1, 1), (0, 0)), "edge")
    across = padded[:, :-2] + 2 * padded[:, 1:-1] + padded[:, 2:]
    return (across[:-2] + 2 * across[1:-1] + across[2:]) / 16


def _filtered(values: np.ndarray, combine: Callable[..., np.ndarray], reach: int) -> np.ndarray:
    """Combine the values in the square that extends `reach` pixels around each pixel."""
    for axis in (0, 1):
        source, values = np.moveaxis(values, axis, 0), values.copy()
        result = np.moveaxis(values, axis, 0)
        for shift in range(1, reach + 1):
            combine(result[shift:], source[:-shift], out=result[shift:])
            combine(result[:-shift], source[shift:], out=result[:-shift])
    return values
