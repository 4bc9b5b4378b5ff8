"""Recovering the camera from OpenGL's projection and view matrices."""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np

from ....scene import Camera, InputError, Size
from ....scene.camera import MAX_SIDE, MIN_SIDE
from ....scene.transforms import Floats, unit
from ..context.context import Context
from ..context.frame import Draw
from .tidy import tidy


class Seen(NamedTuple):
    """The camera that a program set up, its picture size, and its coordinate spaces."""

    camera: Camera | None
    size: Size | None
    # From OpenGL's eye space to the world.
    to_world: Floats
    # From OpenGL's eye space to the camera's. They differ if the projection moves the camera.
    to_camera: Floats
    has_view: bool


def read_camera(context: Context, draw: Draw, has_objects: bool) -> Seen:
    """Return the camera that was in effect for a draw call.

    Its `camera` is None if there is none.
    """
    view = draw.modelview.view or context.frame.last_view
    to_world = np.linalg.inv(view.matrix) if view else np.eye(4)
    size = _size(context, draw)
    no_camera = Seen(None, size, to_world, np.eye(4), bool(view))
    projection = draw.projection.values
    lens: dict[str, Any] = {}
    to_camera: Floats = np.eye(4)
    if draw.projection.doubt:
        context.warn(f"the lens is the default one: {draw.projection.doubt}", draw.line)
    elif np.array_equal(projection, np.eye(4)) and not (context.whole_program and has_objects):
        if not view:
            return no_camera
        context.warn("no projection is set, so the lens is the default one", draw.line)
    else:
        with np.errstate(all="ignore"):
            lens, to_camera = _lens(context, draw, size)
    if view and view.arguments and np.array_equal(to_camera, np.eye(4)):
        eye, target, up = (view.arguments[at : at + 3] for at in (0, 3, 6))
    else:
        placed = to_world @ np.linalg.inv(to_camera)
        eye, up = tidy(placed[:3, 3], 1), tidy(placed[:3, 1])
        target = tidy(placed[:3, 3] - placed[:3, 2] * max(np.linalg.norm(eye), 1), 1)
    try:
        camera = Camera(eye, target, up, **lens)  # type: ignore[arg-type]
    except InputError as error:
        context.warn(f"the camera is left out: its {error}", draw.line)
        return no_camera
    return Seen(camera, size, to_world, to_camera, bool(view))


def _size(context: Context, draw: Draw) -> Size | None:
    """Return the picture's size: the viewport's if that is in range, or else the window's."""
    window = context.window
    size = window.size_in_use() if "display" in window.callbacks else window.size
    viewport = draw.state.viewport
    if viewport and all(MIN_SIDE <= side <= MAX_SIDE for side in viewport[2:]):
        return int(viewport[2]), int(viewport[3])
    return size


def _lens(context: Context, draw: Draw, size: Size | None) -> tuple[dict[str, Any], Floats]:
    """Split the projection into Camera's lens arguments and any rigid transform in it."""
    rows = draw.projection.values
    perspective = bool(rows[3, :3].any())
    rows = rows / (np.linalg.norm(rows[3, :3]) if perspective else rows[3, 3])
    back = -rows[3, :3] if perspective else unit(np.cross(rows[0, :3], rows[1, :3]))
    up = unit(rows[1, :3] - back * (rows[1, :3] @ back))
    to_camera = np.eye(4)
    to_camera[:3, :3] = np.cross(up, back), up, back
    if not np.isfinite(rows).all() or not abs(np.linalg.det(to_camera) - 1) < 1e-6:
        context.warn("the projection is flat, so the lens is the default one", draw.line)
        return {}, np.eye(4)
    if perspective:
        # The eye is the one point that goes to x = y = w = 0.
        eye = np.linalg.lstsq(rows[[0, 1, 3], :3], -rows[[0, 1, 3], 3], rcond=None)[0]
        to_camera[:3, 3] = -to_camera[:3, :3] @ eye
    if np.allclose(to_camera, np.eye(4), rtol=0, atol=1e-12):
        to_camera = np.eye(4)
    (x, skew, x_z, x_w), (_, y, y_z, y_w), (_, _, z, z_w), _ = rows @ np.linalg.inv(to_camera)
    if x < 0 or abs(skew) > 1e-6 * abs(x):
        context.warn("the projection mirrors or shears the picture; the camera cannot", draw.line)
    aspect = abs(y / x)
    lens: dict[str, Any]
    if perspective:
        lens = {"fov_y": math.degrees(2 * math.atan(1 / y)), "shift": (x_z * aspect / 2, y_z / 2)}
        near, far = z_w / (z - 1), z_w / (z + 1)
    else:
        lens = {"ortho_height": 2 / y, "shift": (-x_w * aspect / 2, -y_w / 2)}
        near, far = (z_w + 1) / z, (z_w - 1) / z
    if far < near and not perspective:
        context.warn(
            "the projection reverses depth, which is ignored; here the nearer surface hides the "
            "farther one",
            draw.line,
        )
        near, far = far, near
    # Depth terms lose digits when far is many times near.
    ends = {"near": float(f"{near:.9g}"), "far": float(f"{far:.9g}")}
    usable = [
        key
        for key, value in ends.items()
        if math.isfinite(value) and (value > 0 or not perspective)
    ]
    lens = {key: tidy(value, 1e-3) for key, value in lens.items()} | {
        key: ends[key] for key in usable
    }
    if size and not math.isclose(aspect, size[0] / size[1], rel_tol=1e-5):
        lens["aspect"] = tidy(aspect)
    return lens, to_camera
