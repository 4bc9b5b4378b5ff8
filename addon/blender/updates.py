"""Telling what the user did from the datablocks that a depsgraph lists as updated."""

from typing import cast

import bpy
from bpy.types import Depsgraph

from .materials import roles


class Updates:
    """What one update of the depsgraph holds.

    A new object, or a change to a lamp or a setting, runs the drivers in the shared groups. Blender
    then lists every classic material and its objects as shaded anew, edited or not. Looking at them
    all would make each such edit slow, so they are skipped, and `skipped_some` says so.
    """

    def __init__(self, depsgraph: Depsgraph) -> None:
        # Whether a scene, a collection, a world or a lamp is listed. Selecting lists the scene.
        self.lists_scene_or_lamp = False
        lists_all_materials = is_first = False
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
            elif kind in ("SCENE", "COLLECTION", "LIGHT", "WORLD"):
                self.lists_scene_or_lamp = True
                lists_all_materials |= update.is_updated_geometry
                is_first |= kind == "SCENE" and update.is_updated_transform
            elif kind == "NODETREE" and not block.is_embedded_data:
                groups.append(cast(bpy.types.NodeTree, block.original))
        # In a scene's first update, nothing that is listed has been looked at before.
        lists_all_materials &= not is_first
        self.skipped_some = lists_all_materials and bool(shaded)
        # A reloaded image or a shared ramp may be listed by its group alone.
        edited += roles.holders(groups)
        self.only_moves_or_selects = not (is_first or lists_all_materials or shaded or edited)
        blocks = [each.original for each in (edited if lists_all_materials else edited + shaded)]
        self.materials = [each for each in blocks if isinstance(each, bpy.types.Material)]
        self.objects = [each for each in blocks if isinstance(each, bpy.types.Object)]
