"""Notices about materials that come from another file."""

from collections.abc import Iterator

import bpy

from ....scene.light import MAX_LIGHTS
from ... import sync
from ...lamps import rig
from ...materials import linked
from ...nodes import sums
from .notice import Notice


def of(scene: bpy.types.Scene) -> Iterator[Notice]:
    """Yield a notice if a linked material cannot take all of the scene's lights."""
    count = min(len(rig.plan(scene)), MAX_LIGHTS)
    for tree, material in linked.sum_groups(scene).items():
        if (taken := sums.length_of(tree)) < count:
            message = (
                f'"{material.name}" is linked, and takes only {taken} of this scene\'s {count} '
                "lights. Make the materials local, or add lamps in their own file"
            )
            yield Notice("linked", message, "Make Local", make_local)
            return


def make_local() -> None:
    """Make the linked classic materials local, and fit them to this file's lamps."""
    linked.make_local()
    sync.everything()
