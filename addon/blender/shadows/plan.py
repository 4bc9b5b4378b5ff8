"""Choosing how each engine finds each lamp's shadow, and telling the shaders of it and of linking.

A shadow is live wherever the engine can be asked, and comes from a baked map elsewhere.
"""

import os
from collections.abc import Callable, Iterable
from functools import cached_property

import bpy
from bpy.types import Collection, NodeTree

from ..data import compat, linking, settings, shadow_layout
from ..data.shadow_layout import BITS, EEVEE, KEY, LIGHT_LINKS, LINK, RAY, SHADOW_LINKS, TRACE
from ..lamps import rig, stored
from ..materials import outline, roles, usage
from ..materials.choices import choices_of, is_exact, is_ours
from ..materials.cutouts import may_cut
from ..nodes import group_ids, shadow_map
from . import eevee as eevee_shadows

Told = dict[str, float | str]
_LOCKED = "classic_shadows_locked"
_NOT_SURFACES = ("LIGHT", "CAMERA", "ARMATURE", "LATTICE", "SPEAKER", "LIGHT_PROBE")


def follow(scene: bpy.types.Scene) -> bool:
    """True if what the scene tells its shaders had to change."""
    slots = rig.within_limit(scene) if settings.is_ours(scene) else []
    if KEY not in scene and not any(x.shadows or linking.receivers(x.lamp) for x in slots):
        eevee_shadows.switch_on_if_needed(scene, live=False)
        return False
    links = Links()
    changed = _tell(scene, slots, links)
    if links.mark_objects():
        changed = True
        # The bits are numbered for the whole file.
        for other in bpy.data.scenes:
            if other != scene and KEY in other and other.is_editable:
                _tell(other, rig.within_limit(other), links)
    return changed


def _tell(scene: bpy.types.Scene, slots: list[rig.Slot], links: "Links") -> bool:
    casters, name = Casters(scene), _maps_name(scene)
    told: Told = {"maps": name, "reads_hits": compat.TRACE_READS_HITS}
    listed: dict[str, list[str]] = {"nodes": [], "osl": []}
    live = []
    for index, slot in enumerate(slots):
        own: dict[str, float] = {}
        for language, ray in (("nodes", RAY), ("osl", TRACE)):
            parts = _parts(slot, ray, casters, links, name) if slot.shadows else []
            parts += [LINK] * (linking.receivers(slot.lamp) in links.receivers)
            listed[language].append(" ".join(parts))
            own |= dict.fromkeys(parts, 1.0)
        if EEVEE in own:
            live.append(slot)
            own |= eevee_shadows.numbers(slot)
        own |= links.numbers(slot.lamp)
        told |= {f"{key}{index}": float(value) for key, value in own.items()}
    told |= {language: ";".join(each) for language, each in listed.items()}
    if any(slot.shadows for slot in slots):
        told[EEVEE], told["ortho_height"] = float(bool(live)), _ortho_height(scene)
        told["stepping"] = float(casters.outlined or bool(casters.unlit or links.blockers))
    eevee_shadows.switch_on_if_needed(scene, bool(live))
    changed = eevee_shadows.keep_helpers(scene, live)
    if KEY in scene and scene[KEY].to_dict() == told:
        _lock_for_baking(scene)
        return changed
    scene[KEY] = told
    _lock_for_baking(scene)
    scene.update_tag()
    for tree in bpy.data.node_groups:
        # A driver is not tied to a number that was missing when Blender last looked.
        if group_ids.of(tree).kind in ("shadow", "surface"):
            tree.update_tag()
    return True


def _lock_for_baking(scene: bpy.types.Scene) -> None:
    """Renders bake maps only while the interface is locked. It is locked once only."""
    means = shadow_layout.means(scene, osl=False, cycles=scene.render.engine == "CYCLES")
    if _LOCKED not in scene and shadow_layout.MAP in means:
        scene[_LOCKED] = scene.render.use_lock_interface = True


def _parts(slot: rig.Slot, ray: str, casters: "Casters", links: "Links", name: str) -> list[str]:
    blockers = linking.blockers(slot.lamp)
    baked = settings.get(casters.scene, "baked_shadows")
    cast = not baked and casters.suit(ray, linking.rule(blockers))
    cast = cast and (blockers is None or blockers in links.blockers)
    if ray == TRACE:
        return [TRACE if cast else shadow_layout.MAP + name]
    if baked or (blockers and not compat.HAS_EEVEE_SHADOW_LINKING):
        return [shadow_layout.MAP + name]
    return [EEVEE, RAY if cast else shadow_layout.CYCLES_MAP + name]


def _maps_name(scene: bpy.types.Scene) -> str:
    """A copy of a scene comes with its original's, and is given its own."""
    name = shadow_layout.maps_name(scene)
    first = next(each for each in bpy.data.scenes if shadow_layout.maps_name(each) == name)
    return name if name and first == scene else os.urandom(6).hex()


def _ortho_height(scene: bpy.types.Scene) -> float:
    camera = scene.camera
    if not (camera and camera.type == "CAMERA" and camera.data.type == "ORTHO"):
        return 0.0
    heights = [corner.y for corner in camera.data.view_frame(scene=scene)]
    return float(max(heights) - min(heights))


class Casters:
    """What may stand between a scene's lamps and its surfaces, on any frame."""

    def __init__(self, scene: bpy.types.Scene) -> None:
        self.scene = scene

    @cached_property
    def objects(self) -> set[bpy.types.Object]:
        found, waiting = set(), list(self.scene.objects)
        while waiting:
            placed = waiting.pop()
            if placed not in found and placed.type not in _NOT_SURFACES:
                found.add(placed)
                if placed.instance_type == "COLLECTION" and placed.instance_collection:
                    waiting += placed.instance_collection.all_objects
        return found

    @cached_property
    def materials(self) -> set[bpy.types.Material]:
        used = map(usage.of, self.objects)
        return {m for each in used for m in (*each.slots, *each.assigned, *each.borrowed) if m}

    @cached_property
    def unlit(self) -> set[bpy.types.Object]:
        """The objects whose shadow is switched off."""
        return {each for each in self.objects if not (each.visible_shadow or each.hide_render)}

    @cached_property
    def outlined(self) -> bool:
        return any(outline.is_outlined(each) for each in filter(is_ours, self.materials))

    @cached_property
    def _fool_rays(self) -> bool:
        """A ray cannot read a cut-out's texture, nor tell a hull of format 1 from a surface."""
        old_hulls = any(roles.HULL in each and each.users for each in bpy.data.materials)
        return old_hulls or any(map(may_cut, filter(is_ours, self.materials)))

    def suit(self, ray: str, blockers: linking.Rule) -> bool:
        """Whether the Raycast node, or OSL's trace, can tell all that casts from all else."""
        if (ray == RAY and not compat.HAS_RAYCAST) or self._fool_rays:
            return False
        special = self.unlit | (blockers.exceptions & self.objects)
        if ray == RAY or compat.TRACE_READS_HITS:
            return all(map(_answers_rays, special))
        return not (special or blockers.only) and (compat.HAS_CORNER_NORMALS or not self.outlined)


def _answers_rays(placed: bpy.types.Object) -> bool:
    """Whether a ray that hits an object can read its links: all its materials must read them."""
    used = usage.of(placed)
    if used.dynamic or placed.is_instancer or not (used.slots and placed.is_editable):
        return False
    choices = [choices_of(x) if x and is_exact(x) else None for x in used.slots]
    return all(each and each.receive_shadows and each.model != "gooch" for each in choices)


class Links:
    """The linking collections of the file's classic lamps. Each has a bit on its exceptions."""

    def __init__(self) -> None:
        lamps = [each for each in bpy.data.objects if stored.is_ours(each)]
        self._casting = [each for each in lamps if stored.get(each.data, "shadows")]
        self.receivers = self._numbered(lamps, linking.receivers, 0)
        self.blockers = self._numbered(self._casting, linking.blockers, 1)

    @staticmethod
    def _numbered(
        lamps: Iterable[bpy.types.Object],
        of: Callable[[bpy.types.Object], Collection | None],
        first: int,
    ) -> dict[Collection, int]:
        used = sorted({each for each in map(of, lamps) if each}, key=lambda each: each.name_full)
        return {each: 1 << bit for bit, each in zip(range(first, BITS), used, strict=False)}

    def numbers(self, lamp: bpy.types.Object) -> dict[str, float]:
        told: dict[str, float] = {}
        for kind, bits, collection in (
            ("receiver", self.receivers, linking.receivers(lamp)),
            ("blocker", self.blockers, linking.blockers(lamp)),
        ):
            if collection and collection in bits:
                told[f"{kind}_bit"] = 1 / bits[collection]
                told[f"{kind}s_only"] = linking.rule(collection).only
        return told

    def mark_objects(self) -> bool:
        changed = False
        for key, bits in ((LIGHT_LINKS, self.receivers), (SHADOW_LINKS, self.blockers)):
            marks: dict[bpy.types.Object, int] = {}
            for collection, bit in bits.items():
                for placed in linking.rule(collection).exceptions:
                    marks[placed] = marks.get(placed, 0) | bit
            for placed in bpy.data.objects:
                mark = marks.get(placed, 0)
                if key == SHADOW_LINKS and self._casting and not placed.visible_shadow:
                    mark |= _answers_rays(placed)
                if placed.get(key, 0) != mark and placed.library is None:
                    changed = True
                    placed.update_tag()
                    if mark:
                        placed[key] = mark
                    else:
                        del placed[key]
        return changed


def keep_baked_maps(scenes: Iterable[bpy.types.Scene], groups: Iterable[NodeTree]) -> None:
    """From format 1, whose scenes shared their maps: a scene that showed them goes on doing so."""
    old = [tree for tree in groups if group_ids.of(tree).kind == "shadow_map"]
    for scene in scenes:
        hull = scene.pop("classic_has_hull", False)
        if scene.pop("classic_shadows_baked", None) is None:
            continue
        scene[KEY] = {"maps": os.urandom(6).hex()}
        if hull or scene.render.engine != "CYCLES":
            settings.put(scene, "baked_shadows", True)
        for tree in old:
            own = tree.copy()
            slot = int(group_ids.of(tree)["slot"])
            own[group_ids.KEY] = shadow_map.id_for(slot, shadow_layout.maps_name(scene))
            own.nodes["map"].image = own.nodes["map"].image.copy()
