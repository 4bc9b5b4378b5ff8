"""Strauss's model: one colour, a smoothness and a metalness."""

import math

from ..graph import Graph, Scalar, Value, Vector
from ..maths import apply, clamp, dot, maximum, minimum, square
from ..variant import Inputs
from . import Terms
from .phong import phong

K_F = 1.12
K_G = 1.01


def _between(cosine: Scalar, k: float) -> Scalar:
    """F is this with K_F, and G is one minus this with K_G: 0 straight on and 1 at grazing."""
    right_angles = apply("ARCCOSINE", clamp(cosine)) / (math.pi / 2)
    return (1 / square(right_angles - k) - 1 / k**2) / (1 / (1 - k) ** 2 - 1 / k**2)


def reflect(m: Inputs, normal: Vector, to_light: Vector, to_eye: Vector) -> tuple[Value, Value]:
    n_dot_l = maximum(dot(normal, to_light), 0)
    straight_on = m.smoothness * square(m.smoothness)
    fresnel = _between(n_dot_l, K_F)
    grazing = fresnel * (1 - _between(n_dot_l, K_G)) * (1 - _between(dot(normal, to_eye), K_G))
    reflectivity = minimum(straight_on + (straight_on + 0.1) * grazing, 1)
    lobe = phong(normal, to_light, to_eye, 3 / maximum(1 - m.smoothness, 0.001)) * (n_dot_l > 0)
    tint = 1 + (m.diffuse - 1) * (m.metalness * (1 - fresnel))
    matte_color = m.diffuse * ((1 - m.metalness * m.smoothness) * (1 - straight_on))
    return matte_color * n_dot_l, tint * (reflectivity * lobe)


def finish(m: Inputs, light: Terms, graph: Graph) -> Terms:
    return light.already_colored(m)
