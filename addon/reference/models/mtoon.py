"""MToon is the standard toon material of VRM avatars. It has a lit colour and a shade colour.

Its colour is mix(shade, Kd, linearstep(toony - 1, 1 - toony, N·L + shift)).

- shade is `shade_color`, toony is `shading_toony`, and shift is `shading_shift` + `painted_shift`.
- linearstep(a, b, x) rises evenly from 0 to 1 as x goes from a to b.

A rim is added to that: (`matcap` + `rim` (1 - N·V + `rim_lift`)^`rim_power`) `rim_mask`. The light
that arrives from all the lamps tints the rim, by as much as `rim_lighting` says.

Ambient light multiplies the diffuse colour, and a cast shadow shows the shade colour. MToon's
colours are always linear light, whichever colour space the scene has.

Source: VRMC_materials_mtoon 1.0, in vrm-c/vrm-specification.
"""

from __future__ import annotations

import numpy as np

from ..terms import Inputs, Terms
from ..vectors import Array, dot, length, mix, power

EPSILON = 1e-5


def reflect(m: Inputs, normal: Array, to_light: Array, to_eye: Array) -> tuple[Array, Array]:
    """Return the diffuse colour, and 1 so that the specular sum gathers the light for the rim."""
    shading = dot(normal, to_light) + m.shading_shift + m.painted_shift
    width = np.maximum(2 - 2 * m.shading_toony, EPSILON)
    lit = np.clip(shading / width + 0.5, 0, 1) * length(to_light)
    return mix(m.shade_color, m.diffuse, lit), np.ones_like(lit)


def finish(m: Inputs, terms: Terms, normal: Array, to_eye: Array) -> Terms:
    edge = np.clip(1 - dot(normal, to_eye) + m.rim_lift, 0, 1)
    rim = (m.matcap + m.rim * power(edge, np.maximum(m.rim_power, EPSILON))) * m.rim_mask
    lighting = mix(1, terms.ambient + terms.specular, m.rim_lighting)
    return terms._replace(ambient=terms.ambient * m.diffuse, specular=rim * lighting)
