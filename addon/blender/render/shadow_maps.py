"""Baking shadow maps, for the engines that cannot trace a ray from a shader."""

import hashlib
from dataclasses import replace

import bpy
import numpy as np
from bpy.types import Depsgraph

from ...reference.geometry import Triangles
from ...reference.lights import sources
from ...scene import Camera, Scene
from ...scene.light import MAX_LIGHTS
from .. import lamps
from ..data import images, rig_layout, settings
from ..lamps import rig
from ..nodes import library, shadows
from . import shadow_texels

_STAMP = "classic_shadows_baked"


def slots(scene: bpy.types.Scene) -> list[int]:
    """The slots whose shadows come from a map."""
    in_use = {library.id_of(tree) for tree in library.groups("slot:") if tree.users}
    return [
        index
        for index, (_, casts) in enumerate(rig_layout.features(scene))
        if casts and {f"slot:{index}:map", f"slot:{index}:flaps:map"} & in_use
    ]


def is_stale(scene: bpy.types.Scene) -> bool:
    """Whether the scene has maps, and a lamp or an object has moved since they were baked."""
    return bool(slots(scene)) and scene.get(_STAMP) != _stamp(scene)


def _stamp(scene: bpy.types.Scene) -> str:
    digest = hashlib.sha1(str((slots(scene), settings.get(scene, "shadow_map_size"))).encode())
    for placed in scene.objects:
        if placed.type not in ("CAMERA", "EMPTY"):
            shape = [*np.ravel(placed.matrix_world), *placed.dimensions, placed.hide_render]
            digest.update(np.round(shape, 4).tobytes())
    return digest.hexdigest()


def bake(scene: bpy.types.Scene, depsgraph: Depsgraph, geometry: Scene) -> int:
    """Bake the scene's maps for this frame from its extracted geometry. Returns how many."""
    wanted, plan = slots(scene), rig.plan(scene)[:MAX_LIGHTS]
    evaluated = dict.fromkeys(slot.lamp.evaluated_get(depsgraph) for slot in plan)
    lights = [lamps.read(lamp) for lamp in evaluated]
    every = [each for light in lights for each in sources(Scene(Camera(), lights=(light,)))]
    triangles = Triangles(replace(geometry, lights=()))
    # The points of an area light share the memory of a few maps, as each is faint.
    size = settings.get(scene, "shadow_map_size")
    for index in wanted:
        side = size if every[index].light.points < 4 else size // 2
        made = shadow_texels.draw(triangles, every[index], side)
        nodes = shadows.map_group(index).nodes
        images.fill(nodes["map"].image, made.texels)
        nodes["all_around"].outputs["Value"].default_value = made.all_around
        for key, vector in zip(shadows.FRAME, made.frame, strict=True):
            for socket, number in zip(nodes[key].inputs, vector, strict=True):
                socket.default_value = number
    scene[_STAMP] = _stamp(scene)
    return len(wanted)
