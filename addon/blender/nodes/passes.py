"""Writing a material's passes to AOVs, from a group that wraps its Surface.

Colours are written as linear light, like the picture. Diffuse, Highlight, Rim and Outline add up to
the picture before its mirror and its fog. Only a sum stays true where edges are antialiased.
"""

from typing import Literal

from bpy.types import NodeTree

from ...scene.material import BLACK, WHITE
from ...scene.parameters import Parameter
from ..data.meshes import HULL
from . import group_ids, library, made_for, pass_values, slots
from .graph import Graph, Operand, Value, Vector
from .maths import clamp, maximum, mix
from .surface import covered, decoded

# The name of each AOV, and its type. The values come last, because EEVEE in Blender 5.2 leaves a
# value AOV empty if the view layer lists a colour AOV after it.
AOVS: dict[str, Literal["COLOR", "VALUE"]] = {
    "classic_base_color": "COLOR",
    "classic_shade_color": "COLOR",
    "classic_diffuse": "COLOR",
    "classic_highlight": "COLOR",
    "classic_rim": "COLOR",
    "classic_outline": "COLOR",
    "classic_shade_mask": "VALUE",
    "classic_cast_shadow": "VALUE",
    "classic_outline_mask": "VALUE",
}
_FROM_MODEL = Parameter("color", BLACK, "The model's output of this name", size=3)
_TEXEL = Parameter("color", WHITE, "The texture's colour", size=3)
_TEXEL_ALPHA = Parameter("number", 1.0, "The texture's alpha", 0, 1)


def surface(inner: NodeTree, texture_mode: str) -> NodeTree:
    """Wrap a Surface in a group that also writes the AOVs. With no texture, the mode is ""."""

    def build(graph: Graph) -> None:
        panel = graph.panel("Passes")
        for key in pass_values.OUTPUTS:
            graph.declare(key, _FROM_MODEL, panel)
        if texture_mode:
            graph.declare("texel", _TEXEL, panel)
            graph.declare("texel_alpha", _TEXEL_ALPHA, panel)
        geometry = graph.node("ShaderNodeNewGeometry")
        cover = covered(graph, geometry)
        with graph.frame("Surface or outline"):
            hull = graph.attribute(HULL).Fac > 0.5
            # Cycles also writes AOVs where a ray passes through the hull's invisible near side.
            on_surface, on_outline = cover * (1 - hull), cover * hull * (1 - geometry.backfacing)
        with graph.frame("Take the colour apart"):
            whole, parts = _parts(graph, texture_mode)
        with graph.frame("AOVs"):
            written = {key: each * on_surface for key, each in parts.items()}
            written |= {"outline": whole * on_outline, "outline_mask": on_outline}
            for name, kind in AOVS.items():
                value = {kind.lower(): written[name.removeprefix("classic_")]}
                graph.node("ShaderNodeOutputAOV", {"aov_name": name}, **value)
        graph.node("NodeGroupOutput", None, **graph.call(inner).all())
        made_for.replace_scene_space(graph)

    group_id = group_ids.of_passes(inner, texture_mode)
    return library.ensure(group_id, f".{inner.name} Passes", build, sockets_of=inner)


def _parts(graph: Graph, texture_mode: str) -> tuple[Vector, dict[str, Value]]:
    """Return the whole colour as linear light, and the surface's passes by name."""
    linear = slots.setting(graph, "color_space")
    as_is, ceiling = maximum(linear, slots.setting(graph, "raw")), mix(1, 1e30, linear)

    def light(color: Vector) -> Vector:
        color = clamp(color, 0, ceiling)
        return mix(decoded(color), color, as_is)

    gain, offset = _texture_function(graph, texture_mode)
    late = slots.setting(graph, "separate_specular")
    highlights, rim = graph.color("highlights"), graph.color("rim_light")

    def textured(color: Vector) -> Vector:
        return clamp(color, 0, ceiling) * gain + offset

    # The whole colour has been clamped, so the parts are added up and not taken away from it.
    whole, body = light(graph.color("color")), graph.color("body_color")
    diffuse = mix(whole, light(textured(body)), _any(highlights))
    gloss = maximum(highlights - rim, 0)
    without_rim = mix(whole, light(textured(body + gloss * (1 - late)) + gloss * late), _any(rim))
    shade_mask, cast_shadow, _ = graph.color("masks")
    return whole, {
        "base_color": light(textured(graph.color("painted_color"))),
        "shade_color": light(textured(graph.color("shaded_color"))),
        "shade_mask": shade_mask,
        "cast_shadow": cast_shadow,
        "diffuse": diffuse,
        "highlight": without_rim - diffuse,
        "rim": whole - without_rim,
    }


def _any(color: Vector) -> Value:
    """Return 1 where a colour is not black."""
    return color.graph.math("LENGTH", color) > 0


def _texture_function(graph: Graph, mode: str) -> tuple[Operand, Operand]:
    """Return OpenGL's texture function as a gain on the lit colour and an offset."""
    if not mode:
        return 1.0, 0.0
    texel, alpha = graph.color("texel"), graph.input("texel_alpha")
    if mode == "modulate":
        return texel, 0.0
    return (1 - alpha, texel * alpha) if mode == "decal" else (0.0, texel)
