"""Keeping the rig, the shared groups and the modifiers in step with what the user does.

A saved file needs none of this to render. It is needed only when lamps come or go or a material's
choices change, and the add-on's handlers then do it. A script without them calls `everything`.
The handlers also let the rig's drivers `sleep`, and wake them for saving and for scripts' renders.
"""

from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager

import bpy
from bpy.app.handlers import persistent
from bpy.types import Depsgraph

from . import materials, migration
from .data import compat, relay, settings
from .lamps import dropped, rig, sleep, viewport, wiring
from .materials import modifiers
from .nodes import library, slots, sums
from .shadows import plan as shadow_plan
from .updates import Updates

_paused = False
# Whether the next update must look at the lamps, whatever it lists.
_stale = False
_saving, _rendering = ExitStack(), ExitStack()
# Seconds without an update, after which materials that were passed over are looked at.
_QUIET = 0.5
_SOON = 0.1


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
            changed |= lamps and wiring.sync(scene)
            changed |= shadow_plan.follow(scene)
    changed |= sums.fit_all()
    slots.fit_all()
    library.merge_appended()
    for scene in scenes:
        _follow_view_transform(scene)
    for scene in bpy.data.scenes:
        sleep.settle(scene)
    return changed


def _follow_view_transform(scene: bpy.types.Scene) -> bool:
    ours = settings.is_ours(scene) and scene.library is None
    return ours and settings.follow_view_transform(scene)


def _after_update(scene: bpy.types.Scene, depsgraph: Depsgraph) -> None:
    global _stale
    updates = Updates(depsgraph)
    busy, _stale = _stale or library.has_changed() or not updates.only_moves, False
    if busy:
        migration.run()
        _surfaces(updates.materials, updates.objects)
        _lights([scene], updates.lamps)
        sleep.show(scene, depsgraph)
    elif updates.touches_lamps and relay.is_cut(scene):
        busy = sleep.follow(scene, depsgraph, may_rewire=True, listed=updates.lamp_objects)
    # Blender tells no handler of what another one changes.
    others = len(bpy.app.handlers.depsgraph_update_post) > 1
    if others and not bpy.app.timers.is_registered(_look_again) and relay.is_cut(scene):
        bpy.app.timers.register(_look_again, first_interval=_SOON)
    if updates.passed_over:
        _cancel(_catch_up)
        bpy.app.timers.register(_catch_up, first_interval=_QUIET)
    if busy or updates.lamps:
        if _follow_view_transform(scene):
            sleep.settle(scene)
        if busy or updates.touches_lamps or not viewport.is_unchanged(scene, depsgraph):
            viewport.follow(scene, depsgraph, settle=busy)


def _must_wait() -> bool:
    """While Cycles draws even a thumbnail, Blender refuses a timer's writes."""
    return _paused or bpy.app.is_job_running("RENDER") or bpy.app.is_job_running("RENDER_PREVIEW")


def _catch_up() -> float | None:
    """For a script that edited a material and, say, added an object, with no update between."""
    if _must_wait():
        return _QUIET
    with paused():
        everything()
    return None


def _look_again() -> float | None:
    if _must_wait():
        return _QUIET
    for scene in filter(relay.is_cut, bpy.data.scenes):
        sleep.look_again(scene)
    return None


def _cancel(timer: Callable[[], float | None]) -> None:
    if bpy.app.timers.is_registered(timer):
        bpy.app.timers.unregister(timer)


@persistent
def _on_update(scene: bpy.types.Scene, depsgraph: Depsgraph) -> None:
    if not _paused and depsgraph.mode == "VIEWPORT":
        with paused():
            _after_update(scene, depsgraph)
    else:
        _work_for_sleepers(scene, depsgraph, may_rewire=False)


@persistent
def _on_frame(scene: bpy.types.Scene, depsgraph: Depsgraph) -> None:
    viewing = not _paused and depsgraph.mode == "VIEWPORT"
    edited = viewing and depsgraph.id_type_updated("LIGHT") and relay.is_cut(scene)
    if edited and not wiring.fits(scene, rig.within_limit(scene)):
        # A script changed a lamp's kind and then the frame, with no update between.
        with paused():
            _lights([scene])
    changed = _work_for_sleepers(scene, depsgraph, may_rewire=viewing)
    if viewing:
        with paused():
            viewport.follow(scene, depsgraph, settle=changed)


def _work_for_sleepers(scene: bpy.types.Scene, depsgraph: Depsgraph, may_rewire: bool) -> bool:
    """Never paused, since drivers would not be."""
    changed = relay.is_cut(scene) and sleep.follow(scene, depsgraph, may_rewire)
    if relay.is_cut(scene) and depsgraph.id_type_updated("SCENE"):
        relay.hold(scene)
    return changed


@persistent
def _on_undo(*_: object) -> None:
    # An undo step is taken before the update that follows its edit.
    global _stale
    _stale = True
    sleep.forget()


@persistent
def _on_import(context: "bpy.types.BlendImportContext") -> None:
    library.note_appended(each.id for each in context.import_items if each.id)


@persistent
def _on_load(*_: object) -> None:
    sleep.forget()
    if not _paused:
        everything()


@persistent
def _on_save(*_: object) -> None:
    # Only a script can save before an update has followed its last edit. It gets that update.
    if not _paused:
        bpy.context.evaluated_depsgraph_get()
        everything()
    _saving.enter_context(sleep.awake(saving=True))


@persistent
def _after_save(*_: object) -> None:
    _saving.close()


@persistent
def _on_render(*_: object) -> None:
    # A script can render with no update since its last edit, which cannot happen in the UI.
    if bpy.app.background and not _paused:
        everything()
    # A render that is a job has a thread of its own, which must not change data.
    if not bpy.app.is_job_running("RENDER"):
        _rendering.enter_context(sleep.awake())
        compat.rebuild_view_layers()


@persistent
def _after_render(*_: object) -> None:
    _rendering.close()


_HANDLERS = {
    "depsgraph_update_post": _on_update,
    "frame_change_post": _on_frame,
    "blend_import_post": _on_import,
    "load_post": _on_load,
    "save_pre": _on_save,
    "save_post": _after_save,
    "save_post_fail": _after_save,
    "render_init": _on_render,
    "render_complete": _after_render,
    "render_cancel": _after_render,
    "undo_post": _on_undo,
    "redo_post": _on_undo,
}


def register() -> None:
    global _stale
    _stale = True
    sleep.allow(True)
    for name, handler in _HANDLERS.items():
        # Blender 4.2 has no handlers for imports.
        if handler not in (handlers := getattr(bpy.app.handlers, name, [])):
            handlers.append(handler)


def unregister() -> None:
    _cancel(_catch_up)
    _cancel(_look_again)
    sleep.allow(False)
    _saving.close()
    _rendering.close()
    # Blender hides its data from an add-on that fails as it is being enabled.
    for scene in getattr(bpy.data, "scenes", ()):
        sleep.settle(scene)
    for name, handler in _HANDLERS.items():
        if handler in (handlers := getattr(bpy.app.handlers, name, [])):
            handlers.remove(handler)
