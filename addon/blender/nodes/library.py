"""Generated groups: made once, shared between materials, and found by id and not by name."""

from collections.abc import Callable, Iterable, Iterator
from typing import Any

import bpy
from bpy.types import Node, NodeLink, NodeSocket, NodeTree

from ..data import properties
from . import group_ids
from .graph import Graph
from .layout import tidy

# The groups that the file had at the last `merge_appended`, and the datablocks appended since. They
# are listed by session_uid, which a copy does not share and which is not saved.
_known: set[int] = set()
_appended: set[int] = set()


def groups(kind: str = "") -> Iterator[NodeTree]:
    """Yield the file's local generated groups: all, or those of one kind in `group_ids.KINDS`."""
    for tree in bpy.data.node_groups:
        stored = tree.get(group_ids.KEY)
        fits = stored and (not kind or stored == kind or stored.startswith(f"{kind}:"))
        if fits and tree.library is None:
            yield tree


def find(group_id: str, holds: Callable[[NodeTree], bool] | None = None) -> NodeTree | None:
    """Return the file's local group with this id, or None. For `holds`, see `ensure`."""
    same_id = (each for each in bpy.data.node_groups if each.get(group_ids.KEY) == group_id)
    own = (each for each in same_id if each.library is None)
    return next((each for each in own if holds is None or holds(each)), None)


def ensure(
    group_id: str,
    name: str,
    add_nodes: Callable[[Graph], None],
    tree_type: str = "ShaderNodeTree",
    holds: Callable[[NodeTree], bool] | None = None,
    sockets_of: NodeTree | None = None,
) -> NodeTree:
    """Return the group with this id, building it if the file has none. It is never rebuilt.

    `holds` tells apart groups with one id that are made for different images or materials. With
    `sockets_of`, a new group starts with that group's sockets, so that a node can be switched
    between the two. A name that starts with a dot keeps a group out of Blender's menus.
    """
    return find(group_id, holds) or build(group_id, name, add_nodes, tree_type, sockets_of)


def build(
    group_id: str,
    name: str,
    add_nodes: Callable[[Graph], None],
    tree_type: str = "ShaderNodeTree",
    sockets_of: NodeTree | None = None,
) -> NodeTree:
    """Build a new group, lay it out and mark it with its id. If that fails, nothing is left."""
    trees: Any = bpy.data.node_groups
    tree = sockets_of.copy() if sockets_of else trees.new(name, tree_type)
    if sockets_of:
        tree.name, tree.use_fake_user = name, False
        tree.animation_data_clear()
        tree.nodes.clear()
    try:
        add_nodes(Graph(tree))
    except BaseException:
        trees.remove(tree)
        raise
    tidy(tree)
    tree[group_ids.KEY], tree[properties.VERSION_KEY] = group_id, properties.FORMAT_VERSION
    return tree


def note_appended(blocks: Iterable[bpy.types.ID]) -> None:
    """Record newly appended datablocks, for the next `merge_appended`."""
    _appended.update(each.session_uid for each in blocks)


def has_changed() -> bool:
    """Whether groups have come or gone since `merge_appended`."""
    return len(_known) != len(bpy.data.node_groups)


def merge_appended() -> None:
    """Replace each newly appended group with an identical one that the file already had, if any.

    A group that differs has been edited, and stays. So does a copy that the user has made, or has
    given a fake user.
    """
    while copies := _copies():
        # Groups match only once the groups inside them are the same, so this works outward.
        for copy, original in copies:
            copy.user_remap(original)
            bpy.data.node_groups.remove(copy)
    _appended.clear()
    _known.clear()
    _known.update(each.session_uid for each in bpy.data.node_groups)


def _copies() -> list[tuple[NodeTree, NodeTree]]:
    """Return each newly appended group that has an identical older one, paired with that one."""
    ours = list(groups())
    copies = []
    for tree in ours:
        # Blender 4.2 does not report appends, but it records the library of a group's first copy.
        appended = tree.session_uid in _appended or tree.library_weak_reference
        if appended and not (tree.session_uid in _known or tree.use_fake_user):
            older = [
                each
                for each in ours
                if each.session_uid in _known and each[group_ids.KEY] == tree[group_ids.KEY]
            ]
            copies += [(tree, each) for each in older if _content(each) == _content(tree)][:1]
    return copies


def _content(tree: NodeTree) -> object:
    """Return a comparable value that covers everything that can change a group's result."""

    def plain(value: object) -> object:
        if isinstance(value, str) or not hasattr(value, "__len__"):
            return value
        return tuple(plain(each) for each in value)  # type: ignore[attr-defined]

    drivers = tree.animation_data.drivers if tree.animation_data else ()
    driven = {curve.data_path.removesuffix(".default_value") for curve in drivers}

    def socket_value(socket: NodeSocket) -> object:
        if driven and socket.path_from_id() in driven:
            return "driven"
        return plain(getattr(socket, "default_value", None))

    def describe(node: Node) -> object:
        common = bpy.types.Node.bl_rna.properties
        own = (each for each in node.bl_rna.properties if each.identifier not in common)
        values = (getattr(node, each.identifier) for each in own)
        sockets = (
            each for each in (*node.inputs, *node.outputs) if each.is_output or not each.is_linked
        )
        return (
            node.bl_idname,
            node.mute,
            tuple(plain(v) for v in values if isinstance(v, bpy.types.ID | str | int | float)),
            tuple(socket_value(each) for each in sockets),
        )

    def ends(link: NodeLink) -> tuple[str, str, str, str, bool]:
        start, end = link.from_socket, link.to_socket
        return (link.from_node.name, start.name, link.to_node.name, end.name, link.is_muted)

    nodes = frozenset((node.name, describe(node)) for node in tree.nodes)
    return nodes, tuple(sorted(ends(link) for link in tree.links))
