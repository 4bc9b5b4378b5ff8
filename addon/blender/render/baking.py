"""Baking light into the corners of meshes.

One bake stores two things: the light of the baked lamps, to which exact materials add the live
lamps, and the whole lit result as a colour attribute for game engines.
"""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace

import bpy
import numpy as np
from bpy.types import Depsgraph, MaterialSlot

from ...reference import baked_light
from ...reference.geometry import Triangles
from ...reference.points import Points
from ...reference.shading import Shader
from ...scene import Camera, InputError, Material, Mesh, Object, Scene, Screen
from ...scene.light import MAX_BAKED_LIGHTS
from ...scene.picture import to_linear
from ...scene.transforms import Floats
from .. import materials, sync
from ..data import meshes, screen
from ..io import extract
from ..io.stand_ins import BAKED
from ..lamps import rig
from ..materials import color_spaces, modifiers
from . import baked_lamps, inputs

ATTRIBUTE = BAKED


def bake_colors(depsgraph: Depsgraph, objects: Iterable[bpy.types.Object]) -> int:
    """Store the lit colours of these mesh objects, as the camera sees them, in their corners.

    Return the number of meshes. The texture, the sphere map, the mirror and the fog are left out,
    as the game engine adds those per pixel. If any object cannot be baked, none is changed.
    """
    chosen = [each for each in objects if each.type == "MESH" and each.data.polygons]
    source = depsgraph.scene
    baked_lamps.check_count(source)
    lamps = baked_lamps.shining(rig.plan(source, baked=True))
    users = Counter(each.data for each in source.objects)
    for placed in chosen:
        if placed.mode == "EDIT" or placed.data.library:
            raise InputError(f'"{placed.name}" is linked or in Edit Mode, so it cannot be baked')
        if lamps and users[placed.data] > 1:
            raise InputError(
                f'"{placed.name}" shares its mesh, which can hold the light of only one place; '
                "use Object > Relations > Make Single User > Object & Data"
            )
    # Snapped vertices would make the shadows depend on the camera.
    plain = [x for x in source.objects if not x.library] if screen.snaps(source) else chosen
    with sync.paused(), modifiers.switched_off(plain):
        depsgraph.update()
        return _bake(depsgraph, chosen, lamps) if chosen else 0


def _bake(
    depsgraph: Depsgraph, chosen: list[bpy.types.Object], lamps: list[bpy.types.Object]
) -> int:
    source, scene = depsgraph.scene, extract.scene(depsgraph)
    camera = replace(scene.camera or Camera(), f_number=0)
    in_slots = {slot.lamp for slot in rig.within_limit(source)}
    past_limit = (x for x in baked_lamps.shining(rig.plan(source)) if x not in in_slots)
    scene = replace(
        scene,
        camera=camera,
        fog=None,
        screen=Screen(),
        lights=scene.lights + baked_lamps.lights(source, past_limit),
        light_limit=MAX_BAKED_LIGHTS + len(scene.lights),
    )
    alone = [_alone(each, depsgraph, scene) for each in chosen]
    light = _light_of_baked_lamps(source, scene, alone, lamps) if lamps else [None] * len(chosen)
    shader = Shader(scene, Triangles(scene))
    linked = inputs.at_corners(source, chosen)
    baked = {
        placed.data: (_corner_colors(placed, each, own, shader, linked), own, stamp)
        for placed, each, own, stamp in zip(
            chosen, alone, light, baked_lamps.stamps(source, chosen), strict=True
        )
    }
    for data, (colors, own, stamp) in baked.items():
        if ATTRIBUTE in data.color_attributes:
            data.color_attributes.remove(data.color_attributes[ATTRIBUTE])
        meshes.add_colors(data, colors, ATTRIBUTE)
        _store_light(data, own, stamp)
    return len(baked)


def _store_light(data: bpy.types.Mesh, light: Floats | None, stamp: str) -> None:
    """Replace a mesh's baked light. With None, only remove it."""
    if meshes.BAKED_LIGHT in data.attributes:
        data.attributes.remove(data.attributes[meshes.BAKED_LIGHT])
    data.pop(baked_lamps.STAMP, None)
    if light is not None:
        added = data.attributes.new(meshes.BAKED_LIGHT, "FLOAT_VECTOR", "CORNER")
        added.data.foreach_set("vector", np.asarray(light, np.float32).ravel())
        data[baked_lamps.STAMP] = stamp
    data.update()


def _light_of_baked_lamps(
    source: bpy.types.Scene, scene: Scene, alone: list[Scene], lamps: list[bpy.types.Object]
) -> Sequence[Floats | None]:
    """Return the lamps' light at the corners of each object. What moves casts no shadow."""
    receivers = [each.objects[0] for each in alone]
    moving = {x.name for x in source.objects if baked_lamps.moves(x)} - {x.name for x in receivers}
    lit = replace(
        scene,
        lights=baked_lamps.lights(source, lamps),
        materials={
            **scene.materials,
            **{k: v for each in alone for k, v in each.materials.items()},
        },
        objects=tuple(each for each in scene.objects if each.name not in moving),
    )
    return baked_light.at_corners(lit, receivers)


def _alone(placed: bpy.types.Object, depsgraph: Depsgraph, scene: Scene) -> Scene:
    """Return a scene that holds only this object, with the corners of its own mesh."""
    evaluated = placed.evaluated_get(depsgraph)
    # Where modifiers only move the vertices, as an armature does, the pose is what is lit.
    mesh = meshes.read(placed.data)
    if len(evaluated.data.vertices) == len(mesh.positions):
        mesh = meshes.posed(placed.data, meshes.positions(evaluated.data))
    slots = {
        f"slot {index} of {placed.name_full}": _lighting_only(placed, slot)
        for index, slot in enumerate(placed.material_slots)
    }
    if not slots:
        raise InputError(f'"{placed.name}" has no classic material to bake')
    # The scene's object knows which lights are linked to it.
    known = next(
        (x for x in scene.objects if x.name == placed.name), Object(mesh, name=placed.name)
    )
    matrix = tuple(np.ravel(evaluated.matrix_world).tolist())
    made = replace(known, mesh=replace(mesh, materials=tuple(slots)), matrix=matrix)
    # With no camera, maps are read at full size and with no regard to the view.
    return Scene(materials=slots, objects=(made,), color_space=scene.color_space, time=scene.time)


def _corner_colors(
    placed: bpy.types.Object,
    scene: Scene,
    light: Floats | None,
    shader: Shader,
    linked: inputs.Corners,
) -> Floats:
    """Light each corner of the scene's one object. Return RGBA, with the colour as linear light."""
    (alone,) = scene.objects
    assert isinstance(alone.mesh, Mesh)
    mesh = replace(alone.mesh, baked_light=light)
    triangles = Triangles(replace(scene, objects=(replace(alone, mesh=mesh),)))
    mirrored = np.linalg.det(alone.to_world[:3, :3]) < 0

    colors = np.ones((len(mesh.corners), 4), np.float32)
    for index, material in enumerate(triangles.materials):
        on = np.flatnonzero(triangles.material == index)
        for corner in range(3) if len(on) else ():
            weights = np.zeros((3, len(on)), np.float32)
            weights[2 - corner if mirrored else corner] = 1
            own = linked.get((placed.data, placed.material_slots[index].material), {})
            given = {key: own[key][mesh.triangles[on, corner]].T for key in material.linked}
            color, alpha = shader(material, Points(triangles, on, weights, given), False)
            # Blender's colour attributes are linear; exporters encode them again.
            color = to_linear(color) if scene.color_space == "display" else color
            colors[mesh.triangles[on, corner]] = np.vstack([color, alpha]).T
    return colors


def _lighting_only(placed: bpy.types.Object, slot: MaterialSlot) -> Material:
    """Read a slot's material without the stages that follow lighting, which are not baked."""
    described = color_spaces.as_shown_in(
        bpy.context.scene, slot.material, materials.read(slot.material)
    )
    if described.foreign and not described.linked:
        raise InputError(f'"{placed.name}": material "{slot.name}": {described.foreign}')
    linked = tuple(key for key in described.linked if key not in ("reflectivity", "alpha_cutoff"))
    return replace(
        described, linked=linked, texture=None, sphere_map=None, reflectivity=0, alpha_cutoff=0
    )
