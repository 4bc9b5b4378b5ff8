"""Metal is the Cook-Torrance model, which treats the surface as many tiny mirrors, or facets.

Its colour is Lambert's plus π f N·L, where f = F D G / (4 N·L N·V).

- D = exp(-tan² α / m²) / (π m² cos⁴ α) is Beckmann's distribution, which says how many facets face
  along H. Here α is the angle between H and N, and m is `roughness`.
- G = min(1, 2 N·H N·V / V·H, 2 N·H N·L / V·H) is the share of facets that others do not hide.
- F is Schlick's Fresnel term. It is `specular` for light that falls straight on, and rises to white
  at a grazing angle.

To keep the result finite, m is never taken as less than 0.02, nor N·V as less than 0.001.

Source: Cook and Torrance, A Reflectance Model for Computer Graphics (1982), with the constants of
Walter and others, Microfacet Models for Refraction through Rough Surfaces (2007); Schlick, An
Inexpensive BRDF Model for Physically-based Rendering (1994).
"""

from __future__ import annotations

import numpy as np

from ..terms import Inputs
from ..vectors import Array, cross, dot, mix, normalize


def reflect(m: Inputs, normal: Array, to_light: Array, to_eye: Array) -> tuple[Array, Array]:
    half_vector = normalize(to_light + to_eye)
    n_dot_l = np.maximum(dot(normal, to_light), 0)
    n_dot_v = np.maximum(dot(normal, to_eye), 0.001)
    n_dot_h = np.maximum(dot(normal, half_vector), 0.001)
    v_dot_h = np.clip(dot(to_eye, half_vector), 0.001, 1)

    slope = np.maximum(m.roughness, 0.02) ** 2
    # sin² comes from a cross product, since 1 - cos² loses precision in a tight highlight.
    off_axis = cross(normal, half_vector)
    facets = np.exp(-dot(off_axis, off_axis) / (n_dot_h**2 * slope)) / (slope * n_dot_h**4)
    unmasked = np.minimum(1, 2 * n_dot_h * np.minimum(n_dot_v, n_dot_l) / v_dot_h)
    fresnel = mix(m.specular, 1, (1 - v_dot_h) ** 5)
    return m.diffuse * n_dot_l, fresnel * facets * unmasked / (4 * n_dot_v)
