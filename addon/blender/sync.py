"""Keeping the rig, the shared groups and the modifiers in step with what the user does.

A saved file needs none of this to render. It is needed only when lamps come or go or a material's
choices change, and the add-on's handlers then do it. A script without them calls `everything`.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import cast

import bpy
from bpy.app.handlers import persistent
from bpy.types import Depsgraph

from . import materials, migration
from .data import settings
from .lamps import dropped, rig, viewport
from .materials import modifiers, roles, shadow_plan
from .nodes import library, slots, sums

_paused = False
# Seconds without an update, after which materials that were passed over are looked at.
_QUIET = 0.5


@contextmanager
def paused() -> Iterator[None]:
    """The handlers do nothing inside this block."""
    global _paused
    was, _paused = _paused, True
    try:
        yield
    finally:
        _paused = was


def everything(depsgraph: Depsgraph | None = None) -> bool:
    """Bring the whole file up to date. True if what it renders may have changed.

    `depsgraph` is no longer needed, and is accepted for the scripts that pass it.
    """
    migration.run()
    changed = _surfaces(list(bpy.data.materials), list(bpy.data.objects))
    return _lights(list(bpy.data.scenes)) or changed


def _surfaces(edited: list[bpy.types.Material], objects: list[bpy.types.Object]) -> bool:
    ours = [each for each in edited if materials.is_ours(each)]
    for material in ours:
        materials.refresh(material)
    if any([modifiers.needs_changed(each) for each in ours]):  # noqa: C419
        objects = list(bpy.data.objects)
    return bool(objects) and modifiers.sync_all(objects)


def _lights(scenes: list[bpy.types.Scene], lamps: bool = True) -> bool:
    changed = False
    for scene in scenes:
        if scene.library is None:
            dropped.make_real(scene)
            changed |= lamps and rig.sync(scene)
            changed |= shadow_plan.follow(scene)
    changed |= sums.fit_all()
    slots.fit_all()
    library.merge_appended()
    for scene in scenes:
        _follow_view_transform(scene)
    return changed


def _follow_view_transform(scene: bpy.types.Scene) -> None:
    if settings.is_ours(scene) and scene.library is None:
        settings.follow_view_transform(scene)


class _Updates:
    """What an update holds, by kind."""

    def __init__(self, depsgraph: Depsgraph) -> None:
        self.lamps = False
        # A new object or a change of a lamp or a setting runs the shared groups' drivers, and
        # Blender then lists every material and its objects as shaded anew, edited or not.
        flooded = first = False
        shaded: list[bpy.types.ID] = []
        edited: list[bpy.types.ID] = []
        groups: list[bpy.types.NodeTree] = []
        for update in depsgraph.updates:
            block = update.id
            kind = block.id_type
            if kind in ("MATERIAL", "OBJECT"):
                if update.is_updated_geometry:
                    edited.append(block)
                elif kind == "MATERIAL" or update.is_updated_shading:
                    shaded.append(block)
            elif kind in ("SCENE", "COLLECTION", "LIGHT"):
                self.lamps = True
                flooded |= update.is_updated_geometry
                first |= kind == "SCENE" and update.is_updated_transform
            elif kind == "NODETREE" and not block.is_embedded_data:
                groups.append(cast(bpy.types.NodeTree, block.original))
        # In a scene's first update, nothing listed has been looked at before.
        flooded &= not first
        self.passed_over = flooded and bool(shaded)
        # A reloaded image or a shared ramp may be listed by its group alone.
        edited += roles.holders(groups)
        self.only_moves = not (first or flooded or shaded or edited)
        blocks = [each.original for each in (edited if flooded else edited + shaded)]
        self.materials = [each for each in blocks if isinstance(each, bpy.types.Material)]
        self.objects = [each for each in blocks if isinstance(each, bpy.types.Object)]


def _after_update(scene: bpy.types.Scene, depsgraph: Depsgraph) -> None:
    updates = _Updates(depsgraph)
    busy = library.has_changed() or not updates.only_moves
    if busy:
        migration.run()
        _surfaces(updates.materials, updates.objects)
        _lights([scene], updates.lamps)
    if updates.passed_over:
        _cancel_catching_up()
        bpy.app.timers.register(_catch_up, first_interval=_QUIET)
    if busy or updates.lamps:
        _follow_view_transform(scene)
        viewport.follow(scene, depsgraph, settle=busy)


def _catch_up() -> float | None:
    """For a script that edited a material and, say, added an object, with no update between."""
    # While Cycles draws even a thumbnail, Blender refuses a timer's writes.
    if _paused or bpy.app.is_job_running("RENDER") or bpy.app.is_job_running("RENDER_PREVIEW"):
        return _QUIET
    with paused():
        everything()
    return None


def _cancel_catching_up() -> None:
    if bpy.app.timers.is_registered(_catch_up):
        bpy.app.timers.unregister(_catch_up)


@persistent
def _on_update(scene: bpy.types.Scene, depsgraph: Depsgraph) -> None:
    if not _paused and depsgraph.mode == "VIEWPORT":
        with paused():
            _after_update(scene, depsgraph)


@persistent
def _on_frame(scene: bpy.types.Scene, depsgraph: Depsgraph) -> None:
    if not _paused and depsgraph.mode == "VIEWPORT":
        viewport.follow(scene, depsgraph)


@persistent
def _on_import(context: "bpy.types.BlendImportContext") -> None:
    library.note_appended(each.id for each in context.import_items if each.id)


@persistent
def _on_load(*_: object) -> None:
    if not _paused:
        everything()


@persistent
def _on_save(*_: object) -> None:
    # Only a script can save before an update has followed its last edit. It gets that update.
    if not _paused:
        bpy.context.evaluated_depsgraph_get()
        everything()


@persistent
def _on_render(*_: object) -> None:
    # A script can render with no update since its last edit. In the UI that cannot happen, and
    # this runs on the render's thread, which must not change data.
    if bpy.app.background and not _paused:
        everything()


_HANDLERS = {
    "depsgraph_update_post": _on_update,
    "frame_change_post": _on_frame,
    "blend_import_post": _on_import,
    "load_post": _on_load,
    "save_pre": _on_save,
    "render_init": _on_render,
}


def register() -> None:
    for name, handler in _HANDLERS.items():
        # Blender 4.2 has no handlers for imports.
        if handler not in (handlers := getattr(bpy.app.handlers, name, [])):
            handlers.append(handler)


def unregister() -> None:
    _cancel_catching_up()
    for name, handler in _HANDLERS.items():
        if handler in (handlers := getattr(bpy.app.handlers, name, [])):
            handlers.remove(handler)
