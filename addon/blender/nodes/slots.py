"""Groups that read the scene: its settings, its camera, and one slot of the rig.

The values arrive by drivers on Value nodes, which EEVEE holds as uniforms. View layer attributes
would do the same, but each is a search loop in EEVEE's shader, and without a GPU forty of them take
many minutes to compile.
"""

from collections.abc import Callable
from typing import NamedTuple

from bpy.types import NodeSocket, NodeTree

from ...scene.parameters import label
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


class _Four(NamedTuple):
    vector: Value
    alpha: Value


def group(index: int, features: Features) -> NodeTree:
    """The values of one light."""

    def build(graph: Graph) -> None:
        def read(key: str) -> _Four:
            path = rig_layout.attribute(index, key)
            first_three = _vector_from_scene(graph, label(key), path, (0, 0, 0))
            return _Four(first_three, from_scene(graph, f"{label(key)} [3]", f"{path}[3]"))

        with graph.frame("Rig"):
            keys = ("position", "ambient", "diffuse", "specular", "attenuation", "back")
            position, ambient, diffuse, specular, attenuation, back = (read(key) for key in keys)
            gain = ambient.alpha
            light = {
                "light_position": position.vector,
                "light_w": position.alpha,
                "light_ambient": ambient.vector * gain,
                "light_diffuse": diffuse.vector * gain,
                "light_specular": specular.vector * gain,
                "attenuation": attenuation.vector,
                "spot_direction": normalize(-back.vector),
                "spot_cutoff": diffuse.alpha,
                "spot_exponent": attenuation.alpha,
                "spot_softness": specular.alpha,
            }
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
                shut, forward = read("flaps"), light["spot_direction"]
                right = normalize(cross(forward, read("up").vector))
                light["light_up"] = cross(right, forward)
                sides = ("flap_left", "flap_right", "flap_bottom", "flap_top")
                for side, angle in zip(sides, (*shut.vector, shut.alpha), strict=True):
                    light[side] = 180 - angle
        if features.shadow:
            with graph.frame("Shadow"):
                blocked = shadows.blocked(
                    graph,
                    index,
                    features.shadow,
                    position.vector,
                    position.alpha,
                    setting(graph, "shadow_bias"),
                )
                light["visible"] = 1 - blocked * back.alpha
        graph.output(False, **light)

    extras = [word for word in ("flaps" if features.flaps else "", features.shadow) if word]
    title = " ".join([".Classic Light", str(index + 1), *extras]).title()
    return library.ensure(":".join(["slot", str(index), *extras]), title, build)
