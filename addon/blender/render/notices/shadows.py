"""Notices about shadows and light linking."""

from collections.abc import Iterator
from functools import partial

import bpy

from ... import sync
from ...data import compat, linking, settings, shadow_layout
from ...lamps import rig
from ...materials import linked
from ...nodes import sums
from ...shadows import (
    Technique,
    eevee_views,
    mapped_slots,
    see_through,
    shadow_techniques,
    why_baked,
)
from ...shadows import eevee as eevee_shadows
from ...shadows.baked import engines_in_use
from ...shadows.casters import Casters
from ...shadows.links import Links
from ...shadows.maps import store
from .. import shadow_maps, shadow_renders
from .linked import make_local
from .notice import Notice


def of(scene: bpy.types.Scene) -> Iterator[Notice]:
    yield from _of_maps(scene)
    yield from _of_see_through(scene)
    yield from _of_viewports(scene)
    yield from _of_eevee(scene)
    yield from _of_linking(scene)
    if not all(sums.serves(each, scene) for each in linked.sum_groups(scene)):
        message = (
            "A linked material cannot take this scene's shadows or light linking until you make "
            "it local"
        )
        yield Notice("linked_shadows", message, "Make Local", make_local)


def _of_maps(scene: bpy.types.Scene) -> Iterator[Notice]:
    def bake_frames() -> None:
        list(shadow_maps.bake_frames(scene))

    def lock() -> None:
        scene.render.use_lock_interface = True

    stale = store.is_stale(scene)
    if store.lacks_frames(scene) or (stale and store.sequences(scene)):
        message = "The shadow maps that were baked for the animation are out of date"
        yield Notice("shadows", message, "Bake Shadow Animation", bake_frames)
    elif stale:
        message = f"The shadow maps are out of date. They are needed because {why_baked(scene)}"
        yield Notice("shadows", message, "Bake Shadows", lambda: bake_shadows(scene))
    if mapped_slots(scene) and not shadow_renders.can_bake(scene):
        message = "Turn on Lock Interface, so that renders can bake their own shadow maps"
        yield Notice("shadow_lock", message, "Lock Interface", lock)


def _of_see_through(scene: bpy.types.Scene) -> Iterator[Notice]:
    def let_light_through() -> None:
        del scene[see_through.ALL_SOLID]
        sync.everything()
        if mapped_slots(scene):
            bake_shadows(scene)

    # EEVEE's own shadows run each material's nodes, and need none of this.
    planned = {x for engine in engines_in_use(scene) for x in shadow_techniques(scene, engine)}
    if not planned - {Technique.NONE, Technique.EEVEE}:
        return
    casters = Casters(scene, Links())
    if see_through.ALL_SOLID in scene and casters.see_through:
        message = (
            f'"{casters.see_through}" is see-through, but still casts a full shadow, as it did in '
            "the version that saved this file"
        )
        yield Notice("solid_casters", message, "Let Light Through", let_light_through)
    for material in sorted(casters.materials, key=lambda each: each.name):
        if node := see_through.survey(material).unreadable_node:
            message = (
                f'"{material.name}" casts a full shadow on exact materials, because its opacity '
                f'comes from node "{node}". Bake the opacity to an image, or turn off Shadow in '
                "the object's Ray Visibility"
            )
            yield Notice("unknown_opacity", message)
            break


def _of_viewports(scene: bpy.types.Scene) -> Iterator[Notice]:
    live = Technique.EEVEE in shadow_techniques(scene, "eevee")
    if live and eevee_views.views_without_scene_lights(scene):
        message = (
            "Turn on Scene Lights in every viewport. While one has it off, none of them shows "
            "EEVEE's shadows"
        )
        fix = partial(eevee_views.use_scene_lights, scene)
        yield Notice("scene_lights", message, "Use Scene Lights", fix)


def _of_eevee(scene: bpy.types.Scene) -> Iterator[Notice]:
    slots = zip(rig.within_limit(scene), shadow_techniques(scene, "eevee"), strict=False)
    live = [slot.lamp for slot, technique in slots if technique is Technique.EEVEE]
    if scene.render.engine != compat.EEVEE or not live:
        return
    own = [each.data for each in live if not eevee_shadows.needs_helper(each)]

    def switch_on() -> None:
        scene.eevee.use_shadows, scene.eevee.clamp_surface_direct = True, 0
        for data in own:
            data.use_shadow = True

    def sharpen() -> None:
        for data in own:
            eevee_shadows.make_sharp(data)
        sync.everything()

    def use_maps() -> None:
        settings.put(scene, "baked_shadows", True)
        sync.everything()
        bake_shadows(scene)

    if not (scene.eevee.use_shadows and all(each.use_shadow for each in own)):
        message = "Shadows are switched off in EEVEE, or on a classic lamp that casts them"
        yield Notice("eevee_shadows", message, "Switch Them On", switch_on)
    elif scene.eevee.clamp_surface_direct:
        message = "EEVEE's clamping of direct light puts false shadows on exact materials"
        yield Notice("eevee_shadows", message, "Stop Clamping", switch_on)
    if eevee_shadows.direct_light(scene) <= 0:
        message = (
            "Exact materials cannot get EEVEE's shadows while its Direct Light is 0. Raise it, "
            "or use shadow maps"
        )
        yield Notice("direct_light", message, "Use Maps", use_maps)
    if soft := [each for each in own if eevee_shadows.is_soft(each)]:
        message = (
            f'The shadow of "{soft[0].name}" is soft in EEVEE but sharp in Cycles, because the '
            "lamp has a size or a shadow filter"
        )
        yield Notice("soft_shadows", message, "Make Sharp", sharpen)
    pairs = ((lamp, eevee_shadows.outshining(lamp, scene)) for lamp in dict.fromkeys(live))
    for lamp, other in [pair for pair in pairs if pair[1]][:1]:
        message = (
            f'In EEVEE "{other.name}" hides the shadow of "{lamp.name}". Move the lamps at least '
            "1° apart, or use shadow maps"
        )
        yield Notice("in_line", message, "Use Maps", use_maps)


def _of_linking(scene: bpy.types.Scene) -> Iterator[Notice]:
    used = {linking.receivers(slot.lamp) for slot in rig.within_limit(scene)} - {None}
    if used and not used <= Links().receiver_bits.keys():
        most = shadow_layout.BITS
        yield Notice(
            "light_links",
            f"Only the first {most} light linking collections work on exact materials. Let some "
            "lamps share a collection",
        )
    if held := sorted(x.name for each in used for x in linking.rule(each).exceptions if x.library):
        message = (
            f'Light linking cannot reach "{held[0]}", which is in a library. Use its instance or '
            "a library override instead"
        )
        yield Notice("linked_receiver", message)


def bake_shadows(scene: bpy.types.Scene) -> int:
    return shadow_maps.bake_frame(scene)
