"""Toon: bands on N·L, a stepped highlight, a rim light and a silhouette."""

from ..graph import Graph, Value, Vector
from ..maths import absolute, dot, minimum, step
from ..variant import Inputs
from . import Terms
from .blinn_phong import blinn


def reflect(m: Inputs, normal: Vector, to_light: Vector, to_eye: Vector) -> tuple[Value, Value]:
    n_dot_l = dot(normal, to_light)
    (_, shade), *brighter = [
        (above, color + m.shadow_tint * (1 - color)) for above, color in m.bands()
    ]
    for above, color in brighter:
        shade += (color - shade) * step(n_dot_l, above, m.softness)

    lobe = blinn(normal, to_light, to_eye, m.shininess) * (n_dot_l > 0)
    threshold = m.highlight_threshold
    return shade, step(lobe, threshold, m.softness * 2 * minimum(threshold, 1 - threshold))


def finish(m: Inputs, light: Terms, graph: Graph) -> Terms:
    terms = light.reflected(m)
    n_dot_v = absolute(dot(graph.vector("normal"), graph.vector("to_eye")))
    rim = m.rim * (1 - step(n_dot_v, m.rim_width, m.softness))
    inside = 1 - (n_dot_v < m.silhouette)
    return Terms(*(term * inside for term in terms._replace(specular=terms.specular + rim)))
