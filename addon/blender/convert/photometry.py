"""Measuring the light of Blender's own lamps and worlds. 1 makes a white Diffuse BSDF white."""

from collections.abc import Iterable

import bpy
import numpy as np
from bpy.types import ID, Image, Node, World

from ...scene.transforms import Floats, move_points
from .. import lamps
from ..data import compat, images, sockets
from ..shadows.eevee import is_helper

_SURFACES = ("MESH", "CURVE", "SURFACE", "META", "FONT")


def luminance(color: Iterable[float]) -> float:
    return float(np.dot(tuple(color)[:3], (0.2126, 0.7152, 0.0722)))


def focus(scene: bpy.types.Scene) -> Floats:
    """The middle of what there is to light: a median, so that a far object does not move it."""
    middles = [
        move_points(np.array(each.matrix_world), np.array(each.bound_box)).mean(axis=0)
        for each in scene.objects
        if each.type in _SURFACES and not each.hide_render
    ]
    return np.median(middles, axis=0) if middles else np.zeros(3)


def distance(lamp: bpy.types.Object, point: Floats) -> float:
    """A lamp that stands at the point lights what is around it, so this is at least 1."""
    return max(float(np.linalg.norm(np.array(lamp.matrix_world.translation) - point)), 1.0)


def shines(placed: bpy.types.Object) -> bool:
    """Not our shadows' helpers, nor the typeless lamp that COLLADA's ambient light becomes."""
    return placed.type == "LIGHT" and hasattr(placed.data, "energy") and not is_helper(placed)


def power(data: bpy.types.Light) -> float:
    return float(data.energy * 2 ** getattr(data, "exposure", 0))


def unit_power(data: bpy.types.Light) -> float:
    """The power at which a lamp's light is 1, one unit ahead of it."""
    return {"SUN": lamps.SUN_POWER, "AREA": lamps.AREA_POWER}.get(data.type, lamps.POINT_POWER)


def level(lamp: bpy.types.Object, point: Floats) -> float:
    """The multiple of a lamp's colour that arrives straight ahead, as far away as a point is."""
    data = lamp.data
    found = power(data) / unit_power(data)
    if (strength := tree_strength(data)) is not None:
        found *= strength
    if getattr(data, "use_temperature", False):
        found *= luminance(data.temperature_color)
    if not getattr(data, "normalize", True):
        found *= data.area(matrix_world=lamp.matrix_world)
    return found if data.type == "SUN" else found / distance(lamp, point) ** 2


def _shader(owner: ID, kind: str) -> Node | None:
    """The node that feeds a lamp's or a world's output, if it is of this type."""
    output = owner.node_tree.get_output_node("CYCLES")
    fed = output and sockets.source(output.inputs["Surface"])
    return fed.node if fed and fed.node.type == kind else None


def tree_strength(data: bpy.types.Light) -> float | None:
    """What a lamp's nodes multiply it by, or None if that is not one number."""
    if not compat.uses_nodes(data):
        return 1.0
    node = _shader(data, "EMISSION")
    if node is None or any(each.is_linked for each in node.inputs):
        return None
    color, strength = (node.inputs[name].default_value for name in ("Color", "Strength"))
    return float(luminance(color) * strength)


def world_image(world: World) -> Image | None:
    """The panorama that is the world's colour, or None."""
    node = world and compat.uses_nodes(world) and _shader(world, "BACKGROUND")
    fed = node and sockets.source(node.inputs["Color"])
    image = fed and fed.node.type == "TEX_ENVIRONMENT" and fed.node.image
    return image if image and image.size[0] else None


def world_light(world: World) -> Floats | None:
    """The world's colour, averaged over all directions; None if its nodes are too many to read."""
    if world is None or not compat.uses_nodes(world):
        return np.array(world.color if world else (0, 0, 0), dtype=float)
    node = _shader(world, "BACKGROUND")
    if node is None or sockets.source(node.inputs["Strength"]):
        return None
    if image := world_image(world):
        rows = images.pixels_of(image)[..., :3].mean(axis=1)
        solid_angles = np.sin(np.pi * (np.arange(len(rows)) + 0.5) / len(rows))
        color = np.average(rows, axis=0, weights=solid_angles)
    elif sockets.source(node.inputs["Color"]):
        return None
    else:
        color = np.array(sockets.value_of(node.inputs["Color"]))
    return np.maximum(color * node.inputs["Strength"].default_value, 0)
