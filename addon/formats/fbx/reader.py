"""An FBX file as a scene."""

from __future__ import annotations

import math
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from ...scene import Camera, InputError, Light, Lighting, Material, Object, Scene
from ...scene.errors import shown
from ...scene.material import BLACK
from ...scene.transforms import Floats, compose
from .. import assets, blender_lamps
from ..assets import MAX_DEPTH, reading
from ..culling import PairCounts
from ..notes import ByName, brief
from ..paths import absolute
from . import geometry
from .document import Document, Item, is_text_file, load
from .materials import VERTEX_COLORS, is_ours, material

_ZERO, _ONE = (0.0, 0.0, 0.0), (1.0, 1.0, 1.0)
# An FBX light shines down its -Y, and a camera looks along its +X.
_LIGHT, _CAMERA = compose(_ZERO, (-90, 0, 0), _ONE), compose(_ZERO, (0, -90, 0), _ONE)
_ORDERS = ("012", "021", "120", "102", "201", "210", "012")
_POINT, _DIRECTIONAL, _SPOT, _AREA = range(4)
_BLENDER_TYPES = {_DIRECTIONAL: "SUN", _SPOT: "SPOT", _AREA: "AREA"}
# A camera's ApertureMode: which of its properties give the angle of view.
_BOTH_ANGLES, _HORIZONTAL, _VERTICAL, _FOCAL_LENGTH = range(4)


def read(path: Path) -> Scene:
    """Read an FBX file. The materials keep the file's order, in which Blender also makes them."""
    notes: list[str] = []
    with reading(path.name):
        scene = _scene(load(path, notes), path, notes)
    return replace(scene, warnings=brief(notes, f"{path.name}: "))


def _materials(document: Document, path: Path, notes: list[str]) -> dict[str, Material]:
    materials: dict[str, Material] = {}
    names, remarks = {}, ByName("material")
    for item in document.of("Material"):
        name = names[item] = assets.free_name(item.name or "Material", materials)
        with reading(f"material {shown(name)}"):
            materials[name] = material(name, item, path, document.exporter, remarks)
    pairs = PairCounts()
    colors: dict[str, list[Floats]] = {}
    for mesh, model in _meshes(document):
        with reading(f"mesh {shown(model.name)}"):
            if (faces := geometry.faces_of(mesh, model, names)) is None:
                continue
            pairs.add([geometry.without_repeats(faces)])
            if (painted := geometry.corner_colors(mesh, faces)) is not None:
                slots = np.repeat(faces.face_materials, np.diff(faces.face_starts))
                for slot, name in enumerate(faces.materials):
                    colors.setdefault(name, []).append(painted[slots == slot])
    unpainted = {
        n for item, n in names.items() if is_ours(item) and not item.own.get(VERTEX_COLORS)
    }
    for name in colors.keys() - unpainted:
        plain = materials.get(name, Material())
        materials[name] = assets.with_vertex_colors(name, plain, colors[name], remarks)
    for name in pairs.to_cull((), "sketchup" in document.exporter.lower()):
        materials[name] = replace(materials.get(name, Material()), cull_back=True)
    notes += remarks.lines()
    return materials


def _meshes(document: Document) -> list[tuple[Item, Item]]:
    """Each mesh with a model that shows it. Instances with the same materials are listed once."""
    distinct = {
        (mesh, *model.connected("Material")): (mesh, model)
        for model in document.of("Model")
        for mesh in model.connected("Geometry")
        if mesh.subkind == "Mesh"
    }
    return list(distinct.values())


def _scene(document: Document, path: Path, notes: list[str]) -> Scene:
    materials, of_lights = _materials(document, path, notes), ByName("light")
    in_watts = blender_lamps.writes_watts(document.exporter)
    metres = document.settings.get("UnitScaleFactor", 1.0) / 100
    root = _to_y_up(document.settings) @ np.diag([metres] * 3 + [1])
    lights, views = [], []
    for model in document.of("Model"):
        for each in model.connected("NodeAttribute"):
            with reading(f"{each.subkind.lower()} {shown(model.name)}"):
                if each.subkind == "Light" and each.values.get("CastLightOnObject", 1):
                    if in_watts:
                        light = _blender_light(each.values, model.name)
                    else:
                        light = _light(each.values, model.name, metres, of_lights)
                    lights.append(assets.placed_light(light, root @ _world(model) @ _LIGHT))
                elif each.subkind == "Camera" and not model.name.startswith("Producer "):
                    matrix = root @ _world(model) @ _CAMERA
                    with assets.optional(f"camera {shown(model.name)}", notes):
                        views.append(_camera(each.values, model.name, matrix, metres))
    has_meshes = bool(_meshes(document))
    if not (has_meshes or materials or lights):
        raise InputError("it has no mesh, material or light")
    notes += of_lights.lines()
    # Blender's importer of text leaves a file that names no axes as it is, with Y up.
    is_unturned = is_text_file(path) and "UpAxis" not in document.settings
    meshes = Object(absolute(path), rotation=(90 * is_unturned, 0, 0), name=path.stem)
    ambient = document.settings.get("AmbientColor", BLACK)
    camera, aspect = views[0] if views else (None, None)
    return Scene(
        camera=camera,
        lighting=Lighting(
            ambient=ambient if lights or any(ambient) else Lighting.ambient,
            local_viewer=True,
            clamp_attenuation=not in_watts and any(not each.attenuation[0] for each in lights),
        ),
        lights=assets.first_lights(lights, notes),
        materials=materials,
        objects=(meshes,) if has_meshes else (),
        size=assets.picture_size(aspect),
    )


def _to_y_up(settings: dict[str, Any]) -> Floats:
    turn = np.diag([0.0, 0, 0, 1])
    for row, word in enumerate(("Coord", "Up", "Front")):
        turn[row, settings.get(f"{word}Axis", row)] = settings.get(f"{word}AxisSign", 1)
    # Where the axes are not right-handed, Blender's importer assumes its own, with Z up.
    return turn if np.linalg.det(turn) > 0.5 else compose(_ZERO, (-90, 0, 0), _ONE)


def _world(model: Item) -> Floats:
    matrix, at = np.eye(4), model
    for _ in range(MAX_DEPTH):
        matrix = _local(at.values) @ matrix
        if at.parent is None:
            return matrix
        at = at.parent
    raise InputError(f"it is its own parent, or lies more than {MAX_DEPTH} nodes deep")


def _local(values: dict[str, Any]) -> Floats:
    """A model's matrix to its parent, by the FBX SDK's chain of offsets, pivots and rotations."""

    def move(key: str, sign: int = 1) -> Floats:
        return compose(np.multiply(values.get(key, _ZERO), sign), _ZERO, _ONE)

    def turn(key: str, order: str = "012") -> Floats:
        by_axis = np.diag(values.get(key, _ZERO))
        first, second, third = (compose(_ZERO, by_axis[int(axis)], _ONE) for axis in order)
        return third @ second @ first

    rotation = turn("Lcl Rotation")
    if values.get("RotationActive"):
        own = turn("Lcl Rotation", _ORDERS[int(values.get("RotationOrder", 0))])
        rotation = turn("PreRotation") @ own @ turn("PostRotation").T
    scaling = compose(_ZERO, _ZERO, values.get("Lcl Scaling", _ONE))
    turned = move("RotationOffset") @ move("RotationPivot") @ rotation @ move("RotationPivot", -1)
    scaled = move("ScalingOffset") @ move("ScalingPivot") @ scaling @ move("ScalingPivot", -1)
    return move("Lcl Translation") @ turned @ scaled


def _blender_light(values: dict[str, Any], name: str) -> Light:
    """A lamp that Blender exported: Intensity is 100 times its power, and DecayStart a constant."""
    lamp_type = _BLENDER_TYPES.get(values.get("LightType", _POINT), "POINT")
    power = values.get("Intensity", 100.0) / 100 * 2.0 ** values.get("Exposure", 0)
    light = Light(diffuse=tuple(np.multiply(values.get("Color", _ONE), power)), name=name)
    if lamp_type != "SUN":
        light = replace(light, position=(0, 0, 0, 1))
    if lamp_type != "SPOT":
        return blender_lamps.from_watts(light, lamp_type)
    outer = min(values.get("OuterAngle", 45.0), 180)
    blend = 1 - values.get("InnerAngle", 0.0) / outer
    return blender_lamps.from_watts(replace(light, spot_cutoff=outer / 2), lamp_type, blend)


def _light(values: dict[str, Any], name: str, metres: float, notes: ByName) -> Light:
    color = tuple(np.multiply(values.get("Color", _ONE), values.get("Intensity", 100.0) / 100))
    light, kind = Light(diffuse=color, specular=color, name=name), values.get("LightType", _POINT)
    if kind == _DIRECTIONAL:
        return light
    if kind not in (_POINT, _SPOT):
        notes.add(name, "it has an area or a volume, and is read as a point")
    power = int(values.get("DecayType", 0))
    if power > 2:
        notes.add(name, "its cubic decay is read as quadratic")
    # It is at full strength out to DecayStart, and falls off from there.
    power, start = min(power, 2), (values.get("DecayStart") or 1.0) * metres
    light = replace(light, position=(0, 0, 0, 1), attenuation=np.eye(3)[power] / start**power)
    if kind != _SPOT:
        return light
    outer = min(values.get("OuterAngle", values.get("Cone angle", 45.0)), 180)
    inner = min(values.get("InnerAngle", values.get("HotSpot", outer)), outer)
    return replace(
        light, spot_cutoff=outer / 2, spot_softness=assets.softness(inner / 2, outer / 2)
    )


def _camera(
    values: dict[str, Any], name: str, matrix: Floats, metres: float
) -> tuple[Camera, float]:
    width, height = values.get("FilmWidth", 0.816), values.get("FilmHeight", 0.612)  # inches
    width *= values.get("FilmSqueezeRatio", 1.0)
    near, far = values.get("NearPlane", 10.0) * metres, values.get("FarPlane", 4000.0) * metres
    lens: dict[str, float | None] = {"near": near if near > 0 else None, "far": far}
    if values.get("CameraProjectionType"):
        lens["ortho_height"] = values.get("OrthoZoom", 1.0) * height / width
    else:
        width, height = _view_slopes(values, width, height)
        lens["fov_y"] = math.degrees(2 * math.atan(height))
    return assets.placed_camera(matrix, name, **lens), width / height


def _view_slopes(values: dict[str, Any], width: float, height: float) -> tuple[float, float]:
    """The tangents of half the horizontal and vertical angles of view. The film is in inches."""

    def slope(key: str) -> float:
        return math.tan(math.radians(values[key]) / 2)

    mode = values.get("ApertureMode", _VERTICAL)
    if mode == _BOTH_ANGLES and values.keys() >= {"FieldOfViewX", "FieldOfViewY"}:
        return slope("FieldOfViewX"), slope("FieldOfViewY")
    if mode in (_HORIZONTAL, _VERTICAL) and "FieldOfView" in values:
        per_inch = slope("FieldOfView") / (width if mode == _HORIZONTAL else height)
    else:
        per_inch = 25.4 / 2 / values.get("FocalLength", 35.0)
    return width * per_inch, height * per_inch
