"""Baking the lit result into a colour attribute, for export to game engines."""

from collections.abc import Iterable
from dataclasses import replace

import bpy
import numpy as np
from bpy.types import Depsgraph, MaterialSlot

from ...reference.geometry import Triangles
from ...reference.points import Points
from ...reference.shading import Shader
from ...scene import Camera, InputError, Material, Object, Scene
from ...scene.picture import to_linear
from ...scene.transforms import Floats
from .. import materials, sync
from ..data import meshes
from ..io import extract
from ..io.stand_ins import BAKED
from ..materials import color_spaces, modifiers
from . import inputs

ATTRIBUTE = BAKED


def bake_colors(depsgraph: Depsgraph, objects: Iterable[bpy.types.Object]) -> int:
    """Store the lit colours of these mesh objects, as the camera sees them, in their corners.

    Return the number of meshes. The texture, the sphere map, the mirror and the fog are left out,
    as the game engine adds those per pixel. If any object cannot be baked, none is changed.
    """
    chosen = [each for each in objects if each.type == "MESH" and each.data.polygons]
    for placed in chosen:
        if placed.mode == "EDIT" or placed.data.library:
            raise InputError(f'"{placed.name}" is linked or in Edit Mode, so it cannot be baked')
    with sync.paused(), modifiers.switched_off(chosen):
        depsgraph.update()
        return _bake(depsgraph, chosen)


def _bake(depsgraph: Depsgraph, chosen: list[bpy.types.Object]) -> int:
    scene = extract.scene(depsgraph)
    camera = replace(scene.camera or Camera(), f_number=0)
    scene = replace(scene, camera=camera, fog=None)
    shader = Shader(scene, Triangles(scene))
    linked = inputs.at_corners(depsgraph.scene, chosen)
    baked = {each.data: _corner_colors(each, depsgraph, scene, shader, linked) for each in chosen}
    for data, colors in baked.items():
        if ATTRIBUTE in data.color_attributes:
            data.color_attributes.remove(data.color_attributes[ATTRIBUTE])
        meshes.add_colors(data, colors, ATTRIBUTE)
    return len(baked)


def _corner_colors(
    placed: bpy.types.Object,
    depsgraph: Depsgraph,
    scene: Scene,
    shader: Shader,
    linked: inputs.Corners,
) -> Floats:
    """Light each corner of an object's mesh. Return RGBA, with the colour as linear light."""
    evaluated = placed.evaluated_get(depsgraph)
    # Where modifiers only move the vertices, as an armature does, the pose is what is lit.
    mesh = meshes.read(placed.data)
    if len(evaluated.data.vertices) == len(mesh.positions):
        mesh = meshes.posed(placed.data, meshes.positions(evaluated.data))
    slots = {str(i): _lighting_only(placed, slot) for i, slot in enumerate(placed.material_slots)}
    if not slots:
        raise InputError(f'"{placed.name}" has no classic material to bake')
    # The scene's object knows which lights are linked to it.
    known = next((each for each in scene.objects if each.name == placed.name), Object(mesh))
    matrix = tuple(np.ravel(evaluated.matrix_world).tolist())
    alone = replace(known, mesh=replace(mesh, materials=tuple(slots)), matrix=matrix)
    triangles = Triangles(replace(scene, materials=slots, objects=(alone,)))
    mirrored = evaluated.matrix_world.is_negative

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
