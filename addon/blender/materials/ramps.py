"""Toon bands as a Color Ramp that the artist edits.

The ramp is not in the shader: it would have to be there once for each light, and engines round it
to 256 steps. Drivers copy its stops to the model's band sockets instead.
"""

from collections.abc import Sequence

import bpy
import numpy as np
from bpy.types import Node, NodeSocket, NodeTree

from ...scene import Band
from ...scene.material import DEFAULT_BANDS, MAX_BANDS
from ...scene.transforms import Floats
from ..data import sockets
from ..data.drivers import Read, drive
from . import roles


def ensure(material: bpy.types.Material, side: str) -> Node:
    """Return a side's Color Ramp node, adding one if need be. It may be inside a shared group."""
    node = roles.find(material, f"{side}_ramp")
    if node is None:
        node = roles.add(material, f"{side}_ramp", "ShaderNodeValToRGB")
        node.label = "Bands" if side == "front" else "Back Bands"
        node.color_ramp.interpolation = "CONSTANT"
        write(node, DEFAULT_BANDS)
    return holder(node)


def find(material: bpy.types.Material, side: str = "front") -> Node | None:
    node = roles.find(material, f"{side}_ramp")
    return node and holder(node)


def holder(node: Node) -> Node:
    """Return the Color Ramp that a node stands for: the node itself, or the ramp in its group.

    Materials share their bands by having, in place of a ramp, a node of one group with a ramp in
    it.
    """
    return inside(node.node_tree) if node.type == "GROUP" else node


def inside(tree: NodeTree) -> Node:
    """Return the Color Ramp in a shared group."""
    return next(each for each in tree.nodes if each.type == "VALTORGB")


def new_shared(name: str) -> NodeTree:
    """Make a group with a Color Ramp in it, for materials to share."""
    tree = bpy.data.node_groups.new(name, "ShaderNodeTree")
    tree.description = "The toon bands of every material that holds this group"
    node = tree.nodes.new("ShaderNodeValToRGB")
    node.color_ramp.interpolation = "CONSTANT"
    return tree


def sharers(tree: NodeTree) -> list[bpy.types.Material]:
    """Return the materials whose front side takes its bands from this group."""
    return [each for each in bpy.data.materials if shared(each) == tree]


def shared(material: bpy.types.Material, side: str = "front") -> NodeTree | None:
    """Return the shared group from which a side takes its bands, or None."""
    return getattr(roles.find(material, f"{side}_ramp"), "node_tree", None)


def share(material: bpy.types.Material, tree: NodeTree | None, side: str = "front") -> None:
    """Make a side take its bands from a shared group or, with None, from its own copy of them.

    Call `arrange` on the material afterwards.
    """
    role, bands = f"{side}_ramp", read(ensure(material, side))
    old = roles.find(material, role)
    location = old.location.copy()
    material.node_tree.nodes.remove(old)
    if tree:
        node = roles.add(material, role, "ShaderNodeGroup")
        node.node_tree = tree
    else:
        write(node := ensure(material, side), bands)
    node.location = location
    if model := roles.find(material, side):
        disconnect(model)
        if len(band_sockets(model)) == 2 * count(holder(node)):
            connect(material, holder(node), model)


def count(node: Node) -> int:
    return min(len(node.color_ramp.elements), MAX_BANDS)


def write(node: Node, bands: Sequence[Band]) -> None:
    stops = node.color_ramp.elements
    while len(stops) > 1:
        stops.remove(stops[-1])
    stops[0].position = bands[0].above
    for band in bands[1:]:
        stops.new(band.above)
    for stop, band in zip(stops, bands, strict=True):
        stop.color = (*band.color, 1)


def read(node: Node) -> tuple[Band, ...]:
    stops = node.color_ramp.elements[:MAX_BANDS]
    return tuple(Band(stop.position, tuple(stop.color)[:3]) for stop in stops)


def band_sockets(model: Node) -> list[NodeSocket]:
    return [each for each in model.inputs if each.name.startswith("Band ")]


def disconnect(model: Node) -> None:
    """Remove the drivers from the band sockets of a model's node."""
    tree = model.id_data
    for each in band_sockets(model):
        for curve in sockets.curves(each):
            if curve.driver:
                tree.animation_data.drivers.remove(curve)


def connect(material: bpy.types.Material, ramp: Node, model: Node) -> None:
    """Drive the band sockets of a model's node from the stops of a ramp."""
    tree = material.node_tree
    owner, within = (material, "node_tree.") if ramp.id_data == tree else (ramp.id_data, "")
    for each in band_sockets(model):
        _, number, what = each.name.split()
        stop = ramp.color_ramp.elements[int(number) - 1]
        path = f"{within}{ramp.path_from_id()}.color_ramp.elements[{int(number) - 1}]"
        target = each.path_from_id("default_value")
        if what == "Above":
            each.default_value = stop.position
            # If the stop is removed, the driver falls back to 2. N·L never reaches that, so the
            # band disappears.
            drive(tree, target, 0, "v", v=Read(owner, f"{path}.position", 2))
        else:
            each.default_value = stop.color
            for i in range(3):
                drive(tree, target, i, "v", v=Read(owner, f"{path}.color[{i}]"))


def from_pixels(pixels: Floats) -> tuple[Band, ...]:
    """Return a band for each run of one colour in a 1-D texture, or even samples if too many."""
    height, width = pixels.shape[:2]
    row = pixels[height // 2, :, :3] if width >= height else pixels[:, width // 2, :3]
    starts = np.flatnonzero(np.append(True, np.diff(row, axis=0).any(axis=1)))
    if len(starts) <= MAX_BANDS:
        return tuple(Band(start / len(row), row[start]) for start in starts)
    even = np.arange(MAX_BANDS) / MAX_BANDS
    return tuple(Band(above, row[int((above + 0.5 / MAX_BANDS) * len(row))]) for above in even)
