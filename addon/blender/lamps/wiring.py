"""Making the drivers that copy each lamp's values into the scene's rig.

Once they are there, moving, recolouring or animating a lamp needs no Python. `update_rig` is needed
only when lamps come or go, or when a lamp needs other formulas, as for barn doors.
"""

from collections.abc import Iterable, Sequence

import bpy
import numpy as np
from bpy.types import ID

from ..data import drivers, settings
from ..data.rig_layout import AS_RENDERED, IN_VIEWPORT, RIG, attribute
from . import formulas, rig, stored
from .formulas import Formula
from .rig import Slot


def update_rig(scene: bpy.types.Scene) -> bool:
    """Make the rig fit the scene's lamps, up to the limit. Return whether it had to change."""
    slots = rig.choose(scene)
    if not slots and not settings.is_ours(scene):
        return False
    settings.ensure(scene)
    changed = not fits(scene, slots)
    if changed:
        rebuild(scene, slots)
    for index, slot in enumerate(slots):
        if slot.moving_count == 1:
            # No driver reads this lamp's axis, but it may be made a Spot without the add-on.
            scene[RIG][f"back{index}"][:3] = np.array(slot.lamp.matrix_world)[:3, 2].tolist()
    return changed


def fits(scene: bpy.types.Scene, slots: Sequence[Slot]) -> bool:
    """Whether the rig has these slots, and its drivers read their lamps."""
    stored_rig, wanted = scene.get(RIG, {}), _layout(slots)
    if list(stored_rig.get("features", ())) != wanted["features"]:
        return False
    return stored_rig.get("shapes") == wanted["shapes"] and all(
        _read_by_drivers(scene, index) == {*slot.hiders, slot.lamp.data}
        for index, slot in enumerate(slots)
    )


def rebuild(scene: bpy.types.Scene, slots: Sequence[Slot]) -> None:
    """Replace the rig and all its drivers."""
    drivers.undrive(scene, f'["{RIG}"]')
    scene[RIG] = {
        **_layout(slots),
        "moving": [slot.moving_count for slot in slots],
        IN_VIEWPORT: [AS_RENDERED] * len(slots),
        # A dark first slot, or a scene with no lamp would get the stand-in light.
        "place0": [0.0, 0.0, 0.0, -1.0],
    }
    # Blender chains a scene's drivers of arrays, and one that runs sets off all after it. So those
    # that run most often come last, and moving or selecting a lamp refreshes no material.
    for index, slot in enumerate(slots):
        _add_drivers(scene, index, formulas.from_data(scene, index, slot))
    for index, slot in enumerate(slots):
        _add_drivers(scene, index, formulas.from_matrix(slot))
    for index, slot in enumerate(slots):
        _add_drivers(scene, index, formulas.from_visibility(scene, index, slot))
    scene.update_tag()


def _add_drivers(scene: bpy.types.Scene, index: int, wanted: Iterable[Formula]) -> None:
    for name, component, expression, variables in wanted:
        if f"{name}{index}" not in scene[RIG]:
            scene[RIG][f"{name}{index}"] = [0.0] * 4
        drivers.drive(scene, attribute(index, name), component, expression, **variables)


def _layout(slots: Sequence[Slot]) -> dict[str, object]:
    """What the rig records of its slots, to tell later whether it still fits the lamps."""
    return {
        "features": [slot.flaps + 2 * slot.shadows for slot in slots],
        "shapes": "".join(map(_shape, slots)),
    }


def _shape(slot: Slot) -> str:
    """All that decides which formulas a slot has, but for the datablocks that they read."""
    data = slot.lamp.data
    area = (slot.cell, stored.area_size(data), stored.get(data, "grid")) if slot.cell else ""
    # Written so that a rig of an earlier format still fits a lamp that has none of the later keys.
    earlier = bytes(stored.has(data, x) for x in stored.DECLARED if x not in stored.LATER_KEYS)
    later = "".join(f" {key}" for key in stored.LATER_KEYS if stored.has(data, key))
    return f"{data.type}{area}{[len(path) for path in slot.paths]}{earlier.hex()}{later};"


def _read_by_drivers(scene: bpy.types.Scene, index: int) -> set[ID]:
    """The lamp, its data and its collections, as a slot's drivers know them."""
    own = scene.animation_data.drivers if scene.animation_data else None
    # In format 1, the driver of "ambient" read them all.
    names = ("place", "fill", "ambient") if own else ()
    curves = (own.find(attribute(index, name), index=3) for name in names)
    read = {each.targets[0].id for curve in curves if curve for each in curve.driver.variables}
    return read - {scene}
