# mypy: disable-error-code="valid-type"
"""Blender's own glTF, FBX and OBJ exporters, made to understand classic materials."""

import functools
import sys
from collections.abc import Callable

import bpy
from bpy.props import BoolProperty, EnumProperty, StringProperty
from bpy.types import Context

from ... import file_formats
from .. import materials
from .base import Done, Status
from .file_operators import SavingFile

_PACKAGE = __name__.rpartition(".blender.")[0]
_MODEL_SUFFIXES = file_formats.FBX.suffixes + file_formats.OBJ.suffixes
_undo: dict[str, Callable[[], object]] = {}


class CLASSIC_SHADING_OT_export_model(SavingFile):
    """Write an FBX or an OBJ, with the classic materials' own colours and textures"""

    bl_idname = "classic_shading.export_model"
    bl_label = "Export Model"
    bl_options = set()
    suffixes = tuple(each[1:] for each in _MODEL_SUFFIXES)

    filter_glob: StringProperty(default=file_formats.pattern(_MODEL_SUFFIXES), options={"HIDDEN"})
    format: EnumProperty(
        name="Format",
        items=[
            ("fbx", "FBX", "With skins, shape keys and animation"),
            ("obj", "OBJ", "With an MTL"),
        ],
    )
    selected_only: BoolProperty(name="Selected Only", description="Leave the other objects out")
    outlines: BoolProperty(
        name="Outlines", description="Add each outline's hull as an object, with a plain material"
    )

    @classmethod
    def poll(cls, context: Context) -> bool:
        return cls.allowed(
            context.mode == "OBJECT" and context.scene.objects, "Needs objects, in Object Mode"
        )

    def run(self, context: Context) -> Done:
        from ..io import game_files

        if self.path.suffix[1:].lower() not in self.suffixes:
            self.check(context)
        lost = game_files.write(self.path, self.selected_only, self.outlines)
        return Done(f"Wrote {self.path.name}", lost)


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
        from ..io import game_files

        with game_files.for_fbx():
            return execute(self, context)

    wrapped.is_classic = True  # type: ignore[attr-defined]
    return wrapped
