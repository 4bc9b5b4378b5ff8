"""What EEVEE needs of a scene and its lamps before its shadows can be read live.

Each setting is made once, so whatever the user chooses afterwards stays.
"""

import math
from collections.abc import Sequence

import bpy
import numpy as np
from mathutils import Vector

from ..data import compat, linking
from ..data.drivers import Read, drive
from ..lamps import stored
from ..lamps.falloff import AREA_POWER, POINT_POWER
from ..lamps.rig import Slot
from ..materials.choices import is_exact

# On the data of a helper lamp: what it was made for.
HELPER = "classic_shadow_helper"
_WAITING = "classic_shadows_waiting"
_READY = "classic_shadows_ready"
_SURFACES = ("MESH", "CURVE", "SURFACE", "META", "FONT", "CURVES", "POINTCLOUD", "VOLUME")
# A helper gives highlights of this share of its parent's usual strength, and no other light.
_FAINT = 2e-3
_FINEST_TEXEL = 1e-5
# EEVEE's shadows end at a lamp's range, and start at 1/4000 of it. This many times the distance at
# which the lamp has its usual strength leaves room for both.
_RANGE = 100
# Of that distance, a lamp's least radius. Without one, rounding speckles EEVEE's light with shadow.
_SPECK = 1e-3
# Radians between two lamps, below which the mirror that reads one may also show the other.
_IN_LINE = math.radians(1)


def _takes_light(placed: bpy.types.Object) -> bool:
    if placed.type not in _SURFACES:
        return bool(placed.instance_collection)
    slots = placed.material_slots
    return not (slots and all(is_exact(slot.material) for slot in slots))


def switch_off_until_needed(scene: bpy.types.Scene) -> None:
    """For a new scene: EEVEE draws every lamp's shadow maps even if no material reads them."""
    if not any(map(_takes_light, scene.objects)):
        scene.eevee.use_shadows, scene[_WAITING] = False, True


def switch_on_if_needed(scene: bpy.types.Scene, live: bool) -> None:
    if _WAITING in scene and (live or any(map(_takes_light, scene.objects))):
        scene.eevee.use_shadows = True
        del scene[_WAITING]


def needs_helper(lamp: bpy.types.Object) -> bool:
    """A shadow is read from a lamp's highlight, so it must have one, and one for each point."""
    data = lamp.data
    shines = lamp.visible_glossy and data.specular_factor > 0.01 and max(data.color) > 0
    return data.type == "AREA" or not shines or max(stored.get(data, "specular")) <= 0


def numbers(slot: Slot) -> dict[str, float]:
    """What `nodes.shadow_probe` must know of the lamp that it reads."""
    data = slot.lamp.data
    if needs_helper(slot.lamp):
        return {"helper_power": _helper_power(data) / _white_wall(data), "range": _range(data)}
    if data.is_editable and _READY not in data:
        data[_READY], data.use_shadow = True, True
        _prepare(data, _range(data))
    unit = stored.get(data, "sun_power" if data.type == "SUN" else "unit_power")
    power = unit * data.specular_factor / _white_wall(data)
    return {"power": power, "radius": _radius_in_highlights(data), "range": _range(data)}


def _radius_in_highlights(data: bpy.types.Light) -> float:
    """The largest on any frame, since the add-on may not be there to follow a keyed power."""
    if data.type == "SUN" or not compat.EEVEE_RADIUS_PER_WATT:
        return radius(data)
    curves = (each for each in compat.fcurves(data) if each.data_path == "energy")
    keyed = [key.co.y for curve in curves for key in curve.keyframe_points]
    return max(radius(data), compat.EEVEE_RADIUS_PER_WATT * float(max(keyed or [data.energy])))


def _range(data: bpy.types.Light) -> float:
    if data.type == "SUN":
        return 0
    if data.use_custom_distance:
        return float(data.cutoff_distance)
    return _RANGE * math.sqrt(stored.get(data, "unit_power") / _white_wall(data))


def radius(data: bpy.types.Light) -> float:
    """A lamp's size; a sun's as if it were one unit away."""
    return float(math.tan(data.angle / 2) if data.type == "SUN" else data.shadow_soft_size)


def _white_wall(data: bpy.types.Light) -> float:
    return stored.SUN_POWER if data.type == "SUN" else POINT_POWER


def _helper_power(data: bpy.types.Light) -> float:
    if data.type == "SUN":
        return _FAINT * stored.SUN_POWER
    as_point = POINT_POWER / AREA_POWER if data.type == "AREA" else 1
    return float(_FAINT * as_point * stored.get(data, "unit_power"))


def is_soft(data: bpy.types.Light) -> bool:
    widest = 2 * _SPECK * (1 if data.type == "SUN" else _range(data) / _RANGE)
    return bool(radius(data) > widest or data.shadow_filter_radius)


def outshining(lamp: bpy.types.Object, scene: bpy.types.Scene) -> bpy.types.Object | None:
    """A lamp that shines from the same place, and into this one's shadows."""
    sun = lamp.data.type == "SUN"

    def place(each: bpy.types.Object) -> Vector:
        matrix = each.matrix_world
        return matrix.to_quaternion() @ Vector((0, 0, 1)) if sun else matrix.translation

    within = _IN_LINE * (1 if sun else _range(lamp.data) / _RANGE)
    for other in scene.objects:
        shines = other.type == "LIGHT" and other.data.specular_factor and not other.hide_render
        if shines and other != lamp and (other.data.type == "SUN") == sun:
            alike = other.data.use_shadow and linking.blockers(other) == linking.blockers(lamp)
            if not alike and (place(other) - place(lamp)).length < within:
                return other
    return None


def make_sharp(data: bpy.types.Light) -> None:
    setattr(data, "angle" if data.type == "SUN" else "shadow_soft_size", 0)
    _prepare(data, _range(data))


def _prepare(data: bpy.types.Light, reach: float) -> None:
    """No blur, texels fine enough for a tiny model, and a range that a weak lamp would lack."""
    data.shadow_filter_radius, data.shadow_maximum_resolution = 0, _FINEST_TEXEL
    if data.type != "SUN":
        data.use_custom_distance, data.cutoff_distance = True, reach
        data.shadow_soft_size = max(data.shadow_soft_size, _SPECK * reach / _RANGE)


def is_helper(placed: bpy.types.Object) -> bool:
    return placed.type == "LIGHT" and HELPER in placed.data


def keep_helpers(scene: bpy.types.Scene, live: Sequence[Slot]) -> bool:
    """Give a helper to each of these slots that needs one, and remove the rest."""
    wanted = {(slot.lamp, _purpose(slot)): slot for slot in live if needs_helper(slot.lamp)}
    changed = False
    for helper in [each for each in scene.objects if is_helper(each) and each.is_editable]:
        slot = wanted.pop((helper.parent, helper.data[HELPER]), None)
        if slot is None and (len(helper.users_scene) == 1 or helper.parent is None):
            data, changed = helper.data, True
            bpy.data.objects.remove(helper)
            if not data.users:
                bpy.data.lights.remove(data)
    for slot in wanted.values():
        _add_helper(scene, slot)
    return changed or bool(wanted)


def _purpose(slot: Slot) -> str:
    data, blockers = slot.lamp.data, linking.blockers(slot.lamp)
    size = stored.area_size(data) if slot.cell else data.type
    strength = f"{_helper_power(data):.3g} {_range(data):.3g}"
    return f"{slot.cell} {size} {_hue(data)} {strength} {blockers and blockers.name}"


def _hue(data: bpy.types.Light) -> int:
    """The primary that is least like the lamp's own colour."""
    return int(np.argmin(data.color))


def _add_helper(scene: bpy.types.Scene, slot: Slot) -> None:
    lamp, parent = slot.lamp, slot.lamp.data
    data = bpy.data.lights.new(f"{lamp.name} Shadow", "SUN" if parent.type == "SUN" else "POINT")
    data[HELPER] = _purpose(slot)
    data.energy, data.color = _helper_power(parent), np.eye(3)[_hue(parent)]
    data.diffuse_factor = data.transmission_factor = data.volume_factor = 0
    setattr(data, "angle" if data.type == "SUN" else "shadow_soft_size", 0)
    _prepare(data, _range(parent))
    # Dark in Cycles.
    for node in compat.node_tree(data).nodes:
        if node.type == "OUTPUT_LIGHT":
            node.target = "CYCLES"
        elif node.type == "EMISSION":
            node.inputs["Strength"].default_value = 0
    helper = bpy.data.objects.new(data.name, data)
    helper.parent, helper.hide_select, helper.visible_camera = lamp, True, False
    helper.light_linking.blocker_collection = linking.blockers(lamp)
    for axis, key in enumerate(stored.area_size(parent) if slot.cell else ()):
        assert slot.cell
        drive(helper, "location", axis, f"{slot.cell[axis]!r} * s", s=Read(parent, key))
    own = (each for each in lamp.users_collection if each in scene.collection.children_recursive)
    next((each for each in own if each.is_editable), scene.collection).objects.link(helper)
