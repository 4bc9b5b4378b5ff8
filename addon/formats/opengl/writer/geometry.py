"""Objects as vertex arrays, so that the program needs no file and no GLUT to draw them."""

from __future__ import annotations

import itertools
from typing import NamedTuple

import numpy as np

from ....scene import Material, Mesh, Object, Scene, Shape, shapes
from ....scene.transforms import Floats, Ints, move_points, unit
from ...notes import ByName
from .materials import blends, material_function
from .syntax import call, comment, function, number

MAX_VERTICES = 1_000_000
_DEFAULT = "default_material"


class _Part(NamedTuple):
    """The faces of one object that share a material."""

    blends: bool
    depth: float
    lines: list[str]


class Geometry:
    """The C code for a scene's objects.

    `definitions` are the functions that draw the meshes, and `calls` are lines for draw_scene().
    """

    def __init__(self, scene: Scene, function_names: dict[str, str]) -> None:
        self.scene, self.function_names = scene, function_names
        self.losses = ByName("object")
        self.definitions: list[str] = []
        # The corners of each object's bounding box.
        self.points: Floats = np.zeros((0, 3))
        self._meshes: dict[tuple[object, ...], str] = {}
        self._vertices_left = MAX_VERTICES
        self._has_default = False
        parts = [
            part for index, each in enumerate(scene.objects) for part in self._parts(index, each)
        ]
        # Blended surfaces go last, from the back to the front.
        parts.sort(key=lambda part: (part.blends, -part.depth * part.blends))
        self.calls = [line for part in parts for line in part.lines]

    def _parts(self, index: int, placed: Object) -> list[_Part]:
        source = placed.mesh
        name = placed.name or (str(index) if isinstance(source, Mesh) else source.name)
        mesh = shapes.make(source) if isinstance(source, Shape) else source
        if not isinstance(mesh, Mesh):
            self.losses.add(name, "its mesh is left out; draw it where draw_scene() says")
            setting = [f"{self.function_names[placed.material]}();"] if placed.material else []
            lines = _with_transform(placed, name, [*setting, "/* Draw its mesh here. */"])
            return [_Part(False, 0, lines)]
        if not len(mesh.triangles):
            return []
        ends = zip(mesh.positions.min(axis=0), mesh.positions.max(axis=0), strict=True)
        box = move_points(placed.to_world, list(itertools.product(*ends)))
        self.points = np.vstack([self.points, box])
        camera = self.scene.camera
        depth = float(np.linalg.norm(box.mean(axis=0) - camera.eye)) if camera else 0
        if mesh.normals is None:
            self.losses.add(name, "it has no normals, so each face takes its own")
        parts = []
        for title, faces in _by_material(placed, mesh).items():
            material = self.scene.materials.get(title, Material())
            key = (repr(source) if isinstance(source, Shape) else id(mesh), faces.tobytes())
            drawing = self._draw_function((*key, *_style(material)), mesh, faces, material)
            if drawing is None:
                self.losses.add(name, f"left out, past the limit of {MAX_VERTICES:,} vertices")
                continue
            if blends(material):
                self.losses.add(name, "OpenGL blends its faces in the order drawn, not by depth")
            lines = _with_transform(
                placed, name, [f"{self._material_setter(title)}();", f"{drawing}();"]
            )
            parts.append(_Part(blends(material), depth, lines))
        return parts

    def _material_setter(self, title: str) -> str:
        """Return the name of the C function that sets a material, defining a default if need be."""
        if title not in self.function_names and not self._has_default:
            self._has_default = True
            self.definitions.append(material_function(_DEFAULT, "", Material(), ByName("")))
        return self.function_names.get(title, _DEFAULT)

    def _draw_function(
        self, key: tuple[object, ...], mesh: Mesh, faces: Ints, material: Material
    ) -> str | None:
        """Return the name of the C function that draws these triangles, defining it on first use.

        Return None if they would pass the limit on vertices.
        """
        if key not in self._meshes:
            if len(faces) > 2 * self._vertices_left:
                return None
            vertices, indices = np.unique(
                _corners(mesh, faces, material), axis=0, return_inverse=True
            )
            if len(vertices) > self._vertices_left:
                return None
            self._vertices_left -= max(len(vertices), len(faces) // 2)
            self._meshes[key] = f"draw_mesh_{len(self._meshes) + 1}"
            self.definitions.append(_mesh_function(self._meshes[key], vertices, indices.ravel()))
        return self._meshes[key]


def _style(material: Material) -> tuple[bool, bool, bool]:
    """Return whether a material is flat shaded, uses face normals, and uses vertex colours."""
    flat = material.shading == "flat"
    return flat, flat and not material.provoking_vertex, material.color_material != "none"


def _by_material(placed: Object, mesh: Mesh) -> dict[str, Ints]:
    """Return the indices of each material's triangles, by the material's name."""
    everything = np.arange(len(mesh.triangles))
    if placed.material is not None:
        return {placed.material: everything}
    if mesh.face_materials is None or not mesh.materials:
        return {mesh.materials[0] if mesh.materials else "": everything}
    names = np.array(mesh.materials).take(mesh.face_materials[mesh.triangle_faces], mode="clip")
    return {name: everything[names == name] for name in dict.fromkeys(names.tolist())}


def _corners(mesh: Mesh, chosen: Ints, material: Material) -> Floats:
    """Return a row for each triangle corner: position, normal, and colour if that is used."""
    flat, by_face, colored = _style(material)
    triangles = mesh.triangles[chosen]
    if flat:
        # OpenGL lights a triangle's last vertex, so each must end at its face's last corner.
        faces = mesh.triangle_faces[chosen]
        first, last = mesh.face_starts[faces], mesh.face_starts[faces + 1] - 1
        in_fan = (triangles[:, 0] == first) & (triangles[:, 2] == triangles[:, 1] + 1)
        whole_fan = ~np.isin(faces, faces[~in_fan])
        fan = np.column_stack([triangles[:, 1] - 1, triangles[:, 1], last])
        triangles = np.where(whole_fan[:, None], fan, triangles)
    positions = mesh.positions[mesh.corners[triangles]]
    if mesh.normals is None or by_face:
        a, b, c = positions.transpose(1, 0, 2)
        normals = np.repeat(unit(np.cross(b - a, c - a)), 3, axis=0)
    else:
        normals = mesh.normals[triangles.ravel()]
    columns = [positions.reshape(-1, 3), np.round(normals, 7)]
    if colored and mesh.colors is not None:
        columns.append(mesh.colors[triangles.ravel()])
    rows: Floats = np.hstack(columns)
    rows[:, :3][np.abs(rows[:, :3]) < 1e-12 * np.abs(positions).max()] = 0
    return rows + 0.0


def _mesh_function(name: str, vertices: Floats, indices: Ints) -> str:
    width = vertices.shape[1]
    rows = (", ".join(f"{value:.8g}" for value in row) for row in vertices.tolist())
    runs = (
        ", ".join(map(str, indices[at : at + 12].tolist())) for at in range(0, len(indices), 12)
    )
    stride = f"{width} * sizeof(GLdouble)"
    arrays = {
        "GL_VERTEX_ARRAY": call("glVertexPointer", 3, "GL_DOUBLE", stride, "vertices"),
        "GL_NORMAL_ARRAY": call("glNormalPointer", "GL_DOUBLE", stride, "vertices + 3"),
    }
    if width > 6:
        arrays["GL_COLOR_ARRAY"] = call("glColorPointer", 4, "GL_DOUBLE", stride, "vertices + 6")
    lines = [
        "static const GLdouble vertices[] = {",
        *(f"    {row}," for row in rows),
        "};",
        "static const GLuint indices[] = {",
        *(f"    {run}," for run in runs),
        "};",
        "",
        *(call("glEnableClientState", array) for array in arrays),
        *arrays.values(),
        call("glDrawElements", "GL_TRIANGLES", len(indices), "GL_UNSIGNED_INT", "indices"),
        *(call("glDisableClientState", array) for array in arrays),
    ]
    return "static " + function(name, lines)


def _with_transform(placed: Object, name: str, drawing: list[str]) -> list[str]:
    """Wrap lines that draw an object in the calls that apply its transform."""
    lines = ["", comment(name), "glPushMatrix();"]
    if any(placed.location):
        lines.append(call("glTranslated", *placed.location))
    for axis in (2, 1, 0):
        if placed.rotation[axis]:
            lines.append(call("glRotated", placed.rotation[axis], *np.eye(3)[axis]))
    if placed.scale != (1, 1, 1):
        lines.append(call("glScaled", *placed.scale))
    if placed.matrix is not None:
        columns = ", ".join(map(number, np.reshape(placed.matrix, (4, 4)).T.ravel()))
        lines += ["{", f"    static const GLdouble matrix[] = {{{columns}}};"]
        lines += ["    glMultMatrixd(matrix);", "}"]
    if np.linalg.det(placed.to_world[:3, :3]) < 0:
        drawing = ["glFrontFace(GL_CW); /* it is mirrored */", *drawing, "glFrontFace(GL_CCW);"]
    return [*lines, *drawing, "glPopMatrix();"]
