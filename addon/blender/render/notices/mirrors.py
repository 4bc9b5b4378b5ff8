"""Notices about mirrors and glass."""

from collections.abc import Iterator
from functools import partial

import bpy

from ... import materials
from ...data import settings
from ...materials import light_probes, mirrors
from ...nodes import world
from ...nodes.mirrors import WORLD
from .notice import Notice


def of(scene: bpy.types.Scene, exact: list[bpy.types.Material]) -> Iterator[Notice]:
    """Yield the notices for a scene that shows these exact materials."""
    yield from _black_mirrors(scene, exact)
    if any(map(mirrors.is_traced, exact)):
        yield from (_cycles if scene.render.engine == "CYCLES" else _eevee)(scene)


def _black_mirrors(scene: bpy.types.Scene, exact: list[bpy.types.Material]) -> Iterator[Notice]:
    bare = [x for x in exact if mirrors.has_nothing_to_mirror(x) and not mirrors.is_traced(x)]
    old = [each for each in bare if not materials.choices_of(each).mirrors_world]

    def fix() -> None:
        for material in (each for each in old if each.is_editable):
            materials.change(material, mirrors_world=True)

    if old:
        message = f'"{old[0].name}" has Reflectivity but no image, and mirrors black'
        can_fix = any(each.is_editable for each in old)
        yield Notice("black_mirror", message, *(("Mirror the World", fix) if can_fix else ()))
    showing = [each for each in bare if mirrors.held_kind(each) == WORLD]
    if showing and not world.can_copy(scene.world):
        yield Notice(
            "world_mirror",
            f'"{showing[0].name}" can mirror only a world of one colour or one panorama, so it '
            "mirrors black; turn on Trace Rays, or give it an Environment image",
        )


def _cycles(scene: bpy.types.Scene) -> Iterator[Notice]:
    if mirrors.too_few_bounces(scene) or scene.cycles.use_fast_gi:
        message = f"Cycles ends rays before the Ray Depth of {settings.get(scene, 'ray_depth')}"
        yield Notice("bounces", message, "Raise Bounces", partial(mirrors.raise_bounces, scene))
    if lamps := mirrors.lamps_in_mirrors(scene):
        message = f'Mirrors and glass show the lamp "{lamps[0].name}" itself, beside its highlight'
        yield Notice("lamp_in_mirror", message, "Hide Lamps", partial(mirrors.hide_lamps, scene))


def _eevee(scene: bpy.types.Scene) -> Iterator[Notice]:
    message = "EEVEE cannot trace what is off the screen, so its mirrors and glass are approximate"
    if not (light_probes.lacking(scene) or light_probes.needs_ray_tracing(scene)):
        yield Notice("eevee_rays", f"{message}; Cycles draws them exactly")
    else:
        yield Notice("eevee_rays", message, "Set Up EEVEE", partial(light_probes.set_up, scene))
