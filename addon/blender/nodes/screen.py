"""Nodes for a console's screen: vertex snapping, affine weights, pixel slopes and few colours.

`reference/screen.py` has the same in numpy. Snapping is part of the faces modifier. The rest is
worked out in the shader, from what that modifier stores about each triangle.
"""

import hashlib
from typing import NamedTuple

from bpy.types import NodeTree

from ...scene.screen import GRID_OFFSET, LEVEL_BIAS, PIXEL_BIAS, SNAP_BIAS
from ..data import screen
from ..data.drivers import ACTIVE_SCENE, Read
from . import group_ids, library, osl
from .fields import active_camera, at_corner, driven, named, position, store
from .graph import Graph, Scalar, Value, Vector
from .maths import (
    absolute,
    apply,
    clamp,
    combine,
    cross,
    dot,
    maximum,
    mix,
    multiply_add,
    normalize,
    transform,
)

# The attributes in which the faces modifier stores each triangle's corners, and a point's weights.
_CORNERS = tuple(f"classic_corner{index}_position" for index in range(3))
_WEIGHTS = "classic_corner_weights"


def _uv_edges(uv_map: str) -> str:
    """Return the name of the attribute with the change in UV along two edges of each triangle."""
    # A digest, because the names of attributes have a limited length.
    return "classic_uv_edges" + f"_{hashlib.sha1(uv_map.encode()).hexdigest()[:8]}" * bool(uv_map)


def _from_scene(graph: Graph, title: str, expression: str, **paths: str) -> Scalar:
    """Add a value that is driven from the scene's properties. One that is missing counts as 0."""
    reads = {name: Read(ACTIVE_SCENE, path) for name, path in paths.items()}
    return driven(graph, title, expression, **reads)


def _is_parallel(graph: Graph) -> Scalar:
    # As a driver reads it, a camera's type is 1 for Orthographic.
    return _from_scene(graph, "Orthographic", "kind == 1", kind="camera.data.type")


class _View(NamedTuple):
    """What the scene's camera sees, at a depth of 1 if it has perspective."""

    # The width and height of the view, and its centre. The width is 0 if there is no camera.
    size: Vector
    centre: Vector


def _view(graph: Graph) -> _View:
    camera = {key: f"camera.data.{key}" for key in ("type", "lens", "ortho_scale")}
    camera |= {key: f"camera.data.sensor_{key}" for key in ("fit", "width", "height")}
    shape = {axis: f"render.resolution_{axis}" for axis in "xy"}
    shape |= {f"a{axis}": f"render.pixel_aspect_{axis}" for axis in "xy"}
    # The sensor's fit is 0 for Auto, 1 for Horizontal and 2 for Vertical.
    along_fit = "ortho_scale if type == 1 else (height if fit == 2 else width) / max(lens, 0.001)"
    span = _from_scene(graph, "Span", along_fit, **camera)
    aspect = _from_scene(graph, "Aspect", "x * ax / max(y * ay, 1)", **shape)
    upright = "fit == 2 or (fit == 0 and x * ax < y * ay)"
    height = span / mix(
        aspect, 1, _from_scene(graph, "Upright", upright, fit=camera["fit"], **shape)
    )
    x, y = (_from_scene(graph, "Shift", "v", v=f"camera.data.shift_{axis}") for axis in "xy")
    return _View(combine(height * aspect, height, 0), combine(x, y, 0) * span)


def _console_pixels(graph: Graph) -> Vector:
    """Return the console's pixels across and up, as `Screen.pixels` does."""
    sides = []
    for index, axis in enumerate("xy"):
        paths = {
            f"{key[0]}{i}": screen.path(key, i) for key in ("resolution", "snap") for i in (0, 1)
        }
        paths |= {"n": f"render.resolution_{axis}", "p": "render.resolution_percentage"}
        paths["e"] = f'["{screen.ENLARGED}"]'
        pictures = "floor(n * p / 100) / max(e, 1)"
        expression = f"r{index} if r0 * r1 else s{index} if s0 * s1 else {pictures}"
        sides.append(_from_scene(graph, "Pixels", expression, **paths))
    return combine(sides[0], sides[1], 0)


def snapping() -> NodeTree:
    """Return the Geometry Nodes group that moves vertices to the scene's snap grid."""

    def direction(graph: Graph, vector: Vector | tuple[float, ...], matrix: Value) -> Vector:
        inputs = {"direction": vector, "transform": matrix}
        return graph.node("FunctionNodeTransformDirection", None, **inputs).direction

    def build(graph: Graph) -> None:
        with graph.frame("The grid, and what the camera sees"):
            cells = (_from_scene(graph, "Cells", "v", v=screen.path("snap", i)) for i in (0, 1))
            across, up = cells
            grid, view, parallel = combine(across, up, 0), _view(graph), _is_parallel(graph)
        with graph.frame("Each vertex, as seen from the camera"):
            camera = graph.node("GeometryNodeObjectInfo", object=active_camera(graph)[0])
            itself = graph.node("GeometryNodeSelfObject").self_object
            own = graph.node("GeometryNodeObjectInfo", object=itself)
            right, upward, ahead = (
                normalize(direction(graph, axis, camera.transform))
                for axis in ((1, 0, 0), (0, 1, 0), (0, 0, -1))
            )
            seen = direction(graph, position(graph), own.transform) + (
                own.location - camera.location
            )
            depth = mix(maximum(dot(seen, ahead), 0), 1, parallel)
            place = combine(dot(seen, right), dot(seen, upward), 0) / depth - view.centre
        with graph.frame("To the nearest corner of the grid, counted from the top left"):
            cell_size = view.size / grid * (1, -1, 0)
            in_cells = place / cell_size + grid * 0.5
            nearest = apply("FLOOR", in_cells + (0.5 + SNAP_BIAS)) + (*GRID_OFFSET, 0)  # noqa: RUF005
            x, y, _ = (nearest - in_cells) * cell_size * (depth * (across * up > 0))
            to_object = graph.node("FunctionNodeInvertMatrix", matrix=own.transform).matrix
            offset = direction(graph, right * x + upward * y, to_object)
        mesh = graph.input("geometry", "geometry")
        moved = graph.node("GeometryNodeSetPosition", geometry=mesh, offset=offset)
        graph.output(geometry=moved.geometry)

    return library.ensure(group_ids.make("snap"), ".Classic Snap", build, "GeometryNodeTree")


def with_uv_edges(graph: Graph, mesh: Value, uv_map: str, layer: str) -> Value:
    """Store on each triangle how its UVs change from its first corner to the other two.

    `uv_map` is the name that samplers use, and `layer` is the mesh's own name for that UV map.
    """
    first, *others = (at_corner(named(graph, layer, "vector").attribute, i) for i in range(3))
    (u1, v1, _), (u2, v2, _) = (each - first for each in others)
    # One colour holds all four numbers, because EEVEE allows a shader few attributes.
    edges = graph.node("FunctionNodeCombineColor", red=u1, green=v1, blue=u2, alpha=v2).color
    return store(mesh, _uv_edges(uv_map), "FACE", edges)


def _corners(graph: Graph) -> list[Vector]:
    """Return the corners of the triangle that is being shaded, in the camera's space."""
    stored = (graph.attribute(name).vector for name in _CORNERS)
    return [transform(graph, each, "POINT", "OBJECT", "CAMERA") for each in stored]


def _depths(corners: list[Vector], parallel: Scalar) -> Vector:
    """Return the corners' depths, or 1 without perspective. Behind the camera they count too."""
    first, second, third = (z for _, _, z in corners)
    return mix(maximum(absolute(combine(first, second, third)), 1e-6), 1, parallel)


def affine_weights(in_osl: bool = False) -> NodeTree:
    """Return the group that gives the weights of a triangle's corners, without perspective."""

    def build(graph: Graph) -> None:
        with graph.frame("The triangle"):
            weights, corners = graph.attribute(_WEIGHTS).vector, _corners(graph)
            parallel = _is_parallel(graph)
        with graph.frame("Undo the correction for perspective"):
            if in_osl:
                given = dict(zip("abc", corners, strict=True))
                shader = graph.call(
                    osl.group("affine"), weights=weights, parallel=parallel, **given
                )
                affine = shader.weights
            else:
                depths = _depths(corners, parallel)
                affine = weights * depths / dot(weights, depths)
        graph.output(weights=affine)

    title = ".Classic Affine Weights" + " OSL" * in_osl
    return library.ensure(group_ids.make("affine_weights", in_osl), title, build)


def _weight_slopes(affine: bool) -> NodeTree:
    """Return the group that gives the change in a triangle's weights over one console pixel."""

    def build(graph: Graph) -> None:
        with graph.frame("The triangle, and the ray to this point"):
            weights, corners = graph.attribute(_WEIGHTS).vector, _corners(graph)
            _, second, third = weights
            edge_1, edge_2 = corners[1] - corners[0], corners[2] - corners[0]
            parallel = _is_parallel(graph)
            ray = mix(corners[0] + edge_1 * second + edge_2 * third, (0, 0, 1), parallel)
        with graph.frame("The size of a pixel here"):
            pixel = _view(graph).size / _console_pixels(graph) * dot(ray, (0, 0, 1))
        with graph.frame("Move the ray by a pixel, and see where it meets the triangle's plane"):
            normal_1, normal_2 = cross(edge_2, ray), cross(ray, edge_1)
            scale = pixel / dot(edge_1, normal_1)
            by_axis = list(zip(normal_1 * scale, normal_2 * scale, strict=True))[:2]
            slopes = [combine(-(a + b), a, b) for a, b in by_axis]
        if affine:
            with graph.frame("The same for affine weights, by the quotient rule"):
                depths = _depths(corners, parallel)
                depths /= dot(weights, depths)
                slopes = [(each - weights * dot(each, depths)) * depths for each in slopes]
        graph.output(across=slopes[0], up=slopes[1])

    title = ".Classic Weight Slopes" + " Affine" * affine
    return library.ensure(group_ids.make("weight_slopes", affine), title, build)


def _in_uv(graph: Graph, uv_map: str, changes: list[Vector]) -> list[Vector]:
    """Turn changes in a triangle's weights into changes in UV. They are 0 without the modifier."""
    edges = graph.attribute(_uv_edges(uv_map))
    u1, v1, u2 = edges.vector
    of_u, of_v = combine(0, u1, u2), combine(0, v1, edges.alpha)
    return [combine(dot(each, of_u), dot(each, of_v), 0) for each in changes]


def affine_shift(graph: Graph, uv_map: str) -> Vector:
    """Return what must be added to a point's UV to interpolate it without perspective."""
    change = graph.call(affine_weights()).weights - graph.attribute(_WEIGHTS).vector
    return _in_uv(graph, uv_map, [change])[0]


def uv_slopes(graph: Graph, uv_map: str, affine: bool) -> list[Vector]:
    """Return the change in UV over one console pixel across, and over one up."""
    return _in_uv(graph, uv_map, list(graph.call(_weight_slopes(affine)).all().values()))


def few_colors(in_osl: bool) -> NodeTree:
    """Return the group that reduces screen values to the scene's colour bits, with its dither."""

    def build(graph: Graph) -> None:
        with graph.frame("The scene's settings"):
            bits = (Read(ACTIVE_SCENE, screen.path("color_bits", i), 8) for i in range(3))
            steps = combine(*(driven(graph, "Steps", "pow(2, bits)", bits=x) for x in bits))
            dither = _from_scene(graph, "Dither", "v", v=screen.path("dither"))
            pixels = _console_pixels(graph)
            # A scene with all 8 bits, or in linear light, may share the material.
            reads = {f"b{i}": Read(ACTIVE_SCENE, screen.path("color_bits", i), 8) for i in range(3)}
            wanted = driven(graph, "Wanted", "b0 + b1 + b2 < 24", **reads)
            wanted *= graph.node("ShaderNodeLightPath").is_camera_ray * (1 - graph.input("linear"))
        color, window = graph.color("color"), graph.node("ShaderNodeTexCoord").window
        if in_osl:
            given = {"steps": steps, "dither": dither, "pixels": pixels, "window": window}
            reduced = graph.call(osl.group("few_colors"), **given).color
        else:
            with graph.frame("The 4x4 matrix, from the two lowest bits of the pixel's place"):
                from_top = multiply_add(window, (1, -1, 0), (0, 1, 0))
                pixel = apply("FLOOR", multiply_add(from_top, pixels, PIXEL_BIAS))
                low = apply("FRACTION", pixel * 0.5)
                high = apply("FRACTION", apply("FLOOR", pixel * 0.5) * 0.5)
                # Each bit is now 0 or 0.5, and the offset is in steps of the reduced colour.
                differ, differ_high = (absolute(dot(each, (1, -1, 0))) for each in (low, high))
                offset = (differ + dot(low, (0, 0.5, 0)) + differ_high * 0.25 - 0.5) * dither
            with graph.frame("Drop the low bits"):
                level = multiply_add(color, 255 / 256, (0.5 + LEVEL_BIAS) / 256)
                reduced = clamp(apply("FLOOR", multiply_add(level, steps, offset)) / (steps - 1))
        graph.output(colors=True, color=mix(color, reduced, wanted))

    title = ".Classic Few Colors" + " OSL" * in_osl
    return library.ensure(group_ids.make("few_colors", in_osl), title, build)
