"""Rotating a scene description between OpenGL's usual axes, Y up, and Blender's, Z up."""

from dataclasses import replace
from typing import Any

import numpy as np

from ...scene import Camera, Light, Material, Object, Scene
from ...scene.transforms import Floats

Y_TO_Z = np.array([[1.0, 0, 0], [0, 0, -1], [0, 1, 0]])


def to_z_up(scene: Scene) -> Scene:
    return _turned(scene, Y_TO_Z, "z")


def to_y_up(scene: Scene) -> Scene:
    return _turned(scene, Y_TO_Z.T, "y")


def _turned(scene: Scene, turn: Floats, up: str) -> Scene:
    """Rotate the camera, lights and objects by the matrix `turn`. `up` names the new up axis."""
    return replace(
        scene,
        camera=scene.camera and turned_camera(scene.camera, turn),
        lights=tuple(_light(each, turn) for each in scene.lights),
        objects=tuple(_object(each, turn) for each in scene.objects),
        materials={name: _material(each, up) for name, each in scene.materials.items()},
    )


def _material(material: Material, up: str) -> Material:
    """Tell a material's environment map and matcap, if it has them, which axis is up."""
    if material.environment:
        material = replace(material, environment_up=up)
    return replace(material, matcap_up=up) if "matcap" in material.maps else material


def _vectors(owner: object, turn: Floats, *keys: str) -> dict[str, Any]:
    """Return the named vector fields of `owner`, rotated."""
    return {key: turn @ getattr(owner, key) for key in keys}


def turned_camera(camera: Camera, turn: Floats) -> Camera:
    return replace(camera, **_vectors(camera, turn, "eye", "target", "up"))


def _light(light: Light, turn: Floats) -> Light:
    """Rotate a light. A light in eye space moves with the camera, so it is left as it is."""
    if light.space == "eye":
        return light
    x, y, z = turn @ light.position[:3]
    aimed = light.spot_cutoff != 180 or light.flaps or light.area
    aim = _vectors(light, turn, "spot_direction", "up") if aimed else {}
    return replace(light, position=(x, y, z, light.position[3]), **aim)


def _object(placed: Object, turn: Floats) -> Object:
    """Rotate an object. Its whole transform then goes into `matrix`."""
    matrix = np.array(placed.to_world)
    matrix[:3] = turn @ matrix[:3]
    return replace(
        placed,
        location=Object.location,
        rotation=Object.rotation,
        scale=Object.scale,
        matrix=tuple(matrix.ravel().tolist()),
    )
