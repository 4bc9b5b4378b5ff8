"""The handlers that bake shadow maps for each frame of a render, as it goes."""

import bpy
from bpy.app.handlers import persistent
from bpy.types import Depsgraph

from ..data import shadow_layout

# The session_uid and the frame of the scene that is being rendered. A frame change alone does not
# mean a render, as exporters also step through frames with a render's depsgraph.
_rendering: tuple[int, int] | None = None


def can_bake(scene: bpy.types.Scene) -> bool:
    """Whether a render may write maps. Its thread must not change data that the interface draws."""
    return bpy.app.background or scene.render.use_lock_interface


@persistent
def _on_start(scene: bpy.types.Scene, *_: object) -> None:
    global _rendering
    _rendering = scene.session_uid, scene.frame_current


@persistent
def _on_end(*_: object) -> None:
    global _rendering
    _rendering = None


@persistent
def _on_frame(scene: bpy.types.Scene, depsgraph: Depsgraph) -> None:
    if _rendering is None or depsgraph.mode != "RENDER":
        return
    # Motion blur visits other times too, when the shaders have been read already.
    uid, frame = _rendering
    other_time = scene.frame_subframe or (scene.session_uid == uid and scene.frame_current != frame)
    if not other_time and shadow_layout.KEY in scene and can_bake(scene):
        from . import shadow_maps

        shadow_maps.bake_during_render(scene, depsgraph)


_HANDLERS = (
    ("render_pre", _on_start),
    ("render_complete", _on_end),
    ("render_cancel", _on_end),
    ("frame_change_post", _on_frame),
)


def register() -> None:
    for name, handler in _HANDLERS:
        if handler not in getattr(bpy.app.handlers, name):
            getattr(bpy.app.handlers, name).append(handler)


def unregister() -> None:
    for name, handler in _HANDLERS:
        if handler in getattr(bpy.app.handlers, name):
            getattr(bpy.app.handlers, name).remove(handler)
