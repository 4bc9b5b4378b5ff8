"""The groups that sum over the lights: a chain with one link for each slot of the rig in use.

These are the only shared groups that change once they are made. They grow and shrink by links
added to and taken from the end, so whatever else a user has put in them stays.
"""

import bpy
from bpy.types import Node, NodeSocket, NodeTree

from ..data import compat, rig_layout
from . import library, lighting, slots
from .graph import Graph, Outputs, Value, find_socket, key_of
from .lighting import SUMS
from .maths import multiply_add
from .slots import Features
from .variant import Variant

PREFIX = "sum:"
# Set on a scene that holds an outline, whose hull would stop every ray.
HAS_HULL = "classic_has_hull"
_PLACE = ("position", "normal", "to_eye")
_CHAIN = "classic_chain"
_COLUMN, _ROW = 560, 900


def shadow_method(scene: bpy.types.Scene, osl: bool) -> str:
    """The best means that the scene's engine has. EEVEE's Raycast sees only what is on screen."""
    if scene.render.engine != "CYCLES" or scene.get(HAS_HULL):
        return "map"
    return "trace" if osl else "ray" if compat.HAS_RAYCAST else "map"


def wanted(osl: bool) -> list[Features]:
    """The slots that serve all of the file's scenes."""
    chain = [Features()]
    for scene in bpy.data.scenes:
        for index, (flaps, shadows) in enumerate(rig_layout.features(scene)):
            chain += [Features()] * (index + 1 - len(chain))
            method = shadow_method(scene, osl) if shadows else ""
            shadow = "map" if chain[index].shadow == "map" else method or chain[index].shadow
            chain[index] = Features(flaps or chain[index].flaps, shadow)
    return chain


def length_of(tree: NodeTree) -> int:
    """How many lights a sum group takes in."""
    return len(tree.get(_CHAIN, "").split())


def group(variant: Variant, places: int) -> NodeTree:
    """Sums for one place, or for three corners that share one reading of the lights."""

    def build(graph: Graph) -> None:
        for place in range(places):
            for key in SUMS:
                graph.new_socket(f"{key}_{place + 1}", "OUTPUT", "color")
        graph.node("NodeGroupOutput")

    title = f".Classic {variant.title} Lights" + " Gouraud" * (places > 1)
    tree = library.ensure(f"{PREFIX}{variant.id}:{places}", title, build)
    _fit(tree)
    return tree


def fit_all() -> bool:
    """Fit every sum group to the lights in use. True if any had to change."""
    return any([_fit(tree) for tree in list(library.groups(PREFIX))])  # noqa: C419


def _fit(tree: NodeTree) -> bool:
    group_id = library.id_of(tree).removeprefix(PREFIX)
    variant, places = Variant.from_id(group_id), int(group_id.rsplit(":", 1)[1])
    chain = wanted(variant.osl)
    words = [f"{each.flaps:d}{each.shadow}" for each in chain]
    had = tree.get(_CHAIN, "").split()
    if had == words:
        return False
    kept = next((i for i, (a, b) in enumerate(zip(had, words, strict=False)) if a != b), None)
    kept = min(len(had), len(words)) if kept is None else kept
    ends = _ends(tree, len(had) - 1, places)
    for node in list(tree.nodes):
        if node.get("classic_slot", -1) >= kept:
            tree.nodes.remove(node)
    for index in range(kept, len(chain)):
        _add_link(tree, variant, index, chain[index], places)
    for (place, key), sockets in ends.items():
        for socket in sockets:
            tree.links.new(find_socket(_step(tree, len(chain) - 1, place).outputs, key), socket)
    for node in tree.nodes:
        if node.type == "GROUP_OUTPUT":
            node.location = (_COLUMN * len(chain) + 100, 0)
    tree[_CHAIN] = " ".join(words)
    return True


def _step(tree: NodeTree, index: int, place: int) -> Node | None:
    mine = (each for each in tree.nodes if each.get("classic_slot") == index)
    return next((each for each in mine if each.get("classic_place") == place), None)


def _ends(tree: NodeTree, last: int, places: int) -> dict[tuple[int, str], list[NodeSocket]]:
    """The sockets that the end of the chain feeds."""
    output = next(each for each in tree.nodes if each.type == "GROUP_OUTPUT")
    ends = {}
    for place in range(places):
        step = _step(tree, last, place)
        for key in SUMS:
            fed = [link.to_socket for link in find_socket(step.outputs, key).links] if step else []
            ends[place, key] = fed if step else [find_socket(output.inputs, f"{key}_{place + 1}")]
    return ends


def _add_link(
    tree: NodeTree, variant: Variant, index: int, features: Features, places: int
) -> None:
    graph, before = Graph(tree), set(tree.nodes)
    adder = lighting.add_light(variant, features.flaps, bool(features.shadow))
    with graph.frame(f"Light {index + 1}"):
        light = graph.call(slots.group(index, features))
        light.node.location = (_COLUMN * index, 0)
        for place in range(places):
            previous = _step(tree, index - 1, place)
            given: dict[str, object] = dict.fromkeys(SUMS, 0)
            given |= Outputs(graph, previous).all() if previous else {}
            step = graph.node("ShaderNodeGroup", {"node_tree": adder, "width": 200}).node
            given |= _in_turn(graph, variant, index, place, places)
            # Vertex colours differ from corner to corner, as the places themselves do.
            for socket in step.inputs:
                key = key_of(socket.name)
                if key in (*_PLACE, "ambient", "diffuse", "specular") and key not in given:
                    kind = graph.vector if key in _PLACE else graph.color
                    given[key] = kind(f"{key}_{place + 1}")
            graph.wire(step, **{**light.all(), **given})
            step["classic_place"] = place
            step.location = (_COLUMN * index + 260, -_ROW * place)
    for node in set(tree.nodes) - before:
        node["classic_slot"] = index
        if node.type == "GROUP_INPUT":
            node.location = (_COLUMN * index, -480)


def _in_turn(
    graph: Graph, variant: Variant, index: int, place: int, places: int
) -> dict[str, Value]:
    """The place, made to wait for the sums of earlier lights once every few lights.

    Cycles 4 works on all lights at once if it can, and its stack of 255 numbers then overflows.
    """
    at_once = max((6 if places == 1 else 3) // (1 + variant.bands // 4), 1)
    start = index - index % at_once
    if variant.osl or start == 0:
        return {}
    if index == start:
        earlier = _step(graph.tree, index - 1, place)
        sums = Outputs(graph, earlier).all() if earlier else dict.fromkeys(SUMS, 0)
        where = {key: graph.vector(f"{key}_{place + 1}") for key in _PLACE}
        node = graph.call(_wait(), **sums, **where).node
        node["classic_waits"] = f"{start}:{place}"
        node.location = (_COLUMN * index, -_ROW * (place + 1))
    waits = (each for each in graph.tree.nodes if each.get("classic_waits") == f"{start}:{place}")
    return next((Outputs(graph, each).all() for each in waits), {})


def _wait() -> NodeTree:
    def build(graph: Graph) -> None:
        with graph.frame("Adds zero, but only once the sums are known"):
            ambient, diffuse, specular = (graph.color(key) for key in SUMS)
            sums = ambient + diffuse + specular
            same = {key: multiply_add(sums, 0, graph.vector(key)) for key in _PLACE}
        graph.output(False, **same)

    return library.ensure("wait", ".Classic Wait", build)
