"""The verdict: does a render match the reference? Errors are in levels, 1/255 of the screen.

The worst pixel decides. Each allowance for pixels that differ is a constant below, and is counted,
capped and drawn in the error map.
"""

from __future__ import annotations

from collections.abc import Callable, Collection
from dataclasses import dataclass, field, replace

import numpy as np

from ..scene import Picture, Scene
from ..scene.picture import BACKGROUND, Probe, to_display
from ..scene.regions import Mask as Mask
from ..scene.regions import in_groups_over
from ..scene.transforms import Floats
from .coverage import Coverage, cover, shortfall, showing
from .jumps import across_a_jump, isolated, on_a_twin

TOLERANCE = 1.0
# The jump cap: this share of the exact materials' pixels, or this many in a small picture, may lie
# on a jump and show its other side.
JUMP_SHARE = 0.02
JUMPS_ALWAYS_ALLOWED = 16
# A speck of this many pixels may appear or vanish at a jump. A larger group is a thing, and may
# not. All the specks together may cover no more than one speck does, or this share if that is more.
LARGEST_SPECK = 3
SPECK_SHARE = 1 / 50_000
# Faces coincide over an area, not along an edge, so this many times the cap may show another one.
TWIN_CAPS = 10
# EEVEE's live shadows have edges of their own, which may lie this many pixels from the reference's.
SHADOW_REACH = 2
# This many times the jump cap may be excused in that way.
SHADOW_CAPS = 3


@dataclass(frozen=True, eq=False)
class Verdict:
    """The outcome, and the (height, width) maps that it rests on."""

    failure: str  # why the picture does not pass; empty if it does
    expected: Floats  # the reference in levels, RGB
    seen: Floats  # the render in levels, RGB
    error: Floats  # the worst channel's difference
    judged: Mask  # neither unknown to the reference nor an approximation
    approximate: Mask  # shows a physical material, or rays that the engine cannot trace exactly
    jumps: Mask  # differs, but lies on a jump and matches one side of it
    wrong: Mask  # differs, and no allowance excuses it
    jump_cap: int
    coverage: Coverage = field(default_factory=Coverage)
    # Differs, but lies near a shadow's edge. None where there is no such allowance.
    at_shadow_edge: Mask | None = None
    # The pixels of `jumps` that show another of several faces that coincide.
    twins: Mask | None = None

    @property
    def excused(self) -> Mask:
        return self.jumps if self.at_shadow_edge is None else self.jumps | self.at_shadow_edge

    @property
    def passed(self) -> bool:
        return not self.failure

    @property
    def worst(self) -> float:
        """The largest error among the judged pixels that are not excused."""
        return float(self.error[self.judged & ~self.excused].max(initial=0))


def levels(color: Floats, color_space: str) -> Floats:
    """Convert colours to screen levels. Linear light is sRGB-encoded first, and not clamped."""
    return 255 * np.asarray(color if color_space == "display" else to_display(color), np.float32)


def judge(
    scene: Scene,
    reference: Picture,
    render: Floats,
    probe: Callable[..., Picture],
    *,
    leave_out: Collection[str] = (),
    shadow_edges: Mask | None = None,
    exact_rays: bool = True,
) -> Verdict:
    """Judge a render in the scene's colour space. `probe` is the reference's `Renderer.at`.

    `leave_out` names materials that are not to be judged. `shadow_edges`, only for EEVEE's live
    shadows, marks the pixels that moving a shadow's edge by up to SHADOW_REACH would explain.
    Without `exact_rays`, as for EEVEE, traced mirrors and glass are measured and not judged.
    """
    physical = [
        index
        for index, name in enumerate(reference.materials)
        if name in scene.materials and scene.materials[name].physical
    ]
    known = reference.known & ~showing(reference, leave_out)
    approximate = known & (np.isin(reference.material, physical) | reference.loose_rays(exact_rays))
    judged = known & ~approximate
    exact = judged & (reference.material != BACKGROUND)
    cap = max(JUMPS_ALWAYS_ALLOWED, int(JUMP_SHARE * exact.sum()))
    # Every comparison with a NaN is false, so it would count as a match. These differ from any
    # colour, and from each other.
    expected, seen = (
        np.nan_to_num(levels(color, scene.color_space), nan=far, posinf=far, neginf=far)
        for color, far in ((reference.color, -1e6), (render, 1e6))
    )
    error = np.abs(seen - expected).max(axis=2)

    def probe_levels(x: Floats, y: Floats, rival_within: float = 0) -> Floats:
        found = probe(x, y, rival_within)
        exact = found.known & ~np.isin(found.material, physical) & ~found.loose_rays(exact_rays)
        return np.where(exact[:, None], levels(found.color, scene.color_space), np.nan)

    differs = judged & (error > TOLERANCE)
    at_edge = None if shadow_edges is None else differs & shadow_edges
    if at_edge is not None:
        differs &= ~at_edge
    twins = _on_coinciding_faces(differs, seen, probe_levels, TWIN_CAPS * cap)
    differs &= ~twins
    # Past the cap the picture fails whatever the pixels are, so only the worst are looked into.
    examined = _worst(differs, error, 2 * cap)
    jumps, specks = _on_jumps(examined, ~differs, seen, error, probe_levels)
    too_many = specks.sum() > max(LARGEST_SPECK, SPECK_SHARE * exact.sum())
    things = specks if too_many else in_groups_over(specks, LARGEST_SPECK)
    jumps &= ~things
    wrong = differs & ~jumps

    # Approximations that are all within the tolerance have met the standard of the rest.
    close = error[approximate].max(initial=0) <= TOLERANCE
    coverage = cover(scene, reference, known if close else judged, leave_out)
    if not (exact | approximate).any():
        failure = shortfall(scene, coverage) or "no classic material is in view"
    elif broken := not_finite(render, "") or not_finite(reference.color[known], "the reference"):
        failure = broken
    elif _blank(seen[reference.known], levels(np.array(scene.background), scene.color_space)):
        failure = "the picture is blank"
    elif (wrong & examined).any():
        failure = (
            f"{wrong.sum()} pixels are off by more than 1 level, by up to {error[wrong].max():.1f}"
        )
        if 2 * things.sum() > wrong.sum():
            failure += "; something thin has appeared or vanished"
    elif jumps.sum() > cap:
        failure = f"{differs.sum()} pixels fell on the other side of a jump; the cap is {cap}"
    elif not (exact.any() or close):
        mean = error[approximate].mean()
        failure = f"only approximations are in view, a mean of {mean:.1f} levels from the equation"
    else:
        # No setting makes EEVEE's rays exact, so their pixels do not count against it.
        untraced = 0 if exact_rays else int((known & reference.loose_rays(False)).sum())
        expected_of_it = replace(coverage, classic=coverage.classic - untraced)
        failure = over_shadow_cap(at_edge, cap) or shortfall(scene, expected_of_it)
    maps = expected, seen, error, judged, approximate, jumps | twins, wrong
    return Verdict(failure, *maps, cap, coverage, at_edge, twins)


def not_finite(color: Floats, whose: str) -> str:
    """Say how many pixels hold a NaN or an infinity; return "" if none does."""
    count = np.count_nonzero(~np.isfinite(color).all(axis=-1))
    return (
        f"{count} pixels {f'of {whose} ' if whose else ''}are not finite numbers" if count else ""
    )


def over_shadow_cap(at_edge: Mask | None, jump_cap: int) -> str:
    """Say that too many pixels were excused at the edges of shadows; return "" if not."""
    count, cap = 0 if at_edge is None else at_edge.sum(), SHADOW_CAPS * jump_cap
    return f"{count} pixels differ at the edges of shadows; the cap is {cap}" if count > cap else ""


def _on_coinciding_faces(differs: Mask, seen: Floats, probe: Probe, most: int) -> Mask:
    """Mark the pixels, among the first `most` that differ, that show a coinciding face."""
    rows, columns = (each[:most] for each in np.nonzero(differs))
    twins, centres = np.zeros_like(differs), np.column_stack([columns, rows]) + 0.5
    twins[rows, columns] = on_a_twin(centres, seen[rows, columns], probe, TOLERANCE)
    return twins


def _worst(mask: Mask, error: Floats, most: int) -> Mask:
    """Keep the `most` pixels of the mask that have the largest errors."""
    worst = np.zeros_like(mask)
    worst.flat[np.flatnonzero(mask)[np.argsort(-error[mask])[:most]]] = True
    return worst


def _on_jumps(
    examined: Mask, matching: Mask, seen: Floats, error: Floats, probe: Probe
) -> tuple[Mask, Mask]:
    """Mark the examined pixels that lie on a jump, and those where a speck came or went."""
    centres = np.argwhere(examined)[:, ::-1] + 0.5
    offsets = across_a_jump(centres, seen[examined], probe, TOLERANCE)
    jumps, specks = np.zeros_like(examined), np.zeros_like(examined)
    jumps[examined] = ~np.isnan(offsets[:, 0])
    specks[examined] = isolated(centres, offsets, error[examined], matching, probe)
    return jumps, specks


def _blank(pixels: Floats, background: Floats) -> bool:
    """Whether all pixels are background, black or white. A wall of another colour is a picture."""
    return any(np.abs(pixels - flat).max() <= TOLERANCE for flat in (background, 0, 255))
