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
from .. import assets
from ..assets import MAX_DEPTH, reading
from ..notes import ByName, brief
from ..paths import absolute
from .document import Document, Item, load
from .materials import material

_ZERO, _ONE = (0.0, 0.0, 0.0), (1.0, 1.0, 1.0)
# An FBX light shines down its -Y, and a camera looks along its +X.
_LIGHT, _CAMERA = compose(_ZERO, (-90, 0, 0), _ONE), compose(_ZERO, (0, -90, 0), _ONE)
_ORDERS = ("012", "021", "120", "102", "201", "210", "012")
_POINT, _DIRECTIONAL, _SPOT = range(3)


def read(path: Path) -> Scene:
    """Its materials are in the file's order, in which Blender's importer makes them."""
    with reading(path.name):
        return _scene(load(path), path)


def _scene(document: Document, path: Path) -> Scene:
    materials: dict[str, Material] = {}
    of_materials, of_lights = ByName("material"), ByName("light")
    for item in document.of("Material"):
        name = assets.free_name(item.name or "Material", materials)
        with reading(f"material {shown(name)}"):
            materials[name] = material(name, item, path, of_materials)
    metres = document.settings.get("UnitScaleFactor", 1.0) / 100
    root = _to_y_up(document.settings) @ np.diag([metres] * 3 + [1])
    lights, views = [], []
    notes: list[str] = []
    for model in document.of("Model"):
        for each in model.connected("NodeAttribute"):
            with reading(f"{each.subkind.lower()} {shown(model.name)}"):
                if each.subkind == "Light" and each.values.get("CastLightOnObject", 1):
                    light = _light(each.values, model.name, metres, of_lights)
                    lights.append(assets.placed_light(light, root @ _world(model) @ _LIGHT))
                elif each.subkind == "Camera" and not model.name.startswith("Producer "):
                    matrix = root @ _world(model) @ _CAMERA
                    with assets.optional(f"camera {shown(model.name)}", notes):
                        views.append(_camera(each.values, model.name, matrix, metres))
    has_meshes = any(each.subkind == "Mesh" for each in document.of("Geometry"))
    if not (has_meshes or materials or lights):
        raise InputError("it has no mesh, material or light")
    ambient = document.settings.get("AmbientColor", BLACK)
    camera, aspect = views[0] if views else (None, None)
    return Scene(
        camera=camera,
        lighting=Lighting(
            ambient=ambient if lights or any(ambient) else Lighting.ambient,
            local_viewer=True,
            clamp_attenuation=any(not each.attenuation[0] for each in lights),
        ),
        lights=assets.first_lights(lights, notes),
        materials=materials,
        objects=(Object(absolute(path), name=path.stem),) if has_meshes else (),
        size=assets.picture_size(aspect),
        warnings=brief([*of_materials.lines(), *of_lights.lines(), *notes], f"{path.name}: "),
    )


def _to_y_up(settings: dict[str, Any]) -> Floats:
    turn = np.diag([0.0, 0, 0, 1])
    for row, word in enumerate(("Coord", "Up", "Front")):
        turn[row, settings.get(f"{word}Axis", row)] = settings.get(f"{word}AxisSign", 1)
    # Blender's importer takes any other axes to be its own.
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
    """The FBX SDK's chain of offsets, pivots and rotations."""

    def move(key: str, sign: int = 1) -> Floats:
        return compose(np.multiply(values.get(key, _ZERO), sign), _ZERO, _ONE)

    def turn(key: str, order: str = "012") -> Floats:
        by_axis = np.diag(values.get(key, _ZERO))
        first, second, third = (compose(_ZERO, by_axis[int(axis)], _ONE) for axis in order)
        return third @ second @ first

    rotation = turn("Lcl Rotation")
    if values.get("RotationActive"):
        own = turn("Lcl Rotation", _ORDERS[values.get("RotationOrder", 0)])
        rotation = turn("PreRotation") @ own @ turn("PostRotation").T
    scaling = compose(_ZERO, _ZERO, values.get("Lcl Scaling", _ONE))
    turned = move("RotationOffset") @ move("RotationPivot") @ rotation @ move("RotationPivot", -1)
    scaled = move("ScalingOffset") @ move("ScalingPivot") @ scaling @ move("ScalingPivot", -1)
    return move("Lcl Translation") @ turned @ scaled


def _light(values: dict[str, Any], name: str, metres: float, notes: ByName) -> Light:
    color = tuple(np.multiply(values.get("Color", _ONE), values.get("Intensity", 100.0) / 100))
    light, kind = Light(diffuse=color, specular=color, name=name), values.get("LightType", _POINT)
    if kind == _DIRECTIONAL:
        return light
    if kind not in (_POINT, _SPOT):
        notes.add(name, "it has an area or a volume, and is read as a point")
    power = values.get("DecayType", 0)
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
    near, far = values.get("NearPlane", 10.0) * metres, values.get("FarPlane", 4000.0) * metres
    lens: dict[str, float | None] = {"near": near if near > 0 else None, "far": far}
    if values.get("CameraProjectionType"):
        lens["ortho_height"] = values.get("OrthoZoom", 1.0) * height / width
    else:
        lens["fov_y"] = math.degrees(2 * math.atan(height * 12.7 / values.get("FocalLength", 35.0)))
    return assets.placed_camera(matrix, name, **lens), width / height
