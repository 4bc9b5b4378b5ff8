"""The rig's slots: which of a scene's lamps shine on classic materials, and in what order.

Each slot is a set of four-number properties under `scene["classic_rig"]`, which the shaders read
from whichever scene is being drawn. `formulas` says what each number is, and `wiring` fills them.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import bpy
from bpy.types import Collection, LayerCollection

from ...scene.light import MAX_LIGHTS
from . import stored

# Where a point of an area lamp lies, from -0.5 to 0.5 each way.
Cell = tuple[float, float] | None


@dataclass(frozen=True)
class Slot:
    """A lamp, or one cell of an area lamp's grid."""

    lamp: bpy.types.Object
    # For each way that the scene holds the lamp, the collections on that way.
    chains: tuple[tuple[Collection, ...], ...]
    cell: Cell

    @property
    def hiders(self) -> list[bpy.types.Object | Collection]:
        """The lamp, and each collection that holds it."""
        return list(dict.fromkeys([self.lamp, *(each for way in self.chains for each in way)]))

    @property
    def flaps(self) -> bool:
        return self.lamp.data.type != "SUN" and stored.get(self.lamp.data, "flaps") is not None

    @property
    def moving(self) -> int:
        """How many of the fours in `MOVING` it needs."""
        return 3 if self.flaps else 1 if self.lamp.data.type in ("SUN", "POINT") else 2

    @property
    def shadows(self) -> bool:
        return bool(stored.get(self.lamp.data, "shadows"))


def plan(scene: bpy.types.Scene) -> list[Slot]:
    """The slots that the scene's lamps need; there may be more than the limit."""
    chains: dict[bpy.types.Object, list[tuple[Collection, ...]]] = {}
    ours = [each for each in scene.objects if each.type == "LIGHT" and stored.is_ours(each)]
    layers = [layer for layer in scene.view_layers if layer.use] or scene.view_layers[:1]
    for chain in _chains(layers[0].layer_collection, ()) if ours else ():
        holder = chain[-1] if chain else scene.collection
        inside = set(holder.objects)
        for lamp in ours:
            if lamp in inside:
                chains.setdefault(lamp, []).append(chain)
    return [
        Slot(lamp, tuple(chains[lamp]), cell)
        for lamp in ours
        if lamp in chains
        for cell in cells(lamp.data)
    ]


def within_limit(scene: bpy.types.Scene) -> list[Slot]:
    """The slots that the rig has room for."""
    return plan(scene)[:MAX_LIGHTS]


def _chains(
    layer: LayerCollection, above: tuple[Collection, ...]
) -> Iterator[tuple[Collection, ...]]:
    if not layer.exclude:
        yield above
    for child in layer.children:
        yield from _chains(child, (*above, child.collection))


def cells(data: bpy.types.Light) -> list[Cell]:
    if data.type != "AREA":
        return [None]
    across, up = stored.get(data, "grid")
    return [
        ((i + 0.5) / across - 0.5, (j + 0.5) / up - 0.5) for j in range(up) for i in range(across)
    ]
