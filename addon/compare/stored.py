"""Judging a render against a stored picture, as a regression test does."""

from __future__ import annotations

from collections.abc import Callable, Collection
from dataclasses import dataclass

import numpy as np

from ..scene import Picture, Scene
from ..scene.transforms import Floats
from .coverage import cover, shortfall, showing
from .png import screen_bytes
from .verdict import TOLERANCE, Mask, Verdict, judge, not_finite, over_shadow_cap


@dataclass(frozen=True, eq=False)
class Stored:
    """A picture that was read from a file."""

    color: Floats  # in the scene's colour space
    in_bytes: bool  # the file holds screen bytes, so it knows nothing finer or brighter
    # The engine that is being judged made it, so it can judge what the reference cannot evaluate.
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
    exact_rays: bool = True,
) -> Verdict:
    """Judge a render by a stored picture. The reference only finds the jumps; see `judge`."""
    pictures = render, stored.color
    now, then = (judge(scene, reference, x, probe, exact_rays=exact_rays) for x in pictures)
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
    # Each picture must show one side of a jump that the scene has now. A thin thing that one
    # picture lacks is wrong there, so it is not excused here.
    jumps = differs & (now.jumps | then.jumps) & ~(now.wrong | then.wrong)
    wrong = differs & ~jumps
    assert now.twins is not None and then.twins is not None
    twins = jumps & (now.twins | then.twins)
    at_jumps = (jumps & ~twins).sum()
    broken = (
        not_finite(render, "")
        or not_finite(stored.color, "the stored picture")
        or not_finite(reference.color[now.judged], "the reference")
    )

    if broken:
        failure = broken
    elif not now.passed and np.ptp(seen, axis=(0, 1)).max() <= TOLERANCE:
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
        failure = over_shadow_cap(at_edge, now.jump_cap) or shortfall(scene, coverage)
    approximate = now.approximate & ~judged & ~showing(reference, leave_out)
    maps = expected, seen, error, judged, approximate, jumps, wrong
    return Verdict(failure, *maps, now.jump_cap, coverage, at_edge, twins)
