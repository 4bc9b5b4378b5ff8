"""Judging a render against a stored picture, as a regression test does."""

from __future__ import annotations

from collections.abc import Callable, Collection
from dataclasses import dataclass

import numpy as np

from ..scene import Picture, Scene
from ..scene.transforms import Floats
from .coverage import cover, shortfall, showing
from .png import screen_bytes
from .verdict import TOLERANCE, Mask, Verdict, judge


@dataclass(frozen=True, eq=False)
class Stored:
    """A picture that was read from a file."""

    color: Floats  # in the scene's colour space
    in_bytes: bool  # the file holds screen bytes, so it knows nothing finer or brighter
    # It is this engine's own, so it also vouches for what the reference cannot evaluate.
    own: bool


def judge_stored(
    scene: Scene,
    reference: Picture,
    render: Floats,
    probe: Callable[..., Picture],
    stored: Stored,
    *,
    leave_out: Collection[str] = (),
    shadow_edges: Mask | None = None,
) -> Verdict:
    """As `judge`, but the stored picture says what is right; the reference only finds the jumps."""
    now, then = (judge(scene, reference, each, probe) for each in (render, stored.color))
    expected, seen = then.seen, now.seen
    if stored.in_bytes:
        expected, seen = (screen_bytes(each).astype(np.float32) for each in (expected, seen))
    error = np.abs(seen - expected).max(axis=2)
    judged = (now.judged | stored.own) & ~showing(reference, leave_out)
    differs = judged & (error > TOLERANCE)
    # An engine's own picture has its own shadow edges.
    at_edge = None if stored.own or shadow_edges is None else differs & shadow_edges & ~then.wrong
    if at_edge is not None:
        differs &= ~at_edge
    coverage = cover(scene, reference, judged, leave_out)
    # Each picture must show one side of a jump that is there now; else the scene has changed.
    jumps = differs & (now.jumps | then.jumps) & ~(now.wrong | then.wrong)
    wrong = differs & ~jumps
    assert now.twins is not None and then.twins is not None
    twins = jumps & (now.twins | then.twins)
    at_jumps = (jumps & ~twins).sum()

    if not now.passed and np.ptp(seen, axis=(0, 1)).max() <= TOLERANCE:
        failure = "the picture is blank"
    elif wrong.any():
        failure = (
            f"{wrong.sum()} pixels differ from the stored picture by more than 1 level, "
            f"by up to {error[wrong].max():.1f}"
        )
    elif at_jumps > now.jump_cap:
        failure = f"{at_jumps} pixels changed sides at a jump; the cap is {now.jump_cap}"
    elif not stored.own and not (judged & (reference.material >= 0)).any():
        failure = "no exact material is in view; store this engine's own picture"
    else:
        failure = shortfall(scene, coverage)
    approximate = now.approximate & ~judged & ~showing(reference, leave_out)
    maps = expected, seen, error, judged, approximate, jumps, wrong
    return Verdict(failure, *maps, now.jump_cap, coverage, at_edge, twins)
