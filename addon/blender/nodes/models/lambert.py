"""Lambert's diffuse reflection."""

import math

from ..graph import Graph, Scalar, Value, Vector
from ..maths import dot, maximum, mix
from ..variant import Inputs
from . import Terms


def matte(m: Inputs, n_dot_l: Scalar) -> Scalar:
    """Return max(N·L, 0), divided by π if the material is `normalized`."""
    return maximum(n_dot_l, 0) * mix(1, 1 / math.pi, m.normalized)


def reflect(m: Inputs, normal: Vector, to_light: Vector, to_eye: Vector) -> tuple[Value, Value]:
    n_dot_l = dot(normal, to_light)
    return matte(m, n_dot_l), n_dot_l * 0


def finish(m: Inputs, light: Terms, graph: Graph) -> Terms:
    return light.already_colored(m)._replace(diffuse=m.diffuse * light.diffuse)
