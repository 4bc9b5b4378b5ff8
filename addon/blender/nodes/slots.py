"""Groups that read the scene: its settings, its camera, and one slot of the rig."""

from __future__ import annotations

from typing import Any, NamedTuple

from .. import properties, rig, settings
from . import library, shadows
from .graph import Graph, Outputs, Value
from .maths import combine, cross, minimum, normalize, transform

# Up and to the left of the camera, whose space in shaders looks down +Z.
_PREVIEW_LIGHT = (-0.4, 0.55, -0.73)


class Features(NamedTuple):
    """What a slot has beyond an OpenGL light. `shadow` is "", "map", "ray" or "trace"."""

    flaps: bool = False
    shadow: str = ""


def setting(graph: Graph, key: str) -> Value:
    """One of the scene's settings."""
    read = graph.attribute(properties.name(key), "VIEW_LAYER")
    read.node.label = key.replace("_", " ").title()
    return read.vector if settings.DECLARED[key].size > 1 else read.Fac


def camera(graph: Graph) -> dict[str, Value]:
    """Where the eye is, and the unit vector back along its line of sight."""
    return {
        "eye": transform(graph, combine(0, 0, setting(graph, "eye_offset")), "POINT", "CAMERA"),
        "view_axis": normalize(transform(graph, (0, 0, -1), "VECTOR", "CAMERA")),
    }


def unrigged(graph: Graph) -> Value:
    """1 in a scene that has no rig, such as that of a material's preview."""
    return 1 - minimum(graph.attribute(properties.VERSION_KEY, "VIEW_LAYER").Fac, 1)


def group(index: int, features: Features) -> Any:
    """The values of one light."""

    def build(graph: Graph) -> None:
        def read(key: str) -> Outputs:
            return graph.attribute(rig.attribute(index, key), "VIEW_LAYER")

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
            with graph.frame("A white light where there is no rig"):
                stand_in = unrigged(graph)
                toward = transform(graph, _PREVIEW_LIGHT, "VECTOR", "CAMERA")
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
        graph.output(**light)

    extras = [word for word in ("flaps" if features.flaps else "", features.shadow) if word]
    title = " ".join([".Classic Light", str(index + 1), *extras]).title()
    return library.ensure(":".join(["slot", str(index), *extras]), title, build)
