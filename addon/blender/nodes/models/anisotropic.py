"""Ward's anisotropic highlight."""

from ..graph import Value, Vector
from ..maths import cross, dot, exp, maximum, normalize, sin_cos, sqrt, square
from ..variant import Inputs


def reflect(m: Inputs, normal: Vector, to_light: Vector, to_eye: Vector) -> tuple[Value, Value]:
    n_dot_l, n_dot_v = maximum(dot(normal, to_light), 0), maximum(dot(normal, to_eye), 0.01)
    alpha_x, alpha_y = maximum(m.roughness_x, 0.01), maximum(m.roughness_y, 0.01)
    across = normalize(cross(normal, m.tangent))
    sine, cosine = sin_cos(m.rotation)
    x = cross(across, normal) * cosine + across * sine
    y = cross(normal, x)

    half_vector = normalize(to_light + to_eye)
    slope = square(dot(half_vector, x / alpha_x)) + square(dot(half_vector, y / alpha_y))
    lobe = exp(-slope / square(maximum(dot(half_vector, normal), 1e-4)))
    return n_dot_l, lobe * sqrt(n_dot_l / n_dot_v) / (4 * alpha_x * alpha_y)
