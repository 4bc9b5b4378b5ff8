"""The group of a reflection model that an artist sees, lit per pixel, per vertex or per face."""

from dataclasses import replace
from typing import Any, NamedTuple

from bpy.types import NodeTree

from ...scene import MODELS, Material
from ...scene.material import painted
from ...scene.parameters import Parameter, parameters
from ..data import compat
from ..data.meshes import BAKED_LIGHT
from . import (
    cel_inputs,
    group_ids,
    library,
    lighting,
    made_for,
    osl,
    pass_values,
    screen,
    slots,
    sums,
)
from .graph import Graph, Outputs, Value, Vector
from .images import screen_values
from .maths import clamp, combine, dot, length, mix, normal_matrix, normalize, transform
from .variant import PASSES, Variant

PLACES = ("phong", "gouraud", "flat", "provoking")
# The last field in the id of a group for a material that is two-sided by itself.
TWO_SIDED = "two-sided"
OUTPUTS = ("color", "ambient", "diffuse", "specular", "late_highlight", "alpha")
NORMAL = Parameter(
    "vector", None, "Connect a Bump or Normal Map node here to replace the surface's normal", size=3
)
WORLD_TANGENT = Parameter(
    "vector",
    None,
    "Connect a Tangent node here to set the direction of the grain, in place of Tangent",
    size=3,
)


class Place(NamedTuple):
    """Where the equation is evaluated for a pixel."""

    position: Vector
    normal: Vector
    color: Outputs | None


class Paint(NamedTuple):
    """What vertex colours do: `color_material`, `color_multiplies` and `color_encode`."""

    mode: str = "none"
    multiplies: bool = False
    encode: bool = False

    @property
    def keys(self) -> tuple[str, ...]:
        """The parameters that vertex colours replace or multiply."""
        return painted(self.mode, self.multiplies)

    @property
    def id(self) -> str:
        extras = "+multiplied" * self.multiplies + "+encoded" * self.encode
        return self.mode + extras * (self.mode != "none")

    @classmethod
    def from_id(cls, text: str) -> "Paint":
        return cls(text.split("+")[0], "+multiplied" in text, "+encoded" in text)

    def values(self, graph: Graph, variant: Variant, vertex: Outputs) -> dict[str, Value]:
        """Return the value of each parameter that vertex colours replace or multiply."""
        color = graph.call(screen_values(), color=vertex.color).color if self.encode else None
        found = {}
        for key in (key for key in self.keys if key in (*variant.parameters, "alpha")):
            value = vertex.alpha if key == "alpha" else color or vertex.color
            found[key] = value * graph.input(key) if self.multiplies else value
        return found


_NO_PAINT = Paint()


def attribute(place: str, what: str) -> str:
    """Return the name under which the faces modifier stores a value for the shader."""
    return f"classic_{place}_{what}"


def declare(graph: Graph, variant: Variant, normal: bool = True) -> None:
    """Add the inputs of a model's group."""
    for key, declared in {**variant.parameters, "alpha": parameters(Material)["alpha"]}.items():
        graph.declare(key, declared)
    if normal:
        graph.declare("normal", NORMAL)
    if "tangent" in variant.parameters:
        graph.declare("world_tangent", WORLD_TANGENT)
    if variant.bands:
        panel = graph.panel("Bands")
        for key, declared in variant.band_parameters.items():
            graph.declare(key, declared, panel)


def edition(variant: Variant) -> str | None:
    """Return the field that tells today's toon groups from format 1's, which lack Painted Shift."""
    return "shifted" if variant.bands else None


def shifted_bands(graph: Graph, variant: Variant) -> dict[str, Value]:
    """Return the bands' thresholds, lowered by Painted Shift.

    That has the same effect as raising N·L, but is done once and not for each light.
    """
    keys = (key for key in variant.band_parameters if key.endswith("above"))
    return {key: graph.input(key) - graph.input("painted_shift") for key in keys}


def shown(graph: Graph, light: Vector) -> Vector:
    """Convert linear light to the scene's colour space."""
    encoded = clamp(graph.call(screen_values(), color=light).color)
    return mix(encoded, light, slots.setting(graph, "color_space"))


def group(
    variant: Variant,
    shading: str = "phong",
    paint: Paint = _NO_PAINT,
    two_sided: bool = False,
    affine: bool = False,
    baked_light: bool = False,
) -> NodeTree:
    """Return a model's group, building it if the file has none. `shading` is one of `PLACES`."""
    linear = MODELS[variant.model].linear
    affine = affine and shading == "gouraud"
    extras = " ".join(["Affine"] * affine + ["Baked"] * baked_light)

    def build(graph: Graph) -> None:
        graph.tree.description = MODELS[variant.model].formula
        graph.tree.color_tag = "SHADER"
        declare(graph, variant, normal=shading == "phong")
        with graph.frame("Scene"):
            scene = _scene(graph) | ({"linear": 1, "separate_specular": 0} if linear else {})
        with graph.frame("Where to light"):
            where, weights = places(graph, shading, paint.mode != "none", two_sided=two_sided)
            weights = graph.call(screen.affine_weights(variant.osl)).weights if affine else weights
            if "tangent" in variant.parameters:
                given = graph.vector("world_tangent")
                own = transform(graph, graph.vector("tangent"), "VECTOR", "OBJECT")
                scene["tangent"] = mix(own, given, length(given) > 0)
            scene |= cel_inputs.values(graph, variant) if variant.is_cel else {}
            at = [_inputs_at(graph, variant, each, paint, scene) for each in where]
        with graph.frame("Lights"):
            numbered = {f"{k}_{n}": v for n, values in enumerate(at, 1) for k, v in values.items()}
            numbered |= shifted_bands(graph, variant)
            summed = graph.call(sums.group(variant, len(where)), **scene, **numbered).all()
            lit = []
            for n, values in enumerate(at, 1):
                own_sums = {key: summed[f"{key}_{n}"] for key in variant.sums}
                if baked_light:
                    given_here = scene | numbered | values | own_sums
                    own_sums = _with_baked_light(graph, variant, shading, n - 1, given_here)
                total = graph.call(lighting.total(variant), **scene, **values, **own_sums)
                terms = total.all()
                if PASSES in variant.features:
                    terms |= pass_values.at_place(graph, variant, values, terms, shown)
                if linear:
                    terms |= {key: shown(graph, terms[key]) for key in OUTPUTS[:4]}
                lit.append({**terms, "alpha": clamp(values["alpha"])})
        outputs = OUTPUTS + pass_values.OUTPUTS * (PASSES in variant.features)
        if weights is None:
            result = lit[0]
        else:
            with graph.frame("Interpolate"):
                result = _interpolated(graph, lit, weights, variant.osl, outputs)
        if PASSES in variant.features and not variant.is_cel:
            with graph.frame("Masks for passes"):
                pixel = where[0] if shading == "phong" else _pixel(graph, two_sided)
                here = scene | _inputs_at(graph, variant, pixel, _NO_PAINT, scene)
                result["masks"] = pass_values.masks(graph, variant, here)
        graph.output(colors=True, **{key: result[key] for key in outputs})
        made_for.replace_scene_space(graph)

    words = {"phong": "", "provoking": "Flat Provoking"}.get(shading, shading.title())
    if paint.mode != "none":
        words += f" Vertex {paint.id.replace('_', ' ').replace('+', ' ').title()}"
    title = " ".join(f"Classic {variant.title} {words} {'Two-Sided' * two_sided} {extras}".split())
    last: tuple[str | None, ...] = (
        (edition(variant) or "", TWO_SIDED) if two_sided else (edition(variant),)
    )
    if extras:
        last = (edition(variant) or "", TWO_SIDED * two_sided, extras.lower())
    group_id = group_ids.make("model", *variant.id_fields, shading, paint.id, *last)
    return library.ensure(group_id, title, build)


def _pixel(graph: Graph, two_sided: bool) -> Place:
    """Return the pixel's own place, for a group that has no Normal input."""
    own = facing(graph, graph.node("ShaderNodeNewGeometry"))
    return places(graph, "phong", False, own, two_sided)[0][0]


def _with_baked_light(
    graph: Graph, variant: Variant, shading: str, corner: int, given: dict[str, Any]
) -> dict[str, Value]:
    """Add the mesh's baked light to the sums, as a light that falls along the normal."""
    place = f"corner{corner}" if shading == "gouraud" else shading
    baked = graph.attribute(BAKED_LIGHT if shading == "phong" else attribute(place, "baked"))
    light = {
        "light_position": given["normal"],
        "light_diffuse": baked.vector,
        "attenuation": (1, 0, 0),
        "spot_direction": (0, 0, -1),
        "spot_cutoff": 180,
    }
    unused = ("light_w", "light_ambient", "light_specular", "spot_softness", "spot_exponent")
    adder = lighting.add_light(replace(variant, shadowed=True), False, False)
    added = graph.call(adder, **given | light | dict.fromkeys(unused, 0)).all()
    return {key: added[key] for key in variant.sums}


def _scene(graph: Graph) -> dict[str, Any]:
    """Return the scene's settings and camera values that the lighting equation needs."""
    keys = ("local_viewer", "separate_specular", "clamp_attenuation", "term")
    return {
        **{key: slots.setting(graph, key) for key in keys},
        **slots.camera(graph),
        "linear": slots.setting(graph, "color_space"),
        "global_ambient": slots.setting(graph, "ambient"),
    }


def _inputs_at(
    graph: Graph, variant: Variant, place: Place, paint: Paint, scene: dict[str, Any]
) -> dict[str, Any]:
    """Return the inputs of the equation that differ from one lit place to another."""
    to_eye = mix(
        scene["view_axis"], normalize(scene["eye"] - place.position), scene["local_viewer"]
    )
    values: dict[str, Any] = {"position": place.position, "normal": place.normal, "to_eye": to_eye}
    for key in ("ambient", "diffuse", "specular", "emission", "alpha"):
        values[key] = graph.input(key) if key in (*variant.parameters, "alpha") else 1.0
    return values | (paint.values(graph, variant, place.color) if place.color else {})


def facing(graph: Graph, geometry: Outputs) -> Vector:
    """Return the surface's normal, on the side that is seen."""
    if compat.HAS_CORNER_NORMALS:
        return geometry.normal
    # Before Blender 4.5 the faces modifier disturbs custom normals, so it stores a copy of them.
    kept = graph.attribute(attribute("pixel", "normal")).vector
    turned = normalize(combine(*(dot(row, kept) for row in normal_matrix(graph))))
    return mix(geometry.normal, turned * (1 - 2 * geometry.backfacing), length(kept) > 0)


def places(
    graph: Graph, shading: str, colored: bool, given: Vector | None = None, two_sided: bool = False
) -> tuple[list[Place], Vector | None]:
    """Return the places at which a pixel is lit: one, or a triangle's three corners.

    The second result holds the corners' weights, or is None for one place. `given` replaces the
    Normal input. With `two_sided`, a back face's normal is reversed whatever the scene's light
    model says.
    """
    geometry = graph.node("ShaderNodeNewGeometry")
    reverses = 1.0 if two_sided else slots.setting(graph, "two_sided")
    seen = facing(graph, geometry)
    if shading == "phong":
        given = given or graph.vector("normal")
        seen = mix(seen, normalize(given), length(given) > 0)
    # Blender turns a back face's normal around; OpenGL does so only under two-sided lighting.
    pixel_normal = seen * (1 - 2 * (geometry.backfacing * (1 - reverses)))
    if shading == "phong":
        color = graph.node("ShaderNodeVertexColor") if colored else None
        return [Place(geometry.position, pixel_normal, color)], None

    side = 1 - 2 * (geometry.backfacing * reverses)
    found: list[Place] = []
    rows = normal_matrix(graph)
    for name in ("corner0", "corner1", "corner2") if shading == "gouraud" else (shading,):
        position, normal = (graph.attribute(attribute(name, k)).vector for k in Place._fields[:2])
        # A mesh without the faces modifier, such as a preview's, has no stored normals.
        absent = length(normal) < 1e-6
        position = transform(graph, position, "POINT", "OBJECT")
        normal = normalize(combine(*(dot(row, normal) for row in rows))) * side
        if not found:
            position = mix(position, geometry.position, absent)
            normal = mix(normal, pixel_normal, absent)
        color = graph.attribute(attribute(name, "color")) if colored else None
        found.append(Place(position, normal, color))
    weights = graph.attribute(attribute("corner", "weights")).vector if len(found) > 1 else None
    return found, weights


def _interpolated(
    graph: Graph, lit: list[dict[str, Value]], weights: Vector, in_osl: bool, keys: tuple[str, ...]
) -> dict[str, Value]:
    """Interpolate three corners' results. Using differences keeps equal corners exact."""
    _, second, third = weights
    result = {}
    for key in keys:
        a, b, c = (corner[key] for corner in lit)
        if in_osl and key != "alpha":
            result[key] = graph.call(osl.group("gouraud"), weights=weights, a=a, b=b, c=c).color
        else:
            result[key] = a + (b - a) * second + (c - a) * third
    return result
