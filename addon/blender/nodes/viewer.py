"""Making each mirrored or refracted ray a viewer of its own, in files that trace rays.

Models and Surfaces look toward the camera, for highlights and for fog. A surface that is seen in a
mirror must look back along the ray instead. So while a file has a traced material, a Viewer node
stands between the camera and its readers in each of those groups. Other files do not pay for it,
and keep the pictures that they show in Blender's own mirrors.
"""

from bpy.types import Node, NodeSocket, NodeTree

from . import group_ids, library, mirrors
from .graph import Graph
from .maths import maximum, mix

_NAME = "Viewer"


def group() -> NodeTree:
    """Return the group that passes the camera's values on, except along a sharp ray."""

    def build(graph: Graph) -> None:
        with graph.frame("Did a mirror or glass send this ray?"):
            geometry, path = graph.node("ShaderNodeNewGeometry"), graph.node("ShaderNodeLightPath")
            sent = path.is_singular_ray * (1 - path.is_camera_ray)
        with graph.frame("Then the eye is where the ray began"):
            start = geometry.position + geometry.incoming * path.ray_length
            eye = mix(graph.vector("eye"), start, sent)
            view_axis = mix(graph.vector("view_axis"), geometry.incoming, sent)
            sees_outlines = maximum(graph.input("sees_outlines"), sent)
        graph.output(eye=eye, view_axis=view_axis, sees_outlines=sees_outlines)

    return library.ensure(group_ids.make("viewer"), ".Classic Viewer", build)


def fit_all() -> None:
    """Put the Viewer into the file's models and Surfaces, or take it out, as the file needs."""
    trees = [*library.groups("model"), *library.groups("surface")]
    wanted = any(mirrors.kind_of(each) == mirrors.TRACED for each in _surfaces_in_use())
    for tree in trees:
        node: Node | None = tree.nodes.get(_NAME)
        if wanted and not node:
            _insert(tree)
        elif node and not wanted:
            _remove(tree, node)


def _surfaces_in_use() -> list[NodeTree]:
    return [each for each in library.groups("surface") if each.users]


def _camera_values(tree: NodeTree) -> dict[str, NodeSocket]:
    """Find the outputs that the Viewer replaces: those of `slots.camera`, and of `ink.surface`."""
    found = {}
    for node in tree.nodes:
        if node.type == "LIGHT_PATH" and group_ids.of(tree).outlined:
            found["Sees Outlines"] = node.outputs["Is Transmission Ray"]
        elif node.type == "VECT_TRANSFORM" and node.convert_from == "CAMERA":
            if node.vector_type == "POINT":
                found["Eye"] = node.outputs[0]
            elif node.inputs[0].default_value[:] == (0, 0, -1):
                found["View Axis"] = node.outputs[0]
    return {name: each for name, each in found.items() if each.is_linked}


def _insert(tree: NodeTree) -> None:
    if not (values := _camera_values(tree)):
        return
    node = Graph(tree).node("ShaderNodeGroup", {"node_tree": group(), "name": _NAME}).node
    for name, start in values.items():
        node.parent, node.location = start.node.parent, start.node.location
        for end in [link.to_socket for link in start.links]:
            tree.links.new(node.outputs[name], end)
        tree.links.new(start, node.inputs[name])
    node.location.y += node.width + 60


def _remove(tree: NodeTree, node: Node) -> None:
    for held in (each for each in node.inputs if each.is_linked):
        for end in [link.to_socket for link in node.outputs[held.name].links]:
            tree.links.new(held.links[0].from_socket, end)
    tree.nodes.remove(node)
