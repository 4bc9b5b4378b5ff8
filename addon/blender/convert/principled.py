"""The classic parameters that come closest to a Principled, Diffuse or Emission node.

Each formula is written once. On plain numbers it gives a number that the artist can edit; where an
input is linked, it gives the nodes that work it out. A colour's image becomes a parameter's map.
"""

from typing import Any, NamedTuple

import bpy
import numpy as np
from bpy.types import Node, NodeSocket

from ...scene.gloss import IN_LIGHT, ON_SCREEN, SMOOTHEST
from ...scene.picture import to_display
from ..data import sockets
from ..nodes.graph import Graph, Value
from ..nodes.images import screen_values
from ..nodes.maths import combine
from .products import Product, product_of

KINDS = ("BSDF_PRINCIPLED", "BSDF_DIFFUSE", "EMISSION")

_BLACK = (0.0, 0.0, 0.0)
# The value of N·L that is assumed where a highlight is.
_UNDER_HIGHLIGHT = 0.9
# The Principled inputs that have no classic equivalent, and what the notes call each.
_LOST_INPUTS = {
    "Transmission Weight": "transmission",
    "Subsurface Weight": "subsurface scattering",
    "Coat Weight": "the coat",
    "Sheen Weight": "sheen",
    "Anisotropic": "anisotropy",
    "Thin Film Thickness": "the thin film",
}


class _Color(tuple[float, ...]):
    """A constant colour with arithmetic. If the other operand is a `Value`, that makes nodes."""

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


class Classic(NamedTuple):
    """A model, the values of its sockets, and the images and vertex colours that multiply them."""

    model: str
    values: dict[str, Any]
    maps: dict[str, Product]


def parameters(
    graph: Graph, shader: Node, material: bpy.types.Material, on_screen: bool, matte: bool = False
) -> Classic:
    """Return the classic model, values and maps that come closest to a shader node.

    With `on_screen`, colours are screen values. With `matte`, the node's colour is lit as a Diffuse
    BSDF would light it, whatever kind of node it is.
    """

    def read(name: str) -> Any:
        return value_of(graph, shader.inputs[name])

    def split(name: str, may_be_painted: bool = True) -> tuple[Any, Product | None]:
        """Split a colour input into a constant and the image or vertex colours that multiply it.

        If the input is not such a product, return its whole value and None.
        """
        found = product_of(shader.inputs[name], material)
        if found and found.varies and (may_be_painted or not found.painted):
            return _Color(found.factor.tolist()), found
        return read(name), None

    def encoded(color: Any) -> Any:
        """Convert linear light to screen values, if the material is to hold those."""
        if not on_screen:
            return color
        if isinstance(color, Value):
            return graph.call(screen_values(), color=color).color
        return _Color(to_display(color).tolist())

    def read_emission(color: str, strength: str, allow_paint: bool) -> tuple[Any, Product | None]:
        """Return the emission's colour times its strength, and the `Product` that multiplies it."""
        own, image = (
            (read(color), None) if shader.inputs[strength].is_linked else split(color, allow_paint)
        )
        return encoded(_times(own, read(strength))), image if read(strength) != 0 else None

    def classic(model: str, values: dict[str, Any], **maps: Product | None) -> Classic:
        return Classic(model, values, {key: each for key, each in maps.items() if each})

    emission, emission_map = _BLACK, None
    if shader.type == "EMISSION" and not matte:
        emission, emission_map = read_emission("Color", "Strength", True)
        values = {"ambient": _BLACK, "diffuse": _BLACK, "emission": emission}
        return classic("lambert", values, emission=emission_map)
    if shader.type == "BSDF_PRINCIPLED":
        emission, emission_map = read_emission("Emission Color", "Emission Strength", False)
    if matte or shader.type == "BSDF_DIFFUSE":
        base, image = split(shader.inputs[0].name)
        values = dict.fromkeys(("ambient", "diffuse"), encoded(base)) | {"emission": emission}
        return classic("lambert", values, ambient=image, diffuse=image, emission=emission_map)

    metallic, ior = read("Metallic"), read("IOR")
    # If Metallic is linked, the colours are no longer one image times a constant.
    base, image = (read("Base Color"), None) if isinstance(metallic, Value) else split("Base Color")
    specular_map = image if image and image.image and metallic >= 0.5 else None
    ratio = (ior - 1) / (ior + 1)
    dielectric = read("Specular Tint") * (ratio * ratio * 2 * read("Specular IOR Level"))
    mirrored = _times(dielectric, 1 - metallic)
    if metallic != 0:
        mirrored = mirrored + _times(base, metallic)
    roughness = read("Roughness")
    if isinstance(roughness, Value):
        roughness = graph.math("MAXIMUM", roughness, SMOOTHEST)
    else:
        roughness = max(roughness, SMOOTHEST)
    lobe, alpha = ON_SCREEN if on_screen else IN_LIGHT, roughness**2
    scattered = base if metallic == 0 else base * (1 - metallic * (1 - lobe.tail * alpha))
    # Under a light of 1, GGX peaks at 1 / (4 α²) of the mirrored colour.
    slope = alpha**2
    peak = mirrored * (lobe.height / 4 / slope)
    shininess = 2 * (lobe.exponent + (lobe.metal_exponent - lobe.exponent) * metallic) / slope
    diffuse = encoded(scattered)
    plain = isinstance(base, _Color) and not image
    # The glossy layer reflects the world too, which adds to the ambient colour. That is too small
    # an effect to be worth extra nodes, so it is added only to a constant base colour.
    sheen = _times(dielectric, 1 - metallic) * (1 - base) if plain else None
    ambient = base if sheen is None else base + sheen
    if on_screen:
        # Screen values do not add as light does. So the specular colour is the amount by which the
        # highlight raises the screen value of the diffuse light under it.
        under = scattered * _UNDER_HIGHLIGHT
        under = under * _Color(image.tone.tolist()) if image and not specular_map else under
        peak = encoded(under + peak) - encoded(under)
    values = {
        "ambient": diffuse if ambient is scattered else encoded(ambient),
        "diffuse": diffuse,
        "specular": peak,
        "shininess": shininess,
        "cosine_highlight": True,
        "emission": emission,
    }
    maps = {"ambient": image, "diffuse": image, "specular": specular_map, "emission": emission_map}
    return classic("blinn_phong", values, **maps)


def value_of(graph: Graph, socket: NodeSocket) -> Any:
    """Return an input's number or colour or, if it is linked, the `Value` that feeds it."""
    if fed := sockets.source(socket):
        return _as_read_by(socket, Value(graph, fed))
    return _Color(sockets.value_of(socket)) if socket.type == "RGBA" else socket.default_value


def _as_read_by(socket: NodeSocket, value: Value) -> Value:
    """Convert a value between number and colour, as linking it to `socket` would."""
    if socket.type == "RGBA":
        return combine(value, value, value) if value.kind == "number" else value
    if value.kind == "number":
        return value
    return value.graph.node("ShaderNodeMath", {"operation": "ADD"}, Value=value, Value_001=0).Value


def _times(color: Any, factor: Any) -> Any:
    """Multiply, but add no node for a factor of 0 or 1, so that a texture stays directly linked."""
    return color if factor == 1 else _Color(_BLACK) if factor == 0 else color * factor


def losses(shader: Node) -> list[str]:
    """Return a note for each feature of a shader node that classic parameters cannot express."""

    def used(name: str) -> bool:
        socket: NodeSocket = shader.inputs.get(name)
        return socket is not None and bool(sockets.source(socket) or socket.default_value)

    notes = [f"{what} is left out" for name, what in _LOST_INPUTS.items() if used(name)]
    if used("Metallic"):
        notes.append("the metal reflects the ambient light, not its surroundings")
    if animated := [each.name for each in shader.inputs if sockets.curves(each)]:
        notes.append(f"the animation of {', '.join(animated)} is left out")
    return notes
