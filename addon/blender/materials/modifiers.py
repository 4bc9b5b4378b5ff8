"""The modifiers that an object's materials need. They come and go; the mesh is never changed."""

from collections.abc import Iterable

import bpy
from bpy.types import Depsgraph, Modifier, NodeTree

from ...scene import Material
from .. import materials
from ..data import properties
from ..data.drivers import Read, drive
from ..nodes import faces, hull, library
from ..nodes.sums import HAS_HULL
from .roles import HULL

_TAKE_MODIFIERS = ("MESH", "CURVE", "FONT")

_needs: dict[int, object] = {}


def id_of(modifier: Modifier) -> str:
    """The id of the group of one of our modifiers, or ""."""
    return library.id_of(modifier.node_group) if modifier.type == "NODES" else ""


def is_outlined(material: bpy.types.Material) -> bool:
    return bool(material.get(properties.name("outline"), 0) > 0)


def needs_changed(material: bpy.types.Material) -> bool:
    """Whether a material may need other modifiers than when this was last asked."""
    needs = materials.choices_of(material), material.surface_render_method, is_outlined(material)
    changed = _needs.get(material.session_uid) != needs
    _needs[material.session_uid] = needs
    return bool(changed)


def sync(placed: bpy.types.Object, depsgraph: Depsgraph | None = None) -> bool:
    """Give an object the modifiers that its materials need, and no others. True if that changed it.

    With a depsgraph, materials that the object's own Geometry Nodes assign count too.
    """
    if placed.type not in _TAKE_MODIFIERS or placed.library or placed.override_library:
        return False
    used = [slot.material for slot in placed.material_slots]
    if depsgraph and any(each.type == "NODES" and not id_of(each) for each in placed.modifiers):
        used += [each.original for each in placed.evaluated_get(depsgraph).data.materials if each]
    ours = [each for each in dict.fromkeys(used) if materials.is_ours(each) and HULL not in each]
    wanted = [_outline(each) for each in ours if is_outlined(each)] + _faces(placed, ours)
    present = [each for each in placed.modifiers if id_of(each)]
    if [each.node_group for each in present] == wanted:
        return False
    had = [id_of(each).removesuffix(faces.BEFORE_4_5) for each in present]
    only_newer = had != [id_of(each) for each in present] and had == list(
        map(library.id_of, wanted)
    )
    for modifier in present:
        placed.modifiers.remove(modifier)
    active = placed.modifiers.active
    added = []
    for group in wanted:
        name = "Classic Outline" if library.id_of(group) == hull.ID else "Classic Faces"
        added.append(placed.modifiers.new(name, "NODES"))
        added[-1].node_group, added[-1].show_expanded = group, False
        added[-1].show_group_selector = False
    # They must see the finished shape, so modifiers that are added later go before them.
    for modifier in reversed(added):
        modifier.use_pin_to_last = True
    placed.modifiers.active = active
    return not only_newer


def _faces(placed: bpy.types.Object, ours: list[bpy.types.Material]) -> list[NodeTree]:
    exact = [each for each in map(materials.choices_of, ours) if not each.physical]
    places = frozenset(each.place for each in exact) - {"phong"}
    sort = any(each.surface_render_method == "BLENDED" for each in ours)
    colored = any(each.color_material != "none" and each.place != "phong" for each in exact)
    name = (
        placed.data.color_attributes.default_color_name if colored and placed.type == "MESH" else ""
    )
    return [faces.group(places, name, sort)] if places or sort else []


def _outline(material: bpy.types.Material) -> NodeTree:
    def make_ink() -> bpy.types.Material:
        ink = materials.new(f"{material.name} Outline", Material().outline_material)
        ink[HULL], ink.use_backface_culling, ink.diffuse_color = True, True, (0, 0, 0, 1)
        # Or it would shade the object from Blender's own lamps.
        ink.use_backface_culling_shadow = True
        materials.change(ink)
        path = materials.socket(ink, "emission").path_from_id("default_value")
        for i in range(3):
            drive(
                ink.node_tree, path, i, "v", v=Read(material, properties.path("outline_color", i))
            )
        return ink

    return hull.group(material, make_ink)


def sync_all(objects: Iterable[bpy.types.Object], depsgraph: Depsgraph | None = None) -> bool:
    """`sync` each object, and clear away the outlines that are no longer used."""
    changed = [sync(each, depsgraph) for each in objects]
    for tree in [each for each in library.groups(hull.ID) if not each.users]:
        ink = hull.materials_of(tree)[1]
        bpy.data.node_groups.remove(tree)
        if ink and not ink.users:
            bpy.data.materials.remove(ink)
    outlines = any(library.groups(hull.ID))
    for scene in bpy.data.scenes:
        if not scene.library and scene.get(HAS_HULL, False) != outlines:
            scene[HAS_HULL] = outlines
    return any(changed)
