"""What the materials cost in Cycles and in EEVEE."""

from __future__ import annotations

import os
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import bpy
import numpy as np
from classic_shading.blender import materials, sync
from classic_shading.blender.data import cameras
from classic_shading.blender.render import engines
from classic_shading.blender.render.open_scene import OpenScene

from .scenes import FULL_HD, spheres, stock
from .timing import Row, in_turn, seconds

EEVEE_SIZE = (480, 270)
CONVERGED = 1 << 12


def opened(engine: str, size: tuple[int, int], **scene: Any) -> Any:
    """The benchmark's scene, set up as `compare` renders it, with no frame drawn yet."""
    OpenScene(spheres(**scene), size)
    engines.isolate(bpy.context.scene)
    engines.use(bpy.context.scene, engine)
    engines.set_samples(bpy.context.scene, 1)
    return bpy.context.scene


def wear(material: Any) -> None:
    for mesh in bpy.data.meshes:
        mesh.materials[0] = material
    sync.everything()
    # As `build` leaves them: EEVEE draws shadow maps only if a material would read them.
    bpy.context.scene.eevee.use_shadows = not materials.is_ours(material)


def frame(material: Any = None, before: Callable[[], object] | None = None) -> Callable[[], float]:
    def measure() -> float:
        if material:
            wear(material)
        if before:
            before()
        return seconds(bpy.ops.render.render)

    return measure


def cycles() -> Iterator[Row]:
    scene = opened("cycles", FULL_HD)
    ours = bpy.data.materials["emerald"]
    gouraud, emission, principled = (
        ours.copy(),
        stock("ShaderNodeEmission"),
        stock("ShaderNodeBsdfPrincipled"),
    )
    materials.change(gouraud, shading="gouraud")
    # The equation has no bounces, so Principled is spared them too.
    scene.cycles.max_bounces = 0
    pixel, vertex, floor, one = in_turn(*map(frame, (ours, gouraud, emission, principled)))
    engines.set_samples(scene, 5, at_centres=True)
    per_sample = (frame()() - one) / 4
    needed = _samples_to_converge(scene)
    yield Row(
        "Cycles, 1080p, Blinn-Phong, 8 lights, one sample", "a plain Emission", pixel / floor, 3
    )
    baseline = f"Principled at {needed} samples, no more than it needs"
    yield Row("the same", baseline, pixel / (one + (needed - 1) * per_sample), 0.1)
    yield Row("Gouraud, the same scene", "per-pixel shading", vertex / pixel, 3)


def _samples_to_converge(scene: Any) -> int:
    """Found on a tiny picture, whose worst pixel is no worse than a large one's."""
    cameras.set_size(scene, (32, 18))

    def picture(samples: int) -> Any:
        engines.set_samples(scene, samples, at_centres=True)
        return engines.draw(scene)

    converged = picture(CONVERGED)
    counts = [1 << power for power in range(CONVERGED.bit_length() - 2)]
    close = (n for n in counts if np.abs(picture(n) - converged).max() <= 1 / 255)
    return next(close, counts[-1])


def eevee() -> Iterator[Row]:
    opened("eevee", EEVEE_SIZE)
    ours, principled = bpy.data.materials["emerald"], stock("ShaderNodeBsdfPrincipled")
    lamp, shininess = bpy.data.objects["Classic Point"], materials.socket(ours, "shininess")

    def move() -> None:
        lamp.location.x += 0.1

    def edit() -> None:
        shininess.default_value += 1

    frame(ours)(), frame(principled)()
    theirs, still, moved, edited = in_turn(
        frame(principled), frame(ours), frame(ours, move), frame(ours, edit), rounds=3
    )
    yield Row("EEVEE, a later frame, 8 lights", "Principled", still / theirs, 1)
    many, one = (_first_frame_in_a_new_process(count) for count in (24, 1))
    yield Row("EEVEE, first frame with 24 materials", "one material", many / one, 1.5)
    yield Row("EEVEE, the frame after a light moves", "after no change", moved / still, 1.1)
    yield Row("EEVEE, the frame after a number changes", "after no change", edited / still, 1.1)


def _first_frame_in_a_new_process(count: int) -> float:
    """With Mesa's disk cache off. EEVEE's own shaders are compiled first, and not counted."""
    with tempfile.TemporaryDirectory() as folder:
        result = Path(folder, "seconds")
        subprocess.run(
            [sys.executable, "-m", __name__, str(count), str(result)],
            cwd=Path(__file__).parents[1],
            env=os.environ | {"MESA_SHADER_CACHE_DISABLE": "true"},
            check=True,
        )
        return float(result.read_text())


if __name__ == "__main__":
    opened("eevee", EEVEE_SIZE)
    wear(stock("ShaderNodeEmission"))
    bpy.context.scene.eevee.use_shadows = False
    frame()()
    opened("eevee", EEVEE_SIZE, materials=int(sys.argv[1]))
    Path(sys.argv[2]).write_text(str(frame()()))
