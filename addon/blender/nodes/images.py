"""Groups that sample an image.

EEVEE's own linear filter reads mipmaps and Cycles' does not, so they differ wherever a texture is
drawn small. These groups blend four single texels themselves, which is the same in both.
"""

import math

from bpy.types import Image, NodeTree

from ...scene import Texture
from ...scene.material import MAX_PALETTE, WHITE
from ...scene.parameters import Parameter, parameters
from . import library
from .graph import Graph, Outputs, Value, Vector
from .maths import apply, combine, length, luminance, mirror

PREFIX = "image:"
_TINT = Parameter("color", WHITE, "Multiplies the image's colour", size=3)
_AMOUNT = Parameter("number", 1.0, "Multiplies the one-number outputs", slider=(0, 1))


def image_of(tree: NodeTree) -> Image | None:
    return next((node.image for node in tree.nodes if node.type == "TEX_IMAGE"), None)


def options_of(tree: NodeTree) -> tuple[str, str, str]:
    """A sampler's filter, wrap and projection."""
    _, filtering, wrap, projection, *_ = library.id_of(tree).split(":")
    return filtering, wrap, projection


def sampler(image: Image, filtering: str, wrap: str, projection: str = "uv") -> NodeTree:
    """`projection` is "uv", or "y" or "z" for the reflection of a panorama with that axis up."""
    size = (max(image.size[0], 1), max(image.size[1], 1), 1)
    extension = "REPEAT" if wrap == "repeat" and projection == "uv" else "EXTEND"

    def build(graph: Graph) -> None:
        graph.tree.color_tag = "TEXTURE"
        graph.declare("tint", _TINT)
        graph.declare("amount", _AMOUNT)
        panel = graph.tree.interface.new_panel("Mapping", default_closed=True)
        for key, third in (("scale", 1.0), ("offset", 0.0)):
            declared = parameters(Texture)[key]
            graph.declare(key, Parameter("vector", (*declared.default, third), declared.doc), panel)
        for key in ("base", "gain"):
            graph.declare(key, parameters(Texture)[key], panel)

        def texel(corner: Vector, x: int, y: int) -> Outputs:
            settings = {"image": image, "interpolation": "Closest", "extension": extension}
            centre = (apply("ADD", corner, (x + 0.5, y + 0.5, 0))) / size
            return graph.node("ShaderNodeTexImage", settings, vector=centre)

        with graph.frame("Place, in texels"):
            uv = (
                graph.node("ShaderNodeTexCoord").uv
                if projection == "uv"
                else _panorama(graph, projection)
            )
            place = (uv * graph.vector("scale") + graph.vector("offset")) * size
        with graph.frame(f"{filtering.title()} filter"):
            if filtering == "nearest":
                one = texel(apply("FLOOR", place), 0, 0)
                color, alpha = one.color, one.alpha
            else:
                place -= (0.5, 0.5, 0)
                corner = apply("FLOOR", place)
                across, up, _ = place - corner
                four = [texel(corner, x, y) for y in (0, 1) for x in (0, 1)]
                color = _bilinear([each.color for each in four], across, up)
                alpha = _bilinear([each.alpha for each in four], across, up)
        with graph.frame("Channels"):
            color = color * graph.input("gain") + graph.input("base")
            numbers = dict(zip(("red", "green", "blue"), color, strict=True))
            numbers = {"alpha": alpha, "luminance": luminance(color), **numbers}
            scaled = {key: value * graph.input("amount") for key, value in numbers.items()}
            color *= graph.color("tint")
        graph.output(colors=True, color=color, **scaled)

    return library.ensure(
        f"{PREFIX}{filtering}:{wrap}:{projection}:{size[0]}x{size[1]}",
        f"Classic {image.name}",
        build,
        holds=lambda tree: image_of(tree) == image,
    )


def _bilinear(four: list[Value], across: Value, up: Value) -> Value:
    """By differences, so that four equal texels give exactly their value."""
    a, b, c, d = four
    below, above = a + (b - a) * across, c + (d - c) * across
    return below + (above - below) * up


def _panorama(graph: Graph, up: str) -> Vector:
    geometry = graph.node("ShaderNodeNewGeometry")
    x, y, z = mirror(geometry.incoming, geometry.normal)
    if up == "y":
        y, z = -z, y
    height = apply("ARCTAN2", z, length(combine(x, y, 0)))
    return combine(0.5 - apply("ARCTAN2", y, x) / math.tau, 0.5 + height / math.pi, 0)


def palette_place() -> NodeTree:
    """Where a colour index falls in a palette image of `Entries` texels."""

    def build(graph: Graph) -> None:
        index, _, _ = graph.color("color")
        entry = apply("FLOOR", index * (MAX_PALETTE - 1) + 0.5)
        graph.output(vector=combine((entry + 0.5) / graph.input("entries"), 0.5, 0))

    return library.ensure("palette", "Classic Palette Index", build)
