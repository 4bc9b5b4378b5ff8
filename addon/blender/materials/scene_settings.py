"""Fitting a scene's fog and Cycles' settings to its classic materials.

OpenGL's default fog hides everything a few metres away, and Cycles' defaults are meant for
materials that it lights itself. A setting is fitted only while it still has its default.
"""

import math
from collections.abc import Iterable, Iterator

import bpy
import numpy as np
from mathutils import Matrix

from ...scene.picture import to_display
from ...scene.transforms import move_points
from ..data import compat, properties, settings, world_light, worlds
from ..nodes import group_ids
from . import modifiers, usage
from .choices import is_exact, is_ours

# Exact materials have no noise, so samples only smooth their edges.
EXACT_SAMPLES = 16
# Each outline hull that a ray enters is a transparent bounce, and Cycles draws black past the last.
MOST_BOUNCES = 256
# The depth at which fog is fitted if the scene has no camera or nothing to measure, in metres.
_USUAL_DEPTH = 10.0


def fit_when_first_used(scene: bpy.types.Scene) -> None:
    """Fit the fog when it is first turned on, and the bounces when the first outline appears."""
    if scene.library or not settings.is_ours(scene):
        return
    waiting = settings.unfitted(scene)
    # A scene from an earlier release has no such list, and keeps whatever it already uses.
    is_old = waiting is None
    waiting = set(settings.FITTED) if waiting is None else waiting
    if (fog_keys := waiting & set(settings.FITTED_FOG)) and _uses_fog(scene):
        waiting -= fog_keys
        if not is_old:
            fit_fog(scene, fog_keys)
    if settings.BOUNCES in waiting and _has_outline(scene):
        waiting.remove(settings.BOUNCES)
        if not is_old and cycles_has_default(scene, settings.BOUNCES):
            scene.cycles.transparent_max_bounces = MOST_BOUNCES
    settings.set_unfitted(scene, waiting)


def _uses_fog(scene: bpy.types.Scene) -> bool:
    return settings.get(scene, "fog") or _is_animated(scene, "fog")


def _is_animated(scene: bpy.types.Scene, key: str) -> bool:
    path, animation = properties.path(key), scene.animation_data
    driven = animation is not None and animation.drivers.find(path) is not None
    return driven or any(each.data_path == path for each in compat.fcurves(scene))


def _has_outline(scene: bpy.types.Scene) -> bool:
    # Looking through the node groups first spares most files a walk over their objects.
    groups = (group_ids.of(each) for each in bpy.data.node_groups if each.users)
    if not any(each.kind == modifiers.OUTLINE.group_kind for each in groups):
        return False
    return any(modifiers.find(each, modifiers.OUTLINE) for each in usage.rendered(scene))


def fog_is_default(scene: bpy.types.Scene, key: str) -> bool:
    """Whether a fog setting has OpenGL's default value and no keyframe or driver."""
    same = settings.get(scene, key) == settings.DECLARED[key].default
    return same and not _is_animated(scene, key)


def fit_fog(scene: bpy.types.Scene, keys: Iterable[str] = settings.FITTED_FOG) -> None:
    """Make the fog fade to the world's colour, and leave half the colour of a typical object.

    Of the settings in `keys`, only those that still have their defaults change.
    """
    depth = typical_depth(scene)
    fitted = {
        "fog_color": _world_color(scene),
        "fog_density": math.log(2) / depth,
        "fog_end": settings.get(scene, "fog_start") + 2 * depth,
    }
    for key in keys:
        if fog_is_default(scene, key):
            settings.put(scene, key, fitted[key])


def typical_depth(scene: bpy.types.Scene) -> float:
    """Return the median distance from the camera to the objects that have a classic material."""
    if scene.camera is None:
        return _USUAL_DEPTH
    eye = np.array(scene.camera.matrix_world.translation)
    distances = []
    for placed in scene.objects:
        for matrix, shown in _shown_by(placed):
            if any(is_ours(slot.material) for slot in shown.material_slots):
                corners = move_points(np.array(matrix), np.array(shown.bound_box))
                # The corners, and not the centre, so that a room around the camera counts too.
                distances.append(np.linalg.norm(corners - eye, axis=1).mean())
    return float(np.median(distances) if distances else 0) or _USUAL_DEPTH


def _shown_by(placed: bpy.types.Object) -> Iterator[tuple[Matrix, bpy.types.Object]]:
    """Yield an object and the objects that it instances, each with its place in the world."""
    if placed.hide_render:
        return
    yield placed.matrix_world, placed
    if collection := placed.instance_collection:
        to_world = placed.matrix_world @ Matrix.Translation((-collection.instance_offset)[:])
        for inside in collection.all_objects:
            yield from ((to_world @ matrix, shown) for matrix, shown in _shown_by(inside))


def _world_color(scene: bpy.types.Scene) -> tuple[float, ...]:
    """Return the world's average colour in the scene's colour space, or grey if it is unknown."""
    light = world_light.average(scene.world)
    color = np.full(3, 0.2) if light is None else light
    if worlds.is_encoded(scene):
        color = to_display(color)
    on_screen = settings.get(scene, "color_space") == "display"
    return tuple((np.minimum(color, 1) if on_screen else color).tolist())


def cycles_has_default(scene: bpy.types.Scene, name: str) -> bool:
    """Whether one of Cycles' settings has Blender's default. False in a build without Cycles."""
    cycles = getattr(scene, "cycles", None)
    return cycles is not None and getattr(cycles, name) == cycles.bl_rna.properties[name].default


def lit_by_engine(scene: bpy.types.Scene) -> list[bpy.types.Material]:
    """Return the scene's materials that Cycles or EEVEE lights: all but the exact ones."""
    return [each for each in usage.in_scene(scene) if not is_exact(each)]


def is_all_exact(scene: bpy.types.Scene) -> bool:
    """Whether the scene shows an exact material, and no material of another kind."""
    shown = usage.in_scene(scene)
    return bool(shown) and all(map(is_exact, shown))


def fit_sampling(scene: bpy.types.Scene) -> str:
    """Lower Cycles' samples and turn its denoiser off, if they have Blender's defaults.

    Return what was changed, in words for a report, or "".
    """
    done = []
    if cycles_has_default(scene, "samples"):
        scene.cycles.samples = EXACT_SAMPLES
        done.append(f"{EXACT_SAMPLES} samples")
    if cycles_has_default(scene, "use_denoising"):
        scene.cycles.use_denoising = False
        done.append("no denoiser")
    return f"Cycles now uses {' and '.join(done)}" if done else ""
