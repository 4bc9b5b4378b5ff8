"""Geometry Nodes' fields, for the builder."""

from .graph import Graph, Outputs, Value

_TYPES = {"number": "FLOAT", "vector": "FLOAT_VECTOR", "color": "FLOAT_COLOR"}


def position(graph: Graph) -> Value:
    return graph.node("GeometryNodeInputPosition").position


def true_normal(graph: Graph) -> Value:
    """The normal that the shape gives, whatever custom normals there are."""
    made = graph.node("GeometryNodeInputNormal")
    return made.true_normal if "True Normal" in made.node.outputs else made.normal


def on_domain(field: Value, domain: str) -> Value:
    settings = {"data_type": _TYPES[field.kind], "domain": domain}
    return field.graph.node("GeometryNodeFieldOnDomain", settings, value=field).value


def at_index(field: Value, corner: Value) -> Value:
    """A field's value at another corner."""
    settings = {"data_type": _TYPES[field.kind], "domain": "CORNER"}
    return field.graph.node("GeometryNodeFieldAtIndex", settings, index=corner, value=field).value


def at_corner(field: Value, place_in_face: int) -> Value:
    """For each face, a field's value at one of its corners; -1 is the last."""
    corners = field.graph.node("GeometryNodeCornersOfFace", sort_index=place_in_face)
    return at_index(field, corners.corner_index)


def store(geometry: Value, name: str, domain: str, field: Value) -> Value:
    settings = {"data_type": _TYPES[field.kind], "domain": domain}
    inputs = {"geometry": geometry, "name": name, "value": field}
    return geometry.graph.node("GeometryNodeStoreNamedAttribute", settings, **inputs).geometry


def named(graph: Graph, name: str, kind: str) -> Outputs:
    return graph.node("GeometryNodeInputNamedAttribute", {"data_type": _TYPES[kind]}, name=name)
