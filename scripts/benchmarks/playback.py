"""What outlines and a moving lamp cost on each frame of an animation."""

from __future__ import annotations

from functools import partial

import bpy
from classic_shading.blender import lamps, materials, sync
from classic_shading.scene import Light
from classic_shading.scene.presets import TOON

from .scenes import add_on, empty_file, stock, stock_lamps, stock_toon
from .timing import Group, Measures, Row, seconds

_FRAMES, _BONES, _WIDTH = 24, 8, 0.02


def _skeleton(scene: bpy.types.Scene) -> bpy.types.Object:
    """A chain of bones from z = -1 to 1, which bends."""
    rig = bpy.data.objects.new("Rig", bpy.data.armatures.new("Rig"))
    scene.collection.objects.link(rig)
    bpy.context.view_layer.objects.active = rig
    bpy.ops.object.mode_set(mode="EDIT")
    parent = None
    for index in range(_BONES):
        bone = rig.data.edit_bones.new(str(index))
        bone.head.z, bone.tail.z = (2 * (index + end) / _BONES - 1 for end in (0, 1))
        bone.parent, parent = parent, bone
    bpy.ops.object.mode_set(mode="OBJECT")
    for posed in rig.pose.bones:
        for frame in (1, _FRAMES):
            posed.keyframe_insert("rotation_quaternion", frame=frame)
            posed.rotation_quaternion.x += 0.1
    return rig


def _part(rig: bpy.types.Object, rings: int, worn: list[bpy.types.Material]) -> bpy.types.Object:
    bpy.ops.mesh.primitive_uv_sphere_add(segments=2 * rings, ring_count=rings)
    part = bpy.context.object
    mesh = part.data
    mesh.shade_smooth()
    for material in worn:
        mesh.materials.append(material)
    stripes = [int((face.center.z + 1) / 2 * len(worn)) for face in mesh.polygons]
    mesh.polygons.foreach_set("material_index", stripes)
    for bone in range(_BONES):
        near = [v.index for v in mesh.vertices if abs((v.co.z + 1) / 2 * _BONES - bone - 0.5) < 1]
        part.vertex_groups.new(name=str(bone)).add(near, 1, "REPLACE")
    part.modifiers.new("Armature", "ARMATURE").object = rig
    return part


def _playing(ours: bool, parts: int, rings: int, each: int, lamp_moves: bool) -> float:
    """`parts` rigged meshes of 2 rings² faces, with `each` outlined materials each."""
    scene = empty_file()
    rig, ink = _skeleton(scene), stock("ShaderNodeEmission")
    for _ in range(parts):
        worn = [
            materials.new("Toon", TOON["two_tone"]) if ours else stock_toon() for _ in range(each)
        ]
        part = _part(rig, rings, worn)
        if ours:
            for material in worn:
                materials.set_outline(material, _WIDTH)
        else:
            part.data.materials.append(ink)
            hull = part.modifiers.new("Hull", "SOLIDIFY")
            hull.thickness, hull.offset, hull.material_offset = _WIDTH, 1, each
            hull.use_flip_normals, hull.use_rim = True, False
    if ours:
        lamps.add(scene, Light())
        lamp = lamps.add(scene, Light(position=(0, 0, 4, 1), spot_cutoff=40))
        sync.everything()
    else:
        lamp = stock_lamps(scene, 2)[0]
    for frame in (1, _FRAMES) if lamp_moves else ():
        lamp.keyframe_insert("location", frame=frame)
        lamp.location.x += 1

    def play() -> None:
        for frame in range(1, _FRAMES + 1):
            scene.frame_set(frame)

    with add_on(ours):
        bpy.context.view_layer.update()
        play()
        return seconds(play)


def _measures() -> Measures:
    cases = {"character": (8, 32, 2, True), "hull": (1, 128, 16, False)}
    return {
        f"{side} {name}": partial(_playing, side == "ours", *case)
        for name, case in cases.items()
        for side in ("ours", "stock")
    }


_ROWS = (
    Row(
        "playback-character",
        "Playing a rigged, outlined figure under a moving lamp",
        "stock materials, Solidify hulls",
        ("ours character", "stock character"),
        1.25,
    ),
    Row(
        "playback-hull",
        "Deforming 33,000 faces with 16 outlined materials",
        "a Solidify hull",
        ("ours hull", "stock hull"),
        1.5,
    ),
)
GROUPS = (Group(_measures, _ROWS),)
