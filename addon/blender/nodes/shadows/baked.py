"""The look-up in a baked shadow map."""

import bpy
from bpy.types import Image, NodeTree

from .. import group_ids, library
from ..graph import Graph
from ..maths import combine, dot, length, maximum, mix, sqrt

# The map's frame, as nodes that baking sets; `right` and `up` are scaled to span the map.
FRAME = ("origin", "right", "up", "forward")


def id_for(slot: int, maps_name: str) -> str:
    return group_ids.make("shadow_map", slot, maps_name)


def group(slot: int, maps_name: str) -> NodeTree:
    """One scene's map for one slot.

    A texel holds the plane of the first triangle that the light meets there, not just its depth,
    so surfaces at any slope do not shadow themselves. A sun's map is parallel, and a lamp's is in
    perspective; if the lamp stands among the objects, it is an equal-area map of all directions.
    """

    def build(graph: Graph) -> None:
        with graph.frame("Set by baking"):
            frame = {key: graph.node("ShaderNodeCombineXYZ", {"name": key}) for key in FRAME}
            origin, right, up, forward = (each.vector for each in frame.values())
            all_around = graph.node("ShaderNodeValue", {"name": "all_around"}).value
        with graph.frame("Place on the map"):
            position = graph.vector("position")
            offset = position - origin
            distance, ahead = length(offset), dot(offset, forward)
            spread = mix(maximum(ahead, 1e-9), sqrt(2 * distance * (distance + ahead)), all_around)
            uv = combine(dot(offset, right), dot(offset, up), 0) / mix(
                1, spread, graph.input("light_w")
            )
            uv += (0.5, 0.5, 0)
        with graph.frame("Behind that plane?"):
            image: Image = bpy.data.images.new(
                f".Classic Shadow {slot + 1}", 1, 1, alpha=True, float_buffer=True, is_data=True
            )
            image.generated_color, image.alpha_mode = (0, 0, 0, 0), "CHANNEL_PACKED"
            lookup = {
                "name": "map",
                "image": image,
                "interpolation": "Closest",
                "extension": "CLIP",
            }
            plane = graph.node("ShaderNodeTexImage", lookup, vector=uv)
            behind = dot(plane.color, position) < plane.alpha
        graph.output(blocked=behind)

    return library.ensure(id_for(slot, maps_name), f".Classic Shadow Map {slot + 1}", build)
