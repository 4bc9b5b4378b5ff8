"""The outputs that a model's group gains for compositing. `passes.py` writes them to AOVs."""

from collections.abc import Callable, Mapping

from bpy.types import NodeTree

from ...scene import cel
from . import lighting, sums
from .graph import Graph, Operand, Value, Vector, key_of
from .variant import PASSES, Variant

# Body Color is the lit colour without Highlights, which is the highlight and the rim together.
# Masks holds the shade mask and the cast shadow.
OUTPUTS = ("painted_color", "shaded_color", "body_color", "highlights", "rim_light", "masks")


def at_place(
    graph: Graph,
    variant: Variant,
    values: Mapping[str, Operand],
    terms: Mapping[str, Value],
    shown: Callable[[Graph, Vector], Vector],
) -> dict[str, Value]:
    """Return the colours among `OUTPUTS` at one place that is lit, and a cel material's masks.

    `terms` are the outputs of the total. `shown` takes MToon's linear colours to the scene's colour
    space.
    """
    black = terms["specular"] * 0
    painted, shaded, rim = black + values["diffuse"], terms["ambient"], black
    body = terms["ambient"] + terms["diffuse"] + values["emission"]
    if variant.model == "mtoon":
        body = shown(graph, body)
        painted, shaded = shown(graph, painted), shown(graph, graph.color("shade_color"))
        rim = terms["specular"]
    elif variant.model == "toon":
        first = graph.color("band_1_color")
        shaded = shaded + painted * (first + graph.color("shadow_tint") * (1 - first))
    found = dict(zip(OUTPUTS, (painted, shaded, body, terms["specular"], rim, black), strict=True))
    return found | {key: terms[key] for key in ("rim_light", "masks") if key in terms}


def masks(graph: Graph, variant: Variant, values: Mapping[str, Operand]) -> Value:
    """Return the masks of a material that is not cel-shaded, by lighting one that is.

    That one has two bands, which meet where the material's own shade begins.
    """
    stand_in = Variant("toon", 2, False, variant.shadowed, (cel.ONCE, PASSES))
    given: dict[str, Operand] = {"band_2_color": 1.0, "light_gain": 1.0, "light_limit": 1.0}
    if variant.model == "mtoon":
        given["band_2_above"] = -(graph.input("shading_shift") + graph.input("painted_shift"))
        given["softness"] = 2 - 2 * graph.input("shading_toony")
    elif variant.bands > 1:
        given["band_2_above"] = graph.input("band_2_above") - graph.input("painted_shift")
        given["softness"] = graph.input("softness")
    given |= {f"{key}_1": values[key] for key in ("position", "normal", "to_eye")}
    given["clamp_attenuation"] = values["clamp_attenuation"]

    def call(group: NodeTree) -> dict[str, Value]:
        inputs = (x for x in group.interface.items_tree if getattr(x, "in_out", "") == "INPUT")
        return graph.call(group, **{key_of(each.name): 0.0 for each in inputs} | given).all()

    summed = call(sums.group(stand_in, 1))
    given |= {key: summed[f"{key}_1"] for key in stand_in.sums}
    return call(lighting.total(stand_in))["masks"]
