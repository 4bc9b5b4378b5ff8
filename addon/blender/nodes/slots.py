"""Groups that read the scene: its settings, its camera, and one slot of the rig.

The values arrive by drivers on Value nodes, which EEVEE holds as uniforms. View layer attributes
would do the same, but each is a search loop in EEVEE's shader, and without a GPU forty of them take
many minutes to compile.
"""

from collections.abc import Callable
from typing import NamedTuple

from bpy.types import NodeSocket, NodeTree

from ...scene import Light
from ...scene.parameters import label, parameters
from ..data import properties, rig_layout, settings
from ..data.drivers import ACTIVE_SCENE, Read, drive
from . import library, shadows
from .graph import Graph, Outputs, Value
from .maths import combine, cross, minimum, normalize, transform


class Features(NamedTuple):
    """What a slot has beyond an OpenGL light. `shadow` is "", "map", "ray" or "trace"."""

    flaps: bool = False
    shadow: str = ""


def from_scene(graph: Graph, title: str, path: str, fallback: float = 0) -> Value:
    """A number of the scene that is being drawn."""
    value = graph.node("ShaderNodeValue", {"label": title}).value
    _follow(value.socket, path, fallback)
    return value


def _vector_from_scene(graph: Graph, title: str, path: str, fallback: tuple[float, ...]) -> Value:
    made = graph.node("ShaderNodeCombineXYZ", {"label": title})
    for index, part in enumerate(fallback):
        _follow(made.node.inputs["XYZ"[index]], f"{path}[{index}]", part)
    return made.vector


def _follow(socket: NodeSocket, path: str, fallback: float) -> None:
    socket.default_value = fallback
    target = socket.path_from_id("default_value")
    drive(socket.id_data, target, 0, "v", v=Read(ACTIVE_SCENE, path, fallback))


def _settings() -> NodeTree:
    def build(graph: Graph) -> None:
        with graph.frame("The scene's settings, or OpenGL's defaults"):
            values = {"version": from_scene(graph, "Version", f'["{properties.VERSION_KEY}"]')}
            for key, declared in settings.DECLARED.items():
                read: Callable[..., Value] = _vector_from_scene if declared.size > 1 else from_scene
                default = properties.as_stored(declared, declared.default)
                values[key] = read(graph, label(key), properties.path(key), default)
        graph.output(False, **values)

    return library.ensure("settings", ".Classic Scene Settings", build)


def setting(graph: Graph, key: str) -> Value:
    """One of the scene's settings."""
    node = next(
        (n for n in graph.tree.nodes if library.id_of(getattr(n, "node_tree", None)) == "settings"),
        None,
    )
    value: Value = getattr(Outputs(graph, node) if node else graph.call(_settings()), key)
    return value


def camera(graph: Graph) -> dict[str, Value]:
    """Where the eye is, and the unit vector back along its line of sight."""
    return {
        "eye": transform(graph, combine(0, 0, setting(graph, "eye_offset")), "POINT", "CAMERA"),
        "view_axis": normalize(transform(graph, (0, 0, -1), "VECTOR", "CAMERA")),
    }


def group(index: int, features: Features) -> NodeTree:
    """The values of one light."""

    def build(graph: Graph) -> None:
        def read(title: str, four: str, start: int = 0, size: int = 3) -> Value:
            path = rig_layout.attribute(index, four)
            if size == 3:
                return _vector_from_scene(graph, label(title), path, (0, 0, 0))
            return from_scene(graph, label(title), f"{path}[{start}]")

        with graph.frame("Rig"):
            position, w = read("position", "position"), read("w", "position", 3, 1)
            gain, forward = read("gain", "ambient", 3, 1), normalize(-read("back", "back"))
            light = {"light_position": position, "light_w": w, "spot_direction": forward}
            for key, each in rig_layout.CARRIED.items():
                declared = parameters(Light)[key]
                if declared.kind == "color":
                    light[f"light_{key}"] = read(key, each.four) * gain
                elif each.four and not each.sockets:
                    light[key] = read(key, each.four, each.start, declared.size)
                for i, socket in enumerate(each.sockets if features.flaps else (), each.start):
                    light[socket] = each.off - read(socket, each.four, i, 1)
        if index == 0:
            with graph.frame("A white light where there is no rig, as in a preview"):
                stand_in = 1 - minimum(setting(graph, "version"), 1)
                # In shaders the camera looks down +Z.
                x, y, z, _ = rig_layout.STAND_IN.position
                toward = transform(graph, (x, y, -z), "VECTOR", "CAMERA")
                light["light_position"] += toward * stand_in
                light["light_diffuse"] += stand_in
                light["light_specular"] += stand_in
                light["spot_cutoff"] += stand_in * 180
        if features.flaps:
            with graph.frame("Barn doors"):
                right = normalize(cross(forward, read("up", "up")))
                light["light_up"] = cross(right, forward)
        if features.shadow:
            with graph.frame("Shadow"):
                bias = setting(graph, "shadow_bias")
                blocked = shadows.blocked(graph, index, features.shadow, position, w, bias)
                light["visible"] = 1 - blocked * light["shadows"]
        graph.output(False, **light)

    extras = [word for word in ("flaps" if features.flaps else "", features.shadow) if word]
    title = " ".join([".Classic Light", str(index + 1), *extras]).title()
    return library.ensure(":".join(["slot", str(index), *extras]), title, build)
