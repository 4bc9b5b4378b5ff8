"""The rig, which carries the lamps' values to the shaders.

Each light has a slot of four-number properties under `scene["classic_rig"]`, which drivers fill
from its lamp; the shaders read them from whichever scene is being drawn. So
moving or recolouring a lamp needs no Python and rebuilds no node tree. Only a change in which lamps
there are needs `sync`.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

import bpy
import numpy as np
from bpy.types import ID, Collection, LayerCollection

from ...scene.light import MAX_LIGHTS
from ..data import properties, settings
from ..data.drivers import Read, drive, undrive
from ..data.rig_layout import AREA, AS_RENDERED, CARRIED, COLORS, IN_VIEWPORT, RIG, attribute
from . import stored
from .falloff import POINT_POWER

_SUN = 1  # in Light.type, as a driver reads it
# For each scene. By name, since an undo frees the objects themselves.
_lamps: dict[int, list[tuple[str, str | None]]] = {}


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
    _lamps[scene.session_uid] = [
        (each.lamp.name, getattr(each.lamp.library, "filepath", None)) for each in slots
    ]
    if not slots and not settings.is_ours(scene):
        return False
    settings.ensure(scene)
    bits = [slot.flaps + 2 * slot.shadows for slot in slots]
    shapes = "".join(_shape(slot) for slot in slots)
    held = scene.get(RIG, {})
    same = list(held.get("features", ())) == bits and held.get("shapes") == shapes
    same = same and all(_reads(scene, i) == _sources(slot) for i, slot in enumerate(slots))
    if not (same and "moving" in held):
        undrive(scene, f'["{RIG}"]')
        fours, shown = [slot.moving for slot in slots], [AS_RENDERED] * len(slots)
        scene[RIG] = {"features": bits, "shapes": shapes, "moving": fours, IN_VIEWPORT: shown}
        # Or a scene with no lamp would get the stand-in light.
        scene[RIG]["place0"] = [0.0, 0.0, 0.0, -1.0]
        # Blender chains a scene's drivers of arrays, and one that runs sets off all after it.
        for fill in (_from_data, _from_matrix, _from_visibility):
            for index, slot in enumerate(slots):
                fill(scene, index, slot)
        scene.update_tag()
    for index, slot in enumerate(slots):
        if slot.moving == 1:
            # For the cone that it gets if it is made a Spot where the add-on is absent.
            scene[RIG][f"back{index}"][:3] = np.array(slot.lamp.matrix_world)[:3, 2].tolist()
    return not same


def lamps(scene: bpy.types.Scene) -> list[bpy.types.Object | None]:
    """Each slot's lamp, as of the last `sync`; None if it has been deleted or renamed since."""
    return [bpy.data.objects.get(key) for key in _lamps.get(scene.session_uid, ())]


def _shape(slot: Slot) -> str:
    """All that decides which drivers a slot has, but for the datablocks that they read."""
    data = slot.lamp.data
    area = (slot.cell, stored.area_size(data), stored.get(data, "grid")) if slot.cell else ""
    optional = [properties.name(key) in data for key in stored.DECLARED]
    return f"{data.type}{area}{[len(chain) for chain in slot.chains]}{bytes(optional).hex()};"


def _sources(slot: Slot) -> set[ID]:
    return {slot.lamp, slot.lamp.data, *(each for chain in slot.chains for each in chain)}


def _reads(scene: bpy.types.Scene, index: int) -> set[ID]:
    drivers = scene.animation_data.drivers if scene.animation_data else None
    # In format 1, the last of these read them all.
    fours = ("place", "fill", "ambient") if drivers else ()
    curves = (drivers.find(attribute(index, four), index=3) for four in fours)
    read = {each.targets[0].id for curve in curves if curve for each in curve.driver.variables}
    return read - {scene}


def _put(
    scene: bpy.types.Scene, index: int, four: str, i: int, expression: str, **variables: Read
) -> None:
    if f"{four}{index}" not in scene[RIG]:
        scene[RIG][f"{four}{index}"] = [0.0] * 4
    drive(scene, attribute(index, four), i, expression, **variables)


def _from_data(scene: bpy.types.Scene, index: int, slot: Slot) -> None:
    put, data = partial(_put, scene, index), slot.lamp.data
    kind = Read(data, "type")
    # White while Temperature is off, and in a Blender that has none.
    tint = [Read(data, f"temperature_color[{i}]", 1) for i in range(3)]

    def own(key: str, component: int | None = None, fallback: float = 0) -> Read:
        return Read(data, properties.path(key, component), fallback)

    for key, each in CARRIED.items():
        if each.on_spot and not slot.cell:
            put(each.four, each.start, "v", v=Read(data, each.on_spot))
        elif each.four and each.lamps and (slot.cell or each.lamps != AREA):
            for i, read in enumerate(stored.reads(data, key) if slot.flaps or not each.off else ()):
                if key in COLORS:
                    put(each.four, i, "v * k", v=read, k=tint[i])
                else:
                    put(each.four, each.start + i, f"{each.off} - v" if each.off else "v", v=read)
    for i in range(3):
        color, sign = Read(data, f"color[{i}]"), own("diffuse_sign", i, 1)
        put("diffuse", i, "c * s * k", c=color, s=sign, k=tint[i])
    if not slot.cell:
        cone, scale = Read(data, "spot_size", -1), own("cone_scale", fallback=1)
        put("diffuse", 3, "180 if c < 0 else degrees(c) * k / 2", c=cone, k=scale)
    put("w", 0, f"t != {_SUN}", t=kind)
    put(
        "fill",
        3,
        f"e * pow(2, x) / max(s if t == {_SUN} else u, 1e-9) / {len(_cells(data))}",
        e=Read(data, "energy"),
        x=Read(data, "exposure"),
        u=own("unit_power", fallback=POINT_POWER),
        s=own("sun_power", fallback=stored.SUN_POWER),
        t=kind,
    )
    # Groups of format 1, as a linked file may hold, read "position", "ambient" and this number.
    put("back", 3, "v", v=own("shadows"))
    put("position", 3, "v", v=_held(scene, index, "w", 0))
    for i in range(3):
        put("ambient", i, "v", v=_held(scene, index, "fill", i))


def _held(scene: bpy.types.Scene, index: int, four: str, i: int) -> Read:
    return Read(scene, f"{attribute(index, four)}[{i}]")


def _from_matrix(scene: bpy.types.Scene, index: int, slot: Slot) -> None:
    put, data = partial(_put, scene, index), slot.lamp.data
    for i in range(3):
        x, y, z, p = (Read(slot.lamp, f"matrix_world[{column}][{i}]") for column in range(4))
        for four in ("place", "position"):
            if slot.cell:
                width, height = (Read(data, key) for key in stored.area_size(data))
                expression = f"p + {slot.cell[0]!r} * w * x + {slot.cell[1]!r} * h * y"
                put(four, i, expression, w=width, h=height, p=p, x=x, y=y)
            else:
                put(four, i, f"z if t == {_SUN} else p", t=Read(data, "type"), z=z, p=p)
        for four, axis in (("back", z), ("up", y))[: slot.moving - 1]:
            put(four, i, "v", v=axis)


def _from_visibility(scene: bpy.types.Scene, index: int, slot: Slot) -> None:
    """These drivers run whenever anything is selected."""
    put, lamp = partial(_put, scene, index), slot.lamp
    hiders = dict.fromkeys([lamp, *(each for chain in slot.chains for each in chain)])
    names = {each: f"h{n}" for n, each in enumerate(hiders)}
    ways = (f"({'+'.join(names[each] for each in (lamp, *way))})" for way in slot.chains)
    put(
        "place",
        3,
        # The matrix's last number is 1, and reads as 0 once the lamp is deleted.
        f"2 * alive * (v if v >= 0 else 0 if {' and '.join(ways)} else 1) - 1",
        alive=Read(lamp, "matrix_world[3][3]"),
        v=Read(scene, f'["{RIG}"]["{IN_VIEWPORT}"][{index}]', AS_RENDERED),
        **{name: Read(each, "hide_render") for each, name in names.items()},
    )
    on, gain = (_held(scene, index, four, 3) for four in ("place", "fill"))
    put("ambient", 3, "max(on, 0) * gain", on=on, gain=gain)
