"""Letting materials that are linked from another file take all of this file's lamps.

A material sums its lights in a node group with one step for each lamp. A linked group has as many
steps as its library had lamps, and Blender saves no change to linked data. So only a local
material, with local groups, can take more.
"""

from collections.abc import Iterator

import bpy
from bpy.types import ID, NodeTree

from ..data.ownership import is_own
from ..nodes import group_ids, library
from . import usage
from .choices import is_ours


def sum_groups(scene: bpy.types.Scene) -> dict[NodeTree, bpy.types.Material]:
    """Return the linked groups that sum lights for a scene, each with a material that uses it."""
    user_of: dict[NodeTree, bpy.types.Material] = {}
    for material in usage.in_scene(scene) if bpy.data.libraries else ():
        trees = [material.node_tree] if material.node_tree else []
        for tree in trees:
            for inner in (node.node_tree for node in tree.nodes if node.type == "GROUP"):
                if inner and inner not in user_of:
                    user_of[inner] = material
                    trees.append(inner)
    return {x: user for x, user in user_of.items() if x.library and group_ids.of(x).kind == "sum"}


def make_groups_local(materials: list[bpy.types.Material]) -> None:
    """Give these materials, if they are local, local copies of our groups that are linked.

    Blender's own Make Local leaves a material's node groups linked. The groups are copied, and not
    built anew, so that edits made to them in the library are kept.
    """
    if not bpy.data.libraries:
        return
    copies: dict[NodeTree, NodeTree] = {}

    def replace_in(tree: NodeTree) -> None:
        for node in tree.nodes:
            inner = node.node_tree if node.type == "GROUP" else None
            if inner and inner.library and group_ids.text_of(inner):
                if inner not in copies:
                    copies[inner] = inner.copy()
                    replace_in(copies[inner])
                node.node_tree = copies[inner]

    for material in materials:
        if is_ours(material) and is_own(material):
            replace_in(material.node_tree)
    library.note_appended(copies.values())


def make_local() -> None:
    """Put a local copy of each linked classic material wherever the file's scenes show it.

    Meshes, rigs and actions stay linked. A linked object cannot hold a local material, so it gets a
    library override, as do the linked collections that hold it.
    """
    for scene in bpy.data.scenes:
        while block := next(_to_override(scene), None):
            block.override_create(remap_local_usages=True)
    copies: dict[bpy.types.Material, bpy.types.Material] = {}
    for placed in [each for each in bpy.data.objects if not each.library]:
        for slot in placed.material_slots:
            if _is_linked(material := slot.material):
                if material not in copies:
                    # The copy of a library override is an override too, until it is made local.
                    copies[material] = material.copy().make_local(clear_liboverride=True)
                if placed.override_library:
                    # Blender resets a system override whenever its library changes.
                    placed.override_library.is_system_override = False
                if placed.data.library or placed.data.override_library:
                    slot.link = "OBJECT"
                slot.material = copies[material]
    # Modifiers and view layers can hold materials too.
    for scene in bpy.data.scenes:
        for material in filter(_is_linked, usage.in_scene(scene)):
            if material in copies:
                material.user_remap(copies[material])
            else:
                material.make_local()
    make_groups_local(list(bpy.data.materials))


def _is_linked(material: bpy.types.Material | None) -> bool:
    return bool(material and is_ours(material) and not is_own(material))


def _to_override(container: ID) -> Iterator[ID]:
    """Yield the outermost linked collections and objects that lead to a linked classic material."""
    for block in () if container.library else _members_of(container):
        if not block.library:
            yield from _to_override(block)
        elif _leads_to_linked(block):
            yield block


def _leads_to_linked(block: ID) -> bool:
    slots = block.material_slots if isinstance(block, bpy.types.Object) else ()
    own = any(_is_linked(slot.material) for slot in slots)
    return own or any(map(_leads_to_linked, _members_of(block)))


def _members_of(block: ID) -> list[ID]:
    """Return a scene's or a collection's members, or the collection that an object instances."""
    if isinstance(block, bpy.types.Object):
        return [block.instance_collection] if block.instance_collection else []
    collection = block.collection if isinstance(block, bpy.types.Scene) else block
    assert isinstance(collection, bpy.types.Collection)
    return [*collection.children, *collection.objects]
