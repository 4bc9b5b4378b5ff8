"""Blender's own glTF and FBX exporters, made to understand classic materials.

The store's zip leaves this module out, as it may not change another add-on. It keeps glTF, whose
add-on finds the hooks of every enabled extension by itself.
"""

import functools
import sys
from collections.abc import Callable

import bpy
from bpy.types import Context

from .. import materials
from .base import Status

_PACKAGE = __name__.rpartition(".blender.")[0]
_undo: dict[str, Callable[[], object]] = {}


def register() -> None:
    _attach_hooks()
    bpy.app.handlers.load_post.append(_attach_hooks)


def unregister() -> None:
    bpy.app.handlers.load_post.remove(_attach_hooks)
    while _undo:
        _undo.popitem()[1]()


@bpy.app.handlers.persistent
def _attach_hooks(*unused: object) -> None:
    """Hook into Blender's glTF and FBX exporters. Each load may reset them, so it is repeated."""
    # The glTF add-on looks for hooks in the enabled add-ons, and `register()` alone enables none.
    preferences = bpy.context.preferences
    if _PACKAGE not in preferences.addons:
        was_dirty, _undo["listed"] = preferences.is_dirty, _remove_from_preferences
        preferences.addons.new().module = _PACKAGE
        preferences.is_dirty = was_dirty
    exporter = getattr(sys.modules.get("io_scene_fbx"), "ExportFBX", None)
    if exporter and not hasattr(exporter.execute, "is_classic"):
        _undo["wrapped"] = functools.partial(setattr, exporter, "execute", exporter.execute)
        exporter.execute = _wrap_fbx_export(exporter.execute)


def _remove_from_preferences() -> None:
    addons = bpy.context.preferences.addons
    if _PACKAGE in addons:
        addons.remove(addons[_PACKAGE])


def _wrap_fbx_export(
    execute: Callable[[bpy.types.Operator, Context], Status],
) -> Callable[[bpy.types.Operator, Context], Status]:
    """Wrap the FBX exporter's `execute`, so that it can export classic materials and outlines.

    That exporter has no hooks, and it drops the shape keys of any object that has a modifier.
    """

    def wrapped(self: bpy.types.Operator, context: Context) -> Status:
        if not any(map(materials.is_ours, bpy.data.materials)):
            return execute(self, context)
        from ..io import fbx_patch

        with fbx_patch.patched():
            return execute(self, context)

    wrapped.is_classic = True  # type: ignore[attr-defined]
    return wrapped
