"""Oren-Nayar-Blinn is a rough matte surface, like clay, which looks flatter than Lambert.

Its colour is Kd N·L (A + B max(cos φ, 0) sin α tan β), plus the Blinn-Phong highlight.

- A = 1 - σ² / (2 (σ² + 0.33)) and B = 0.45 σ² / (σ² + 0.09), where σ is `roughness` in radians.
- L and V each make an angle with N. α is the larger of those angles, and β is the smaller.
- φ is the angle between L and V when both are laid flat on the surface.

Source: Oren and Nayar, Generalization of Lambert's Reflectance Model (1994): the qualitative model.
"""

from __future__ import annotations

import numpy as np

from ..terms import Inputs
from ..vectors import Array, dot
from .blinn_phong import highlight
from .lambert import matte


def reflect(m: Inputs, normal: Array, to_light: Array, to_eye: Array) -> tuple[Array, Array]:
    n_dot_l, n_dot_v = dot(normal, to_light), dot(normal, to_eye)
    variance = m.roughness**2
    a = 1 - 0.5 * variance / (variance + 0.33)
    b = 0.45 * variance / (variance + 0.09)
    # in_plane is cos φ sin α sin β. Dividing by cos β gives the paper's term without any angles.
    in_plane = np.maximum(dot(to_light, to_eye) - n_dot_l * n_dot_v, 0)
    backscatter = in_plane / np.maximum(np.maximum(n_dot_l, n_dot_v), 1e-4)
    diffuse = matte(m, n_dot_l) * (a + b * backscatter)
    return diffuse, highlight(m, normal, to_light, to_eye, n_dot_l)
