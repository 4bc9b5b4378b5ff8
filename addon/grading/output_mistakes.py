"""The mistakes that are made after lighting, as the picture is written. Each can be undone."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ..scene.picture import to_display, to_linear
from ..scene.transforms import Floats

Change = Callable[[Floats], Floats]


def _unchanged(values: Floats) -> Floats:
    return values


@dataclass(frozen=True)
class OutputMistake:
    """Moved pixels or channels, or a curve over the values from 0 to 1, each with its inverse."""

    key: str = ""
    sentence: str = ""
    move: Change = _unchanged
    move_back: Change = _unchanged
    curve: Change = _unchanged
    inverse_curve: Change = _unchanged

    def make(self, right: Floats) -> Floats:
        """Return a right picture's levels with this mistake made."""
        return self.move(255 * self.curve(right / 255))

    def undo_curve(self, levels: Floats) -> tuple[Floats, Floats | float]:
        """Return the levels as they were before the curve, and how far each is in doubt.

        A curve that is flat somewhere gives many levels there the same byte.
        """
        if self.curve is _unchanged:
            return levels, 0
        low, middle, high = (
            255 * self.inverse_curve(((levels + step) / 255).clip(0, 1)) for step in (-1, 0, 1)
        )
        return middle, np.maximum(high - middle, middle - low)


def gamma(exponent: float) -> OutputMistake:
    """Return the mistake of raising each value to a power."""
    power = f"1/{1 / exponent:.2g}" if exponent < 1 else f"{exponent:.2g}"
    return OutputMistake(
        "gamma",
        f"The gamma is wrong: each value is raised to about the power {power}, "
        f"so the picture is too {'light' if exponent < 1 else 'dark'}.",
        curve=lambda values: values**exponent,
        inverse_curve=lambda values: values ** (1 / exponent),
    )


def _flipped(key: str, sentence: str, axes: tuple[int, ...]) -> OutputMistake:
    def flip(picture: Floats) -> Floats:
        return np.flip(picture, axes)

    return OutputMistake(key, sentence, flip, flip)


def _reordered(order: str) -> OutputMistake:
    channels = ["RGB".index(each) for each in order]
    return OutputMistake(
        "swapped_channels",
        f"The channels are swapped: they are written in the order {order}, and not RGB.",
        lambda picture: picture[..., channels],
        lambda picture: picture[..., np.argsort(channels)],
    )


NONE = OutputMistake()
ALL = (
    _flipped("flipped_rows", "The rows are flipped, so the picture is upside down.", (0,)),
    _flipped("flipped_columns", "The columns are flipped, so the picture is mirrored.", (1,)),
    _flipped("flipped_rows", "The rows and the columns are both flipped.", (0, 1)),
    *map(_reordered, ("BGR", "GRB", "RBG", "GBR", "BRG")),
    gamma(1 / 2.2),
    gamma(2.2),
    OutputMistake(
        "gamma",
        "The gamma is wrong: the sRGB curve is applied once too often, so it is too light.",
        curve=to_display,
        inverse_curve=to_linear,
    ),
    OutputMistake(
        "gamma",
        "The gamma is wrong: linear light is written with no sRGB curve, so it is too dark.",
        curve=to_linear,
        inverse_curve=to_display,
    ),
)
