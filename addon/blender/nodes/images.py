"""Groups that sample an image.

EEVEE's own linear filter reads mipmaps and Cycles' does not, so they differ wherever a texture is
drawn small. These groups blend single texels themselves, which is the same in both. Where mipmaps
are wanted, the texels come from an atlas that `data.mipmaps` makes.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

from bpy.types import Image, Node, NodeTree

from ...scene import InputError, Texture
from ...scene.material import MAX_PALETTE, WHITE
from ...scene.mipmaps import level_count
from ...scene.parameters import Parameter, parameters
from ..data import mipmaps
from . import group_ids, library, screen
from .graph import Graph, Outputs, Value, Vector
from .maths import (
    absolute,
    apply,
    clamp,
    combine,
    length,
    luminance,
    maximum,
    minimum,
    mirror,
    mix,
    sin_cos,
)

# What an Image Texture node calls each wrap.
EXTENSIONS = {"repeat": "REPEAT", "clamp": "EXTEND", "mirror": "MIRROR"}
_TINT = Parameter("color", WHITE, "Multiplies the image's colour", size=3)
_AMOUNT = Parameter("number", 1.0, "Multiplies the one-number outputs", slider=(0, 1))
# A group cannot tell whether an input is linked, so Vector's default is one that nothing gives.
_UNLINKED = -1e9
_VECTOR = Parameter(
    "vector",
    (0.0, 0.0, _UNLINKED),
    "Connect texture coordinates here to use them in place of the mesh's UV map",
    size=3,
)
# Reads the texel that lies some steps to the right of and above a corner.
_Texel = Callable[[Vector, int, int], Outputs]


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
    mipmaps: str = "none"
    affine: bool = False
    # Whether it has a Vector input. The groups of earlier releases have none.
    has_vector: bool = False

    @classmethod
    def of(cls, texture: Texture, projection: str) -> "Sampling":
        turned, own = bool(texture.rotation), (texture.filter, texture.wrap)
        how = cls(*own, projection, texture.wrap_v, turned, False, texture.encode, texture.uv_map)
        return how._replace(mipmaps=texture.mipmaps, has_vector=True) if projection == "uv" else how

    @property
    def needs_triangles(self) -> bool:
        """Whether it reads what the faces modifier stores about each triangle."""
        return self.affine or self.mipmaps != "none"

    @property
    def flags(self) -> str:
        """The field of the group's id with the three oldest switches as digits, and then words."""
        words = ["vector"] * self.has_vector + ["affine"] * self.affine
        words += [self.mipmaps] * (self.mipmaps != "none")
        return ",".join([f"{self.turned:d}{self.moving:d}{self.encode:d}", *words])


def is_sampler(node: Node) -> bool:
    return node.type == "GROUP" and group_ids.of(node.node_tree).kind == "image"


def options_of(tree: NodeTree) -> Sampling:
    """Return how a sampler group reads its image, as recorded in the group's id."""
    found = group_ids.of(tree)
    digits, *words = (found["flags"] or "000").split(",")
    turned, moving, encode = (digit == "1" for digit in digits)
    basics = found["filter"], found["wrap"], found["projection"]
    how = Sampling(*basics, found["wrap_v"] or "same", turned, moving, encode, found["uv_map"])
    levels = next((each for each in ("nearest", "linear") if each in words), "none")
    return how._replace(mipmaps=levels, affine="affine" in words, has_vector="vector" in words)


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
        if how.has_vector:
            graph.declare("vector", _VECTOR).hide_value = True
        panel = graph.panel("Mapping")
        for key, third in (("scale", 1.0), ("offset", 0.0)):
            declared = parameters(Texture)[key]
            graph.declare(key, Parameter("vector", (*declared.default, third), declared.doc), panel)
        for key in ("base", "gain", *["rotation"] * how.turned):
            graph.declare(key, parameters(Texture)[key], panel)
        if how.mipmaps != "none":
            # Nothing reads this node. It comes first, so that `image_of` finds the image itself.
            graph.node("ShaderNodeTexImage", {"image": image, "label": "Source of the mipmaps"})

        def texel(corner: Vector, x: int, y: int) -> Outputs:
            settings = {"image": image, "interpolation": "Closest", "extension": extension}
            centre = (apply("ADD", corner, (x + 0.5, y + 0.5, 0))) / size
            if wraps[0] != wraps[1]:
                u, v, _ = centre
                centre = combine(_wrapped(u, wraps[0]), _wrapped(v, wraps[1]), 0)
            return graph.node("ShaderNodeTexImage", settings, vector=centre)

        with graph.frame("Place, in texels"):
            uv, slopes = _coordinates(graph, how)
            place = _scaled_and_turned(graph, how, uv) + graph.vector("offset")
            if slopes:
                slopes = [_scaled_and_turned(graph, how, each) * size for each in slopes]
            else:
                place *= size
        if slopes:
            color, alpha = _mipmapped(graph, image, how, wraps, place, slopes)
        else:
            with graph.frame(f"{filtering.title()} filter"):
                color, alpha = _filtered(filtering, place, texel)
        with graph.frame("Channels"):
            color = graph.call(screen_values(), color=color).color if how.encode else color
            color = color * graph.input("gain") + graph.input("base")
            numbers = dict(zip(("red", "green", "blue"), color, strict=True))
            numbers = {"alpha": alpha, "luminance": luminance(color), **numbers}
            scaled = {key: value * graph.input("amount") for key, value in numbers.items()}
            color *= graph.color("tint")
        graph.output(colors=True, color=color, **scaled)

    extras = how.wrap_v, how.flags, how.uv_map
    plain = how == Sampling(filtering, wrap, projection)
    return library.ensure(
        group_ids.make(
            "image", filtering, wrap, projection, f"{size[0]}x{size[1]}", *(() if plain else extras)
        ),
        f"Classic {image.name}",
        build,
        holds=lambda tree: image_of(tree) == image,
    )


def _coordinates(graph: Graph, how: Sampling) -> tuple[Vector, list[Vector]]:
    """Return the texture coordinates, before the sampler's own scale, rotation and offset.

    For mipmaps, also return their change over one pixel across and one up.
    """
    if how.projection != "uv":
        given = how.projection == "given"
        return graph.vector("place") if given else _panorama(graph, how.projection), []
    source = ("ShaderNodeUVMap", {"uv_map": how.uv_map}) if how.uv_map else ("ShaderNodeTexCoord",)
    uv = graph.node(*source).uv
    if how.affine:
        uv += screen.affine_shift(graph, how.uv_map)
    slopes = screen.uv_slopes(graph, how.uv_map, how.affine) if how.mipmaps != "none" else []
    if how.has_vector:
        x, y, z = graph.vector("vector")
        is_unlinked = z < _UNLINKED / 2
        uv = mix(combine(x, y, 0), uv, is_unlinked)
        # How fast the user's own coordinates change is unknown, so they read the full-size image.
        slopes = [each * is_unlinked for each in slopes]
    if not how.moving:
        return uv, slopes
    motion = graph.vector("motion")
    _, _, degrees = motion
    moved = _rotated(uv - 0.5, degrees) + 0.5 + motion * (1, 1, 0)
    return moved, [_rotated(each, degrees) for each in slopes]


def _scaled_and_turned(graph: Graph, how: Sampling, uv: Vector) -> Vector:
    scaled = uv * graph.vector("scale")
    return _rotated(scaled, graph.input("rotation")) if how.turned else scaled


def _filtered(filtering: str, place: Vector, texel: _Texel) -> tuple[Vector, Value]:
    """Return the colour and the alpha at a place that is given in texels."""
    if filtering == "nearest":
        nearest = texel(apply("FLOOR", place), 0, 0)
        return nearest.color, nearest.alpha
    place -= (0.5, 0.5, 0)
    corner = apply("FLOOR", place)
    across, up, _ = place - corner
    if filtering == "linear":
        texels = [texel(corner, x, y) for y in (0, 1) for x in (0, 1)]
        color = _bilinear([each.color for each in texels], across, up)
        return color, _bilinear([each.alpha for each in texels], across, up)
    if filtering != "three_point":
        raise InputError(f'there is no texture filter called "{filtering}"')
    # The two texels on the rising diagonal, and the nearer of the other two.
    is_below = across > up
    side = texel(corner + combine(is_below, 1 - is_below, 0), 0, 0)
    first, last = texel(corner, 0, 0), texel(corner, 1, 1)
    to_side, to_last = maximum(across, up), minimum(across, up)

    def blend(a: Value, b: Value, c: Value) -> Value:
        return a + (b - a) * to_side + (c - b) * to_last

    return blend(first.color, side.color, last.color), blend(first.alpha, side.alpha, last.alpha)


def _mipmapped(
    graph: Graph,
    image: Image,
    how: Sampling,
    wraps: tuple[str, str],
    place: Vector,
    slopes: list[Vector],
) -> tuple[Vector, Value]:
    """Read one level of the image's atlas, or blend two. `slopes` are in texels for each pixel."""
    width, height = (max(each, 1) for each in image.size)
    last_level = level_count(width, height) - 1
    settings = {"image": mipmaps.atlas_of(image), "interpolation": "Closest", "extension": "EXTEND"}

    def read(level: Value) -> tuple[Vector, Value]:
        shrink = apply("ROUND", 2**level)
        size = maximum(apply("FLOOR", apply("DIVIDE", (width + 0.5, height + 0.5, 0), shrink)), 1)
        left = combine(2 * width + level - apply("FLOOR", (2 * width + 0.5) / shrink), 0, 0)

        def texel(corner: Vector, x: int, y: int) -> Outputs:
            centre = apply("ADD", corner, (x + 0.5, y + 0.5, 0))
            wrapped = {each: _wrapped_in_level(centre, size, each) for each in dict.fromkeys(wraps)}
            centre = wrapped[wraps[0]]
            if wraps[0] != wraps[1]:
                centre = centre * (1, 0, 0) + wrapped[wraps[1]] * (0, 1, 0)
            in_atlas = (centre + left) / (*mipmaps.atlas_size(width, height), 1)
            return graph.node("ShaderNodeTexImage", settings, vector=in_atlas)

        return _filtered(how.filter, place * size, texel)

    with graph.frame("Level of detail"):
        texels_per_pixel = maximum(maximum(length(slopes[0]), length(slopes[1])), 1)
        detail = minimum(apply("LOGARITHM", texels_per_pixel, 2), last_level)
        level = apply("CEIL", detail - 0.5) if how.mipmaps == "nearest" else apply("FLOOR", detail)
    with graph.frame("One level"):
        color, alpha = read(level)
    if how.mipmaps == "nearest":
        return color, alpha
    with graph.frame("Blend with the next smaller level"):
        (next_color, next_alpha), share = read(minimum(level + 1, last_level)), detail - level
        return color + (next_color - color) * share, alpha + (next_alpha - alpha) * share


def _wrapped_in_level(centre: Vector, size: Vector, wrap: str) -> Vector:
    """Bring the centre of a texel inside a level of this size. Both are in texels."""
    if wrap == "clamp":
        return clamp(centre, 0.5, size - 0.5)
    if wrap == "repeat":
        return apply("FRACTION", centre / size) * size
    return size - absolute(apply("FRACTION", centre / (size * 2)) * 2 - 1) * size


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
