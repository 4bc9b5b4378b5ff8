"""Choosing a material's Surface by what it mirrors, and fitting a scene to traced materials."""

from dataclasses import replace

import bpy
from bpy.types import NodeTree

from ...scene import Lighting
from ...scene.light import MOST_RAY_DEPTH
from ..data import compat, properties, settings, sockets
from ..nodes import group_ids, ink, mirrors
from . import roles, usage
from .choices import Choices, choices_of, is_exact, store

# Cycles' limits, each of which must be at least the ray depth. Past Min Light Bounces it ends rays
# at random, which is noise.
BOUNCES = ("max_bounces", "glossy_bounces", "transmission_bounces", "min_light_bounces")
# On a scene, once `fit_when_first_used` has done so.
_FITTED = properties.name("fitted_to_rays")


def is_traced(material: bpy.types.Material | None) -> bool:
    return is_exact(material) and choices_of(material).traced


def may_be_above_zero(material: bpy.types.Material, key: str) -> bool:
    """Whether an input of the material's Surface is above 0, linked or animated."""
    socket = roles.socket(material, key)
    return bool(socket and (socket.default_value or socket.is_linked or sockets.curves(socket)))


def forks(material: bpy.types.Material) -> bool:
    """Whether a traced material may send two rays from one point."""
    return all(may_be_above_zero(material, key) for key in ("reflectivity", "transmission"))


def has_nothing_to_mirror(material: bpy.types.Material) -> bool:
    """Whether the material has Reflectivity, but no image, colour or link on its Environment."""
    return _lacks_environment(material) and may_be_above_zero(material, "reflectivity")


def _lacks_environment(material: bpy.types.Material) -> bool:
    socket = roles.socket(material, "environment")
    return bool(socket) and not (socket.is_linked or any(socket.default_value[:3]))


def held_kind(material: bpy.types.Material) -> str:
    """Return the kind of the material's Surface, as `nodes.mirrors.kind_of` does."""
    node = roles.find(material, "surface")
    return mirrors.kind_of(node.node_tree if node else None)


def wanted_kind(material: bpy.types.Material, choices: Choices) -> str:
    """Return the kind of Surface that suits the material now."""
    if choices.physical or choices.traced:
        return "" if choices.physical else mirrors.TRACED
    # It stays when Reflectivity goes back to 0, so that moving the slider compiles nothing more.
    stays = held_kind(material) == mirrors.WORLD and _lacks_environment(material)
    return (
        mirrors.WORLD
        if choices.mirrors_world and (stays or has_nothing_to_mirror(material))
        else ""
    )


def surface_for(material: bpy.types.Material, choices: Choices) -> NodeTree:
    """Return an exact material's Surface group.

    Between the plain Surface and the world's mirror the node itself changes group here. That
    happens while the user drags its Reflectivity, so the node must not be replaced.
    """
    kind, held = wanted_kind(material, choices), held_kind(material)
    group, node = (
        mirrors.group(kind, choices.osl, choices.few_colors),
        roles.find(material, "surface"),
    )
    if node and {kind, held} == {"", mirrors.WORLD}:
        old = group_ids.of(ink.inner(node.node_tree))
        if old.kind == "surface" and old["osl"] == group_ids.of(group)["osl"]:
            node.node_tree = group
    return group


def update_settings(material: bpy.types.Material, was_traced: bool) -> None:
    """Set Cycles' options of a material whose tracing has been turned on or off."""
    if is_traced(material) != was_traced and hasattr(material, "cycles"):
        # Cycles would bend the normals near silhouettes. Our nodes have a rule of their own.
        material.cycles.use_bump_map_correction = was_traced


def let_unused_mirror_show_world(material: bpy.types.Material) -> None:
    """An older file's material mirrors black. End that if it makes no difference to its picture."""
    choices = choices_of(material)
    if not (choices.mirrors_world or has_nothing_to_mirror(material)):
        store(material, replace(choices, mirrors_world=True))


def traced_in(scene: bpy.types.Scene) -> list[bpy.types.Material]:
    """Return the traced materials that a scene shows."""
    # Looking through the node groups first spares most files a walk over their objects.
    if not any(x.users and mirrors.kind_of(x) == mirrors.TRACED for x in bpy.data.node_groups):
        return []
    return list(filter(is_traced, usage.in_scene(scene)))


def too_few_bounces(scene: bpy.types.Scene) -> list[str]:
    """Return those of Cycles' limits that would end a ray before the scene's ray depth."""
    depth = settings.get(scene, "ray_depth")
    return [x for x in BOUNCES if hasattr(scene, "cycles") and getattr(scene.cycles, x) < depth]


def raise_bounces(scene: bpy.types.Scene) -> None:
    """Let Cycles follow rays to the scene's ray depth."""
    for name in too_few_bounces(scene):
        setattr(scene.cycles, name, settings.get(scene, "ray_depth"))
    scene.cycles.use_fast_gi = False


def lamps_in_mirrors(scene: bpy.types.Scene) -> list[bpy.types.Light]:
    """Return the lamps that Cycles' sharp rays would hit, and show beside the classic highlight."""

    def has_size(data: bpy.types.Light) -> bool:
        return bool(
            data.angle if data.type == "SUN" else data.type == "AREA" or data.shadow_soft_size
        )

    lamps = (x.data for x in usage.rendered(scene) if x.type == "LIGHT" and x.visible_glossy)
    return [
        data
        for data in (lamps if compat.BUILT_WITH.cycles else ())
        if data.is_editable and has_size(data) and data.cycles.use_multiple_importance_sampling
    ]


def hide_lamps(scene: bpy.types.Scene) -> None:
    """Keep Cycles' rays from hitting the lamps, which go on lighting every material as before."""
    for data in lamps_in_mirrors(scene):
        data.cycles.use_multiple_importance_sampling = False  # type: ignore[attr-defined]
        data.update_tag()


def fit_cycles(scene: bpy.types.Scene) -> None:
    """Switch off all that would make Cycles' rays differ from the equation's."""
    raise_bounces(scene)
    hide_lamps(scene)
    scene.cycles.sample_clamp_indirect = 0


def fit_when_first_used(scene: bpy.types.Scene) -> None:
    """Raise Cycles' default limits when a scene first shows a traced material."""
    if _FITTED in scene or scene.library or not settings.is_ours(scene) or not traced_in(scene):
        return
    scene[_FITTED] = True
    settings.ensure(scene)
    depth = max(settings.get(scene, "ray_depth"), Lighting.ray_depth)
    for name in BOUNCES if hasattr(scene, "cycles") else ():
        if getattr(scene.cycles, name) == scene.cycles.bl_rna.properties[name].default:
            # A high minimum would slow the materials that Cycles lights, and a high maximum little.
            setattr(scene.cycles, name, depth if name.startswith("min") else MOST_RAY_DEPTH)
