"""Replacing one of our group nodes, while keeping its values, links and keyframes."""

import bpy
import numpy as np
from bpy.types import Node, NodeTree

from ...scene import MODELS, Material, cel
from ...scene.parameters import Parameter, parameters
from ..data import sockets
from ..nodes import group_ids, library, mirrors, shading
from ..nodes.graph import Graph, key_of
from ..nodes.images import image_of
from . import roles


def stage(material: bpy.types.Material, role: str, group: NodeTree | None) -> Node | None:
    """Make the node with this role use `group`, adding or replacing it, and return the node.

    If `group` is None, remove the node.
    """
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
    """Whether two groups have the same id and image. So a user's copy counts as the original."""
    same_id = group_ids.text_of(held) == group_ids.text_of(group)
    return same_id and image_of(group) in (None, image_of(held))


def _take_over(material: bpy.types.Material, role: str, old: Node, new: Node) -> None:
    """Move values, links and keyframes from an old node to its replacement.

    A model's parameter that the new node lacks is parked on an extra node, until a model needs it.
    So are Transmission and IOR, while a material traces no rays.
    """
    new.parent, new.location, new.label = old.parent, old.location, old.label
    unused = roles.find(material, f"{role}_unused")
    for socket in new.inputs:
        holder = next((n for n in (old, unused) if n and socket.name in n.inputs), None)
        if holder:
            sockets.move(holder.inputs[socket.name], socket)
    kept = _MODEL_INPUTS if role in roles.SIDES else _OF_GLASS if role == "surface" else {}
    for socket in old.inputs if kept else ():
        declared = kept.get(key_of(socket.name))
        if declared and socket.name not in new.inputs:
            at_default = declared.default is None or np.allclose(
                sockets.value_of(socket), declared.default
            )
            if unused or socket.is_linked or sockets.curves(socket) or not at_default:
                unused = stage(material, f"{role}_unused", _unused(kept))
                sockets.move(socket, unused.inputs[socket.name])
    for socket in old.outputs:
        for end in [link.to_socket for link in socket.links] if socket.name in new.outputs else ():
            material.node_tree.links.new(new.outputs[socket.name], end)


_MODEL_INPUTS = {
    **{key: parameters(Material)[key] for model in MODELS.values() for key in model.parameters},
    **{key: parameters(Material)[key] for key in cel.PARAMETERS},
    "normal": shading.NORMAL,
    "world_tangent": shading.WORLD_TANGENT,
}
_OF_GLASS = {key: parameters(Material)[key] for key in mirrors.GLASS_INPUTS}


def _unused(kept: dict[str, Parameter]) -> NodeTree:
    """Return the group whose inputs keep the parameters that the present model does not use."""

    def build(graph: Graph) -> None:
        graph.tree.description = "Keeps values, links and keyframes that this model has no use for"
        panel = graph.panel("Kept for other models")
        for key, declared in kept.items():
            graph.declare(key, declared, panel)

    if kept is _OF_GLASS:
        return library.ensure(group_ids.make("unused", "glass"), ".Classic Unused Glass", build)
    return library.ensure(group_ids.make("unused", 3), ".Classic Unused", build)
