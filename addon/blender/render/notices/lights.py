"""Notices about lamps."""

from collections.abc import Iterator

import bpy

from ....scene.light import MAX_LIGHTS
from ....scene.presets import LIGHTS
from ... import lamps, materials, sync
from ...lamps import rig
from ...materials import usage
from ...nodes import group_ids, sums
from . import limits
from .notice import Notice


def of(scene: bpy.types.Scene) -> Iterator[Notice]:
    count = len(rig.plan(scene))

    def add_light() -> None:
        lamps.add(scene, LIGHTS["opengl"][0])
        sync.everything()

    if not count:
        yield Notice("no_lights", "The scene has no classic light", "Add a Light", add_light)
    if count > MAX_LIGHTS:
        yield Notice("too_many", f"There are {count} lights; only the first {MAX_LIGHTS} shine")
    if dark := [f'"{each.name}"' for each in _instanced(scene)]:
        names = ", ".join(dark[:3]) + f" and {len(dark) - 3} more" * (len(dark) > 3)
        message = f"Instances of {names} light no exact material; use Make Instances Real"
        yield Notice("instanced_lamps", message)
    yield from limits.of(scene)
    linked = (each for each in bpy.data.node_groups if each.library and each.users)
    chains = [each for each in linked if group_ids.of(each).kind == "sum"]
    if any(sums.length_of(each) < min(count, MAX_LIGHTS) for each in chains):
        message = "A linked material was saved with fewer lights than this scene has"
        yield Notice("linked", message, "Make Local", make_local)


def _instanced(scene: bpy.types.Scene) -> list[bpy.types.Object]:
    """The classic lamps that an object instances, as its collection or on its vertices or faces."""
    found: list[bpy.types.Object] = []
    for placed in usage.rendered(scene):
        if placed.instance_type == "COLLECTION" and placed.instance_collection:
            found += placed.instance_collection.all_objects
        elif placed.instance_type in ("VERTS", "FACES"):
            found += placed.children
    return [each for each in dict.fromkeys(found) if lamps.is_ours(each) and not each.hide_render]


def make_local() -> None:
    for material in [
        each for each in bpy.data.materials if each.library and materials.is_ours(each)
    ]:
        material.make_local()
    # A group can be made local in place only once all that use it are.
    while linked := [
        tree
        for tree, users in bpy.data.user_map(subset=list(bpy.data.node_groups)).items()
        if isinstance(tree, bpy.types.NodeTree)
        and tree.library
        and group_ids.text_of(tree)
        and users
        and not any(u.library for u in users)
    ]:
        for tree in linked:
            tree.make_local()
    sync.everything()
