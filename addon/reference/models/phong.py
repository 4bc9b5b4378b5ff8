"""Phong: Lambert + Ks max(R·V, 0)^n where N·L > 0, with R the mirror image of L.

`cosine_highlight` multiplies the highlight by N·L. `normalized` does too, and scales it by
(n + 2) / 2π, so that it reflects all of a light that falls straight on.

Source: Phong, Illumination for Computer Generated Pictures (1975); Lafortune and Willems,
Using the Modified Phong Reflectance Model for Physically Based Rendering (1994).
"""

from __future__ import annotations

import numpy as np

from ..terms import Inputs
from ..vectors import Array, dot, mirror, power
from .lambert import matte


def reflect(m: Inputs, normal: Array, to_light: Array, to_eye: Array) -> tuple[Array, Array]:
    n_dot_l = dot(normal, to_light)
    lobe = power(dot(mirror(to_light, normal), to_eye), m.shininess) * (n_dot_l > 0)
    if m.normalized:
        lobe *= (m.shininess + 2) / (2 * np.pi)
    if m.normalized or m.cosine_highlight:
        lobe *= n_dot_l
    return matte(m, n_dot_l), m.specular * lobe
