"""Live shadows in Cycles, by its Raycast node. A ray steps past whatever casts no shadow."""

from bpy.types import NodeTree

from ...data.shadow_layout import SHADOW_LINKS
from .. import group_ids, library
from ..graph import Graph, Scalar, Value
from ..maths import absolute, apply, length, maximum, mix, multiply_add

HULL = "classic_hull"
# Cycles' name for an object's property. It is there only if that object's own material reads it.
LINKS_AT_HIT = f"\x01object:{SHADOW_LINKS}"
# Nodes cannot loop. A ray that is still among hulls after this many counts as blocked.
STEPS = 12


def has_bit(bits: Scalar, one_over_bit: Scalar | float) -> Scalar:
    """Return 1 if a bit is set. The bit comes as its reciprocal, so that 0 can mean no bit."""
    return apply("MODULO", apply("FLOOR", bits * one_over_bit), 2)


def group() -> NodeTree:
    """Return the group whose Blocked output is 1 if a ray hits anything that casts a shadow."""

    def build(graph: Graph) -> None:
        with graph.frame("Adds zero, so that other objects' rays can read this one's links"):
            own = graph.attribute(SHADOW_LINKS, "OBJECT").Fac
            reach = multiply_add(own, 0, graph.input("length"))
        with graph.frame("Each cast goes on from where the last was let through"):
            ray: dict[str, Value] = {"position": graph.vector("position"), "length": reach}
            casts = []
            for _ in range(STEPS):
                casts.append(graph.call(step(), **ray))
                ray = {key: getattr(casts[-1], key) for key in ray}
            stopped = sum((each.stopped for each in casts), ray["length"] > 0)
        with graph.frame("Where everything casts, Cycles keeps only the first"):
            blocked = mix(casts[0].is_hit, stopped, graph.input("stepping"))
        graph.output(blocked=blocked)

    return library.ensure(group_ids.make("shadow_rays"), ".Classic Shadow Ray", build)


def step() -> NodeTree:
    """Return the group that casts once, and gives the start and length of the next cast."""

    def build(graph: Graph) -> None:
        with graph.frame("Cast"):
            start, direction = graph.vector("position"), graph.vector("direction")
            left = graph.input("length")
            ray = graph.node("ShaderNodeRaycast", position=start, direction=direction, length=left)
            for key, name in (("Hull", HULL), ("Links", LINKS_AT_HIT)):
                ray.node.sample_attribute_items.new("FLOAT", key)
                ray.node.inputs[key].default_value = name
        with graph.frame("Does it cast a shadow for this lamp?"):
            unlinked = absolute(has_bit(ray.links, graph.input("bit")) - graph.input("only"))
            passes = maximum(maximum(ray.hull > 0.5, has_bit(ray.links, 1)), unlinked) * ray.is_hit
        with graph.frame("Just past the hit, by more than rounding"):
            gone = multiply_add(length(start) + ray.hit_distance, 2e-6, ray.hit_distance)
            position, left = start + direction * gone, maximum(left - gone, 0) * passes
        graph.output(position=position, length=left, stopped=ray.is_hit - passes, is_hit=ray.is_hit)

    return library.ensure(group_ids.make("shadow_step"), ".Classic Shadow Ray Step", build)
