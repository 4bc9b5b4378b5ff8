"""What the add-on costs outside a render."""

from __future__ import annotations

import os
import subprocess
import sys
import tempfile
from collections.abc import Callable
from functools import partial

import bpy
from classic_shading.blender import lamps, materials, sync
from classic_shading.blender.data import compat
from classic_shading.scene import Material
from classic_shading.scene.presets import CLASSIC

from .scenes import add_on, empty_file, spheres, stock_lamps
from .timing import Group, Measures, Row, seconds

_PRESETS = list(CLASSIC.values())
Maker = Callable[[str, Material], bpy.types.Material]


def _principled(name: str, preset: Material) -> bpy.types.Material:
    """With the values that stand nearest to a classic material's."""
    material = bpy.data.materials.new(name)
    inputs = compat.node_tree(material).nodes["Principled BSDF"].inputs
    inputs["Base Color"].default_value = (*preset.diffuse, 1)
    inputs["Specular Tint"].default_value = (*preset.specular, 1)
    inputs["Roughness"].default_value = (2 / (preset.shininess + 2)) ** 0.25
    return material


def _make(maker: Maker, start: int, stop: int) -> list[bpy.types.Material]:
    return [maker(f"Material {i}", _PRESETS[i % len(_PRESETS)]) for i in range(start, stop)]


def _making() -> Measures:
    def thousand(maker: Maker) -> float:
        """From an empty file, so ours include building the shared groups."""
        empty_file()
        return seconds(partial(_make, maker, 0, 1000))

    def growth(maker: Maker) -> float:
        empty_file()
        batches = [seconds(partial(_make, maker, i, i + 250)) for i in range(0, 2000, 250)]
        return batches[-1] / batches[1]

    makers: dict[str, Maker] = {"ours": materials.new, "stock": _principled}
    return {
        f"{side} {measure.__name__}": partial(measure, maker)
        for measure in (thousand, growth)
        for side, maker in makers.items()
    }


def _crowd(ours: bool) -> None:
    """200 cubes, each with a material of its own, and 8 lamps."""
    scene = empty_file()
    bpy.ops.mesh.primitive_cube_add()
    cube = bpy.context.object
    for material in _make(materials.new if ours else _principled, 0, 200):
        placed = bpy.data.objects.new("Cube", cube.data.copy())
        placed.data.materials.append(material)
        scene.collection.objects.link(placed)
    if ours:
        for light in spheres().lights:
            lamps.add(scene, light)
        sync.everything()
    else:
        stock_lamps(scene, 8)


def _move(lamp: bpy.types.Object, cube: bpy.types.Object) -> None:
    lamp.location.x += 0.1


def _select(lamp: bpy.types.Object, cube: bpy.types.Object) -> None:
    cube.select_set(not cube.select_get())


def _add(lamp: bpy.types.Object, cube: bpy.types.Object) -> None:
    bpy.ops.mesh.primitive_cube_add()


def _refreshed(edit: Callable[[], None]) -> int:
    seen: set[str] = set()
    inside: list[bool] = []

    def note(_: bpy.types.Scene, depsgraph: bpy.types.Depsgraph) -> None:
        seen.update(x.id.name for x in depsgraph.updates if x.id.id_type == "MATERIAL")
        # What our handler asks for would else be done in a second pass, of which none is told.
        if not inside:
            inside.append(True)
            depsgraph.update()
            inside.clear()

    bpy.app.handlers.depsgraph_update_post.append(note)
    edit()
    bpy.app.handlers.depsgraph_update_post.remove(note)
    return len(seen)


def _editing() -> Measures:
    def edited(edit: Callable[..., None], side: str) -> float:
        _crowd(ours=side != "stock")
        layer, cube = bpy.context.view_layer, bpy.data.objects["Cube.100"]
        lamp = next(each for each in bpy.data.objects if each.type == "LIGHT")

        def edits(times: int) -> None:
            for _ in range(times):
                edit(lamp, cube)
                layer.update()

        with add_on(side in ("ours", "refreshed")):
            edits(2)
            if side == "refreshed":
                return _refreshed(partial(edits, 1))
            return seconds(partial(edits, 10 if edit is _add else 200))

    return {
        f"{side} {name}": partial(edited, edit, side)
        for name, edit in (("move", _move), ("select", _select), ("add", _add))
        for side in ("ours", "stock", "refreshed")
    }


def _in_a_new_process(
    cache: tempfile.TemporaryDirectory[str], before: str, statement: str
) -> float:
    timed = f"began = time.thread_time(); {statement}; print('took', time.thread_time() - began)"
    command = [sys.executable, "-c", f"import time, {before}; {timed}"]
    env = os.environ | {"PYTHONDONTWRITEBYTECODE": "", "PYTHONPYCACHEPREFIX": cache.name}
    output = subprocess.run(command, capture_output=True, text=True, check=True, env=env).stdout
    return float(output.split("took")[1].split()[0])


def _registering() -> Measures:
    """bpy itself imports numpy, so numpy is timed in a process without it."""
    # After the first round there is compiled bytecode, as at every start of Blender but the first.
    timed = partial(_in_a_new_process, tempfile.TemporaryDirectory())
    return {
        "ours": partial(timed, "bpy", "import classic_shading; classic_shading.register()"),
        "numpy": partial(timed, "os", "import numpy"),
    }


def _edit_row(name: str, work: str, baseline: str, refreshes: bool = False) -> Row:
    ratio, counted = (f"ours {name}", f"stock {name}"), "" if refreshes else f"refreshed {name}"
    return Row(f"edit-{name}", work, baseline, ratio, None, refreshed=counted)


_EDITS = (
    _edit_row("move", "Moving a lamp, 200 materials, 8 lamps", "Blender's own"),
    _edit_row("select", "Selecting an object there", "the same"),
    _edit_row("add", "Adding an object there", "the same", refreshes=True),
)
_MAKING = (
    Row(
        "new",
        "1,000 calls of `materials.new`",
        "Principled",
        ("ours thousand", "stock thousand"),
        3,
    ),
    Row(
        "new-growth",
        "Their slowing by the 2,000th",
        "Principled's",
        ("ours growth", "stock growth"),
        1,
    ),
)
_REGISTER = Row("register", "Importing and registering", "importing numpy", ("ours", "numpy"), 1)
GROUPS = (
    Group(_editing, _EDITS, rounds=9),
    Group(_making, _MAKING),
    Group(_registering, (_REGISTER,), warm_up=1),
)
