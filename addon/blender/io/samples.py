"""Opening a ready-made scene as a new scene of the user's file."""

import bpy

from ...samples import SAMPLES
from ...samples.sample import FRAMES, Motion
from .. import sync
from ..convert import looks
from ..data import compat

# The custom property that says which sample a scene was made from.
KEY = "classic_sample"


def find(key: str) -> bpy.types.Scene | None:
    """The scene that was last made from a sample, with whatever the user has done to it."""
    made = (each for each in bpy.data.scenes if each.get(KEY) == key)
    return max(made, key=lambda each: each.session_uid, default=None)


def fill(scene: bpy.types.Scene, key: str) -> bpy.types.Object:
    """Build a sample in an empty scene. Returns the object to select."""
    from . import build  # The interface imports this module, and must start quickly.

    sample = SAMPLES[key]
    built = build.build(scene, sample.scene())
    # Another scene may have taken a name, so the objects are matched by their order.
    names = [each.name for each in built.scene.objects] + [x.name for x in built.scene.lights]
    named = dict(zip(names, (*built.objects, *built.lamps), strict=True))
    for motion in sample.motions:
        _animate(named[motion.name], motion)
    scene.frame_end, scene[KEY] = FRAMES, key
    # Only Cycles traces rays exactly.
    traced = any(each.traces for each in built.scene.materials.values())
    scene.render.engine = "CYCLES" if traced else compat.EEVEE
    if sample.look:
        looks.put(scene, sample.look)
    sync.everything()
    return named[sample.active]


def _animate(placed: bpy.types.Object, motion: Motion) -> None:
    for index, value in enumerate(motion.values):
        setattr(placed, motion.path, value)
        placed.keyframe_insert(motion.path, frame=1 + FRAMES * index / (len(motion.values) - 1))
    setattr(placed, motion.path, motion.values[0])
    for curve in compat.fcurves(placed) if motion.steady else ():
        for point in curve.keyframe_points:
            point.interpolation = "LINEAR"
