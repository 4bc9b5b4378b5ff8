"""The groups that sum over the lights: a chain with one link for each slot of the rig in use.

These are the only shared groups that change once they are made. They grow and shrink by links
added to and taken from the end, so whatever else a user has put in them stays.
"""

from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple

import bpy
from bpy.types import Node, NodeSocket, NodeTree

from ..data import rig_layout, shadow_layout
from ..data.shadow_layout import LINK
from . import group_ids, library, lighting, shadows, slots
from .graph import Graph, Outputs, Value, find_socket, key_of
from .maths import multiply_add
from .slots import Features
from .variant import SUMS, Variant

_PLACE = ("position", "normal", "to_eye")
_CHAIN = "classic_chain"
_COLUMN, _ROW = 560, 1200


class Link(NamedTuple):
    """One link of the chain: whether its light has barn doors, and its `shadow_layout.parts`."""

    flaps: bool = False
    parts: frozenset[str] = frozenset()

    @property
    def word(self) -> str:
        """The link as it is stored on the group, to tell later whether it must be rebuilt."""
        return "+".join([f"{self.flaps:d}", *sorted(self.parts)])


def wanted(variant: Variant, scenes: Iterable[bpy.types.Scene]) -> list[Link]:
    """Return the chain that has every light, barn door and shadow that these scenes need."""
    chain = [Link()]
    for scene in scenes:
        listed = shadow_layout.parts(scene, variant.osl)
        for index, (flaps, _) in enumerate(rig_layout.features(scene)):
            chain += [Link()] * (index + 1 - len(chain))
            parts = listed[index] if index < len(listed) else frozenset()
            if not variant.shadowed or variant.model == "gooch":
                parts &= {LINK}
            chain[index] = Link(flaps or chain[index].flaps, parts | chain[index].parts)
    return chain


def serves(tree: NodeTree, scene: bpy.types.Scene) -> bool:
    """Whether a sum group, which may be another file's, shadows and links as a scene needs."""
    cycles, variant = scene.render.engine == "CYCLES", Variant.of(group_ids.of(tree))
    unused = (shadow_layout.EEVEE,) if cycles else (shadow_layout.RAY, shadow_layout.CYCLES_MAP)
    for link, word in zip(wanted(variant, [scene]), tree[_CHAIN].split(), strict=False):
        needed = {each for each in link.parts if not each.startswith(unused)}
        # In format 1 the technique's name followed the digit, and applied to every scene.
        old, *parts = word[1:].split("+")
        if old or not needed <= set(parts):
            return False
    return True


def length_of(tree: NodeTree) -> int:
    """Return how many lights a sum group takes in."""
    return len(tree.get(_CHAIN, "").split())


def group(variant: Variant, places: int) -> NodeTree:
    """Return the group that sums the lights at one place, or at a triangle's three corners.

    The three corners share one reading of the lights.
    """

    def build(graph: Graph) -> None:
        for place in range(places):
            for key in variant.sums:
                graph.new_socket(f"{key}_{place + 1}", "OUTPUT", "color")
        graph.node("NodeGroupOutput")

    title = f".Classic {variant.title} Lights" + " Gouraud" * (places > 1)
    tree = library.ensure(group_ids.make("sum", *variant.id_fields, places), title, build)
    _fit(tree)
    return tree


def fit_all() -> bool:
    """Fit every sum group to the lights in use. Return whether any had to change."""
    return any([_fit(tree) for tree in list(library.groups("sum"))])  # noqa: C419


def _fit(tree: NodeTree) -> bool:
    """Rebuild a chain from its first link that is out of date. Return whether there was one."""
    variant, places = Variant.of(group_ids.of(tree)), int(group_ids.of(tree)["places"])
    chain = wanted(variant, bpy.data.scenes)
    words = [each.word for each in chain]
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
    """Find the node that adds one slot's light at one place."""
    mine = (each for each in tree.nodes if each.get("classic_slot") == index)
    return next((each for each in mine if each.get("classic_place") == place), None)


def _ends(tree: NodeTree, last: int, places: int) -> dict[tuple[int, str], list[NodeSocket]]:
    """Return the sockets that the end of the chain feeds."""
    output = next(each for each in tree.nodes if each.type == "GROUP_OUTPUT")
    ends = {}
    for place in range(places):
        step = _step(tree, last, place)
        for key in Variant.of(group_ids.of(tree)).sums:
            fed = [link.to_socket for link in find_socket(step.outputs, key).links] if step else []
            ends[place, key] = fed if step else [find_socket(output.inputs, f"{key}_{place + 1}")]
    return ends


def _add_link(tree: NodeTree, variant: Variant, index: int, link: Link, places: int) -> None:
    """Add the nodes that read one slot's light and add it to the sums at each place."""
    graph, before = Graph(tree), set(tree.nodes)
    adder = lighting.add_light(
        replace(variant, shadowed=True), link.flaps, bool(link.parts - {LINK})
    )
    with graph.frame(f"Light {index + 1}"):
        light = _light(graph, variant, index, link)
        for place in range(places):
            previous = _step(tree, index - 1, place)
            given: dict[str, object] = dict.fromkeys(variant.sums, 0)
            given |= Outputs(graph, previous).all() if previous else {}
            step = graph.node("ShaderNodeGroup", {"node_tree": adder, "width": 200}).node
            given |= _place_after_earlier_lights(graph, variant, index, place, places)
            # Vertex colours differ from corner to corner, as the places themselves do.
            for socket in step.inputs:
                key = key_of(socket.name)
                if key in (*_PLACE, "ambient", "diffuse", "specular") and key not in given:
                    kind = graph.vector if key in _PLACE else graph.color
                    given[key] = kind(f"{key}_{place + 1}")
            graph.wire(step, **{**light, **given})
            step["classic_place"] = place
            step.location = (_COLUMN * index + 260, -_ROW * place)
    for node in set(tree.nodes) - before:
        node["classic_slot"] = index
        if node.type == "GROUP_INPUT":
            node.location = (_COLUMN * index, -480)


def _light(graph: Graph, variant: Variant, index: int, link: Link) -> dict[str, Value]:
    """Return a light's values at this pixel, with its shadow and light linking."""
    slot = graph.call(slots.group(index, Features(link.flaps)))
    slot.node.location, light = (_COLUMN * index, 0), slot.all()
    if parts := link.parts - {LINK}:
        earlier = _step(graph.tree, index - 1, 0)
        # Make this shadow look-up wait for the previous light, so that Cycles' stack does not
        # overflow.
        after = Outputs(graph, earlier).diffuse_sum if earlier and not variant.osl else 0
        given = {**light, "after": after, "translucent": variant.model == "translucent"}
        shadow = graph.call(shadows.group(index, parts), **given)
        shadow.node.location, light["visible"] = (_COLUMN * index, 420), shadow.visible
    if LINK in link.parts:
        colors = {key: light[key] for key in shadows.COLORS}
        linked = graph.call(shadows.linked(index), **colors)
        linked.node.location = (_COLUMN * index + 260, 420)
        light |= linked.all()
    return light


def _place_after_earlier_lights(
    graph: Graph, variant: Variant, index: int, place: int, places: int
) -> dict[str, Value]:
    """Return the position, normal and eye vector, made to depend on the sums of earlier lights.

    Cycles 4 works on all lights at once if it can, and its stack of 255 numbers then overflows.
    This dependency makes it take the lights a few at a time.
    """
    at_once = max((6 if places == 1 else 3) // (1 + variant.bands // 4), 1)
    at_once = 1 if variant.is_cel else at_once
    start = index - index % at_once
    if variant.osl or start == 0:
        return {}
    if index == start:
        earlier = _step(graph.tree, index - 1, place)
        assert earlier
        sums = Outputs(graph, earlier).all()
        # Below the Group Input node, which is tall for a cel material.
        left, top = _COLUMN * index, -_ROW * (place + 1) - 400
        for row, key in enumerate(variant.sums[len(SUMS) :]):
            sums["ambient_sum"] += sums[key]
            addition = sums["ambient_sum"].socket.node
            addition.location, addition.hide = (left, top - 320 - 50 * row), True
        where = {key: graph.vector(f"{key}_{place + 1}") for key in _PLACE}
        node = graph.call(_wait(), **sums, **where).node
        node["classic_waits"] = f"{start}:{place}"
        node.location = (left, top)
    waits = (each for each in graph.tree.nodes if each.get("classic_waits") == f"{start}:{place}")
    return next((Outputs(graph, each).all() for each in waits), {})


def _wait() -> NodeTree:
    """Return the group that passes a place on unchanged, but only once the sums are computed."""

    def build(graph: Graph) -> None:
        with graph.frame("Adds zero, but only once the sums are known"):
            ambient, diffuse, specular = (graph.color(key) for key in SUMS)
            sums = ambient + diffuse + specular
            same = {key: multiply_add(sums, 0, graph.vector(key)) for key in _PLACE}
        graph.output(False, **same)

    return library.ensure(group_ids.make("wait"), ".Classic Wait", build)
