"""A verdict drawn as a picture. Cold colours are within the tolerance, and hot ones are not."""

from __future__ import annotations

import numpy as np

from ..scene.regions import Mask, grown
from ..scene.transforms import Floats
from .verdict import TOLERANCE, Verdict

Color = tuple[int, int, int]

# Errors in levels and their colours. The colour leaps at the tolerance, so a failure stands out.
WITHIN: dict[float, Color] = {0: (12, 14, 22), 0.1: (24, 52, 110), TOLERANCE: (56, 140, 220)}
BEYOND: dict[float, Color] = {
    TOLERANCE: (255, 232, 90),
    4: (255, 170, 40),
    16: (250, 96, 30),
    64: (225, 20, 50),
}
JUMP: Color = (60, 255, 170)
SHADOW_EDGE: Color = (190, 120, 255)
STRIPE: Color = (128, 132, 144)
LEFT_OUT: Color = (70, 73, 82)
# The page shows a map about this many pixels wide, so in a larger map lone pixels are drawn larger.
SEEN_WIDTH = 512


def draw(verdict: Verdict) -> Floats:
    """Return the error map of a verdict, as RGB levels."""
    error = verdict.error
    height, width = error.shape
    picture = _on_scale(error, WITHIN)
    beyond = error > TOLERANCE
    picture[beyond] = _on_scale(error[beyond], BEYOND)
    picture[~verdict.judged & ~verdict.approximate] = LEFT_OUT

    reach = max(width, height) // (2 * SEEN_WIDTH)
    diagonal = np.add.outer(np.arange(height, dtype=np.int32), np.arange(width, dtype=np.int32))
    picture[~verdict.judged & (diagonal // (2 * reach + 1) % 6 == 0)] = STRIPE
    if verdict.at_shadow_edge is not None:
        picture[verdict.at_shadow_edge] = SHADOW_EDGE
    picture[grown(verdict.jumps, reach) & ~verdict.wrong] = JUMP
    picture[grown(verdict.wrong, reach) & (~beyond | verdict.excused)] = BEYOND[TOLERANCE]
    return picture


def draw_errors(error: Floats, wrong: Mask, judged: Mask) -> Floats:
    """Return a plainer map, for a graded picture: hot where it is wrong, and dark elsewhere."""
    picture = np.empty((*error.shape, 3), np.float32)
    picture[:], picture[~judged] = WITHIN[0], LEFT_OUT
    picture[grown(wrong, max(error.shape) // SEEN_WIDTH)] = BEYOND[TOLERANCE]
    picture[wrong] = _on_scale(error[wrong], BEYOND)
    return picture


def _on_scale(error: Floats, scale: dict[float, Color]) -> Floats:
    channels = zip(*scale.values(), strict=True)
    return np.stack([np.interp(error, [*scale], each).astype(np.float32) for each in channels], -1)
