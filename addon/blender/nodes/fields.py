"""Helpers that add common Geometry Nodes fields and operations to a `Graph`."""

from ..data import compat
from ..data.drivers import Read, drive
from .graph import Graph, Outputs, Value
from .maths import cross, dot, equals

_TYPES = {"number": "FLOAT", "vector": "FLOAT_VECTOR", "color": "FLOAT_COLOR"}


def position(graph: Graph) -> Value:
    return graph.node("GeometryNodeInputPosition").position


def true_normal(graph: Graph) -> Value:
    """Return the normal of the geometry itself, ignoring any custom normals."""
    made = graph.node("GeometryNodeInputNormal")
    return made.true_normal if "True Normal" in made.node.outputs else made.normal


def own_scale(graph: Graph) -> Value:
    """Return the scale of the object that has the modifier."""
    itself = graph.node("GeometryNodeSelfObject").self_object
    return graph.node("GeometryNodeObjectInfo", object=itself).scale


def active_camera(graph: Graph) -> tuple[Value, Outputs]:
    """Return the scene's camera, and its Object Info relative to the modified object."""
    camera = graph.node("GeometryNodeInputActiveCamera").active_camera
    settings = {"transform_space": "RELATIVE"}
    return camera, graph.node("GeometryNodeObjectInfo", settings, object=camera)


def on_domain(field: Value, domain: str) -> Value:
    """Evaluate a field on a domain, such as "FACE", whatever domain reads the result."""
    settings = {"data_type": _TYPES[field.kind], "domain": domain}
    return field.graph.node("GeometryNodeFieldOnDomain", settings, value=field).value


def at_index(field: Value, index: Value, domain: str = "CORNER") -> Value:
    """Return a field's value at the element that has this index."""
    settings = {"data_type": _TYPES[field.kind], "domain": domain}
    return field.graph.node("GeometryNodeFieldAtIndex", settings, index=index, value=field).value


def at_corner(field: Value, place_in_face: int) -> Value:
    """Return, for each face, a field's value at one of its corners. -1 is the last corner."""
    corners = field.graph.node("GeometryNodeCornersOfFace", sort_index=place_in_face)
    return at_index(field, corners.corner_index)


def store(geometry: Value, name: str, domain: str, field: Value) -> Value:
    """Store a field as a named attribute, and return the geometry."""
    settings = {"data_type": _TYPES[field.kind], "domain": domain}
    inputs = {"geometry": geometry, "name": name, "value": field}
    return geometry.graph.node("GeometryNodeStoreNamedAttribute", settings, **inputs).geometry


def named(graph: Graph, name: str, kind: str) -> Outputs:
    """Read a named attribute. The outputs are `attribute` and `exists`."""
    return graph.node("GeometryNodeInputNamedAttribute", {"data_type": _TYPES[kind]}, name=name)


def driven(graph: Graph, title: str, expression: str, **variables: Read) -> Value:
    """Add a Value node whose number is set by a driver with this expression."""
    value = graph.node("ShaderNodeValue", {"label": title}).value
    drive(graph.tree, value.socket.path_from_id("default_value"), 0, expression, **variables)
    return value


def triangulated(graph: Graph, mesh: Value) -> Value:
    """Triangulate a mesh. A quad is cut from its first corner, unless that cut lies outside it."""
    a, b, c, d = (at_corner(position(graph), index) for index in range(4))
    folded = dot(cross(b - a, c - a), cross(d - a, c - a)) > 0
    quad = equals(graph.node("GeometryNodeCornersOfFace").total, 4)
    first = graph.node("GeometryNodeTriangulate", mesh=mesh, selection=folded * quad)
    second = graph.node("GeometryNodeTriangulate", mesh=first.mesh)
    compat.set_triangulation(first.node, "FIXED_ALTERNATE")
    compat.set_triangulation(second.node, "FIXED")
    return second.mesh


def element(graph: Graph) -> Value:
    """Return the index of the element that is being evaluated."""
    return graph.node("GeometryNodeInputIndex").index


def sample(
    graph: Graph, geometry: Value, field: Value, domain: str, index: Value | None = None
) -> Value:
    """Return a field's value on another geometry, at `index` or else at the current index."""
    settings = {
        "data_type": _TYPES[field.kind],
        "domain": domain,
    }
    inputs = {"geometry": geometry, "value": field, "index": index or element(graph)}
    return graph.node("GeometryNodeSampleIndex", settings, **inputs).value


def joined(graph: Graph, *parts: Value) -> Value:
    join = graph.node("GeometryNodeJoinGeometry")
    for each in parts:
        graph.feed(join.node.inputs[0], each)
    return join.geometry


def either(graph: Graph, choice: Value, yes: Value, no: Value) -> Value:
    """Return the geometry `yes` if `choice` is true, and otherwise `no`."""
    settings = {"input_type": "GEOMETRY"}
    return graph.node("GeometryNodeSwitch", settings, switch=choice, true=yes, false=no).output


def parted(
    graph: Graph, geometry: Value, chosen: Value, domain: str = "FACE"
) -> tuple[Value, Value]:
    """Separate a geometry. Return the chosen elements, and the rest."""
    parts = graph.node(
        "GeometryNodeSeparateGeometry", {"domain": domain}, geometry=geometry, selection=chosen
    )
    return parts.selection, parts.inverted


def face_count(graph: Graph, mesh: Value) -> Value:
    return graph.node("GeometryNodeAttributeDomainSize", geometry=mesh).face_count
