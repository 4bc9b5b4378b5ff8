"""Color Index takes each colour from a palette, as OpenGL did on screens with few colours.

Lighting chooses the palette's entry, index = min(a + d (1 - s)(dm - a) + s (sm - a), sm).

- a, dm and sm are the three numbers of `color_indexes`.
- d and s are the luminances of the Blinn-Phong diffuse and specular light. s is at most 1.

Gouraud shading interpolates the index, and not the colour. For that purpose the index is carried as
the grey value index / 255, and each pixel then looks it up in the `palette`.

Source: OpenGL 2.1, section 2.14.5.
"""

from __future__ import annotations

import numpy as np

from ..terms import Inputs, Terms
from ..vectors import Array, column, dot, luminance, normalize, power


def reflect(m: Inputs, normal: Array, to_light: Array, to_eye: Array) -> tuple[Array, Array]:
    n_dot_l = dot(normal, to_light)
    lobe = power(dot(normal, normalize(to_light + to_eye)), m.shininess) * (n_dot_l > 0)
    white = column((1, 1, 1), normal.dtype)
    return white * np.maximum(n_dot_l, 0), white * lobe


def finish(m: Inputs, terms: Terms, normal: Array, to_eye: Array) -> Terms:
    ambient, diffuse, specular = m.color_indexes
    d, s = luminance(terms.diffuse), np.minimum(luminance(terms.specular), 1)
    index = ambient + d * (1 - s) * (diffuse - ambient) + s * (specular - ambient)
    black = np.zeros_like(terms.diffuse)
    return Terms(black, black, black + np.minimum(index, specular) / 255, black)
