"""Going back to the Linear Rec.709 working space, which screen values need.

Screen values have sRGB's primaries. In another working space, such as ACEScg, the view shows them
too saturated. No shader can make up for that, because Blender may also have converted every colour
socket as if it held linear light: it offers to when the working space changes, and it always does
when data is linked or appended.
"""

from collections.abc import Iterator
from typing import Any

import bpy
import numpy as np
from bpy.types import Node
from mathutils import Color

from ...scene.transforms import Floats
from ..data import compat, meshes, properties
from ..nodes import library, surface
from . import roles
from .choices import is_ours


def is_rec709() -> bool:
    """Whether the file's linear light has the primaries of Rec.709, which are those of sRGB."""
    red = Color(surface.WITNESS).from_rec709_linear_to_scene_linear()
    return bool(np.allclose(red[:], surface.WITNESS, atol=1e-3))


def use_rec709() -> None:
    """Change the working space to Linear Rec.709, and leave our screen values as they were made.

    Blender converts the file's colours, so that other materials look as before. If it converted
    ours on the way to the present working space, that undoes it. Otherwise ours are put back.
    """
    if _were_converted():
        compat.use_rec709_working_space()
        return
    colors = [(owner, name, getattr(owner, name)[:]) for owner, name in _screen_colors()]
    painted = [each for each in bpy.data.meshes if meshes.has_colors_as_written(each)]
    paints = [(each, _read_paint(each)) for each in painted if not each.library]
    compat.use_rec709_working_space()
    for owner, name, color in colors:
        if getattr(owner, name)[:] != color:
            setattr(owner, name, color)
    for data, values in paints:
        _paint_of(data).foreach_set("color", values)


def _were_converted() -> bool:
    """Whether Blender has converted the colours of our nodes since they were made."""
    nodes = (node for tree in library.groups("to_scene_space") for node in tree.nodes)
    witnesses = (node.outputs[0].default_value[:3] for node in nodes if node.type == "RGB")
    return any(not np.allclose(each, surface.WITNESS, atol=1e-3) for each in witnesses)


def _screen_colors() -> Iterator[tuple[object, str]]:
    """Yield the owner and the property name of each colour of our nodes and our lamps."""
    for node in _our_nodes():
        for socket in (*node.inputs, *node.outputs):
            if socket.type == "RGBA":
                yield socket, "default_value"
        if node.type == "VALTORGB":
            yield from ((stop, "color") for stop in node.color_ramp.elements)
    for lamp in bpy.data.lights:
        if properties.VERSION_KEY in lamp and not lamp.library:
            yield lamp, "color"


def _our_nodes() -> Iterator[Node]:
    for material in bpy.data.materials:
        if is_ours(material) and not material.library:
            for role, node in roles.nodes(material).items():
                # Convert's own nodes work on the original material's linear light.
                if not role.startswith("conversion"):
                    yield node
                if role.endswith("_ramp") and node.type == "GROUP":
                    yield from node.node_tree.nodes
    for tree in library.groups("to_scene_space"):
        yield from tree.nodes


def _paint_of(data: bpy.types.Mesh) -> Any:
    return data.color_attributes[data.color_attributes.default_color_name].data


def _read_paint(data: bpy.types.Mesh) -> Floats:
    values = np.empty(4 * len(_paint_of(data)), np.float32)
    _paint_of(data).foreach_get("color", values)
    return values
