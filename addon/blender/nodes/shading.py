"""The group that an artist meets: one model, lit per pixel, per vertex or per face."""

from typing import Any, NamedTuple

from bpy.types import NodeTree

from ...scene import MODELS, Material
from ...scene.material import COLOR_MATERIAL
from ...scene.parameters import Parameter, parameters
from ..data import compat
from . import library, lighting, osl, slots, sums
from .graph import Graph, Outputs, Value, Vector
from .maths import clamp, combine, dot, length, mix, normal_matrix, normalize, transform
from .variant import Variant

PREFIX = "model:"
PLACES = ("phong", "gouraud", "flat", "provoking")
OUTPUTS = ("color", "ambient", "diffuse", "specular", "late_highlight", "alpha")
NORMAL = Parameter("vector", None, "Replaces the surface's normal, as from a Bump node", size=3)
WORLD_TANGENT = Parameter("vector", None, "Replaces Tangent, as from a Tangent node", size=3)


class Place(NamedTuple):
    """Where the equation is evaluated for a pixel."""

    position: Vector
    normal: Vector
    color: Outputs | None


def attribute(place: str, what: str) -> str:
    """The name under which the faces modifier stores a value for the shader."""
    return f"classic_{place}_{what}"


def declare(graph: Graph, variant: Variant, normal: bool = True) -> None:
    """The inputs of a model's group."""
    for key, declared in {**variant.parameters, "alpha": parameters(Material)["alpha"]}.items():
        graph.declare(key, declared)
    if normal:
        graph.declare("normal", NORMAL)
    if "tangent" in variant.parameters:
        graph.declare("world_tangent", WORLD_TANGENT)
    if variant.bands:
        panel = graph.tree.interface.new_panel("Bands", default_closed=True)
        for key, declared in variant.band_parameters.items():
            graph.declare(key, declared, panel)


def group(variant: Variant, shading: str = "phong", color_material: str = "none") -> NodeTree:
    """`shading` is one of PLACES."""

    def build(graph: Graph) -> None:
        graph.tree.description = MODELS[variant.model].formula
        graph.tree.color_tag = "SHADER"
        declare(graph, variant, normal=shading == "phong")
        with graph.frame("Scene"):
            scene = _scene(graph)
        with graph.frame("Where to light"):
            places, weights = _places(graph, shading, color_material != "none", scene["two_sided"])
            if "tangent" in variant.parameters:
                given = graph.vector("world_tangent")
                own = transform(graph, graph.vector("tangent"), "VECTOR", "OBJECT")
                scene["tangent"] = mix(own, given, length(given) > 0)
            at = [_at(graph, variant, each, color_material, scene) for each in places]
        with graph.frame("Lights"):
            numbered = {f"{k}_{n}": v for n, values in enumerate(at, 1) for k, v in values.items()}
            summed = graph.call(sums.group(variant, len(places)), **scene, **numbered).all()
            lit = []
            for n, values in enumerate(at, 1):
                own_sums = {key: summed[f"{key}_{n}"] for key in lighting.SUMS}
                total = graph.call(lighting.total(variant), **scene, **values, **own_sums)
                lit.append({**total.all(), "alpha": clamp(values["alpha"])})
        if weights is None:
            result = lit[0]
        else:
            with graph.frame("Interpolate"):
                result = _interpolated(graph, lit, weights, variant.osl)
        graph.output(colors=True, **{key: result[key] for key in OUTPUTS})

    words = {"phong": "", "provoking": "Flat Provoking"}.get(shading, shading.title())
    if color_material != "none":
        words += f" Vertex {color_material.replace('_', ' ').title()}"
    title = " ".join(f"Classic {variant.title} {words}".split())
    return library.ensure(f"{PREFIX}{variant.id}:{shading}:{color_material}", title, build)


def _scene(graph: Graph) -> dict[str, Value]:
    keys = ("local_viewer", "two_sided", "separate_specular", "clamp_attenuation", "term")
    return {
        **{key: slots.setting(graph, key) for key in keys},
        **slots.camera(graph),
        "linear": slots.setting(graph, "color_space"),
        "global_ambient": slots.setting(graph, "ambient"),
    }


def _at(
    graph: Graph, variant: Variant, place: Place, color_material: str, scene: dict[str, Value]
) -> dict[str, Any]:
    """All that differs from place to place."""
    to_eye = mix(
        scene["view_axis"], normalize(scene["eye"] - place.position), scene["local_viewer"]
    )
    values: dict[str, Any] = {"position": place.position, "normal": place.normal, "to_eye": to_eye}
    for key in ("ambient", "diffuse", "specular", "emission", "alpha"):
        if key != "alpha" and key not in variant.parameters:
            values[key] = 1.0
        elif place.color and key in COLOR_MATERIAL[color_material]:
            values[key] = place.color.alpha if key == "alpha" else place.color.color
        else:
            values[key] = graph.input(key)
    return values


def _places(
    graph: Graph, shading: str, colored: bool, two_sided: Value
) -> tuple[list[Place], Vector | None]:
    geometry = graph.node("ShaderNodeNewGeometry")
    facing = geometry.normal
    if not compat.HAS_CORNER_NORMALS:
        # Here the faces modifier disturbs custom normals, so it hands over a copy.
        kept = graph.attribute(attribute("pixel", "normal")).vector
        turned = normalize(combine(*(dot(row, kept) for row in normal_matrix(graph))))
        facing = mix(facing, turned * (1 - 2 * geometry.backfacing), length(kept) > 0)
    if shading == "phong":
        given = graph.vector("normal")
        facing = mix(facing, normalize(given), length(given) > 0)
    # Blender turns a back face's normal around; OpenGL does so only under two-sided lighting.
    pixel_normal = facing * (1 - 2 * (geometry.backfacing * (1 - two_sided)))
    if shading == "phong":
        color = graph.node("ShaderNodeVertexColor") if colored else None
        return [Place(geometry.position, pixel_normal, color)], None

    side = 1 - 2 * (geometry.backfacing * two_sided)
    places: list[Place] = []
    rows = normal_matrix(graph)
    for name in ("corner0", "corner1", "corner2") if shading == "gouraud" else (shading,):
        position, normal = (graph.attribute(attribute(name, k)).vector for k in Place._fields[:2])
        # A mesh without the faces modifier, such as a preview's, has no stored normals.
        absent = length(normal) < 1e-6
        position = transform(graph, position, "POINT", "OBJECT")
        normal = normalize(combine(*(dot(row, normal) for row in rows))) * side
        if not places:
            position = mix(position, geometry.position, absent)
            normal = mix(normal, pixel_normal, absent)
        color = graph.attribute(attribute(name, "color")) if colored else None
        places.append(Place(position, normal, color))
    weights = graph.attribute(attribute("corner", "weights")).vector if len(places) > 1 else None
    return places, weights


def _interpolated(
    graph: Graph, lit: list[dict[str, Value]], weights: Vector, in_osl: bool
) -> dict[str, Value]:
    """From the first corner outward, so that equal corners give exactly their value."""
    _, second, third = weights
    result = {}
    for key in OUTPUTS:
        a, b, c = (corner[key] for corner in lit)
        if in_osl and key != "alpha":
            result[key] = graph.call(osl.group("gouraud"), weights=weights, a=a, b=b, c=c).color
        else:
            result[key] = a + (b - a) * second + (c - a) * third
    return result
