"""While drivers sleep, the shaders read what those would give, and files still stand alone."""

import random
from dataclasses import replace

import bpy
import numpy as np
import pytest
from cases import GLOSSY, POINT, SPOT, SUN
from classic_shading.blender import lamps, materials, sync
from classic_shading.blender.data import relay, settings
from classic_shading.blender.render import engines
from classic_shading.reference import render
from classic_shading.scene import Fog, Light
from PIL import Image
from proof import assert_exact, on_shelves, opened, rendered_in_stock_blender, reopened

SIZE = (48, 48)
BULB = replace(POINT, name="Bulb")
SCENE = on_shelves({"m": GLOSSY}, columns=1, lights=(BULB, SUN))
MOVED = replace(BULB, position=(2, 3, 4, 1), diffuse=(1, 0, 0.5))
PANEL = Light(position=(0, 0, 3, 1), area=(1, 1), grid=(2, 1))


def update():
    bpy.context.view_layer.update()


def scene_drivers():
    return len(bpy.context.scene.animation_data.drivers)


@pytest.fixture
def bulb(handlers):
    opened(SCENE, SIZE)
    update()
    assert scene_drivers() == 0
    return bpy.data.objects["Bulb"]


@pytest.fixture
def as_in_the_interface(bulb):
    """There a render has a thread of its own, and wakes nothing."""
    bpy.app.handlers.render_init.remove(sync._on_render)


def move(lamp):
    lamp.location, lamp.data.color = MOVED.position[:3], MOVED.diffuse


def assert_shows(picture, *lights, **changes):
    wanted = render(replace(SCENE, lights=lights, **changes), SIZE).color
    np.testing.assert_allclose(picture, wanted, atol=1 / 255)


def rendered(engine="cycles"):
    return engines.render(bpy.context.scene, engine)


def read_by_shaders():
    """Each driven socket of the viewport's groups, and each attribute."""
    depsgraph, found = bpy.context.evaluated_depsgraph_get(), {}
    for tree in (each.evaluated_get(depsgraph) for each in bpy.data.node_groups):
        for node in tree.nodes if tree.is_evaluated else ():
            if node.type == "ATTRIBUTE" and node.attribute_type == "VIEW_LAYER":
                four = depsgraph.scene_eval.path_resolve(node.attribute_name)
                found[node.attribute_name] = four[: 4 if "place" in node.attribute_name else 3]
            # A lamp whose axes are not attributes has no use for them.
            elif node.type == "COMBXYZ" and node.label and node.label not in ("Back", "Up"):
                found[tree.name, node.name] = [each.default_value for each in node.inputs]
            elif node.type == "VALUE":
                found[tree.name, node.name] = node.outputs[0].default_value
    return found


def read_from_drivers():
    """The same with the add-on off, after the numbers that it had worked out are wiped."""
    sync.unregister()
    scene = bpy.context.scene
    for curve in scene.animation_data.drivers:
        scene.path_resolve(curve.data_path)[curve.array_index] = 99
    for each in (scene, *bpy.data.objects, *bpy.data.lights):
        each.update_tag()
    found = read_by_shaders()
    sync.register()
    scene.update_tag()
    update()
    return found


def edits(chance):
    def three():
        return [chance.uniform(0.1, 1) for _ in range(3)]

    scene, lamp = (
        bpy.context.scene,
        chance.choice([x for x in bpy.data.objects if lamps.is_ours(x)]),
    )
    data, one = lamp.data, chance.uniform(0.1, 1)
    plain = [(lamp, key, three()) for key in ("location", "rotation_euler", "delta_scale")]
    plain += [(data, "color", three()), (data, "energy", 50 * one), (lamp, "name", f"L{one}")]
    plain += [(lamp, "parent", None if lamp.parent else scene.camera)]
    plain += [(data, "use_temperature", one > 0.5), (data, "exposure", one)]
    plain += [(data, key, one) for key in ("size", "spot_size", "spot_blend")]
    plain += [(data, "type", "SUN" if data.type == "POINT" else "POINT")] * (data.type != "AREA")
    plain += [(scene.view_settings, "view_transform", chance.choice(["Raw", "Standard"]))]
    yield from (lambda each=each: setattr(*each) for each in plain if hasattr(*each[:2]))
    for key in ("ambient", "specular", "attenuation"):
        yield lambda key=key: lamps.put(data, key, three())
    yield lambda: settings.put(scene, "fog_color", three())
    yield lambda: settings.put(scene, "fog", one > 0.5)


@pytest.mark.parametrize("seed", range(3))
def test_after_any_edits_the_shaders_read_what_drivers_would_give(handlers, seed):
    chance, doors = random.Random(seed), replace(SPOT, flaps=(9, 20, 30, 40))
    opened(on_shelves({"m": GLOSSY}, columns=1, lights=(SUN, POINT, SPOT, doors, PANEL)))
    for _ in range(25):
        for _ in range(chance.randint(1, 2)):
            chance.choice(list(edits(chance)))()
        if chance.random() < 0.3:
            bpy.context.scene.frame_set(chance.randint(1, 9))
        update()
        assert relay.is_cut(bpy.context.scene)
        seen, wanted = read_by_shaders(), read_from_drivers()
        assert len(wanted) > 60
        assert seen == {key: pytest.approx(x, rel=1e-5, abs=1e-6) for key, x in wanted.items()}


def test_objects_come_and_go_and_files_are_saved_with_no_refresh(bulb, refreshed, tmp_path):
    scene = bpy.context.scene
    lamps.add(scene, replace(SPOT, shadows=True))
    bulb.rotation_euler.x += 1
    update()
    materials.socket(bpy.data.materials["m"], "alpha").default_value = 0.5
    for edit in (
        bpy.ops.mesh.primitive_cube_add,
        bpy.ops.object.duplicate,
        bpy.ops.object.delete,
        lambda: setattr(scene.cycles, "samples", 3),
        lambda: bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "saved.blend")),
        lambda: setattr(bulb.data, "volume_factor", 0.5),
    ):
        assert refreshed(edit) == 0
        assert scene_drivers() == 0


@pytest.mark.parametrize("engine", ["cycles", "eevee"])
def test_a_render_shows_edits_that_no_update_has_followed(bulb, as_in_the_interface, engine):
    move(bulb)
    bpy.data.objects["Classic Directional"].hide_render = True
    assert_shows(rendered(engine), MOVED)
    assert scene_drivers() == 0


@pytest.mark.parametrize("when", ["frame_change_pre", "frame_change_post"])
def test_a_render_shows_what_another_handler_does(bulb, as_in_the_interface, when):
    def edit(scene, depsgraph):
        if scene.frame_current == 2:
            move(bulb)

    getattr(bpy.app.handlers, when).append(edit)
    bpy.context.scene.frame_set(1)
    bpy.context.scene.frame_current = 2
    assert_shows(rendered(), MOVED, SUN)


def test_the_viewport_catches_up_with_what_another_handler_does(bulb):
    bpy.app.handlers.depsgraph_update_post.append(lambda *_: move(bulb))
    bulb.select_set(True)
    update()
    bpy.app.handlers.depsgraph_update_post.pop()
    # Timers run only where there is a window.
    assert bpy.app.timers.is_registered(sync._look_again)
    sync._look_again()
    seen = read_by_shaders()
    assert seen == {key: pytest.approx(x) for key, x in read_from_drivers().items()}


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
    assert told[-1] and read_by_shaders()['["classic_rig"]["place0"]'][0] == 2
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


def test_a_hidden_lamp_stays_dark_when_another_is_given_its_drivers(bulb):
    bulb.hide_set(True)
    update()
    bpy.data.objects["Classic Directional"].keyframe_insert("location")
    on = [four[3] for key, four in read_by_shaders().items() if "place" in key]
    assert sorted(on) == [-1, 1] and scene_drivers() > 0


def test_a_lamp_hidden_in_the_viewport_is_kept_as_it_renders(bulb, as_in_the_interface):
    bulb.hide_set(True)
    update()
    assert_shows(rendered(), BULB, SUN)


def test_a_saved_file_follows_edits_without_the_add_on(bulb, tmp_path):
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "saved.blend"))
    sync.unregister()
    bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "saved.blend"))
    assert not any(relay.HELD in tree for tree in bpy.data.node_groups)
    move(bpy.data.objects["Bulb"])
    assert_shows(rendered(), MOVED, SUN)


def test_disabling_the_add_on_wakes_the_drivers(bulb):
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
    assert relay.is_cut(bpy.context.scene) == (keyed == "location")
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
    assert not relay.is_cut(scene)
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
    assert relay.is_cut(bpy.context.scene) == add_on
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


def test_no_numbers_are_left_in_the_groups_for_a_scene_that_is_not_ours(bulb):
    lamps.add(bpy.context.scene, SPOT)
    bpy.data.scenes.new("Plain")
    update()
    assert not any(relay.HELD in tree for tree in bpy.data.node_groups)


def test_an_undo_step_taken_before_its_update_is_followed(bulb):
    bpy.ops.ed.undo_push()
    move(bulb)
    bpy.ops.ed.undo_push()
    update()
    bpy.ops.mesh.primitive_cube_add()
    bpy.ops.ed.undo_push()
    for step in (bpy.ops.ed.undo, bpy.ops.ed.undo, bpy.ops.ed.redo):
        step()
        seen = read_by_shaders()
        assert seen == {key: pytest.approx(x) for key, x in read_from_drivers().items()}
    assert bpy.data.objects["Bulb"].location[:] == MOVED.position[:3]


def test_a_new_kind_of_material_gets_the_numbers(bulb, as_in_the_interface, tmp_path):
    lamps.put(bulb.data, "shadows", True)
    made = materials.new("Toon", replace(GLOSSY, model="toon"))
    bpy.data.objects["Sphere"].data.materials[0] = made
    update()
    assert scene_drivers() == 0
    seen = read_by_shaders()
    assert seen == {key: pytest.approx(x) for key, x in read_from_drivers().items()}
    assert_exact(reopened(tmp_path), "osl")
