"""A COLLADA file's visual scene: its instances of meshes, lights and cameras."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import collada
import numpy as np
from collada.scene import Node

from ... import file_formats
from ...scene import Camera, InputError, Light, Lighting, Material, Mesh, Object, Scene
from ...scene.camera import DEFAULT_SIZE
from ...scene.errors import shown
from ...scene.material import BLACK
from ...scene.transforms import Floats, compose, look_along, unit
from .. import assets, blender_lamps
from ..assets import MAX_DEPTH, reading
from ..culling import PairCounts
from ..notes import ByName, brief
from ..paths import find_moved_file
from . import document
from .archive import Archive
from .document import text_of
from .geometry import Binding, faces_of, mesh_of
from .materials import Effects, ImageFinder

MAX_NODES = 100_000
MAX_OBJECTS = 20_000
_TO_Y_UP = {"X_UP": (0, 0, 90), "Y_UP": (0, 0, 0), "Z_UP": (-90, 0, 0)}
# The value of <type> that Blender's exporter gives an area lamp, which it writes as a point light.
_BLENDER_AREA = "4"


def read(path: Path) -> Scene:
    notes: list[str] = []

    def beside(written: str) -> tuple[Path, None] | None:
        found = find_moved_file(written, path.parent)
        return (found, None) if found else None

    with reading(path.name):
        if file_formats.of(path) == file_formats.ZIPPED_COLLADA:
            archive = Archive(path)
            member, data = archive.model(document.MAX_BYTES, notes)
            with reading(shown(member)):
                scene = _Reader(document.load(data, notes), archive.image, notes).scene()
        else:
            data = assets.read_bytes(path, document.MAX_BYTES)
            scene = _Reader(document.load(data, notes), beside, notes).scene()
    return replace(scene, warnings=brief(notes, f"{path.name}: "))


class _Reader:
    def __init__(self, loaded: collada.Collada, find_image: ImageFinder, notes: list[str]) -> None:
        self._loaded, self._notes = loaded, notes
        self._exporter = text_of(loaded.xmlnode.getroot(), "asset/contributor/authoring_tool")
        self._metres = loaded.assetInfo.unitmeter
        self._metres = 1.0 if self._metres is None else self._metres
        if not 1e-9 <= self._metres <= 1e9:
            raise InputError(f"the unit is {shown(self._metres)} metres; the range is 1e-9 to 1e9")
        self._materials: dict[str, Material] = {}
        self._names: dict[str, str] = {}
        # The materials that are marked double-sided, or are on a geometry that is.
        self._double_sided: set[str] = set()
        effects = Effects(loaded, self._exporter, find_image)
        for each in loaded.materials:
            name = self._names[each.id] = assets.free_name(each.name or each.id, self._materials)
            with reading(f"material {shown(name)}"):
                self._materials[name] = effects.material(name, each.effect)
            if each.effect.double_sided:
                self._double_sided.add(name)
        notes += effects.notes.lines()
        tops = [*loaded.nodes, *(node for scene in loaded.scenes for node in scene.nodes)]
        self._by_id = {node.id: node for node in _descendants(tops) if node.id}
        self._meshes: dict[object, Mesh] = {}
        self._visited = 0

    def scene(self) -> Scene:
        loaded = self._loaded
        turn = compose((0, 0, 0), _TO_Y_UP[loaded.assetInfo.upaxis], (1, 1, 1)).round()
        root = turn @ np.diag([self._metres] * 3 + [1])
        visual = loaded.scene or next(iter(loaded.scenes), None)
        found = [each for top in (visual.nodes if visual else ()) for each in self._walk(top, root)]
        objects, lights, views = [], [], []
        for instance, name, matrix in found:
            with reading(f"node {shown(name)}"):
                if isinstance(instance, collada.scene.LightNode):
                    lights.append(assets.placed_light(self._light(instance.light, name), matrix))
                elif isinstance(instance, collada.scene.CameraNode):
                    with assets.optional(f"camera {shown(name)}", self._notes):
                        views.append(self._camera(instance.camera, name, matrix))
                elif instance.geometry.primitives and np.linalg.det(matrix):
                    mesh = self._mesh(instance)
                    objects.append(Object(mesh, matrix=tuple(matrix.ravel()), name=name))
            if len(objects) > MAX_OBJECTS:
                raise InputError(f"it has more than {MAX_OBJECTS:,} objects, which is the limit")
        if not (objects or lights or views or self._materials):
            raise InputError("it has no mesh, material, light or camera")
        if len(views) > 1:
            self._notes.append(f"only the first of its {len(views)} cameras is read")
        camera, aspect = views[0] if views else (None, None)
        self._use_vertex_colors()
        self._cull_paired_faces(objects)
        ambient = BLACK if lights else Lighting.ambient
        two_sided = bool(self._double_sided)
        return Scene(
            camera=camera,
            lighting=Lighting(ambient=ambient, local_viewer=True, two_sided=two_sided),
            lights=assets.first_lights(lights, self._notes),
            materials=self._materials,
            objects=tuple(objects),
            size=assets.picture_size(aspect),
        )

    def _use_vertex_colors(self) -> None:
        colors: dict[str, list[Floats]] = {}
        for mesh in self._meshes.values():
            if mesh.colors is not None and mesh.face_materials is not None:
                slots = np.repeat(mesh.face_materials, np.diff(mesh.face_starts))
                for slot, name in enumerate(mesh.materials):
                    colors.setdefault(name, []).append(mesh.colors[slots == slot])
        remarks = ByName("material")
        for name, own in colors.items():
            material = self._materials[name]
            self._materials[name] = assets.with_vertex_colors(name, material, own, remarks)
        self._notes += remarks.lines()

    def _cull_paired_faces(self, objects: list[Object]) -> None:
        """A wall's two sides may be two geometries, so those with one matrix are taken together."""
        by_matrix: dict[object, list[Mesh]] = {}
        for each in objects:
            assert isinstance(each.mesh, Mesh)
            by_matrix.setdefault(each.matrix, []).append(each.mesh)
        counts = PairCounts()
        for meshes in dict.fromkeys(tuple(dict.fromkeys(each)) for each in by_matrix.values()):
            counts.add([faces_of(each) for each in meshes])
        for name in counts.to_cull(self._double_sided, "sketchup" in self._exporter.lower()):
            self._materials[name] = replace(self._materials[name], cull_back=True)

    def _walk(
        self, node: Node, above: Floats, name: str = "", depth: int = 0
    ) -> Iterator[tuple[collada.scene.SceneNode, str, Floats]]:
        """Each instance under a node, with its nearest name and its matrix to the world."""
        self._visited += 1
        if depth > MAX_DEPTH:
            raise InputError(
                f"node {shown(name)} holds itself, or lies more than {MAX_DEPTH} nodes deep"
            )
        if self._visited > MAX_NODES:
            raise InputError(
                f"its instances make more than {MAX_NODES:,} nodes, which is the limit"
            )
        name, matrix = node.name or name, above
        for transform in node.transforms:
            matrix = matrix @ _matrix(transform)
        target = self._by_id.get(node.xmlnode.get("instance"))
        for child in [target] if target else node.children:
            if isinstance(child, Node):
                yield from self._walk(child, matrix, name, depth + 1)
            else:
                self._visited += 1
                yield child, name, matrix

    def _mesh(self, instance: collada.scene.GeometryNode) -> Mesh:
        bound = {}
        for each in instance.materials:
            sets = (number for _, semantic, number in each.inputs if semantic == "TEXCOORD")
            bound[each.symbol] = Binding(self._names[each.target.id], next(sets, None))
        symbols = (each.material for each in instance.geometry.primitives)
        # Some exporters bind nothing, and mean the material whose id the symbol is.
        bindings = tuple(
            bound.get(each) or Binding(self._names.get(each, assets.NO_MATERIAL))
            for each in symbols
        )
        for binding in bindings:
            self._materials.setdefault(binding.material, Material())
            if instance.geometry.double_sided:
                self._double_sided.add(binding.material)
        key = id(instance.geometry), bindings
        if key not in self._meshes:
            self._meshes[key] = mesh_of(instance.geometry, bindings)
        return self._meshes[key]

    def _light(self, source: collada.light.Light, name: str) -> Light:
        light = self._light_as_written(source, name)
        if light.kind == "ambient" or not blender_lamps.writes_watts(self._exporter):
            return light
        if text_of(source.xmlnode, "extra/technique/type") == _BLENDER_AREA:
            return blender_lamps.from_watts(light, "AREA")
        lamp_type = "SUN" if light.directional else light.kind.upper()
        # Blender writes a spot's Blend as the falloff exponent.
        return blender_lamps.from_watts(light, lamp_type, spot_blend=light.spot_exponent)

    def _light_as_written(self, source: collada.light.Light, name: str) -> Light:
        color = source.color
        if isinstance(source, collada.light.AmbientLight):
            return Light(ambient=color, diffuse=BLACK, specular=BLACK, name=name)
        light = Light(diffuse=color, specular=color, name=name)
        if isinstance(source, collada.light.DirectionalLight):
            return light
        attenuation = (
            1.0 if source.constant_att is None else source.constant_att,
            (source.linear_att or 0) / self._metres,
            (source.quad_att or 0) / self._metres**2,
        )
        if not any(attenuation):
            self._notes.append(
                f"light {shown(name)}: its attenuation is all 0, and is read as none"
            )
            attenuation = Light.attenuation
        light = replace(light, position=(0, 0, 0, 1), attenuation=attenuation)
        if isinstance(source, collada.light.PointLight):
            return light
        # Blender, Maya and 3ds Max all write the angle of the whole cone.
        cone = 180 if source.falloff_ang is None else min(source.falloff_ang, 180)
        return replace(light, spot_cutoff=cone / 2, spot_exponent=min(source.falloff_exp or 0, 128))

    def _camera(
        self, source: collada.camera.Camera, name: str, matrix: Floats
    ) -> tuple[Camera, float | None]:
        """The camera and its aspect ratio, from whichever of width, height and ratio are given."""
        flat = isinstance(source, collada.camera.OrthographicCamera)
        if flat:
            across, up = source.xmag, source.ymag
        else:
            across, up = (
                each and math.tan(math.radians(each) / 2) for each in (source.xfov, source.yfov)
            )
        aspect = across / up if across and up else source.aspect_ratio
        up = up or across / (aspect or DEFAULT_SIZE[0] / DEFAULT_SIZE[1])
        near, far = source.znear * self._metres, source.zfar * self._metres
        lens: dict[str, float | None] = {"near": near if flat or near > 0 else None, "far": far}
        if flat:
            lens["ortho_height"] = 2 * up * self._metres
        else:
            lens["fov_y"] = math.degrees(2 * math.atan(up))
        return assets.placed_camera(matrix, name, **lens), aspect


def _descendants(nodes: list[Node]) -> Iterator[Node]:
    for node in nodes:
        yield node
        yield from _descendants([each for each in node.children if isinstance(each, Node)])


def _matrix(transform: collada.scene.Transform) -> Floats:
    """A transform's matrix. pycollada's own is transposed for a look-at, and assumes unit axes."""
    if isinstance(transform, collada.scene.LookAtTransform):
        return look_along(transform.eye, transform.interest - transform.eye, transform.upvector)
    if isinstance(transform, collada.scene.RotateTransform):
        axis = unit((transform.x, transform.y, transform.z))
        angle = math.radians(transform.angle) if axis.any() else 0
        return np.array(collada.scene.makeRotationMatrix(*axis, angle), float)
    return np.array(transform.matrix, float)
