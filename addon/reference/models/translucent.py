"""Translucent is a thin sheet that light shines through from behind, like a leaf or a lampshade.

Its colour is Blinn-Phong's plus Kt max(-N·L, 0), where Kt is `translucency`. If `normalized` is on,
Kt is divided by π, as the diffuse colour is.

Source: Lambertian transmission, as in Pharr, Jakob and Humphreys, Physically Based Rendering.
"""

from __future__ import annotations

import numpy as np

from ..terms import Inputs
from ..vectors import Array, dot
from .blinn_phong import highlight
from .lambert import matte


def reflect(m: Inputs, normal: Array, to_light: Array, to_eye: Array) -> tuple[Array, Array]:
    n_dot_l = dot(normal, to_light)
    through = m.translucency * np.maximum(-n_dot_l, 0) / (np.pi if m.normalized else 1)
    return matte(m, n_dot_l) + through, highlight(m, normal, to_light, to_eye, n_dot_l)
