"""Notices about a console's look and about baked lamps."""

from collections.abc import Iterator
from functools import partial

import bpy

from ...convert import looks
from ...data import screen, settings
from ...data.scenes import viewport_depsgraph
from ...lamps import rig
from ...materials import choices_of, is_ours
from .. import baked_lamps
from .notice import Notice


def of(scene: bpy.types.Scene, exact: list[bpy.types.Material]) -> Iterator[Notice]:
    """Yield the notices for a scene that shows these exact materials."""
    if later := looks.left_out(scene):
        message = f"{_named(later)} came after the look was chosen, or got an image since"
        yield Notice("console_look", message, "Apply the Look", partial(looks.extend, scene))
    if screen.has_few_colors(scene) and not settings.shows_screen_values(scene):
        yield Notice("few_colors", "Color Bits do nothing while Results is Linear")
    elif screen.has_few_colors(scene) and (
        full := [x for x in exact if is_ours(x) and x.library and not choices_of(x).few_colors]
    ):
        yield Notice("few_colors", f"{_named(full)} is linked, so it keeps all its colours")
    yield from _baked_light(scene)


def _named(blocks: list[bpy.types.Material] | list[bpy.types.Object]) -> str:
    return f'"{blocks[0].name}"' + f" (and {len(blocks) - 1} more)" * (len(blocks) > 1)


def _baked_light(scene: bpy.types.Scene) -> Iterator[Notice]:
    def bake(objects: list[bpy.types.Object]) -> None:
        from .. import baking

        baking.bake_colors(viewport_depsgraph(scene), objects)

    if stale := baked_lamps.out_of_date(scene):
        message = f"The baked light of {_named(stale)} is out of date"
        yield Notice("baked_light", message, "Bake Again", partial(bake, stale))
    elif baked_lamps.shining(rig.plan(scene, baked=True)) and not baked_lamps.holders(scene):
        message, still = (
            "Baked lamps give no light until they are baked",
            baked_lamps.still_objects(scene),
        )
        yield Notice(
            "baked_light", message, "Bake What Stands Still" * bool(still), partial(bake, still)
        )
