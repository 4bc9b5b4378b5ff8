"""From the equation's numbers to reflectances in linear light.

In the display colour space the equation adds up screen values, and an engine adds up light. So each
term becomes the light that lifts the screen value by as much, over what lies under it.
"""

from bpy.types import NodeTree

from .. import group_ids, library
from ..graph import Graph, Operand, Scalar, Vector
from ..maths import apply, clamp, luminance, maximum, minimum

# A Diffuse BSDF can match the screen value at only one N·L; this one leaves the least mean error.
MATCHED_COSINE = 0.75
# The shares of a highlight's visible height at which its fit passes through it.
_LOW, _HIGH = 0.25, 0.75
# Where the sRGB curve's straight toe ends.
_KNEE = 0.04045


def _decoding() -> NodeTree:
    def build(graph: Graph) -> None:
        # The sRGB curve on all channels at once, as a fit needs it many times at each point.
        color, encoded = graph.color("color"), graph.input("encoded")
        lift = encoded * 0.055
        base = apply("MULTIPLY_ADD", maximum(color, 0), 1 / (1 + lift), lift / (1 + lift))
        curve = graph.node("ShaderNodeGamma", color=base, gamma=1 + encoded * 1.4).color
        knee = encoded * _KNEE
        toe = clamp(color, 0, knee) * (1 / 12.92)
        graph.output(colors=True, color=toe + maximum(curve - knee / 12.92, 0))

    return library.ensure(group_ids.make("physical:decode"), ".Classic Linear Light", build)


def brightest(color: Vector) -> Scalar:
    red, green, blue = color
    return maximum(maximum(red, green), blue)


class Fit:
    """`encoded` is 1 where the numbers are screen values, and 0 where they are light already."""

    def __init__(self, graph: Graph, encoded: Scalar) -> None:
        self._graph, self.encoded = graph, encoded

    def light(self, color: Operand) -> Vector:
        return self._graph.call(_decoding(), color=color, encoded=self.encoded).color

    def rise(self, under: Vector, color: Vector) -> Vector:
        """The light that takes `under` to `under + color`; none can be taken away."""
        return maximum(self.light(under + color) - self.light(under), 0)

    def albedo(self, under: Vector, color: Vector) -> Vector:
        """For a term that is `color` times N·L."""
        return self.rise(under, color * MATCHED_COSINE) * (1 / MATCHED_COSINE)

    def highlight(self, under: Vector, peak: Vector) -> tuple[Vector, Scalar]:
        """For `peak` times a lobe: the light's own peak, and the power to raise the lobe to."""
        visible = minimum(1 / maximum(brightest(peak), 1e-6), 1)
        low, high = (self.rise(under, peak * (visible * share)) for share in (_LOW, _HIGH))
        ratio = (luminance(high) + 1e-9) / (luminance(low) + 1e-9)
        power = maximum(apply("LOGARITHM", ratio, _HIGH / _LOW), 1)
        return high * (1 / (visible * _HIGH) ** power), power
