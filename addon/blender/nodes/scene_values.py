"""Nodes that drivers fill from the scene that is being drawn. EEVEE holds them as uniforms."""

from collections.abc import Sequence

from bpy.types import NodeSocket

from ...scene.parameters import label
from ..data import relay
from .graph import Graph, Value


def from_scene(graph: Graph, title: str, path: str, fallback: float = 0) -> Value:
    value = graph.node("ShaderNodeValue", {"label": label(title)}).value
    _follow(value.socket, path, fallback)
    return value


def vector_from_scene(
    graph: Graph, title: str, path: str, fallback: Sequence[float] = (0, 0, 0)
) -> Value:
    made = graph.node("ShaderNodeCombineXYZ", {"label": label(title)})
    for index, part in enumerate(fallback):
        _follow(made.node.inputs["XYZ"[index]], f"{path}[{index}]", part)
    return made.vector


def _follow(socket: NodeSocket, path: str, fallback: float) -> None:
    socket.default_value = fallback
    relay.follow(socket.id_data, socket.path_from_id("default_value"), path, fallback)
