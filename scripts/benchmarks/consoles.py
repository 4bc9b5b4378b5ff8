"""What the PlayStation look costs, and how baking grows with the number of lamps."""

from __future__ import annotations

import statistics
import tracemalloc
from dataclasses import replace
from functools import partial

import bpy
import numpy as np
from classic_shading.blender import sync
from classic_shading.blender.convert import looks
from classic_shading.blender.lamps import stored
from classic_shading.blender.render import baking
from classic_shading.samples import STARTERS

from .engines import opened
from .timing import Group, Measures, Row, seconds


def _look(engine: str) -> Measures:
    """Both pictures are of the Retro Corridor at 320x240, with one sample and the same filter."""
    scene = opened(engine, (320, 240), STARTERS["corridor"].scene())

    def frame(look: str) -> float:
        looks.put(scene, look)
        sync.everything()
        # The first frame compiles the shaders. Then the camera moves, as in a film.
        taken = []
        for _ in range(4):
            scene.camera.location.y += 0.01
            taken.append(seconds(bpy.ops.render.render))
        return statistics.median(taken[1:])

    return {"look": partial(frame, "playstation"), "plain": partial(frame, "")}


def _baking() -> Measures:
    corridor = STARTERS["corridor"].scene()
    torch = replace(corridor.lights[0], shadows=True)
    # The hall alone, lit by copies of one torch at places along it.
    scene = opened(
        "cycles", (320, 240), replace(corridor, lights=(torch,), objects=corridor.objects[:1])
    )
    first, torches = bpy.data.objects["Torch"], bpy.data.collections.new("Torches")
    stored.set_baked(first.data, True)
    scene.collection.children.link(torches)

    def bake(count: int, traced: bool) -> float:
        bpy.data.batch_remove(list(torches.objects))
        for place in np.random.default_rng(0).uniform((-1.4, 0, 1), (1.4, 24, 3), (count - 1, 3)):
            torches.objects.link(copy := first.copy())
            copy.location = place.tolist()
        sync.everything()
        hall = [bpy.data.objects["Corridor"]]
        work = partial(baking.bake_colors, bpy.context.evaluated_depsgraph_get(), hall)
        if not traced:
            return seconds(work)
        tracemalloc.start()
        work()
        _, peak = tracemalloc.get_traced_memory()
        tracemalloc.stop()
        return peak

    kinds = {"seconds": False, "bytes": True}
    return {f"{kind} {n}": partial(bake, n, x) for kind, x in kinds.items() for n in (100, 1000)}


GROUPS = (
    *(
        Group(
            partial(_look, engine),
            (
                Row(
                    f"look-{engine}",
                    f"The PlayStation look, {title}",
                    "plain Gouraud",
                    ("look", "plain"),
                    1.5,
                ),
            ),
            rounds=1,
        )
        for engine, title in (("cycles", "Cycles"), ("eevee", "EEVEE"), ("osl", "OSL"))
    ),
    Group(
        _baking,
        tuple(
            Row(
                f"bake-{name}",
                f"Baking 1,000 lamps with shadows, {name}",
                "100 lamps",
                (f"{kind} 1000", f"{kind} 100"),
                12,
            )
            for name, kind in (("time", "seconds"), ("memory", "bytes"))
        ),
        rounds=1,
    ),
)
