"""The groups that say whether one slot's light reaches a pixel: its shadow and its light linking.

A slot's shadow group holds the techniques of both engines, and each engine's compiler drops the
other's nodes. So a file needs no add-on to change engine, and Material Preview can have shadows
while Cycles is the engine.
"""

from bpy.types import NodeTree

from ....scene.light import AUTOMATIC_BIAS
from ...data import properties, shadow_layout
from ...data.shadow_layout import CYCLES_MAP, EEVEE, LIGHT_LINKS, MAP, RAY, SHADOW_LINKS, TRACE
from .. import group_ids, library, osl
from ..graph import Graph, Operand, Scalar, Vector
from ..maths import absolute, apply, dot, length, mix, multiply_add, normalize
from ..scene_values import from_scene
from . import baked, eevee, raycast

COLORS = ("light_ambient", "light_diffuse", "light_specular")
_FAR = 1e9
_TITLES = {EEVEE: "Live in EEVEE", RAY: "Live in Cycles", TRACE: "Live under OSL"}


def _number(graph: Graph, name: str, slot: int | str = "") -> Scalar:
    return from_scene(graph, name, shadow_layout.path(name, slot))


def group(slot: int, parts: frozenset[str]) -> NodeTree:
    """Return the group whose Visible output is 0 in the shadow of a slot's light, and else 1.

    The After input does not change the result. Feeding it the sum of the earlier lights makes
    Cycles finish those before it starts on this shadow, which keeps its stack from overflowing.
    """

    def build(graph: Graph) -> None:
        def number(name: str) -> Scalar:
            return _number(graph, name, slot)

        with graph.frame("Lift the point off its surface"):
            light, w = graph.vector("light_position"), graph.input("light_w")
            geometry, bias = graph.node("ShaderNodeNewGeometry"), _bias(graph)
            side = apply("SIGN", dot(geometry.normal, light - geometry.position * w))
            lifted = geometry.position + geometry.normal * (bias * side)
            lifted = multiply_add(graph.color("after"), 0, lifted)
        found, in_cycles = [], []
        for part in sorted(parts):
            with graph.frame(_TITLES.get(part, "A baked map")):
                if part == EEVEE:
                    numbers = {key: number(key) for key in eevee.NUMBERS}
                    found.append(graph.call(eevee.group(), **numbers).blocked)
                elif part in (RAY, TRACE):
                    numbers = {"bit": number("blocker_bit"), "only": number("blockers_only")}
                    if part == RAY:
                        in_cycles.append(_ray(graph, lifted, numbers) * number(part))
                    else:
                        found.append(_trace(graph, bias, numbers) * number(part))
                else:
                    tree = baked.group(slot, part.removeprefix(CYCLES_MAP).removeprefix(MAP))
                    made = graph.call(tree, position=lifted).blocked * number(part)
                    (found if part.startswith(MAP) else in_cycles).append(made)
        with graph.frame("The scene switches on one means for each engine"):
            if in_cycles:
                found.append(_only_in_cycles(graph, sum(in_cycles[1:], in_cycles[0])))
            visible = 1 - sum(found[1:], found[0]) * graph.input("casts_shadows")
        graph.output(visible=visible)

    group_id = group_ids.make("shadow", slot, "+".join(sorted(parts)))
    return library.ensure(group_id, f".Classic Shadow {slot + 1}", build)


def _bias(graph: Graph) -> Scalar:
    """How far a point is lifted off its surface: the setting, or a share of its distance."""
    ortho_height = _number(graph, "ortho_height")
    view = mix(graph.node("ShaderNodeCameraData").view_distance, ortho_height, ortho_height > 0)
    bias = from_scene(graph, "shadow_bias", properties.path("shadow_bias"))
    return mix(view * AUTOMATIC_BIAS, bias, bias > 0)


def _ray(graph: Graph, start: Vector, numbers: dict[str, Scalar]) -> Scalar:
    w = graph.input("light_w")
    to_light = graph.vector("light_position") - start * w
    return graph.call(
        raycast.group(),
        position=start,
        direction=normalize(to_light),
        length=mix(_FAR, length(to_light), w),
        stepping=_number(graph, "stepping"),
        **numbers,
    ).blocked


def _trace(graph: Graph, bias: Scalar, numbers: dict[str, Scalar]) -> Scalar:
    return graph.call(
        osl.group("shadow", "Stepping"),
        shadow_bias=bias,
        own_links=graph.attribute(SHADOW_LINKS, "OBJECT").Fac,
        reads_hits=_number(graph, "reads_hits"),
        **numbers,
    ).blocked


def _only_in_cycles(graph: Graph, flag: Operand) -> Scalar:
    """The flag in Cycles, and 0 in EEVEE, which then compiles nothing that feeds it.

    An IES node without a profile is the one node that does this: EEVEE has no code for it.
    """
    passed = graph.node("ShaderNodeTexIES", strength=flag).Fac
    result = passed > 0.5
    passed.socket.links[0].to_socket.default_value = 0
    return result


def linked(slot: int) -> NodeTree:
    """Return the group that turns a light's colours black on objects that it is not linked to."""

    def build(graph: Graph) -> None:
        with graph.frame("Is this object an exception to the lamp's rule?"):
            bits = graph.attribute(LIGHT_LINKS, "INSTANCER").Fac
            exception = raycast.has_bit(bits, _number(graph, "receiver_bit", slot))
            share = 1 - absolute(exception - _number(graph, "receivers_only", slot))
        graph.output(colors=True, **{key: graph.color(key) * share for key in COLORS})

    return library.ensure(
        group_ids.make("shadow", slot, "linked"), f".Classic Light Linking {slot + 1}", build
    )


def cover(graph: Graph, drawn: Scalar, kept: Scalar) -> Scalar:
    """Return a surface's opacity: `drawn` for the camera, and `kept` for EEVEE's live shadows.

    All that the alpha cut-off keeps casts a full shadow, however it is blended or culled. The other
    techniques do that anyway, but EEVEE draws its shadow maps with the material's own opacity.
    """
    with graph.frame("Shadows in EEVEE"):
        live = _number(graph, EEVEE)
        shadow_ray = graph.node("ShaderNodeLightPath").is_shadow_ray
        return drawn + (kept - drawn) * (live * shadow_ray * (1 - _only_in_cycles(graph, 1.0)))
