"""Notices about OSL materials."""

from collections.abc import Iterator
from typing import Any

import bpy

from ... import materials
from ...data import images
from ...nodes import osl
from .notice import Notice


def of(scene: bpy.types.Scene, exact: list[bpy.types.Material]) -> Iterator[Notice]:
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
    cycles: Any = bpy.context.preferences.addons["cycles"].preferences
    return str(cycles.compute_device_type)
