"""The classic parameters that come closest to a Principled, Diffuse or Emission node.

Each formula is written once. On plain numbers it gives a number that the artist can edit; where an
input is linked, as to a texture, it gives the nodes that work it out.
"""

from typing import Any, NamedTuple

import numpy as np
from bpy.types import Node, NodeSocket, NodeTree

from ...scene.picture import to_display
from ..data import sockets
from ..nodes import library
from ..nodes.graph import Graph, Value
from ..nodes.maths import combine, mix

KINDS = ("BSDF_PRINCIPLED", "BSDF_DIFFUSE", "EMISSION")

_BLACK = (0.0, 0.0, 0.0)
# Below this a highlight is smaller than a pixel, where a lamp of some size would still show one.
_SMOOTHEST = 0.1
# N·L under a highlight.
_UNDER_HIGHLIGHT = 0.9
_LOST = {
    "Transmission Weight": "transmission",
    "Subsurface Weight": "subsurface scattering",
    "Coat Weight": "the coat",
    "Sheen Weight": "sheen",
    "Anisotropic": "anisotropy",
    "Thin Film Thickness": "the thin film",
}


class _Color(tuple[float, ...]):
    """A constant colour, which gives way to a node's value in arithmetic."""

    def __add__(self, other: Any) -> Any:
        return NotImplemented if isinstance(other, Value) else _Color(np.add(self, other))

    def __sub__(self, other: Any) -> Any:
        return NotImplemented if isinstance(other, Value) else _Color(np.subtract(self, other))

    def __mul__(self, other: Any) -> Any:
        return NotImplemented if isinstance(other, Value) else _Color(np.multiply(self, other))

    def __rsub__(self, other: float) -> Any:
        return self * -1 + other

    __radd__ = __add__
    __rmul__ = __mul__


class _Lobe(NamedTuple):
    """How Blinn's lobe stands in for GGX: least squares on a ball, for roughness 0.25 to 0.9."""

    tail: float  # the share of a metal's colour that goes to the diffuse term, over α
    height: float
    exponent: float  # as a share of 2 / α²
    metal_exponent: float


_IN_LIGHT = _Lobe(0.62, 0.67, 0.72, 0.62)
_ON_SCREEN = _Lobe(0.2, 0.8, 0.6, 0.4)


def parameters(graph: Graph, shader: Node, on_screen: bool) -> tuple[str, dict[str, Any]]:
    """A model and the values of its sockets."""

    def read(name: str) -> Any:
        socket = shader.inputs[name]
        if fed := sockets.source(socket):
            return _as_read_by(socket, Value(graph, fed))
        return _Color(sockets.value_of(socket)) if socket.type == "RGBA" else socket.default_value

    def shown(color: Any) -> Any:
        if not on_screen:
            return color
        if isinstance(color, Value):
            return graph.call(_encoding(), color=color).color
        return _Color(to_display(color).tolist())

    if shader.type == "EMISSION":
        emission = shown(_times(read("Color"), read("Strength")))
        return "lambert", {"ambient": _BLACK, "diffuse": _BLACK, "emission": emission}
    normal = sockets.source(shader.inputs["Normal"])
    values: dict[str, Any] = {"normal": Value(graph, normal)} if normal else {}
    if shader.type == "BSDF_DIFFUSE":
        color = shown(read("Color"))
        return "lambert", {**values, "ambient": color, "diffuse": color}

    base, metallic, ior = read("Base Color"), read("Metallic"), read("IOR")
    ratio = (ior - 1) / (ior + 1)
    dielectric = read("Specular Tint") * (ratio * ratio * 2 * read("Specular IOR Level"))
    mirrored = _times(dielectric, 1 - metallic)
    if metallic != 0:
        mirrored = mirrored + _times(base, metallic)
    roughness = read("Roughness")
    if isinstance(roughness, Value):
        roughness = graph.math("MAXIMUM", roughness, _SMOOTHEST)
    else:
        roughness = max(roughness, _SMOOTHEST)
    lobe, alpha = _ON_SCREEN if on_screen else _IN_LIGHT, roughness**2
    scattered = base if metallic == 0 else base * (1 - metallic * (1 - lobe.tail * alpha))
    # Under a light of 1, GGX peaks at 1 / (4 α²) of the mirrored colour.
    slope = alpha**2
    peak = mirrored * (lobe.height / 4 / slope)
    shininess = 2 * (lobe.exponent + (lobe.metal_exponent - lobe.exponent) * metallic) / slope
    diffuse = shown(scattered)
    # The world shows in the gloss too; that is too little to be worth nodes after a texture.
    sheen = _times(dielectric, 1 - metallic) * (1 - base) if isinstance(base, _Color) else None
    ambient = base if sheen is None else base + sheen
    if on_screen:
        under = scattered * _UNDER_HIGHLIGHT
        peak = shown(under + peak) - shown(under)
    return "blinn_phong", {
        **values,
        "ambient": diffuse if ambient is scattered else shown(ambient),
        "diffuse": diffuse,
        "specular": peak,
        "shininess": shininess,
        "cosine_highlight": True,
        "emission": shown(_times(read("Emission Color"), read("Emission Strength"))),
        "alpha": read("Alpha"),
    }


def _as_read_by(socket: NodeSocket, value: Value) -> Value:
    """A colour that feeds a number is a number to the arithmetic too, and the other way round."""
    if socket.type == "RGBA":
        return combine(value, value, value) if value.kind == "number" else value
    if value.kind == "number":
        return value
    return value.graph.node("ShaderNodeMath", {"operation": "ADD"}, Value=value, Value_001=0).Value


def _times(color: Any, factor: Any) -> Any:
    """With no node for a factor of 0 or 1, so that a texture stays plainly linked."""
    return color if factor == 1 else _Color(_BLACK) if factor == 0 else color * factor


def _encoding() -> NodeTree:
    def build(graph: Graph) -> None:
        graph.tree.description = "Linear light as screen values: the sRGB curve"
        graph.tree.color_tag = "COLOR"
        channels = (
            mix(x * 12.92, x ** (1 / 2.4) * 1.055 - 0.055, x > 0.0031308)
            for x in graph.color("color")
        )
        graph.output(colors=True, color=combine(*channels))

    return library.ensure("encode", "Classic Screen Values", build)


def losses(shader: Node) -> list[str]:
    """What a node does that the classic parameters cannot."""

    def used(name: str) -> bool:
        socket: NodeSocket = shader.inputs.get(name)
        return socket is not None and bool(sockets.source(socket) or socket.default_value)

    notes = [f"{what} is left out" for name, what in _LOST.items() if used(name)]
    if used("Metallic"):
        notes.append("the metal reflects the ambient light, not its surroundings")
    if animated := [each.name for each in shader.inputs if sockets.curves(each)]:
        notes.append(f"the animation of {', '.join(animated)} is left out")
    return notes
