"""A default camera and light for a model that has none, and clipping distances for a scene."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from .camera import Camera
from .light import Light
from .transforms import Floats, move_points, unit

KEY_LIGHT = Light(position=(-0.4, 0.6, 1, 0), space="eye", name="Key")


def frame(points: Floats, opening: Floats, aspect: float) -> Camera:
    """Return a camera with Y up that sees all the points.

    `opening` is the sum of the faces' area vectors, divided by their total area. It is zero for a
    closed model, which is viewed from the front and a little above. An open model, such as a room,
    is viewed from the side that its faces point to.
    """
    low, high = points.min(axis=0), points.max(axis=0)
    centre, level = (low + high) / 2, opening * (1, 0, 1)
    toward = unit(level if np.linalg.norm(level) > 0.05 else (0.45, 0.4, 1))
    camera = Camera(eye=tuple(toward), target=(0, 0, 0))
    x, y, z = ((points - centre) @ camera.to_world[:3, :3]).T
    slope = math.tan(math.radians(camera.fov_y) / 2) / 1.08
    distance = np.max(z + np.maximum(np.abs(x) / aspect, np.abs(y)) / slope)
    return Camera(eye=centre + toward * max(distance, 1e-3), target=centre)


def fit_clipping(camera: Camera, points: Floats) -> Camera:
    """Return the camera with any missing `near` or `far` fitted to the points.

    The range leaves room to move the camera, but is tight enough for a depth buffer.
    """
    depths = -move_points(np.linalg.inv(camera.to_world), points)[:, 2]
    farthest = max(float(depths.max(initial=0)), 1e-3)
    near = camera.near
    if near is None:
        near = max(float(depths.min(initial=farthest)) / 20, farthest / 1e4)
        near = near if camera.far is None else min(near, camera.far / 2)
    far = max(10 * farthest, 2 * near) if camera.far is None else camera.far
    return replace(camera, near=near, far=far)
