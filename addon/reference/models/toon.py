"""Toon divides the light into flat bands, as in a cartoon.

Its colour is Kd bands(N·L) + Ks step((N·H)^n). The function bands gives the colour of the band that
N·L falls in, and step is 1 above `highlight_threshold` and 0 below it. A rim light and a black
silhouette can be added where N·V is small, near the object's edge.

Each light is banded separately, so coloured lights overlap in flat areas. `shadow_tint` colours
what a band leaves dark, so that the band becomes band + tint (1 - band). `softness` blurs the edge
of every band. `painted_shift` moves all the edges, so give it an image to paint where the shade
falls on a face or in a crease.

Source: Lake, Marshall, Harris and Blackstein, Stylized Rendering Techniques for Scalable Real-Time
3D Animation (2000).
"""

from __future__ import annotations

import numpy as np

from ..terms import Inputs, Terms
from ..vectors import Array, dot, mix, normalize, power, step


def reflect(m: Inputs, normal: Array, to_light: Array, to_eye: Array) -> tuple[Array, Array]:
    n_dot_l = dot(normal, to_light)
    (_, darkest), *brighter = m.steps()
    shade = darkest + np.zeros_like(n_dot_l)
    for above, color in brighter:
        shade = mix(shade, color, step(n_dot_l, above - m.painted_shift, m.softness))
    shade = shade + m.shadow_tint * (1 - shade)

    lobe = power(dot(normal, normalize(to_light + to_eye)), m.shininess) * (n_dot_l > 0)
    # The blend narrows near 0 and 1, or the unlit side would take a share of the highlight.
    threshold = m.highlight_threshold
    width = m.softness * 2 * np.minimum(threshold, 1 - threshold)
    return m.diffuse * shade, m.specular * step(lobe, threshold, width)


def finish(m: Inputs, terms: Terms, normal: Array, to_eye: Array) -> Terms:
    n_dot_v = np.abs(dot(normal, to_eye))
    rim = m.rim * (1 - step(n_dot_v, m.rim_width, m.softness))
    inside = n_dot_v >= m.silhouette
    return Terms(*(term * inside for term in terms._replace(specular=terms.specular + rim)))
