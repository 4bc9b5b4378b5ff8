"""Copying, out of a material's node groups, the nodes that its surface depends on.

The conversion can then read the copies as if the material had no groups. The groups themselves,
which other materials may share, are never changed.
"""

from contextlib import suppress

import bpy
from bpy.types import Node, NodeSocket, NodeTree

from ...scene.picture import LUMINANCE_WEIGHTS
from ..data import sockets

# The group nodes that have been entered on the way to a node, outermost first.
Path = tuple[Node, ...]
_COMMON = set(bpy.types.Node.bl_rna.properties.keys()) - {"mute", "label"}


def _with_id(owners: bpy.types.NodeInputs | bpy.types.NodeOutputs, like: NodeSocket) -> NodeSocket:
    return next(each for each in owners if each.identifier == like.identifier)


def trace(socket: NodeSocket, path: Path = ()) -> tuple[NodeSocket, Path]:
    """Follow an input through reroutes and the borders of groups.

    Return the output that feeds it or, if none does, the unlinked input that holds its value.
    """
    while fed := sockets.source(socket):
        node = fed.node
        inner = node.node_tree.nodes if node.type == "GROUP" and node.node_tree else ()
        end = next((x for x in inner if x.type == "GROUP_OUTPUT" and x.is_active_output), None)
        if node.type == "GROUP_INPUT" and path:
            socket, path = _with_id(path[-1].inputs, fed), path[:-1]
        elif end and not node.mute:
            socket, path = _with_id(end.inputs, fed), (*path, node)
        else:
            return fed, path
    return socket, path


class Copier:
    """Makes copies in a material's own tree. A node that needs no copy is used as it is."""

    def __init__(self, tree: NodeTree) -> None:
        self._tree = tree
        self._done: dict[tuple[Node, Path], Node] = {}

    def feed(self, target: NodeSocket, like: NodeSocket, path: Path = ()) -> None:
        """Give `target` what the input `like` gets, from nodes that are outside all groups."""
        found, found_at = trace(like, path)
        if found.is_output:
            self._tree.links.new(_with_id(self.node(found.node, found_at).outputs, found), target)
        elif hasattr(found, "default_value") and hasattr(target, "default_value"):
            target.default_value = _converted(found, target)

    def node(self, node: Node, path: Path) -> Node:
        """Return a node of the material's tree that computes what this one does."""
        if not (path or self._depends_on_group(node)):
            return node
        if (node, path) not in self._done:
            copy = self._done[node, path] = self._tree.nodes.new(node.bl_idname)
            copy.select = False
            _copy_settings(node, copy)
            for own, new in zip(node.inputs, copy.inputs, strict=False):
                if not own.is_unavailable:
                    self.feed(new, own, path)
        return self._done[node, path]

    def _depends_on_group(self, node: Node) -> bool:
        reached = [node]
        for each in reached:
            fed = (x.node for x in map(sockets.source, each.inputs) if x)
            reached += [x for x in dict.fromkeys(fed) if x not in reached]
        return any(each.type == "GROUP" for each in reached[1:])


def _converted(source: NodeSocket, target: NodeSocket) -> object:
    """Return one socket's value as another socket's type, as a link between them would give it."""
    value = sockets.value_of(source)
    if target.type in ("RGBA", "VECTOR"):
        three = value if isinstance(value, tuple) else (float(value),) * 3
        return (*three, 1)[: len(target.default_value)]
    if isinstance(value, tuple):
        weights = LUMINANCE_WEIGHTS if source.type == "RGBA" else (1 / 3,) * 3
        value = sum(x * weight for x, weight in zip(value, weights, strict=False))
    return type(target.default_value)(value)


def _copy_settings(node: Node, copy: Node) -> None:
    """Copy all of a node but its inputs: its options, its own value, its ramp or its curves."""
    _copy_properties(node, copy, _COMMON)
    if node.type in ("RGB", "VALUE", "NORMAL"):
        copy.outputs[0].default_value = node.outputs[0].default_value
    for name in ("image_user", "texture_mapping", "color_ramp", "mapping"):
        if isinstance(held := getattr(node, name, None), bpy.types.bpy_struct):
            _copy_properties(held, getattr(copy, name), set())
    if node.type == "VALTORGB":
        stops = copy.color_ramp.elements
        stops.remove(stops[1])
        for index, stop in enumerate(node.color_ramp.elements):
            new = stops.new(stop.position) if index else stops[0]
            new.position, new.color = stop.position, stop.color
    if isinstance(getattr(node, "mapping", None), bpy.types.CurveMapping):
        for curve, new_curve in zip(node.mapping.curves, copy.mapping.curves, strict=True):
            while len(new_curve.points) < len(curve.points):
                new_curve.points.new(0.5, 0.5)
            for point, new_point in zip(curve.points, new_curve.points, strict=True):
                new_point.location, new_point.handle_type = point.location, point.handle_type
        copy.mapping.update()


def _copy_properties(old: bpy.types.bpy_struct, new: bpy.types.bpy_struct, skip: set[str]) -> None:
    for each in old.bl_rna.properties:
        if not (each.is_readonly or each.identifier in skip):
            # An option may be invalid until another is set, and then has no effect either.
            with suppress(TypeError):
                setattr(new, each.identifier, getattr(old, each.identifier))
