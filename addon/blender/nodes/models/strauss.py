"""Strauss's model: one colour, a smoothness and a metalness."""

import math

from ..graph import Graph, Scalar, Value, Vector
from ..maths import apply, clamp, dot, maximum, minimum, square
from ..variant import Inputs
from . import Terms
from .phong import phong

K_F = 1.12
K_G = 1.01


def _grazing_curve(cosine: Scalar, k: float) -> Scalar:
    """Return a curve that rises from 0 straight on to 1 at grazing angles.

    Strauss's F is this curve with K_F, and his G is one minus this curve with K_G.
    """
    right_angles = apply("ARCCOSINE", clamp(cosine)) / (math.pi / 2)
    return (1 / square(right_angles - k) - 1 / k**2) / (1 / (1 - k) ** 2 - 1 / k**2)


def reflect(m: Inputs, normal: Vector, to_light: Vector, to_eye: Vector) -> tuple[Value, Value]:
    n_dot_l = maximum(dot(normal, to_light), 0)
    straight_on = m.smoothness * square(m.smoothness)
    fresnel = _grazing_curve(n_dot_l, K_F)
    grazing = (
        fresnel
        * (1 - _grazing_curve(n_dot_l, K_G))
        * (1 - _grazing_curve(dot(normal, to_eye), K_G))
    )
    reflectivity = minimum(straight_on + (straight_on + 0.1) * grazing, 1)
    lobe = phong(normal, to_light, to_eye, 3 / maximum(1 - m.smoothness, 0.001)) * (n_dot_l > 0)
    tint = 1 + (m.diffuse - 1) * (m.metalness * (1 - fresnel))
    matte_color = m.diffuse * ((1 - m.metalness * m.smoothness) * (1 - straight_on))
    return matte_color * n_dot_l, tint * (reflectivity * lobe)


def finish(m: Inputs, light: Terms, graph: Graph) -> Terms:
    return light.already_colored(m)
