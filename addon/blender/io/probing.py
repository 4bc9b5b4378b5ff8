"""Running the pixel probe on what a viewport shows."""

from dataclasses import replace
from typing import NamedTuple

from bpy.types import Depsgraph

from ...reference.probe import Probe, probe
from ...scene import Camera, Light
from ...scene.transforms import Floats
from . import extract


class Sight(NamedTuple):
    """A line of sight in a viewport, and that viewport's matrix and kind of projection."""

    origin: Floats
    direction: Floats
    eye_to_world: Floats
    orthographic: bool


def along(depsgraph: Depsgraph, sight: Sight) -> Probe | None:
    """Probe the first surface on a line of sight, with the viewport as the camera."""
    scene = extract.scene(depsgraph)
    _, up, back, eye = sight.eye_to_world[:3].T
    view = Camera(eye, eye - back, up, ortho_height=1 if sight.orthographic else None)
    lights = scene.lights
    if scene.camera:
        view = replace(view, f_number=scene.camera.f_number)
        lights = tuple(_in_world(each, scene.camera.to_world) for each in lights)
    return probe(replace(scene, camera=view, lights=lights), sight.origin, sight.direction)


def _in_world(light: Light, eye_to_world: Floats) -> Light:
    """Move a light from eye space to world space, so that it stays with the scene's camera."""
    if light.space != "eye":
        return light
    x, y, z, w = eye_to_world @ light.position
    aim, up = (eye_to_world[:3, :3] @ each for each in (light.spot_direction, light.up))
    return replace(light, space="world", position=(x, y, z, w), spot_direction=(*aim,), up=(*up,))
