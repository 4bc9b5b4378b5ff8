"""Groups that sample an image.

EEVEE's own linear filter reads mipmaps and Cycles' does not, so they differ wherever a texture is
drawn small. These groups blend four single texels themselves, which is the same in both.
"""

import math
from typing import NamedTuple

from bpy.types import Image, Node, NodeTree

from ...scene import InputError, Texture
from ...scene.material import MAX_PALETTE, WHITE
from ...scene.parameters import Parameter, parameters
from . import group_ids, library
from .graph import Graph, Outputs, Value, Vector
from .maths import apply, combine, length, luminance, mirror, mix, sin_cos

# What an Image Texture node calls each wrap.
EXTENSIONS = {"repeat": "REPEAT", "clamp": "EXTEND", "mirror": "MIRROR"}
_TINT = Parameter("color", WHITE, "Multiplies the image's colour", size=3)
_AMOUNT = Parameter("number", 1.0, "Multiplies the one-number outputs", slider=(0, 1))


def image_of(tree: NodeTree) -> Image | None:
    return next((node.image for node in tree.nodes if node.type == "TEX_IMAGE"), None)


class Sampling(NamedTuple):
    """Everything that decides a sampler group's nodes, except its image."""

    filter: str
    wrap: str
    # "uv"; "given", from a Place input; or "y" or "z" for a reflected panorama with that axis up.
    projection: str = "uv"
    wrap_v: str = "same"
    # Whether it has a Rotation input, and a Motion input.
    turned: bool = False
    moving: bool = False
    encode: bool = False
    uv_map: str = ""

    @classmethod
    def of(cls, texture: Texture, projection: str) -> "Sampling":
        turned, own = bool(texture.rotation), (texture.filter, texture.wrap)
        return cls(*own, projection, texture.wrap_v, turned, False, texture.encode, texture.uv_map)


def is_sampler(node: Node) -> bool:
    return node.type == "GROUP" and group_ids.of(node.node_tree).kind == "image"


def options_of(tree: NodeTree) -> Sampling:
    """Return how a sampler group reads its image, as recorded in the group's id."""
    found = group_ids.of(tree)
    turned, moving, encode = (flag == "1" for flag in found["flags"] or "000")
    basics = found["filter"], found["wrap"], found["projection"]
    return Sampling(*basics, found["wrap_v"] or "same", turned, moving, encode, found["uv_map"])


def sampler(image: Image, how: Sampling) -> NodeTree:
    """Return the group that samples this image in this way, building it if the file has none."""
    size = (max(image.size[0], 1), max(image.size[1], 1), 1)
    filtering, wrap, projection = how[:3]
    wraps = (wrap, wrap if how.wrap_v == "same" else how.wrap_v)
    if projection in ("y", "z"):
        wraps = ("clamp", "clamp")
    extension = EXTENSIONS[wraps[0] if wraps[0] == wraps[1] else "clamp"]

    def build(graph: Graph) -> None:
        graph.tree.color_tag = "TEXTURE"
        graph.declare("tint", _TINT)
        graph.declare("amount", _AMOUNT)
        panel = graph.tree.interface.new_panel("Mapping", default_closed=True)
        for key, third in (("scale", 1.0), ("offset", 0.0)):
            declared = parameters(Texture)[key]
            graph.declare(key, Parameter("vector", (*declared.default, third), declared.doc), panel)
        for key in ("base", "gain", *["rotation"] * how.turned):
            graph.declare(key, parameters(Texture)[key], panel)

        def texel(corner: Vector, x: int, y: int) -> Outputs:
            settings = {"image": image, "interpolation": "Closest", "extension": extension}
            centre = (apply("ADD", corner, (x + 0.5, y + 0.5, 0))) / size
            if wraps[0] != wraps[1]:
                u, v, _ = centre
                centre = combine(_wrapped(u, wraps[0]), _wrapped(v, wraps[1]), 0)
            return graph.node("ShaderNodeTexImage", settings, vector=centre)

        with graph.frame("Place, in texels"):
            place = _coordinates(graph, how) * graph.vector("scale")
            place = _rotated(place, graph.input("rotation")) if how.turned else place
            place = (place + graph.vector("offset")) * size
        with graph.frame(f"{filtering.title()} filter"):
            if filtering == "nearest":
                nearest = texel(apply("FLOOR", place), 0, 0)
                color, alpha = nearest.color, nearest.alpha
            elif filtering == "linear":
                place -= (0.5, 0.5, 0)
                corner = apply("FLOOR", place)
                across, up, _ = place - corner
                texels = [texel(corner, x, y) for y in (0, 1) for x in (0, 1)]
                color = _bilinear([each.color for each in texels], across, up)
                alpha = _bilinear([each.alpha for each in texels], across, up)
            else:
                raise InputError(f'"{image.name}": there is no texture filter called "{filtering}"')
        with graph.frame("Channels"):
            color = graph.call(screen_values(), color=color).color if how.encode else color
            color = color * graph.input("gain") + graph.input("base")
            numbers = dict(zip(("red", "green", "blue"), color, strict=True))
            numbers = {"alpha": alpha, "luminance": luminance(color), **numbers}
            scaled = {key: value * graph.input("amount") for key, value in numbers.items()}
            color *= graph.color("tint")
        graph.output(colors=True, color=color, **scaled)

    extras = how.wrap_v, f"{how.turned:d}{how.moving:d}{how.encode:d}", how.uv_map
    plain = how == Sampling(filtering, wrap, projection)
    return library.ensure(
        group_ids.make(
            "image", filtering, wrap, projection, f"{size[0]}x{size[1]}", *(() if plain else extras)
        ),
        f"Classic {image.name}",
        build,
        holds=lambda tree: image_of(tree) == image,
    )


def _coordinates(graph: Graph, how: Sampling) -> Vector:
    """Return the texture coordinates, before the sampler's own scale, rotation and offset."""
    if how.projection != "uv":
        given = how.projection == "given"
        return graph.vector("place") if given else _panorama(graph, how.projection)
    source = ("ShaderNodeUVMap", {"uv_map": how.uv_map}) if how.uv_map else ("ShaderNodeTexCoord",)
    uv = graph.node(*source).uv
    if not how.moving:
        return uv
    motion = graph.vector("motion")
    _, _, degrees = motion
    return _rotated(uv - 0.5, degrees) + 0.5 + motion * (1, 1, 0)


def _rotated(uv: Vector, degrees: Value) -> Vector:
    (u, v, _), (sine, cosine) = uv, sin_cos(degrees)
    return combine(u * cosine - v * sine, u * sine + v * cosine, 0)


def _wrapped(x: Value, wrap: str) -> Value:
    """Repeat or mirror one coordinate. Clamping is left to the Image Texture node."""
    if wrap == "clamp":
        return x
    return apply("FRACT", x) if wrap == "repeat" else apply("PINGPONG", x, 1)


def screen_values() -> NodeTree:
    """Return the group that encodes linear light as screen values, by the sRGB curve."""

    def build(graph: Graph) -> None:
        graph.tree.description = "Linear light as screen values: the sRGB curve"
        graph.tree.color_tag = "COLOR"
        channels = (
            mix(x * 12.92, x ** (1 / 2.4) * 1.055 - 0.055, x > 0.0031308)
            for x in graph.color("color")
        )
        graph.output(colors=True, color=combine(*channels))

    return library.ensure(group_ids.make("encode"), "Classic Screen Values", build)


def _bilinear(texels: list[Value], across: Value, up: Value) -> Value:
    """Interpolate four texels. Using differences makes equal texels give exactly their value."""
    a, b, c, d = texels
    below, above = a + (b - a) * across, c + (d - c) * across
    return below + (above - below) * up


def _panorama(graph: Graph, up: str) -> Vector:
    """Return where the mirrored view ray falls in an equirectangular image with this axis up."""
    geometry = graph.node("ShaderNodeNewGeometry")
    x, y, z = mirror(geometry.incoming, geometry.normal)
    if up == "y":
        y, z = -z, y
    height = apply("ARCTAN2", z, length(combine(x, y, 0)))
    return combine(0.5 - apply("ARCTAN2", y, x) / math.tau, 0.5 + height / math.pi, 0)


def palette_place() -> NodeTree:
    """Return the group that finds a colour index in a palette image of `Entries` texels."""

    def build(graph: Graph) -> None:
        index, _, _ = graph.color("color")
        entry = apply("FLOOR", index * (MAX_PALETTE - 1) + 0.5)
        graph.output(vector=combine((entry + 0.5) / graph.input("entries"), 0.5, 0))

    return library.ensure(group_ids.make("palette"), "Classic Palette Index", build)
