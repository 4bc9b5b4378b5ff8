"""The modifier that outlines a material's faces with an inverted hull."""

from collections.abc import Callable

import bpy
from bpy.types import NodeTree

from ..data import properties
from ..data.drivers import Read, drive
from . import library
from .fields import on_domain, store, true_normal
from .graph import Graph
from .maths import absolute, dot, maximum

ID = "hull"


def materials_of(tree: NodeTree) -> tuple[bpy.types.Material, bpy.types.Material]:
    """The material that a hull group outlines, and the one that it draws the outline with."""
    held = {
        node.type: node.inputs["Material"].default_value
        for node in tree.nodes
        if "Material" in node.inputs
    }
    return held.get("MATERIAL_SELECTION"), held.get("SET_MATERIAL")


def group(material: bpy.types.Material, make_ink: Callable[[], bpy.types.Material]) -> NodeTree:
    def build(graph: Graph) -> None:
        graph.tree.is_modifier = True
        with graph.frame("The outlined faces, welded"):
            mesh = graph.input("geometry", "geometry")
            faces = graph.node(
                "GeometryNodeSeparateGeometry",
                {"domain": "FACE"},
                geometry=graph.node("GeometryNodeRealizeInstances", geometry=mesh).geometry,
                selection=graph.node("GeometryNodeMaterialSelection", material=material).selection,
            ).selection
            faces = graph.node(
                "GeometryNodeMergeByDistance", geometry=faces, distance=1e-5
            ).geometry
        with graph.frame("Grow by the same width everywhere, in scene units"):
            itself = graph.node("GeometryNodeSelfObject").self_object
            scale = absolute(graph.node("GeometryNodeObjectInfo", object=itself).scale)
            faces = graph.node("GeometryNodeTransform", geometry=faces, scale=scale).geometry
            width = graph.node("ShaderNodeValue", {"label": "Width"}).value
            path = width.socket.path_from_id("default_value")
            drive(graph.tree, path, 0, "v", v=Read(material, properties.path("outline")))
            outward = on_domain(true_normal(graph), "POINT")
            # A corner must go further than its faces do.
            lean = on_domain(dot(outward, on_domain(true_normal(graph), "FACE")), "CORNER")
            offset = outward * (width / maximum(lean, 0.3))
            faces = graph.node("GeometryNodeSetPosition", geometry=faces, offset=offset).geometry
            faces = graph.node("GeometryNodeTransform", geometry=faces, scale=1 / scale).geometry
        with graph.frame("Turn inside out"):
            faces = graph.node("GeometryNodeFlipFaces", mesh=faces).mesh
            faces = store(faces, "classic_hull", "FACE", width * 0 + 1)
            faces = graph.node(
                "GeometryNodeSetMaterial", geometry=faces, material=make_ink()
            ).geometry
            joined = graph.node("GeometryNodeJoinGeometry", geometry=faces)
            graph.feed(joined.node.inputs["Geometry"], mesh)
        graph.output(geometry=joined.geometry)

    return library.ensure(
        ID,
        f".Classic Outline {material.name}",
        build,
        "GeometryNodeTree",
        holds=lambda tree: materials_of(tree)[0] == material,
    )
