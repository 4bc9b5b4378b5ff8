"""Oren and Nayar's rough diffuse reflection, with Blinn's highlight."""

from ..graph import Value, Vector
from ..maths import dot, maximum, square
from ..variant import Inputs
from .blinn_phong import blinn, highlight
from .lambert import matte


def reflect(m: Inputs, normal: Vector, to_light: Vector, to_eye: Vector) -> tuple[Value, Value]:
    n_dot_l, n_dot_v = dot(normal, to_light), dot(normal, to_eye)
    variance = square(m.roughness)
    a = 1 - 0.5 * variance / (variance + 0.33)
    b = 0.45 * variance / (variance + 0.09)
    in_plane = maximum(dot(to_light, to_eye) - n_dot_l * n_dot_v, 0)
    rough = a + b * in_plane / maximum(n_dot_l, maximum(n_dot_v, 1e-4))
    lobe = blinn(normal, to_light, to_eye, m.shininess)
    return matte(m, n_dot_l) * rough, highlight(m, lobe, n_dot_l)
