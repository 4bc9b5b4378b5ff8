"""How the work on a whole scene grows with the scene."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from itertools import pairwise

import bpy
from classic_shading.blender import lamps, materials, sync
from classic_shading.blender.data import compat
from classic_shading.scene import Light

from .scenes import add_on, empty_file
from .timing import Group, Measures, Row, seconds

_SMALL, _LARGE = 500, 5000
Materials = list[bpy.types.Material]


def _principled(name: str) -> bpy.types.Material:
    material = bpy.data.materials.new(name)
    compat.node_tree(material)
    return material


def _cubes(count: int, new_material: Callable[[str], bpy.types.Material]) -> Materials:
    """So many selected cubes, with 2 materials for every 5."""
    scene = empty_file()
    bpy.ops.mesh.primitive_cube_add()
    first = bpy.context.object
    made = [new_material(f"Material {n}") for n in range(count * 2 // 5)]
    for number in range(count):
        cube = bpy.data.objects.new(f"Cube {number}", first.data.copy())
        cube.data.materials.append(made[number % len(made)])
        scene.collection.objects.link(cube)
    bpy.data.objects.remove(first)
    bpy.ops.object.light_add(type="SUN")
    bpy.ops.object.select_all(action="SELECT")
    return made


def _outline(made: Materials) -> None:
    for material in made:
        materials.set_outline(material, 0.02)
    sync.everything()


def _stock_toon(made: Materials) -> None:
    """What a script does without us: a Shader to RGB toon in each material, and Solidify hulls."""
    for material in made:
        nodes, links = material.node_tree.nodes, material.node_tree.links
        kinds = ("ShaderNodeBsdfDiffuse", "ShaderNodeShaderToRGB", "ShaderNodeValToRGB")
        chain = [*map(nodes.new, kinds), nodes["Material Output"]]
        for start, end in pairwise(chain):
            links.new(start.outputs[0], end.inputs[0])
    for cube in (each for each in bpy.data.objects if each.type == "MESH"):
        cube.modifiers.new("Hull", "SOLIDIFY").use_flip_normals = True


_WORK: dict[str, tuple[Callable[[str], bpy.types.Material], Callable[[Materials], object]]] = {
    "convert": (_principled, lambda _: bpy.ops.classic_shading.convert()),
    "toon": (_principled, lambda _: bpy.ops.classic_shading.make_toon()),
    "outline": (materials.new, _outline),
    "stock": (_principled, _stock_toon),
}


def _on_cubes(name: str, count: int) -> float:
    new_material, work = _WORK[name]
    made = _cubes(count, new_material)
    with add_on(name != "stock"):
        sync.everything()
        bpy.context.view_layer.update()
        return seconds(lambda: (work(made), bpy.context.view_layer.update()))


def _adding_lamps(count: int) -> float:
    def add() -> None:
        for number in range(count):
            lamps.add(bpy.context.scene, Light(position=(number, 0, 3, 1)))
            bpy.context.view_layer.update()

    _cubes(5, materials.new)
    bpy.data.objects.remove(bpy.data.objects["Sun"])
    with add_on(True):
        bpy.context.view_layer.update()
        return seconds(add)


def _bulk() -> Measures:
    on_cubes = {f"{x} {n}": partial(_on_cubes, x, n) for x in _WORK for n in (_SMALL, _LARGE)}
    return on_cubes | {f"lamps {count}": partial(_adding_lamps, count) for count in (8, 32)}


def _row(name: str, work: str, target: float | None) -> Row:
    ratio = (f"{name} {_LARGE}", f"{name} {_SMALL}")
    return Row(f"bulk-{name}", f"{work}, 5,000 objects", "500 objects", ratio, target)


_ROWS = (
    _row("convert", "Convert", 12),
    _row("toon", "Make Toon", 12),
    _row("outline", "Outlining every material", 12),
    _row("stock", "A script's Shader to RGB toon and Solidify, without us", None),
    Row("bulk-lamps", "Adding 32 lamps one by one", "8 lamps", ("lamps 32", "lamps 8"), None),
)
GROUPS = (Group(_bulk, _ROWS, rounds=1),)
