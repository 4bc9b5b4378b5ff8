"""Cel shading in nodes: one lamp's share, and the terms. `reference/cel.py` has the equation.

The Diffuse Sum holds the white part of the lamps' light, and the Accent Sum the coloured part.
"""

import math
from functools import reduce

from bpy.types import NodeTree

from ...scene import cel
from . import osl
from .graph import Graph, Scalar, Value, Vector
from .maths import absolute, apply, clamp, combine, dot, luminance, maximum, minimum, mix, step
from .models import Terms
from .models.blinn_phong import blinn
from .variant import PASSES, Inputs, Variant

# The inputs that a lamp's group reads for a face map.
FACE_INPUTS = ("face_map", "face_mirror", "face_start", *cel.FACE_PARAMETERS)
_LEAN_FORWARD = 1e-4


def add_light(
    graph: Graph, variant: Variant, to_light: Vector, share: Scalar, shadow: bool
) -> dict[str, Value]:
    """Return the running sums with one more lamp in them."""
    m, normal, to_eye = Inputs(graph, variant), graph.vector("normal"), graph.vector("to_eye")
    with graph.frame("The band, less the first"):
        n_dot_l = dot(normal, to_light)
        cosine = _face_cosine(graph, to_light) if cel.FACE in variant.features else n_dot_l
        (_, darkest), *brighter = m.bands()
        band = darkest
        for above, color in brighter:
            band += (color - band) * step(cosine, above, m.softness)
        lift = band - darkest
    with graph.frame("Highlight"):
        lobe = blinn(normal, to_light, to_eye, m.shininess) * (n_dot_l > 0)
        threshold = m.highlight_threshold
        gloss = step(lobe, threshold, m.softness * 2 * minimum(threshold, 1 - threshold))
    with graph.frame("Add to the sums"):
        arrives = share * graph.input("visible") if shadow else share
        color = graph.color("light_diffuse") * arrives
        white = _least(color)
        added = {
            "ambient_sum": graph.color("light_ambient") * share,
            "diffuse_sum": lift * white,
            "specular_sum": graph.color("light_specular") * (gloss * arrives),
            "accent_sum": lift * (color - white),
        }
        if cel.RIM in variant.features:
            ahead = dot(to_eye, to_light)
            width = m.rim_width * minimum(1 - ahead, 1)
            near_edge = 1 - step(absolute(dot(normal, to_eye)), width, m.softness)
            added["rim_sum"] = color * (near_edge * step(n_dot_l, m.rim_width * ahead, m.softness))
        if PASSES in variant.features:
            added["blocked_sum"] = lift * graph.color("light_diffuse") * (share - arrives)
        return {key: graph.color(key) + each for key, each in added.items()}


def _least(color: Vector) -> Scalar:
    return reduce(minimum, color)


def _face_cosine(graph: Graph, to_light: Vector) -> Scalar:
    aside = dot(to_light, graph.vector("face_side"))
    ahead = dot(to_light, graph.vector("face_forward")) + _LEAN_FORWARD
    limit = mix(graph.input("face_map"), graph.input("face_mirror"), aside < 0)
    to_spare = limit * math.pi - apply("ARCTAN2", absolute(aside), ahead)
    return graph.input("face_start") + apply("SINE", clamp(to_spare, -math.pi / 2, math.pi / 2))


def finish(graph: Graph, variant: Variant, light: Terms) -> tuple[Terms, dict[str, Value]]:
    """Turn the sums into the terms. Also return the outputs that passes need, if there are any."""
    m = Inputs(graph, variant)
    colors = [graph.color(f"band_{number}_color") for number in range(1, variant.bands + 1)]
    full, accent = reduce(maximum, colors) - colors[0], graph.color("accent_sum")
    grey = _least(accent)
    lit = minimum((light.diffuse + grey) * m.light_gain, full * m.light_limit)
    lit += (accent - grey) * m.light_gain
    diffuse = m.diffuse * (m.shadow_tint + (1 - m.shadow_tint) * (colors[0] + lit))
    ambient = m.ambient * light.ambient

    def shade_under(light_sum: Vector) -> Scalar:
        return 1 - clamp(luminance(light_sum) / maximum(luminance(full), 1e-6))

    if cel.pattern_of(variant.features):
        inked = graph.input("hatch_pattern") < shade_under(lit) * m.hatch_density * 1.002 - 0.001
        diffuse, ambient = mix(diffuse, m.hatch_color, inked), ambient * (1 - inked)
    n_dot_v = absolute(dot(graph.vector("normal"), graph.vector("to_eye")))
    from_lamps = cel.RIM in variant.features
    rim = m.rim * (
        graph.color("rim_sum") if from_lamps else 1 - step(n_dot_v, m.rim_width, m.softness)
    )
    inside = 1 - (n_dot_v < m.silhouette)
    terms = (m.emission, ambient, diffuse, m.specular * light.specular + rim)
    extra = {}
    if PASSES in variant.features:
        shade = shade_under(lit)
        cast = shade - shade_under(lit + graph.color("blocked_sum") * m.light_gain)
        extra = {"masks": combine(shade, cast, 0), "rim_light": rim * inside}
    return Terms(*(term * inside for term in terms)), extra


def reads_in_osl(variant: Variant, key: str) -> bool:
    """Whether a parameter of `cel.osl` or `cel_total.osl` is linked. The rest keep defaults."""
    if key.startswith("band_"):
        return key in variant.band_parameters
    if key.endswith("_sum"):
        return key in variant.sums
    if key.startswith("hatch_"):
        return bool(cel.pattern_of(variant.features))
    return cel.FACE in variant.features or key not in FACE_INPUTS


def total_in_osl(variant: Variant) -> NodeTree:
    name = " ".join((str(variant.bands), *variant.features))
    return osl.group("cel_total", name, lambda key: reads_in_osl(variant, key))
