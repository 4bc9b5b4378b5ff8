"""What the materials cost in Cycles and in EEVEE."""

from __future__ import annotations

import random
from collections.abc import Callable
from dataclasses import replace
from functools import partial

import bpy
from classic_shading.blender import materials, sync
from classic_shading.blender.nodes import library
from classic_shading.blender.nodes.graph import Graph
from classic_shading.blender.render import engines
from classic_shading.blender.render.open_scene import OpenScene
from classic_shading.samples import STARTERS
from classic_shading.scene import Camera, Light, Object, Scene, Shape, Size
from classic_shading.scene.presets import CLASSIC, TOON

from .scenes import FULL_HD, spheres, stock, stock_toon
from .timing import Group, Measures, Row, seconds

CYCLES_SIZE, EEVEE_SIZE = (640, 360), (480, 270)


def opened(engine: str, size: Size, described: Scene, samples: int = 1) -> bpy.types.Scene:
    """Set up as `compare` renders it, with no frame drawn yet."""
    OpenScene(described, size)
    scene = bpy.context.scene
    engines.isolate(scene)
    engines.use(scene, engine)
    engines.set_samples(scene, samples)
    scene.cycles.property_unset("max_bounces")
    scene.eevee.use_shadows = casts = any(light.shadows for light in described.lights)
    for data in bpy.data.lights:
        data.use_shadow = casts
    return scene


def frame(material: bpy.types.Material, before: Callable[[], object] | None = None) -> float:
    for mesh in bpy.data.meshes:
        mesh.materials[0] = material
    ours = materials.is_ours(material)
    bpy.context.scene.cycles.shading_system = ours and materials.choices_of(material).osl
    sync.everything()
    if before:
        before()
    return seconds(bpy.ops.render.render)


def _cycles() -> Measures:
    opened("cycles", CYCLES_SIZE, spheres(), samples=8)
    ours = bpy.data.materials["emerald"]
    worn = {
        "nodes": ours,
        "gouraud": ours.copy(),
        "emission": stock("ShaderNodeEmission"),
        "principled": stock("ShaderNodeBsdfPrincipled"),
    }
    materials.change(worn["gouraud"], shading="gouraud")
    return {key: partial(frame, material) for key, material in worn.items()}


def _osl() -> Measures:
    """At full size, since OSL takes a fixed time to start that would outweigh a small picture."""
    opened("osl", FULL_HD, spheres(), samples=8)
    worn = {"osl": bpy.data.materials["emerald"], "emission": stock("ShaderNodeEmission")}
    return {key: partial(frame, material) for key, material in worn.items()}


def _eevee() -> Measures:
    opened("eevee", EEVEE_SIZE, spheres())
    ours = bpy.data.materials["emerald"]
    lamp, shininess = bpy.data.objects["Classic Point"], materials.socket(ours, "shininess")

    def move() -> None:
        lamp.location.x += 0.1

    def edit() -> None:
        shininess.default_value += 1

    return {
        "principled": partial(frame, stock("ShaderNodeBsdfPrincipled")),
        "stock toon": partial(frame, stock_toon()),
        "toon": partial(frame, materials.new("Toon", TOON["two_tone"])),
        "still": partial(frame, ours),
        "moved": partial(frame, ours, move),
        "edited": partial(frame, ours, edit),
    }


def _eevee_shadows() -> Measures:
    sun = Light(position=(1, 2, 3, 0), shadows=True)
    spot = Light((-4, 3, 9, 1), spot_direction=(4, -3, -9), spot_cutoff=40, shadows=True)
    described = replace(spheres(), lights=(sun, spot), materials={"emerald": TOON["two_tone"]})
    opened("eevee", EEVEE_SIZE, described)
    return {
        "ours": partial(frame, bpy.data.materials["emerald"]),
        "stock": partial(frame, stock_toon()),
    }


def _eevee_face() -> Measures:
    """The starter fox in close-up, under its two lamps, of which one casts shadows."""
    fox = STARTERS["character"].scene()
    camera = Camera((0.7, -5, 1.9), (0, 0, 1.58), (0, 0, 1), 21)
    # The Shader to RGB toon has no hull, so ours goes without as well.
    plain = {name: replace(each, outline=0) for name, each in fox.materials.items()}
    opened("eevee", EEVEE_SIZE, replace(fox, camera=camera, materials=plain))
    ours, baseline = {mesh: list(mesh.materials) for mesh in bpy.data.meshes}, stock_toon()
    bpy.data.objects["Rim"].data.use_shadow = False

    def dressed(in_ours: bool) -> float:
        for mesh, own in ours.items():
            for index, material in enumerate(own):
                mesh.materials[index] = material if in_ours else baseline
        sync.everything()
        return seconds(bpy.ops.render.render)

    return {"ours": partial(dressed, True), "stock": partial(dressed, False)}


def _eevee_glass() -> Measures:
    glass = replace(CLASSIC["emerald"], alpha=0.5)
    pot = Object(Shape("teapot"), "emerald", scale=(3, 3, 3))
    opened("eevee", EEVEE_SIZE, replace(spheres(), materials={"emerald": glass}, objects=(pot,)))

    def ordered(on: bool) -> None:
        bpy.data.objects["Teapot"].modifiers[0].show_render = on

    ours = partial(frame, bpy.data.materials["emerald"])
    return {
        "ordered": partial(ours, partial(ordered, True)),
        "unordered": partial(ours, partial(ordered, False)),
    }


def _first_frames() -> Measures:
    def first(count: int) -> float:
        opened("eevee", EEVEE_SIZE, spheres(materials=count))
        _make_shader_unique()
        return seconds(bpy.ops.render.render)

    # EEVEE's own shaders are compiled here, and not counted.
    opened("eevee", EEVEE_SIZE, spheres())
    frame(stock("ShaderNodeEmission"))
    return {"one": partial(first, 1), "many": partial(first, 24)}


def _make_shader_unique() -> None:
    """Random steps that change no value, so that no cache of Blender's or the driver's has it."""
    tree = next(library.groups("surface"))
    graph, emission = Graph(tree), next(each for each in tree.nodes if each.type == "EMISSION")
    strength = 1 + graph.node("ShaderNodeNewGeometry").backfacing
    for operation, operand in random.choices([("ADD", 0), ("MULTIPLY", 1), ("MAXIMUM", 0)], k=16):
        strength = graph.math(operation, strength, operand)
    graph.feed(emission.inputs["Strength"], strength)


_CYCLES = (
    Row(
        "cycles-nodes",
        "Cycles, Blinn-Phong, 8 lights",
        "a plain Emission",
        ("nodes", "emission"),
        None,
    ),
    Row("cycles-principled", "the same", "Principled", ("nodes", "principled"), 1),
    Row("cycles-gouraud", "Cycles, Gouraud", "per-pixel shading", ("gouraud", "nodes"), 3),
)
_OSL = Row("cycles-osl", "OSL, 1080p", "a plain Emission, without OSL", ("osl", "emission"), 2.5)
_EEVEE = (
    Row(
        "eevee-principled", "EEVEE, Blinn-Phong, 8 lights", "Principled", ("still", "principled"), 1
    ),
    Row("eevee-toon", "EEVEE, toon, 8 lights", "Shader to RGB toon", ("toon", "stock toon"), None),
    Row("eevee-moved", "EEVEE, after a light moves", "after no change", ("moved", "still"), 1.1),
    Row("eevee-edited", "EEVEE, after a number changes", "the same", ("edited", "still"), 1.1),
)
_SHADOWS = Row(
    "eevee-shadows",
    "EEVEE, toon, 2 lamps with shadows",
    "Shader to RGB toon",
    ("ours", "stock"),
    1.5,
)
_FACE = Row(
    "eevee-face",
    "EEVEE, a toon character with a face map and 2 lamps",
    "Shader to RGB toon",
    ("ours", "stock"),
    1.5,
)
_GLASS = Row(
    "eevee-glass",
    "EEVEE, a glass teapot of 3,200 faces",
    "its faces in no order",
    ("ordered", "unordered"),
    None,
)
_FIRST = Row(
    "eevee-first", "EEVEE, first frame, 24 materials", "one material", ("many", "one"), 1.5
)
GROUPS = (
    Group(_cycles, _CYCLES),
    Group(_osl, (_OSL,)),
    Group(_eevee, _EEVEE, warm_up=1),
    Group(_eevee_shadows, (_SHADOWS,), warm_up=1),
    Group(_eevee_face, (_FACE,), warm_up=1),
    Group(_eevee_glass, (_GLASS,), warm_up=1),
    Group(_first_frames, (_FIRST,), rounds=1),
)
