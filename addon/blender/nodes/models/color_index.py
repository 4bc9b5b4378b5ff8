"""OpenGL's colour-index lighting. The result is a grey: the palette index divided by 255."""

from ..graph import Graph, Value, Vector
from ..maths import combine, dot, luminance, maximum, minimum
from ..variant import Inputs
from . import Terms
from .blinn_phong import blinn


def reflect(m: Inputs, normal: Vector, to_light: Vector, to_eye: Vector) -> tuple[Value, Value]:
    n_dot_l = dot(normal, to_light)
    return maximum(n_dot_l, 0), blinn(normal, to_light, to_eye, m.shininess) * (n_dot_l > 0)


def finish(m: Inputs, light: Terms, graph: Graph) -> Terms:
    ambient, diffuse, specular = m.color_indexes
    d, s = luminance(light.diffuse), minimum(luminance(light.specular), 1)
    index = ambient + d * (1 - s) * (diffuse - ambient) + s * (specular - ambient)
    grey = minimum(index, specular) / 255
    black = light.diffuse * 0
    return Terms(black, black, combine(grey, grey, grey), black)
