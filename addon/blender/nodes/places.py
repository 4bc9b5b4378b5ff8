"""Where a light is, and whether it shines: all that a shader takes from the lamp's object.

Blender refreshes every material when a driver in a shared group has to run, and those that read an
object run whenever it moves or anything is selected. A view layer attribute refreshes nothing.
But each is a search loop in EEVEE's shader, and Mesa, which stands in for a missing GPU, takes 6
seconds to compile 8 of them and 45 for 16. So past a limit, drivers serve after all.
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
    """A slot's values. Of the fours in `MOVING`, so many are read as attributes."""

    def build(graph: Graph) -> None:
        paths = {name: rig_layout.attribute(index, name) for name in (*MOVING, "fill", "w")}
        with graph.frame("From the lamp's object"):
            quick = {
                name: graph.attribute(paths[name], "VIEW_LAYER") for name in MOVING[:attributes]
            }
            position, back, up = (
                quick[name].vector if name in quick else vector_from_scene(graph, name, paths[name])
                for name in MOVING
            )
            on = quick["place"].alpha if quick else from_scene(graph, "on", f"{paths['place']}[3]")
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
    """For each slot, as many as serve all of the file's scenes."""
    needs = [rig_layout.moving_counts(scene) for scene in bpy.data.scenes]
    slots = range(max(map(len, needs), default=0))
    most = [max(each[index] for each in needs if index < len(each)) for index in slots]
    return most if sum(most) <= MOST_ATTRIBUTES else [0] * len(most)


def _reading(tree: NodeTree) -> tuple[int, int] | None:
    """A place group's slot, and how many attributes it reads; None for any other group."""
    found = group_ids.of(tree)
    return (int(found["slot"]), int(found["attributes"])) if found.kind == "place" else None


def fit_all(readers: list[NodeTree]) -> None:
    """Give these groups the quickest way to read their slots. Every way gives the same picture."""
    wanted = _attributes()
    for node in [node for tree in readers for node in tree.nodes if node.type == "GROUP"]:
        if reading := _reading(node.node_tree):
            index, had = reading
            if index < len(wanted) and had != wanted[index]:
                node.node_tree = group(index, wanted[index])
