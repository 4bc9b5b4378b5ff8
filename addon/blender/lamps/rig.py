"""The rig's slots: which of a scene's lamps shine on classic materials, and in what order.

`data.rig_layout` says what a slot holds, `formulas` how each of its numbers follows from the lamp,
and `wiring` makes the drivers.
"""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass

import bpy
from bpy.types import Collection, LayerCollection

from ...scene.light import MAX_LIGHTS
from ..data import rig_layout
from . import photometry, stored

# On a scene of an earlier format that had too many lamps: the first 32 shine, as they did then.
KEEPS_FIRST_LAMPS = "classic_keeps_first_lamps"

# Where a point of an area lamp lies, from -0.5 to 0.5 each way.
Cell = tuple[float, float] | None


@dataclass(frozen=True)
class Slot:
    """A lamp, or one cell of an area lamp's grid."""

    lamp: bpy.types.Object
    # Each path of collections that leads from the scene to the lamp.
    paths: tuple[tuple[Collection, ...], ...]
    cell: Cell

    @property
    def hiders(self) -> list[bpy.types.Object | Collection]:
        """All that can hide the lamp: the lamp itself, and each collection that holds it."""
        return list(dict.fromkeys([self.lamp, *(each for path in self.paths for each in path)]))

    @property
    def flaps(self) -> bool:
        return self.lamp.data.type != "SUN" and stored.get(self.lamp.data, "flaps") is not None

    @property
    def moving_count(self) -> int:
        """How many of the properties in `rig_layout.MOVING` the slot needs."""
        return 3 if self.flaps else 1 if self.lamp.data.type in ("SUN", "POINT") else 2

    @property
    def shadows(self) -> bool:
        return bool(stored.get(self.lamp.data, "shadows"))


def plan(scene: bpy.types.Scene, baked: bool = False) -> list[Slot]:
    """Return the slots that the scene's live lamps need; there may be more than the limit.

    With `baked`, list its baked lamps in the same way, although they get no slot.
    """
    paths: dict[bpy.types.Object, list[tuple[Collection, ...]]] = {}
    ours = [each for each in scene.objects if each.type == "LIGHT" and stored.is_ours(each)]
    ours = [each for each in ours if stored.is_baked(each.data) == baked]
    wanted = set(ours)
    layers = [layer for layer in scene.view_layers if layer.use] or scene.view_layers[:1]
    for path in _paths(layers[0].layer_collection, ()) if ours else ():
        holder = path[-1] if path else scene.collection
        for lamp in wanted.intersection(holder.objects):
            paths.setdefault(lamp, []).append(path)
    return [
        Slot(lamp, tuple(paths[lamp]), cell)
        for lamp in ours
        if lamp in paths
        for cell in cells(lamp.data)
    ]


def wired_lamps(scene: bpy.types.Scene) -> list[bpy.types.Object | None]:
    """The lamp that each slot's drivers read now; None where that lamp has been deleted."""
    drivers = scene.animation_data.drivers if scene.animation_data else None
    slots = range(len(rig_layout.features(scene)) if drivers else 0)
    curves = (drivers.find(rig_layout.attribute(index, "place"), index=3) for index in slots)
    return [each and each.driver.variables[0].targets[0].id for each in curves]  # type: ignore[misc]


def within_limit(scene: bpy.types.Scene) -> list[Slot]:
    """The slots that shine: all that the lamps need, or past the limit those that were chosen."""
    slots = plan(scene)
    if len(slots) > MAX_LIGHTS:
        wired = set(wired_lamps(scene))
        slots = [each for each in slots if each.lamp in wired]
    return slots[:MAX_LIGHTS]


def choose(scene: bpy.types.Scene) -> list[Slot]:
    """The slots that should shine. Past the limit, those of the lamps that give the most light."""
    slots = plan(scene)
    if len(slots) <= MAX_LIGHTS or KEEPS_FIRST_LAMPS in scene:
        return slots[:MAX_LIGHTS]
    focus, room, chosen = photometry.focus(scene), MAX_LIGHTS, set()
    needs = Counter(each.lamp for each in slots)
    for lamp in sorted(needs, key=lambda each: -photometry.classic_level(each, focus)):
        if needs[lamp] <= room:
            chosen.add(lamp)
            room -= needs[lamp]
    return [each for each in slots if each.lamp in chosen]


def _paths(
    layer: LayerCollection, above: tuple[Collection, ...]
) -> Iterator[tuple[Collection, ...]]:
    """The path to each collection that the view layer does not exclude."""
    if not layer.exclude:
        yield above
    for child in layer.children:
        yield from _paths(child, (*above, child.collection))


def cells(data: bpy.types.Light) -> list[Cell]:
    """The cells of an area lamp's grid. Any other lamp has the single cell None."""
    if data.type != "AREA":
        return [None]
    across, up = stored.get(data, "grid")
    return [
        ((i + 0.5) / across - 0.5, (j + 0.5) / up - 0.5) for j in range(up) for i in range(across)
    ]
