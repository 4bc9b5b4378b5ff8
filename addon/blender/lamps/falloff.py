"""A lamp's node tree, which gives it OpenGL's attenuation, spot exponent and barn doors in Cycles.

Drivers feed it from the lamp's own properties, so edits follow with no Python. EEVEE ignores it.
"""

from typing import Any

import bpy
from bpy.types import Node, NodeTree

from ...scene.lamp_power import AREA_POWER, POINT_POWER
from ..data import compat, properties
from ..data.drivers import ACTIVE_SCENE, Read, drive, undrive
from ..data.rig_layout import FLAPS
from ..nodes import group_ids, layout, library
from ..nodes.graph import Graph, Scalar, find_socket
from ..nodes.maths import (
    cross,
    dot,
    equals,
    maximum,
    minimum,
    mix,
    normalize,
    sin_cos,
    smoothstep,
    square,
    transform,
)

# Light.type, as a driver reads it.
_SUN, _SPOT, _AREA = 1, 2, 4
_ATTENUATION = ("constant", "linear", "quadratic")
# The sockets whose property most lamps lack, each with that property's key. They are driven only if
# the lamp has the property, because every driver slows down adding an object.
_OPTIONAL = {"cutoff": "spot_cutoff", "softness": "spot_softness", **dict.fromkeys(FLAPS, "flaps")}


def group() -> NodeTree:
    """Return the node group whose output multiplies Blender's light to give OpenGL's."""

    def build(graph: Graph) -> None:
        graph.tree.description = "OpenGL's attenuation, spot exponent and barn doors, for Cycles"
        with graph.frame("The ray"):
            kind = graph.input("lamp_type")
            area = equals(kind, _AREA)
            x, y, ahead = _ray(graph, area)
            # A sun's rays are endless.
            distance = minimum(graph.node("ShaderNodeLightPath").ray_length, 1e9)
        with graph.frame("Attenuation, in place of the inverse square"):
            constant, linear, quadratic = (graph.input(key) for key in _ATTENUATION)
            divisor = constant + distance * (linear + distance * quadratic)
            share = square(distance) / maximum(divisor, maximum(graph.input("clamp"), 1e-12))
            share *= mix(POINT_POWER, AREA_POWER, area) / graph.input("unit_power")
        with graph.frame("Spot"):
            cutoff = graph.input("cutoff")
            has_cone = equals(kind, _SPOT) + area * (cutoff < 135)
            share *= mix(1, maximum(ahead, 0) ** graph.input("exponent"), has_cone)
        with graph.frame("An area lamp has no cone of its own, and fades with the cosine"):
            edge = sin_cos(cutoff)[1]
            fade = (1 - edge) * graph.input("softness") * has_cone
            cone = mix(ahead > edge, smoothstep((ahead - edge) / fade), fade > 0)
            share *= mix(1, cone / maximum(ahead, 1e-3), area)
        with graph.frame("Barn doors"):
            share *= _between_flaps(graph, x, y, ahead)
        graph.output(strength=mix(share, 1, equals(kind, _SUN)))

    return library.ensure(group_ids.make("falloff"), "Classic Falloff", build)


def _ray(graph: Graph, area: Scalar) -> tuple[Scalar, Scalar, Scalar]:
    """Return the components of the ray's direction along the lamp's right, up and forward axes."""
    geometry = graph.node("ShaderNodeNewGeometry")
    ray = geometry.incoming
    if compat.HAS_LAMP_SPACE:
        forward = normalize(transform(graph, (0, 0, -1), "VECTOR", "OBJECT"))
        right = normalize(cross(forward, transform(graph, (0, 1, 0), "VECTOR", "OBJECT")))
        return dot(ray, right), dot(ray, cross(right, forward)), dot(ray, forward)
    # For a point lamp the normal is the ray's direction. For an area lamp it is the lamp's axis, so
    # the right and up components are unknown, and are given as 0.
    x, y, z = normalize(graph.node("ShaderNodeTexCoord").normal)
    return x * (1 - area), y * (1 - area), mix(-z, dot(ray, geometry.normal), area)


def _between_flaps(graph: Graph, x: Scalar, y: Scalar, ahead: Scalar) -> Scalar:
    """Return 1 if the ray passes between the four barn doors, and 0 if one of them blocks it."""
    blocked: Any = 0
    for key, aside in zip(FLAPS, (-x, x, -y, y), strict=True):
        angle = graph.input(key)
        sine, cosine = sin_cos(angle)
        blocked = maximum((sine * ahead < cosine * aside) * (angle < 135), blocked)
    return 1 - blocked


def attach(data: bpy.types.Light) -> None:
    """Give a new lamp a node tree with the falloff group, and drive the group's inputs."""
    tree = compat.node_tree(data)
    tree.nodes.clear()
    graph = Graph(tree)
    falloff = graph.node("ShaderNodeGroup", {"node_tree": group(), "width": 200})
    emission = graph.node("ShaderNodeEmission", color=1.0, strength=falloff.strength)
    graph.node("ShaderNodeOutputLight", surface=emission.emission)
    layout.tidy(tree)
    drive_inputs(data)


def _node(data: bpy.types.Light) -> Node | None:
    """Return the lamp's falloff group node, or None."""
    nodes = data.node_tree.nodes if data.node_tree else ()
    return next(
        (n for n in nodes if n.type == "GROUP" and group_ids.of(n.node_tree).kind == "falloff"),
        None,
    )


def is_attached(data: bpy.types.Light) -> bool:
    return _node(data) is not None


def drive_inputs(data: bpy.types.Light) -> None:
    """Drive the falloff node from the lamp's properties.

    Call this again whenever a property is added to the lamp or removed from it.
    """
    node = _node(data)
    if node is None:
        return

    def lamp_property(key: str, index: int | None = None, fallback: float = 0) -> Read:
        return Read(data, properties.path(key, index), fallback)

    reads = {
        "lamp_type": Read(data, "type"),
        "unit_power": lamp_property("unit_power", fallback=POINT_POWER),
        "exponent": lamp_property("spot_exponent"),
        "cutoff": lamp_property("spot_cutoff", fallback=180),
        "softness": lamp_property("spot_softness"),
        **{
            key: lamp_property("attenuation", index, index == 2)
            for index, key in enumerate(_ATTENUATION)
        },
        **{key: lamp_property("flaps", index, 180) for index, key in enumerate(FLAPS)},
        "clamp": Read(ACTIVE_SCENE, properties.path("clamp_attenuation")),
    }
    for key, read in reads.items():
        socket = find_socket(node.inputs, key)
        path = socket.path_from_id("default_value")
        if key in _OPTIONAL and properties.name(_OPTIONAL[key]) not in data:
            undrive(data.node_tree, path)
            socket.default_value = read.fallback
        else:
            drive(data.node_tree, path, 0, "v", v=read)


def detach(data: bpy.types.Light) -> None:
    """Remove the falloff node and its drivers, which leaves the lamp with Blender's own falloff."""
    if node := _node(data):
        undrive(data.node_tree, node.path_from_id())
        data.node_tree.nodes.remove(node)
