"""Blinn-Phong on a thin sheet, which light from behind shows through."""

from ..graph import Graph, Value, Vector
from ..maths import dot
from ..variant import Inputs
from . import Terms
from .blinn_phong import blinn, highlight
from .lambert import matte


def reflect(m: Inputs, normal: Vector, to_light: Vector, to_eye: Vector) -> tuple[Value, Value]:
    n_dot_l = dot(normal, to_light)
    diffuse = m.diffuse * matte(m, n_dot_l) + m.translucency * matte(m, -n_dot_l)
    lobe = blinn(normal, to_light, to_eye, m.shininess)
    return diffuse, m.specular * highlight(m, lobe, n_dot_l)


def finish(m: Inputs, light: Terms, graph: Graph) -> Terms:
    return light.already_colored(m)
