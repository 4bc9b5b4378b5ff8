"""Blinn-Phong is OpenGL's own model. Its highlight is wider than Phong's at the same shininess.

Its colour is Lambert's plus Ks max(N·H, 0)^n, where H is halfway between L and V. There is no
highlight where N·L is 0 or less.

`cosine_highlight` multiplies the highlight by N·L. `normalized` does that too, and also multiplies
it by (n + 2)(n + 4) / (8π (2^(-n/2) + n)), so that a white highlight reflects all of a light that
falls straight on.

Source: Blinn, Models of Light Reflection for Computer Synthesized Pictures (1977);
OpenGL 2.1, section 2.14.1.
"""

from __future__ import annotations

import numpy as np

from ..terms import Inputs
from ..vectors import Array, dot, normalize, power
from .lambert import matte


def highlight(m: Inputs, normal: Array, to_light: Array, to_eye: Array, n_dot_l: Array) -> Array:
    """Return the Blinn-Phong specular colour, which other models use too."""
    n = m.shininess
    half_vector = normalize(to_light + to_eye)
    lobe = power(dot(normal, half_vector), n) * (n_dot_l > 0)
    if m.normalized:
        lobe *= (n + 2) * (n + 4) / (8 * np.pi * (2 ** (-n / 2) + n))
    if m.normalized or m.cosine_highlight:
        lobe *= n_dot_l
    specular: Array = m.specular * lobe
    return specular


def reflect(m: Inputs, normal: Array, to_light: Array, to_eye: Array) -> tuple[Array, Array]:
    n_dot_l = dot(normal, to_light)
    return matte(m, n_dot_l), highlight(m, normal, to_light, to_eye, n_dot_l)
