"""The camera, and the size of its picture."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np

from .errors import InputError, shown
from .parameters import Checked, Vec2, Vec3, number, vector
from .transforms import Floats, look_along, unit

Size = tuple[int, int]

DEFAULT_SIZE = (512, 512)
MAX_SIDE = 8192
MIN_SIDE = 4  # Blender's smallest picture


@dataclass(frozen=True)
class Camera(Checked):
    """gluLookAt, with gluPerspective or glOrtho. The width follows from the picture's shape.

    Places and distances are in scene units, `fov_y` in degrees. Raises InputError for a value out
    of range, a target at the eye, an `up` along the line of sight, or `far` before `near`.
    """

    eye: Vec3 = vector((0.0, 0.0, 0.0), "Where the camera is")
    target: Vec3 = vector((0.0, 0.0, -1.0), "What it looks at")
    up: Vec3 = vector((0.0, 1.0, 0.0), "Which way is up")
    fov_y: float = number(40.0, "Vertical angle of view, in degrees", 0.5, 170)
    ortho_height: float | None = number(None, "Height of an orthographic view", 1e-6)
    near: float | None = number(None, "Near clipping distance; by default fitted to the scene")
    far: float | None = number(None, "Far clipping distance; by default fitted to the scene")
    shift: Vec2 = vector((0.0, 0.0), "Lens shift, in picture heights")
    aspect: float | None = number(
        None,
        "The view's width divided by its height, if that differs from the picture's",
        1e-2,
        1e2,
    )
    f_number: float = number(
        0.0,
        "Dims the picture as a real lens does, most at the corners, by (π/4) cos⁴ θ / "
        "f_number². 0 turns this off",
        0,
        1e3,
        (0, 4),
    )
    name: str = field(default="", compare=False)

    def __post_init__(self) -> None:
        super().__post_init__()
        direction = np.subtract(self.target, self.eye)
        if not np.linalg.norm(direction) > 0:
            raise InputError(f"target is {shown(self.target)}; it must differ from eye")
        if np.linalg.norm(np.cross(unit(direction), unit(self.up))) < 1e-6:
            raise InputError(f"up is {shown(self.up)}; it must point away from the line of sight")
        for key, value in (("near", self.near), ("far", self.far)):
            if value is not None and value <= 0 and self.ortho_height is None:
                raise InputError(f"{key} is {shown(value)}; a perspective camera needs it above 0")
        if self.near is not None and self.far is not None and self.far <= self.near:
            raise InputError(f"far is {shown(self.far)}; it must be beyond near")

    @property
    def to_world(self) -> Floats:
        """The matrix from OpenGL's eye space, in which the camera looks down -Z, to the world."""
        return look_along(self.eye, np.subtract(self.target, self.eye), self.up)


def check_size(size: Size) -> Size:
    """Return the picture size, or raise InputError if a side is out of range."""
    width, height = size
    if not (MIN_SIDE <= width <= MAX_SIDE and MIN_SIDE <= height <= MAX_SIDE):
        raise InputError(f"size is {width}x{height}; each side must be {MIN_SIDE} to {MAX_SIDE}")
    return width, height
