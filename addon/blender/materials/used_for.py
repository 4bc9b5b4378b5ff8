"""The choices that a material takes from where it is used: few colours, and baked light.

A material has the nodes for these only while a scene or a mesh asks for them.
"""

import bpy

from ..data import meshes, screen, settings
from . import roles, usage
from .arrange import change
from .choices import KEY, is_exact


def update_choices() -> bool:
    """Turn these choices on or off in each of the file's materials. Return whether any changed."""
    scenes = filter(settings.shows_screen_values, filter(screen.has_few_colors, bpy.data.scenes))
    wanted = {
        "few_colors": {each for scene in scenes for each in usage.in_scene(scene)},
        "baked_light": _on_baked_meshes(),
    }
    changed = False
    for material in [each for each in bpy.data.materials if KEY in each and not each.library]:
        stored = material[KEY]
        values = {key: material in each and is_exact(material) for key, each in wanted.items()}
        outdated = any(bool(stored.get(key)) != value for key, value in values.items())
        if outdated and {"front", "surface"} <= roles.nodes(material).keys():
            change(material, **values)
            changed = True
    return changed


def _on_baked_meshes() -> set[bpy.types.Material | None]:
    baked = {each for each in bpy.data.meshes if meshes.BAKED_LIGHT in each.attributes}
    objects = (each for each in bpy.data.objects if each.data in baked) if baked else ()
    return {slot.material for each in objects for slot in each.material_slots}
