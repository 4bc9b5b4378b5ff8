"""Evaluating a scene that need not be the one in the window."""

import bpy
from bpy.types import Depsgraph


def viewport_depsgraph(scene: bpy.types.Scene) -> Depsgraph:
    """Return the scene's evaluated viewport depsgraph. Never call this while a render job runs."""
    layer = bpy.context.view_layer if bpy.context.scene == scene else scene.view_layers[0]
    with bpy.context.temp_override(scene=scene, view_layer=layer):
        return bpy.context.evaluated_depsgraph_get()
