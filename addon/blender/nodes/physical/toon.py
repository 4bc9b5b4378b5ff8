"""Toon bands under the engine's lamps.

Cycles has toon closures and no Shader to RGB; EEVEE has Shader to RGB and draws a Toon BSDF smooth.
The shader holds both, and each engine takes its own.
"""

from itertools import pairwise

from ..graph import Graph, Scalar, Vector
from ..maths import absolute, apply, clamp, combine, dot, maximum, minimum, sqrt, step
from ..shading import shown
from .closures import Shader, add, blend, emission
from .fit import brightest
from .point import Point

# Multiplies the exponent so that EEVEE's GGX lobe is as wide as Blinn's. GGX is at half its height
# where tan² is (√2 - 1) α², and Blinn's lobe where tan² is ln 2 α².
_GGX_WIDTH = 0.6


def toon(p: Point) -> tuple[Vector, Shader]:
    """Return toon's unlit colour and shader.

    The darkest band and the rim need no lamp, so they are emitted, like the ambient term.
    """
    away = p.at_cosine(-1)
    unlit = away.emission + away.ambient + away.diffuse * p.all_light + away.specular
    inside = 1 - (absolute(dot(p.normal, p.to_eye)) < p.m.silhouette)
    specular = p.colors.get("specular", p.m.specular) * inside * p.highlight_gain
    shader = _cycles_bands(p, p.textured(unlit), specular, inside)
    if not p.variant.osl:
        stepped = _eevee_bands(p, p.textured(unlit), away.diffuse, specular)
        shader = blend(shader, stepped, _in_eevee(p.graph))
    return unlit, shader


def mtoon(p: Point) -> tuple[Vector, Shader]:
    """Return MToon's unlit colour and shader.

    The shade colour is emitted, and one toon BSDF adds the lit side. MToon's colours are already
    linear light, so they need no fit.
    """
    m, away = p.m, p.at_cosine(-1)
    unlit = away.emission + away.ambient + away.diffuse * p.all_light + away.specular
    lift = maximum(p.at_cosine(1).diffuse - away.diffuse, 0) * p.gain
    middle, reach = -(m.shading_shift + m.painted_shift), 1 - m.shading_toony
    edge = _edge(_angle(middle + reach), _angle(middle - reach))
    return shown(p.graph, unlit), p.bsdf.cone(lift, *edge, glossy=False)


def _highlight_width(p: Point) -> Scalar:
    threshold = p.m.highlight_threshold
    return p.m.softness * 2 * minimum(threshold, 1 - threshold)


def _cycles_bands(p: Point, unlit: Vector, specular: Vector, inside: Scalar) -> Shader:
    """Build the bands for Cycles, from toon BSDFs.

    Each band's BSDF adds the difference from the band before it. One more makes the highlight.
    """
    m, shaders, under = p.m, [], unlit
    diffuse = p.colors.get("diffuse", m.diffuse) * (1 - m.shadow_tint) * inside * p.gain
    for (_, darker), (above, color) in pairwise(m.bands()):
        lift = diffuse * (color - darker)
        inner, outer = (_angle(above - m.painted_shift + m.softness * half) for half in (0.5, -0.5))
        shaders.append(p.bsdf.cone(p.fit.rise(under, lift), *_edge(inner, outer), glossy=False))
        under = under + lift

    def mirrored(lobe: Scalar) -> Scalar:
        """Return the angle from the mirror direction at which Blinn's lobe has this value."""
        # That is twice Blinn's angle in the plane of the light, and less across that plane.
        narrowing = sqrt(absolute(dot(p.normal, p.to_eye)))
        return _angle(lobe ** (1 / maximum(m.shininess, 1e-3))) * 2 * narrowing

    width = _highlight_width(p)
    inner, outer = (mirrored(m.highlight_threshold + width * half) for half in (0.5, -0.5))
    under = unlit + (p.at_highlight().diffuse - p.at_cosine(-1).diffuse) * p.gain
    peak = p.fit.rise(under, specular)
    return add(*shaders, p.bsdf.cone(peak, *_edge(inner, outer), glossy=True))


def _angle(cosine: Scalar) -> Scalar:
    return apply("ARCCOSINE", clamp(cosine))


def _edge(inner: Scalar, outer: Scalar) -> tuple[Scalar, Scalar]:
    """Return the angle at the middle of a cone's edge, and the edge's width."""
    return (inner + outer) / 2, outer - inner


def _eevee_bands(p: Point, unlit: Vector, darkest: Vector, specular: Vector) -> Shader:
    """Build the bands for EEVEE, with Shader to RGB.

    The light on a white diffuse surface stands in for N·L, and its hue tints the band.
    """
    light = _to_rgb(p.bsdf.diffuse(1.0))
    level = brightest(light)
    hue = light * (1 / maximum(minimum(level, 1), 1e-6))
    lift = (p.at_cosine(level).diffuse - darkest) * p.gain
    exponent = p.m.shininess * _GGX_WIDTH
    lobe = brightest(_to_rgb(p.bsdf.blinn(combine(level * 0 + 1, 1, 1), exponent)))
    lift += specular * step(lobe, p.m.highlight_threshold, _highlight_width(p))
    return emission(p.fit.rise(unlit, lift) * hue)


def _to_rgb(shader: Shader) -> Vector:
    return shader.graph.node("ShaderNodeShaderToRGB", shader=shader).color


def _in_eevee(graph: Graph) -> Scalar:
    """Return 1 in EEVEE and 0 in Cycles.

    Cycles drops the Shader to RGB node, so the Math node reads its socket's own value, 0. EEVEE
    follows the link and reads white.
    """
    white = _to_rgb(graph.node("ShaderNodeEmission", color=1.0).emission)
    found = graph.node("ShaderNodeMath", {"operation": "GREATER_THAN"}, Value=0, Value_001=0.5)
    graph.feed(found.node.inputs["Value"], white)
    return found.Value
