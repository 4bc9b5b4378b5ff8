"""Gooch shades from a warm tone to a cool one, as in a technical illustration.

Its colour is mix(cool + α Kd, warm + β Kd, (1 + N·L) / 2), plus the Phong highlight. α is
`cool_mix`, and β is `warm_mix`. The model shows shape by tone and not by darkness, so cast shadows
do not appear on it.

Source: Gooch, Gooch, Shirley and Cohen, A Non-Photorealistic Lighting Model for Automatic Technical
Illustration (1998).
"""

from __future__ import annotations

from ..terms import Inputs
from ..vectors import Array, dot, mirror, mix, power


def reflect(m: Inputs, normal: Array, to_light: Array, to_eye: Array) -> tuple[Array, Array]:
    n_dot_l = dot(normal, to_light)
    cool, warm = m.cool + m.cool_mix * m.diffuse, m.warm + m.warm_mix * m.diffuse
    lobe = power(dot(mirror(to_light, normal), to_eye), m.shininess) * (n_dot_l > 0)
    return mix(cool, warm, (1 + n_dot_l) / 2), m.specular * lobe
