"""Putting a console's look on a scene and its materials, and taking it off again.

The scene and each material keep a record of every setting that the look changed: the user's value
and the look's. Taking the look off restores a setting only if it still has the look's value.
"""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any, NamedTuple

import bpy
from bpy.types import ID

from ...scene import InputError
from ...scene.errors import shown, suggest
from ...scene.looks import LOOKS, Look
from .. import materials
from ..data import mipmaps, properties, screen, settings
from ..data.ownership import is_own
from ..materials import editing, face_map, lookups, scene_settings, usage
from ..materials.stages import stage
from ..nodes.images import image_of, options_of, sampler
from . import enlarging

# On a scene: the key of its look, and how far it was enlarged before it had one.
_LOOK, _ENLARGED_BEFORE = properties.name("look"), properties.name("look_enlarged_before")
# On a scene or a material: the record, as {setting: {"own": value, "look": value}}.
_RECORD = properties.name("look_changed")
# These images hold numbers that steer other things, so a look does not change their sampling.
_KEPT = ("uv_mask", face_map.ROLE, face_map.MIRROR)


class _Setting(NamedTuple):
    get: Callable[[], Any]
    put: Callable[[Any], object]


def of(scene: bpy.types.Scene) -> str:
    """Return the key of the scene's look, or "" if it has none."""
    return str(scene.get(_LOOK, ""))


def put(scene: bpy.types.Scene, key: str) -> None:
    """Give a scene one of `LOOKS` in place of the one that it has. With "", only take that off."""
    if key and key not in LOOKS:
        raise InputError(f"look is {shown(key)}; {suggest(key, LOOKS)}")
    scale = enlarging.scale_of(scene)
    own_scale = scene.get(_ENLARGED_BEFORE, scale)
    enlarging.put(scene, 1)
    _take_off(scene)
    if key:
        settings.start_like_blender(scene)
        scene[_LOOK], scene[_ENLARGED_BEFORE] = key, own_scale
        _change(scene, _scene_settings(scene), _scene_values(scene, LOOKS[key]))
        extend(scene)
    enlarging.put(scene, scale if key else own_scale)


def left_out(scene: bpy.types.Scene) -> list[bpy.types.Material]:
    """Return the materials that lack the scene's look, because they or their images came later."""
    look = LOOKS.get(of(scene))
    shown_here = filter(_can_change, usage.in_scene(scene)) if look else ()
    return [x for x in shown_here if look and _material_values(x, look).keys() - x.get(_RECORD, {})]


def extend(scene: bpy.types.Scene) -> None:
    """Give the scene's look to the materials that lack it."""
    for material in left_out(scene):
        _change(
            material, _material_settings(material), _material_values(material, LOOKS[of(scene)])
        )
        materials.change(material)


def _can_change(material: bpy.types.Material) -> bool:
    return editing.is_intact(material) and is_own(material)


def _take_off(scene: bpy.types.Scene) -> None:
    _restore(scene, _scene_settings(scene))
    for key in (_LOOK, _ENLARGED_BEFORE):
        scene.pop(key, None)
    # A material that another scene with a look shows keeps that look.
    kept = {each for other in bpy.data.scenes if of(other) for each in usage.in_scene(other)}
    for material in [each for each in bpy.data.materials if _RECORD in each and each not in kept]:
        if _can_change(material):
            _restore(material, _material_settings(material))
            materials.change(material)


def _change(owner: ID, known: Mapping[str, _Setting], values: Mapping[str, object]) -> None:
    """Set and record the settings that the owner's record does not hold yet."""
    record = owner[_RECORD].to_dict() if _RECORD in owner else {}
    new = [key for key in values if key in known and key not in record]
    # Setting one may change another, as a view transform does its look, so all are read first.
    own = {key: known[key].get() for key in new}
    for key in new:
        known[key].put(values[key])
        record[key] = {"own": own[key], "look": known[key].get()}
    owner[_RECORD] = record


def _restore(owner: ID, known: Mapping[str, _Setting]) -> None:
    record = owner[_RECORD].to_dict() if _RECORD in owner else {}
    unedited = [x for x in known if x in record and known[x].get() == record[x]["look"]]
    if "view_settings.view_transform" not in unedited and "view_settings.look" in unedited:
        # The user's own look may not exist for the view transform that they have chosen since.
        unedited.remove("view_settings.look")
    for key in unedited:
        known[key].put(record[key]["own"])
    owner.pop(_RECORD, None)


_HARD_PIXELS = {
    "render.resolution_percentage": 100,
    "render.pixel_aspect_x": 1.0,
    "render.pixel_aspect_y": 1.0,
    "render.filter_size": 0.0,
    "render.dither_intensity": 0.0,
    # Cycles' box filter is always a pixel wide, so the narrowest filter is one of the others.
    "cycles.pixel_filter_type": "BLACKMAN_HARRIS",
    "cycles.filter_width": 0.01,
    "cycles.use_denoising": False,
    "cycles.use_preview_denoising": False,
}
_ONE_SAMPLE = {"cycles.samples": 1, "eevee.taa_render_samples": 1}
_PLAIN_VIEW = {"view_settings.view_transform": "Standard", "view_settings.look": "None"}
_SIZE = ("render.resolution_x", "render.resolution_y")


def _scene_settings(scene: bpy.types.Scene) -> dict[str, _Setting]:
    """Return all the scene's settings that a look may change."""
    known = {}
    for path in (*_SIZE, *_HARD_PIXELS, *_ONE_SAMPLE, *_PLAIN_VIEW):
        group, name = path.split(".")
        # A build without Cycles lacks its settings.
        if owner := getattr(scene, group, None):
            known[path] = _Setting(partial(getattr, owner, name), partial(setattr, owner, name))

    def as_recorded(key: str) -> object:
        value = screen.get(scene, key)
        return list(value) if isinstance(value, tuple) else int(value)

    def put_screen(key: str, value: object) -> None:
        screen.put(scene, key, bool(value) if key == "dither" else value)

    for key in screen.DECLARED:
        known[key] = _Setting(partial(as_recorded, key), partial(put_screen, key))
    return known


def _scene_values(scene: bpy.types.Scene, look: Look) -> dict[str, object]:
    values: dict[str, object] = {**dict(zip(_SIZE, look.size, strict=True)), **_HARD_PIXELS}
    for key in screen.DECLARED:
        value = getattr(look.screen, key)
        values[key] = screen.UNSET if value is None else value
    # Materials that the engine lights, and traced rays, need their samples.
    traced = any(
        x.traced
        for x in map(materials.choices_of, filter(materials.is_ours, usage.in_scene(scene)))
    )
    if scene_settings.is_all_exact(scene) and not traced:
        values |= _ONE_SAMPLE
    if settings.shows_screen_values(scene) and scene.view_settings.view_transform != "Raw":
        values |= _PLAIN_VIEW
    return values


def _material_settings(material: bpy.types.Material) -> dict[str, _Setting]:
    """Return all the material's settings that a look may change."""

    def get(role: str, key: str) -> object:
        return getattr(options_of(materials.find(material, role).node_tree), key)

    def resample(role: str, key: str, value: Any) -> None:
        tree = materials.find(material, role).node_tree
        image = image_of(tree)
        if key != "mipmaps" or mipmaps.fits(image):
            stage(material, role, sampler(image, options_of(tree)._replace(**{key: value})))

    known = {
        "affine": _Setting(
            lambda: int(materials.choices_of(material).affine),
            lambda value: materials.change(material, affine=bool(value)),
        )
    }
    for role, node in lookups.samplers(material).items():
        if role not in _KEPT and image_of(node.node_tree):
            on_uvs = options_of(node.node_tree).projection == "uv"
            for key in ("filter", "mipmaps") if on_uvs else ("filter",):
                known[f"{role} {key}"] = _Setting(
                    partial(get, role, key), partial(resample, role, key)
                )
    return known


def _material_values(material: bpy.types.Material, look: Look) -> dict[str, object]:
    return {key: getattr(look, key.split()[-1]) for key in _material_settings(material)}
