"""The mistakes that have a number in them, with that number fitted to the picture.

A fit only proposes a mistake. `diagnosis.py` then tests it as it does any other.
"""

from __future__ import annotations

import itertools
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from ..reference.terms import Terms
from ..scene import MODELS, Material
from ..scene.errors import shown
from ..scene.parameters import parameters
from ..scene.transforms import Floats
from . import output_mistakes
from .attenuation import AttenuationFitter
from .drawing import RIGHT, Mistake
from .mistakes import scaled_terms
from .output_mistakes import OutputMistake
from .sampling import BYTE_OFFSETS, Observed, Sample, as_good, in_color_space

# The factors on the shininess, and the lengths of the normal, that are drawn. Others are blended.
_SHININESS_FACTORS = 2 ** (np.arange(-21, 16) / 3)
_NORMAL_LENGTHS = np.array([0.1, 0.3, 0.5, 0.7, 0.8, 0.9, 0.94, 0.97, 1, 1.03, 1.1, 1.3, 2, 3, 5])
# Each term is drawn at this strength, so that it is not clamped, and then scaled up.
_FAINT = 0.125
_FROM_LIGHTS = [Terms._fields.index(each) for each in ("diffuse", "specular")]
# Over a flat colour, rounding to bytes errs the same way at every pixel, and a fit would chase
# that. This is how much it can gain by doing so, in levels².
_FLAT_NOISE = 0.15
# A power curve nearer to 1 than this factor could pass for any slight change of brightness.
_LEAST_GAMMA = 1.2


class Fitter:
    """Fits mistakes to pictures of one scene, and keeps what it draws for the next picture."""

    def __init__(self, sample: Sample) -> None:
        self._sample, self._scene = sample, sample.scene
        self._attenuation = AttenuationFitter(sample)

    def propose(self, observed: Observed) -> Iterator[Mistake]:
        """Yield the best scaling of the terms, shininess, length of normal and attenuation."""
        weights = self._weights(observed)
        found = [self._shininess(observed), self._normal_length(observed)]
        # The simplest first: a short normal looks just like two scaled terms.
        if weights:
            scaled = scaled_terms(weights)
            if weights.keys() == {"diffuse", "specular"} and len(set(weights.values())) == 1:
                hint = " The light's strength, or its attenuation, may be wrong."
                scaled = replace(scaled, sentence=scaled.sentence + hint)
            found.insert(0 if len(weights) == 1 else len(found), scaled)
        found.append(self._attenuation.fit(observed))
        yield from filter(None, found)

    def gamma(self, observed: Observed) -> OutputMistake | None:
        """Return the power curve that best takes the right levels to those observed."""
        right, seen = self._sample.predict(RIGHT)[-1], observed.levels
        usable = (np.minimum(right, seen) > 20) & (np.maximum(right, seen) < 220)
        if not usable.any():
            return None
        exponent = float(np.median(np.log(seen[usable] / 255) / np.log(right[usable] / 255)))
        factor = round(max(exponent, 1 / exponent), 2)
        if factor < _LEAST_GAMMA:
            return None
        return output_mistakes.gamma(factor if exponent > 1 else 1 / factor)

    @cached_property
    def _terms(self) -> tuple[Floats, Floats]:
        """The colour with no term, as (ways, 3, pixels), and what each term adds to it."""

        def drawn(weights: Floats) -> Floats:
            pictures = self._sample.draw(
                scaled_terms(dict(zip(Terms._fields, weights, strict=True)))
            )
            return np.array([each.color.T for each in pictures], float)

        unlit = drawn(np.zeros(4))
        return unlit, np.stack([drawn(row * _FAINT) - unlit for row in np.eye(4)], axis=1) / _FAINT

    def _weights(self, observed: Observed) -> dict[str, float]:
        """Fit a weight to each term by least squares, and return the few that cannot stay 1."""
        unlit, terms = self._terms
        seen, per_unit = in_color_space(observed.levels, self._scene.color_space)
        trust = (observed.weight * (observed.levels < 254)).ravel()
        if not trust.any():
            return {}
        fits = [
            _LeastSquares(
                (own * per_unit).reshape(4, -1), ((seen - base) * per_unit).ravel(), trust
            )
            for base, own in zip(unlit, terms, strict=True)
        ]
        present = [index for index in range(4) if np.abs(terms[:, index]).max() > 1 / 255]
        fit = min(fits, key=lambda each: each.cost(each.solve([[i] for i in present])))
        best = fit.cost(fit.solve([[index] for index in present]))
        # Each choice lists the groups of terms that share a weight. The simplest come first.
        choices = [[[index]] for index in present] + [[present]]
        choices += [[_FROM_LIGHTS]] * (set(_FROM_LIGHTS) <= set(present))
        for count in range(2, len(present) + 1):
            choices += [[[i] for i in some] for some in itertools.combinations(present, count)]
        groups = next(x for x in choices if as_good(fit.cost(fit.solve(x)), best, _FLAT_NOISE))
        weights = fit.solve(groups)
        for group in groups:

            def cost(value: float, group: list[int] = group) -> float:
                return fit.cost(np.where(np.isin(range(4), group), value, weights))

            missing = as_good(cost(0), best, _FLAT_NOISE)
            weights[group] = 0 if missing else _simplest(weights[group[0]], cost)
        changed = {Terms._fields[i]: float(weights[i]) for i in present if weights[i] != 1}
        return changed if all(each >= 0 for each in changed.values()) else {}

    @cached_property
    def _shiny(self) -> dict[str, float]:
        """The shininess of each material in view that has a highlight."""
        return {
            name: each.shininess
            for name, each in self._scene.materials.items()
            if "shininess" in MODELS[each.model].parameters
            and any(each.specular)
            and each.shininess > 0
            and name in self._sample.materials
        }

    @cached_property
    def _by_shininess(self) -> Floats:
        tried = ({k: v * factor for k, v in self._shiny.items()} for factor in _SHININESS_FACTORS)
        return np.array([self._sample.predict(self._with_shininess(each)) for each in tried])

    def _shininess(self, observed: Observed) -> Mistake | None:
        found = {}
        for name, right in self._shiny.items():
            own = self._sample.materials == name
            table, seen = self._by_shininess[..., own], Observed(*(x[..., own] for x in observed))
            if (value := _fit_in_table(right * _SHININESS_FACTORS, table, seen, right)) != right:
                found[name] = value
        return self._with_shininess(found) if found else None

    def _with_shininess(self, values: Mapping[str, float]) -> Mistake:
        def edit(name: str, each: Material) -> Material:
            most = parameters(Material)["shininess"].high
            return replace(each, shininess=min(values[name], most)) if name in values else each

        parts = [
            f"{shown(k)} has about {v:.4g}, not {self._shiny[k]:.4g}" for k, v in values.items()
        ]
        sentence = f"The shininess is wrong: {'; '.join(parts)}."
        return Mistake("shininess", sentence, material=edit)

    @cached_property
    def _by_normal_length(self) -> Floats:
        return np.array([self._sample.predict(_long_normal(each)) for each in _NORMAL_LENGTHS])

    def _normal_length(self, observed: Observed) -> Mistake | None:
        found = _fit_in_table(_NORMAL_LENGTHS, self._by_normal_length, observed, 1)
        return _long_normal(found) if found != 1 else None


def _long_normal(length: float) -> Mistake:
    sentence = f"The normal is not normalised: its length is about {length:g}."
    return Mistake("unnormalised_normal", sentence, normal=lambda _, n: length * n)


def _simplest(value: float, cost: Callable[[float], float], *preferred: float) -> float:
    """Return a preferred number, or else the shortest rounding, that fits as well as `value`."""
    best, rounded = cost(value), [float(f"{value:.{digits}g}") for digits in (1, 2, 3)]
    return next((x for x in (*preferred, *rounded) if as_good(cost(x), best)), rounded[-1])


def _fit_in_table(values: Floats, table: Floats, observed: Observed, right: float) -> float:
    """Return the value that fits best. `table` holds the prediction for each of the `values`."""

    def cost(value: float) -> float:
        place = np.interp(value, values, range(len(values)))
        below = min(int(place), len(values) - 2)
        share = float(place - below)
        return observed.cost((1 - share) * table[below] + share * table[below + 1])

    nearest = int(np.argmin([observed.cost(each) for each in table]))
    low, high = values[max(nearest - 1, 0)], values[min(nearest + 1, len(values) - 1)]
    for _ in range(12):
        first, second = low + 0.382 * (high - low), low + 0.618 * (high - low)
        low, high = (low, second) if cost(first) < cost(second) else (first, high)
    return _simplest((low + high) / 2, cost, right)


class _LeastSquares:
    """Fits weights so that `weights @ terms` is near `target`, both in levels, despite outliers."""

    def __init__(self, terms: Floats, target: Floats, trust: Floats) -> None:
        self._rows = np.vstack([terms, np.ones_like(target), target])
        robust = trust
        for scale in (32, 8, 2, 2):
            self._moments = (self._rows * robust) @ self._rows.T / robust.sum()
            error = self.solve([[index] for index in range(len(terms))]) @ terms - target
            robust = trust / (1 + (error / scale) ** 2) ** 2

    def cost(self, weights: Floats) -> float:
        """Return the mean squared error of these weights."""
        mixes = [np.array([*weights, offset, -1]) for offset in BYTE_OFFSETS]
        return min(float(each @ self._moments @ each) for each in mixes)

    def solve(self, groups: Sequence[Sequence[int]]) -> Floats:
        """Return the best weights. Each group of terms shares one, and other terms have 1."""
        count = len(self._rows) - 2
        free = np.array([np.isin(range(count + 2), group) for group in groups], float)
        found = []
        for offset in BYTE_OFFSETS:
            start = np.array([*[1] * count, offset, -1], float)
            system = free @ self._moments
            change = np.linalg.lstsq(system @ free.T, -system @ start, rcond=1e-9)[0]
            found.append((start + change @ free)[:count])
        return min(found, key=self.cost)
