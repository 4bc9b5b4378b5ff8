"""The modifier that tells a shader about the face that it is on.

A shader sees only its own point. For flat and Gouraud shading this group stores the positions,
normals and colours of the places to be lit, in the object's own space. It does no lighting, so a
light or a camera that moves touches no mesh. It also sorts see-through faces for EEVEE, and moves
back-to-back faces apart for Cycles.
"""

import hashlib
import math
from typing import NamedTuple

from bpy.types import NodeTree

from ..data import compat
from ..data.meshes import BAKED_LIGHT, CUSTOM_NORMAL, HULL, OUTWARD
from . import face_order, group_ids, library, screen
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
from .maths import combine, cross, equals, length, minimum, mix, normalize
from .shading import attribute

_NORMAL = "classic_normal"
# Back-to-back faces are moved apart by _LIFT_BY_SIZE times the mesh's size, but at most _MOST_LIFT
# metres. _LIFT_BY_DISTANCE times their distance from the origin is added, because floats get
# coarser with that distance.
_LIFT_BY_SIZE, _MOST_LIFT, _LIFT_BY_DISTANCE = 2e-5, 1e-4, 1e-6


class Plan(NamedTuple):
    """What one object needs of the modifier."""

    # Where its materials are lit, from `shading.PLACES`.
    places: frozenset[str] = frozenset()
    color_name: str = ""
    # Whether to sort its faces for EEVEE, which blends them in the order that the mesh lists them.
    sort: bool = False
    # Whether it has an outline's hull, which is inside out but is lit as the surface under it is.
    hull: bool = False
    # Whether to realize instances. Before 4.5 normals are sampled, which fails inside instances.
    realize: bool = False
    # The material slots whose faces may be cut, to be put in exact order.
    cut: tuple[int, ...] = ()
    # Whether faces lie back to back, one of them culled, so that they must be moved apart.
    paired: bool = False
    # Whether its vertices move to the scene's snap grid.
    snap: bool = False
    # The UV maps of its affine or mipmapped images: the sampler's name for each, and the mesh's.
    uv_maps: tuple[tuple[str, str], ...] = ()
    # Whether the mesh holds baked light.
    baked: bool = False

    @property
    def _words(self) -> list[str]:
        return [
            *sorted(self.places),
            *["sorted"] * self.sort,
            *["hull"] * self.hull,
            *["real"] * self.realize,
            *(f"cut {slot}" for slot in self.cut),
            *["paired"] * self.paired,
            *["snapped"] * self.snap,
            *(f"uv {hashlib.sha1(repr(each).encode()).hexdigest()[:8]}" for each in self.uv_maps),
            *["baked"] * self.baked,
        ]

    @property
    def id(self) -> str:
        fields = ",".join(self._words), self.color_name
        return group_ids.make("faces", *fields, before_4_5=not compat.HAS_CORNER_NORMALS)

    def is_in(self, tree: NodeTree) -> bool:
        """Whether `tree` was built for this plan."""
        return group_ids.text_of(tree) == self.id

    def only_renews(self, tree: NodeTree) -> bool:
        """Whether `tree` is an older group that gives the same picture as this plan's does."""
        older = (self, self._replace(cut=()), self._replace(cut=(), hull=False))
        return any(group_ids.of(tree) == group_ids.parse(each.id) for each in older)

    def group(self) -> NodeTree:
        """Return the modifier's node group for this plan, building it if the file has none."""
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
    paired: bool,
    snap: bool,
    uv_maps: tuple[tuple[str, str], ...],
    baked: bool,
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
        if baked:
            fields["baked"] = named(graph, BAKED_LIGHT, "vector").attribute
    # Sorting, triangulating and splitting all disturb the normals.
    needs_corners = "gouraud" in places or bool(uv_maps)
    reorders = sort or paired or snap or needs_corners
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
    if needs_corners or snap:
        with graph.frame("Triangles, as Blender draws them"):
            mesh = triangulated(graph, mesh)
    if needs_corners:
        with graph.frame("Each triangle's corners"):
            stored = fields if "gouraud" in places else {"position": fields["position"]}
            mesh = _with_corners(graph, mesh, stored)
            for uv_map, layer in uv_maps:
                mesh = screen.with_uv_edges(graph, mesh, uv_map, layer)
    if snap:
        # After the corners are stored, so that their light does not jitter with the vertices.
        mesh = graph.call(screen.snapping(), geometry=mesh).geometry
    if paired:
        with graph.frame("Move back-to-back faces apart"):
            mesh = _moved_apart(graph, mesh)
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


def _moved_apart(graph: Graph, mesh: Value) -> Value:
    """Move each face slightly forward, so that a ray hits it before the back of its partner."""
    facing = on_domain(_face_normal(graph), "FACE")
    # Where the two sides share an edge, their normals cancel.
    is_shared = length(on_domain(facing, "EDGE")) < 0.5
    mesh = graph.node("GeometryNodeSplitEdges", mesh=mesh, selection=is_shared).mesh
    box = graph.node("GeometryNodeBoundBox", geometry=mesh)
    itself = graph.node("GeometryNodeSelfObject").self_object
    placed = graph.node("GeometryNodeObjectInfo", object=itself)
    scale = length(placed.scale) / math.sqrt(3)
    distance = length(position(graph)) + length(placed.location) / scale
    lift = minimum(length(box.max - box.min) * _LIFT_BY_SIZE, _MOST_LIFT / scale)
    # Pieces that are not joined would open a crack where they meet, so their rims also grow.
    on_rim = on_domain(graph.node("GeometryNodeInputMeshEdgeNeighbors").face_count < 1.5, "EDGE")
    outward = normalize(position(graph) - on_domain(position(graph), "FACE")) * (on_rim > 0)
    offset = (normalize(facing) + outward * 2) * (lift + distance * _LIFT_BY_DISTANCE)
    return graph.node("GeometryNodeSetPosition", geometry=mesh, offset=offset).geometry


def _in_exact_order(graph: Graph, mesh: Value, normal: Value, slots: tuple[int, ...]) -> Value:
    """Cut and order the see-through faces, and store the normals of the faces that were cut.

    EEVEE normalises the interpolated normal at each new vertex, which bends the normals between
    vertices. So the shader reads this copy. It is stored so that it can be transformed as a plain
    vector, which takes fewer shader nodes.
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
    """Return each corner's normal. Before Blender 4.5 no node gives it, so it is worked out."""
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
    """Return a face's normal by Newell's method, since the Normal node differs between versions."""
    spoke = position(graph) - on_domain(position(graph), "FACE")
    following = graph.node("GeometryNodeOffsetCornerInFace", offset=1).corner_index
    return normalize(on_domain(cross(spoke, at_index(spoke, following)), "CORNER"))


def _with_corners(graph: Graph, mesh: Value, fields: dict[str, Value]) -> Value:
    """Store on each triangle its three corners' fields, and the weights that interpolate them."""
    for index in range(3):
        for key, field in fields.items():
            mesh = store(mesh, attribute(f"corner{index}", key), "FACE", at_corner(field, index))
    place = graph.node("GeometryNodeFaceOfCorner").index_in_face
    weights = combine(*(equals(place, index) for index in range(3)))
    return store(mesh, attribute("corner", "weights"), "CORNER", weights)
