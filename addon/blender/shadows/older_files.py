"""The steps of `migration.py` that concern shadows."""

from collections.abc import Iterable

import bpy
from bpy.types import NodeTree

from ..data import compat, rig_layout, settings, shadow_layout
from ..nodes import group_ids
from ..nodes.shadows import baked as map_nodes
from . import baked, see_through
from .casters import Casters
from .links import Links


def keep_baked_maps(scenes: Iterable[bpy.types.Scene], groups: Iterable[NodeTree]) -> None:
    """Give each scene of format 1 that showed the file's shared maps its own copy of them."""
    old = [tree for tree in groups if group_ids.of(tree).kind == "shadow_map"]
    for scene in scenes:
        hull = scene.pop("classic_has_hull", False)
        if scene.pop("classic_shadows_baked", None) is None:
            continue
        scene[shadow_layout.KEY] = {"maps": baked.new_maps_name()}
        if hull or scene.render.engine != "CYCLES":
            settings.put(scene, "baked_shadows", True)
        for tree in old:
            own = tree.copy()
            slot = int(group_ids.of(tree)["slot"])
            own[group_ids.KEY] = map_nodes.id_for(slot, shadow_layout.maps_name(scene))
            own.nodes["map"].image = own.nodes["map"].image.copy()


def keep_solid_casters(scenes: Iterable[bpy.types.Scene]) -> None:
    """Keep the picture of each scene of format 2 in which a clear material cast a full shadow."""
    for scene in scenes:
        casts = any(shadows for _, shadows in rig_layout.features(scene))
        if casts and Casters(scene, Links()).see_through:
            scene[see_through.ALL_SOLID] = True


def add_close_ups(groups: Iterable[NodeTree]) -> None:
    """Give the maps' groups of format 2 the nodes that read a close-up."""
    for tree in groups:
        if group_ids.of(tree).kind != "shadow_map":
            continue
        map_nodes.add_close_up(tree)
        # A sequence needs a key on every frame, or baking one frame anew would change them all.
        frames = {key.co.x for curve in compat.fcurves(tree) for key in curve.keyframe_points}
        for socket in (each for name in map_nodes.CLOSE_UP for each in tree.nodes[name].inputs):
            for frame in frames:
                socket.keyframe_insert("default_value", frame=frame)
