"""MToon: a linear step from the shade colour to the diffuse, with a rim light and a matcap."""

from ..graph import Graph, Value, Vector
from ..maths import clamp, dot, length, maximum, mix
from ..variant import Inputs
from . import Terms

_EPSILON = 1e-5


def reflect(m: Inputs, normal: Vector, to_light: Vector, to_eye: Vector) -> tuple[Value, Value]:
    """Return the lit share of the step, and 1 so that the specular sum gathers all the light."""
    shading = dot(normal, to_light) + m.shading_shift + m.painted_shift
    lit = clamp(shading / maximum(2 - 2 * m.shading_toony, _EPSILON) + 0.5) * length(to_light)
    return lit, lit * 0 + 1


def finish(m: Inputs, light: Terms, graph: Graph) -> Terms:
    lit, direct = light.diffuse, light.specular
    edge = clamp(1 - dot(graph.vector("normal"), graph.vector("to_eye")) + m.rim_lift)
    rim = (m.matcap + m.rim * edge ** maximum(m.rim_power, _EPSILON)) * m.rim_mask
    return Terms(
        m.emission,
        m.diffuse * light.ambient,
        m.diffuse * lit + m.shade_color * (direct - lit),
        rim * mix(1, light.ambient + direct, m.rim_lighting),
    )
