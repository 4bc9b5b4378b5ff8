"""The modifiers that an object's materials need: one for the outline, and one for its faces.

The mesh is never changed. An existing modifier is only given another node group, so the user's
switches, name and keyframes stay on it. A modifier that the user has removed or applied is not
added again.
"""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import bpy
from bpy.types import Modifier, NodeTree

from ..data import compat, meshes, screen
from ..nodes import faces, group_ids, hull, library
from . import culling, cut_faces, lookups, old_hulls, outline, usage
from .choices import choices_of, is_ours
from .roles import HULL


class Kind(NamedTuple):
    """One of our modifiers."""

    # Its name in the modifier stack, and the kind of its node group.
    name: str
    group_kind: str
    # What is missing from the picture without it, for notices.
    needed_for: str
    # The plan of a group that leaves the mesh as it is.
    idle: hull.Plan | faces.Plan


OUTLINE = Kind("Classic Outline", "outline", "Outlines", hull.Plan(()))
FACES = Kind(
    "Classic Faces",
    "faces",
    "Gouraud and flat shading, sorted transparency, back-to-back faces and console looks",
    faces.Plan(),
)
# In the order of the modifier stack, and of the fields of `Needs`.
KINDS = (OUTLINE, FACES)

# On an object: the names of the modifiers that we have given it.
_GIVEN = "classic_modifiers"
_TYPES_WITH_MODIFIERS = ("MESH", "CURVE", "FONT")
# For each material's session_uid: what `needs_changed` found when it was last called.
_needs: dict[int, object] = {}


class Needs(NamedTuple):
    """What an object's materials ask of each modifier; None for nothing."""

    outline: hull.Plan | None
    faces: faces.Plan | None


class Surroundings:
    """What modifiers depend on in the rest of the file. Each is found once, if it is needed."""

    def __init__(self, joined: bool = False) -> None:
        # Whether every hull must be joined into its object's own mesh, and never be an instance.
        self.joined = joined
        self.pairs = culling.PairSearch()

    @cached_property
    def _outline_groups(self) -> hull.Groups:
        return hull.Groups()

    def group_for(self, plan: hull.Plan | faces.Plan) -> NodeTree:
        return self._outline_groups.ensure(plan) if isinstance(plan, hull.Plan) else plan.group()

    @cached_property
    def targets(self) -> set[bpy.types.Object]:
        """The objects whose surfaces are read by another object's modifiers or constraints."""
        return {target for each in bpy.data.objects for target in usage.targets(each)}

    @cached_property
    def snapped(self) -> set[bpy.types.Object]:
        """The objects of the scenes that snap vertices."""
        return {each for scene in filter(screen.snaps, bpy.data.scenes) for each in scene.objects}

    @cached_property
    def needs_marks(self) -> bool:
        """Whether hulls must be marked by their normals, for OSL's trace() to recognise them."""
        if compat.TRACE_READS_HITS or not compat.HAS_CORNER_NORMALS:
            return False
        return any(choices_of(each).osl for each in filter(is_ours, bpy.data.materials))


def kind_of(modifier: Modifier) -> Kind | None:
    """Return which of our modifiers this is, or None."""
    group_kind = group_ids.of(modifier.node_group).kind if modifier.type == "NODES" else ""
    return next((each for each in KINDS if each.group_kind == group_kind), None)


def find(placed: bpy.types.Object, kind: Kind) -> Modifier | None:
    """Return an object's modifier of this kind, or None."""
    return next((each for each in placed.modifiers if kind_of(each) is kind), None)


def _has_our_group(modifier: Modifier) -> bool:
    """Whether a modifier's group is ours. Unlike `kind_of`, this includes format 1's outlines."""
    return modifier.type == "NODES" and bool(group_ids.text_of(modifier.node_group))


def can_take(placed: bpy.types.Object) -> bool:
    return placed.type in _TYPES_WITH_MODIFIERS and not placed.library


def needs_changed(material: bpy.types.Material) -> bool:
    """Whether a material may need other modifiers than when this was last asked."""
    drawn = outline.ink_of(material)
    blends = material.surface_render_method, cut_faces.may_be_cut(material)
    of_faces = blends, culling.may_cull(material), lookups.uv_maps_on_triangles(material)
    asked = choices_of(material), of_faces, drawn and repr(drawn[1:])
    changed = _needs.get(material.session_uid) != asked
    _needs[material.session_uid] = asked
    return bool(changed)


def needs(placed: bpy.types.Object, around: Surroundings | None = None) -> Needs:
    """Return the plans of the modifiers that an object's materials need."""
    used = usage.of(placed)
    own = [x for x in dict.fromkeys((*used.slots, *used.assigned)) if is_ours(x) and HULL not in x]
    every = [*own, *(each for each in used.borrowed if is_ours(each) and HULL not in each)]
    old = old_hulls.outlined(placed)
    inks = tuple(filter(None, (outline.ink_of(each) for each in own if each not in old)))
    around = around or Surroundings()
    paired = any(map(culling.may_cull, every)) and around.pairs.has_pairs(placed)
    plan = replace(_hull_plan(placed, used, inks, around), paired=paired) if inks else None
    snap = bool(every) and placed in around.snapped
    return Needs(plan, _faces_plan(placed, every, bool(inks), used.dynamic, paired, snap))


def is_snapped(placed: bpy.types.Object) -> bool:
    """Whether a scene with a snap grid is to move this object's vertices."""
    used = usage.of(placed)
    has_ours = any(map(is_ours, (*used.slots, *used.assigned, *used.borrowed)))
    return has_ours and can_take(placed)


def _hull_plan(
    placed: bpy.types.Object, used: usage.Usage, inks: tuple[hull.Ink, ...], around: Surroundings
) -> hull.Plan:
    ink_index = {each.material: number for number, each in enumerate(inks)}
    linked = tuple(n for n, slot in enumerate(placed.material_slots) if slot.link == "OBJECT")
    shifts, is_mesh = _joining_shifts_slots(placed), placed.type == "MESH"
    # Before 4.5, joining drops custom normals.
    drops_normals = is_mesh and not compat.HAS_CORNER_NORMALS and placed.data.has_custom_normals
    # Joining also copies every vertex group on every frame, which is slow for a skinned mesh. But
    # EEVEE sorts faces only within one mesh, so a see-through outline is joined anyway.
    skinned = any(each.type == "ARMATURE" for each in placed.modifiers)
    slow = skinned and all(each.material.surface_render_method != "BLENDED" for each in inks)
    layers = placed.data.uv_layers if is_mesh and any(each.image for each in inks) else ()
    return hull.Plan(
        inks,
        slots=tuple(ink_index.get(each, -1) for each in used.slots),
        by_material=linked if used.dynamic else None,
        uv_map=next((each.name for each in layers if each.active_render), "UVMap"),
        apart=not around.joined and (shifts or drops_normals or slow or placed in around.targets),
        traced=around.needs_marks,
    )


def _joining_shifts_slots(placed: bpy.types.Object) -> bool:
    """Whether Join Geometry would renumber slots while a material is linked to the object.

    It merges slots that have the same material in the mesh.
    """
    in_data = list(getattr(placed.data, "materials", ()))
    linked = any(slot.link == "OBJECT" for slot in placed.material_slots)
    return linked and len(set(in_data)) < len(in_data)


def _faces_plan(
    placed: bpy.types.Object,
    ours: list[bpy.types.Material],
    outlined: bool,
    dynamic: bool,
    paired: bool,
    snap: bool,
) -> faces.Plan | None:
    """Return the plan of the faces modifier, or None if the object does not need one."""
    exact = [each for each in map(choices_of, ours) if not each.physical]
    places = frozenset(each.place for each in exact) - {"phong"}
    sort = any(each.surface_render_method == "BLENDED" for each in ours)
    colored = any(each.color_material != "none" and each.place != "phong" for each in exact)
    painted = colored and placed.type == "MESH"
    name = placed.data.color_attributes.default_color_name if painted else ""
    realize = snap or (dynamic and not compat.HAS_CORNER_NORMALS)
    has_fixed_slots = (
        sort and placed.type == "MESH" and not (dynamic or _joining_shifts_slots(placed))
    )
    slots = enumerate(placed.material_slots if has_fixed_slots else ())
    cut = tuple(number for number, slot in slots if cut_faces.may_be_cut(slot.material))
    plan = faces.Plan(places, name, sort, outlined and bool(places), realize, cut, paired)
    layers = placed.data.uv_layers if placed.type == "MESH" else ()
    default = next((each.name for each in layers if each.active_render), "UVMap")
    uv_maps = sorted({name for each in ours for name in lookups.uv_maps_on_triangles(each)})
    baked = bool(places) and placed.type == "MESH" and meshes.BAKED_LIGHT in placed.data.attributes
    plan = plan._replace(snap=snap, uv_maps=tuple((x, x or default) for x in uv_maps), baked=baked)
    return plan if places or sort or paired or snap or uv_maps else None


def is_applied(placed: bpy.types.Object) -> bool:
    """Whether the mesh itself contains a hull, as it does once the modifier has been applied."""
    return placed.type == "MESH" and meshes.HULL in placed.data.attributes


def _lost_its_hull(placed: bpy.types.Object) -> bool:
    """Whether the outline was applied while its hull was an instance, which Blender then drops."""
    return placed.type == "MESH" and hull.APART in placed.data.attributes


def is_declined(placed: bpy.types.Object, kind: Kind) -> bool:
    """Whether the user has removed or applied one of our modifiers."""
    if find(placed, kind):
        return False
    if kind is OUTLINE and _lost_its_hull(placed):
        return False
    given = kind.name in placed.get(_GIVEN, "")
    return given or (kind is OUTLINE and is_applied(placed))


def restore(placed: bpy.types.Object, kind: Kind) -> None:
    """Give an object back a modifier that the user has removed."""
    placed[_GIVEN] = placed.get(_GIVEN, "").replace(kind.name, "")
    sync_all([placed])


def is_plainly_outlined(placed: bpy.types.Object) -> bool:
    """Whether an object's hull can be worked out from its own mesh and material slots alone."""
    modifier = find(placed, OUTLINE)
    if modifier is None:
        fresh = can_take(placed) and not is_declined(placed, OUTLINE)
        return fresh and not old_hulls.outlined(placed)
    plain = modifier.show_render and not (is_applied(placed) or old_hulls.outlined(placed))
    later = placed.modifiers[placed.modifiers.find(modifier.name) + 1 :]
    return bool(plain and all(map(_has_our_group, later))) and not usage.of(placed).dynamic


def sync(placed: bpy.types.Object, around: Surroundings | None = None) -> bool:
    """Give an object the modifiers that its materials need. Return whether its picture changed."""
    if not can_take(placed):
        return False
    around, switches = around or Surroundings(), old_hulls.remove(placed)
    wanted, changed, given = needs(placed, around), False, []
    plans: list[hull.Plan | faces.Plan | None] = [wanted.outline, wanted.faces]
    for kind, plan in zip(KINDS, plans, strict=True):
        modifier = find(placed, kind)
        if plan is None:
            changed |= modifier is not None and _retire(placed, modifier, kind)
            continue
        given.append(kind.name)
        if modifier and not plan.is_in(modifier.node_group):
            changed |= not plan.only_renews(modifier.node_group)
            modifier.node_group = around.group_for(plan)
        elif not modifier and not is_declined(placed, kind):
            old = switches if kind is OUTLINE else {}
            _add(placed, kind, around.group_for(plan), old)
            changed |= not old
    if placed.get(_GIVEN, "") != ", ".join(given):
        placed[_GIVEN] = ", ".join(given)
        if not given:
            del placed[_GIVEN]
    return changed


def _add(placed: bpy.types.Object, kind: Kind, group: NodeTree, switches: dict[str, bool]) -> None:
    """Add one of our modifiers at the end of the stack, with these visibility switches."""
    active = placed.modifiers.active
    # Our modifiers must see the finished shape, so they are pinned last, and the outline must come
    # before the faces modifier. Pinning puts a modifier before those that are already pinned.
    added = placed.modifiers.new(kind.name, "NODES")
    added.node_group, added.show_expanded, added.show_group_selector = group, False, False
    for key, value in switches.items():
        setattr(added, key, value)
    added.use_pin_to_last = True
    editable = placed.data.is_editable and placed.mode != "EDIT"
    if kind is OUTLINE and _lost_its_hull(placed) and editable:
        placed.data.attributes.remove(placed.data.attributes[hull.APART])
    if kind is FACES and (first := find(placed, OUTLINE)):
        here, there = (placed.modifiers.find(each.name) for each in (added, first))
        if here < there:
            placed.modifiers.move(here, there)
    placed.modifiers.active = active


def _retire(placed: bpy.types.Object, modifier: Modifier, kind: Kind) -> bool:
    """Remove a modifier that is no longer needed, and return whether anything changed.

    If the user has hidden, renamed or keyed it, or the object is a library override, the modifier
    stays and gets a group that does nothing.
    """
    path = modifier.path_from_id()
    keyed = any(each.data_path.startswith(path) for each in compat.fcurves(placed))
    shown = modifier.show_viewport and modifier.show_render and modifier.name == kind.name
    if shown and not keyed and not placed.override_library:
        placed.modifiers.remove(modifier)
        return True
    if kind.idle.is_in(modifier.node_group):
        return False
    modifier.node_group = kind.idle.group()
    return True


def sync_all(objects: Iterable[bpy.types.Object]) -> bool:
    """Call `sync` on the objects and their targets, and delete outline groups that are unused."""
    chosen, around = list(objects), Surroundings()
    chosen += [target for each in chosen for target in usage.targets(each)]
    changed = any([sync(each, around) for each in dict.fromkeys(chosen)])  # noqa: C419
    if unused := [each for each in library.groups(OUTLINE.group_kind) if not each.users]:
        bpy.data.batch_remove(unused)
    return changed


@contextmanager
def switched_off(objects: Iterable[bpy.types.Object], keep_hull: bool = False) -> Iterator[None]:
    """Inside this block, the objects are evaluated without our modifiers.

    With `keep_hull`, each has its hull, in its own mesh.
    """
    objects = list(objects)
    joined = [each for each in objects if keep_hull and find(each, OUTLINE)]
    for placed in joined:
        sync(placed, Surroundings(joined=True))
    ours = [each for placed in objects for each in placed.modifiers if _has_our_group(each)]
    chosen = [each for each in ours if not keep_hull or kind_of(each) is FACES]
    before = [(each.show_viewport, each.show_render) for each in chosen]
    for modifier in chosen:
        modifier.show_viewport = modifier.show_render = False
    try:
        yield
    finally:
        for modifier, shown in zip(chosen, before, strict=True):
            modifier.show_viewport, modifier.show_render = shown
        if joined:
            sync_all(joined)
