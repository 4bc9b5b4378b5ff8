"""Phong's own model."""

import math

from ..graph import Scalar, Value, Vector
from ..maths import dot, maximum, mirror
from ..variant import Inputs
from .blinn_phong import highlight
from .lambert import matte


def phong(normal: Vector, to_light: Vector, to_eye: Vector, shininess: Scalar) -> Scalar:
    """Phong's lobe, max(R·V, 0)^n.

    Mirroring the eye gives the same value as mirroring the light, and is the same for all lights.
    """
    return maximum(dot(mirror(to_eye, normal), to_light), 0) ** shininess


def reflect(m: Inputs, normal: Vector, to_light: Vector, to_eye: Vector) -> tuple[Value, Value]:
    n_dot_l = dot(normal, to_light)
    lobe = phong(normal, to_light, to_eye, m.shininess)
    return matte(m, n_dot_l), highlight(m, lobe, n_dot_l, (m.shininess + 2) / math.tau)
