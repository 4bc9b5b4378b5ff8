"""What the add-on costs outside a render."""

from __future__ import annotations

import os
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

import bpy
import classic_shading
from classic_shading.blender import materials
from classic_shading.blender.data import compat
from classic_shading.blender.render.open_scene import OpenScene
from classic_shading.scene import Material, Object, Shape
from classic_shading.scene.presets import CLASSIC

from .scenes import spheres
from .timing import Row, in_turn, seconds

_PRESETS = list(CLASSIC.values())


def _classic(presets: dict[str, Material]) -> None:
    materials.new_many(presets)


def _principled(presets: dict[str, Material]) -> None:
    """With the values that stand nearest to a classic material's."""
    for name, preset in presets.items():
        inputs = compat.node_tree(bpy.data.materials.new(name)).nodes["Principled BSDF"].inputs
        inputs["Base Color"].default_value = (*preset.diffuse, 1)
        inputs["Specular Tint"].default_value = (*preset.specular, 1)
        inputs["Roughness"].default_value = (2 / (preset.shininess + 2)) ** 0.25


def _making(make: Callable[[dict[str, Material]], None], count: int) -> float:
    """From an empty file, so ours include building the shared groups."""
    bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
    presets = {f"Material {i}": _PRESETS[i % len(_PRESETS)] for i in range(count)}
    return seconds(partial(make, presets))


def making_materials() -> Iterator[Row]:
    cases = ((_classic, 1000), (_principled, 1000), (_classic, 2000))
    ours, stock, doubled = in_turn(*(partial(_making, *case) for case in cases))
    yield Row("Making 1,000 materials", "1,000 Principled materials", ours / stock, 3)
    yield Row("Making 2,000 materials", "making 1,000", doubled / ours, 2)


def playback() -> Iterator[Row]:
    cubes = [Object(Shape("cube"), "emerald", (i % 40, i // 40, 0)) for i in range(1000)]
    OpenScene(replace(spheres(), objects=tuple(cubes)))
    for placed in bpy.data.objects:
        for frame in (1, 100):
            placed.location.z += 1
            placed.keyframe_insert("location", frame=frame)

    def frames() -> None:
        for frame in range(1, 101):
            bpy.context.scene.frame_set(frame)

    def play() -> float:
        # What registering leaves to be done at the next update is not playback.
        bpy.context.view_layer.update()
        bpy.context.scene.frame_set(0)
        return seconds(frames)

    def with_the_add_on() -> float:
        classic_shading.register()
        try:
            return play()
        finally:
            classic_shading.unregister()

    enabled, disabled = in_turn(with_the_add_on, play, rounds=15)
    yield Row("Playback of 1,000 objects, add-on enabled", "disabled", enabled / disabled, 1.05)


def _in_a_new_process(cache: str, before: str, statement: str) -> float:
    timed = f"began = time.perf_counter(); {statement}; print('took', time.perf_counter() - began)"
    command = [sys.executable, "-c", f"import time, {before}; {timed}"]
    env = os.environ | {"PYTHONDONTWRITEBYTECODE": "", "PYTHONPYCACHEPREFIX": cache}
    output = subprocess.run(command, capture_output=True, text=True, check=True, env=env).stdout
    return float(output.split("took")[1].split()[0])


def registering() -> Iterator[Row]:
    """bpy itself imports numpy, so numpy is timed in a process without it."""
    statements = (
        ("bpy", "import classic_shading; classic_shading.register()"),
        ("os", "import numpy"),
    )
    # All rounds but the first find compiled bytecode, as every start of Blender but the first does.
    with tempfile.TemporaryDirectory() as cache:
        measures = (partial(_in_a_new_process, cache, *each) for each in statements)
        ours, numpy = in_turn(*measures, rounds=7)
    yield Row("Importing and registering the add-on", "importing numpy", ours / numpy, 1)
