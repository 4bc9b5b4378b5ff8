"""The look-up in a baked shadow map."""

import bpy
from bpy.types import Image, NodeTree

from .. import group_ids, library
from ..graph import Graph, Value
from ..maths import absolute, combine, dot, length, maximum, mix, sqrt

# The map's frame, as nodes that baking sets; `right` and `up` are scaled to span the map.
FRAME = ("origin", "right", "up", "forward")
# Also set by baking: the close-up's centre on the map, and its zoom each way. Without a close-up,
# both are zeros. With one, the zoom's Z is 1.
CLOSE_UP = ("close_up_centre", "close_up_zoom")
# The centre of the close-up, in an image that is two units wide.
_RIGHT_SQUARE = (1.5, 0.5, 0)


def id_for(slot: int, maps_name: str) -> str:
    return group_ids.make("shadow_map", slot, maps_name)


def group(slot: int, maps_name: str) -> NodeTree:
    """Return the group that holds one scene's map for one slot.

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
        add_close_up(graph.tree)

    return library.ensure(id_for(slot, maps_name), f".Classic Shadow Map {slot + 1}", build)


def add_close_up(tree: NodeTree) -> None:
    """Let a map's image have a second square at its right, with a finer view of a part of the map.

    This also brings a group of format 2 up to date, in place, and leaves its picture as it is.
    """
    if CLOSE_UP[0] in tree.nodes:
        return
    graph, image = Graph(tree), tree.nodes["map"]
    output = next(each for each in tree.nodes if each.type == "GROUP_OUTPUT")
    uv, blocked = (Value(graph, x.inputs[0].links[0].from_socket) for x in (image, output))

    def within_square(place: Value) -> Value:
        x, y, _ = absolute(place)
        return maximum(x, y) < 0.5

    with graph.frame("Use the close-up where it has this point"):
        centre, zoom = (graph.node("ShaderNodeCombineXYZ", {"name": x}).vector for x in CLOSE_UP)
        place, has_close_up = uv - (0.5, 0.5, 0), dot(zoom, (0, 0, 1))
        zoomed = (place - centre) * zoom
        close = within_square(zoomed) * has_close_up
        chosen = mix(uv, zoomed + _RIGHT_SQUARE, close) * combine(1 - has_close_up / 2, 1, 1)
        graph.feed(image.inputs[0], chosen)
    with graph.frame("Nothing is blocked outside the map"):
        graph.feed(output.inputs[0], blocked * maximum(within_square(place), close))
