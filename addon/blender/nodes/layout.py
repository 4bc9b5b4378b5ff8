"""Laying a node tree out from left to right: the nodes in each frame, and then the frames."""

from collections.abc import Iterable, Mapping

from bpy.types import Node, NodeTree

GAP = 50
FRAME_GAP = 150
ROW = 22
_LABEL_SIZE = 32
_MATH = ("MATH", "VECT_MATH")

Pair = tuple[float, float]
Feeds = Mapping[Node, list[Node]]


def tidy(tree: NodeTree) -> None:
    """Lay out a generated group."""
    _keep_inputs_near(tree)
    feeds = _feeds(tree)
    nodes = [each for each in tree.nodes if each.type != "FRAME"]
    # A node outside any frame is a block by itself.
    blocks: dict[Node, list[Node]] = {}
    for node in nodes:
        _trim(node)
        users = {each.parent for each in feeds.get(node, ())}
        if not node.inputs and len(users) == 1 and None not in users:
            # A node with no inputs moves to the one frame that uses it, which saves a long link.
            node.parent = users.pop()
        blocks.setdefault(node.parent or node, []).append(node)
    for frame in [each for each in tree.nodes if each.type == "FRAME"]:
        frame.select, frame.label_size = False, _LABEL_SIZE
        if frame not in blocks:
            tree.nodes.remove(frame)

    within = {key: _arrange(_sizes(block), feeds, GAP, GAP / 2) for key, block in blocks.items()}
    between = {
        key: [user.parent or user for node in block for user in feeds.get(node, ())]
        for key, block in blocks.items()
    }
    sizes = {key: size for key, (_, size) in within.items()}
    places, (_, tall) = _arrange(sizes, between, FRAME_GAP, FRAME_GAP)
    first = min(places, key=places.__getitem__, default=None)
    if first and first.type == "FRAME" and len(set(between[first]) - {first}) > 2:
        # A frame that feeds many goes below the row, so that its links do not run through it.
        drop = tall + FRAME_GAP
        places = {k: (x, y - drop * (x == places[first][0])) for k, (x, y) in places.items()}
    for key, (left, top) in places.items():
        for node, (x, y) in within[key][0].items():
            node.location = (left + x, top + y)


def place_before(tree: NodeTree, nodes: Iterable[Node], right: float, top: float) -> None:
    """Lay out some nodes with their top right corner at a place, or above any nodes in the way."""
    block = list(nodes)
    places, (width, tall) = _arrange(_sizes(block), _feeds(tree), GAP, GAP / 2)
    others = [(_corner(x), x) for x in tree.nodes if x not in places and x.type != "FRAME"]
    for (x, y), node in sorted(others, key=lambda each: each[0][1]):
        if right - width < x + node.width and x < right and top - tall < y < top + height(node):
            top = y + tall + GAP
    move(tree, {node: (x + right - width, y + top) for node, (x, y) in places.items()})


def move(tree: NodeTree, locations: dict[Node, tuple[float, float]]) -> None:
    """Move nodes in one step, as Blender looks over the whole file after each single move."""
    every = (locations.get(node) or node.location[:] for node in tree.nodes)
    tree.nodes.foreach_set("location", [number for each in every for number in each])


def _keep_inputs_near(tree: NodeTree) -> None:
    """Give each frame its own Group Input node, from which it reads the group's inputs."""
    own = {node.parent: node for node in tree.nodes if node.type == "GROUP_INPUT"}
    far = [
        (link.from_socket.identifier, link.to_socket)
        for link in tree.links
        if link.from_node.type == "GROUP_INPUT"
        and link.to_node.parent not in (None, link.from_node.parent)
        and not link.to_socket.is_multi_input
    ]
    for identifier, end in far:
        frame = end.node.parent
        if frame not in own:
            own[frame] = tree.nodes.new("NodeGroupInput")
            own[frame].parent, own[frame].select = frame, False
        tree.links.new(next(x for x in own[frame].outputs if x.identifier == identifier), end)
    for node in own.values() if far else ():
        if not any(each.is_linked for each in node.outputs):
            tree.nodes.remove(node)


def _corner(node: Node) -> Pair:
    """Return a node's top left corner in the tree, adding the locations of its frames."""
    x, y = _corner(node.parent) if node.parent else (0, 0)
    return x + node.location.x, y + node.location.y


def _trim(node: Node) -> None:
    """Hide a node's needless parts. A Math node's title already shows its operation."""
    if node.type in _MATH:
        node.show_options = False
        node.hide = all(each.is_linked for each in node.inputs if not each.is_unavailable)
    elif not node.inputs and any(each.is_linked for each in node.outputs):
        for socket in node.outputs:
            socket.hide = not socket.is_linked


def _feeds(tree: NodeTree) -> Feeds:
    """Return, for each node, the nodes that its outputs are linked to."""
    feeds: dict[Node, list[Node]] = {}
    for link in tree.links:
        feeds.setdefault(link.from_node, []).append(link.to_node)
    return feeds


def _sizes(nodes: list[Node]) -> dict[Node, Pair]:
    return {node: (node.width, height(node)) for node in nodes}


def _arrange(
    sizes: dict[Node, Pair], feeds: Feeds, across: float, down: float
) -> tuple[dict[Node, Pair], Pair]:
    """Arrange boxes in columns. Return each box's top left corner, and the size of the whole.

    The top left corner of the whole is at 0, 0. A box goes one column before the leftmost box that
    it feeds, and level with the boxes that it feeds if there is room.
    """
    fed = {box: [x for x in feeds.get(box, ()) if x in sizes and x != box] for box in sizes}
    depths: dict[Node, int] = {}

    def depth(box: Node) -> int:
        if box not in depths:
            depths[box] = 0  # ends the walk in a tree that has a loop
            depths[box] = max((depth(each) + 1 for each in fed[box]), default=0)
        return depths[box]

    columns: dict[int, list[Node]] = {}
    for box in sizes:
        columns.setdefault(depth(box), []).append(box)
    places: dict[Node, Pair] = {}
    left = across
    for _, column in sorted(columns.items()):
        left -= max(sizes[box][0] for box in column) + across
        wanted = {}
        for box in column:
            # Aim for the height of the highest box that this one feeds in the nearest column.
            placed = [places[each] for each in fed[box] if each in places]
            wanted[box] = min(placed, key=lambda at: (at[0], -at[1]), default=(0, 0))[1]
        free = 0.0
        for box in sorted(column, key=lambda box: -wanted[box]):
            places[box] = (left, min(free, wanted[box]))
            free = places[box][1] - sizes[box][1] - down
    tall = max((sizes[box][1] - y for box, (_, y) in places.items()), default=0)
    return {box: (x - left, y) for box, (x, y) in places.items()}, (-left, tall)


def height(node: Node) -> float:
    """Estimate a node's height. Blender knows the real one only after it has drawn the node."""
    if node.hide:
        return 2 * ROW
    rows = {"TEX_IMAGE": 9, "VALTORGB": 7, "GROUP_INPUT": 1, "GROUP_OUTPUT": 1}.get(node.type, 3)
    rows += {"ATTRIBUTE": 1, "VECT_TRANSFORM": 2, "SCRIPT": 1}.get(node.type, 0)
    rows -= not node.show_options
    for socket in (*node.inputs, *node.outputs):
        if not (socket.hide or socket.is_unavailable):
            typed_in = not (socket.is_output or socket.is_linked or socket.hide_value)
            rows += 4 if typed_in and socket.type == "VECTOR" else 1
    return ROW * rows
