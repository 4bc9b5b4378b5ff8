"""Reading and setting node sockets, and moving a socket's value, link and animation to another."""

from typing import Any

from bpy.types import FCurve, NodeSocket

from . import compat


def put(socket: NodeSocket, value: Any) -> None:
    """Set an input's value. A colour is given as RGB, and may be negative."""
    if socket.type != "RGBA":
        socket.default_value = value
    elif min(value) >= 0:
        socket.default_value = (*value, 1)
    else:
        # OpenGL allows negative colours; a colour socket does not, but takes them from a vector.
        tree = socket.id_data
        node = tree.nodes.new("ShaderNodeCombineXYZ")
        node.label = socket.name
        node.location = (socket.node.location.x - 200, socket.node.location.y)
        for part, number in zip(node.inputs, value, strict=True):
            part.default_value = number
        tree.links.new(node.outputs["Vector"], socket)


def value_of(socket: NodeSocket) -> Any:
    """Return a socket's own value, ignoring any link. A colour comes without its alpha."""
    value = socket.default_value
    return tuple(value)[:3] if socket.type in ("RGBA", "VECTOR") else value


def curves(socket: NodeSocket) -> list[FCurve]:
    """Return the keyframed curves and the drivers of a socket's value."""
    tree = socket.id_data
    if tree.animation_data is None:
        return []
    path = socket.path_from_id("default_value")
    both = (*compat.fcurves(tree), *tree.animation_data.drivers)
    return [curve for curve in both if curve.data_path == path]


def move(old: NodeSocket, new: NodeSocket) -> None:
    """Give `new` the value of `old`, and move the link, keyframes and drivers over to it."""
    tree = old.id_data
    new.default_value = old.default_value
    for link in old.links:
        source = link.from_socket
        tree.links.remove(link)
        tree.links.new(source, new)
    for curve in curves(old):
        curve.data_path = new.path_from_id("default_value")


def source(socket: NodeSocket) -> NodeSocket | None:
    """Return the output that feeds an input, looking through reroutes, or None if none does."""
    while socket.is_linked:
        link = socket.links[0]
        if link.is_muted or not link.is_valid:
            break
        if link.from_node.type != "REROUTE":
            return link.from_socket
        socket = link.from_node.inputs[0]
    return None
