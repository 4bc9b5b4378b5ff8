"""Phong is a matte surface with a highlight, like plastic.

Its colour is Lambert's plus Ks max(R·V, 0)^n, where R is the mirror image of L. There is no
highlight where N·L is 0 or less.

`cosine_highlight` multiplies the highlight by N·L. `normalized` does that too, and also multiplies
it by (n + 2) / 2π, so that a white highlight reflects all of a light that falls straight on.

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
