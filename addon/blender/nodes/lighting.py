"""The lighting equation at a point: one light's share, and the total."""

from dataclasses import replace
from typing import Any

from bpy.types import NodeTree

from ...scene import MODELS
from . import cel, group_ids, library, osl
from .graph import Graph, Scalar, Vector
from .maths import (
    clamp,
    cross,
    dot,
    equals,
    length,
    maximum,
    mix,
    multiply_add,
    normalize,
    sin_cos,
    smoothstep,
)
from .models import Terms, model
from .variant import SUMS, Inputs, Variant

FLAPS = ("light_up", "flap_left", "flap_right", "flap_bottom", "flap_top")


def _reach(flaps: bool) -> NodeTree:
    """Return the group that gives the direction to a light, and the share of it that arrives."""

    def build(graph: Graph) -> None:
        with graph.frame("Toward the light"):
            w = graph.input("light_w")
            offset = graph.vector("light_position") - graph.vector("position") * w
            to_light = normalize(offset)
        with graph.frame("Attenuation"):
            constant, linear, quadratic = graph.vector("attenuation")
            distance = length(offset)
            divisor = multiply_add(multiply_add(distance, quadratic, linear), distance, constant)
            divisor = mix(constant, divisor, linear + quadratic > 0)
            divisor = mix(divisor, maximum(divisor, 1), graph.input("clamp_attenuation"))
            share = mix(1, 1 / divisor, w)
        with graph.frame("Spot"):
            back, cutoff = -graph.vector("spot_direction"), graph.input("spot_cutoff")
            cosine, edge = dot(to_light, back), sin_cos(cutoff)[1]
            fade = (1 - edge) * graph.input("spot_softness")
            cone = mix(1 - (cosine < edge), smoothstep((cosine - edge) / fade), fade > 0)
            share *= mix(1, cone * maximum(cosine, 0) ** graph.input("spot_exponent"), cutoff < 135)
        if flaps:
            with graph.frame("Barn doors"):
                share *= _between_flaps(graph, to_light, back)
        graph.output(to_light=to_light, share=share)

    return library.ensure(
        group_ids.make("reach", flaps), ".Classic Reach" + " Flaps" * flaps, build
    )


def _between_flaps(graph: Graph, to_light: Vector, back: Vector) -> Scalar:
    """Return 1 if the point is lit between the four barn doors, and 0 if one of them blocks it."""
    up = graph.vector("light_up")
    ahead, x, y = dot(to_light, back), dot(to_light, cross(up, back)), dot(to_light, up)
    blocked: Any = 0
    for key, side in zip(FLAPS[1:], (-x, x, -y, y), strict=True):
        angle = graph.input(key)
        sine, cosine = sin_cos(angle)
        blocked = maximum((sine * ahead + cosine * side < 0) * (angle < 135), blocked)
    return 1 - blocked


def add_light(variant: Variant, flaps: bool, shadow: bool) -> NodeTree:
    """Return the group that adds one light to the running sums."""
    shadow = shadow and variant.model != "gooch"
    extras = " Flaps" * flaps + " Shadow" * shadow

    def used_in_osl(key: str) -> bool:
        if key.startswith("band_"):
            return key in variant.band_parameters
        if variant.is_cel and not cel.reads_in_osl(variant, key):
            return False
        return {"visible": shadow, **dict.fromkeys(FLAPS, flaps)}.get(key, True)

    def build(graph: Graph) -> None:
        reach = graph.call(_reach(flaps))
        to_light, share = reach.to_light, reach.share
        if variant.is_cel:
            graph.output(colors=True, **cel.add_light(graph, variant, to_light, share, shadow))
            return
        with graph.frame(variant.title):
            if shadow:
                # N·L = 0 in shadow, which leaves a toon surface its darkest band.
                to_light *= graph.input("visible")
            diffuse, specular = model(variant.model).reflect(
                Inputs(graph, variant), graph.vector("normal"), to_light, graph.vector("to_eye")
            )
        with graph.frame("Add to the sums"):
            ambient = graph.color("ambient_sum") + graph.color("light_ambient") * share
            sums = {"ambient_sum": ambient}
            for term, weight in (("diffuse", diffuse), ("specular", specular)):
                color = "diffuse" if MODELS[variant.model].linear else term
                light, so_far = graph.color(f"light_{color}"), graph.color(f"{term}_sum")
                sums[f"{term}_sum"] = multiply_add(light, weight * share, so_far)
        graph.output(colors=True, **sums)

    if variant.osl and variant.is_cel:
        return osl.group(
            "cel", " ".join((str(variant.bands), *variant.features)) + extras, used_in_osl
        )
    if variant.osl:
        return osl.group(variant.model, (f"{variant.bands or ''}{extras}").strip(), used_in_osl)
    title = f".Classic {variant.title} Light{extras}"
    return library.ensure(
        group_ids.make("light", *variant.id_fields, f"{flaps:d}{shadow:d}"), title, build
    )


def total(variant: Variant) -> NodeTree:
    """Return the group that turns the sums into the terms and the colour, clamped as in OpenGL."""

    def build(graph: Graph) -> None:
        m, reflection = Inputs(graph, variant), model(variant.model)
        with graph.frame("Terms"):
            ambient, diffuse, specular = (graph.color(key) for key in SUMS)
            light = Terms(diffuse, ambient + graph.color("global_ambient"), diffuse, specular)
            finish = getattr(reflection, "finish", None)
            if variant.is_cel:
                terms, for_passes = cel.finish(graph, variant, light)
            else:
                terms, for_passes = finish(m, light, graph) if finish else light.reflected(m), {}
        with graph.frame("One term alone"):
            term = graph.input("term")
            whole = equals(term, 0)
            shown = (whole, *(whole + equals(term, index) for index in (1, 2, 3)))
            terms = Terms(*(each * weight for each, weight in zip(terms, shown, strict=True)))
        with graph.frame("Clamp"):
            late, ceiling = graph.input("separate_specular"), mix(1, 1e30, graph.input("linear"))
            early = terms.emission + terms.ambient + terms.diffuse + terms.specular * (1 - late)
            primary, ambient, diffuse, specular = (
                clamp(each, 0, ceiling) for each in (early, *terms[1:])
            )
            highlight = specular * late
            color = primary + highlight
        graph.output(
            colors=True,
            color=color,
            ambient=ambient,
            diffuse=diffuse,
            specular=specular,
            late_highlight=highlight,
            **for_passes,
        )

    if variant.osl and variant.is_cel:
        return cel.total_in_osl(variant)
    if variant.osl:
        own = f"{variant.model}_total"
        return osl.group(own if osl.exists(own) else "total")
    plain = replace(variant, shadowed=True) if variant.is_cel else Variant(variant.model)
    return library.ensure(
        group_ids.make("total", *plain.id_fields), f".Classic {plain.title} Total", build
    )
