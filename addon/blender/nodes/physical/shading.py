"""The group of a physical material's model.

It has the sockets of the exact group, so that values, links and keyframes move between the two. Its
Color is what the surface shows with no lamp on it, and its Shader is what the lamps add.
"""

from bpy.types import Image, NodeTree

from ....scene import MODELS, Material
from ....scene.material import WHITE
from ....scene.parameters import Parameter
from .. import group_ids, library, made_for, shading, slots, sums
from ..graph import Graph, Operand, Scalar, Vector
from ..images import image_of
from ..maths import clamp, dot, length, maximum, mix, normalize
from ..variant import Variant
from .closures import Closures
from .fit import Fit
from .models import fitted
from .point import Point

_TEXTURE = Parameter("color", WHITE, "The texture's colour, for the BSDFs", size=3)
_TEXTURE_ALPHA = Parameter("number", Material.alpha, "The texture's alpha", 0, 1)
# When a highlight is fitted, N·V is held to at least this.
_GRAZING = 0.1


def group(
    variant: Variant,
    place: str,
    paint: shading.Paint,
    texture_mode: str,
    palette: Image | None = None,
) -> NodeTree:
    """Return the group of BSDFs for a model, building it if need be.

    `place` is one of `shading.PLACES`. `texture_mode` is empty if there is no texture.
    """

    def build(graph: Graph) -> None:
        graph.tree.description = f"BSDFs that come close to {MODELS[variant.model].formula}"
        graph.tree.color_tag = "SHADER"
        shading.declare(graph, variant, normal=place == "phong")
        with graph.frame("The point"):
            geometry = graph.node("ShaderNodeNewGeometry")
            normal = geometry.normal if place in ("phong", "gouraud") else geometry.true_normal
            if place == "phong":
                given = graph.vector("normal")
                normal = mix(normal, normalize(given), length(given) > 0)
            n_dot_v = maximum(dot(normal, geometry.incoming), _GRAZING)
            vertex = graph.node("ShaderNodeVertexColor") if paint.keys else None
            colors = paint.values(graph, variant, vertex) if vertex else {}
            colors |= shading.shifted_bands(graph, variant)
            alpha = clamp(colors.pop("alpha") if "alpha" in colors else graph.input("alpha"))
        with graph.frame("Scene"):
            fit = Fit(graph, encoded(graph))
            ambient, all_light = _classic_light(graph, geometry.position, normal)
            gain, offset = _texture_function(graph, texture_mode)
            late = slots.setting(graph, "separate_specular")
            highlight_gain = late + (1 - late) * gain
        with graph.frame(variant.title):
            point = Point(
                graph=graph,
                variant=variant,
                fit=fit,
                bsdf=Closures(graph, normal, n_dot_v, variant.osl),
                normal=normal,
                to_eye=geometry.incoming,
                ambient=ambient,
                all_light=all_light,
                colors=colors,
                gain=gain,
                offset=offset,
                highlight_gain=highlight_gain,
                palette=palette,
            )
            unlit, shader = fitted(point)
            # Only the engine knows the lit terms, so their outputs are black. The sockets remain so
            # that links from them survive a switch between exact and physical.
            outputs = dict.fromkeys(shading.OUTPUTS, unlit * 0)
            outputs |= {"color": unlit, "ambient": point.at_cosine(1).ambient, "alpha": alpha}
        graph.output(colors=True, **outputs, shader=shader, surface_normal=normal)
        made_for.replace_scene_space(graph)

    size = palette.size[0] if palette else 0
    return library.ensure(
        group_ids.make(
            "physical:model",
            *variant.id_fields,
            place,
            paint.id,
            texture_mode,
            size,
            shading.edition(variant),
        ),
        f"Classic Physical {variant.title}",
        build,
        holds=lambda tree: palette is None or image_of(tree) == palette,
    )


def encoded(graph: Graph) -> Scalar:
    """Return 1 if the scene's colours are screen values that must be decoded to light, else 0."""
    return 1 - maximum(slots.setting(graph, "color_space"), slots.setting(graph, "raw"))


def _classic_light(graph: Graph, position: Vector, normal: Vector) -> tuple[Vector, Vector]:
    """Return the ambient light, and the sum of the classic lights' diffuse colours.

    The sum does not depend on which way the surface faces. It is computed as the colour of a toon
    surface that has a single white band.
    """
    one_band = Variant("toon", 1)
    unused = dict.fromkeys((*one_band.parameters, *one_band.band_parameters), 0)
    summed = graph.call(
        sums.group(one_band, 1),
        **unused | {"band_1_color": 1.0},
        position_1=position,
        normal_1=normal,
        to_eye_1=normal,
        clamp_attenuation=slots.setting(graph, "clamp_attenuation"),
    )
    own = 1 - slots.setting(graph, "ambient_is_world")
    return summed.ambient_sum_1 + slots.setting(graph, "ambient") * own, summed.diffuse_sum_1


def _texture_function(graph: Graph, mode: str) -> tuple[Operand, Operand]:
    """Return OpenGL's texture function (glTexEnv) as a gain on the lit colour and an offset."""
    if not mode:
        return 1.0, 0.0
    graph.declare("texture", _TEXTURE)
    graph.declare("texture_alpha", _TEXTURE_ALPHA)
    texel, alpha = graph.color("texture"), graph.input("texture_alpha")
    if mode == "modulate":
        return texel, 0.0
    return (1 - alpha, texel * alpha) if mode == "decal" else (0.0, texel)
