"""Drivers alone carry the lamps, so the viewport, every render and a farm see the same."""

from dataclasses import replace

import bpy
import numpy as np
import pytest
from cases import GLOSSY, POINT, SUN
from classic_shading.blender import lamps, materials, sync
from classic_shading.blender.data import settings
from classic_shading.blender.render import engines
from classic_shading.reference import render
from classic_shading.scene import Fog
from PIL import Image
from proof import assert_exact, on_shelves, opened, rendered_in_stock_blender, reopened

SIZE = (48, 48)
BULB = replace(POINT, name="Bulb")
SCENE = on_shelves({"m": GLOSSY}, columns=1, lights=(BULB, SUN))
MOVED = replace(BULB, position=(2, 3, 4, 1), diffuse=(1, 0, 0.5))


def update():
    bpy.context.view_layer.update()


@pytest.fixture
def bulb(handlers):
    opened(SCENE, SIZE)
    update()
    return bpy.data.objects["Bulb"]


@pytest.fixture
def as_in_the_interface(bulb):
    """There a render has a thread of its own, and our handler does nothing."""
    bpy.app.handlers.render_init.remove(sync._on_render)


def move(lamp):
    lamp.location, lamp.data.color = MOVED.position[:3], MOVED.diffuse


def assert_shows(picture, *lights, **changes):
    wanted = render(replace(SCENE, lights=lights, **changes), SIZE).color
    np.testing.assert_allclose(picture, wanted, atol=1 / 255)


def rendered(engine="cycles"):
    return engines.render(bpy.context.scene, engine)


def read_by_shaders(name):
    """What the viewport's shaders read for one of the rig's properties."""
    return bpy.context.evaluated_depsgraph_get().scene_eval["classic_rig"][name][:]


@pytest.mark.parametrize("switch", ["hide_render", "hide_viewport"])
def test_a_lamp_keyed_off_survives_a_change_of_the_ambient_light(bulb, switch):
    scene = bpy.context.scene
    setattr(bulb, switch, True)
    bulb.keyframe_insert(switch, frame=1)
    for frame in (2, 4, 5):
        update()
        scene.frame_set(frame)
        settings.put(scene, "ambient", (frame / 10,) * 3)
    shining = (SUN,) if switch == "hide_render" else (BULB, SUN)
    assert_shows(rendered(), *shining, lighting=replace(SCENE.lighting, ambient=(0.5,) * 3))


def test_saving_changes_no_driver_and_refreshes_no_material(bulb, refreshed, tmp_path):
    def drivers():
        return [each.as_pointer() for each in bpy.context.scene.animation_data.drivers]

    before = drivers()
    assert refreshed(lambda: bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "a.blend"))) == 0
    assert before and drivers() == before


@pytest.mark.parametrize("engine", ["cycles", "eevee"])
def test_a_render_shows_edits_that_no_update_has_followed(bulb, as_in_the_interface, engine):
    move(bulb)
    bpy.data.objects["Classic Directional"].hide_render = True
    assert_shows(rendered(engine), MOVED)


@pytest.mark.parametrize("when", ["frame_change_pre", "frame_change_post"])
def test_a_render_shows_what_another_handler_does(bulb, as_in_the_interface, when):
    def edit(scene, depsgraph):
        if scene.frame_current == 2:
            move(bulb)

    getattr(bpy.app.handlers, when).append(edit)
    bpy.context.scene.frame_set(1)
    bpy.context.scene.frame_current = 2
    assert_shows(rendered(), MOVED, SUN)


def test_the_viewport_shows_what_another_handler_does(bulb):
    bpy.app.handlers.depsgraph_update_post.append(lambda *_: move(bulb))
    bulb.select_set(True)
    update()
    bpy.app.handlers.depsgraph_update_post.pop()
    assert read_by_shaders("place0")[:3] == MOVED.position[:3]


def test_a_move_updates_the_scene_for_a_viewport_that_cycles_draws(bulb):
    """Only then does Cycles read the lamp's place anew."""
    view = next(x for x in bpy.context.window.screen.areas if x.type == "VIEW_3D").spaces.active
    view.shading.type, told = "RENDERED", []
    bpy.app.handlers.depsgraph_update_post.append(
        lambda _, depsgraph: told.append(depsgraph.id_type_updated("SCENE"))
    )
    for x in (1, 2):
        bulb.location.x = x
        update()
    assert told[-1] and read_by_shaders("place0")[0] == 2
    view.shading.type = "SOLID"


def test_persistent_data_keeps_no_old_place(bulb, as_in_the_interface, tmp_path):
    def place(scene, depsgraph):
        bulb.location = (BULB if scene.frame_current == 1 else MOVED).position[:3]

    scene = bpy.context.scene
    rendered()
    scene.render.use_persistent_data, scene.frame_end = True, 2
    scene.render.filepath, scene.render.image_settings.file_format = f"{tmp_path}/", "PNG"
    scene.render.dither_intensity = 0
    bpy.app.handlers.frame_change_pre.append(place)
    bpy.ops.render.render(animation=True)
    second = np.asarray(Image.open(tmp_path / "0002.png"))[..., :3] / 255
    assert_shows(second, replace(BULB, position=MOVED.position), SUN)


def test_a_lamp_hidden_in_the_viewport_is_kept_as_it_renders(bulb, as_in_the_interface):
    bulb.hide_set(True)
    update()
    assert_shows(rendered(), BULB, SUN)


def test_a_saved_file_follows_edits_without_the_add_on(bulb, tmp_path):
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "saved.blend"))
    sync.unregister()
    bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "saved.blend"))
    move(bpy.data.objects["Bulb"])
    assert_shows(rendered(), MOVED, SUN)


def test_lamps_are_followed_after_the_add_on_is_disabled(bulb):
    sync.unregister()
    move(bulb)
    assert_shows(rendered(), MOVED, SUN)


@pytest.mark.once
@pytest.mark.parametrize("keyed", ["location", "location and colour"])
def test_a_file_written_with_no_handlers_called_plays_without_the_add_on(bulb, tmp_path, keyed):
    """As Blender's automatic saves are."""
    for frame in (1, 2):
        bulb.keyframe_insert("location", frame=frame)
        if "colour" in keyed:
            bulb.data.keyframe_insert("color", frame=frame)
        move(bulb)
    update()
    bpy.app.handlers.save_pre.remove(sync._on_save)
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "auto.blend"), copy=True)
    first, second = rendered_in_stock_blender(tmp_path / "auto.blend", tmp_path, (1, 2))
    assert_shows(first, BULB if "colour" in keyed else replace(BULB, diffuse=MOVED.diffuse), SUN)
    assert_shows(second, MOVED, SUN)


def test_a_keyed_setting_plays(bulb, as_in_the_interface):
    scene = bpy.context.scene
    for frame in (1, 2):
        settings.put(scene, "fog", frame == 2)
        scene.keyframe_insert('["classic_fog"]', frame=frame)
    update()
    scene.frame_set(2)
    assert_shows(rendered(), BULB, SUN, fog=Fog())


@pytest.mark.parametrize("add_on", [False, True])
def test_a_material_written_to_a_library_takes_another_files_lamps(bulb, tmp_path, add_on):
    settings.put(bpy.context.scene, "fog", True)
    update()
    bpy.data.libraries.write(str(tmp_path / "library.blend"), {bpy.data.materials["m"]})
    if not add_on:
        sync.unregister()
    opened(replace(SCENE, lights=(MOVED,)), SIZE)
    with bpy.data.libraries.load(str(tmp_path / "library.blend"), link=True) as (_, wanted):
        wanted.materials = ["m"]
    bpy.data.objects["Sphere"].data.materials[0] = wanted.materials[0]
    update()
    if add_on:
        bpy.app.handlers.render_init.remove(sync._on_render)
    assert_shows(rendered(), MOVED)


@pytest.mark.parametrize("how", ["EMPTY", "LINK_COPY", "FULL_COPY"])
def test_a_second_scene_has_settings_of_its_own(bulb, as_in_the_interface, how):
    first = bpy.context.scene
    bpy.ops.scene.new(type=how)
    second = next(each for each in bpy.data.scenes if each != first)
    bpy.context.window.scene = second
    if how == "EMPTY":
        for each in first.objects:
            second.collection.objects.link(each)
        second.camera = first.camera
    settings.put(second, "fog", True)
    update()
    assert_shows(rendered(), BULB, SUN, fog=Fog())
    bpy.context.window.scene = first
    assert_shows(rendered(), BULB, SUN)


def test_an_undo_step_taken_before_its_update_is_followed(bulb):
    bpy.ops.ed.undo_push()
    move(bulb)
    bpy.ops.ed.undo_push()
    update()
    bpy.ops.mesh.primitive_cube_add()
    bpy.ops.ed.undo_push()
    undo, redo = bpy.ops.ed.undo, bpy.ops.ed.redo
    for step, light in ((undo, MOVED), (undo, BULB), (redo, MOVED)):
        step()
        assert read_by_shaders("place0")[:3] == pytest.approx(light.position[:3])
        assert read_by_shaders("diffuse0")[:3] == pytest.approx(light.diffuse)


def test_a_new_kind_of_material_gets_the_numbers(bulb, as_in_the_interface, tmp_path):
    lamps.put(bulb.data, "shadows", True)
    made = materials.new("Toon", replace(GLOSSY, model="toon"))
    bpy.data.objects["Sphere"].data.materials[0] = made
    update()
    assert_exact(reopened(tmp_path), "osl")


def test_freestyle_renders_with_no_complaint_about_our_drivers(bulb, capfd, tmp_path):
    scene = bpy.context.scene
    scene.render.engine, scene.cycles.samples, scene.render.use_freestyle = "CYCLES", 1, True
    bpy.context.view_layer.use_freestyle = True
    freestyle = bpy.context.view_layer.freestyle_settings
    if not freestyle.linesets:
        freestyle.linesets.new("Lines")
    freestyle.linesets[0].linestyle = bpy.data.linestyles.new("Red")
    freestyle.linesets[0].linestyle.color = (1, 0, 0)
    scene.render.filepath, scene.render.line_thickness = str(tmp_path / "lines.png"), 2
    bpy.ops.render.render(write_still=True)
    picture = np.asarray(Image.open(scene.render.filepath))[..., :3] / 255
    assert (picture == (1, 0, 0)).all(axis=-1).any(), "Freestyle drew no line"
    assert "find_node_operation" not in "".join(capfd.readouterr())
