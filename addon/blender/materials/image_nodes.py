"""Reading how a node samples its image, as arguments for a `Texture`."""

import math
from typing import Any

from bpy.types import Node, NodeSocket

from ...scene.parameters import label
from ..data import sockets
from ..nodes.images import EXTENSIONS, options_of

_FILTERS = {"Linear": "linear", "Closest": "nearest"}
_WRAPS = {extension: wrap for wrap, extension in EXTENSIONS.items()}


def placing(sampler: Node) -> dict[str, Any]:
    """Return the sampling of one of our sampler nodes, ignoring any links to its inputs."""
    options = options_of(sampler.node_tree)
    keys = ("filter", "wrap", "wrap_v", "encode", "uv_map", "mipmaps")
    how = {key: getattr(options, key) for key in keys}
    for key in ("scale", "offset", "base", "gain", *["rotation"] * options.turned):
        value = sockets.value_of(sampler.inputs[label(key)])
        how[key] = value[:2] if isinstance(value, tuple) else value
    return how


def plain_placing(node: Node) -> dict[str, Any] | None:
    """Return the sampling of Blender's own Image Texture node.

    The node must read a UV map, directly or through a Mapping node. Otherwise the result is None.
    """
    how: dict[str, Any] = {
        "filter": _FILTERS.get(node.interpolation),
        "wrap": _WRAPS.get(node.extension),
    }
    if not all(how.values()) or node.projection != "FLAT" or node.mute:
        return None
    fed = sockets.source(node.inputs["Vector"])
    if fed is None:
        return how
    if fed.node.type == "COMBXYZ" and how["wrap"] == "clamp":
        (how["wrap"], fed), (how["wrap_v"], other) = map(_one_axis, fed.node.inputs[:2], "XY")
        if fed is None or fed != other:
            return None
    if fed.node.type == "MAPPING":
        fed = _mapped(fed.node, how)
    if fed is None or fed.name != "UV" or fed.node.type not in ("TEX_COORD", "UVMAP"):
        return None
    return None if fed.node.from_instancer else how | {"uv_map": getattr(fed.node, "uv_map", "")}


def _mapped(mapping: Node, how: dict[str, Any]) -> NodeSocket | None:
    """Add a Mapping node's numbers to `how`, and return the output that feeds it.

    Return None if the node does anything that a `Texture` cannot express.
    """
    vector, *numbers = mapping.inputs
    if mapping.vector_type != "POINT" or mapping.mute or any(map(sockets.source, numbers)):
        return None
    location, rotation, scale = map(sockets.value_of, numbers)
    how.update(scale=scale[:2], offset=location[:2], rotation=math.degrees(rotation[2]))
    return None if any(rotation[:2]) else sockets.source(vector)


def _one_axis(socket: NodeSocket, axis: str) -> tuple[str, NodeSocket | None]:
    """Return the wrap mode of one axis, and the output that supplies the UVs, or None.

    Where the two axes wrap differently, the glTF importer wraps each with a Math node.
    """
    fed, wrap = sockets.source(socket), "clamp"
    if fed and fed.node.type == "MATH":
        _, second, third = (each.default_value for each in fed.node.inputs)
        if fed.node.operation == "WRAP" and {second, third} == {0, 1}:
            wrap, fed = "repeat", sockets.source(fed.node.inputs[0])
        elif fed.node.operation == "PINGPONG" and second == 1:
            wrap, fed = "mirror", sockets.source(fed.node.inputs[0])
    separated = fed and fed.node.type == "SEPXYZ" and fed.name == axis
    return wrap, sockets.source(fed.node.inputs[0]) if separated else None
