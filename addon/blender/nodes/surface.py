"""The stages after lighting: two sides, the texture function, and the surface with its fog."""

import math

from bpy.types import Node, NodeTree

from ...scene import Fog, Material
from ...scene.models import SURFACE_PARAMETERS
from ...scene.parameters import Parameter, parameters
from . import group_ids, library, made_for, osl, screen, shadows, slots
from .graph import Graph, Outputs, Scalar, Value, Vector
from .maths import (
    absolute,
    clamp,
    dot,
    equals,
    exp,
    length,
    maximum,
    minimum,
    mix,
    multiply_add,
    square,
)

# The values that pass from stage to stage.
CARRIED = ("color", "late_highlight", "alpha")
SURFACE_INPUTS = (*SURFACE_PARAMETERS[1:], "reflectivity")
ENVIRONMENT = Parameter(
    "color",
    (0.0, 0.0, 0.0),
    "The colour that the surface reflects. Reflectivity sets how much of it shows",
    size=3,
)
# A colour that no shader reads. If it changes, Blender has converted all our nodes' colours.
WITNESS = (1.0, 0.0, 0.0)
# The last field in the id of a Surface that reduces its colours to those of the screen.
FEW_COLORS = "few colors"
_COLOR = Parameter("color", (0.8, 0.8, 0.8), "The lit colour", size=3)


def sides() -> NodeTree:
    """Return the group that shows the back material on back faces, under two-sided lighting."""

    def build(graph: Graph) -> None:
        with graph.frame("Is this the back?"):
            back = graph.node("ShaderNodeNewGeometry").backfacing * slots.setting(
                graph, "two_sided"
            )
        with graph.frame("Choose"):
            chosen = {}
            for key in CARRIED:
                read = graph.input if key == "alpha" else graph.color
                chosen[key] = mix(read(key), read(f"back_{key}"), back)
        graph.output(colors=True, **chosen)

    return library.ensure(group_ids.make("sides"), "Classic Two Sides", build)


def texture_function(mode: str, has_alpha: bool, in_osl: bool) -> NodeTree:
    """Return the group for OpenGL's glTexEnv.

    Under separate specular the highlight is not textured, so it is subtracted first and added back.
    """

    def build(graph: Graph) -> None:
        color, late, alpha = (
            graph.color("color"),
            graph.color("late_highlight"),
            graph.input("alpha"),
        )
        texel, texel_alpha = graph.color("texture"), graph.input("texture_alpha")
        if in_osl:
            number = parameters(Material)["texture_mode"].choices.index(mode)
            made = graph.call(osl.group("texture_function"), mode=number, has_alpha=has_alpha)
            graph.output(color=made.color, alpha=made.alpha)
            return
        if mode == "modulate":
            color, alpha = (color - late) * texel, alpha * texel_alpha
        elif mode == "decal":
            color = mix(color - late, texel, texel_alpha)
        else:
            color, alpha = texel, texel_alpha if has_alpha else alpha
        graph.output(colors=True, color=color + late, alpha=alpha)

    has_alpha = has_alpha or mode != "replace"
    title = f"Classic {mode.title()}" + " RGB" * (not has_alpha) + " OSL" * in_osl
    return library.ensure(group_ids.make("texture_function", mode, has_alpha, in_osl), title, build)


def sphere_function(mode: str, in_osl: bool) -> NodeTree:
    """Return the group for a second texture unit, with GL_ADD or GL_MODULATE."""

    def build(graph: Graph) -> None:
        color, late, texel = (graph.color(k) for k in ("color", "late_highlight", "sphere_map"))
        if in_osl:
            color = graph.call(osl.group("sphere_function"), multiply=mode == "multiply").color
        else:
            color = color + texel if mode == "add" else (color - late) * texel + late
        graph.output(colors=True, color=color)

    title = f"Classic Sphere Map {mode.title()}" + " OSL" * in_osl
    return library.ensure(group_ids.make("sphere_function", mode, in_osl), title, build)


def surface(in_osl: bool = False, few_colors: bool = False) -> NodeTree:
    """Return the last group: mirror, fog, lens, colour space and alpha, ending in an Emission."""

    def build(graph: Graph) -> None:
        graph.tree.description = "Shows a lit colour as OpenGL would, with fog and transparency"
        graph.tree.color_tag = "SHADER"
        graph.declare("color", _COLOR)
        for key in ("alpha", *SURFACE_INPUTS):
            graph.declare(key, parameters(Material)[key])
        graph.declare("environment", ENVIRONMENT)
        with graph.frame("Scene"):
            keys = ("fog", *(f"fog_{key}" for key in parameters(Fog)), "f_number", "raw")
            scene = {key: slots.setting(graph, key) for key in keys}
            scene.update(slots.camera(graph), linear=slots.setting(graph, "color_space"))
            geometry = graph.node("ShaderNodeNewGeometry")
        if in_osl:
            made = graph.call(osl.group("surface"), **scene | ({"raw": 1} if few_colors else {}))
            color = made.color
        else:
            color = _color(graph, scene, geometry)
        if few_colors:
            color = graph.call(screen.few_colors(in_osl), color=color, linear=scene["linear"]).color
        if few_colors or not in_osl:
            with graph.frame("Screen values to linear light"):
                as_is = maximum(scene["linear"], scene["raw"])
                color = mix(decoded(color), color, as_is)
        cover = made.cover if in_osl else covered(graph, geometry)
        cover = _for_shadows(graph, cover)
        with graph.frame("Shader"):
            shader = graph.node(
                "ShaderNodeMixShader",
                Fac=cover,
                Shader=graph.node("ShaderNodeBsdfTransparent").bsdf,
                Shader_001=graph.node("ShaderNodeEmission", color=color).emission,
            )
        graph.output(surface=shader.shader)
        _convert_inputs(graph)

    group_id = group_ids.make("surface", in_osl, *("", FEW_COLORS) * few_colors)
    title = "Classic Surface" + " Few Colors" * few_colors + " OSL" * in_osl
    return library.ensure(group_id, title, build)


def _convert_inputs(graph: Graph) -> None:
    """Add Made For to a Surface, and pass its Color and Reflectivity through the converter."""
    starts = (x for node in graph.tree.nodes if node.type == "GROUP_INPUT" for x in node.outputs)
    read = [x for x in starts if x.name in ("Color", "Reflectivity")]
    ends = [(start.name, link.to_socket) for start in read for link in start.links]
    made_for.declare(graph)
    with graph.frame("To the scene's colour space"):
        converted = graph.call(_to_scene_space()).node
    for name, end in ends:
        graph.tree.links.new(converted.outputs[name], end)


def add_made_for(trees: list[NodeTree]) -> None:
    """Give the models and Surfaces of earlier formats their Made For input, in place."""
    # The groups that wrap another to draw an outline come last, as they pass the input on.
    for tree in sorted(trees, key=lambda each: group_ids.of(each).outlined):
        graph, found = Graph(tree), group_ids.of(tree)
        if not found.kind.endswith(("model", "surface")) or made_for.is_in(tree):
            continue
        inner: Node | None = tree.nodes.get("Inner")
        if found.outlined:
            if inner and made_for.NAME in inner.inputs:
                made_for.replace_scene_space(graph)
                graph.feed(inner.inputs[made_for.NAME], graph.input("made_for"))
        elif found.kind == "surface":
            _convert_inputs(graph)
        else:
            made_for.replace_scene_space(graph)


def _to_scene_space() -> NodeTree:
    """Return the group that converts the colour of a material made for the other colour space.

    The mirror term is in the material's colour space too, so it is mixed in here and then turned
    off.
    """

    def build(graph: Graph) -> None:
        color, reflectivity = graph.color("color"), graph.input("reflectivity")
        with graph.frame("Do the colour spaces differ?"):
            linear = slots.setting(graph, "color_space")
            # Display (1) in a linear scene (1), or Linear (2) in a display scene (0).
            differ = equals(graph.input("made_for") + linear, 2)
        with graph.frame("Stays pure red unless Blender converts the file's colours"):
            graph.node("ShaderNodeRGB").color.socket.default_value = (*WITNESS, 1)
        with graph.frame("Convert"):
            ceiling = mix(1e30, 1, linear)
            lit = clamp(graph.color("color"), 0, ceiling)
            whole = clamp(mix(lit, graph.color("environment"), graph.input("reflectivity")))
            converted = mix(_encoded(whole), decoded(whole), linear)
        graph.output(
            colors=True,
            color=mix(color, converted, differ),
            reflectivity=reflectivity * (1 - differ),
        )

    return library.ensure(group_ids.make("to_scene_space"), ".Classic To Scene Space", build)


def _encoded(light: Vector) -> Vector:
    """Turn linear light into screen values, with fewer nodes than `images.screen_values`."""
    knee = 0.0031308
    curve = light.graph.node("ShaderNodeGamma", color=maximum(light, knee), gamma=1 / 2.4).color
    line = multiply_add(minimum(light, knee), 12.92, -1.055 * knee ** (1 / 2.4))
    return multiply_add(curve, 1.055, line)


def _for_shadows(graph: Graph, cover: Scalar) -> Scalar:
    """Pass a surface's cover through `shadows.cover`, with whether alpha reaches the cut-off."""
    return shadows.cover(graph, cover, 1 - (graph.input("alpha") < graph.input("alpha_cutoff")))


def cast_live_shadows(tree: NodeTree) -> None:
    """Bring a Surface of format 1 up to date, in place."""
    graph = Graph(tree)
    for node in [each for each in tree.nodes if each.type == "MIX_SHADER"][:1]:
        for link in node.inputs[0].links:
            graph.feed(node.inputs[0], _for_shadows(graph, Value(graph, link.from_socket)))


def _color(graph: Graph, scene: dict[str, Scalar], geometry: Outputs) -> Vector:
    """Return the colour after the mirror term, fog and the lens."""
    with graph.frame("Mirror"):
        ceiling = mix(1, 1e30, scene["linear"])
        color = clamp(graph.color("color"), 0, ceiling)
        color = mix(color, graph.color("environment"), graph.input("reflectivity"))
    with graph.frame("Fog"):
        color = mix(color, scene["fog_color"], fog_share(scene, geometry.position) * scene["fog"])
    with graph.frame("Lens"):
        cosine, f_number = dot(geometry.incoming, scene["view_axis"]), scene["f_number"]
        color *= mix(1, square(square(cosine)) * (math.pi / 4 / square(f_number)), f_number > 0)
        return clamp(color, 0, ceiling)


def fog_share(scene: dict[str, Scalar], position: Vector) -> Scalar:
    """Return how much of the fog's colour is mixed in at a position, from 0 to 1."""
    to_eye, mode = scene["eye"] - position, scene["fog_mode"]
    depth = mix(absolute(dot(to_eye, scene["view_axis"])), length(to_eye), scene["fog_by"])
    linear = clamp((scene["fog_end"] - depth) / (scene["fog_end"] - scene["fog_start"]))
    thickness = scene["fog_density"] * depth
    unfogged = mix(
        exp(-mix(thickness, square(thickness), equals(mode, 2))), linear, equals(mode, 0)
    )
    near_scale, far_scale, _ = scene["fog_scale"]
    return 1 - mix(far_scale, near_scale, unfogged)


def decoded(color: Vector) -> Vector:
    """Turn screen values into linear light, by the sRGB curve that the Standard view undoes."""
    knee = 0.04045
    base = multiply_add(maximum(color, knee), 1 / 1.055, 0.055 / 1.055)
    curve = color.graph.node("ShaderNodeGamma", color=base, gamma=2.4).color
    at_knee = ((knee + 0.055) / 1.055) ** 2.4
    return multiply_add(minimum(color, knee), 1 / 12.92, -at_knee) + curve


def covered(graph: Graph, geometry: Outputs) -> Scalar:
    """Return how much the surface hides of what is behind it: alpha, cut-off and culling."""
    with graph.frame("Alpha"):
        alpha = graph.input("alpha")
        drawn = (1 - (alpha < graph.input("alpha_cutoff"))) * mix(1, alpha, graph.input("blend"))
        return drawn * (1 - geometry.backfacing * graph.input("cull_back"))
