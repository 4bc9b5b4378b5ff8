"""The BSDFs that physical materials are made of: OSL's closures, or the nearest nodes.

Here a `weight` is a reflectance, and a `peak` is a lobe's brightest value under a light of 1.
"""

import functools
import math

from .. import osl
from ..graph import Graph, Operand, Scalar, Value, Vector
from ..maths import apply, maximum, minimum, sqrt, square
from .fit import Fit, brightest

Shader = Value
_RIGHT_ANGLE = math.pi / 2


def add(*shaders: Shader) -> Shader:
    def both(a: Shader, b: Shader) -> Shader:
        return a.graph.node("ShaderNodeAddShader", Shader=a, Shader_001=b).shader

    return functools.reduce(both, shaders)


def blend(a: Shader | None, b: Shader, share_of_b: Scalar) -> Shader:
    """Mix two shaders. If `a` is None, mix from black."""
    shaders = {"Shader_001": b} | ({"Shader": a} if a else {})
    return b.graph.node("ShaderNodeMixShader", None, Fac=share_of_b, **shaders).shader


def emission(color: Vector) -> Shader:
    return color.graph.node("ShaderNodeEmission", color=color).emission


def _at_most_white(weight: Vector) -> Vector:
    """Scale a reflectance down to at most 1, or light would grow with each bounce."""
    return weight * (1 / maximum(brightest(weight), 1))


class Closures:
    """Builds BSDFs for one surface point, as OSL closures if `in_osl` and otherwise as nodes."""

    def __init__(self, graph: Graph, normal: Vector, n_dot_v: Scalar, in_osl: bool) -> None:
        self._graph, self._normal, self._in_osl = graph, normal, in_osl
        # At the centre of a highlight N·L equals N·V, so this stands in for both.
        self._n_dot_v = n_dot_v

    def _script(self, name: str, **inputs: object) -> Shader:
        group = osl.group(f"physical_{name}", closures=True)
        return self._graph.call(group, normal=self._normal, **inputs).bsdf

    def _node(
        self, kind: str, settings: dict[str, object] | None = None, **inputs: object
    ) -> Shader:
        return self._graph.node(
            f"ShaderNodeBsdf{kind}", settings, normal=self._normal, **inputs
        ).bsdf

    def diffuse(self, albedo: Operand, roughness: Operand = 0) -> Shader:
        if self._in_osl:
            return self._script("diffuse", albedo=albedo, roughness=roughness)
        return self._node("Diffuse", color=albedo, roughness=roughness)

    def matte(self, fit: Fit, under: Vector, color: Vector) -> Shader:
        """Return a BSDF that adds `color` times N·L to the colour `under`.

        Only OSL has a closure that can follow any curve of N·L. Nodes use a fitted Diffuse BSDF.
        """
        if self._in_osl:
            return self._script("screen_diffuse", under=under, diffuse=color, encoded=fit.encoded)
        return self.diffuse(fit.albedo(under, color))

    def translucent(self, albedo: Vector) -> Shader:
        if self._in_osl:
            return self._script("translucent", albedo=albedo)
        return self._node("Translucent", color=albedo)

    def microfacet(
        self, peak: Vector, alpha_x: Scalar, alpha_y: Scalar, tangent: Vector | None = None
    ) -> Shader:
        """Return Beckmann's lobe. EEVEE has only GGX, with the same peak and a longer tail."""
        alpha_x, alpha_y = minimum(alpha_x, 1), minimum(alpha_y, 1)
        weight = _at_most_white(peak * (alpha_x * alpha_y * self._n_dot_v * 4))
        if self._in_osl:
            return self._script(
                "microfacet", weight=weight, alpha_x=alpha_x, alpha_y=alpha_y, tangent=tangent or 0
            )
        inputs = {"color": weight, "roughness": (alpha_x * alpha_y) ** 0.25}
        if tangent:
            # With anisotropy a, Cycles uses αx = α (1 - a) and αy = α / (1 - a), and the
            # corresponding form for a negative a.
            ratio = sqrt(alpha_x / alpha_y)
            inputs |= {"tangent": tangent, "anisotropy": minimum(1 / ratio, 1) - minimum(ratio, 1)}
        return self._node("Anisotropic", {"distribution": "BECKMANN"}, **inputs)

    def blinn(self, peak: Vector, exponent: Scalar) -> Shader:
        """Approximate (N·H)^n by Beckmann's lobe, with the α of Walter and others (2007)."""
        alpha = sqrt(2 / (exponent + 2))
        return self.microfacet(peak, alpha, alpha)

    def phong(self, peak: Vector, exponent: Scalar) -> Shader:
        """Return the lobe (R·V)^n: Cycles' Phong closure in OSL, or else a similar Blinn lobe."""
        if self._in_osl:
            weight = _at_most_white(peak * (2 / ((exponent + 2) * self._n_dot_v)))
            return self._script("phong", weight=weight, exponent=exponent)
        # Blinn's angle is half of Phong's in the plane of the light, and more across it.
        return self.blinn(peak, exponent * self._n_dot_v * 4)

    def cone(self, peak: Vector, angle: Scalar, fade: Scalar, glossy: bool) -> Shader:
        """Return a toon BSDF, which is uniform within `angle` of the normal.

        If `glossy`, the cone is about the mirror direction. `fade` is the angular width of its
        edge. Only Cycles draws it as a cone.
        """
        size = maximum(angle - fade / 2, 0)
        edge = minimum(size + fade, _RIGHT_ANGLE)
        # The closure spreads its weight over the cone's solid angle: 2π (1 - cos).
        weight = peak * (square(apply("SINE", edge / 2)) * 4)
        shape = {"size": size / _RIGHT_ANGLE, "smooth": fade / _RIGHT_ANGLE}
        if self._in_osl:
            return self._script("toon", weight=weight, glossy=glossy, **shape)
        component = "GLOSSY" if glossy else "DIFFUSE"
        return self._node("Toon", {"component": component}, color=weight, **shape)
