"""Turning a scene's passes for compositing on and off, and saving them."""

from pathlib import Path

import bpy

from ...scene import InputError
from .. import materials
from ..data import compat
from ..data.ownership import is_own
from ..materials import editing, usage
from ..materials.choices import is_exact
from ..nodes.passes import AOVS


def _exact_materials(scene: bpy.types.Scene) -> list[bpy.types.Material]:
    return [x for x in usage.in_scene(scene) if is_exact(x) and editing.is_intact(x)]


def are_listed(scene: bpy.types.Scene) -> bool:
    """Whether any view layer of the scene has one of our AOVs."""
    return any(aov.name in AOVS for layer in scene.view_layers for aov in layer.aovs)


def add(scene: bpy.types.Scene) -> list[str]:
    """Give each view layer our AOVs, and have the scene's exact materials write them.

    Return notes for the user. The caller brings the file up to date.
    """
    exact, notes = _exact_materials(scene), []
    if not exact:
        raise InputError("the scene shows no exact material, and only those write our passes")
    for material in exact:
        if not materials.choices_of(material).passes:
            if not is_own(material):
                notes.append(f'material "{material.name}" is linked; add passes in its own file')
                continue
            materials.change(material, passes=True)
        if materials.choices_of(material).osl:
            notes.append(f'material "{material.name}" writes passes only if its Language is Nodes')
        if material.surface_render_method == "BLENDED":
            notes.append(f'material "{material.name}" is see-through, so its passes are incomplete')
    if scene.render.engine == "CYCLES" and scene.cycles.shading_system:
        notes.append("Cycles writes no AOVs while Open Shading Language is on")
    for layer in scene.view_layers:
        for name, kind in AOVS.items():
            if name not in layer.aovs:
                aov = layer.aovs.add()
                aov.name, aov.type = name, kind
    return notes


def remove(scene: bpy.types.Scene) -> None:
    """Undo `add`. The materials go on writing passes for as long as another scene lists them."""
    for layer in scene.view_layers:
        for name in AOVS:
            if name in layer.aovs:
                layer.aovs.remove(layer.aovs[name])
    needed = {x for other in bpy.data.scenes if are_listed(other) for x in _exact_materials(other)}
    for material in _exact_materials(scene):
        if materials.choices_of(material).passes and is_own(material) and material not in needed:
            materials.change(material, passes=False)


def save(scene: bpy.types.Scene, path: Path) -> None:
    """Save the last render, with all its passes, as a 32-bit multilayer EXR."""
    output = scene.render.image_settings
    compat.set_file_format(output, "OPEN_EXR_MULTILAYER")
    output.color_depth, output.exr_codec = "32", "ZIP"
    result = next(each for each in bpy.data.images if each.type == "RENDER_RESULT")
    try:
        result.save_render(str(path), scene=scene)
    except RuntimeError:
        raise InputError(f"{path}: the file cannot be written") from None
