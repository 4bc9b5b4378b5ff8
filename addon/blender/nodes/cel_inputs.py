"""What a cel-shaded model's group works out once for a pixel: the hatching and the head's axes."""

import math

from bpy.types import NodeTree

from ...scene import cel
from ...scene.parameters import Parameter
from . import group_ids, library, osl
from .graph import Graph, Operand, Scalar, Vector
from .maths import absolute, apply, combine, minimum, mix, normalize, sin_cos, transform
from .scene_values import from_scene
from .variant import Variant

_FACE_MAP = Parameter("number", 0.5, "The face map: shade falls at this share of 180°", 0, 1)
_FACE_MIRROR = Parameter("number", 0.5, "The face map, mirrored from left to right", 0, 1)
_FIRST_LINES = 0.35


def values(graph: Graph, variant: Variant) -> dict[str, Operand]:
    """Return the inputs that the groups of `cel.py` need beyond the material's parameters."""
    found: dict[str, Operand] = {"rim_from_lamps": float(cel.RIM in variant.features)}
    if pattern := cel.pattern_of(variant.features):
        group = _hatching(pattern, cel.ON_UVS in variant.features, variant.osl)
        found["hatch_pattern"] = graph.call(group).pattern
    if cel.FACE in variant.features:
        graph.declare("face_map", _FACE_MAP)
        graph.declare("face_mirror", _FACE_MIRROR)
        found["face_start"] = graph.input("band_2_above") if variant.bands > 1 else 0.0
        for key in cel.FACE_PARAMETERS:
            found[key] = normalize(transform(graph, graph.vector(key), "VECTOR", "OBJECT"))
    return found


def _hatching(pattern: str, on_uvs: bool, in_osl: bool) -> NodeTree:
    """Return the group that says how much of the paper must be inked before this pixel is."""

    def build(graph: Graph) -> None:
        with graph.frame("On the UVs" if on_uvs else "On the picture, in its heights"):
            place = graph.node("ShaderNodeTexCoord").uv if on_uvs else _on_screen(graph)
        if in_osl:
            kind = cel.PATTERNS.index(pattern)
            graph.output(pattern=graph.call(osl.group("hatching"), place=place, kind=kind).pattern)
            return
        with graph.frame("Within one cell"):
            u, v, _ = place * graph.input("hatch_scale")
            sine, cosine = sin_cos(graph.input("hatch_angle"))
            turned = combine(u * cosine + v * sine, v * cosine - u * sine, 0)
            across, up, _ = absolute(apply("FRACTION", turned) * 2 - 1)
        with graph.frame(pattern.title()):
            threshold = _threshold(pattern, across, up)
        graph.output(pattern=threshold)

    title = f".Classic Hatching {pattern.title()}" + " UV" * on_uvs + " OSL" * in_osl
    return library.ensure(group_ids.make("hatching", pattern, on_uvs, in_osl), title, build)


def _on_screen(graph: Graph) -> Vector:
    width, height = (
        from_scene(graph, f"resolution_{axis}", f"render.resolution_{axis}", 1)
        * from_scene(graph, f"pixel_aspect_{axis}", f"render.pixel_aspect_{axis}", 1)
        for axis in "xy"
    )
    return (graph.node("ShaderNodeTexCoord").window - 0.5) * combine(width / height, 1, 0)


def _threshold(pattern: str, across: Scalar, up: Scalar) -> Scalar:
    if pattern == "lines":
        return up
    if pattern == "cross":
        return mix(mix(_FIRST_LINES, 1, across), up, up < _FIRST_LINES)
    squared = across * across + up * up
    return minimum(squared * (math.pi / 4), mix(math.pi / 4, 1, squared - 1))
