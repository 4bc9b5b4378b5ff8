"""Live shadows in EEVEE, read from the shadow maps that it draws for the lamps anyway.

A shader cannot ask EEVEE for one lamp's shadow. So it looks for the lamp's highlight in a tiny
mirror (`nodes/shadows/eevee.py`), and this file says how bright that highlight should be. A lamp
that has no usable highlight gets a faint child lamp, a "helper", whose highlight is read instead.

A lamp's or a scene's settings are changed only once, so whatever the user chooses afterwards stays.
"""

import math
from collections.abc import Sequence

import bpy
import numpy as np
from mathutils import Vector

from ...scene.lamp_power import AREA_POWER, POINT_POWER, SUN_POWER
from ..data import compat, linking
from ..data.drivers import Read, drive
from ..data.shadow_layout import Technique
from ..lamps import stored
from ..lamps.rig import Slot
from ..materials.choices import is_exact
from .casters import Casters

TECHNIQUE = Technique.EEVEE
# On a scene: we switched EEVEE's shadows off, and will switch them on when they are needed.
_WAITING = "classic_shadows_waiting"
# On a lamp's data: `_prepare` has been run on it.
_READY = "classic_shadows_ready"
_SURFACES = ("MESH", "CURVE", "SURFACE", "META", "FONT", "CURVES", "POINTCLOUD", "VOLUME")
# A helper gives highlights of this share of its parent's usual strength, and no other light.
_FAINT = 2e-3
_FINEST_TEXEL = 1e-5
# EEVEE's shadows end at a lamp's range, and start at 1/4000 of it. This many times the distance at
# which the lamp has its usual strength leaves room for both.
_RANGE = 100
# A lamp's least radius, as a share of that distance. With none, rounding leaves specks of shadow.
_SPECK = 1e-3
# Radians between two lamps, below which the mirror that reads one may also show the other.
_IN_LINE = math.radians(1)


def obstacle(slot: Slot, casters: Casters) -> str:
    """Say why EEVEE's own shadow is wrong for this slot, or return ""."""
    if linking.blockers(slot.lamp) and not compat.HAS_EEVEE_SHADOW_LINKING:
        return "EEVEE has no shadow linking before Blender 4.3"
    return ""


def _takes_light(placed: bpy.types.Object) -> bool:
    """Whether EEVEE itself may have to light an object, as it does all but exact materials."""
    if placed.type not in _SURFACES:
        return bool(placed.instance_collection)
    slots = placed.material_slots
    return not (slots and all(is_exact(slot.material) for slot in slots))


def switch_off_until_needed(scene: bpy.types.Scene) -> None:
    """Switch a new scene's EEVEE shadows off, as they cost time even if no material reads them."""
    if not any(map(_takes_light, scene.objects)):
        scene.eevee.use_shadows, scene[_WAITING] = False, True


def switch_on_if_needed(scene: bpy.types.Scene, live: bool) -> None:
    """Undo `switch_off_until_needed` once there is a live shadow or an ordinary material."""
    if _WAITING in scene and (live or any(map(_takes_light, scene.objects))):
        scene.eevee.use_shadows = True
        del scene[_WAITING]


def needs_helper(lamp: bpy.types.Object) -> bool:
    """Whether a lamp has no highlight, or is an area lamp, which needs one for each point."""
    data = lamp.data
    shines = lamp.visible_glossy and data.specular_factor > 0.01 and max(data.color) > 0
    return data.type == "AREA" or not shines or max(stored.get(data, "specular")) <= 0


def shader_numbers(slot: Slot, scene: bpy.types.Scene) -> dict[str, float]:
    """Return the power, radius and range of the lamp that the mirror shows, and prepare it."""
    data = slot.lamp.data
    scale = direct_light(scene) / _white_wall(data)
    if needs_helper(slot.lamp):
        return {"helper_power": _helper_power(data) * scale, "range": _range(data)}
    if data.is_editable and _READY not in data:
        data[_READY], data.use_shadow = True, True
        _prepare(data, _range(data))
    unit = stored.get(data, "sun_power" if data.type == "SUN" else "unit_power")
    power = unit * data.specular_factor * scale
    return {"power": power, "radius": _radius_in_highlights(data), "range": _range(data)}


def direct_light(scene: bpy.types.Scene) -> float:
    """Return the least value, on any frame, of the Direct Light by which Blender 5 scales lamps."""
    curves = (x for x in compat.fcurves(scene) if x.data_path == "eevee.direct_light_intensity")
    keyed = [key.co.y for curve in curves for key in curve.keyframe_points]
    return float(min(keyed or [getattr(scene.eevee, "direct_light_intensity", 1)]))


def _radius_in_highlights(data: bpy.types.Light) -> float:
    """Return the radius that EEVEE gives a lamp in highlights, which in 4.2 grows with its power.

    It is the largest on any frame, since the add-on may not be there to follow a keyed power.
    """
    if data.type == "SUN" or not compat.EEVEE_RADIUS_PER_WATT:
        return radius(data)
    curves = (each for each in compat.fcurves(data) if each.data_path == "energy")
    keyed = [key.co.y for curve in curves for key in curve.keyframe_points]
    return max(radius(data), compat.EEVEE_RADIUS_PER_WATT * float(max(keyed or [data.energy])))


def _range(data: bpy.types.Light) -> float:
    """Return the distance at which EEVEE cuts a lamp off, or 0 for a sun."""
    if data.type == "SUN":
        return 0
    if data.use_custom_distance:
        return float(data.cutoff_distance)
    return _RANGE * math.sqrt(stored.get(data, "unit_power") / _white_wall(data))


def radius(data: bpy.types.Light) -> float:
    """A lamp's size; a sun's as if it were one unit away."""
    return float(math.tan(data.angle / 2) if data.type == "SUN" else data.shadow_soft_size)


def _white_wall(data: bpy.types.Light) -> float:
    """Return the power at which a lamp lights a white wall, one unit away, to 1."""
    return SUN_POWER if data.type == "SUN" else POINT_POWER


def _helper_power(data: bpy.types.Light) -> float:
    if data.type == "SUN":
        return _FAINT * SUN_POWER
    as_point = POINT_POWER / AREA_POWER if data.type == "AREA" else 1
    return float(_FAINT * as_point * stored.get(data, "unit_power"))


def is_soft(data: bpy.types.Light) -> bool:
    """Whether a lamp has a size or a filter that blurs its shadow in EEVEE."""
    widest = 2 * _SPECK * (1 if data.type == "SUN" else _range(data) / _RANGE)
    return bool(radius(data) > widest or data.shadow_filter_radius)


def outshining(lamp: bpy.types.Object, scene: bpy.types.Scene) -> bpy.types.Object | None:
    """Find a lamp so close to this one that the mirror shows both, and whose shadows differ."""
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
    """Give a lamp an unfiltered shadow, fine texels, and a range that ignores its power."""
    data.shadow_filter_radius, data.shadow_maximum_resolution = 0, _FINEST_TEXEL
    if data.type != "SUN":
        data.use_custom_distance, data.cutoff_distance = True, reach
        data.shadow_soft_size = max(data.shadow_soft_size, _SPECK * reach / _RANGE)


def update_helpers(scene: bpy.types.Scene, live: Sequence[Slot]) -> bool:
    """Give a helper to each of these slots that needs one, and remove all other helpers.

    Return whether any came or went.
    """
    wanted = {(slot.lamp, _helper_summary(slot)): slot for slot in live if needs_helper(slot.lamp)}
    changed = False
    for helper in [
        each for each in scene.objects if stored.is_shadow_helper(each) and each.is_editable
    ]:
        slot = wanted.pop((helper.parent, helper.data[stored.SHADOW_HELPER]), None)
        if slot is None and (len(helper.users_scene) == 1 or helper.parent is None):
            data, changed = helper.data, True
            bpy.data.objects.remove(helper)
            if not data.users:
                bpy.data.lights.remove(data)
    for slot in wanted.values():
        _add_helper(scene, slot)
    return changed or bool(wanted)


def _helper_summary(slot: Slot) -> str:
    """Sum up all that a slot's helper is made from."""
    data, blockers = slot.lamp.data, linking.blockers(slot.lamp)
    size = stored.area_size(data) if slot.cell else data.type
    strength = f"{_helper_power(data):.3g} {_range(data):.3g}"
    return f"{slot.cell} {size} {_hue(data)} {strength} {blockers and blockers.name}"


def _hue(data: bpy.types.Light) -> int:
    """Pick a helper's colour: the primary that is least like its parent's colour."""
    return int(np.argmin(data.color))


def _add_helper(scene: bpy.types.Scene, slot: Slot) -> None:
    lamp, parent = slot.lamp, slot.lamp.data
    data = bpy.data.lights.new(f"{lamp.name} Shadow", "SUN" if parent.type == "SUN" else "POINT")
    data[stored.SHADOW_HELPER] = _helper_summary(slot)
    data.energy, data.color = _helper_power(parent), np.eye(3)[_hue(parent)]
    data.diffuse_factor = data.transmission_factor = data.volume_factor = 0
    setattr(data, "angle" if data.type == "SUN" else "shadow_soft_size", 0)
    _prepare(data, _range(parent))
    # Cycles needs no helper, so give it a node tree that emits nothing there.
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
