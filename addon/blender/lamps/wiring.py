"""Filling the rig: by drivers, or by working the same formulas out while those sleep.

Moving or recolouring a lamp rebuilds no node tree. Only a change in which lamps there are needs
`sync`.
"""

from collections.abc import Iterable, Iterator, Sequence

import bpy
import numpy as np
from bpy.types import ID

from ..data import drivers, properties, relay, settings
from ..data.rig_layout import AS_RENDERED, IN_VIEWPORT, RIG, attribute
from . import formulas, rig, stored
from .formulas import Formula
from .rig import Slot

# Which drivers a slot has: all, those that read the lamp's object, or none.
ALL, OBJECT, NONE = "a", "o", "-"
_DRIVEN = "driven"
# For each scene. By name, since an undo frees the objects themselves.
_lamps: dict[int, list[tuple[str, str | None]]] = {}


def sync(scene: bpy.types.Scene, slots: Sequence[Slot] | None = None) -> bool:
    """Make the rig fit the scene's lamps, up to the limit. True if it had to change."""
    slots = rig.within_limit(scene) if slots is None else slots
    _lamps[scene.session_uid] = [
        (each.lamp.name, getattr(each.lamp.library, "filepath", None)) for each in slots
    ]
    if not slots and not settings.is_ours(scene):
        return False
    settings.ensure(scene)
    same = fits(scene, slots)
    if not (same and "moving" in scene[RIG]):
        fours, shown = [slot.moving for slot in slots], [AS_RENDERED] * len(slots)
        scene[RIG] = {**_layout(slots), "moving": fours, IN_VIEWPORT: shown}
        # Or a scene with no lamp would get the stand-in light.
        scene[RIG]["place0"] = [0.0, 0.0, 0.0, -1.0]
        relay.connect(scene)
        wire(scene, slots, ALL * len(slots))
        scene.update_tag()
    for index, slot in enumerate(slots):
        if slot.moving == 1:
            # For the cone that it gets if it is made a Spot where the add-on is absent.
            scene[RIG][f"back{index}"][:3] = np.array(slot.lamp.matrix_world)[:3, 2].tolist()
    return not same


def fits(scene: bpy.types.Scene, slots: Sequence[Slot]) -> bool:
    """Whether the rig has these slots, and its drivers read their lamps."""
    held, wanted = scene.get(RIG, {}), _layout(slots)
    if list(held.get("features", ())) != wanted["features"]:
        return False
    return held.get("shapes") == wanted["shapes"] and all(
        _reads(scene, index) == _sources(slot, how)
        for index, (slot, how) in enumerate(zip(slots, driven(scene), strict=True))
    )


def lamps(scene: bpy.types.Scene) -> list[bpy.types.Object | None]:
    """Each slot's lamp, as of the last `sync`; None if it has been deleted or renamed since."""
    objects = bpy.data.objects
    return [objects.get(key) for key in _lamps.get(scene.session_uid, ())]


def driven(scene: bpy.types.Scene) -> str:
    """Which drivers each slot has."""
    held = scene.get(RIG, {})
    return str(held.get(_DRIVEN) or ALL * len(held.get("features", ())))


def wire(scene: bpy.types.Scene, slots: Sequence[Slot], wanted: str) -> None:
    """Give each slot the drivers wanted, and no others. They do not run until something changes."""
    held = scene[RIG]
    drivers.undrive(scene, f'["{RIG}"]')
    with drivers.quietly(scene) as sketch:
        for index, each in _driven_formulas(scene, slots, wanted):
            if f"{each.four}{index}" not in held:
                held[f"{each.four}{index}"] = [0.0] * 4
            path = attribute(index, each.four)
            drivers.drive(sketch, path, each.component, each.expression, **each.variables)
    held[_DRIVEN] = wanted


def _driven_formulas(
    scene: bpy.types.Scene, slots: Sequence[Slot], wanted: str
) -> Iterator[tuple[int, Formula]]:
    """Blender chains a scene's drivers of arrays, and one that runs sets off all after it."""
    chosen = [(index, slot) for index, slot in enumerate(slots) if wanted[index] != NONE]
    for index, slot in chosen:
        if wanted[index] == ALL:
            yield from ((index, each) for each in formulas.from_data(scene, index, slot))
    for index, slot in chosen:
        yield from ((index, each) for each in formulas.from_matrix(slot))
    for index, slot in chosen:
        yield from ((index, each) for each in formulas.from_visibility(scene, index, slot))


def work_out(scene: bpy.types.Scene, index: int, these: Iterable[Formula]) -> None:
    held = scene[RIG]
    for four, component, expression, variables in these:
        held[f"{four}{index}"][component] = drivers.result(expression, variables)


def _layout(slots: Sequence[Slot]) -> dict[str, object]:
    return {
        "features": [slot.flaps + 2 * slot.shadows for slot in slots],
        "shapes": "".join(map(_shape, slots)),
    }


def _shape(slot: Slot) -> str:
    """All that decides which formulas a slot has, but for the datablocks that they read."""
    data = slot.lamp.data
    area = (slot.cell, stored.area_size(data), stored.get(data, "grid")) if slot.cell else ""
    optional = [properties.name(key) in data for key in stored.DECLARED]
    return f"{data.type}{area}{[len(chain) for chain in slot.chains]}{bytes(optional).hex()};"


def _sources(slot: Slot, how: str) -> set[ID]:
    hiders: set[ID] = set(slot.hiders)
    return {NONE: set(), OBJECT: hiders, ALL: hiders | {slot.lamp.data}}[how]


def _reads(scene: bpy.types.Scene, index: int) -> set[ID]:
    own = scene.animation_data.drivers if scene.animation_data else None
    # In format 1, the last of these read them all.
    fours = ("place", "fill", "ambient") if own else ()
    curves = (own.find(attribute(index, four), index=3) for four in fours)
    read = {each.targets[0].id for curve in curves if curve for each in curve.driver.variables}
    return read - {scene}
