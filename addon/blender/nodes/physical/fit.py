"""Converting the lighting equation's colours to reflectances in linear light.

In the display colour space the equation adds screen values, whereas an engine adds linear light. So
each term is converted to the light that raises the screen value by the same amount, starting from
the sum of the terms before it. That starting colour is called `under`.
"""

from bpy.types import NodeTree

from .. import group_ids, library
from ..graph import Graph, Operand, Scalar, Vector
from ..maths import apply, clamp, luminance, maximum, minimum

# A Diffuse BSDF can match the screen value at only one N·L. This one gives the least mean error.
MATCHED_COSINE = 0.75
# A fitted highlight matches the exact one at these two shares of its visible height.
_LOW, _HIGH = 0.25, 0.75
# The screen value at which the linear part of the sRGB curve ends.
_KNEE = 0.04045


def _decoding() -> NodeTree:
    """Return the group that decodes sRGB to linear light, if its Encoded input is 1."""

    def build(graph: Graph) -> None:
        # Decode all channels at once, to save nodes: a fit decodes many colours at each point.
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
    """Converts the equation's colours to linear light and to BSDF weights.

    `encoded` is 1 if the colours are screen values, and 0 if they are already linear light.
    """

    def __init__(self, graph: Graph, encoded: Scalar) -> None:
        self._graph, self.encoded = graph, encoded

    def light(self, color: Operand) -> Vector:
        """Return a colour as linear light."""
        return self._graph.call(_decoding(), color=color, encoded=self.encoded).color

    def rise(self, under: Vector, color: Vector) -> Vector:
        """Return the linear light that takes `under` to `under + color`. It is never negative."""
        return maximum(self.light(under + color) - self.light(under), 0)

    def albedo(self, under: Vector, color: Vector) -> Vector:
        """Return the albedo of a Diffuse BSDF that approximates the term `color` times N·L."""
        return self.rise(under, color * MATCHED_COSINE) * (1 / MATCHED_COSINE)

    def highlight(self, under: Vector, peak: Vector) -> tuple[Vector, Scalar]:
        """Fit a highlight that is `peak` times a lobe.

        Return its peak in linear light, and the power to which the lobe must be raised.
        """
        visible = minimum(1 / maximum(brightest(peak), 1e-6), 1)
        low, high = (self.rise(under, peak * (visible * share)) for share in (_LOW, _HIGH))
        ratio = (luminance(high) + 1e-9) / (luminance(low) + 1e-9)
        power = maximum(apply("LOGARITHM", ratio, _HIGH / _LOW), 1)
        return high * (1 / (visible * _HIGH) ** power), power
