"""Telling what the user did from the datablocks that a depsgraph lists as updated."""

from typing import cast

import bpy
from bpy.types import Depsgraph

from .data import relay
from .materials import roles


class Updates:
    """What an update holds, by kind."""

    def __init__(self, depsgraph: Depsgraph) -> None:
        self.lamps = self.touches_lamps = False
        self.lamp_objects: set[bpy.types.Object] = set()
        # A change of a lamp or a setting runs the shared groups' drivers, as may a new object.
        # Blender then lists every material and its objects as shaded anew, edited or not.
        flooded = first = False
        shaded: list[bpy.types.ID] = []
        edited: list[bpy.types.ID] = []
        groups: list[bpy.types.NodeTree] = []
        for update in depsgraph.updates:
            block = update.id
            kind = block.id_type
            if isinstance(block, bpy.types.Object) and block.type == "LIGHT":
                self.lamp_objects.add(cast(bpy.types.Object, block.original))
                self.touches_lamps = True
            self.touches_lamps |= kind in ("LIGHT", "COLLECTION", "ACTION")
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
                flooded |= relay.HELD in block
        # In a scene's first update, nothing listed has been looked at before.
        flooded &= not first
        self.passed_over = flooded and bool(shaded)
        # A reloaded image or a shared ramp may be listed by its group alone.
        edited += roles.holders(groups)
        self.only_moves = not (first or flooded or shaded or edited)
        blocks = [each.original for each in (edited if flooded else edited + shaded)]
        self.materials = [each for each in blocks if isinstance(each, bpy.types.Material)]
        self.objects = [each for each in blocks if isinstance(each, bpy.types.Object)]
