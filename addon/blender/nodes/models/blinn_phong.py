"""Blinn-Phong: OpenGL's model."""

import math

from ..graph import Scalar, Value, Vector
from ..maths import dot, maximum, mix, normalize
from ..variant import Inputs
from .lambert import matte


def blinn(normal: Vector, to_light: Vector, to_eye: Vector, shininess: Scalar) -> Scalar:
    """Blinn's lobe, max(N·H, 0)^n, where H bisects the light and the eye."""
    half_vector = normalize(to_light + to_eye)
    return maximum(dot(normal, half_vector), 0) ** shininess


def highlight(m: Inputs, lobe: Scalar, n_dot_l: Scalar, norm: Scalar | None = None) -> Scalar:
    """Limit a lobe to the lit side, and apply the `cosine_highlight` and `normalized` options.

    `norm` is the factor that normalises the lobe. The default is the one for Blinn's lobe.
    """
    n = m.shininess
    norm = norm or (n + 2) * (n + 4) / (8 * math.pi * (2 ** (n * -0.5) + n))
    lit = mix(n_dot_l > 0, maximum(n_dot_l, 0), maximum(m.cosine_highlight, m.normalized))
    return lobe * lit * mix(1, norm, m.normalized)


def reflect(m: Inputs, normal: Vector, to_light: Vector, to_eye: Vector) -> tuple[Value, Value]:
    n_dot_l = dot(normal, to_light)
    return matte(m, n_dot_l), highlight(m, blinn(normal, to_light, to_eye, m.shininess), n_dot_l)
