"""Plain Principled materials, which Blender's exporters read in place of classic ones."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager

import bpy

from .. import lamps, materials
from ..data import compat
from ..data.ownership import is_own

# The colour attribute that holds a baked mesh's lit result.
BAKED = "Classic Lit"
# The custom property in which a stand-in names the classic material that it replaces.
ORIGINAL = "classic_original"


def new(name: str) -> bpy.types.Material:
    material = bpy.data.materials.new(name)
    compat.node_tree(material)
    return material


@contextmanager
def in_slots(objects: Iterable[bpy.types.Object]) -> Iterator[None]:
    """Inside this block, the objects' slots hold stand-ins in place of classic materials.

    The glTF exporter would take seconds to search each classic material's nodes. It writes a mesh's
    colours as COLOR_0 only if the material's nodes read them, so the stand-ins do that.
    """
    made: dict[tuple[bpy.types.Material, bool], bpy.types.Material] = {}
    swapped = []
    try:
        for placed in objects:
            baked = placed.type == "MESH" and BAKED in placed.data.color_attributes
            for slot in placed.material_slots:
                owner, ours = placed.data if slot.link == "DATA" else placed, slot.material
                if materials.is_ours(ours) and is_own(owner):
                    if (ours, baked) not in made:
                        made[ours, baked] = _for_slots(ours, baked)
                    swapped.append((placed, slot.slot_index, ours))
                    slot.material = made[ours, baked]
        yield
    finally:
        for placed, index, ours in swapped:
            placed.material_slots[index].material = ours
        bpy.data.batch_remove(list(made.values()))


@contextmanager
def plain_lamps() -> Iterator[None]:
    """Inside this block, classic lamps' nodes are unlinked. The glTF exporter fails on them."""
    cut = []
    try:
        for data in {each.data for each in bpy.data.objects if lamps.is_ours(each)}:
            for link in list(data.node_tree.links) if data.node_tree else ():
                if link.to_node.type == "OUTPUT_LIGHT":
                    cut.append((data.node_tree, link.from_socket, link.to_socket))
                    data.node_tree.links.remove(link)
        yield
    finally:
        for tree, start, end in cut:
            tree.links.new(start, end)


def _for_slots(ours: bpy.types.Material, baked: bool) -> bpy.types.Material:
    material = new(ours.name)
    material[ORIGINAL], material[BAKED] = ours, baked
    if baked or materials.choices_of(ours).color_material != "none":
        tree = material.node_tree
        shader = next(node for node in tree.nodes if node.type == "BSDF_PRINCIPLED")
        colors = tree.nodes.new("ShaderNodeVertexColor")
        colors.layer_name = BAKED if baked else ""
        tree.links.new(colors.outputs["Color"], shader.inputs["Base Color"])
        tree.links.new(colors.outputs["Alpha"], shader.inputs["Alpha"])
    return material
