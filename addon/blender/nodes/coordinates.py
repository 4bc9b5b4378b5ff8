"""Groups that say where an image is looked up, and that turn a normal map into a normal."""

from bpy.types import NodeTree

from ...scene import Material
from ...scene.parameters import Parameter, parameters
from ..data import sockets
from ..data.drivers import ACTIVE_SCENE, Read
from ..data.meshes import HULL, OUTWARD
from . import group_ids, library, osl, shading, slots
from .fields import driven
from .graph import Graph, Vector
from .maths import (
    apply,
    combine,
    cross,
    dot,
    length,
    mirror,
    mix,
    normal_matrix,
    normalize,
    transform,
)

_CUT_NORMAL = shading.attribute("cut", "normal")
_DECLARED = parameters(Material)
_FLAT = Parameter("color", (0.5, 0.5, 1.0), "The normal map's colour", size=3)
_MASK = Parameter("number", 1.0, "Multiplies both speeds", slider=(0, 1))


def normal_map(uv_map: str, in_osl: bool) -> NodeTree:
    """Return the group that turns a tangent-space normal map's colour into a normal.

    Each engine's Normal Map node has its own arithmetic, so we take only the tangents from that
    node.
    """

    def build(graph: Graph) -> None:
        graph.tree.color_tag = "VECTOR"
        graph.declare("color", _FLAT)
        graph.declare("normal_strength", _DECLARED["normal_strength"])
        with graph.frame("MikkTSpace"):
            normal = shading.facing(graph, graph.node("ShaderNodeNewGeometry"))
            tangent, bitangent = (
                graph.node("ShaderNodeNormalMap", {"uv_map": uv_map}, color=axis).normal
                for axis in ((1, 0.5, 0.5), (0.5, 1, 0.5))
            )
        if in_osl:
            frame = {"normal": normal, "tangent": tangent, "bitangent": bitangent}
            graph.output(normal=graph.call(osl.group("normal_map"), **frame).normal)
            return
        with graph.frame("Bend the normal"):
            up = normalize(cross(normal, tangent))
            across = cross(up, normal)
            x, y, z = graph.color("color") * 2 - 1
            slope = across * x + up * (y * apply("SIGN", dot(up, bitangent)))
            bent = normalize(slope * graph.input("normal_strength") + normal * z)
        graph.output(normal=bent)

    title = "Classic Normal Map" + " OSL" * in_osl
    return library.ensure(group_ids.make("normal_space", in_osl, uv_map), title, build)


def cut_normal() -> NodeTree:
    """Return the group that gives a cut see-through face its normal, and any other face zero.

    EEVEE would bend the normals across a cut. A model's Normal input ignores a zero.
    """

    def build(graph: Graph) -> None:
        graph.tree.description = (
            "Keeps the shading smooth where see-through faces are cut for EEVEE"
        )
        graph.tree.color_tag = "VECTOR"
        normal = transform(graph, graph.attribute(_CUT_NORMAL).vector, "VECTOR", "OBJECT")
        graph.output(normal=normal * (1 - 2 * graph.node("ShaderNodeNewGeometry").backfacing))

    return library.ensure(group_ids.make("cut_normal"), "Classic Cut Normal", build)


def remove_cut_normal(tree: NodeTree) -> None:
    """From a group of format 2, remove the five nodes that did the work of `cut_normal`."""
    for first in [x for x in tree.nodes if getattr(x, "attribute_name", "") == _CUT_NORMAL]:
        chain = [first]
        while len(chain) < 4:
            fed = [link.to_node for each in chain[-1].outputs for link in each.links]
            if len(fed) != 1:
                return  # The user has rewired them.
            chain += fed
        _, _, added, normalized = chain
        if [x.type for x in chain[1:]] != ["VECT_TRANSFORM", "VECT_MATH", "VECT_MATH"]:
            return
        weight, plain_normal = (sockets.source(each) for each in added.inputs[1:3])
        if weight and plain_normal:
            for end in [link.to_socket for link in normalized.outputs[0].links]:
                tree.links.new(plain_normal, end)
            for node in (*chain, weight.node):
                tree.nodes.remove(node)


def _normal(graph: Graph) -> Vector:
    """Return the Normal input or, on an outline's hull, the normal of the original surface."""
    stored = graph.attribute(OUTWARD).vector
    outward = combine(*(dot(row, stored) for row in normal_matrix(graph)))
    return mix(graph.vector("normal"), outward, graph.attribute(HULL).Fac > 0.5)


def sphere(place: str, in_osl: bool, two_sided: bool = False) -> NodeTree:
    """Return the group that gives GL_SPHERE_MAP's texture coordinates.

    They are computed wherever the surface is lit, which `place` says, and then interpolated.
    """

    def build(graph: Graph) -> None:
        if place == "phong":
            graph.declare("normal", shading.NORMAL)
        with graph.frame("Eye space"):
            camera = slots.camera(graph)
            right = normalize(transform(graph, (1, 0, 0), "VECTOR", "CAMERA"))
            axes = (right, cross(camera["view_axis"], right), camera["view_axis"])
            places, weights = shading.places(
                graph, place, False, _normal(graph) if place == "phong" else None, two_sided
            )
        with graph.frame("Mirror the eye"):
            coordinates = []
            for position, normal, _ in places:
                if in_osl:
                    inputs = {"position": position, "normal": normal, "right": right}
                    coordinates.append(
                        graph.call(osl.group("sphere_place"), **inputs, **camera).place
                    )
                    continue
                ray = mirror(normalize(camera["eye"] - position), normal)
                half = combine(*(dot(ray, axis) for axis in axes)) + (0, 0, 1)  # noqa: RUF005
                coordinates.append(half * (0.5 / length(half)) + 0.5)
            # A mesh without the faces modifier has no weights, and then only the first counts.
            result = coordinates[0]
            for each, share in list(zip(coordinates, weights or (), strict=False))[1:]:
                result = result + (each - coordinates[0]) * share
        graph.output(place=result)

    title = "Classic Sphere Map Place" + " OSL" * in_osl
    sides = shading.TWO_SIDED if two_sided else None
    return library.ensure(group_ids.make("sphere_place", place, in_osl, sides), title, build)


def matcap(up: str, in_osl: bool, two_sided: bool = False) -> NodeTree:
    """Return the group that gives MToon's matcap coordinates, which ignore the camera's roll."""

    def build(graph: Graph) -> None:
        graph.declare("normal", shading.NORMAL)
        with graph.frame("The normal, as the eye sees it"):
            (lit,), _ = shading.places(graph, "phong", False, _normal(graph), two_sided)
            normal = lit.normal
            to_eye = graph.node("ShaderNodeNewGeometry").incoming
            axis = (0.0, float(up == "y"), float(up == "z"))
            if in_osl:
                inputs = {"normal": normal, "to_eye": to_eye, "up": axis}
                place = graph.call(osl.group("matcap_place"), **inputs).place
            else:
                right = normalize(cross(axis, to_eye))
                in_view = combine(dot(right, normal), dot(cross(to_eye, right), normal), 0)
                place = in_view * 0.495 + 0.5
        graph.output(place=place)

    title = f"Classic Matcap Place {up.upper()}" + " OSL" * in_osl
    sides = shading.TWO_SIDED if two_sided else None
    return library.ensure(group_ids.make("matcap_place", up, in_osl, sides), title, build)


def motion() -> NodeTree:
    """Return the group that animates UVs: the scroll so far in X and Y, and degrees turned in Z."""

    def build(graph: Graph) -> None:
        graph.tree.color_tag = "VECTOR"
        scroll = _DECLARED["uv_scroll"]
        graph.declare("uv_scroll", Parameter("vector", (0.0, 0.0, 0.0), scroll.doc, size=3))
        graph.declare("uv_spin", _DECLARED["uv_spin"])
        graph.declare("uv_mask", _MASK)
        with graph.frame("Seconds since frame 1"):
            seconds = driven(
                graph,
                "Seconds",
                "(frame - 1) * base / fps",
                base=Read(ACTIVE_SCENE, "render.fps_base", 1),
                fps=Read(ACTIVE_SCENE, "render.fps", 24),
            )
        with graph.frame("Speed times time"):
            x, y, _ = graph.vector("uv_scroll")
            moved = combine(x, y, graph.input("uv_spin")) * (seconds * graph.input("uv_mask"))
        graph.output(motion=moved)

    return library.ensure(group_ids.make("motion"), "Classic UV Animation", build)
