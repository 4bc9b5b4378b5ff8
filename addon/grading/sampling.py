"""A few thousand pixels, on which every mistake can be tried quickly."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..compare.verdict import levels
from ..reference.points import Points
from ..reference.shadows import Reach, Shadows
from ..scene import Material, Picture
from ..scene.picture import to_linear
from ..scene.transforms import Floats
from .drawing import Mistake, Way, on_screen
from .mistakes import scaled_terms
from .output_mistakes import OutputMistake
from .standard import Standard

# How many pixels are picked: from the whole picture, from its surfaces, and from its highlights.
_ANYWHERE, _ON_SURFACES, _IN_HIGHLIGHTS = 500, 3000, 1500
# In a cost, no error counts for more than this many levels, so that a few outliers do not decide.
OUTLIER = 8
# What writing bytes adds to a level on average, by rounding or by truncating.
BYTE_OFFSETS = (0, -0.5)
_AROUND = np.array([(y, x) for y in (0, -1, 1) for x in (0, -1, 1)])


def as_good(cost: float, best: float, noise: float = 0.01) -> bool:
    """Whether a mean squared error, in levels², exceeds the best by no more than noise."""
    return cost <= 1.1 * best + noise


def in_color_space(screen: Floats, color_space: str) -> tuple[Floats, Floats]:
    """Return levels as the scene's colours, and how many levels a unit of each is worth."""
    color = screen / 255 if color_space == "display" else to_linear(screen / 255)
    return color, (levels(color + 0.01, color_space) - levels(color, color_space)) / 0.01


class Observed(NamedTuple):
    """A picture at the sampled pixels. Each array is (3, pixels), or broadcasts to that."""

    levels: Floats
    # How far a right value may be from each level, if it was sampled elsewhere in the pixel.
    doubt: Floats
    # How much each pixel counts in a fit: less where the picture changes quickly, as on an edge.
    weight: Floats

    def costs(self, predicted: Floats) -> Floats:
        """Return the weighted squared errors, as (offsets, ..., pixels), for (..., 3, pixels)."""
        error = (self.levels - predicted).clip(-OUTLIER, OUTLIER)
        return np.stack([((error - x) ** 2).mean(axis=-2) * self.weight for x in BYTE_OFFSETS])

    def cost(self, predicted: Floats) -> float:
        """Return the least mean squared error, in levels², of (ways, 3, pixels) predictions."""
        return float(self.costs(predicted).sum(axis=-1).min() / self.weight.sum())

    def misses(self, predicted: Floats, tolerance: float) -> int:
        """Count the pixels that none of (ways, 3, pixels) predictions explains."""
        beyond = np.abs(self.levels - predicted) > self.doubt + tolerance
        return int(beyond.any(axis=1).all(axis=0).sum())


class Sample:
    """The sampled pixels, and what each mistake would draw there, with faceted and true shapes."""

    def __init__(self, ways: Sequence[Way], standard: Standard) -> None:
        # Faceted shapes with exact shadows are worth trying only if there are no true shapes.
        self._ways = [ways[0], *([each for each in ways if each.true_shapes] or ways[1:])]
        self._shadows = [_Remembered(each.renderer.shader.shadows) for each in self._ways]
        self._predictions: dict[object, Floats] = {}
        self.scene, reference = ways[0].renderer.scene, standard.reference

        highlights_alone = scaled_terms({"emission": 0, "ambient": 0, "diffuse": 0})
        shiny = ways[0].making(highlights_alone).picture().color.max(axis=2)
        surface = standard.judged & (reference.material >= 0)
        # Seeded, so that a picture gets the same grade every time.
        rng, picked = np.random.default_rng(0), []
        for mask, count in (
            (standard.judged, _ANYWHERE),
            (surface, _ON_SURFACES),
            (surface & (shiny > shiny[surface].min() + 0.02), _IN_HIGHLIGHTS),
        ):
            picked.append(rng.permutation(np.flatnonzero(mask))[:count])
        where = np.unique(np.concatenate(picked))
        self._rows, self._columns = np.unravel_index(where, surface.shape)
        # The name of the material at each pixel; "" for the background.
        self.materials = np.array([*reference.materials, ""])[reference.material.flat[where]]

    def draw(self, mistake: Mistake) -> list[Picture]:
        """Draw the sampled pixels with a mistake, in each way."""
        return [
            way.making(mistake, shadows).at(self._columns + 0.5, self._rows + 0.5)
            for way, shadows in zip(self._ways, self._shadows, strict=True)
            if way.suits(mistake)
        ]

    def predict(self, mistake: Mistake) -> Floats:
        """Return the levels that a mistake gives, as (ways, 3, pixels). They are kept for reuse."""
        if (key := mistake.identity) not in self._predictions:
            drawn = [on_screen(each, self.scene.color_space).T for each in self.draw(mistake)]
            self._predictions[key] = np.ascontiguousarray(drawn)
        return self._predictions[key]

    def observe(self, picture: Floats, undone: OutputMistake) -> Observed:
        """Read the sampled pixels of a picture, with a mistake in its output undone."""
        height, width, _ = picture.shape
        rows = (self._rows + _AROUND[:, :1]).clip(0, height - 1)
        columns = (self._columns + _AROUND[:, 1:]).clip(0, width - 1)
        around = undone.move_back(picture)[rows, columns].transpose(0, 2, 1)
        levels, doubt = undone.undo_curve(np.ascontiguousarray(around[0]))
        spread = undone.undo_curve(around.max(axis=0))[0] - undone.undo_curve(around.min(axis=0))[0]
        steepness = (spread / 8 + doubt).max(axis=0)
        return Observed(levels, doubt + spread / 2, 1 / (1 + steepness**2))


class _Remembered(Shadows):
    """Shadows that remember their answers, since every mistake asks about the same points."""

    def __init__(self, shadows: Shadows) -> None:
        self._shadows = shadows
        self._answers: dict[bytes, Reach] = {}

    def lit(self, material: Material, points: Points) -> Reach:
        if (key := points.triangle.tobytes() + points.weights.tobytes()) not in self._answers:
            self._answers[key] = self._shadows.lit(material, points)
        return self._answers[key]
