"""What a bake of the baked lamps takes in, and whether a mesh's baked light is still up to date.

`baking.py` does the baking. This file is apart so that the notices need not load the reference.
"""

import hashlib
from collections.abc import Iterable, Iterator
from dataclasses import replace

import bpy
import numpy as np

from ...scene import InputError, Light
from ...scene.errors import located
from ...scene.light import MAX_BAKED_LIGHTS
from .. import lamps
from ..data import linking, meshes, properties, settings
from ..lamps import rig
from ..materials import modifiers
from ..materials.choices import is_exact

# On a mesh: a digest of all that its baked light was made from.
STAMP = properties.name("baked_light_stamp")


def shining(slots: Iterable[rig.Slot]) -> list[bpy.types.Object]:
    """Return the lamps of these slots that are not disabled in renders."""

    def shines(slot: rig.Slot) -> bool:
        shown = (not any(each.hide_render for each in path) for path in slot.paths)
        return not slot.lamp.hide_render and any(shown)

    return list(dict.fromkeys(slot.lamp for slot in slots if shines(slot)))


def lights(scene: bpy.types.Scene, chosen: Iterable[bpy.types.Object]) -> tuple[Light, ...]:
    found = []
    for lamp in chosen:
        with located(f'lamp "{lamp.name}": '):
            found.append(lamps.read(lamp, scene))
    return tuple(found)


def check_count(scene: bpy.types.Scene) -> None:
    """Raise InputError if the scene has more baked lamps, or more live ones, than a bake takes."""
    for baked, kind in ((True, "baked"), (False, "live")):
        count = sum(len(rig.cells(each.data)) for each in shining(rig.plan(scene, baked)))
        if count > MAX_BAKED_LIGHTS:
            raise InputError(
                f"there are {count:,} {kind} lamps, counting each point of an area lamp; "
                f"a bake takes {MAX_BAKED_LIGHTS:,} at most"
            )


def moves(placed: bpy.types.Object) -> bool:
    """Whether an object or a parent is animated, so that a baked shadow would stay behind."""
    animation = placed.animation_data
    animated = animation and (animation.action or animation.nla_tracks)
    rigged = any(each.type == "ARMATURE" for each in placed.modifiers)
    return bool(animated or rigged or (placed.parent and moves(placed.parent)))


def _meshes(scene: bpy.types.Scene) -> list[bpy.types.Object]:
    return [each for each in scene.objects if each.type == "MESH" and not each.hide_render]


def holders(scene: bpy.types.Scene) -> list[bpy.types.Object]:
    """Return the scene's objects whose meshes hold baked light."""
    return [each for each in _meshes(scene) if meshes.BAKED_LIGHT in each.data.attributes]


def still_objects(scene: bpy.types.Scene) -> list[bpy.types.Object]:
    """Return the scene's own meshes that do not move and have only exact materials."""
    still = (x for x in _meshes(scene) if x.material_slots and not (x.data.library or moves(x)))
    return [each for each in still if all(is_exact(x.material) for x in each.material_slots)]


def out_of_date(scene: bpy.types.Scene) -> list[bpy.types.Object]:
    """Return the objects whose baked light a new bake would change."""
    baked = holders(scene)
    try:
        now = stamps(scene, baked) if baked else []
    except InputError:
        return baked
    return [each for each, stamp in zip(baked, now, strict=True) if each.data.get(STAMP) != stamp]


def stamps(scene: bpy.types.Scene, receivers: Iterable[bpy.types.Object]) -> list[str]:
    """Return a digest of all that each object's baked light depends on."""
    shared = _digest(_lamps_and_casters(scene))
    return [_digest([shared, *_shape(each), _normals(each.data)]) for each in receivers]


def _digest(facts: Iterable[object]) -> str:
    digest = hashlib.sha1()
    for fact in facts:
        digest.update(fact.tobytes() if isinstance(fact, np.ndarray) else repr(fact).encode())
    return digest.hexdigest()[:16]


def _lamps_and_casters(scene: bpy.types.Scene) -> Iterator[object]:
    yield [settings.get(scene, key) for key in ("clamp_attenuation", "shadow_bias")]
    chosen = shining(rig.plan(scene, baked=True))
    described, facts = lights(scene, chosen), []
    for lamp, light in zip(chosen, described, strict=True):
        rules = (linking.rule(each(lamp)) for each in (linking.receivers, linking.blockers))
        links = [(x.only, sorted(each.name_full for each in x.exceptions)) for x in rules]
        facts.append(repr((replace(light, name="", specular=(0, 0, 0)), links)))
    yield sorted(facts)
    if any(each.shadows for each in described):
        casters = (x for x in _meshes(scene) if x.visible_shadow and not moves(x))
        yield sorted(_digest(_shape(each)) for each in casters)


def _shape(placed: bpy.types.Object) -> Iterator[object]:
    """Describe an object's place and shape. As in a bake, our modifiers are left out."""
    yield np.round(np.array(placed.matrix_world), 5) + 0.0
    yield from meshes.polygons(placed.data) if placed.data.polygons else ()
    for modifier in (each for each in placed.modifiers if not modifiers.kind_of(each)):
        common = bpy.types.Modifier.bl_rna.properties
        own = (
            x for x in modifier.bl_rna.properties if not (x.is_readonly or x.identifier in common)
        )
        values = (getattr(modifier, each.identifier) for each in own)
        yield modifier.show_render, [each for each in values if isinstance(each, int | float | str)]


def _normals(data: bpy.types.Mesh) -> object:
    normals = np.empty(3 * len(data.loops), np.float32)
    data.corner_normals.foreach_get("vector", normals)
    return np.round(normals, 3) + 0.0
