"""The steps of `migration.py` that concern shadows."""

from collections.abc import Iterable

import bpy
from bpy.types import NodeTree

from ..data import settings, shadow_layout
from ..nodes import group_ids
from ..nodes.shadows import baked as map_nodes
from . import baked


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
