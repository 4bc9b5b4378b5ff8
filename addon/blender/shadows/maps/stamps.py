"""A digest of all that a scene's shadow maps are made from, to tell when they are out of date."""

import hashlib
from collections.abc import Iterable, Iterator
from typing import Any

import bpy
import numpy as np
from bpy.types import Depsgraph
from numpy.typing import NDArray

from ....reference.lights import Source
from ... import materials
from ...data import compat, linking, settings, sockets
from ...lamps import rig
from ...materials import cutouts, roles
from ...nodes.images import image_of
from .. import see_through

DIGITS = 16


def of(depsgraph: Depsgraph, lights: Iterable[Source]) -> str:
    """Digest one frame. This reads little of each mesh, as the panels ask for it often."""
    digest = hashlib.sha1(str(settings.get(depsgraph.scene, "shadow_map_size")).encode())
    for each in lights:
        digest.update(repr((each.light.directional, each.position.tolist())).encode())
    # The viewport leaves out what may be rendered, and shows what may not.
    for fact in (*_switches(depsgraph.scene), *sorted(_casters(depsgraph))):
        digest.update(fact.encode())
    return digest.hexdigest()[:DIGITS]


def of_animation(scene: bpy.types.Scene) -> str:
    """Digest the keyframes that move things, on whichever frames they are."""
    digest = hashlib.sha1()
    for placed in scene.objects:
        owners = (placed, getattr(placed.data, "shape_keys", None))
        for curve in (x for each in owners if each for x in compat.fcurves(each)):
            for key in ("co", "handle_left", "handle_right") * (placed.type != "CAMERA"):
                digest.update(_numbers(curve.keyframe_points, key, 2))
    return digest.hexdigest()[:DIGITS]


def _switches(scene: bpy.types.Scene) -> Iterator[str]:
    """Describe the settings that change what casts in a render, but not in the viewport."""
    yield repr([each.hide_render for each in scene.collection.children_recursive])
    yield "motion blur" * scene.render.use_motion_blur
    for placed in scene.objects:
        if placed.type not in ("CAMERA", "LIGHT"):
            levels = [(x.show_render, getattr(x, "render_levels", 0)) for x in placed.modifiers]
            unseen = not (placed.visible_get() or placed.hide_render)
            yield repr((placed.hide_render, levels, unseen and placed.matrix_basis[:]))
    for slot in rig.within_limit(scene):
        rule = linking.rule(linking.blockers(slot.lamp))
        yield repr((rule.only, sorted(each.name_full for each in rule.exceptions)))


def _casters(depsgraph: Depsgraph) -> Iterator[str]:
    """Describe the shape, holes and place of each mesh that casts a shadow."""
    shapes: dict[int, str] = {}
    # With motion blur, a map also depends on the surfaces that only receive shadows.
    blurred, all_solid = (
        depsgraph.scene.render.use_motion_blur,
        see_through.ALL_SOLID in depsgraph.scene,
    )
    cuts: dict[bpy.types.Material | None, str] = {None: ""}
    for instance in depsgraph.object_instances:
        placed, parent = instance.object, instance.parent
        casts = placed.visible_shadow and (parent is None or parent.visible_shadow)
        if not ((casts or blurred) and instance.show_self and placed.type == "MESH"):
            continue
        used = [slot.material for slot in placed.material_slots]
        cuts |= {each: _cut_out(each, all_solid) for each in used if each and each not in cuts}
        cut, pointer = "|".join(cuts[each] for each in used), placed.data.as_pointer()
        if pointer not in shapes:
            shapes[pointer] = _shape(placed.data, bool(cut.strip("|")))
        place = np.array(instance.matrix_world).tobytes().hex()
        yield f"{shapes[pointer]}{cut}{place}" + " receives" * (not casts)


def _shape(mesh: bpy.types.Mesh, cut: bool) -> str:
    digest = hashlib.sha1(_numbers(mesh.attributes["position"].data, "vector", 3))
    digest.update(_numbers(mesh.loops, "vertex_index", 1, np.int32))
    if cut:
        digest.update(_numbers(mesh.polygons, "material_index", 1, np.int32))
        for layer in mesh.uv_layers:
            digest.update(_numbers(layer.uv, "vector", 2))
        for colors in mesh.color_attributes:
            digest.update(_numbers(colors.data, "color", 4))
    return digest.hexdigest()


def _cut_out(material: bpy.types.Material, all_solid: bool) -> str:
    """Describe what decides where a material has holes, or return "" if it has none."""
    if not materials.is_ours(material):
        return "" if all_solid else see_through.survey(material).summary
    if not cutouts.may_cut(material):
        return ""
    facts: list[object] = [materials.choices_of(material)]
    for role, node in sorted(roles.nodes(material).items()):
        image = image_of(node.node_tree) if role in ("texture", "alpha_map") else None
        if image:
            facts += [image.name_full, image.filepath, image.size[:], image.is_dirty]
        read = (x for x in node.inputs if image or role == "motion" or x.name.startswith("Alpha"))
        facts += [sockets.value_of(each) for each in read]
    return repr(facts)


def _numbers(items: Any, key: str, size: int, kind: type = np.float32) -> bytes:
    numbers: NDArray[np.generic] = np.empty(len(items) * size, kind)
    items.foreach_get(key, numbers)
    return numbers.tobytes()
