"""A glTF or VRM file as a scene."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from ...scene import Camera, InputError, Light, Lighting, Material, Object, Scene
from ...scene.errors import shown
from ...scene.transforms import Floats, compose
from .. import assets
from ..assets import reading
from ..notes import ByName, brief
from ..recolor import for_display
from . import extras, materials, vrm0
from .checks import check
from .document import LIGHTS, Document, Json, extension, item, load, node_name
from .textures import Textures

# The illuminance, in lux, that makes a white surface white. Blender's exporter multiplies by 683
# lumens to the watt, and other exporters do not.
_PLAIN_WHITE, _BLENDERS_WHITE = math.pi, 683 * math.pi


def read(path: Path) -> Scene:
    """Read a glTF or VRM file. The materials keep the file's order."""
    notes: list[str] = []
    with reading(path.name):
        document = load(path)
        check(document)
        scene = _scene(document, notes)
    return replace(scene, warnings=brief(notes, f"{path.name}: "))


def _scene(document: Document, notes: list[str]) -> Scene:
    root = document.json
    if len(root.get("scenes", ())) > 1:
        notes.append(f"only the default one of its {len(root['scenes'])} scenes is read")
    ours = extras.ours(document.scene())
    with reading("the scene's extras"):
        plain = Scene(lighting=Lighting(local_viewer=True, two_sided=True), color_space="linear")
        scene = extras.scene(ours) if ours else plain
    # VRM 0.x faces -Z, where glTF and VRM 1.0 face +Z.
    rotation = (0, 180, 0) if extension(root, "VRM") else (0, 0, 0)
    placed = list(_placed(document, compose((0, 0, 0), rotation, (1, 1, 1))))
    has_meshes = any("mesh" in node for node, _, _ in placed)
    camera, aspect = None, None
    for node, name, matrix in [each for each in placed if "camera" in each[0]][:1]:
        with assets.optional(f"camera {shown(name)}", notes):
            camera, aspect = _camera(document.item("cameras", node["camera"]), name, matrix)
    scene = replace(
        scene,
        camera=camera,
        lights=assets.first_lights(_lights(document, placed), notes),
        materials=_materials(document, scene.color_space, notes),
        objects=(Object(document.path, rotation=rotation, name=document.path.stem),) * has_meshes,
        size=assets.picture_size(aspect),
    )
    if not (has_meshes or scene.materials or scene.lights):
        raise InputError("it has no mesh, material or light")
    return scene


def _materials(document: Document, color_space: str, notes: list[str]) -> dict[str, Material]:
    root, texture, by_name = document.json, Textures(document, notes), ByName("material")
    primitives = (each for mesh in root.get("meshes", ()) for each in mesh["primitives"])
    painted = {each.get("material") for each in primitives if "COLOR_0" in each["attributes"]}
    older = (extension(root, "VRM") or {}).get("materialProperties") or []
    read: dict[str, Material] = {}
    for index, given in enumerate(root.get("materials", ())):
        with reading(f"materials[{index}]"):
            unity = older[index] if index < len(older) else {}
            name = given.get("name") or unity.get("name") or f"Material {index}"
            name = assets.free_name(str(name), read)
            note = partial(by_name.add, name)
            given = vrm0.updated(given, unity, note)
            if ours := extras.ours(given):
                read[name] = extras.material(ours, texture)
            else:
                has_paint = index in painted and not vrm0.ignores_vertex_colors(unity)
                made = materials.read(given, texture, has_paint, note)
                made = replace(made, receive_shadows=vrm0.receives_shadows(unity, note))
                read[name] = for_display(made) if color_space == "display" else made
    notes += by_name.lines()
    return read


def _placed(document: Document, root: Floats) -> Iterator[tuple[Json, str, Floats]]:
    """Each node of the scene, with its name and its matrix to the world."""
    matrices: dict[int | None, Floats] = {None: root}
    for index, parent in document.walk():
        node = document.item("nodes", index)
        with reading(f"nodes[{index}]"):
            matrices[index] = matrices[parent] @ _matrix(node)
        yield node, str(node_name(node, index)), matrices[index]


def _matrix(node: Json) -> Floats:
    if "matrix" in node:
        return np.reshape(np.array(node["matrix"], float), (4, 4)).T
    *axis, w = quaternion = np.array(node.get("rotation", (0, 0, 0, 1)), float)
    cross = np.cross(np.eye(3), axis)
    matrix = np.eye(4)
    matrix[:3, :3] += 2 * (w * cross + cross @ cross) / (quaternion @ quaternion or 1)
    matrix[:3, :3] *= node.get("scale", 1)
    matrix[:3, 3] = node.get("translation", 0)
    return matrix


def _lights(document: Document, placed: list[tuple[Json, str, Floats]]) -> tuple[Light, ...]:
    declared = (extension(document.json, LIGHTS) or {}).get("lights", [])
    exact, measured = [], []
    for node, name, matrix in placed:
        with reading(f"light {shown(name)}"):
            if ours := extras.ours(node):
                light = extras.light(ours, name)
                exact.append(light if light.space == "eye" else assets.placed_light(light, matrix))
            elif used := extension(node, LIGHTS):
                light = _light(item(declared, "lights", used["light"]), name)
                measured.append(assets.placed_light(light, matrix))
    # glTF has no exposure. Take the scale that brings the light at the origin nearer to 1.
    lux = sum(
        max(each.diffuse) / (1 if each.directional else max(math.hypot(*each.position[:3]), 1) ** 2)
        for each in measured
    )
    white = _BLENDERS_WHITE if lux > math.sqrt(_PLAIN_WHITE * _BLENDERS_WHITE) else _PLAIN_WHITE
    colors = (tuple(np.divide(each.diffuse, white)) for each in measured)
    scaled = (replace(e, diffuse=c, specular=c) for e, c in zip(measured, colors, strict=True))
    return (*exact, *scaled)


def _light(given: Json, name: str) -> Light:
    color = tuple(np.multiply(given.get("color", (1, 1, 1)), given.get("intensity", 1)))
    light = Light(diffuse=color, name=name)
    if given["type"] == "directional":
        return light
    light = replace(light, position=(0, 0, 0, 1), attenuation=(0, 0, 1))
    if given["type"] != "spot":
        return light
    cone = given.get("spot") or {}
    inner, outer = np.degrees(
        (cone.get("innerConeAngle", 0), cone.get("outerConeAngle", math.pi / 4))
    )
    return replace(light, spot_cutoff=min(outer, 90), spot_softness=assets.softness(inner, outer))


def _camera(given: Json, name: str, matrix: Floats) -> tuple[Camera, float | None]:
    view = given[given["type"]]
    lens = {"near": view["znear"], "far": view.get("zfar")}
    if given["type"] == "orthographic":
        lens["ortho_height"], aspect = 2 * abs(view["ymag"]), abs(view["xmag"] / view["ymag"])
    else:
        lens["fov_y"], aspect = math.degrees(view["yfov"]), view.get("aspectRatio")
    return assets.placed_camera(matrix, name, **lens), aspect
