"""A lamp's node tree, which gives it OpenGL's attenuation, spot exponent and barn doors in Cycles.

Drivers feed it from the lamp's own properties, so edits follow with no Python. EEVEE ignores it.
"""

import math
from typing import Any

import bpy
from bpy.types import Node, NodeTree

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

# A point lamp of this power gives a white Diffuse BSDF that faces it, one unit away, the value 1.
POINT_POWER = 4 * math.pi**2
# An area lamp sends its light to one side, and most of it straight ahead.
AREA_POWER = math.pi**2

# Light.type, as a driver reads it.
_SUN, _SPOT, _AREA = 1, 2, 4
_ATTENUATION = ("constant", "linear", "quadratic")
# Sockets whose property most lamps lack. Each driver slows every adding of an object.
_OPTIONAL = {"cutoff": "spot_cutoff", "softness": "spot_softness", **dict.fromkeys(FLAPS, "flaps")}


def group() -> NodeTree:
    """What to multiply Blender's own light by, to have OpenGL's."""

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
            coned = equals(kind, _SPOT) + area * (cutoff < 135)
            share *= mix(1, maximum(ahead, 0) ** graph.input("exponent"), coned)
        with graph.frame("An area lamp has no cone of its own, and fades with the cosine"):
            edge = sin_cos(cutoff)[1]
            fade = (1 - edge) * graph.input("softness") * coned
            cone = mix(ahead > edge, smoothstep((ahead - edge) / fade), fade > 0)
            share *= mix(1, cone / maximum(ahead, 1e-3), area)
        with graph.frame("Barn doors"):
            share *= _between_flaps(graph, x, y, ahead)
        graph.output(strength=mix(share, 1, equals(kind, _SUN)))

    return library.ensure(group_ids.make("falloff"), "Classic Falloff", build)


def _ray(graph: Graph, area: Scalar) -> tuple[Scalar, Scalar, Scalar]:
    """How far a unit of the ray goes to the lamp's right, up and ahead."""
    geometry = graph.node("ShaderNodeNewGeometry")
    ray = geometry.incoming
    if compat.HAS_LAMP_SPACE:
        forward = normalize(transform(graph, (0, 0, -1), "VECTOR", "OBJECT"))
        right = normalize(cross(forward, transform(graph, (0, 1, 0), "VECTOR", "OBJECT")))
        return dot(ray, right), dot(ray, cross(right, forward)), dot(ray, forward)
    # A point's normal is its ray. An area's is its axis, which says nothing of right and up.
    x, y, z = normalize(graph.node("ShaderNodeTexCoord").normal)
    return x * (1 - area), y * (1 - area), mix(-z, dot(ray, geometry.normal), area)


def _between_flaps(graph: Graph, x: Scalar, y: Scalar, ahead: Scalar) -> Scalar:
    cut: Any = 0
    for key, aside in zip(FLAPS, (-x, x, -y, y), strict=True):
        angle = graph.input(key)
        sine, cosine = sin_cos(angle)
        cut = maximum((sine * ahead < cosine * aside) * (angle < 135), cut)
    return 1 - cut


def attach(data: bpy.types.Light) -> None:
    """Give a new lamp its tree."""
    tree = compat.node_tree(data)
    tree.nodes.clear()
    graph = Graph(tree)
    falloff = graph.node("ShaderNodeGroup", {"node_tree": group(), "width": 200})
    emission = graph.node("ShaderNodeEmission", color=1.0, strength=falloff.strength)
    graph.node("ShaderNodeOutputLight", surface=emission.emission)
    layout.tidy(tree)
    drive_inputs(data)


def _node(data: bpy.types.Light) -> Node | None:
    nodes = data.node_tree.nodes if data.node_tree else ()
    return next(
        (n for n in nodes if n.type == "GROUP" and group_ids.of(n.node_tree).kind == "falloff"),
        None,
    )


def is_attached(data: bpy.types.Light) -> bool:
    return _node(data) is not None


def drive_inputs(data: bpy.types.Light) -> None:
    """Drive the falloff node from the lamp's properties. Call it again when one comes or goes."""
    node = _node(data)
    if node is None:
        return

    def own(key: str, index: int | None = None, fallback: float = 0) -> Read:
        return Read(data, properties.path(key, index), fallback)

    reads = {
        "lamp_type": Read(data, "type"),
        "unit_power": own("unit_power", fallback=POINT_POWER),
        "exponent": own("spot_exponent"),
        "cutoff": own("spot_cutoff", fallback=180),
        "softness": own("spot_softness"),
        **{key: own("attenuation", index, index == 2) for index, key in enumerate(_ATTENUATION)},
        **{key: own("flaps", index, 180) for index, key in enumerate(FLAPS)},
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
    """Leave the lamp with Blender's own falloff."""
    if node := _node(data):
        undrive(data.node_tree, node.path_from_id())
        data.node_tree.nodes.remove(node)
