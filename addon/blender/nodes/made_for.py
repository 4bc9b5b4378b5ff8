"""The Made For input, by which a material's groups work in the material's own colour space.

`materials/color_spaces.py` sets the input. `surface.py` converts the result to the scene's space.
"""

from bpy.types import NodeTree

from ...scene.parameters import Parameter
from . import group_ids
from .graph import Graph, Value
from .maths import mix

NAME = "Made For"
# The input's values, by number. "" is whichever colour space the scene has.
SPACES = ("", "display", "linear")
_DECLARED = Parameter(
    "number",
    0.0,
    "The colour space of the material's numbers, which the add-on records: "
    "0 for the scene's, 1 for Display, 2 for Linear",
    0,
    2,
)


def is_in(tree: NodeTree) -> bool:
    return NAME in tree.interface.items_tree


def declare(graph: Graph) -> None:
    """Add the input, if the group lacks it.

    Keyframes and drivers find a socket by its index, so in an older file's group the new input must
    come last. Only a new panel puts it after the sockets of other panels.
    """
    if not is_in(graph.tree):
        panel = graph.panel("Color Space")
        graph.declare("made_for", _DECLARED, panel).hide_value = True


def replace_scene_space(graph: Graph) -> None:
    """Make the nodes of a group that read the scene's colour space read the material's instead.

    This works on finished nodes, so that it can also upgrade the groups of older files in place.
    """
    declare(graph)
    group_nodes = (node for node in graph.tree.nodes if node.type == "GROUP")
    for node in [each for each in group_nodes if group_ids.of(each.node_tree).kind == "settings"]:
        scene_is_linear = node.outputs["Color Space"]
        if ends := [link.to_socket for link in scene_is_linear.links]:
            with graph.frame("Is the material's colour space linear?"):
                material_space = graph.input("made_for")
                is_linear = mix(
                    Value(graph, scene_is_linear), material_space - 1, material_space > 0.5
                )
            for end in ends:
                graph.feed(end, is_linear)
