"""Nodes that drivers fill from the scene that is being drawn. EEVEE holds them as uniforms."""

from collections.abc import Sequence

from bpy.types import NodeSocket

from ...scene.parameters import label
from ..data.drivers import ACTIVE_SCENE, Read, drive
from .graph import Graph, Value


def from_scene(graph: Graph, title: str, path: str, fallback: float = 0) -> Value:
    """Add a Value node driven by the scene's property at `path`, or `fallback` if it has none."""
    value = graph.node("ShaderNodeValue", {"label": label(title)}).value
    _drive_from_scene(value.socket, path, fallback)
    return value


def vector_from_scene(
    graph: Graph, title: str, path: str, fallback: Sequence[float] = (0, 0, 0)
) -> Value:
    """As `from_scene`, for a property of three numbers."""
    made = graph.node("ShaderNodeCombineXYZ", {"label": label(title)})
    for index, part in enumerate(fallback):
        _drive_from_scene(made.node.inputs["XYZ"[index]], f"{path}[{index}]", part)
    return made.vector


def _drive_from_scene(socket: NodeSocket, path: str, fallback: float) -> None:
    socket.default_value = fallback
    read = Read(ACTIVE_SCENE, path, fallback)
    drive(socket.id_data, socket.path_from_id("default_value"), 0, "v", v=read)
