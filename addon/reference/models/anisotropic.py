"""Anisotropic is Ward's model of a surface with a grain, like brushed metal.

Its colour is Lambert's plus π f N·L, where
f = Ks exp(-((H·X / αx)² + (H·Y / αy)²) / (N·H)²) / (4π αx αy √(N·L N·V)).

- X is the direction of the grain: `tangent`, laid flat on the surface and turned by `rotation`.
- Y = N × X lies across the grain.
- αx and αy are `roughness_x` and `roughness_y`.

To keep the result finite, αx, αy and N·V are never taken as less than 0.01.

Source: Ward, Measuring and Modeling Anisotropic Reflection (1992), in the exact vector form of
Walter, Notes on the Ward BRDF (2005).
"""

from __future__ import annotations

import numpy as np

from ..terms import Inputs
from ..vectors import Array, cross, dot, normalize


def reflect(m: Inputs, normal: Array, to_light: Array, to_eye: Array) -> tuple[Array, Array]:
    n_dot_l = np.maximum(dot(normal, to_light), 0)
    n_dot_v = np.maximum(dot(normal, to_eye), 0.01)
    alpha_x, alpha_y = np.maximum(m.roughness_x, 0.01), np.maximum(m.roughness_y, 0.01)
    flat = normalize(m.tangent - normal * dot(normal, m.tangent))
    turn = np.radians(m.rotation)
    x = flat * np.cos(turn) + cross(normal, flat) * np.sin(turn)
    y = cross(normal, x)

    half_vector = normalize(to_light + to_eye)
    slope = (dot(half_vector, x) / alpha_x) ** 2 + (dot(half_vector, y) / alpha_y) ** 2
    lobe = np.exp(-slope / np.maximum(dot(half_vector, normal), 1e-4) ** 2)
    specular = lobe * np.sqrt(n_dot_l / n_dot_v) / (4 * alpha_x * alpha_y)
    return m.diffuse * n_dot_l, m.specular * specular
