"""The groups that give a shader a lamp's position and axes, and whether the lamp shines.

These values can come through drivers or through view layer attributes. Whenever a driver in a
shared group runs, Blender refreshes every material, and a driver that reads an object runs whenever
that object moves or anything is selected. A view layer attribute refreshes nothing, so it is
preferred.

But each attribute is a search loop in EEVEE's shader. Mesa, which is used where there is no GPU,
takes 6 seconds to compile 8 of them and 45 seconds for 16. So if more than `MOST_ATTRIBUTES` are
needed, drivers are used instead.
"""

import bpy
from bpy.types import NodeTree

from ..data import rig_layout
from ..data.rig_layout import MOVING
from . import group_ids, library
from .graph import Graph
from .maths import absolute, maximum
from .scene_values import from_scene, vector_from_scene

MOST_ATTRIBUTES = 12


def group(index: int, attributes: int = 0) -> NodeTree:
    """Return the group that reads one slot of the rig.

    The first `attributes` of the properties in `MOVING` are read as attributes, the rest by
    drivers.
    """

    def build(graph: Graph) -> None:
        paths = {name: rig_layout.attribute(index, name) for name in (*MOVING, "fill", "w")}
        with graph.frame("From the lamp's object"):
            from_attributes = {
                name: graph.attribute(paths[name], "VIEW_LAYER") for name in MOVING[:attributes]
            }
            position, back, up = (
                from_attributes[name].vector
                if name in from_attributes
                else vector_from_scene(graph, name, paths[name])
                for name in MOVING
            )
            on = (
                from_attributes["place"].alpha
                if from_attributes
                else from_scene(graph, "on", f"{paths['place']}[3]")
            )
            # A material's preview finds no attributes, while its driven nodes keep their numbers.
            found = absolute(on)
        with graph.frame("From its data"):
            w = found * from_scene(graph, "w", f"{paths['w']}[0]")
            ambient = vector_from_scene(graph, "ambient", paths["fill"])
            gain = maximum(on, 0) * from_scene(graph, "gain", f"{paths['fill']}[3]")
        graph.output(
            position=position, w=w, back=back, up=up, ambient=ambient, gain=gain, found=found
        )

    title = f".Classic Light {index + 1} Place" + f" {attributes}" * bool(attributes)
    return library.ensure(group_ids.make("place", index, attributes), title, build)


def _attributes() -> list[int]:
    """Return how many attributes each slot needs to serve every scene, or zeros if too many."""
    needs = [rig_layout.moving_counts(scene) for scene in bpy.data.scenes]
    slots = range(max(map(len, needs), default=0))
    most = [max(each[index] for each in needs if index < len(each)) for index in slots]
    return most if sum(most) <= MOST_ATTRIBUTES else [0] * len(most)


def _slot_and_attributes(tree: NodeTree) -> tuple[int, int] | None:
    """Return a place group's slot and number of attributes, or None for any other group."""
    found = group_ids.of(tree)
    return (int(found["slot"]), int(found["attributes"])) if found.kind == "place" else None


def fit_all(readers: list[NodeTree]) -> None:
    """Switch these groups to the quickest way of reading their slots. The picture is the same."""
    wanted = _attributes()
    for node in [node for tree in readers for node in tree.nodes if node.type == "GROUP"]:
        if reading := _slot_and_attributes(node.node_tree):
            index, had = reading
            if index < len(wanted) and had != wanted[index]:
                node.node_tree = group(index, wanted[index])
