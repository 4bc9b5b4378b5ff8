"""The rig, which carries the lamps' values to the shaders.

Each light has a slot of four-number properties under `scene["classic_rig"]`, which drivers fill
from its lamp; other drivers carry them from whichever scene is being drawn into the shaders. So
moving or recolouring a lamp needs no Python and rebuilds no node tree. Only a change in which lamps
there are needs `sync`.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import bpy
from bpy.types import ID, Collection, LayerCollection

from ...scene.light import MAX_LIGHTS
from ..data import properties, settings
from ..data.drivers import Read, drive, undrive
from ..data.rig_layout import AREA, CARRIED, RIG, attribute
from . import stored
from .falloff import POINT_POWER

_SUN = 1  # in Light.type, as a driver reads it


@dataclass(frozen=True)
class Slot:
    """A lamp, or one cell of an area lamp's grid."""

    lamp: bpy.types.Object
    # For each way that the scene holds the lamp, the collections on that way.
    chains: tuple[tuple[Collection, ...], ...]
    cell: tuple[float, float] | None

    @property
    def flaps(self) -> bool:
        return self.lamp.data.type != "SUN" and stored.get(self.lamp.data, "flaps") is not None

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
        for lamp in ours:
            if holder.objects.get(lamp.name) == lamp:
                chains.setdefault(lamp, []).append(chain)
    return [
        Slot(lamp, tuple(chains[lamp]), cell)
        for lamp in ours
        if lamp in chains
        for cell in _cells(lamp.data)
    ]


def _chains(
    layer: LayerCollection, above: tuple[Collection, ...]
) -> Iterator[tuple[Collection, ...]]:
    if not layer.exclude:
        yield above
    for child in layer.children:
        yield from _chains(child, (*above, child.collection))


def _cells(data: bpy.types.Light) -> list[tuple[float, float] | None]:
    if data.type != "AREA":
        return [None]
    across, up = stored.get(data, "grid")
    return [
        ((i + 0.5) / across - 0.5, (j + 0.5) / up - 0.5) for j in range(up) for i in range(across)
    ]


def sync(scene: bpy.types.Scene) -> bool:
    """Make the rig fit the scene's lamps, up to the limit. True if it had to change."""
    slots = plan(scene)[:MAX_LIGHTS]
    if not slots and not settings.is_ours(scene):
        return False
    settings.ensure(scene)
    bits = [slot.flaps + 2 * slot.shadows for slot in slots]
    shapes = "".join(_shape(slot) for slot in slots)
    held = scene.get(RIG, {})
    same = list(held.get("features", ())) == bits and held.get("shapes") == shapes
    if same and all(_reads(scene, index) == _sources(slot) for index, slot in enumerate(slots)):
        return False
    undrive(scene, f'["{RIG}"]')
    scene[RIG] = {"features": bits, "shapes": shapes}
    for index, slot in enumerate(slots):
        _fill(scene, index, slot)
    scene.update_tag()
    return True


def _shape(slot: Slot) -> str:
    """All that decides which drivers a slot has, but for the datablocks that they read."""
    data = slot.lamp.data
    area = (slot.cell, stored.area_size(data), stored.get(data, "grid")) if slot.cell else ""
    optional = [properties.name(key) in data for key in stored.DECLARED]
    return f"{data.type}{area}{[len(chain) for chain in slot.chains]}{bytes(optional).hex()};"


def _sources(slot: Slot) -> set[ID]:
    return {slot.lamp, slot.lamp.data, *(each for chain in slot.chains for each in chain)}


def _reads(scene: bpy.types.Scene, index: int) -> set[ID]:
    animation = scene.animation_data
    curve = animation and animation.drivers.find(attribute(index, "ambient"), index=3)
    return {each.targets[0].id for each in curve.driver.variables} if curve else set()


def _fill(scene: bpy.types.Scene, index: int, slot: Slot) -> None:
    lamp, data = slot.lamp, slot.lamp.data
    kind = Read(data, "type")

    def put(key: str, component: int, expression: str, **variables: Read) -> None:
        if f"{key}{index}" not in scene[RIG]:
            scene[RIG][f"{key}{index}"] = [0.0] * 4
        drive(scene, attribute(index, key), component, expression, **variables)

    def own(key: str, component: int | None = None, fallback: float = 0) -> Read:
        return Read(data, properties.path(key, component), fallback)

    def matrix(column: int, row: int) -> Read:
        return Read(lamp, f"matrix_world[{column}][{row}]")

    for i in range(3):
        if slot.cell:
            width, height = (Read(data, key) for key in stored.area_size(data))
            expression = f"p + {slot.cell[0]!r} * w * x + {slot.cell[1]!r} * h * y"
            axes = {"p": matrix(3, i), "x": matrix(0, i), "y": matrix(1, i)}
            put("position", i, expression, w=width, h=height, **axes)
        else:
            put("position", i, f"z if t == {_SUN} else p", t=kind, z=matrix(2, i), p=matrix(3, i))
        put("back", i, "z", z=matrix(2, i))
        put("diffuse", i, "c * s", c=Read(data, f"color[{i}]"), s=own("diffuse_sign", i, 1))
        if slot.flaps:
            put("up", i, "y", y=matrix(1, i))
    put("position", 3, f"t != {_SUN}", t=kind)
    if not slot.cell:
        cone, scale = Read(data, "spot_size", -1), own("cone_scale", fallback=1)
        put("diffuse", 3, "180 if c < 0 else degrees(c) * k / 2", c=cone, k=scale)
    for key, each in CARRIED.items():
        if each.on_spot and not slot.cell:
            put(each.four, each.start, "v", v=Read(data, each.on_spot))
        elif each.four and each.lamps and (slot.cell or each.lamps != AREA):
            for i, read in enumerate(stored.reads(data, key) if slot.flaps or not each.off else ()):
                put(each.four, each.start + i, f"{each.off} - v" if each.off else "v", v=read)

    hidden = {f"h{n}": Read(each, "hide_render") for n, each in enumerate(_hiders(slot))}
    names = {read.owner: name for name, read in hidden.items()}
    ways = " and ".join(
        f"({'+'.join(names[each] for each in (lamp, *way))})" for way in slot.chains
    )
    power = f"max(s if t == {_SUN} else u, 1e-9) / {len(_cells(data))}"
    put(
        "ambient",
        3,
        # The matrix's last number is 1, and reads as 0 once the lamp is deleted.
        f"0 if {ways} else alive * e * pow(2, x) / {power}",
        alive=matrix(3, 3),
        e=Read(data, "energy"),
        x=Read(data, "exposure"),
        u=own("unit_power", fallback=POINT_POWER),
        s=own("sun_power", fallback=stored.SUN_POWER),
        t=kind,
        **hidden,
    )


def _hiders(slot: Slot) -> list[ID]:
    return list(dict.fromkeys([slot.lamp, *(each for chain in slot.chains for each in chain)]))
