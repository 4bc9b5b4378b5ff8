"""The group that gives the world's light in a direction, for mirrors that trace no rays.

A shader cannot look at the world without looking at the scene too. So this group is a copy of a
simple world: a colour or a panorama, times a strength. Drivers carry the numbers, and the group is
remade only when the world's nodes change.
"""

import bpy
from bpy.types import Node, NodeTree

from ..data import properties, sockets, world_light
from . import group_ids, library
from .graph import Graph, Vector
from .layout import tidy
from .maths import maximum
from .scene_values import from_scene, vector_from_scene

# On the group: a description of the world that it copies.
_COPIES = properties.name("copies")


def group() -> NodeTree:
    """Return the group, which is black until `fit` has been called."""

    def build(graph: Graph) -> None:
        graph.vector("direction")
        graph.new_socket("color", "OUTPUT", "color")
        graph.node("NodeGroupOutput")

    return library.ensure(group_ids.make("world"), ".Classic World", build)


def can_copy(world: bpy.types.World | None) -> bool:
    """Whether the group can show this world."""
    source = world_light.source_of(world) if world else None
    if source and source.panorama:
        fed = sockets.source((_mapping(source.panorama) or source.panorama).inputs["Vector"])
        return fed is None or fed.name == "Generated"
    return world is None or source is not None


def fit(world: bpy.types.World | None) -> None:
    """Make the file's group, if it has one, show this world. It is black if it cannot."""
    if not (trees := list(library.groups("world"))):
        return
    source = world_light.source_of(world) if world and can_copy(world) else None
    panorama = source.panorama if source else None
    mapping = panorama and _mapping(panorama)
    image = panorama and (panorama.image.name_full, panorama.projection, panorama.interpolation)
    wanted = repr((source and source[:2], image, mapping and (mapping.name, mapping.vector_type)))
    for tree in (each for each in trees if each.get(_COPIES) != wanted):
        tree.animation_data_clear()
        tree.nodes.clear()
        graph = Graph(tree)
        graph.node("NodeGroupOutput", color=_light(graph, source) if source else 0.0)
        tidy(tree)
        tree[_COPIES] = wanted


def _mapping(panorama: Node) -> Node | None:
    """Return the Mapping node that turns a panorama, if it has one whose numbers are its own."""
    fed = sockets.source(panorama.inputs["Vector"])
    plain = fed and fed.node.type == "MAPPING" and not any(x.is_linked for x in fed.node.inputs[1:])
    return fed.node if plain else None


def _light(graph: Graph, source: world_light.Source) -> Vector:
    if panorama := source.panorama:
        direction = graph.vector("direction")
        if mapping := _mapping(panorama):
            paths = {x.name: x.path_from_id("default_value") for x in mapping.inputs[1:]}
            numbers = {
                name: vector_from_scene(graph, name, f"world.node_tree.{path}")
                for name, path in paths.items()
                if mapping.inputs.get(name)
            }
            kind = {"vector_type": mapping.vector_type}
            direction = graph.node("ShaderNodeMapping", kind, vector=direction, **numbers).vector
        same = {key: getattr(panorama, key) for key in ("image", "projection", "interpolation")}
        color = graph.node("ShaderNodeTexEnvironment", same, vector=direction).color
    else:
        color = vector_from_scene(graph, "color", f"world.{source.color}")
    if source.strength:
        color *= from_scene(graph, "strength", f"world.{source.strength}")
    return maximum(color, 0)
