"""One lamp's live shadow in EEVEE, which gives a shader only the sum of all its lights.

A near-perfect mirror is turned so that it shows that lamp alone. It reads several hundred thousand
times the lamp's irradiance where the lamp is seen, and only the world where it is not.
"""

from bpy.types import NodeTree

from ...data import compat
from .. import group_ids, library
from ..graph import Graph, Scalar, Vector
from ..maths import absolute, dot, length, maximum, mix, normalize, sin_cos, smoothstep, square

# Any smoother, and EEVEE's highlight of a distant point breaks up into rounding noise.
_ROUGHNESS = 0.025
# The least that the mirror reads of a lamp without size, for each unit that a white wall shows.
_PEAK = 3.4e5
# The lamp counts as seen above this share of what it should read.
_SEEN = 1 / 8
# A BSDF this dark lends EEVEE its normal, and adds nothing to the reading.
_UNSEEN = 1e-4
# The inputs that the shadow plan fills, from `shadows.eevee.shader_numbers`.
NUMBERS = ("power", "helper_power", "radius", "range")


def group() -> NodeTree:
    """Return the group whose Blocked output is 1 in the lamp's shadow, and always 0 in Cycles."""

    def build(graph: Graph) -> None:
        with graph.frame("A mirror that shows the lamp"):
            geometry, w = graph.node("ShaderNodeNewGeometry"), graph.input("light_w")
            offset = graph.vector("light_position") - geometry.position * w
            to_light = normalize(offset)
            mirror = graph.node(
                "ShaderNodeBsdfAnisotropic",
                {"distribution": "GGX"},
                color=1.0,
                roughness=_ROUGHNESS,
                normal=normalize(to_light + geometry.incoming),
            )
            shader = mirror.bsdf
            if compat.EEVEE_OFFSETS_ALONG_FIRST_BSDF:
                first = graph.node(
                    "ShaderNodeBsdfDiffuse", color=_UNSEEN, normal=geometry.true_normal
                )
                both = graph.node("ShaderNodeAddShader", Shader=first.bsdf, Shader_001=shader)
                shader = both.shader
            seen = graph.node("ShaderNodeShaderToRGB", shader=shader)
        with graph.frame("A helper lamp is told from its parent by its colour"):
            color, helper = absolute(graph.vector("light_diffuse")), graph.input("helper_power")
            hue = normalize(color) * (helper > 0)
            reading = length(seen.color - hue * dot(seen.color, hue))
        with graph.frame("What it reads where nothing is in the way"):
            squared, radius = dot(offset, offset), graph.input("radius")
            power = length(color) * graph.input("power") * _cone(graph, to_light) + helper
            # Past its range EEVEE knows nothing of a lamp, so nothing is expected, or shadowed.
            far = squared / square(graph.input("range"))
            power *= square(maximum(1 - square(far), 0))
            expected = power / maximum(squared / _PEAK, radius * radius)
        with graph.frame("EEVEE shadows the far side of any sheet, so there it cannot be asked"):
            behind = dot(geometry.normal, to_light) < 0
            asked = 1 - behind * maximum(geometry.backfacing, graph.input("translucent"))
        with graph.frame("Only in EEVEE"):
            blocked = seen.alpha * ((reading < expected * _SEEN) * asked)
            # Cycles drops the link from Shader to RGB, and then folds all of this away.
            seen.alpha.socket.links[0].to_socket.default_value = 0
        graph.output(blocked=blocked)

    return library.ensure(group_ids.make("shadow_probe"), ".Classic EEVEE Shadow", build)


def _cone(graph: Graph, to_light: Vector) -> Scalar:
    """Return the share of a spot's light that EEVEE lets out in this direction."""
    cutoff = graph.input("spot_cutoff")
    edge = sin_cos(cutoff)[1]
    fade = maximum((1 - edge) * graph.input("spot_softness"), 1e-6)
    cosine = -dot(to_light, graph.vector("spot_direction"))
    return mix(1, smoothstep((cosine - edge) / fade), cutoff < 135)
