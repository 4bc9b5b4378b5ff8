"""Keeping the rig, the shared groups and the modifiers in step with what the user does.

A saved file needs none of this to render. It is needed only when lamps come or go or a material's
choices change, and the add-on's handlers then do it. A script without them calls `everything`.
"""

from collections.abc import Iterator
from contextlib import contextmanager

import bpy
from bpy.app.handlers import persistent
from bpy.types import Depsgraph

from . import materials
from .data import settings
from .lamps import rig
from .materials import eevee_shadows, modifiers
from .nodes import library, sums

_paused = False
# How many node groups there were when copies were last looked for.
_groups_seen = 0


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
    """Bring the whole file up to date. True if what it renders may have changed."""
    for material in list(bpy.data.materials):
        if materials.is_ours(material):
            materials.refresh(material)
    changed = modifiers.sync_all(list(bpy.data.objects), depsgraph)
    return _lights(list(bpy.data.scenes)) or changed


def _lights(scenes: list[bpy.types.Scene]) -> bool:
    global _groups_seen
    changed = False
    for scene in scenes:
        if scene.library is None:
            changed |= rig.sync(scene)
            eevee_shadows.follow(scene)
            if settings.is_ours(scene):
                settings.follow_view_transform(scene)
    changed |= sums.fit_all()
    if _groups_seen != len(bpy.data.node_groups):
        library.merge_copies()
        _groups_seen = len(bpy.data.node_groups)
    return changed


def _after_update(scene: bpy.types.Scene, depsgraph: Depsgraph) -> None:
    edited, objects, lights = [], set(), _groups_seen != len(bpy.data.node_groups)
    for update in depsgraph.updates:
        block = update.id.original
        if isinstance(block, bpy.types.Material):
            edited += [block] * materials.is_ours(block)
        elif isinstance(block, bpy.types.Object):
            if update.is_updated_geometry or update.is_updated_shading:
                objects.add(block)
        elif isinstance(block, bpy.types.Scene | bpy.types.Collection | bpy.types.Light):
            lights = True
    for material in edited:
        materials.refresh(material)
    if any([modifiers.needs_changed(each) for each in edited]):  # noqa: C419
        objects = set(bpy.data.objects)
    if objects:
        lights |= modifiers.sync_all(objects, depsgraph)
        eevee_shadows.follow(scene)
    if lights:
        _lights([scene])


@persistent
def _on_update(scene: bpy.types.Scene, depsgraph: Depsgraph) -> None:
    if not _paused and depsgraph.mode == "VIEWPORT":
        with paused():
            _after_update(scene, depsgraph)


@persistent
def _on_file(*_: object) -> None:
    if not _paused:
        everything()


@persistent
def _on_render(*_: object) -> None:
    # A script can render with no update since its last edit. In the UI that cannot happen, and
    # this runs on the render's thread, which must not change data.
    if bpy.app.background and not _paused:
        everything()


_HANDLERS = (
    ("depsgraph_update_post", _on_update),
    ("load_post", _on_file),
    ("save_pre", _on_file),
    ("render_init", _on_render),
)


def register() -> None:
    for name, handler in _HANDLERS:
        if handler not in getattr(bpy.app.handlers, name):
            getattr(bpy.app.handlers, name).append(handler)


def unregister() -> None:
    for name, handler in _HANDLERS:
        if handler in getattr(bpy.app.handlers, name):
            getattr(bpy.app.handlers, name).remove(handler)
