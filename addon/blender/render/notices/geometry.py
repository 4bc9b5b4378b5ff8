"""Notices about outlines, and about objects that lack a modifier that their materials need."""

from collections.abc import Iterator
from functools import partial

import bpy

from ...data import compat
from ...data.meshes import CUSTOM_NORMAL
from ...materials import choices_of, is_ours, modifiers, old_hulls, outline, socket, usage
from ...materials.scene_settings import MOST_BOUNCES
from .linked import make_local
from .notice import Notice

_TYPES_WITHOUT_MODIFIERS = {
    "SURFACE": "a NURBS surface",
    "META": "a metaball",
    "CURVES": "hair",
    "POINTCLOUD": "points",
}
# A ray may pass this many clear surfaces in a character's hair, with their hulls.
_BOUNCES_IN_HAIR = 32


def of(scene: bpy.types.Scene) -> Iterator[Notice]:
    """Yield one notice for each kind of problem, which names the first object that has it."""
    found: dict[str, list[Notice]] = {}
    around, needed = modifiers.Surroundings(), 0
    for placed in usage.rendered(scene):
        needs = modifiers.needs(placed, around)
        if needs.outline:
            needed += (
                _BOUNCES_IN_HAIR
                if any(_is_see_through(x.material) for x in needs.outline.inks)
                else 1
            )
        for notice in _of_object(placed, needs):
            found.setdefault(notice.key, []).append(notice)
    for first, *others in found.values():
        more = f" (and {len(others)} more)" if others else ""
        yield first._replace(message=first.message + more)
    yield from _overrides(scene)
    yield from _bounces(scene, needed)


def _of_object(placed: bpy.types.Object, needs: modifiers.Needs) -> Iterator[Notice]:
    """Yield the notices about one object's modifiers."""
    name, (lines, corners) = f'"{placed.name}"', needs
    for kind, plan in zip(modifiers.KINDS, (lines, corners), strict=True):
        if not plan or modifiers.find(placed, kind):
            continue
        what = kind.needed_for
        if placed.type in _TYPES_WITHOUT_MODIFIERS:
            cause = f"{name} is {_TYPES_WITHOUT_MODIFIERS[placed.type]}; convert it to a mesh"
            yield Notice(f"kind {kind.group_kind}:", f"{what} need a modifier, and {cause}")
        elif placed.library and not modifiers.is_declined(placed, kind):
            cause = f"{name} is linked; save its own file with the add-on enabled"
            yield Notice(f"linked {kind.group_kind}:", f"{what} need a modifier, and {cause}")
        elif kind is modifiers.FACES and not placed.library:
            message = f"{what} need the Classic Faces modifier, which {name} has lost"
            fix = partial(modifiers.restore, placed, kind)
            yield Notice("faces", message, "Add It Again", fix)
    used = usage.of(placed)
    for material in filter(is_ours, (*used.slots, *used.assigned)):
        wanted, drawn = outline.is_outlined(material), outline.is_drawn(material)
        if wanted and not drawn and material.library and material not in old_hulls.outlined(placed):
            message = (
                f'{name} has no outline, because its material "{material.name}" is linked from an '
                "older file"
            )
            yield Notice("old outline", message, "Make Local", make_local)
    if (
        modifiers.is_applied(placed)
        and not lines
        and not any(x and outline.is_drawn(x) for x in used.slots)
    ):
        yield Notice(
            "applied",
            f"{name} holds an applied hull: its outline modifier was applied. Turn Outline back "
            "on, or delete those faces",
        )
    per_vertex = modifiers.find(placed, modifiers.FACES) and not compat.HAS_CORNER_NORMALS
    custom = per_vertex and placed.type == "MESH" and placed.data.has_custom_normals
    if custom and CUSTOM_NORMAL not in placed.data.attributes:
        cause = "with Gouraud shading or transparency, custom normals need Blender 4.5 or later"
        yield Notice("custom_normals", f"The custom normals of {name} are not used; {cause}")


def _overrides(scene: bpy.types.Scene) -> Iterator[Notice]:
    """Yield a notice for each view layer whose material override conflicts with our modifiers."""
    for layer in scene.view_layers:
        material = layer.material_override
        if not (layer.use and material):
            continue
        ours = is_ours(material)
        hidden = next((x for x in layer.objects if modifiers.find(x, modifiers.OUTLINE)), None)
        if ours and (outline.is_outlined(material) or choices_of(material).place != "phong"):
            cause = "gives no object an outline, Gouraud shading or flat shading"
        elif hidden:
            cause = f'also covers the hull of "{hidden.name}"; hide its Classic Outline modifier'
        else:
            continue
        yield Notice("override", f'The material override of "{layer.name}" {cause}')


def _bounces(scene: bpy.types.Scene, needed: int) -> Iterator[Notice]:
    """Yield a notice if Cycles has fewer transparent bounces than the outlines may need.

    Each hull that a ray enters is one bounce, and Cycles draws black past the last.
    """
    in_cycles = scene.render.engine == "CYCLES"
    if in_cycles and scene.cycles.transparent_max_bounces < min(needed, MOST_BOUNCES):
        yield Notice(
            "bounces",
            "Outlines may leave black patches, because Cycles has too few transparent bounces",
            "Raise Bounces",
            partial(setattr, scene.cycles, "transparent_max_bounces", MOST_BOUNCES),
        )


def _is_see_through(material: bpy.types.Material) -> bool:
    """Whether rays can pass through a material, because it is blended or a cut-out."""
    cutoff = socket(material, "alpha_cutoff")
    cuts = cutoff is not None and (cutoff.default_value > 0 or cutoff.is_linked)
    return cuts or material.surface_render_method == "BLENDED"
