"""Putting one of our group nodes in the place of another, with all that the old one held."""

import bpy
import numpy as np
from bpy.types import Node, NodeTree

from ...scene import MODELS, Material
from ...scene.parameters import parameters
from ..data import sockets
from ..nodes import group_ids, library, shading
from ..nodes.graph import Graph, key_of
from ..nodes.images import image_of
from . import roles


def stage(material: bpy.types.Material, role: str, group: NodeTree | None) -> Node | None:
    """The node with a role, now of this group; with None, it is removed."""
    tree, old = material.node_tree, roles.find(material, role)
    if old is not None and group is not None and same(old.node_tree, group):
        return old
    node = None
    if group is not None:
        node = roles.add(material, role, "ShaderNodeGroup")
        node.node_tree, node.width, node.show_options = group, 200, False
    name = role.replace("_", " ").title()
    if old is not None:
        if node is not None:
            _take_over(material, role, old, node)
        name = old.name
        tree.nodes.remove(old)
    if node is not None:
        node.name = name
    return node


def same(held: NodeTree, group: NodeTree) -> bool:
    """A user's own copy of a group counts as that group."""
    same_id = group_ids.text_of(held) == group_ids.text_of(group)
    return same_id and image_of(group) in (None, image_of(held))


def _take_over(material: bpy.types.Material, role: str, old: Node, new: Node) -> None:
    """Move values, links and keyframes to a new node; those it has no socket for are set aside."""
    new.parent, new.location, new.label = old.parent, old.location, old.label
    unused = roles.find(material, f"{role}_unused")
    for socket in new.inputs:
        holder = next((n for n in (old, unused) if n and socket.name in n.inputs), None)
        if holder:
            sockets.move(holder.inputs[socket.name], socket)
    for socket in old.inputs if role in roles.SIDES else ():
        declared = _ALL.get(key_of(socket.name))
        if declared and socket.name not in new.inputs:
            at_default = declared.default is None or np.allclose(
                sockets.value_of(socket), declared.default
            )
            if unused or socket.is_linked or sockets.curves(socket) or not at_default:
                unused = stage(material, f"{role}_unused", _unused())
                sockets.move(socket, unused.inputs[socket.name])
    for socket in old.outputs:
        for end in [link.to_socket for link in socket.links] if socket.name in new.outputs else ():
            material.node_tree.links.new(new.outputs[socket.name], end)


_ALL = {
    **{key: parameters(Material)[key] for model in MODELS.values() for key in model.parameters},
    "normal": shading.NORMAL,
    "world_tangent": shading.WORLD_TANGENT,
}


def _unused() -> NodeTree:
    def build(graph: Graph) -> None:
        graph.tree.description = "Keeps values, links and keyframes that this model has no use for"
        panel = graph.tree.interface.new_panel("Kept for other models", default_closed=True)
        for key, declared in _ALL.items():
            graph.declare(key, declared, panel)

    return library.ensure(group_ids.make("unused", 2), ".Classic Unused", build)
