"""Evaluating the exact model under one white light, at a point of a physical material."""

from dataclasses import dataclass

from bpy.types import Image, NodeTree

from .. import group_ids, library
from ..graph import Graph, Operand, Scalar, Vector
from ..maths import combine, mirror
from ..models import Terms, model
from ..variant import Inputs, Variant
from .closures import Closures
from .fit import Fit


def _probe(variant: Variant) -> NodeTree:
    """Return a group that evaluates the exact model's terms for one white light.

    It uses the model's own nodes, so that fitting BSDFs needs no second copy of a formula.
    """

    def build(graph: Graph) -> None:
        m, reflection = Inputs(graph, variant), model(variant.model)
        directions = (graph.vector(key) for key in ("normal", "to_light", "to_eye"))
        diffuse, specular = (
            combine(each, each, each) if each.kind == "number" else each
            for each in reflection.reflect(m, *directions)
        )
        light = Terms(diffuse, graph.color("light_ambient"), diffuse, specular)
        finish = getattr(reflection, "finish", None)
        terms = finish(m, light, graph) if finish else light.reflected(m)
        graph.output(colors=True, **terms._asdict())

    plain = Variant(variant.model, variant.bands)
    return library.ensure(
        group_ids.make("physical:probe", *plain.id_fields), f".Classic {plain.title} Probe", build
    )


@dataclass
class Point:
    """The values at a surface point that a model's BSDFs are fitted from."""

    graph: Graph
    variant: Variant
    fit: Fit
    bsdf: Closures
    normal: Vector
    to_eye: Vector
    # `ambient` is the sum of the scene's ambient light and the classic lights' ambient colours.
    # `all_light` is the sum of those lights' diffuse colours.
    ambient: Vector
    all_light: Vector
    # Values that replace parameters, by key: vertex colours, and toon's shifted band starts.
    colors: dict[str, Vector]
    # The texture function is `gain` times the lit colour, plus `offset`.
    gain: Operand
    offset: Operand
    highlight_gain: Operand
    palette: Image

    @property
    def m(self) -> Inputs:
        return Inputs(self.graph, self.variant)

    def terms(self, to_light: Vector) -> Terms:
        """Return the exact model's terms under a white light from this direction."""
        made = self.graph.call(
            _probe(self.variant),
            normal=self.normal,
            to_light=to_light,
            to_eye=self.to_eye,
            light_ambient=self.ambient,
            **self.colors,
        )
        return Terms(**made.all())

    def at_cosine(self, n_dot_l: Scalar | float) -> Terms:
        """Return the terms at this N·L. Only those that depend on N·L alone are meaningful."""
        return self.terms(self.normal * n_dot_l)

    def at_highlight(self) -> Terms:
        """Return the terms at the highlight's centre, with the light in the mirror direction."""
        return self.terms(mirror(self.to_eye, self.normal))

    def textured(self, color: Vector) -> Vector:
        """Apply the texture function to a lit colour."""
        return color * self.gain + self.offset
