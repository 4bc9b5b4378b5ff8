"""Notices about colour management and render settings."""

from collections.abc import Iterator

import bpy

from ...data import settings, worlds
from .notice import Notice


def of(scene: bpy.types.Scene, exact: list[bpy.types.Material]) -> Iterator[Notice]:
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
