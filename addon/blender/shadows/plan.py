"""The shadow plan: each lamp's technique in each engine, stored on the scene for the shaders.

The plan covers all engines at once, so that a saved file can change engine without the add-on.
`data/shadow_layout.py` describes how it is stored.
"""

import bpy

from ..data import compat, linking, settings, shadow_layout
from ..data.shadow_layout import CYCLES_MAP, EEVEE, KEY, LINK, MAP, Technique
from ..lamps import rig
from ..nodes import group_ids
from . import baked, eevee, raycast
from .casters import Casters
from .choice import LIVE, choose_technique
from .links import Links


def shadow_techniques(scene: bpy.types.Scene, engine: str) -> list[Technique]:
    """Return each slot's planned technique in "eevee", "cycles" or "osl".

    The list is empty for a scene that has never had a shadow.
    """
    listed = shadow_layout.parts(scene, osl=engine == "osl")
    return [shadow_layout.technique_in(each, cycles=engine != "eevee") for each in listed]


def why_baked(scene: bpy.types.Scene) -> str:
    """Say why the scene's engine reads baked maps, or return "" if all its shadows are live."""
    casters, engines = Casters(scene, Links()), baked.engines_in_use(scene)
    casting = (slot for slot in rig.within_limit(scene) if slot.shadows)
    reasons = (choose_technique(slot, each, casters).reason for slot in casting for each in engines)
    return next(filter(None, reasons), "")


def update_shadow_plan(scene: bpy.types.Scene) -> bool:
    """Choose a technique for each lamp's shadow. Return whether anything changed."""
    slots = rig.within_limit(scene) if settings.is_ours(scene) else []
    if KEY not in scene and not any(x.shadows or linking.receivers(x.lamp) for x in slots):
        eevee.switch_on_if_needed(scene, live=False)
        return False
    links = Links()
    changed = raycast.restore_lost_nodes() | _update_scene(scene, slots, links)
    if links.mark_objects():
        changed = True
        # The bits are numbered for the whole file, so other scenes' bits may have moved.
        for other in bpy.data.scenes:
            if other != scene and KEY in other and other.is_editable:
                _update_scene(other, rig.within_limit(other), links)
    return changed


def _update_scene(scene: bpy.types.Scene, slots: list[rig.Slot], links: Links) -> bool:
    """Store one scene's plan, and set the scene up for the techniques in it."""
    plan = _make_plan(slots, Casters(scene, links))
    changed = KEY not in scene or scene[KEY].to_dict() != plan
    if changed:
        scene[KEY] = plan
        scene.update_tag()
        for tree in bpy.data.node_groups:
            # A driver stays unconnected to a property that was missing when Blender last built the
            # depsgraph. Tagging its group makes it read the property.
            if group_ids.of(tree).kind in ("shadow", "surface"):
                tree.update_tag()
    baked.lock_interface_once(scene)
    in_eevee = [slot for index, slot in enumerate(slots) if f"{EEVEE}{index}" in plan]
    eevee.switch_on_if_needed(scene, live=bool(in_eevee))
    return eevee.update_helpers(scene, in_eevee) or changed


def _make_plan(slots: list[rig.Slot], casters: Casters) -> dict[str, float | str]:
    maps_name, links = baked.unique_maps_name(casters.scene), casters.links
    plan: dict[str, float | str] = {"maps": maps_name, "reads_hits": compat.TRACE_READS_HITS}
    listed: dict[str, list[str]] = {"nodes": [], "osl": []}
    for index, slot in enumerate(slots):
        numbers, techniques = links.shader_numbers(slot.lamp), {}
        for engine in LIVE if slot.shadows else ():
            module = choose_technique(slot, engine, casters).module
            techniques[engine] = module.TECHNIQUE
            numbers |= module.shader_numbers(slot, casters.scene)
        for language, parts in _parts(techniques, maps_name).items():
            if linking.receivers(slot.lamp) in links.receiver_bits:
                parts.append(LINK)
            listed[language].append(" ".join(parts))
            # The number that has a part's name switches that part on.
            numbers |= dict.fromkeys(parts, 1.0)
        plan |= {f"{key}{index}": float(value) for key, value in numbers.items()}
    plan |= {language: ";".join(each) for language, each in listed.items()}
    if any(slot.shadows for slot in slots):
        plan[EEVEE] = float(any(f"{EEVEE}{index}" in plan for index in range(len(slots))))
        plan["ortho_height"] = _ortho_height(casters.scene)
        # Whether a ray may have to step past a surface that casts no shadow.
        plan["stepping"] = float(
            bool(casters.has_outlines or casters.shadowless or links.blocker_bits)
        )
    return plan


def _parts(techniques: dict[str, Technique], maps_name: str) -> dict[str, list[str]]:
    """Turn one slot's technique in each engine into its stored parts, for nodes and for OSL."""

    def part(engine: str, map_prefix: str = MAP) -> str:
        technique = techniques[engine]
        return map_prefix + maps_name if technique is Technique.BAKED else technique.value

    if not techniques:
        return {"nodes": [], "osl": []}
    if techniques["eevee"] is Technique.BAKED:
        return {"nodes": [part("eevee")], "osl": [part("osl")]}
    return {"nodes": [part("eevee"), part("cycles", CYCLES_MAP)], "osl": [part("osl")]}


def _ortho_height(scene: bpy.types.Scene) -> float:
    """Return the height of an orthographic camera's view, which the automatic bias scales with."""
    camera = scene.camera
    if not (camera and camera.type == "CAMERA" and camera.data.type == "ORTHO"):
        return 0.0
    heights = [corner.y for corner in camera.data.view_frame(scene=scene)]
    return float(max(heights) - min(heights))
