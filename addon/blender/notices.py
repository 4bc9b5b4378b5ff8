"""What would spoil the look. Each thing is named, with a fix that runs only when asked for."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import bpy

from ..scene.light import MAX_LIGHTS
from ..scene.presets import LIGHTS
from . import (
    compat,
    extract,
    images,
    lamps,
    materials,
    modifiers,
    rig,
    settings,
    shadow_maps,
    sync,
    worlds,
)
from .nodes import faces, library, osl, sums


class Notice(NamedTuple):
    """`remedy` is the text of the button that calls `fix`; a notice may have neither."""

    key: str
    message: str
    remedy: str = ""
    fix: Callable[[], object] | None = None


def of(scene: Any) -> list[Notice]:
    """The notices for a scene; none if no classic material is in use."""
    ours = [each for each in bpy.data.materials if materials.is_ours(each) and each.users]
    ours = [each for each in ours if each.users > each.use_fake_user]
    exact = [each for each in ours if not materials.choices_of(each).physical]
    if not exact:
        return []
    return [*_view(scene, exact), *_lights(scene), *_normals(scene), *_osl(scene, exact)]


def _view(scene: Any, exact: list[Any]) -> Iterator[Notice]:
    view = scene.view_settings
    if settings.get(scene, "color_space") != "display":
        return
    blends = any(each.surface_render_method == "BLENDED" for each in exact)
    if view.view_transform not in ("Standard", "Raw"):
        message = f"The {view.view_transform} view transform changes the colours"
        yield Notice("view", message, "Use Standard", lambda: worlds.show_exactly(scene))
    elif view.look != "None" or view.exposure or view.gamma != 1 or view.use_curve_mapping:
        raw = view.view_transform == "Raw"
        message = "The view's look, exposure, gamma or curves change the colours"
        yield Notice("look", message, "Reset View", lambda: worlds.show_exactly(scene, raw))
    elif blends and view.view_transform == "Standard":
        message = "Transparency blends as in OpenGL only under the Raw view transform"
        yield Notice("blend", message, "Use Raw", lambda: worlds.show_exactly(scene, raw=True))
    elif scene.render.engine != "CYCLES" and not scene.render.use_high_quality_normals:
        yield Notice(
            "normals",
            "EEVEE rounds normals, which roughens highlights",
            "Use High Quality Normals",
            lambda: setattr(scene.render, "use_high_quality_normals", True),
        )


def _lights(scene: Any) -> Iterator[Notice]:
    count = len(rig.plan(scene))

    def add_light() -> None:
        lamps.add(scene, LIGHTS["opengl"][0])
        sync.everything()

    if not count:
        yield Notice("no_lights", "The scene has no classic light", "Add a Light", add_light)
    if count > MAX_LIGHTS:
        yield Notice("too_many", f"There are {count} lights; only the first {MAX_LIGHTS} shine")
    linked = (each for each in bpy.data.node_groups if each.library and each.users)
    chains = [each for each in linked if library.id_of(each).startswith(sums.PREFIX)]
    if any(sums.length_of(each) < min(count, MAX_LIGHTS) for each in chains):
        message = "A linked material was saved with fewer lights than this scene has"
        yield Notice("linked", message, "Make Local", _make_local)
    if shadow_maps.is_stale(scene):
        message = "This engine takes shadows from baked maps, which are out of date"
        yield Notice("shadows", message, "Bake Shadows", lambda: bake_shadows(scene))


def _normals(scene: Any) -> Iterator[Notice]:
    for placed in () if compat.HAS_CORNER_NORMALS else scene.objects:
        per_vertex = any(
            modifiers.id_of(each).startswith(faces.PREFIX) for each in placed.modifiers
        )
        custom = per_vertex and placed.type == "MESH" and placed.data.has_custom_normals
        if custom and faces.CUSTOM_NORMAL not in placed.data.attributes:
            cause = "with Gouraud shading or transparency, that needs Blender 4.5"
            message = f'The custom normals of "{placed.name}" are not used; {cause}'
            yield Notice("custom_normals", message)
            return


def bake_shadows(scene: Any) -> int:
    """Bake from what the viewport shows."""
    depsgraph = bpy.context.evaluated_depsgraph_get()
    return shadow_maps.bake(scene, depsgraph, extract.scene(depsgraph))


def _make_local() -> None:
    for material in [
        each for each in bpy.data.materials if each.library and materials.is_ours(each)
    ]:
        material.make_local()
    # A group can be made local in place only once all that use it are.
    while linked := [
        tree
        for tree, users in bpy.data.user_map(subset=list(bpy.data.node_groups)).items()
        if tree.library and library.id_of(tree) and users and not any(u.library for u in users)
    ]:
        for tree in linked:
            tree.make_local()
    sync.everything()


def _osl(scene: Any, exact: list[Any]) -> Iterator[Notice]:
    scripted = [each for each in exact if materials.choices_of(each).osl]

    def use_nodes() -> None:
        for material in scripted:
            materials.change(material, osl=False)

    def use_osl() -> None:
        scene.cycles.shading_system, scene.cycles.device = True, "CPU"

    if not scripted:
        return
    if scene.render.engine != "CYCLES" or osl.missing():
        cause = osl.missing() or "only Cycles runs OSL"
        yield Notice("osl", f"OSL materials render black: {cause}", "Use Nodes", use_nodes)
    elif not scene.cycles.shading_system:
        yield Notice("osl", "Open Shading Language is switched off", "Switch It On", use_osl)
    elif scene.cycles.device == "GPU" and _gpu() not in ("OPTIX", "NONE"):
        yield Notice("osl", "OSL runs only on the CPU or with OptiX", "Use the CPU", use_osl)
    elif images.unpacked():
        message = "Under OSL, Cycles misreads the alpha of images that are not packed"
        yield Notice("pack", message, "Pack Images", images.pack_all)


def _gpu() -> str:
    preferences: Any = bpy.context.preferences
    return str(preferences.addons["cycles"].preferences.compute_device_type)
