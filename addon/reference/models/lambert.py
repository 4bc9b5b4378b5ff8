"""Lambert is a matte surface with no highlight, like chalk or paper.

Its colour is Kd max(N·L, 0). If `normalized` is on, Kd is divided by π, which makes the diffuse
colour an albedo: the share of the light that the surface reflects in all directions together.

Source: Lambert, Photometria (1760); the diffuse term of OpenGL 2.1, section 2.14.1.
"""

from __future__ import annotations

import numpy as np

from ..terms import Inputs
from ..vectors import Array, dot


def matte(m: Inputs, n_dot_l: Array) -> Array:
    """Return Lambert's diffuse colour, which other models use too."""
    diffuse: Array = m.diffuse * np.maximum(n_dot_l, 0)
    return diffuse / np.pi if m.normalized else diffuse


def reflect(m: Inputs, normal: Array, to_light: Array, to_eye: Array) -> tuple[Array, Array]:
    diffuse = matte(m, dot(normal, to_light))
    return diffuse, np.zeros_like(diffuse)
