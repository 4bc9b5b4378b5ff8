"""Making the drivers that copy each lamp's values into the scene's rig.

Once they are there, moving, recolouring or animating a lamp needs no Python. `update_rig` is needed
only when lamps come or go, or when a lamp needs other formulas, as for barn doors.
"""

from collections.abc import Sequence

import bpy
import numpy as np
from bpy.types import ID

from ..data import drivers, settings
from ..data.rig_layout import AS_RENDERED, IN_VIEWPORT, RIG, attribute
from . import formulas, rig, stored
from .rig import Slot


def update_rig(scene: bpy.types.Scene) -> bool:
    """Make the rig fit the scene's lamps, up to the limit. Return whether it had to change."""
    slots = rig.choose(scene)
    if not slots and not settings.is_ours(scene):
        return False
    settings.ensure(scene)
    changed = not fits(scene, slots)
    if changed:
        rebuild(scene, slots, reuse=_fitting_count(scene, slots))
    for index, slot in enumerate(slots):
        if slot.moving_count == 1:
            # No driver reads this lamp's axis, but it may be made a Spot without the add-on.
            scene[RIG][f"back{index}"][:3] = np.array(slot.lamp.matrix_world)[:3, 2].tolist()
    return changed


def fits(scene: bpy.types.Scene, slots: Sequence[Slot]) -> bool:
    """Whether the rig has just these slots, and its drivers read their lamps."""
    same_count = RIG in scene and len(scene[RIG].get("features", ())) == len(slots)
    return same_count and _fitting_count(scene, slots) == len(slots)


def _fitting_count(scene: bpy.types.Scene, slots: Sequence[Slot]) -> int:
    """How many of the first slots the rig has already, with the right drivers."""
    stored_rig = scene.get(RIG, {})
    had = zip(stored_rig.get("features", ()), stored_rig.get("shapes", "").split(";"), strict=False)
    count = 0
    for slot, (features, shape) in zip(slots, had, strict=False):
        same = features == _features(slot) and shape == _shape(slot)
        if not (same and _read_by_drivers(scene, count) == {*slot.hiders, slot.lamp.data}):
            break
        count += 1
    return count


def rebuild(scene: bpy.types.Scene, slots: Sequence[Slot], reuse: int = 0) -> None:
    """Replace the rig and its drivers. Those of the first `reuse` slots are only copied."""
    curves = (scene.animation_data or scene.animation_data_create()).drivers
    old = {(x.data_path, x.array_index): x for x in curves if x.data_path.startswith(f'["{RIG}"]')}
    # Blender chains a scene's drivers of arrays, and one that runs sets off all after it. So those
    # that run most often come last, and moving or selecting a lamp refreshes no material.
    wanted = [
        (index, formula)
        for stage in (formulas.from_data, formulas.from_matrix, formulas.from_visibility)
        for index, slot in enumerate(slots)
        for formula in stage(scene, index, slot)
    ]
    scene[RIG] = {
        **{f"{each.property_name}{index}": [0.0] * 4 for index, each in wanted},
        # A dark first slot, or a scene with no lamp would get the stand-in light.
        "place0": [0.0, 0.0, 0.0, -1.0],
        "features": [_features(slot) for slot in slots],
        "shapes": "".join(f"{_shape(slot)};" for slot in slots),
        "moving": [slot.moving_count for slot in slots],
        IN_VIEWPORT: [AS_RENDERED] * len(slots),
    }
    for index, (name, component, expression, variables) in wanted:
        path = attribute(index, name)
        curve = old.pop((path, component), None)
        if curve and index < reuse:
            curves.from_existing(src_driver=curve)
            curves.remove(curve)
        else:
            drivers.drive(scene, path, component, expression, **variables)
    for curve in old.values():
        curves.remove(curve)
    scene.update_tag()


def _features(slot: Slot) -> int:
    """The bits that `rig_layout.features` reads."""
    return slot.flaps + 2 * slot.shadows


def _shape(slot: Slot) -> str:
    """All that decides which formulas a slot has, but for the datablocks that they read."""
    data = slot.lamp.data
    area = (slot.cell, stored.area_size(data), stored.get(data, "grid")) if slot.cell else ""
    # Written so that a rig of an earlier format still fits a lamp that has none of the later keys.
    earlier = bytes(stored.has(data, x) for x in stored.DECLARED if x not in stored.LATER_KEYS)
    later = "".join(f" {key}" for key in stored.LATER_KEYS if stored.has(data, key))
    return f"{data.type}{area}{[len(path) for path in slot.paths]}{earlier.hex()}{later}"


def _read_by_drivers(scene: bpy.types.Scene, index: int) -> set[ID]:
    """The lamp, its data and its collections, as a slot's drivers know them."""
    own = scene.animation_data.drivers if scene.animation_data else None
    # In format 1, the driver of "ambient" read them all.
    names = ("place", "fill", "ambient") if own else ()
    curves = (own.find(attribute(index, name), index=3) for name in names)
    read = {each.targets[0].id for curve in curves if curve for each in curve.driver.variables}
    return read - {scene}
