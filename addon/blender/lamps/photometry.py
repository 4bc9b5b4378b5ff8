"""Measuring the light of lamps. A level of 1 makes a white Diffuse BSDF white."""

from collections.abc import Iterable

import bpy
import numpy as np

from ...scene.lamp_power import white_power
from ...scene.picture import LUMINANCE_WEIGHTS
from ...scene.transforms import Floats, move_points
from ..data import compat, sockets
from . import stored

_SURFACES = ("MESH", "CURVE", "SURFACE", "META", "FONT")


def luminance(color: Iterable[float]) -> float:
    return float(np.dot(tuple(color)[:3], LUMINANCE_WEIGHTS))


def focus(scene: bpy.types.Scene) -> Floats:
    """The middle of what there is to light: a median, so that a far object does not move it."""
    middles = [
        move_points(np.array(each.matrix_world), np.array(each.bound_box)).mean(axis=0)
        for each in scene.objects
        if each.type in _SURFACES and not each.hide_render
    ]
    return np.median(middles, axis=0) if middles else np.zeros(3)


def distance(lamp: bpy.types.Object, point: Floats) -> float:
    """How far a lamp is from a point. At least 1, as a lamp there lights what is around it."""
    return max(float(np.linalg.norm(np.array(lamp.matrix_world.translation) - point)), 1.0)


def shines(placed: bpy.types.Object) -> bool:
    """Whether an object is a real lamp.

    Our shadows' helpers are not, nor is the typeless lamp that COLLADA's ambient light becomes.
    """
    return (
        placed.type == "LIGHT"
        and hasattr(placed.data, "energy")
        and not stored.is_shadow_helper(placed)
    )


def power(data: bpy.types.Light) -> float:
    return float(data.energy * 2 ** getattr(data, "exposure", 0))


def level(lamp: bpy.types.Object, point: Floats) -> float:
    """The multiple of a lamp's colour that arrives straight ahead, as far away as a point is."""
    data = lamp.data
    found = power(data) / white_power(data.type)
    if (strength := tree_strength(data)) is not None:
        found *= strength
    if getattr(data, "use_temperature", False):
        found *= luminance(data.temperature_color)
    if not getattr(data, "normalize", True):
        found *= data.area(matrix_world=lamp.matrix_world)
    return found if data.type == "SUN" else found / distance(lamp, point) ** 2


def classic_level(lamp: bpy.types.Object, point: Floats) -> float:
    """How brightly a classic lamp shines on exact materials, as far away as a point is."""
    data = lamp.data
    if lamp.hide_render and not any(x.data_path == "hide_render" for x in compat.fcurves(lamp)):
        return 0.0
    colors = (data.color, stored.get(data, "ambient"), stored.get(data, "specular"))
    brightest = abs(stored.gain(data)) * max(map(luminance, colors))
    if data.type == "SUN":
        return brightest
    far = distance(lamp, point)
    return brightest / max(float(np.dot(stored.get(data, "attenuation"), (1, far, far**2))), 1e-9)


def tree_strength(data: bpy.types.Light) -> float | None:
    """What a lamp's nodes multiply it by, or None if that is not one number."""
    if not compat.uses_nodes(data):
        return 1.0
    output = data.node_tree.get_output_node("CYCLES")
    fed = output and sockets.source(output.inputs["Surface"])
    node = fed and fed.node
    if not node or node.type != "EMISSION" or any(each.is_linked for each in node.inputs):
        return None
    color, strength = (node.inputs[name].default_value for name in ("Color", "Strength"))
    return float(luminance(color) * strength)
