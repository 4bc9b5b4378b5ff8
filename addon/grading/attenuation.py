"""Fitting the attenuation, constant + linear d + quadratic d², to a picture."""

from __future__ import annotations

from functools import cached_property

import numpy as np

from ..scene import Light
from ..scene.transforms import Floats
from .drawing import Mistake
from .mistakes import positional_lights, with_lights
from .sampling import BYTE_OFFSETS, Observed, Sample, in_color_space

_MOST_LIGHTS = 4
# A light is divided by this while it is measured, so that what it adds is not clamped.
_DIMMED = 16
_OFF = (1e6, 0, 0)
# A fit that changes one number is taken if its mean error is within this many levels of the best.
_NOISE = 0.01


class AttenuationFitter:
    """Fits one attenuation to all the lights that have a place."""

    def __init__(self, sample: Sample) -> None:
        self._sample, self._lights = sample, sorted(positional_lights(sample.scene))

    def fit(self, observed: Observed) -> Mistake | None:
        """Return the attenuation that fits best, with only one number changed if that will do."""
        scene = self._sample.scene
        usable = (observed.levels < 254) * observed.weight
        if not (0 < len(self._lights) <= _MOST_LIGHTS and usable.any()):
            return None
        rest, full, powers = self._measured
        seen, per_unit = in_color_space(observed.levels, scene.color_space)
        target, full = per_unit * (seen - rest), per_unit * full
        right = np.array(scene.lights[self._lights[0]].attenuation, float)

        def solve(free: Floats, offset: float) -> tuple[float, Floats]:
            """Gauss-Newton steps, with less trust in the pixels that are far off."""
            numbers = right.copy()
            for scale in (64, 32, 16, 8, 4, 2, 2, 2):
                divisor = np.maximum(powers @ numbers, 1e-3)[:, None]
                error = target - offset - (full / divisor).sum(axis=0)
                slopes = -np.einsum("lcn,lnk->kcn", full / divisor**2, powers).reshape(3, -1)
                trusted = free[:, None] * slopes * (usable / (1 + (error / scale) ** 2)).ravel()
                step = np.linalg.lstsq(trusted @ slopes.T * free, trusted @ error.ravel(), 1e-12)[0]
                # A step may at most halve the divisor, which keeps it from crossing zero.
                step /= max(1, 2 * float((-(powers @ step) / divisor[:, 0]).max()))
                numbers = np.clip(numbers + step, 0, _OFF[0])
                # A number that has been stopped at 0 stays there, so that the others can settle.
                free = free * ((numbers > 0) | (scale > 8))
            return float(np.average(np.minimum(np.abs(error), 4), weights=usable)), numbers

        fits = {each: solve(np.ones(3), each) for each in BYTE_OFFSETS}
        offset = min(fits, key=lambda each: fits[each][0])
        best, numbers = fits[offset]
        if best > 1:
            return None
        error, simpler = min((solve(free, offset) for free in np.eye(3)), key=lambda each: each[0])
        numbers = simpler if error <= best + _NOISE else numbers
        constant, linear, quadratic = found = [float(f"{each:.3g}") for each in numbers.round(5)]
        if not any(found):
            return None
        return Mistake(
            "attenuation",
            "The attenuation is wrong: at these distances, the light is divided by about "
            f"{constant:g} + {linear:g} d + {quadratic:g} d².",
            scene=with_lights(lambda _: {"attenuation": found}, self._lights),
        )

    @cached_property
    def _measured(self) -> tuple[Floats, Floats, Floats]:
        """The colours without these lights, what each adds unattenuated, and its 1, d and d²."""

        def drawn(index: int | None = None, attenuation: tuple[float, ...] = _OFF) -> Floats:
            """Draw the sample with one light so attenuated, and the others switched off."""
            lit = None if index is None else self._sample.scene.lights[index]

            def change(light: Light) -> dict[str, object]:
                return {"attenuation": attenuation if light is lit else _OFF}

            mistake = Mistake("", "", scene=with_lights(change, self._lights))
            return self._sample.draw(mistake)[-1].color.T.astype(float)

        rest = drawn()
        full = _DIMMED * np.array([drawn(i, (_DIMMED, 0, 0)) - rest for i in self._lights])
        over_d = _DIMMED * np.array([drawn(i, (0, _DIMMED, 0)) - rest for i in self._lights])
        reached = over_d.sum(axis=1) > 1e-4
        distance = np.divide(
            full.sum(axis=1), over_d.sum(axis=1), out=np.ones(reached.shape), where=reached
        )
        return rest, full, distance[..., None] ** np.arange(3)
