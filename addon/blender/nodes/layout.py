"""Laying a node tree out from left to right, one frame after another."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

GAP = 50
FRAME_GAP = 130
ROW = 22


def tidy(tree: Any) -> None:
    """Lay out a generated group, whose nodes were made in the order in which values flow."""
    feeds = _feeds(tree)
    blocks: list[list[Any]] = []
    for node in tree.nodes:
        if node.type == "GROUP_INPUT":
            for socket in node.outputs:
                socket.hide = not socket.is_linked
        if node.type == "FRAME":
            continue
        if not blocks or blocks[-1][0].parent != node.parent:
            blocks.append([])
        blocks[-1].append(node)
    left = 0.0
    for block in blocks:
        left = _place(block, feeds, left) + FRAME_GAP


def place_before(tree: Any, nodes: Iterable[Any], right: float, top: float) -> None:
    """Lay out some of a tree's nodes so that they end at a place."""
    block = list(nodes)
    end = _place(block, _feeds(tree), 0)
    for node in block:
        node.location = (node.location.x + right - end, node.location.y + top)


def _feeds(tree: Any) -> dict[Any, list[Any]]:
    feeds: dict[Any, list[Any]] = {}
    for link in tree.links:
        feeds.setdefault(link.from_node, []).append(link.to_node)
    return feeds


def _place(block: list[Any], feeds: dict[Any, list[Any]], left: float) -> float:
    """Put each node one column before the first that it feeds. Returns the right edge."""
    members, depths = set(block), {}

    def depth(node: Any) -> int:
        if node not in depths:
            depths[node] = 0  # ends the walk in a tree that a user has given a loop
            fed = (each for each in feeds.get(node, ()) if each in members)
            depths[node] = max((depth(each) + 1 for each in fed), default=0)
        return depths[node]

    columns: dict[int, list[Any]] = {}
    for node in block:
        columns.setdefault(depth(node), []).append(node)
    for _, column in sorted(columns.items(), reverse=True):
        top = 0.0
        for node in column:
            node.location = (left, top)
            top -= height(node) + GAP / 2
        left += max(node.width for node in column) + GAP
    return left - GAP


def height(node: Any) -> float:
    """An estimate: Blender knows a node's size only once it has drawn it."""
    rows = {"TEX_IMAGE": 9, "VALTORGB": 7, "GROUP_INPUT": 1, "GROUP_OUTPUT": 1}.get(node.type, 3)
    rows += {"ATTRIBUTE": 1, "VECT_TRANSFORM": 2, "SCRIPT": 1}.get(node.type, 0)
    for socket in (*node.inputs, *node.outputs):
        if not (socket.hide or socket.is_unavailable):
            typed_in = not (socket.is_output or socket.is_linked or socket.hide_value)
            rows += 4 if typed_in and socket.type == "VECTOR" else 1
    return ROW * rows
