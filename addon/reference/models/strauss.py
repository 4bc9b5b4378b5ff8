"""Strauss ranges from matte plastic to polished metal, with only a colour and two sliders.

With C for `diffuse`, s for `smoothness` and m for `metalness`, its colour is
C N·L (1 - m s)(1 - s³) + Cs rj (R·V)^(3 / (1 - s)).

- rj = min(1, s³ + (s³ + 0.1) F(α) G(α) G(δ)) is the strength of the highlight.
- Cs = 1 + m (1 - F(α))(C - 1) is the colour of the highlight.
- α and δ are the angles of L and V to N, as shares of a right angle.
- F and G are the paper's Fresnel and geometry functions. From 0 to a right angle, F rises from 0
  to 1 and G falls from 1 to 0.

To keep the exponent finite, 1 - s is never taken as less than 0.001 there. Alpha and ambient light
work as in OpenGL, so the paper's own transparency and ambient terms are not used.

Source: Strauss, A Realistic Lighting Model for Computer Animators (1990).
"""

from __future__ import annotations

import numpy as np

from ..terms import Inputs
from ..vectors import Array, dot, mirror, power

K_F = 1.12
K_G = 1.01


def _right_angles(cosine: Array) -> Array:
    """Return the angle with this cosine, as a share of a right angle."""
    return np.arccos(np.clip(cosine, 0, 1)) / (np.pi / 2)


def _fresnel(x: Array) -> Array:
    return (1 / (x - K_F) ** 2 - 1 / K_F**2) / (1 / (1 - K_F) ** 2 - 1 / K_F**2)


def _geometry(x: Array) -> Array:
    return (1 / (1 - K_G) ** 2 - 1 / (x - K_G) ** 2) / (1 / (1 - K_G) ** 2 - 1 / K_G**2)


def reflect(m: Inputs, normal: Array, to_light: Array, to_eye: Array) -> tuple[Array, Array]:
    n_dot_l = np.maximum(dot(normal, to_light), 0)
    straight_on = m.smoothness**3
    diffuse = m.diffuse * n_dot_l * (1 - m.metalness * m.smoothness) * (1 - straight_on)

    alpha, delta = _right_angles(n_dot_l), _right_angles(dot(normal, to_eye))
    fresnel = _fresnel(alpha)
    grazing = fresnel * _geometry(alpha) * _geometry(delta)
    reflectivity = np.minimum(1, straight_on + (straight_on + 0.1) * grazing)
    exponent = 3 / np.maximum(1 - m.smoothness, 0.001)
    lobe = power(dot(mirror(to_light, normal), to_eye), exponent) * (n_dot_l > 0)
    tint = 1 + m.metalness * (1 - fresnel) * (m.diffuse - 1)
    return diffuse, tint * reflectivity * lobe
