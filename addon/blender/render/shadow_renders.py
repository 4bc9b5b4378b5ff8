"""The handlers that bake shadow maps for each frame of a render, as it goes."""

import bpy
from bpy.app.handlers import persistent
from bpy.types import Depsgraph

from ..data import shadow_layout

# Exporters also step through frames with a render's depsgraph.
_rendering = False


def can_bake(scene: bpy.types.Scene) -> bool:
    """Whether a render may write maps. Its thread must not change data that the interface draws."""
    return bpy.app.background or scene.render.use_lock_interface


@persistent
def _on_start(*_: object) -> None:
    global _rendering
    _rendering = True


@persistent
def _on_end(*_: object) -> None:
    global _rendering
    _rendering = False


@persistent
def _on_frame(scene: bpy.types.Scene, depsgraph: Depsgraph) -> None:
    # Motion blur visits the times between frames, when the shaders have been read already.
    wanted = _rendering and depsgraph.mode == "RENDER" and not scene.frame_subframe
    if wanted and shadow_layout.KEY in scene and can_bake(scene):
        from . import shadow_maps

        shadow_maps.bake_during_render(scene, depsgraph)


_HANDLERS = (
    ("render_init", _on_start),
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
