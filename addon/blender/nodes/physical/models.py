"""Each reflection model as BSDFs.

Each model's function returns a colour and a shader. The colour is what the surface shows with no
lamp on it, and later stages treat it like an exact material's colour. The shader is what the
engine's lamps add to that.
"""

from collections.abc import Callable

from ....scene.material import MAX_PALETTE
from ..graph import Scalar, Vector
from ..maths import (
    apply,
    combine,
    cross,
    length,
    maximum,
    minimum,
    mix,
    normalize,
    sin_cos,
    sqrt,
    square,
    transform,
)
from .closures import Shader, add
from .fit import MATCHED_COSINE, brightest
from .point import Point
from .toon import mtoon, toon

Fitted = tuple[Vector, Shader]


def fitted(p: Point) -> Fitted:
    """Return the unlit colour and the shader for the point's model.

    A model that is not in `_FITS` is treated as Lambert, plus Blinn's lobe if it has a shininess.
    """
    plain = _blinn_phong if "shininess" in p.variant.parameters else _lambert
    return _FITS.get(p.variant.model, plain)(p)


def _unlit_and_albedo(p: Point) -> tuple[Vector, Vector]:
    """Return the unlit colour and the diffuse albedo."""
    facing = p.at_cosine(1)
    unlit = facing.emission + facing.ambient
    return unlit, p.fit.albedo(p.textured(unlit), facing.diffuse * p.gain)


def _highlight(p: Point, unlit: Vector) -> tuple[Vector, Scalar]:
    """Return the highlight's peak in linear light, and the power to raise its lobe to."""
    middle = p.at_highlight()
    return p.fit.highlight(p.textured(unlit + middle.diffuse), middle.specular * p.highlight_gain)


def _blinn(p: Point, unlit: Vector) -> Shader:
    peak, power = _highlight(p, unlit)
    return p.bsdf.blinn(peak, p.m.shininess * power)


def _phong(p: Point, unlit: Vector, exponent: Scalar) -> Shader:
    peak, power = _highlight(p, unlit)
    return p.bsdf.phong(peak, exponent * power)


def _lambert(p: Point) -> Fitted:
    facing = p.at_cosine(1)
    unlit = facing.emission + facing.ambient
    return unlit, p.bsdf.matte(p.fit, p.textured(unlit), facing.diffuse * p.gain)


def _blinn_phong(p: Point) -> Fitted:
    unlit, matte = _lambert(p)
    return unlit, add(matte, _blinn(p, unlit))


def _lambert_phong(p: Point) -> Fitted:
    unlit, matte = _lambert(p)
    return unlit, add(matte, _phong(p, unlit, p.m.shininess))


def _strauss(p: Point) -> Fitted:
    unlit, matte = _lambert(p)
    return unlit, add(matte, _phong(p, unlit, 3 / maximum(1 - p.m.smoothness, 0.001)))


def _oren_nayar_blinn(p: Point) -> Fitted:
    """Fit Cycles' rough diffuse BSDF, and add Blinn's highlight.

    Cycles uses Fujii's form, (1 + r s / t) / (1 + 0.288 r), where the roughness r stands for B / A.
    """
    unlit, albedo = _unlit_and_albedo(p)
    variance = square(p.m.roughness)
    b_over_a = 0.45 * variance / (variance + 0.09) / (1 - 0.5 * variance / (variance + 0.33))
    matte = p.bsdf.diffuse(albedo * (1 + 0.288 * b_over_a), b_over_a)
    return unlit, add(matte, _blinn(p, unlit))


def _translucent(p: Point) -> Fitted:
    unlit, albedo = _unlit_and_albedo(p)
    through = p.fit.albedo(p.textured(unlit), p.at_cosine(-1).diffuse * p.gain)
    # Reflection and transmission may add up to more than 1, so light inside a closed shape would
    # grow with each bounce. Scale them down for bounced rays.
    bounced = p.graph.node("ShaderNodeLightPath").is_diffuse_ray
    kept = 1 / maximum(brightest(albedo + through) * bounced, 1)
    both = p.bsdf.diffuse(albedo * kept), p.bsdf.translucent(through * kept)
    return unlit, add(*both, _blinn(p, unlit))


def _metal(p: Point) -> Fitted:
    unlit, matte = _lambert(p)
    peak, power = _highlight(p, unlit)
    alpha = maximum(p.m.roughness, 0.02) / sqrt(power)
    return unlit, add(matte, p.bsdf.microfacet(peak, alpha, alpha))


def _anisotropic(p: Point) -> Fitted:
    unlit, matte = _lambert(p)
    peak, power = _highlight(p, unlit)
    given = p.graph.vector("world_tangent")
    tangent = mix(transform(p.graph, p.m.tangent, "VECTOR", "OBJECT"), given, length(given) > 0)
    across = normalize(cross(p.normal, tangent))
    sine, cosine = sin_cos(p.m.rotation)
    grain = cross(across, p.normal) * cosine + across * sine
    x, y = (maximum(each, 0.01) / sqrt(power) for each in (p.m.roughness_x, p.m.roughness_y))
    return unlit, add(matte, p.bsdf.microfacet(peak, x, y, grain))


def _gooch(p: Point) -> Fitted:
    """Emit the tone at N·L = 0, like ambient light, because no lamp reaches the far side.

    A lamp cannot darken a surface. So a channel that gets darker toward the light is emitted at its
    value at `MATCHED_COSINE` instead.
    """
    edge = p.at_cosine(0)
    floor = minimum(edge.diffuse, p.at_cosine(MATCHED_COSINE).diffuse)
    unlit = edge.emission + edge.ambient + floor * p.all_light
    matte = p.bsdf.matte(p.fit, p.textured(unlit), (p.at_cosine(1).diffuse - floor) * p.gain)
    peak, power = _highlight(p, edge.emission + edge.ambient)
    return unlit, add(matte, p.bsdf.phong(peak, p.m.shininess * power))


def _color_index(p: Point) -> Fitted:
    """Fit BSDFs to the palette's colours at the three indexes, ignoring the entries between."""
    ambient, diffuse, specular = p.m.color_indexes
    dark, lit, bright = (
        p.textured(_palette_color(p, minimum(index, specular)))
        for index in (ambient, diffuse, specular)
    )
    peak, power = p.fit.highlight(lit, bright - lit)
    matte = p.bsdf.matte(p.fit, dark, lit - dark)
    grey = minimum(ambient, specular) / (MAX_PALETTE - 1)
    return combine(grey, grey, grey), add(matte, p.bsdf.blinn(peak, p.m.shininess * power))


def _palette_color(p: Point, index: Scalar) -> Vector:
    """Return the palette's colour at an index, or a grey if there is no palette image."""
    if p.palette is None:
        return combine(index, index, index) * (1 / (MAX_PALETTE - 1))
    place = (apply("FLOOR", index + 0.5) + 0.5) / max(p.palette.size[0], 1)
    settings = {"image": p.palette, "interpolation": "Closest", "extension": "EXTEND"}
    return p.graph.node("ShaderNodeTexImage", settings, vector=combine(place, 0.5, 0)).color


_FITS: dict[str, Callable[[Point], Fitted]] = {
    "phong": _lambert_phong,
    "toon": toon,
    "mtoon": mtoon,
    "oren_nayar_blinn": _oren_nayar_blinn,
    "anisotropic": _anisotropic,
    "strauss": _strauss,
    "metal": _metal,
    "translucent": _translucent,
    "gooch": _gooch,
    "color_index": _color_index,
}
