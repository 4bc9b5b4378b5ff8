"""The camera as a projection and a view."""

from __future__ import annotations

import math

import numpy as np

from ....scene import Camera
from ....scene.transforms import Floats, move_points
from .syntax import call, function, number


def camera_function(camera: Camera, points: Floats, losses: list[str]) -> str:
    """Return the C function setup_camera, adding any warnings to `losses`.

    `points` bound the objects. They give the clipping distances if the camera has none.
    """
    if camera.f_number:
        losses.append("camera: OpenGL has no f_number")
    near, far = _clipping(camera, points)
    ratio = number(camera.aspect) if camera.aspect else "(GLdouble) SCENE_WIDTH / SCENE_HEIGHT"
    if camera.ortho_height is None and not any(camera.shift):
        lens = [call("gluPerspective", camera.fov_y, "aspect", near, far)]
    else:
        height = camera.ortho_height or 2 * near * math.tan(math.radians(camera.fov_y / 2))
        x, y = camera.shift
        sides = (f"({number(x)} {sign} aspect / 2) * {number(height)}" for sign in "-+")
        name = "glOrtho" if camera.ortho_height else "glFrustum"
        lens = [call(name, *sides, (y - 0.5) * height, (y + 0.5) * height, near, far)]
    lines = [
        f"const GLdouble aspect = {ratio};",
        "",
        "glViewport(0, 0, SCENE_WIDTH, SCENE_HEIGHT);",
        "glMatrixMode(GL_PROJECTION);",
        "glLoadIdentity();",
        *lens,
        "glMatrixMode(GL_MODELVIEW);",
        "glLoadIdentity();",
        call("gluLookAt", *camera.eye, *camera.target, *camera.up),
    ]
    return function("setup_camera", lines)


def _clipping(camera: Camera, points: Floats) -> tuple[float, float]:
    """Return the near and far distances: the camera's own, or else ones that fit the points."""
    distance = math.dist(camera.eye, camera.target)
    depths = -move_points(np.linalg.inv(camera.to_world), points)[:, 2]
    reach = max(np.abs(depths).max(), distance) if len(depths) else 50 * distance
    far = float(f"{2 * reach:.3g}") if camera.far is None else camera.far
    closest = max(depths.min() / 2 if len(depths) else 0, abs(far) / 2000)
    near = float(f"{min(closest, far - abs(far) / 2):.3g}") if camera.near is None else camera.near
    return near, far if far > near else near + abs(near) + 1
