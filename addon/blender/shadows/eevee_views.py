"""Keeping models lit in viewports where EEVEE leaves a lamp out.

Material Preview leaves out all lamps unless Scene Lights is ticked, and Local View leaves out those
that are not in it. A shader cannot tell a missing lamp from a shadow, so the whole model would turn
black. While such a viewport is open, that lamp's EEVEE shadow is switched off in the viewport's
evaluated copy of its node group, which is never saved or rendered.
"""

from collections.abc import Iterator
from typing import cast

import bpy
from bpy.types import Depsgraph, NodeSocket, NodeTree, SpaceView3D

from ..data import compat
from ..data.shadow_layout import EEVEE, KEY
from ..lamps import rig, stored
from ..nodes import group_ids

# With both of these at 0 the shader expects no highlight, and so finds no shadow.
_POWERS = {"Power": "power", "Helper Power": "helper_power"}


def _scene_lights_setting(space: SpaceView3D, scene: bpy.types.Scene) -> str:
    """Name the Scene Lights setting that a viewport obeys, or return "" if it shows no EEVEE."""
    if space.shading.type == "RENDERED" and scene.render.engine == compat.EEVEE:
        return "use_scene_lights_render"
    return "use_scene_lights" if space.shading.type == "MATERIAL" else ""


def _eevee_views(scene: bpy.types.Scene) -> Iterator[tuple[bpy.types.ViewLayer, SpaceView3D]]:
    for window in bpy.context.window_manager.windows:
        for area in window.screen.areas if window.scene == scene else ():
            space = area.spaces.active
            if isinstance(space, SpaceView3D) and _scene_lights_setting(space, scene):
                yield window.view_layer, space


def views_without_scene_lights(scene: bpy.types.Scene) -> list[SpaceView3D]:
    """List the open viewports in which EEVEE draws this scene by a studio light alone."""
    views = (space for _, space in _eevee_views(scene))
    return [x for x in views if not getattr(x.shading, _scene_lights_setting(x, scene))]


def use_scene_lights(scene: bpy.types.Scene) -> None:
    for space in views_without_scene_lights(scene):
        setattr(space.shading, _scene_lights_setting(space, scene), True)


def _slots_left_out(scene: bpy.types.Scene) -> set[int]:
    """Return the slots for which some open viewport lacks the lamp that the shadow is read from."""
    plan, views = scene[KEY], list(_eevee_views(scene))
    lamps = enumerate(rig.wired_lamps(scene))
    live = {index: lamp for index, lamp in lamps if lamp and f"{EEVEE}{index}" in plan}
    if views_without_scene_lights(scene):
        return set(live)
    helped = {index for index in live if f"helper_power{index}" in plan}
    helpers = list(filter(stored.is_shadow_helper, scene.objects)) if helped else []

    def is_drawn(index: int) -> bool:
        read = [x for x in helpers if x.parent == live[index]] if index in helped else [live[index]]
        return all(x.visible_get(view_layer=on, viewport=view) for x in read for on, view in views)

    return {index for index in live if not is_drawn(index)}


def _outdated_powers(
    scene: bpy.types.Scene, depsgraph: Depsgraph
) -> Iterator[tuple[NodeTree, NodeSocket, float]]:
    """Yield each power that the viewport has wrong: its group, its evaluated socket, its value."""
    if not (scene.get(KEY, {}).get(EEVEE) and any(_eevee_views(scene))):
        return
    left_out = _slots_left_out(scene)
    for tree in bpy.data.node_groups:
        group_id = group_ids.of(tree)
        if not (group_id.kind == "shadow" and EEVEE in group_id["parts"]):
            continue
        evaluated, index = tree.evaluated_get(depsgraph), int(group_id["slot"])
        for node in evaluated.nodes if evaluated.is_evaluated else ():
            if node.type == "VALUE" and node.label in _POWERS:
                planned = scene[KEY].get(f"{_POWERS[node.label]}{index}", 0.0)
                wanted, socket = 0.0 if index in left_out else planned, node.outputs[0]
                if bool(socket.default_value) != bool(wanted):
                    yield tree, socket, wanted


def match_views(scene: bpy.types.Scene, depsgraph: Depsgraph) -> None:
    """Switch off the shadows of lamps that are left out. Call it after each evaluation.

    Any evaluation may have run the drivers that put the planned powers back. EEVEE reads a group's
    values anew only if the group was updated, so the other groups are left for `watch_view` to tag.
    """
    outdated = list(_outdated_powers(scene, depsgraph))
    updated = {each.id.original for each in depsgraph.updates} if outdated else set()
    for tree, socket, wanted in outdated:
        if tree in updated and not wanted:
            socket.default_value = 0


def watch_view() -> None:
    """A draw handler that tags the groups whose lamps have entered or left a viewport."""
    context = bpy.context
    if _scene_lights_setting(cast(SpaceView3D, context.space_data), context.scene):
        for tree, _, _ in list(_outdated_powers(context.scene, context.view_layer.depsgraph)):
            tree.update_tag()
