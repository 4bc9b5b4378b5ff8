"""Counting how many of a picture's classic pixels were judged. To pass, most of them must be."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ..scene import Material, Picture, Scene
from ..scene.errors import shown


@dataclass(frozen=True)
class Coverage:
    """Counts of the pixels that show a classic material."""

    classic: int = 0
    judged: int = 0
    # The pixels of the materials that the user asked to leave out.
    on_purpose: int = 0
    # The classic materials in view that the reference cannot evaluate, less those left out.
    unreadable: tuple[str, ...] = ()

    @property
    def share(self) -> float:
        return self.judged / self.classic if self.classic else 0.0


def why_unknown(material: Material | None) -> str:
    """Say why the reference cannot evaluate the material; return "" if it can."""
    bumpy = "the reference does not evaluate bump maps" if material and material.bump else ""
    return (material.foreign if material else "") or bumpy


def showing(reference: Picture, names: Collection[str]) -> NDArray[np.bool_]:
    """Mark the pixels that show any of these materials."""
    return np.array([*(name in names for name in reference.materials), False])[reference.material]


def cover(
    scene: Scene, reference: Picture, judged: NDArray[np.bool_], leave_out: Collection[str]
) -> Coverage:
    """Count the classic pixels, and the `judged` ones among them."""
    stock = {name for name, each in scene.materials.items() if each.foreign and not each.unreadable}
    classic = showing(reference, set(reference.materials) - stock)
    on_purpose = classic & showing(reference, leave_out)
    missed = np.unique(reference.material[classic & ~judged & ~on_purpose])
    names = (reference.materials[index] for index in missed)
    return Coverage(
        int(classic.sum()),
        int((classic & judged).sum()),
        int(on_purpose.sum()),
        tuple(name for name in names if why_unknown(scene.materials.get(name))),
    )


def shortfall(scene: Scene, coverage: Coverage) -> str:
    """Say why a picture with this coverage cannot pass; return "" if it can."""
    if coverage.unreadable:
        name, *others = coverage.unreadable
        more = f", nor can {len(others)} more" if others else ""
        return (
            f"material {shown(name)} cannot be judged ({why_unknown(scene.materials[name])})"
            f"{more}; change it, or name it with --leave-out"
        )
    if coverage.classic and coverage.on_purpose == coverage.classic:
        return "every classic material in view is left out"
    if 2 * coverage.judged < coverage.classic - coverage.on_purpose:
        return (
            "most classic pixels are physical, or see-through before something unknown, "
            "or mirror it; "
            "name their materials with --leave-out"
        )
    return ""
