"""Enlarging a scene's renders by a whole number, with hard pixels.

Blender's output always has the size of its render. So the scene renders at the larger size, and a
group at the end of the compositor fills each block of pixels with the colour at its middle.
"""

import bpy
from bpy.types import Node, NodeSocket, NodeTree

from ...scene import InputError
from ...scene.looks import MAX_SCALE
from ..data import compat, properties, sockets
from ..data.screen import ENLARGED
from ..nodes import group_ids, library
from ..nodes.graph import Graph
from ..nodes.maths import apply, equals

# On a scene: the resolution percentage from before, and whether we turned its compositor on.
_PERCENTAGE, _OUR_COMPOSITOR = (properties.name(f"enlarged_{x}") for x in ("from", "compositor"))


def scale_of(scene: bpy.types.Scene) -> int:
    return int(scene.get(ENLARGED, 1))


def put(scene: bpy.types.Scene, scale: int) -> None:
    """Enlarge the scene's renders this many times. With 1, put back all that enlarging changed."""
    if scale == scale_of(scene):
        return
    if not 1 <= scale <= MAX_SCALE:
        raise InputError(f"scale is {scale}; the range is 1 to {MAX_SCALE}")
    if scale > 1 and (reason := why_not(scene)):
        raise InputError(reason)
    _remove(scene)
    if scale == 1:
        return
    scene[_OUR_COMPOSITOR] = compat.compositor(scene) is None
    tree = compat.compositor(scene) or compat.start_compositor(scene)
    end = _picture_output(tree)
    node = tree.nodes.new("CompositorNodeGroup")
    node.node_tree, node.location = _group(scale), (end.node.location.x, end.node.location.y + 160)
    tree.links.new(sockets.source(end), node.inputs[0])
    tree.links.new(node.outputs[0], end)
    scene[ENLARGED], scene[_PERCENTAGE] = scale, scene.render.resolution_percentage
    scene.render.resolution_percentage = 100 * scale


def why_not(scene: bpy.types.Scene) -> str:
    """Return why the scene's renders cannot be enlarged, or ""."""
    if not compat.COMPOSITOR_KNOWS_PIXELS:
        return "enlarging a render needs Blender 4.5"
    if not scene.render.use_compositing:
        return "enlarging needs Compositing, under Output > Post Processing"
    tree = compat.compositor(scene)
    if tree is None:
        unused = getattr(scene, "node_tree", None)
        if unused and any(x.type not in _PLAIN_NODES for x in unused.nodes):
            return "enlarging would turn on the compositor's nodes; tick Use Nodes first"
        return ""
    if tree.library or tree.users - tree.use_fake_user > 1:
        return "enlarging needs compositor nodes that belong to this scene alone"
    end = _picture_output(tree)
    return "" if end and sockets.source(end) else "nothing is linked to the compositor's output"


_PLAIN_NODES = ("R_LAYERS", "COMPOSITE", "GROUP_OUTPUT", "VIEWER", "REROUTE")


def _picture_output(tree: NodeTree) -> NodeSocket | None:
    ends = (each for each in tree.nodes if each.type in ("COMPOSITE", "GROUP_OUTPUT"))
    return next((x.inputs[0] for x in ends if getattr(x, "is_active_output", True)), None)


def _is_ours(node: Node) -> bool:
    return group_ids.of(getattr(node, "node_tree", None)).kind == "enlarge"


def _remove(scene: bpy.types.Scene) -> None:
    if tree := compat.compositor(scene):
        for node in list(filter(_is_ours, tree.nodes)):
            start = sockets.source(node.inputs[0])
            for end in [link.to_socket for link in node.outputs[0].links] if start else ():
                tree.links.new(start, end)
            tree.nodes.remove(node)
        if scene.get(_OUR_COMPOSITOR) and all(each.type in _PLAIN_NODES for each in tree.nodes):
            compat.stop_compositor(scene)
    if scene.render.resolution_percentage == 100 * scale_of(scene):
        scene.render.resolution_percentage = scene.get(_PERCENTAGE, 100)
    for key in (ENLARGED, _PERCENTAGE, _OUR_COMPOSITOR):
        scene.pop(key, None)


def _group(scale: int) -> NodeTree:
    def build(graph: Graph) -> None:
        image = graph.color("image")
        with graph.frame("Keep one pixel of each block, as bright as the whole block"):
            x, y, _ = graph.node("CompositorNodeImageCoordinates", image=image).pixel
            across, up = (
                equals(apply("MODULO", apply("FLOOR", each + 0.25), scale), scale // 2)
                for each in (x, y)
            )
            weight = across * up * scale**2
            channels = graph.node("CompositorNodeSeparateColor", image=image).all()
            weighted = {key: each * weight for key, each in channels.items()}
            kept = graph.node("CompositorNodeCombineColor", None, **weighted).image
        with graph.frame("Spread it over the block"):
            blocks = graph.node("CompositorNodePixelate", color=kept, size=scale).color
        graph.output(image=blocks)

    title = f"Classic Enlarge x{scale}"
    return library.ensure(group_ids.make("enlarge", scale), title, build, "CompositorNodeTree")
