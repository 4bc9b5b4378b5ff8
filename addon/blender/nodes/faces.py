"""The modifier that tells a shader about the face that it is on.

A shader sees only its own point. For flat and Gouraud shading this group stores the positions,
normals and colours of the places to be lit, in the object's own space. It does no lighting, so a
light or a camera that moves touches no mesh.
"""

from typing import NamedTuple

from bpy.types import NodeTree

from ..data import compat
from ..data.meshes import CUSTOM_NORMAL, HULL, OUTWARD
from . import face_order, group_ids, library
from .fields import (
    at_corner,
    at_index,
    named,
    on_domain,
    own_scale,
    position,
    sample,
    store,
    triangulated,
)
from .graph import Graph, Value
from .maths import combine, cross, equals, length, mix, normalize
from .shading import attribute

_NORMAL = "classic_normal"


class Plan(NamedTuple):
    """What one object needs of the modifier."""

    # Those of `shading.PLACES` that its materials light.
    places: frozenset[str] = frozenset()
    color_name: str = ""
    # For EEVEE, which blends faces in their order.
    sort: bool = False
    # It has a hull, whose faces are inside out but are lit as the surface under them is.
    hull: bool = False
    # Before 4.5 normals are sampled from the mesh, which cannot be done inside instances.
    realize: bool = False
    # The material slots whose faces may be cut, to be put in exact order.
    cut: tuple[int, ...] = ()

    @property
    def _words(self) -> list[str]:
        return [
            *sorted(self.places),
            *["sorted"] * self.sort,
            *["hull"] * self.hull,
            *["real"] * self.realize,
            *(f"cut {slot}" for slot in self.cut),
        ]

    @property
    def id(self) -> str:
        fields = ",".join(self._words), self.color_name
        return group_ids.make("faces", *fields, before_4_5=not compat.HAS_CORNER_NORMALS)

    def is_in(self, tree: NodeTree) -> bool:
        return group_ids.text_of(tree) == self.id

    def only_renews(self, tree: NodeTree) -> bool:
        """Whether its group gives the picture that this older one does."""
        older = (self, self._replace(cut=()), self._replace(cut=(), hull=False))
        return any(group_ids.of(tree) == group_ids.parse(each.id) for each in older)

    def group(self) -> NodeTree:
        title = f".Classic Faces {' '.join(self._words).title()} {self.color_name}".strip()
        return library.ensure(self.id, title, lambda g: _build(g, *self), "GeometryNodeTree")


def _build(
    graph: Graph,
    places: frozenset[str],
    color_name: str,
    sort: bool,
    hull: bool,
    realize: bool,
    cut: tuple[int, ...],
) -> None:
    graph.tree.is_modifier = True
    with graph.frame("Corner normals"):
        mesh = graph.input("geometry", "geometry")
        if realize:
            mesh = graph.node("GeometryNodeRealizeInstances", geometry=mesh).geometry
        mesh = store(mesh, _NORMAL, "CORNER", _corner_normal(graph, mesh))
        normal = named(graph, _NORMAL, "vector").attribute
        if hull:
            on_hull = on_domain(named(graph, HULL, "number").attribute, "FACE")
            outward = mix(normal, named(graph, OUTWARD, "vector").attribute, on_hull)
        fields = {"position": position(graph), "normal": outward if hull else normal}
        if color_name:
            fields["color"] = named(graph, color_name, "color").attribute
    reorders = sort or "gouraud" in places
    if reorders and not compat.HAS_CORNER_NORMALS:
        with graph.frame("Keep the normals, for the shader"):
            kept = normal / length(normal / own_scale(graph))
            mesh = store(mesh, attribute("pixel", "normal"), "CORNER", kept)
    if "flat" in places:
        with graph.frame("Face centres"):
            facing = _face_normal(graph) * (1 - 2 * on_hull) if hull else _face_normal(graph)
            for key, field in {**fields, "normal": facing}.items():
                mesh = store(mesh, attribute("flat", key), "FACE", field)
    if "provoking" in places:
        with graph.frame("Provoking vertices"):
            for key, field in fields.items():
                mesh = store(mesh, attribute("provoking", key), "FACE", at_corner(field, -1))
    if "gouraud" in places:
        with graph.frame("Triangles, as Blender draws them"):
            mesh = triangulated(graph, mesh)
        with graph.frame("Each triangle's corners"):
            mesh = _with_corners(graph, mesh, fields)
    if sort:
        with graph.frame("Far faces first"):
            mesh = face_order.by_distance(graph, mesh)
    if cut:
        with graph.frame("For an EEVEE render, in exact order"):
            mesh = _in_exact_order(graph, mesh, normal, cut)
    if reorders and compat.HAS_CORNER_NORMALS:
        with graph.frame("Keep the normals"):
            free = {"mode": "FREE", "domain": "CORNER"}
            mesh = graph.node(
                "GeometryNodeSetMeshNormal", free, mesh=mesh, custom_normal=normal
            ).mesh
    graph.output(geometry=mesh)


def _in_exact_order(graph: Graph, mesh: Value, normal: Value, slots: tuple[int, ...]) -> Value:
    """EEVEE makes the normal at a cut a unit long, which bends those between. So we keep a copy.

    It turns with the object as a plain vector does, which takes a shader fewer nodes.
    """
    if not compat.HAS_CORNER_NORMALS:
        return face_order.exactly(graph, mesh, slots)
    name, scale = attribute("cut", "normal"), own_scale(graph)
    mesh = store(mesh, name, "CORNER", normalize(normal / scale) / scale)
    mesh = face_order.exactly(graph, mesh, slots)
    was_cut = on_domain(length(normal), "CORNER") < 1 - 1e-5
    kept = named(graph, name, "vector").attribute * on_domain(was_cut, "FACE")
    return store(mesh, name, "CORNER", kept)


def _corner_normal(graph: Graph, mesh: Value) -> Value:
    normal = graph.node("GeometryNodeInputNormal").normal
    if compat.HAS_CORNER_NORMALS:
        return normal
    # With the sharp edges split, each corner's normal is that of its vertex.
    flat_face = on_domain(1 - graph.node("GeometryNodeInputShadeSmooth").smooth, "FACE")
    sharp = flat_face + (1 - graph.node("GeometryNodeInputEdgeSmooth").smooth)
    split = graph.node("GeometryNodeSplitEdges", mesh=mesh, selection=sharp).mesh
    averaged = sample(graph, split, on_domain(normal, "POINT"), "CORNER")
    custom = named(graph, CUSTOM_NORMAL, "vector")
    return mix(averaged, custom.attribute, custom.exists)


def _face_normal(graph: Graph) -> Value:
    """Newell's, from positions alone: what the Normal node gives here differs between versions."""
    spoke = position(graph) - on_domain(position(graph), "FACE")
    following = graph.node("GeometryNodeOffsetCornerInFace", offset=1).corner_index
    return normalize(on_domain(cross(spoke, at_index(spoke, following)), "CORNER"))


def _with_corners(graph: Graph, mesh: Value, fields: dict[str, Value]) -> Value:
    for index in range(3):
        for key, field in fields.items():
            mesh = store(mesh, attribute(f"corner{index}", key), "FACE", at_corner(field, index))
    place = graph.node("GeometryNodeFaceOfCorner").index_in_face
    weights = combine(*(equals(place, index) for index in range(3)))
    return store(mesh, attribute("corner", "weights"), "CORNER", weights)
