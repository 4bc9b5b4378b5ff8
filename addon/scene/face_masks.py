"""Making a face map from a few painted masks, each of which shows the shade for one lamp angle."""

from __future__ import annotations

from collections.abc import Mapping
from itertools import pairwise

import numpy as np

from .errors import InputError
from .regions import Mask
from .transforms import Floats

MOST_MASKS = 16
# Larger masks are read at this size. The map is smooth, so it needs few texels.
LARGEST = 1024


def check_count(count: int) -> None:
    if not 1 <= count <= MOST_MASKS:
        raise InputError(f"{count} masks were chosen; the range is 1 to {MOST_MASKS}")


def lit_area(pixels: Floats) -> Mask:
    """Return where an RGB or RGBA mask is light. A clear texel counts as light."""
    stride = -(-max(pixels.shape[:2]) // LARGEST)
    texels = pixels[stride // 2 :: stride, stride // 2 :: stride]
    if not texels.size:
        texels = pixels[::stride, ::stride]
    alpha = texels[..., 3] if texels.shape[2] == 4 else 1
    return np.asarray((1 - texels[..., :3].mean(axis=2)) * alpha < 0.5)


def face_map(masks: Mapping[str, Mask]) -> Floats:
    """Return, for each texel, the share of 180° at which it falls into shade.

    `masks` holds the lit areas by name. They are put in order from the most lit to the least, at
    even steps between the front and the back: three masks stand for 45°, 90° and 135°. Between two
    masks, the edge of the shade moves steadily from one outline to the next.
    """
    check_count(len(masks))
    (first_name, first), *_ = masks.items()
    for name, mask in masks.items():
        if mask.shape != first.shape:
            raise InputError(f"{name}: its size differs from that of {first_name}")
    # A mask of one colour says only what is assumed anyway, at 0° and at 180°.
    painted = [each for each in masks.values() if each.any() and not each.all()]
    if not painted:
        raise InputError(f"{first_name}: a mask needs both white, for light, and black, for shade")
    painted.sort(key=np.count_nonzero, reverse=True)
    # What has fallen into shade stays there.
    lit = [np.ones_like(first), *np.logical_and.accumulate(painted), np.zeros_like(first)]
    steps = np.zeros(first.shape, np.float32)
    for index, (before, after) in enumerate(pairwise(lit)):
        if (between := before & ~after).any():
            steps[between] = index + _progress(before, after, between)
    return steps / (len(lit) - 1)


def _progress(before: Mask, after: Mask, between: Mask) -> Floats:
    """Return how far each texel of `between` lies from one edge of the shade toward the next."""
    behind = _distances(~before, between) if not before.all() else None
    ahead = _distances(after, between) if after.any() else None
    if behind is not None and ahead is not None:
        return behind / (behind + ahead)
    if behind is not None:
        return behind / (behind.max() + 0.5)
    assert ahead is not None
    return 1 - ahead / (ahead.max() + 0.5)


def _distances(area: Mask, wanted: Mask) -> Floats:
    """Return the distance from each wanted texel to the edge of an area that is not empty."""
    height, width = area.shape
    rows, far = np.arange(height, dtype=np.float32)[:, None], height + width
    above = np.maximum.accumulate(np.where(area, rows, -far))
    below = np.minimum.accumulate(np.where(area, rows, 2 * far)[::-1])[::-1]
    in_column = np.minimum(rows - above, below - rows).astype(np.float32) ** 2
    squared = in_column.copy()
    for shift in range(1, width):
        if shift % 16 == 1 and shift**2 >= squared[wanted].max():
            break
        shifted = in_column + shift**2
        np.minimum(squared[:, shift:], shifted[:, :-shift], out=squared[:, shift:])
        np.minimum(squared[:, :-shift], shifted[:, shift:], out=squared[:, :-shift])
    return np.asarray(np.sqrt(squared[wanted]) - 0.5)
