"""Converting meshes between our `Mesh` arrays and Blender's mesh datablocks."""

import math
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import bmesh
import bpy
import numpy as np
from mathutils import Matrix
from numpy.typing import ArrayLike, NDArray

from ...scene import Mesh, Shape, shapes
from ...scene.transforms import Floats, Ints
from ...scene.validation import validated
from . import compat

# Where Geometry Nodes cannot read custom normals, meshes that we import carry a copy by this name.
CUSTOM_NORMAL = "classic_custom_normal"
# On a mesh: the name of the colour attribute that holds a file's own numbers.
_AS_WRITTEN = "classic_colors_as_written"
# Attributes of an outline's hull. HULL is 1 on its faces. OUTWARD holds, at each of its vertices,
# the normal of the original surface.
HULL, OUTWARD = "classic_hull", "classic_outward"
# The domain and type that an attribute must have to be read like a vertex group.
# On corners: the light of the baked lamps, which exact materials add to that of the live ones.
BAKED_LIGHT = "classic_baked_light"
_WEIGHT = ("POINT", "FLOAT")


def _get(collection: Any, name: str, width: int = 1, dtype: type = np.float32) -> NDArray:
    """Read one property of every item of a collection into an array with `width` columns."""
    values: NDArray = np.empty(len(collection) * width, dtype)
    collection.foreach_get(name, values)
    return values.reshape(-1, width) if width > 1 else values


def positions(data: bpy.types.Mesh) -> Floats:
    return _get(data.vertices, "co", 3)


def polygons(data: bpy.types.Mesh) -> tuple[Floats, Ints, Ints]:
    """Return a mesh's positions, each corner's vertex, and the corner at which each face starts."""
    # As an attribute the corners are copied in one go, which is a hundred times faster.
    corners = _get(data.attributes[".corner_vert"].data, "value", dtype=np.int32)
    starts = np.append(_get(data.polygons, "loop_start", dtype=np.int32), len(corners))
    return positions(data), corners, starts


def new(name: str, mesh: Mesh | Shape) -> bpy.types.Mesh:
    """Make a Blender mesh from arrays, or from one of the built-in shapes."""
    made = shapes.make(mesh) if isinstance(mesh, Shape) else mesh
    made = made and validated(made)
    data: bpy.types.Mesh = bpy.data.meshes.new(name)
    if made is None:
        return _monkey(data)
    data.vertices.add(len(made.positions))
    data.loops.add(len(made.corners))
    data.polygons.add(len(made.face_starts) - 1)
    data.vertices.foreach_set("co", np.asarray(made.positions, np.float32).ravel())
    data.loops.foreach_set("vertex_index", np.asarray(made.corners, np.int32))
    data.polygons.foreach_set("loop_start", np.asarray(made.face_starts[:-1], np.int32))
    if made.face_materials is not None:
        data.polygons.foreach_set("material_index", np.asarray(made.face_materials, np.int32))
    data.update(calc_edges=True)
    first = next((name for name, uvs in made.uv_maps.items() if uvs is made.uvs), "UVMap")
    for title, uvs in {first: made.uvs, **made.uv_maps}.items():
        if uvs is not None:
            layer = data.uv_layers.new(name=title)
            layer.uv.foreach_set("vector", np.asarray(uvs, np.float32).ravel())
    if made.colors is not None:
        add_colors(data, made.colors)
        mark_colors_as_written(data)
    if made.normals is not None:
        data.shade_smooth()
        data.normals_split_custom_set(np.asarray(made.normals).tolist())
    return data


def _monkey(data: bpy.types.Mesh) -> bpy.types.Mesh:
    """Fill a mesh with Suzanne, facing +Z with Y up, which is toward OpenGL's default camera."""
    mesh = bmesh.new()
    mesh.loops.layers.uv.new("UVMap")
    bmesh.ops.create_monkey(mesh, matrix=Matrix.Rotation(-math.pi / 2, 4, "X"), calc_uvs=True)
    mesh.to_mesh(data)
    mesh.free()
    return data


def add_colors(data: bpy.types.Mesh, colors: ArrayLike, name: str = "Color") -> None:
    """Add an RGBA attribute on the corners. Materials read the first one that a mesh is given."""
    attributes = data.color_attributes
    first = not attributes
    added = attributes.new(name, "FLOAT_COLOR", "CORNER")
    every = np.broadcast_to(np.asarray(colors, np.float32), (len(data.loops), 4))
    added.data.foreach_set("color", every.ravel())
    attributes.active_color_name = added.name
    if first:
        attributes.default_color_name = added.name


def mark_colors_as_written(data: bpy.types.Mesh) -> None:
    """Record that the mesh's colours hold a file's own numbers, and not Blender's linear light."""
    data[_AS_WRITTEN] = data.color_attributes.default_color_name


def has_colors_as_written(data: bpy.types.Mesh) -> bool:
    """Whether `mark_colors_as_written` has marked the colour attribute that materials read."""
    return (
        bool(data.get(_AS_WRITTEN))
        and data[_AS_WRITTEN] == data.color_attributes.default_color_name
    )


def settle_normals(data: bpy.types.Mesh, crease_angle: float) -> None:
    """Give a mesh that came without normals averaged ones, split at the crease angle.

    A mesh with custom normals keeps them. Before Blender 4.5 they are also copied to an attribute,
    so that Geometry Nodes can read them.
    """
    if not data.has_custom_normals:
        data.shade_smooth()
        data.set_sharp_from_angle(angle=math.radians(crease_angle))
    elif not compat.HAS_CORNER_NORMALS:
        normals = _get(data.corner_normals, "vector", 3)
        copy = data.attributes.new(CUSTOM_NORMAL, "FLOAT_VECTOR", "CORNER")
        copy.data.foreach_set("vector", normals.ravel())


def read(data: bpy.types.Mesh) -> Mesh:
    """Read a mesh as it is drawn. `materials` is left empty, since objects can override them."""
    corners = _get(data.loops, "vertex_index", dtype=np.int32)
    uv_maps = {layer.name: _get(layer.uv, "vector", 2) for layer in data.uv_layers}
    painted: bpy.types.Attribute = data.color_attributes.get(
        data.color_attributes.default_color_name
    )
    colors = _get(painted.data, "color", 4) if painted else None
    mesh = Mesh(
        positions=positions(data),
        corners=corners,
        face_starts=np.append(_get(data.polygons, "loop_start", dtype=np.int32), len(corners)),
        triangles=_get(data.loop_triangles, "loops", 3, np.int32),
        normals=_get(data.corner_normals, "vector", 3),
        uvs=next((uv_maps[each.name] for each in data.uv_layers if each.active_render), None),
        colors=colors[corners] if colors is not None and painted.domain == "POINT" else colors,
        face_materials=_get(data.polygons, "material_index", dtype=np.int32),
        uv_maps=uv_maps,
    )
    baked: bpy.types.Attribute = data.attributes.get(BAKED_LIGHT)
    if baked and (baked.domain, baked.data_type) == ("CORNER", "FLOAT_VECTOR"):
        mesh = replace(mesh, baked_light=_get(baked.data, "vector", 3))
    if HULL in data.attributes and OUTWARD in data.attributes:
        hull = _get(data.attributes[HULL].data, "value") > 0.5
        outward = _get(data.attributes[OUTWARD].data, "vector", 3)[corners]
        on_hull = np.repeat(hull, np.diff(mesh.face_starts))[:, None]
        mesh = replace(mesh, hull=hull, normals=np.where(on_hull, outward, mesh.normals))
    if compat.CYCLES_HAS_CORNER_NORMALS or data.normals_domain != "CORNER":
        return mesh
    return replace(mesh, cycles_normals=_normals_in_cycles(data, mesh))


def _normals_in_cycles(data: bpy.types.Mesh, mesh: Mesh) -> Floats | None:
    """Return the corner normals that Cycles uses, or None if they are Blender's.

    Where two surfaces touch at a vertex with no sharp edge, Cycles gives both the last one's
    normal.
    """
    sharp = _get(data.edges, "use_edge_sharp", dtype=bool)
    flat = np.repeat(~_get(data.polygons, "use_smooth", dtype=bool), np.diff(mesh.face_starts))
    sharp[_get(data.loops, "edge_index", dtype=np.int32)[flat]] = True
    keeps_own_normal = np.isin(mesh.corners, _get(data.edges, "vertices", 2, np.int32)[sharp])
    if mesh.hull is not None:
        keeps_own_normal |= np.repeat(mesh.hull, np.diff(mesh.face_starts))
    last, in_order = np.zeros(len(mesh.positions), int), mesh.triangles.ravel()
    last[mesh.corners[in_order]] = in_order
    normals = np.where(keeps_own_normal[:, None], mesh.normals, mesh.normals[last[mesh.corners]])
    return None if np.allclose(normals, mesh.normals, atol=1e-4) else normals


def weights(placed: bpy.types.Object, names: Iterable[str]) -> dict[str, Floats]:
    """Return each vertex's weight in the named vertex groups or attributes that an object has."""
    data, found = placed.data, {}
    for name in names:
        if (index := placed.vertex_groups.find(name)) >= 0:
            per_vertex = (
                sum(x.weight for x in v.groups if x.group == index) for v in data.vertices
            )
            found[name] = np.fromiter(per_vertex, np.float32)
        elif (layer := data.attributes.get(name)) and (
            layer.domain,
            layer.data_type,
        ) == _WEIGHT:
            found[name] = _get(layer.data, "value")
    return found


def posed(data: bpy.types.Mesh, moved: Floats) -> Mesh:
    """Read a mesh with its vertices at other positions, and with the normals that it then has."""
    copy = data.copy()
    try:
        copy.vertices.foreach_set("co", moved.ravel())
        copy.update()
        return read(copy)
    finally:
        bpy.data.meshes.remove(copy)


def mend(data: bpy.types.Mesh) -> None:
    """Weld a new mesh's seams, and split the vertices at which separate surfaces only touch.

    Files often repeat the vertices along a seam, which would show in averaged normals. And where
    two surfaces touch at one vertex, Cycles would give both the same normal.
    """
    mesh = bmesh.new()
    mesh.from_mesh(data)
    if not data.has_custom_normals:
        welded = mesh.copy()
        on_seams = [each for each in welded.verts if each.is_boundary]
        bmesh.ops.remove_doubles(welded, verts=on_seams, dist=1e-7 * float(np.ptp(positions(data))))
        # Faces that lie back to back would be welded into one.
        if len(welded.faces) == len(mesh.faces) or math.isclose(_area(welded), _area(mesh)):
            mesh, welded = welded, mesh
        welded.free()
    for vertex in [each for each in mesh.verts if each.link_faces and not each.is_manifold]:
        bmesh.utils.vert_separate(vertex, [])
    mesh.to_mesh(data)
    mesh.free()


def _area(mesh: bmesh.types.BMesh) -> float:
    return math.fsum(face.calc_area() for face in mesh.faces)
