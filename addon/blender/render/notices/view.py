"""Notices about colour management and render settings."""

from collections.abc import Iterator
from functools import partial

import bpy

from ...data import compat, settings, worlds
from ...io.stand_ins import BAKED
from ...materials import (
    choices_of,
    color_spaces,
    scene_settings,
    usage,
    vertex_colors,
    working_space,
)
from ...materials.scene_settings import EXACT_SAMPLES, cycles_has_default
from ...nodes.images import is_sampler
from .notice import Notice


def of(scene: bpy.types.Scene, exact: list[bpy.types.Material]) -> Iterator[Notice]:
    """Yield the notices for a scene that shows these exact materials."""
    has_set = bool(scene_settings.lit_by_engine(scene))
    if settings.get(scene, "color_space") == "display":
        yield from _working_space()
        yield from _view(scene, exact, has_set)
    elif any(choices_of(each).shade_once for each in exact):
        # Linear light suits any view transform, but cel shading is to show colours as painted.
        yield from (each for each in _view(scene, exact, has_set) if each.key == "view")
    if scene.render.engine == "CYCLES":
        yield from _sampling(scene, exact, has_set)
    yield from _fog(scene)
    yield from _dark_paint(scene, exact)


def _working_space() -> Iterator[Notice]:
    if working_space.is_rec709():
        return
    message = "Exact materials show the right colours only in the Linear Rec.709 working space"
    if compat.can_choose_working_space():
        yield Notice("working_space", message, "Use Linear Rec.709", working_space.use_rec709)
    else:
        yield Notice(
            "working_space", f"{message}. To keep this working space, set Results to Linear"
        )


def _view(
    scene: bpy.types.Scene, exact: list[bpy.types.Material], has_set: bool
) -> Iterator[Notice]:
    """`has_set` is whether the scene also shows materials that the engine lights."""
    view = scene.view_settings
    raw = view.view_transform == "Raw"
    blends = any(each.surface_render_method == "BLENDED" for each in exact)
    # Raw shows linear light as if it were screen values, which darkens all but exact materials.
    raw_suits = not has_set and worlds.read(scene) is not None
    also = ". Changing that also changes how the other materials look" * has_set
    if view.view_transform not in ("Standard", "Raw"):
        message = f"The {view.view_transform} view transform changes the colours{also}"
        yield Notice("view", message, "Use Standard", partial(worlds.show_exactly, scene))
    elif view.look != "None" or view.exposure or view.gamma != 1 or view.use_curve_mapping:
        message = f"The view's look, exposure, gamma or curves change the colours{also}"
        yield Notice("look", message, "Reset View", partial(worlds.show_exactly, scene, raw))
    elif blends and not raw and raw_suits:
        message = "Transparency blends as in OpenGL only under the Raw view transform"
        yield Notice("blend", message, "Use Raw", partial(worlds.show_exactly, scene, raw=True))
    elif raw and has_set:
        message = "The Raw view transform darkens the other materials, which are not exact"
        yield Notice("raw", message, "Use Standard", partial(worlds.show_exactly, scene))
    elif scene.render.engine != "CYCLES" and not scene.render.use_high_quality_normals:
        yield Notice(
            "normals",
            "Highlights look rough in EEVEE unless High Quality Normals is on",
            "Use High Quality Normals",
            partial(setattr, scene.render, "use_high_quality_normals", True),
        )


def _sampling(
    scene: bpy.types.Scene, exact: list[bpy.types.Material], has_set: bool
) -> Iterator[Notice]:
    cycles = scene.cycles
    if not has_set and cycles_has_default(scene, "samples"):
        message = (
            f"Exact materials have no noise, and do not need {cycles.samples} samples. Fewer will "
            "render faster"
        )
        fix = partial(scene_settings.fit_sampling, scene)
        yield Notice("samples", message, f"Use {EXACT_SAMPLES} Samples", fix)
    elif cycles.use_denoising and any(map(_has_image, exact)):
        message = "Cycles' denoiser smears the textures of exact materials"
        message += ". Without it, the other materials need enough samples" * has_set
        yield Notice("denoiser", message, "Turn Off Denoiser", partial(_stop_denoising, scene))
    elif has_set and not cycles.use_denoising and cycles.samples == EXACT_SAMPLES:
        message = f"{EXACT_SAMPLES} samples leave noise on the materials that are not exact"
        yield Notice("noise", message, "Raise Samples", partial(_raise_samples, scene))


def _has_image(material: bpy.types.Material) -> bool:
    return any(is_sampler(node) or node.type == "TEX_IMAGE" for node in material.node_tree.nodes)


def _stop_denoising(scene: bpy.types.Scene) -> None:
    scene.cycles.use_denoising = False


def _raise_samples(scene: bpy.types.Scene) -> None:
    """Go back to Blender's default. Adaptive sampling spends few of them on exact materials."""
    scene.cycles.samples = scene.cycles.bl_rna.properties["samples"].default


def _fog(scene: bpy.types.Scene) -> Iterator[Notice]:
    """Offer to fit OpenGL's default fog, as files of earlier releases may have it."""
    linear = settings.get(scene, "fog_mode") == "linear"
    keys = ("fog_color", "fog_end" if linear else "fog_density")
    if not (
        settings.get(scene, "fog") and all(scene_settings.fog_is_default(scene, x) for x in keys)
    ):
        return
    # Default fog is complete at 1 m if it is linear, and otherwise leaves 5% at 3 m.
    if scene_settings.typical_depth(scene) > (1 if linear else 3):
        message = (
            "The fog is so thick that it turns this scene black, because it still has OpenGL's "
            "defaults"
        )
        yield Notice("fog", message, "Fit Fog", partial(scene_settings.fit_fog, scene))


def _dark_paint(scene: bpy.types.Scene, exact: list[bpy.types.Material]) -> Iterator[Notice]:
    """Offer From Linear for paint, as files of earlier releases may lack it."""
    suspects = {x for x in exact if vertex_colors.may_be_dark(x, color_spaces.of(x, scene))}
    dark = [
        slot.material
        for placed in (usage.rendered(scene) if suspects else ())
        for slot in placed.material_slots
        if slot.material in suspects and not slot.material.library and _has_linear_colors(placed)
    ]

    def fix() -> None:
        for material in set(dark):
            vertex_colors.set_encoded(material, True)

    if dark:
        message = f'The vertex colours of "{dark[0].name}" show darker than they were painted'
        yield Notice("paint", message, "Show as Painted", fix)


def _has_linear_colors(placed: bpy.types.Object) -> bool:
    """Whether an object's colours are surely linear light: Vertex Paint's bytes, or our bake."""
    if placed.type != "MESH":
        return False
    every = placed.data.color_attributes
    shown = every.get(every.default_color_name)
    return shown is not None and (shown.data_type == "BYTE_COLOR" or shown.name == BAKED)
