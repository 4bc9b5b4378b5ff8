"""Finding the mistake that explains a wrong picture.

Every known mistake is tried on a sample of the pixels, and the likeliest are then drawn whole. A
mistake is named only if the picture would pass with that mistake as the standard, so a picture that
nothing explains gets no guess.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ..scene.transforms import Floats
from . import mistakes, output_mistakes
from .drawing import RIGHT, Mistake, Way
from .fitting import Fitter
from .output_mistakes import NONE, OutputMistake
from .sampling import Observed, Sample, as_good
from .standard import Standard

# A fitted number is rounded, so an explanation may be this many levels further off.
_EXTRA_TOLERANCE = 0.5
# A mistake is drawn whole only if it misses no more than this share of the sample.
_MOST_MISSES = 0.02
_MOST_DRAWN = 3
# The standards of recent mistakes are kept for the next pictures, up to this many pixels in all.
_KEPT_PIXELS = 1 << 22


class Explanation(NamedTuple):
    """The mistakes' keys, what they are in words, and the right picture with them made."""

    keys: tuple[str, ...]
    text: str
    picture: Floats


class Diagnosis:
    """Explains wrong pictures of one scene."""

    def __init__(self, ways: Sequence[Way], standard: Standard) -> None:
        self._ways, self._right = ways, standard
        self._sample = Sample(ways, standard)
        self._fitter = Fitter(self._sample)
        self._mistakes = mistakes.possible_in(self._sample.scene)
        self._standards: dict[object, Standard] = {}

    def explain(self, picture: Floats, tolerance: float) -> Explanation | None:
        """Explain the picture by a mistake in lighting, one in output, or one of each."""
        tolerance += _EXTRA_TOLERANCE
        for output, lighting in self._suspects(picture, tolerance):
            standard = self._standard(lighting)
            undone, doubt = output.undo_curve(output.move_back(picture))
            if not standard.judge(undone, tolerance, doubt).wrong.any():
                named = [each for each in (output, lighting) if each.key]
                text = " ".join(each.sentence for each in named)
                shown = output.make(standard.centres[-1])
                return Explanation(tuple(each.key for each in named), text, shown)
        return None

    def _suspects(
        self, picture: Floats, tolerance: float
    ) -> Iterator[tuple[OutputMistake, Mistake]]:
        """Yield the mistakes that fit the sample, the likeliest first."""
        right, plain = self._sample.predict(RIGHT), self._sample.observe(picture, NONE)
        outputs = [*output_mistakes.ALL, *filter(None, [self._fitter.gamma(plain)])]
        undone = {each: self._sample.observe(picture, each) for each in outputs}
        single = [(output, RIGHT, observed) for output, observed in undone.items()]
        single += [(NONE, each, plain) for each in self._lighting_mistakes(plain)]
        yield from self._likeliest(single, plain, tolerance)

        def distance(observed: Observed) -> float:
            return float(np.sqrt(np.abs(observed.levels - right[0])).mean())

        for output in sorted(output_mistakes.ALL, key=lambda each: distance(undone[each]))[:2]:
            if distance(observed := undone[output]) < distance(plain):
                pairs = [(output, each, observed) for each in self._lighting_mistakes(observed)]
                yield from self._likeliest(pairs, observed, tolerance)

    def _lighting_mistakes(self, observed: Observed) -> list[Mistake]:
        return [*self._mistakes, *self._fitter.propose(observed)]

    def _likeliest(
        self,
        tried: Sequence[tuple[OutputMistake, Mistake, Observed]],
        before: Observed,
        tolerance: float,
    ) -> list[tuple[OutputMistake, Mistake]]:
        """Rank the mistakes that fit the sample far better than the right picture fits `before`."""
        right = self._sample.predict(RIGHT)
        misses_before, cost_before = before.misses(right, tolerance), before.cost(right)
        ranked = []
        for output, lighting, observed in tried:
            predicted = self._sample.predict(lighting)
            misses = observed.misses(predicted, tolerance)
            if misses <= _MOST_MISSES * len(observed.weight):
                cost = observed.cost(predicted)
                if 2 * misses < misses_before or 2 * cost < cost_before:
                    ranked.append((cost, output, lighting))
        # Mistakes that fit equally well keep their order, which has the simpler ones first.
        best = min((cost for cost, *_ in ranked), default=0)
        ranked.sort(key=lambda each: 0 if as_good(each[0], best, 0.03) else each[0])
        return [(output, lighting) for _, output, lighting in ranked[:_MOST_DRAWN]]

    def _standard(self, mistake: Mistake) -> Standard:
        """Return the standard that has this mistake in it."""
        if mistake is RIGHT:
            return self._right
        key = mistake.identity
        ways = (each for each in self._ways if each.suits(mistake))
        found = self._standards.pop(key, None) or Standard([x.making(mistake) for x in ways])
        while len(self._standards) * self._right.judged.size > _KEPT_PIXELS:
            del self._standards[next(iter(self._standards))]
        self._standards[key] = found
        return found
