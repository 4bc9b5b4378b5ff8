"""Cook and Torrance's microfacet model."""

from ..graph import Graph, Value, Vector
from ..maths import clamp, cross, dot, exp, maximum, minimum, normalize, square
from ..variant import Inputs
from . import Terms


def reflect(m: Inputs, normal: Vector, to_light: Vector, to_eye: Vector) -> tuple[Value, Value]:
    half_vector = normalize(to_light + to_eye)
    n_dot_l, n_dot_v = maximum(dot(normal, to_light), 0), maximum(dot(normal, to_eye), 0.001)
    n_dot_h = maximum(dot(normal, half_vector), 0.001)
    v_dot_h = clamp(dot(to_eye, half_vector), 0.001)

    off_axis, spread = cross(normal, half_vector), square(maximum(m.roughness, 0.02) * n_dot_h)
    facets = exp(-dot(off_axis, off_axis) / spread) / (spread * square(n_dot_h))
    unmasked = minimum(2 * n_dot_h * minimum(n_dot_v, n_dot_l) / v_dot_h, 1)
    fresnel = m.specular + (1 - m.specular) * (1 - v_dot_h) ** 5
    return m.diffuse * n_dot_l, fresnel * (facets * unmasked / (4 * n_dot_v))


def finish(m: Inputs, light: Terms, graph: Graph) -> Terms:
    return light.already_colored(m)
