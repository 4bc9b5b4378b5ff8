"""Notices about materials that come from another file."""

from collections.abc import Callable, Iterator

import bpy

from ....scene.light import MAX_LIGHTS
from ... import materials, sync
from ...data import settings
from ...lamps import rig
from ...materials import color_spaces, linked, usage
from ...nodes import sums
from .notice import Notice


def of(scene: bpy.types.Scene) -> Iterator[Notice]:
    """Yield the notices for a scene's linked and appended classic materials."""
    yield from _too_few_lights(scene)
    space = settings.get(scene, "color_space")
    for material in filter(materials.is_ours, usage.in_scene(scene)):
        own = color_spaces.of(material, scene)
        if own != space and materials.choices_of(material).physical:
            message = (
                f'"{material.name}" was made with Results set to {own.title()}, and a physical '
                "material keeps its colours only with that setting"
            )
            yield Notice("color_space", message, f"Use {own.title()}", _switch_to(scene, own))
            break


def _switch_to(scene: bpy.types.Scene, space: str) -> Callable[[], None]:
    """Return a fix that sets Results, while the scene's exact materials keep their colours."""

    def fix() -> None:
        settings.put(scene, "color_space", space)
        scene[color_spaces.KEY] = space

    return fix


def _too_few_lights(scene: bpy.types.Scene) -> Iterator[Notice]:
    count = min(len(rig.plan(scene)), MAX_LIGHTS)
    for tree, material in linked.sum_groups(scene).items():
        if (taken := sums.length_of(tree)) < count:
            message = (
                f'"{material.name}" is linked, and takes only {taken} of this scene\'s {count} '
                "lights. Make the materials local, or add lamps in their own file"
            )
            yield Notice("linked", message, "Make Local", make_local)
            return


def make_local() -> None:
    """Make the linked classic materials local, and fit them to this file's lamps."""
    linked.make_local()
    sync.everything()
