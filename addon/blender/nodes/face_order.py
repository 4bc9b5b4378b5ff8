"""Ordering a mesh's see-through faces for EEVEE, which blends faces in the order it gets them.

Sorting by distance is quick, and is right unless faces cross or lie close together. For an EEVEE
render the faces are also cut where they cross. Rays then find which faces lie behind each face, and
the face is sorted after them.
"""

from typing import NamedTuple

from bpy.types import NodeTree

from ...scene.parameters import Parameter
from ..data import compat
from ..data.drivers import ACTIVE_SCENE, Read
from . import group_ids, library
from .fields import (
    active_camera,
    at_index,
    driven,
    either,
    element,
    face_count,
    joined,
    named,
    on_domain,
    parted,
    position,
    sample,
    store,
    triangulated,
    true_normal,
)
from .graph import Graph, Scalar, Value, Vector
from .maths import absolute, apply, combine, dot, equals, length, mix, normalize, sqrt

_MOST_FACES = Parameter(
    "number", 10_000, "An EEVEE render puts up to this many see-through faces in exact order", 0
)
# Rays start at _ALONG_EDGE places on each edge, each moved _INSET of the way to the face's centre.
_ALONG_EDGE, _INSET = 8, 0.01
# The number of rounds of ordering. Each round moves every face past those directly behind it.
_ROUNDS = 24
# The smallest gap between two faces that a ray can detect, as a share of the mesh's size.
_GAP = 2e-6
# Temporary attributes. On a point that records a pair of faces, _KEY is the front face's index and
# _BEHIND is the other's. On a curve, _KEY is a face's sort key. _STEP is how far the front face's
# key must exceed the other's. _STRAY marks the extra triangle that `_cut` adds.
_KEY, _BEHIND, _STEP, _STRAY = (f"classic_{x}" for x in ("order", "behind", "step", "stray"))


class _View(NamedTuple):
    eye: Vector
    # The direction toward an orthographic camera, or zero for a perspective one.
    axis: Vector | None = None

    def toward(self, point: Vector) -> Vector:
        """Return the unit vector from a point toward the viewer."""
        to_eye = normalize(self.eye - point)
        return mix(to_eye, self.axis, length(self.axis) > 0) if self.axis else to_eye


def by_distance(graph: Graph, mesh: Value) -> Value:
    """Sort the faces from far to near. Where a surface folds over, its back face goes first."""
    to_eye = active_camera(graph)[1].location - position(graph)
    size = sqrt(graph.node("GeometryNodeInputMeshFaceArea").area)
    return _sorted(
        graph, mesh, apply("SIGN", dot(true_normal(graph), to_eye)) * size - length(to_eye)
    )


def exactly(graph: Graph, geometry: Value, slots: tuple[int, ...]) -> Value:
    """Cut and order the faces of these material slots. This acts only in an EEVEE render."""
    graph.declare("most_faces", _MOST_FACES)
    parts = graph.node("GeometryNodeSeparateComponents", geometry=geometry)
    index = graph.node("GeometryNodeInputMaterialIndex").material_index
    first, *others = (equals(index, slot) for slot in slots)
    see_through, rest = parted(graph, parts.mesh, sum(others, first))
    whole = joined(graph, graph.call(_group(), mesh=see_through).mesh, rest)
    count = face_count(graph, see_through)
    # EEVEE is the first of Blender's engines.
    eevee = driven(graph, "EEVEE", "e == 0", e=Read(ACTIVE_SCENE, "render.engine"))
    rendering = 1 - graph.node("GeometryNodeIsViewport").is_viewport
    wanted = eevee * rendering * (count > 1) * (count < graph.input("most_faces") + 0.5)
    return either(graph, wanted, joined(graph, whole, parts.instances), geometry)


def _group() -> NodeTree:
    """Return the group that cuts crossing triangles and sorts all of them from back to front."""

    def build(graph: Graph) -> None:
        with graph.frame("Triangles, and the camera"):
            mesh, view = triangulated(graph, graph.input("mesh", "geometry")), _view(graph)
            box = graph.node("GeometryNodeBoundBox", geometry=mesh)
            size, centre = box.max - box.min, (box.max + box.min) * 0.5
            gap = _GAP * (length(size) + 2 * length(centre))
        with graph.frame("Which of them cross"):
            crossing, rest = parted(graph, mesh, _crosses(graph, mesh, gap))
        with graph.frame("Cut those"):
            mesh = joined(graph, _cut(graph, crossing, size), rest)
        pairs = _pairs(graph, mesh, view, gap)
        with graph.frame("From its nearness, raise each above those behind it"):
            nearness = dot(position(graph) - centre, view.toward((position(graph) + centre) * 0.5))
            guessed = store(pairs, _KEY, "CURVE", sample(graph, mesh, nearness, "FACE"))
            key = sample(graph, _raise_keys(graph, guessed), _number(graph, _KEY), "CURVE")
            graph.output(mesh=_sorted(graph, mesh, key))

    group_id = group_ids.make("face_order", before_4_5=not compat.HAS_CAMERA_INFO)
    return library.ensure(group_id, ".Classic Face Order", build, "GeometryNodeTree")


def _view(graph: Graph) -> _View:
    camera, placed = active_camera(graph)
    if not compat.HAS_CAMERA_INFO:
        return _View(placed.location)
    back = graph.node(
        "FunctionNodeTransformDirection", direction=(0, 0, 1), transform=placed.transform
    )
    ortho = graph.node("GeometryNodeCameraInfo", camera=camera).is_orthographic
    return _View(placed.location, normalize(back.direction) * ortho)


def _crosses(graph: Graph, mesh: Value, gap: Scalar) -> Scalar:
    """Whether one of a triangle's edges pierces another triangle, or another's pierces it."""
    index = element(graph)
    face, corner = apply("FLOOR", (index + 0.5) / 6), apply("FLOOR", index / 2)
    back = apply("MODULO", index, 2)
    # Cast a ray along each edge in both directions, lifted slightly off its own triangle.
    lift = sample(graph, mesh, true_normal(graph), "FACE", face) * gap
    start, end = (
        _inset_corner(graph, mesh, face, corner + x, 0.1 * _INSET) for x in (back, 1 - back)
    )
    hit, other = _ray(graph, mesh, start + lift, end - start, length(end - start))
    points = graph.node("GeometryNodePoints", count=6 * face_count(graph, mesh)).points
    points = _record_pairs(graph, points, hit, face, other)
    # To look a face up among the hits, each hit becomes a point whose X is a face's index. A face
    # was hit if there is a point at its own index.
    listed = (
        graph.node("GeometryNodeSetPosition", geometry=points, position=combine(x, 0, 0)).geometry
        for x in (_number(graph, _KEY), _number(graph, _BEHIND))
    )
    found = graph.node(
        "GeometryNodeProximity",
        {"target_element": "POINTS"},
        geometry=joined(graph, *listed),
        sample_position=combine(index, 0, 0),
    )
    return found.is_valid * (found.distance < 0.5)


def _cut(graph: Graph, mesh: Value, size: Vector) -> Value:
    """Cut triangles where they cross, with a Boolean union.

    The union of a mesh that is not closed keeps all its faces. So a stray triangle is added, far
    away, to make sure that the mesh is open, and is removed afterwards.
    """
    first, _ = parted(graph, mesh, element(graph) < 1)
    away = graph.node("GeometryNodeSetPosition", geometry=first, offset=size * 2).geometry
    every = joined(graph, mesh, store(away, _STRAY, "FACE", element(graph) + 1))
    union = graph.node(
        "GeometryNodeMeshBoolean",
        {"operation": "UNION", "solver": "EXACT"},
        **{"Mesh 2": every, "Self Intersection": True, "Hole Tolerant": True},
    )
    cut = triangulated(graph, parted(graph, union.mesh, _number(graph, _STRAY))[1])
    # The union merges two coincident faces, though both must be drawn. So if any area was lost, the
    # uncut mesh is used.
    before, after = _area(graph, mesh), _area(graph, cut)
    return either(graph, absolute(after - before) < before * 1e-5, cut, mesh)


def _pairs(graph: Graph, mesh: Value, view: _View, gap: Scalar) -> Value:
    """Return a curve for each triangle, with a point for itself and for each triangle behind it."""
    with graph.frame("Places just inside each triangle's edges"):
        count, index, per_face = face_count(graph, mesh), element(graph), 3 * _ALONG_EDGE
        face = apply("FLOOR", (index + 0.5) / per_face)
        along = (index - face * per_face) / _ALONG_EDGE
        edge = apply("FLOOR", along)
        start, end = (_inset_corner(graph, mesh, face, edge + i, _INSET) for i in range(2))
        place = mix(start, end, along - edge)
        points = graph.node("GeometryNodePoints", count=count * per_face, position=place).points
    with graph.frame("What lies behind each place, and before it"):
        own = graph.node("GeometryNodePoints", count=count).points
        found = [_record_pairs(graph, own, None, index, index)]
        for side in (-1, 1):
            direction = view.toward(position(graph)) * side
            hit, other = _ray(graph, mesh, position(graph) + direction * gap, direction, gap / _GAP)
            seen = store(points, _BEHIND, "POINT", mix(face, other, hit))
            other = _number(graph, _BEHIND)
            is_repeat = equals(other - at_index(other, index - 1, "POINT"), 0) * (along > 0)
            new = (1 - is_repeat) * (1 - equals(other - face, 0))
            found.append(
                _record_pairs(graph, seen, new, *((face, other) if side < 0 else (other, face)))
            )
        front, behind = _number(graph, _KEY), _number(graph, _BEHIND)
        step = gap * (1 - equals(front - behind, 0))
        every = store(joined(graph, *found), _STEP, "POINT", step)
        curves = graph.node("GeometryNodePointsToCurves", points=every, curve_group_id=front).curves
        return _sorted(graph, curves, front, "CURVE")


def _inset_corner(graph: Graph, mesh: Value, face: Scalar, corner: Scalar, inset: float) -> Vector:
    """Return a triangle's corner, moved toward its centre by the share `inset`."""
    at = sample(graph, mesh, position(graph), "CORNER", 3 * face + apply("MODULO", corner, 3))
    return at + (sample(graph, mesh, position(graph), "FACE", face) - at) * inset


def _ray(
    graph: Graph, mesh: Value, start: Vector, direction: Vector, reach: Scalar
) -> tuple[Scalar, Scalar]:
    """Cast a ray at the mesh. Return whether it hits, and the index of the face that it hits."""
    ray = graph.node(
        "GeometryNodeRaycast",
        {"data_type": "FLOAT"},
        target_geometry=mesh,
        attribute=on_domain(element(graph), "FACE"),
        source_position=start,
        ray_direction=direction,
        ray_length=reach,
    )
    return ray.is_hit, apply("ROUND", ray.attribute)


def _record_pairs(
    graph: Graph, points: Value, keep: Scalar | None, front: Scalar, behind: Scalar
) -> Value:
    """Store two face indices on each point. If `keep` is given, drop the points where it is 0."""
    if keep:
        points = store(points, _STEP, "POINT", keep)
    points = store(store(points, _KEY, "POINT", front), _BEHIND, "POINT", behind)
    return parted(graph, points, _number(graph, _STEP), "POINT")[0] if keep else points


def _raise_keys(graph: Graph, curves: Value) -> Value:
    """Raise each triangle's sort key above the keys of those behind it, in `_ROUNDS` rounds."""
    key, behind, step = (_number(graph, each) for each in (_KEY, _BEHIND, _STEP))
    least = at_index(key, behind, "CURVE") + step
    start, end = graph.node("GeometryNodeRepeatInput"), graph.node("GeometryNodeRepeatOutput")
    start.node.pair_with_output(end.node)
    graph.feed(start.node.inputs["Iterations"], _ROUNDS)
    graph.feed(start.node.inputs["Geometry"], curves)
    highest = graph.node("GeometryNodePointsOfCurve", weights=-least).point_index
    raised = store(start.geometry, _KEY, "CURVE", at_index(least, highest, "POINT"))
    graph.feed(end.node.inputs["Geometry"], raised)
    return end.geometry


def _number(graph: Graph, name: str) -> Scalar:
    return named(graph, name, "number").attribute


def _area(graph: Graph, mesh: Value) -> Scalar:
    area = graph.node("GeometryNodeInputMeshFaceArea").area
    settings = {"domain": "FACE"}
    return graph.node("GeometryNodeAttributeStatistic", settings, geometry=mesh, attribute=area).sum


def _sorted(graph: Graph, mesh: Value, key: Scalar, domain: str = "FACE") -> Value:
    settings = {"domain": domain}
    return graph.node("GeometryNodeSortElements", settings, geometry=mesh, sort_weight=key).geometry
