"""Rendering the open scene in Cycles, EEVEE or OSL. This changes its settings, so use a copy."""

import tempfile
from pathlib import Path

import bpy
import numpy as np

from ...compare.verdict import SHADOW_REACH, TOLERANCE, Mask, Verdict
from ...reference import Renderer, shadow_edges
from ...reference.lights import sources
from ...scene import InputError, Picture, Scene
from ...scene.errors import shown, suggest
from ...scene.picture import to_display
from ...scene.transforms import Floats
from .. import materials, sync
from ..data import compat, images, settings, worlds
from ..lamps import rig
from ..materials import mirrors
from ..nodes import osl
from ..shadows import Technique, shadow_techniques
from ..shadows import eevee as eevee_shadows
from . import devices, forks

ENGINES = ("cycles", "eevee", "osl")
# Physical materials are noisy at one sample, so they get this many, all at the pixel's centre.
_SAMPLES_TO_CONVERGE = {"cycles": 128, "osl": 128, "eevee": 4}


def missing(engine: str) -> str:
    """Say why this Blender lacks an engine; return "" if it has it."""
    if engine not in ENGINES:
        raise InputError(f"engine is {shown(engine)}; {suggest(engine, ENGINES)}")
    if engine != "eevee" and not compat.BUILT_WITH.cycles:
        return "this Blender was built without Cycles"
    return osl.missing() if engine == "osl" else ""


def use(scene: bpy.types.Scene, engine: str, back_end: str = "cpu") -> None:
    """Switch the scene, and every classic material, to an engine. `back_end` is for Cycles."""
    if reason := missing(engine):
        raise InputError(reason)
    scene.render.engine = compat.EEVEE if engine == "eevee" else "CYCLES"
    if engine != "eevee":
        scene.cycles.shading_system = engine == "osl"
        devices.use(scene, back_end)
        if mirrors.traced_in(scene):
            mirrors.fit_cycles(scene)
    if engine == "osl":
        images.pack_all()
    for material in list(bpy.data.materials):
        editable = materials.is_ours(material) and not material.library
        if editable and materials.choices_of(material).osl != (engine == "osl"):
            materials.change(material, osl=engine == "osl")
    for slot in rig.plan(scene) if engine == "eevee" else ():
        # A lamp's size would blur EEVEE's live shadows, and the reference's shadows are hard.
        if slot.shadows and slot.lamp.data.is_editable and not slot.cell:
            eevee_shadows.make_sharp(slot.lamp.data)
    sync.everything()


def isolate(scene: bpy.types.Scene) -> None:
    """Switch off all that changes the shaders' colours, such as compositing and denoising."""
    render = scene.render
    for name in (
        "compositing",
        "sequencer",
        "motion_blur",
        "freestyle",
        "border",
        "multiview",
        "stamp",
    ):
        setattr(render, f"use_{name}", False)
    render.film_transparent, render.use_high_quality_normals = False, True
    if scene.camera and scene.camera.type == "CAMERA":
        scene.camera.data.dof.use_dof = False
    first = next((layer for layer in scene.view_layers if layer.use), scene.view_layers[0])
    for layer in scene.view_layers:
        layer.use, layer.samples = layer == first, 0
    render.use_single_layer = False
    cycles = scene.cycles
    cycles.use_denoising = cycles.use_adaptive_sampling = False
    cycles.film_exposure, cycles.sample_offset, cycles.time_limit = 1, 0, 0
    cycles.transparent_max_bounces = cycles.min_transparent_bounces = 256
    cycles.sample_clamp_direct = 0


def set_samples(scene: bpy.types.Scene, samples: int, at_centres: bool = False) -> None:
    """Set the sample count. One is at the pixel's centre; more are spread, unless `at_centres`."""
    spread = samples > 1 and not at_centres
    scene.cycles.samples = scene.eevee.taa_render_samples = samples
    # Cycles' box filter is always a pixel wide, so sampling the centre takes another filter.
    scene.cycles.pixel_filter_type = "BOX" if spread else "BLACKMAN_HARRIS"
    scene.cycles.filter_width, scene.render.filter_size = 0.01, float(spread)


def render(
    scene: bpy.types.Scene, engine: str, samples: int = 1, converge: bool = True, once: bool = False
) -> Floats:
    """Render with the engine that `use` set. With `converge`, noisy materials add samples.

    At one sample, glass takes a render for each path of its rays. With `once` it adds samples
    instead, so that Blender's Render Result holds the whole picture.
    """
    ours = (each for each in bpy.data.materials if each.users and materials.is_ours(each))
    noisy = any(materials.choices_of(each).physical for each in ours)
    for each in mirrors.traced_in(scene):
        if engine == "eevee":
            # EEVEE traces rays against its last sample, and at the first they find only black.
            noisy |= scene.eevee.use_raytracing
        else:
            by_chance = mirrors.forks(each) and (once or samples > 1)
            noisy |= by_chance or each.surface_render_method == "BLENDED"
    count = max(samples, _SAMPLES_TO_CONVERGE[engine] * (noisy and converge))
    set_samples(scene, count, at_centres=samples == 1)
    if count > 1 or engine == "eevee":
        return draw(scene)
    return _in_color_space(scene, forks.mean_of_paths(scene, lambda: _draw_light(scene)))


def draw(scene: bpy.types.Scene) -> Floats:
    """Render as the scene is set up, and give the picture in its colour space, top row first."""
    return _in_color_space(scene, _draw_light(scene))


def _draw_light(scene: bpy.types.Scene) -> Floats:
    """Render as the scene is set up, and return the engine's own numbers."""
    images.use_exr(scene)
    with tempfile.TemporaryDirectory() as folder:
        bpy.ops.render.render(scene=scene.name)
        path = Path(folder, "render.exr")
        result = next(each for each in bpy.data.images if each.type == "RENDER_RESULT")
        result.save_render(str(path), scene=scene)
        return images.read_pixels(path)[..., :3]


def _in_color_space(scene: bpy.types.Scene, pixels: Floats) -> Floats:
    if settings.get(scene, "color_space") == "linear":
        return pixels
    return np.clip(to_display(pixels) if worlds.is_encoded(scene) else pixels, 0, 1)


def shadow_allowance(engine: str, renderer: Renderer, picture: Floats) -> Mask | None:
    """Mark the pixels that EEVEE's own shadow edges explain; None if it drew no live shadow."""
    scene = bpy.context.scene
    planned = zip(rig.within_limit(scene), shadow_techniques(scene, engine), strict=False)
    live = {slot.lamp.name for slot, technique in planned if technique is Technique.EEVEE}
    if not live:
        return None
    lights = sources(renderer.scene)
    # List the lamps to exclude, since a built scene's lights need not have their lamps' names.
    baked = {x.lamp.name for x in rig.plan(scene)} - live
    chosen = [i for i, x in enumerate(lights) if x.light.shadows and x.light.name not in baked]
    return shadow_edges.moved(renderer, picture, chosen, SHADOW_REACH, TOLERANCE)


def likely_causes(engine: str, scene: Scene, reference: Picture, verdict: Verdict) -> list[str]:
    """List the engine's known limits that may have caused the open scene's wrong pixels."""
    wrong = [reference.materials[i] for i in np.unique(reference.material[verdict.wrong]) if i >= 0]
    blended = {name for name, each in scene.materials.items() if each.blend and not each.opaque}
    causes = [
        f"EEVEE blends objects and their materials in turn, so the faces of {shown(name)} may be "
        "out of order where they meet others; Cycles has no such limit"
        for name in dict.fromkeys(wrong)
        if engine == "eevee" and name in blended
    ]
    if wrong and Technique.BAKED in shadow_techniques(bpy.context.scene, engine):
        causes.append(
            "a baked shadow is exact to a texel (one pixel of its map); if its edge is wrong, "
            "raise Map Size"
        )
    return causes
