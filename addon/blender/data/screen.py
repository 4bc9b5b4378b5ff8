"""A scene's `Screen`, as custom properties that drivers read.

They are apart from `settings` so that only the materials which use them carry their drivers.
"""

from dataclasses import replace
from typing import Any

import bpy

from ...scene import Screen
from ...scene.parameters import parameters
from . import properties

# A grid that is not set is stored as zeros.
UNSET = (0, 0)
DECLARED = {
    key: replace(each, default=UNSET, low=0) if each.default is None else each
    for key, each in parameters(Screen).items()
}
# On a scene: how many pixels of the render stand for one, along each side. See `convert.enlarging`.
ENLARGED = properties.name("enlarged")


def path(key: str, index: int | None = None) -> str:
    return properties.path(f"screen_{key}", index)


def get(scene: bpy.types.Scene, key: str) -> Any:
    return properties.load(scene, f"screen_{key}", DECLARED[key])


def put(scene: bpy.types.Scene, key: str, value: object) -> None:
    """Set one setting. The others are stored too, so that the panel can show them."""
    for other, declared in DECLARED.items():
        if other != key and properties.name(f"screen_{other}") not in scene:
            properties.store(scene, f"screen_{other}", declared, declared.default)
    properties.store(scene, f"screen_{key}", DECLARED[key], value)


def read(scene: bpy.types.Scene) -> Screen:
    values = {key: get(scene, key) for key in DECLARED}
    grids = {key: values[key] if all(values[key]) else None for key in ("snap", "resolution")}
    return Screen(**values | grids)


def write(scene: bpy.types.Scene, screen: Screen) -> None:
    if screen != read(scene):
        for key in DECLARED:
            value = getattr(screen, key)
            put(scene, key, UNSET if value is None else value)


def snaps(scene: bpy.types.Scene) -> bool:
    return all(get(scene, "snap"))


def has_few_colors(scene: bpy.types.Scene) -> bool:
    return min(get(scene, "color_bits")) < 8
