"""Gooch's cool-to-warm technical illustration."""

from ..graph import Graph, Value, Vector
from ..maths import dot, mix
from ..variant import Inputs
from . import Terms
from .phong import phong


def reflect(m: Inputs, normal: Vector, to_light: Vector, to_eye: Vector) -> tuple[Value, Value]:
    n_dot_l = dot(normal, to_light)
    cool, warm = m.cool + m.diffuse * m.cool_mix, m.warm + m.diffuse * m.warm_mix
    lobe = phong(normal, to_light, to_eye, m.shininess) * (n_dot_l > 0)
    return mix(cool, warm, (1 + n_dot_l) / 2), m.specular * lobe


def finish(m: Inputs, light: Terms, graph: Graph) -> Terms:
    return light.already_colored(m)
