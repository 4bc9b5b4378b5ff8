"""Drawing the faces of an outline's hull in the outline's colour.

A hull's faces have the material of the faces that they grew from, so the outline shares that
material's cut-out, alpha and keyframes. The material's model and Surface groups are each wrapped in
a group that has the same sockets and a few more, and that treats the hull's faces differently.
"""

from collections.abc import Callable

from bpy.types import NodeTree

from ...scene import Material
from ...scene.material import WHITE
from ...scene.parameters import Parameter, parameters
from ..data.meshes import HULL, OUTWARD
from . import group_ids, library, made_for, slots
from .graph import Graph, Outputs, Scalar, Value
from .images import screen_values
from .maths import clamp, combine, dot, maximum, mix, normal_matrix, normalize
from .surface import decoded

# The inputs that drivers fill from the material's properties.
DRIVEN = ("outline_color", "outline_from_texture", "outline_lit")
# The inputs whose product is the surface's own colour.
TINTS = ("base_color", "base_texture")
_TINT = Parameter("color", WHITE, "Tints an outline that takes the surface's own colour", size=3)


def is_wrapped(tree: NodeTree) -> bool:
    return group_ids.of(tree).outlined


def inner(tree: NodeTree) -> NodeTree:
    """Return the group that a wrapper holds. Any other group is returned as it is."""
    node = tree.nodes.get("Inner") if is_wrapped(tree) else None
    return node.node_tree if node and node.node_tree else tree


def model(group: NodeTree) -> NodeTree:
    """Wrap a model's group, so that the inside-out hull is lit as the surface under it is."""

    def build(graph: Graph) -> None:
        given = {}
        if _has_input(group, "Normal"):
            with graph.frame("The hull's outward normal"):
                stored = graph.attribute(OUTWARD).vector
                outward = normalize(combine(*(dot(row, stored) for row in normal_matrix(graph))))
                given["normal"] = mix(graph.vector("normal"), outward, _on_hull(graph))
        outputs = _call(graph, group, given).all()
        graph.new_socket("base_color", "OUTPUT", "color")
        base = graph.color("diffuse") if _has_input(group, "Diffuse") else 1.0
        graph.node("NodeGroupOutput", None, **outputs, base_color=base)

    return _wrapper(group, build)


def surface(group: NodeTree, in_light: bool) -> NodeTree:
    """Wrap a Surface, so that the hull has the outline's colour and only the camera sees it.

    The hull's back faces are invisible. `in_light` is for a model whose colours are linear light
    though its result is screen values, which is MToon.
    """

    def build(graph: Graph) -> None:
        panel = graph.panel("Outline")
        for key in (*DRIVEN, *TINTS):
            graph.declare(key, parameters(Material).get(key, _TINT), panel)
        with graph.frame("The outline's colour"):
            hull, color = _on_hull(graph), graph.color("color")
            linear = slots.setting(graph, "color_space")
            base = graph.color("base_color") * graph.color("base_texture")
            tint = mix(1, base, graph.input("outline_from_texture"))
            given = {"reflectivity": graph.input("reflectivity") * (1 - hull)}
            if _has_input(group, "Shader"):
                # Only the engine knows a physical material's lit colour.
                lit = graph.input("shader", "shader")
                given["shader"] = graph.node("ShaderNodeMixShader", Fac=hull, Shader=lit).shader
            else:
                lit = clamp(color, 0, mix(1, 1e30, linear))
                lit = mix(decoded(lit), lit, linear) if in_light else lit
                tint = mix(tint, lit, graph.input("outline_lit"))
            ink = graph.color("outline_color") * tint
            if in_light:
                ink = mix(graph.call(screen_values(), color=ink).color, ink, linear)
            given["color"] = mix(color, ink, hull)
        drawn = _call(graph, group, given).surface
        with graph.frame("Unseen from behind, and by light"):
            path, geometry = graph.node("ShaderNodeLightPath"), graph.node("ShaderNodeNewGeometry")
            seen = maximum(path.is_camera_ray, path.is_singular_ray * path.is_transmission_ray)
            shader = graph.node(
                "ShaderNodeMixShader",
                Fac=hull * (1 - seen * (1 - geometry.backfacing)),
                Shader=drawn,
                Shader_001=graph.node("ShaderNodeBsdfTransparent").bsdf,
            ).shader
        graph.node("NodeGroupOutput", surface=shader)
        made_for.replace_scene_space(graph)

    return _wrapper(group, build, in_light)


def _on_hull(graph: Graph) -> Scalar:
    return graph.attribute(HULL).Fac > 0.5


def _has_input(group: NodeTree, name: str) -> bool:
    sockets = (each for each in group.interface.items_tree if each.item_type == "SOCKET")
    return any(each.name == name and each.in_out == "INPUT" for each in sockets)


def _call(graph: Graph, group: NodeTree, given: dict[str, Value]) -> Outputs:
    """Add the node of the wrapped group, under the name by which `inner` finds it."""
    made = graph.call(group, **given)
    made.node.name = "Inner"
    return made


def _wrapper(group: NodeTree, build: Callable[[Graph], None], in_light: bool = False) -> NodeTree:
    return library.ensure(
        group_ids.of_outlined(group, in_light),
        f".{group.name} Outlined",
        build,
        holds=lambda tree: inner(tree) == group,
        sockets_of=group,
    )
