"""The handlers that keep the rig, the shared groups and the modifiers in step with the user.

A saved file needs none of this to render, since drivers carry every value. The handlers only
rewire, when lamps come or go or a material's choices change. A script that runs without them calls
`everything`.
"""

from collections.abc import Iterator
from contextlib import contextmanager

import bpy
from bpy.app.handlers import persistent
from bpy.types import Depsgraph

from . import materials, migration
from .data import compat, mipmaps, old_relay, settings, world_light
from .data.properties import VERSION_KEY
from .lamps import adoption, dropped, rig, viewport, wiring
from .materials import (
    color_spaces,
    linked,
    lookups,
    mirrors,
    modifiers,
    scene_settings,
    usage,
    used_for,
)
from .nodes import library, slots, sums, viewer, world
from .nodes.images import image_of
from .shadows import eevee_views, update_shadow_plan
from .updates import Updates

_paused = False
# Set where data may have changed with no update to tell of it, as by an undo.
_must_check_lamps = False
# Seconds without an update, after which the materials that an update skipped are looked at.
_CATCH_UP_DELAY = 0.5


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
    """Bring the whole file up to date. Return whether what it renders may have changed.

    It visits every material and object, so call it once after a batch of edits. `depsgraph` is
    ignored, and is accepted for the scripts that pass it.
    """
    with paused():
        linked.make_groups_local(list(bpy.data.materials))
        migration.run()
        changed = _update_surfaces(list(bpy.data.materials), list(bpy.data.objects))
        return _update_lighting(list(bpy.data.scenes)) or changed


def _update_surfaces(edited: list[bpy.types.Material], objects: list[bpy.types.Object]) -> bool:
    """Give these materials the nodes, and these objects the modifiers, that they now need."""
    ours = [each for each in edited if materials.is_ours(each)]
    for material in ours:
        materials.refresh(material)
        color_spaces.update_socket(material)
    mipmaps.update(image_of(x.node_tree) for each in ours for x in lookups.samplers(each).values())
    changed = used_for.update_choices()
    if any([modifiers.needs_changed(each) for each in ours]):  # noqa: C419
        objects = list(bpy.data.objects)
    return (bool(objects) and modifiers.sync_all(objects)) or changed


def _update_lighting(scenes: list[bpy.types.Scene]) -> bool:
    """Fit these scenes' rigs and shadows to their lamps, and the shared groups to all scenes."""
    changed = False
    for scene in scenes:
        if scene.library is None:
            dropped.make_real(scene)
            if new_lamps := _lamps_to_adopt(scene):
                adoption.adopt_automatically(scene, new_lamps)
            changed |= wiring.update_rig(scene)
            changed |= update_shadow_plan(scene)
            if settings.is_ours(scene):
                old_relay.update_pointer(scene)
            changed |= _follow_scene_settings(scene)
    changed |= sums.fit_all()
    slots.fit_all()
    viewer.fit_all()
    library.merge_appended()
    return changed


def _lamps_to_adopt(scene: bpy.types.Scene) -> list[bpy.types.Object]:
    ordinary = adoption.ordinary_lamps(scene)
    return ordinary if ordinary and usage.shows_exact_material(scene) else []


def _rig_is_outdated(scene: bpy.types.Scene) -> bool:
    has_rig = settings.is_ours(scene)
    if scene.library or not (has_rig or any(VERSION_KEY in each for each in bpy.data.lights)):
        return False
    slots = rig.within_limit(scene)
    return bool(_lamps_to_adopt(scene) or ((has_rig or slots) and not wiring.fits(scene, slots)))


def _follow_scene_settings(scene: bpy.types.Scene) -> bool:
    """Follow the colour space, the first fog or outline, the view transform and the world.

    Return whether the ambient light was rewired.
    """
    color_spaces.follow_scene(scene)
    scene_settings.fit_when_first_used(scene)
    mirrors.fit_when_first_used(scene)
    if scene == bpy.context.scene:
        world.fit(scene.world)
    if not settings.is_ours(scene) or scene.library:
        return False
    settings.follow_view_transform(scene)
    if rewired := world_light.update_drivers(scene):
        # The rig's drivers must come after the ambient light's; `wiring.rebuild` says why.
        wiring.rebuild(scene, rig.within_limit(scene))
    return rewired


def _after_update(scene: bpy.types.Scene, depsgraph: Depsgraph) -> None:
    global _must_check_lamps
    updates = Updates(depsgraph)
    may_rewire = _must_check_lamps or library.has_changed() or not updates.only_moves_or_selects
    _must_check_lamps = False
    if may_rewire:
        linked.make_groups_local(updates.materials)
        migration.run()
        _update_surfaces(updates.materials, updates.objects)
        _update_lighting([scene])
    if updates.skipped_some:
        _cancel_catching_up()
        bpy.app.timers.register(_catch_up, first_interval=_CATCH_UP_DELAY)
    if may_rewire or updates.lists_scene_or_lamp:
        _follow_scene_settings(scene)
        viewport.match_visibility(scene, depsgraph, may_rewire)
    eevee_views.match_views(scene, depsgraph)


def is_rendering() -> bool:
    """Whether a render or a thumbnail is being drawn in a thread of its own.

    A timer must then neither evaluate the scene nor write to it.
    """
    return bpy.app.is_job_running("RENDER") or bpy.app.is_job_running("RENDER_PREVIEW")


def _catch_up() -> float | None:
    """For a script that edited a material and, say, added an object, with no update between."""
    if _paused or is_rendering():
        return _CATCH_UP_DELAY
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
    # A render calls this too, from its own thread, and gets all that it needs from drivers.
    if _paused or depsgraph.mode != "VIEWPORT":
        return
    with paused():
        # If a script edits lamps and then changes the frame, no other update tells of the edits.
        updated = depsgraph.id_type_updated
        listed = updated("LIGHT") or updated("COLLECTION") or updated("SCENE")
        outdated = listed and _rig_is_outdated(scene)
        if outdated:
            _update_lighting([scene])
        viewport.match_visibility(scene, depsgraph, outdated)
        eevee_views.match_views(scene, depsgraph)


@persistent
def _on_undo(*_: object) -> None:
    # Blender stores an undo step before the update that follows its edit, so before our rewiring.
    global _must_check_lamps
    _must_check_lamps = True


@persistent
def _on_import(context: "bpy.types.BlendImportContext") -> None:
    library.note_appended(each.id for each in context.import_items if each.id)


@persistent
def _on_load(*_: object) -> None:
    compat.drop_stale_properties()
    if not _paused:
        migration.keep_pictures_of_plain_scenes()
        everything()
        # Blender calls no update handler for a file's first evaluation.
        if (scene := bpy.context.scene) and settings.is_ours(scene):
            with paused():
                viewport.match_visibility(scene, bpy.context.evaluated_depsgraph_get())


@persistent
def _on_save(*_: object) -> None:
    compat.drop_stale_properties()
    # Only a script can save before an update has followed its last edit. It gets that update.
    if not _paused:
        bpy.context.evaluated_depsgraph_get()
        everything()


@persistent
def _on_render(*_: object) -> None:
    # Likewise, only a script can render before that update. A render that the interface starts is
    # a job, which calls this from a thread that must not change data.
    if not (_paused or bpy.app.is_job_running("RENDER")):
        everything()
        compat.rebuild_view_layers()


_HANDLERS = {
    "depsgraph_update_post": _on_update,
    "frame_change_post": _on_frame,
    "blend_import_post": _on_import,
    "load_post": _on_load,
    "save_pre": _on_save,
    "render_init": _on_render,
    "undo_post": _on_undo,
    "redo_post": _on_undo,
}


def register() -> None:
    global _must_check_lamps
    _must_check_lamps = True
    for name, handler in _HANDLERS.items():
        # Blender 4.2 has no handlers for imports.
        if handler not in (handlers := getattr(bpy.app.handlers, name, [])):
            handlers.append(handler)


def unregister() -> None:
    _cancel_catching_up()
    for name, handler in _HANDLERS.items():
        if handler in (handlers := getattr(bpy.app.handlers, name, [])):
            handlers.remove(handler)
