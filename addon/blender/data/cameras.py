"""Converting cameras between our `Camera` descriptions and Blender's camera objects."""

import math

import bpy
import numpy as np
from bpy.types import Collection, Depsgraph
from mathutils import Matrix

from ...scene import Camera, InputError, Size
from ...scene.transforms import Floats
from . import settings

_SENSOR_HEIGHT = 24


def add(
    scene: bpy.types.Scene, camera: Camera, collection: Collection | None = None
) -> bpy.types.Object:
    """Add a camera object, and make it the scene's camera. `camera.near` and `far` must be set."""
    assert camera.near is not None and camera.far is not None
    data = bpy.data.cameras.new("Camera")
    data.sensor_fit, data.sensor_height = "VERTICAL", _SENSOR_HEIGHT
    data.lens = _SENSOR_HEIGHT / 2 / math.tan(math.radians(camera.fov_y) / 2)
    if camera.ortho_height:
        data.type, data.ortho_scale = "ORTHO", camera.ortho_height
    data.shift_x, data.shift_y = camera.shift
    # Blender cannot clip at or behind the camera, so for such a near plane the camera moves back.
    step_back = 0.0 if camera.near > 0 else (camera.far - camera.near) / 100 - camera.near
    data.clip_start, data.clip_end = camera.near + step_back, camera.far + step_back
    settings.put(scene, "eye_offset", step_back)
    settings.put(scene, "f_number", camera.f_number)

    placed = bpy.data.objects.new(camera.name or "Camera", data)
    placed.matrix_world = Matrix(camera.to_world.tolist()) @ Matrix.Translation((0, 0, step_back))
    (collection or scene.collection).objects.link(placed)
    scene.camera = placed
    return placed


def set_size(scene: bpy.types.Scene, size: Size, aspect: float | None = None) -> None:
    """Set the picture's size. An aspect that is not the picture's own stretches the pixels."""
    render = scene.render
    (render.resolution_x, render.resolution_y), render.resolution_percentage = size, 100
    if aspect:
        stretch = aspect * size[1] / size[0]
        render.pixel_aspect_x, render.pixel_aspect_y = max(stretch, 1), max(1 / stretch, 1)


def size_of(scene: bpy.types.Scene) -> Size:
    """Return the render's size in pixels, with the resolution percentage applied."""
    render = scene.render
    percent = render.resolution_percentage
    return render.resolution_x * percent // 100, render.resolution_y * percent // 100


def eye_space(scene: bpy.types.Scene) -> Floats:
    """Return the matrix from OpenGL's eye space to the world."""
    ahead = Matrix.Translation((0, 0, -settings.get(scene, "eye_offset")))
    return np.array(scene.camera.matrix_world.normalized() @ ahead, dtype=float)


def read(depsgraph: Depsgraph, size: Size) -> Camera | None:
    """Describe the scene's camera for a picture of this size. Return None if there is no camera."""
    scene = depsgraph.scene_eval
    if scene.camera is None:
        return None
    placed = scene.camera
    if placed.type != "CAMERA" or placed.data.type not in ("PERSP", "ORTHO"):
        raise InputError(f'camera "{placed.name}" is neither perspective nor orthographic')
    # Blender's own projection has the sensor fit, the lens shift and the pixel aspect in it.
    pixel = {"scale_x": scene.render.pixel_aspect_x, "scale_y": scene.render.pixel_aspect_y}
    projection = placed.calc_matrix_camera(depsgraph, x=size[0], y=size[1], **pixel)
    (x_scale, _, x_skew, x_move), (y_scale, y_skew, y_move) = projection[0], projection[1][1:]
    aspect, ortho = y_scale / x_scale, placed.data.type == "ORTHO"
    _, up, back, eye = eye_space(scene)[:3].T
    offset = settings.get(scene, "eye_offset")
    return Camera(
        eye=eye,
        target=eye - back,
        up=up,
        fov_y=Camera.fov_y if ortho else math.degrees(2 * math.atan(1 / y_scale)),
        ortho_height=2 / y_scale if ortho else None,
        near=placed.data.clip_start - offset
        if ortho
        else max(placed.data.clip_start - offset, 1e-6),
        far=placed.data.clip_end - offset,
        shift=((x_skew - x_move) / 2 * aspect, (y_skew - y_move) / 2),
        aspect=None if pixel["scale_x"] == pixel["scale_y"] else aspect,
        f_number=settings.get(scene, "f_number"),
    )
