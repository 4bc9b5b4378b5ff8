"""A verdict's maps reduced to figures: for the picture, for each material, and the worst pixels."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import replace

import numpy as np

from ..scene import Picture, Scene
from ..scene.picture import BACKGROUND
from ..scene.transforms import Floats, Ints
from .coverage import why_unknown
from .results import Figures, LeftOut, Pixel, Result, ShadowEdge
from .verdict import SHADOW_REACH, Mask, Verdict

WORST_PIXELS = 8


def with_figures(
    result: Result,
    scene: Scene,
    reference: Picture,
    verdict: Verdict,
    leave_out: Collection[str] = (),
) -> Result:
    """Return the result, with its status and figures taken from the verdict."""
    whole = _figures(verdict, verdict.judged, np.zeros_like(reference.material))
    coverage, at_edge = verdict.coverage, verdict.at_shadow_edge
    edge = None if at_edge is None else ShadowEdge(SHADOW_REACH, int(at_edge.sum()))
    return replace(
        result,
        status="passed" if verdict.passed else "failed",
        message=verdict.failure,
        size=list(verdict.error.shape[::-1]),
        figures=whole.get(0, Figures(0, 0, 0, 0.0, 0.0)),
        jump_cap=verdict.jump_cap,
        materials=_by_material(reference, verdict, verdict.judged),
        approximations=_by_material(reference, verdict, verdict.approximate),
        worst_pixels=_worst_pixels(reference, verdict),
        left_out=left_out(scene, reference, ~verdict.judged & ~verdict.approximate, leave_out),
        classic_pixels=coverage.classic,
        judged_share=coverage.share if coverage.classic else None,
        unreadable=list(coverage.unreadable),
        shadow_edge=edge,
        coinciding=0 if verdict.twins is None else int(verdict.twins.sum()),
    )


def left_out(
    scene: Scene, reference: Picture, unknown: Mask, on_purpose: Collection[str] = ()
) -> list[LeftOut]:
    """List what the reference cannot evaluate, and how many `unknown` pixels show each."""
    if not unknown.any():
        return []
    counts = np.bincount(reference.material[unknown] + 1, minlength=len(reference.materials) + 1)
    reasons: dict[str | None, str] = {None: scene.foreign_background}
    for name in reference.materials:
        asked = "it is left out on purpose" if name in on_purpose else ""
        reasons[name] = "; ".join(filter(None, (asked, why_unknown(scene.materials.get(name)))))
    # A material with no pixels of its own is named too, since it may show through another.
    behind = "it is see-through, before something that is left out, or it mirrors such a thing"
    return [
        LeftOut(name, reasons[name] or behind, int(count))
        for name, count in zip((None, *reference.materials), counts, strict=True)
        if reasons[name] or count
    ]


def _by_material(reference: Picture, verdict: Verdict, mask: Mask) -> dict[str, Figures]:
    found = _figures(verdict, mask & (reference.material != BACKGROUND), reference.material)
    return {reference.materials[index]: figures for index, figures in found.items()}


def _figures(verdict: Verdict, mask: Mask, groups: Ints) -> dict[int, Figures]:
    """Return the figures of the masked pixels, for each number that `groups` gives any of them."""
    group, jumps = groups[mask], verdict.jumps[mask]
    excused = verdict.excused[mask]
    error = np.where(excused, 0, verdict.error[mask])
    pixels = np.bincount(group)
    wrong, jumped, total = (np.bincount(group, x) for x in (verdict.wrong[mask], jumps, error))
    worst = np.zeros(len(pixels), error.dtype)
    np.maximum.at(worst, group, error)
    mean = total / np.maximum(pixels - np.bincount(group, excused), 1)
    return {
        int(i): Figures(
            int(pixels[i]), int(wrong[i]), int(jumped[i]), *_rounded([worst[i], mean[i]])
        )
        for i in np.flatnonzero(pixels)
    }


def _worst_pixels(reference: Picture, verdict: Verdict) -> list[Pixel]:
    error = np.where(verdict.judged & ~verdict.excused, verdict.error, 0)
    worst = np.argpartition(error, -WORST_PIXELS, axis=None)[-WORST_PIXELS:]
    pixels = []
    for y, x in zip(*np.unravel_index(worst, error.shape), strict=True):
        index = reference.material[y, x]
        name = None if index == BACKGROUND else reference.materials[index]
        expected, seen = _rounded(verdict.expected[y, x]), _rounded(verdict.seen[y, x])
        pixels.append(Pixel(int(x), int(y), name, expected, seen, *_rounded([error[y, x]])))
    return sorted((each for each in pixels if each.error), key=lambda p: (-p.error, p.y, p.x))


def _rounded(values: Floats | list[float]) -> list[float]:
    """Make numbers finite, as JSON needs, and round them to the precision of 32-bit colours."""
    return [round(float(each), 4) for each in np.nan_to_num(values)]
