"""Runs in Blender's window: puts the file into each state that draws differently.

Every choice and switch that the add-on adds to a material, a lamp or the scene is tried, so only a
state that takes an operator needs a line here. Each `yield` says what `drawing.draw` is to draw.
"""

from __future__ import annotations

import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import bpy
import drawing
from drawing import addon

States = Iterator[str]
ops = bpy.ops.classic_shading


def walk() -> int:
    """Returns how many states were drawn."""
    count = 0
    for states in (
        _stock_scene,
        _materials,
        _lights,
        _scene,
        _comparison,
        _grading,
        _selftest,
        _lessons,
    ):
        for tab in states():
            drawing.draw(tab)
            count += 1
    _activate(bpy.data.objects["Cube"])
    return count


def _activate(placed: Any) -> None:
    for each in bpy.context.view_layer.objects:
        each.select_set(each == placed)
    bpy.context.view_layer.objects.active = placed


def _choices(owner: Any, tab: str, skip: tuple[str, ...] = ()) -> States:
    """Each value of each of our choices and switches, one at a time."""
    for name, declared in owner.bl_rna.properties.items():
        ours = name.startswith("classic_shading_") and not name.endswith(skip)
        if ours and declared.type in ("ENUM", "BOOLEAN") and not declared.is_enum_flag:
            was = getattr(owner, name)
            values = declared.enum_items.keys() if declared.type == "ENUM" else (True, False)
            for value in (each for each in values if each != was):
                setattr(owner, name, value)
                yield tab
            if values:
                setattr(owner, name, was)


def _picture() -> str:
    image = bpy.data.images.new("Picture", 2, 2)
    path = str(Path(bpy.app.tempdir, "picture.png"))
    image.save(filepath=path)
    return path


def _broken(material: Any) -> Any:
    copy = material.copy()
    copy.node_tree.nodes.remove(addon("blender.materials").find(copy, "surface"))
    return copy


def _stock_scene() -> States:
    # In Solid mode, and with this engine, nothing waits for shaders to compile.
    bpy.context.scene.render.engine = "BLENDER_WORKBENCH"
    for name in ("Light", "Camera", "Cube"):
        _activate(bpy.data.objects[name])
        yield ""
    stock, bpy.context.object.active_material = bpy.context.object.active_material, None
    yield "material"
    bpy.context.object.active_material = stock
    ops.convert_material()
    yield ""
    ops.make_toon()
    yield "material"
    toon = bpy.context.object.active_material
    toon.classic_shading_hatching = "dots"
    ops.open_image(filepath=_picture(), key="face_map")
    ops.add_passes()
    yield "material"
    toon.classic_shading_kind = "physical"
    yield "material"
    toon.classic_shading_kind = "exact"
    ops.remove_passes()


def _materials() -> States:
    bpy.context.object.active_material = None
    ops.apply_preset(preset="brass")
    material, picture = bpy.context.object.active_material, _picture()
    yield "everywhere"
    # Debian's Blender has no OSL to switch to.
    yield from _choices(material, "material", skip=("language", "back_model"))

    material.classic_shading_outline = material.classic_shading_back = True
    for key in ("texture", "diffuse", "shininess", "environment", "bump"):
        ops.open_image(filepath=picture, key=key)
    yield from _choices(material, "material", skip=("language", "model", "outline", "back"))
    for model in material.bl_rna.properties["classic_shading_model"].enum_items.keys():  # noqa: SIM118
        material.classic_shading_model = material.classic_shading_back_model = model
        yield "material"
    material.classic_shading_model = material.classic_shading_back_model = "blinn_phong"

    for each in list(bpy.context.object.modifiers):
        bpy.context.object.modifiers.remove(each)
    yield "material"

    materials = addon("blender.materials")
    materials.socket(material, "ambient").keyframe_insert("default_value")
    materials.socket(material, "emission").driver_add("default_value")
    yield "material"
    # Files of format 1 have a material for each outline.
    bpy.context.object.active_material = hull = material.copy()
    hull[addon("blender.materials.roles").HULL] = True
    yield "material"
    bpy.context.object.active_material = broken = _broken(material)
    yield "material"
    bpy.context.object.active_material = material
    bpy.data.materials.remove(broken)


def _lights() -> States:
    scene = bpy.context.scene
    for kind in ops.add_light.get_rna_type().properties["kind"].enum_items.keys():  # noqa: SIM118
        ops.add_light(kind=kind)
        lamp = bpy.context.object
        yield ""
        yield from _choices(lamp.data, "")
        if kind == "area":
            lamp.data["classic_spot_cutoff"] = 120.0
            yield ""
        bpy.data.objects.remove(lamp)
    ops.add_light(kind="point")
    lamp = bpy.context.object
    yield from _choices(lamp, "data")
    lamp.data["classic_attenuation"] = (0.0, 0.0, 0.0)
    lamp.data.driver_add("color")
    lamp.data.type = "AREA"
    scene.render.engine = addon("blender.data.compat").EEVEE
    yield ""
    scene.render.engine = "BLENDER_WORKBENCH"
    bpy.data.objects.remove(lamp)
    ops.add_light(kind="spot")
    bpy.context.object.data["classic_attenuation"] = (1.0, 0.5, 0.0)
    yield ""


def _scene() -> States:
    scene = bpy.context.scene
    _activate(bpy.data.objects["Cube"])
    yield from _choices(scene, "")
    ops.set_look(look="playstation")
    yield "Classic"
    ops.set_look(look="none")
    nodes = scene.world.node_tree.nodes
    sky = nodes.new("ShaderNodeTexNoise")
    scene.world.node_tree.links.new(sky.outputs["Color"], nodes["Background"].inputs["Color"])
    yield "world"
    nodes.remove(sky)
    yield from _choices(bpy.context.window_manager, "Classic", skip=("preset",))
    scene.classic_shading_fog_mode, scene["classic_fog_end"] = "linear", 0.0
    yield "Classic"
    scene["classic_fog_end"] = 1.0
    scene.render.engine = "CYCLES"
    yield "Classic"
    scene.render.engine = "BLENDER_WORKBENCH"


def _comparison() -> States:
    current = addon("blender.ui.comparison").current
    # The panel then also offers to leave the material out.
    cube = bpy.context.object
    material, cube.active_material = cube.active_material, _broken(cube.active_material)
    current.start(bpy.context.scene, ["cycles"], 2)
    while current.running:
        yield "Classic"
        time.sleep(2)
        current.advance()
    yield "Classic"
    current.forget()
    cube.active_material = material


def _grading() -> States:
    """In a lesson, since the cube has a bump map by now, and no picture can be graded by that."""
    current, window = addon("blender.ui.grading").current, bpy.context.window
    earlier = window.scene
    ops.new_scene(sample="terms")
    lesson = window.scene
    lesson.render.engine, lesson.render.resolution_percentage = "BLENDER_WORKBENCH", 2
    current.start([Path(_picture())], Path(bpy.app.tempdir), 1)
    while current.running:
        yield "Classic"
        time.sleep(2)
        current.advance()
    yield "Classic"
    current.forget()
    window.scene = earlier
    bpy.data.scenes.remove(lesson)


def _selftest() -> States:
    """The add-on's preferences: before the self-test, during it and after it."""
    current = addon("blender.ui.selftest").current
    drawing.draw_preferences()
    current.start("cycles", "fog")
    while current.running:
        drawing.draw_preferences()
        time.sleep(2)
        current.advance()
    drawing.draw_preferences()
    assert current.report.passed, current.report.summary
    current.forget()
    yield "Classic"


def _lessons() -> States:
    window, own = bpy.context.window, bpy.context.scene
    ops.new_scene(sample="terms")
    bpy.context.space_data.shading.type = "SOLID"
    window.scene.render.engine = "BLENDER_WORKBENCH"
    yield "Classic"
    window.scene = own


def dialog_options(idname: str) -> list[dict[str, Any]]:
    """An operator's defaults, and then each value of each of its choices."""
    found: list[dict[str, Any]] = [{}]
    for name, each in getattr(ops, idname.split(".")[1]).get_rna_type().properties.items():
        if each.type == "ENUM" and not each.is_enum_flag:
            found += [{name: x} for x in each.enum_items.keys() if x != each.default]  # noqa: SIM118
        elif name == "key":
            found += [{name: key} for key in ("shininess", "environment", "matcap")]
    return found


def face_a_ball() -> None:
    """A lesson's scene in Solid mode, with no overlay, and a ball in the middle of the view."""
    ops.new_scene(sample="shading")
    space = bpy.context.space_data
    space.shading.type, space.overlay.show_overlays, space.show_gizmo = "SOLID", False, False
    space.show_region_ui = space.show_region_toolbar = False
    bpy.context.window.scene.render.engine = "BLENDER_WORKBENCH"
