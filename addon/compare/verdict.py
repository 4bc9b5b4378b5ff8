"""The verdict: does a render match the reference? Errors are in levels, 1/255 of the screen."""

from __future__ import annotations

from collections.abc import Callable, Collection
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from ..scene import Picture, Scene
from ..scene.picture import BACKGROUND, to_display
from ..scene.transforms import Floats
from .coverage import Coverage, cover, shortfall, showing
from .jumps import on_a_jump, on_a_twin

TOLERANCE = 1.0
# At most this share of our surfaces' pixels, or this many in a small picture, may be on a jump.
JUMP_SHARE = 0.02
JUMPS_ALWAYS_ALLOWED = 16
# Faces coincide over an area, not along an edge, so this many times the cap may show another one.
TWIN_CAPS = 10
# EEVEE's live shadows have edges of their own, which may lie this many pixels from the reference's.
SHADOW_REACH = 2

Mask = NDArray[np.bool_]


@dataclass(frozen=True, eq=False)
class Verdict:
    """The outcome, and the (height, width) maps that it rests on."""

    failure: str  # why the picture does not pass; empty if it does
    expected: Floats  # the reference in levels, RGB
    seen: Floats  # the render in levels, RGB
    error: Floats  # the worst channel's difference
    judged: Mask  # neither unknown to the reference nor an approximation
    approximate: Mask  # shows a physical material
    jumps: Mask  # differs, but lies on a jump and matches one side of it
    wrong: Mask
    jump_cap: int
    coverage: Coverage = field(default_factory=Coverage)
    # Differs, but lies near a shadow's edge. None where there is no such allowance.
    at_shadow_edge: Mask | None = None
    # Those of the jumps that show another of several faces that coincide.
    twins: Mask | None = None

    @property
    def excused(self) -> Mask:
        return self.jumps if self.at_shadow_edge is None else self.jumps | self.at_shadow_edge

    @property
    def passed(self) -> bool:
        return not self.failure

    @property
    def worst(self) -> float:
        """The largest error that counts."""
        return float(self.error[self.judged & ~self.excused].max(initial=0))


def levels(color: Floats, color_space: str) -> Floats:
    """Colours as screen levels. Linear light is sRGB-encoded first, and not clamped."""
    return 255 * np.asarray(color if color_space == "display" else to_display(color), np.float32)


def judge(
    scene: Scene,
    reference: Picture,
    render: Floats,
    probe: Callable[..., Picture],
    *,
    leave_out: Collection[str] = (),
    shadow_edges: Mask | None = None,
) -> Verdict:
    """Judge a render in the scene's colour space. `probe` is the reference's `Renderer.at`.

    `leave_out` names materials that are not to be judged. `shadow_edges`, only for EEVEE's live
    shadows, marks the pixels that moving a shadow's edge by up to SHADOW_REACH would explain.
    """
    physical = [
        index
        for index, name in enumerate(reference.materials)
        if name in scene.materials and scene.materials[name].physical
    ]
    expected, seen = levels(reference.color, scene.color_space), levels(render, scene.color_space)
    broken = int((~np.isfinite(seen)).any(axis=2).sum())
    seen = np.nan_to_num(seen, nan=1e6, posinf=1e6, neginf=-1e6)
    error = np.abs(seen - expected).max(axis=2)
    known = reference.known & ~showing(reference, leave_out)
    approximate = known & np.isin(reference.material, physical)
    judged = known & ~approximate
    ours = judged & (reference.material != BACKGROUND)
    cap = max(JUMPS_ALWAYS_ALLOWED, int(JUMP_SHARE * ours.sum()))

    def probe_levels(x: Floats, y: Floats, rival_within: float = 0) -> Floats:
        found = probe(x, y, rival_within)
        exact = found.known & ~np.isin(found.material, physical)
        return np.where(exact[:, None], levels(found.color, scene.color_space), np.nan)

    differs = judged & (error > TOLERANCE)
    at_edge = None if shadow_edges is None else differs & shadow_edges
    if at_edge is not None:
        differs &= ~at_edge
    rows, columns = (each[: TWIN_CAPS * cap] for each in np.nonzero(differs))
    twins, centres = np.zeros_like(differs), np.column_stack([columns, rows]) + 0.5
    twins[rows, columns] = on_a_twin(centres, seen[rows, columns], probe_levels, TOLERANCE)
    differs &= ~twins
    rows, columns = np.nonzero(differs)
    # Past the cap the picture fails whatever they are, so only the worst are looked into.
    looked = np.argsort(-error[rows, columns])[: 2 * cap]
    rows, columns = rows[looked], columns[looked]
    jumps = np.zeros_like(differs)
    centres = np.column_stack([columns, rows]) + 0.5
    jumps[rows, columns] = on_a_jump(centres, seen[rows, columns], probe_levels, TOLERANCE)
    wrong = differs & ~jumps

    # Approximations that are all within the tolerance have met the standard of the rest.
    close = error[approximate].max(initial=0) <= TOLERANCE
    coverage = cover(scene, reference, known if close else judged, leave_out)
    if not (ours | approximate).any():
        failure = shortfall(scene, coverage) or "no classic material is in view"
    elif broken:
        failure = f"{broken} pixels are not finite numbers"
    elif _blank(seen[reference.known], levels(np.array(scene.background), scene.color_space)):
        failure = "the picture is blank"
    elif wrong[rows, columns].any():
        failure = (
            f"{wrong.sum()} pixels are off by more than 1 level, by up to {error[wrong].max():.1f}"
        )
    elif jumps.sum() > cap:
        failure = f"{differs.sum()} pixels fell on the other side of a jump; the cap is {cap}"
    elif not (ours.any() or close):
        mean = error[approximate].mean()
        failure = f"only approximations are in view, a mean of {mean:.1f} levels from the equation"
    else:
        failure = shortfall(scene, coverage)
    maps = expected, seen, error, judged, approximate, jumps | twins, wrong
    return Verdict(failure, *maps, cap, coverage, at_edge, twins)


def _blank(pixels: Floats, background: Floats) -> bool:
    """All background, all black or all white. A wall of some other colour is a picture."""
    return any(np.abs(pixels - flat).max() <= TOLERANCE for flat in (background, 0, 255))
