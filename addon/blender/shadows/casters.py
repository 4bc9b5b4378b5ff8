"""What a scene holds that may cast a shadow, and whether a ray can make sense of it.

A ray that hits a surface cannot run that surface's shader. It can only read attributes there, and
Cycles loads an attribute only for objects whose own materials read it.
"""

from functools import cached_property

import bpy

from ..data import linking
from ..materials import outline, roles, usage
from ..materials.choices import is_ours
from ..materials.cutouts import may_cut
from . import see_through
from .links import Links, shows_links_to_rays

_NOT_SURFACES = ("LIGHT", "CAMERA", "ARMATURE", "LATTICE", "SPEAKER", "LIGHT_PROBE")


class Casters:
    """A survey of a scene, true on every frame. Each fact is worked out once, when first needed."""

    def __init__(self, scene: bpy.types.Scene, links: Links) -> None:
        self.scene, self.links = scene, links
        self._unreadable: dict[bpy.types.Collection | None, str] = {}

    @cached_property
    def objects(self) -> set[bpy.types.Object]:
        """The scene's surfaces, with those of the collections that it instances."""
        found, opened, waiting = set(), set(), list(self.scene.objects)
        for placed in waiting:
            kind = placed.type
            if kind not in _NOT_SURFACES:
                found.add(placed)
            inside = placed.instance_collection if placed.instance_type == "COLLECTION" else None
            if inside and inside not in opened:
                opened.add(inside)
                waiting += inside.all_objects
        return found

    @cached_property
    def materials(self) -> set[bpy.types.Material]:
        used = map(usage.of, self.objects)
        return {m for each in used for m in (*each.slots, *each.assigned, *each.borrowed) if m}

    @cached_property
    def shadowless(self) -> set[bpy.types.Object]:
        """The rendered objects whose Shadow visibility is off."""
        return {each for each in self.objects if not (each.visible_shadow or each.hide_render)}

    @cached_property
    def has_outlines(self) -> bool:
        return any(outline.is_outlined(each) for each in filter(is_ours, self.materials))

    def exceptions(self, lamp: bpy.types.Object) -> set[bpy.types.Object]:
        """Return the objects that a ray toward this lamp must tell apart from all others."""
        linked = self.links.rule(linking.blockers(lamp)).exceptions
        return self.shadowless | (self.objects & linked)

    def obstacle_to_rays(self, lamp: bpy.types.Object) -> str:
        """Say why a ray toward this lamp would stop at the wrong surfaces, or return ""."""
        blockers = linking.blockers(lamp)
        if reason := self._misleading_material or self._misleading_object:
            return reason
        if blockers and blockers not in self.links.blocker_bits:
            return "the file has too many shadow linking collections"
        if blockers not in self._unreadable:
            names = (each.name for each in self.exceptions(lamp) if not shows_links_to_rays(each))
            self._unreadable[blockers] = min(names, default="")
        name = self._unreadable[blockers]
        return name and f'shadow rays cannot read the shadow visibility or linking of "{name}"'

    @cached_property
    def _misleading_material(self) -> str:
        if any(roles.HULL in each and each.users for each in bpy.data.materials):
            return "shadow rays cannot tell an outline made by version 1.0 from a surface"
        cut_outs = [each.name for each in self.materials if is_ours(each) and may_cut(each)]
        if cut_outs:
            return f'shadow rays cannot see the holes in "{min(cut_outs)}"'
        if see_through.ALL_SOLID not in self.scene and self.see_through:
            return f'shadow rays cannot see through "{self.see_through}"'
        return ""

    @cached_property
    def see_through(self) -> str:
        """The name of a volume, or of one of Blender's own materials that lets light through."""
        names = [each.name for each in self.objects if each.type == "VOLUME"]
        names += [
            each.name for each in self.materials if see_through.survey(each).lets_light_through
        ]
        return min(names, default="")

    @cached_property
    def _misleading_object(self) -> str:
        # Blender 5 can hide an object from the Raycast node.
        unseen = (each for each in self.objects if not getattr(each, "visible_raycast", True))
        name = min((each.name for each in unseen if each.visible_shadow), default="")
        return name and f'"{name}" casts a shadow, but its Raycast visibility is off'
