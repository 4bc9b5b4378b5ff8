"""In the viewport, lamps cost and behave as Blender's own do."""

from dataclasses import replace

import bpy
import numpy as np
import pytest
from cases import GLOSSY, POINT, SPOT, SUN
from classic_shading.blender import lamps, materials, sync
from classic_shading.blender.nodes import library
from classic_shading.scene import Light, Material
from proof import on_shelves, opened

PANEL = Light(position=(0, 0, 3, 1), area=(1, 1), grid=(2, 1))
KINDS = (SUN, POINT, SPOT, replace(SPOT, flaps=(9, 9, 9, 9)), PANEL)


@pytest.fixture
def bulb(handlers):
    opened(on_shelves({"m": GLOSSY}, columns=1, lights=(replace(POINT, name="Bulb"), SUN)))
    bpy.context.view_layer.update()
    return bpy.data.objects["Bulb"]


def shining():
    """What the viewport's shaders read for each lamp."""
    rig = bpy.context.evaluated_depsgraph_get().scene_eval["classic_rig"]
    return [rig[f"place{index}"][3] > 0 for index in range(len(rig["features"]))]


def test_moving_turning_and_selecting_refresh_no_material(handlers, refreshed):
    opened(on_shelves({"m": GLOSSY}, columns=1, lights=KINDS))

    def move(placed):
        placed.location.x += 1
        placed.rotation_euler.x += 1

    for placed in bpy.data.objects:
        assert refreshed(lambda placed=placed: move(placed)) == 0
        assert refreshed(lambda placed=placed: placed.select_set(not placed.select_get())) == 0
    assert refreshed(lambda: setattr(bpy.data.lights[0], "color", (1, 0, 0))) == 1


def test_too_many_lamps_for_attributes_fall_back_on_drivers_and_return(bulb):
    def attributes():
        bpy.context.view_layer.update()
        used = (tree for tree in library.groups("place") if tree.users)
        return sum(node.type == "ATTRIBUTE" for tree in used for node in tree.nodes)

    assert attributes() == 2
    added = [lamps.add(bpy.context.scene, SPOT) for _ in range(5)]
    assert attributes() == 12
    added.append(lamps.add(bpy.context.scene, SUN))
    assert attributes() == 0
    bulb.hide_set(True)
    assert sorted(shining()) == [0] + [1] * 7
    gains = (
        tree.evaluated_get(bpy.context.view_layer.depsgraph) for tree in library.groups("place")
    )
    on = [n.outputs[0].default_value for tree in gains for n in tree.nodes if n.label == "On"]
    assert sorted(on) == [-1] + [1] * 7
    bpy.data.objects.remove(added.pop())
    assert attributes() == 12


@pytest.mark.parametrize("how", ["eye", "monitor", "collection's eye", "collection's monitor"])
def test_a_lamp_hidden_in_the_viewport_is_dark_there(bulb, how):
    scene, group = bpy.context.scene, bpy.data.collections.new("Lamps")
    scene.collection.children.link(group)
    group.objects.link(bulb)
    scene.collection.objects.unlink(bulb)
    bpy.context.view_layer.update()
    layer = bpy.context.view_layer.layer_collection.children["Lamps"]
    owner = {"monitor": bulb, "collection's eye": layer, "collection's monitor": group}.get(how)

    def hide(hidden):
        bulb.hide_set(hidden) if owner is None else setattr(owner, "hide_viewport", hidden)

    hide(True)
    assert sorted(shining()) == [0, 1]
    scene.update_tag()
    assert sorted(shining()) == [0, 1]
    lamps.add(scene, SPOT)
    assert sorted(shining()) == [0, 1, 1]
    assert list(scene["classic_rig"]["viewport"]) == [-1] * 3
    hide(False)
    assert shining() == [1, 1, 1]


def test_a_renamed_lamp_is_still_followed(bulb):
    bulb.name = "Renamed"
    bulb.hide_set(True)
    assert sorted(shining()) == [0, 1]


@pytest.mark.once
def test_a_materials_preview_is_lit_by_the_white_stand_in(bulb):
    bulb.data.color, material = (0, 0, 1), materials.new("White", Material(diffuse=(1, 1, 1)))
    bpy.data.objects["Sphere"].data.materials[0] = material
    bpy.data.materials.remove(bpy.data.materials["m"])
    bpy.context.scene.render.engine = "CYCLES"
    bpy.context.view_layer.update()
    material.preview_ensure()
    bpy.ops.wm.previews_ensure()
    red, _, blue, _ = np.reshape(material.preview.image_pixels_float, (-1, 4)).T
    assert red.max() > 0.7 and np.allclose(red, blue, atol=0.01)


def test_a_lamp_disabled_only_in_renders_shines_in_the_viewport(bulb):
    bulb.hide_render = True
    assert shining() == [1, 1]


def test_keyframes_hide_a_lamp_in_the_viewport(bulb):
    for frame in (1, 2, 3):
        bulb.hide_viewport = frame == 2
        bulb.keyframe_insert("hide_viewport", frame=frame)
    for frame, count in ((1, 2), (2, 1), (3, 2)):
        bpy.context.scene.frame_set(frame)
        assert sum(shining()) == count


def test_an_edit_made_along_with_a_new_object_is_caught_up_with(bulb):
    material = bpy.data.materials["m"]
    materials.socket(material, "alpha").default_value = 0.5
    bpy.context.scene.collection.objects.link(bpy.data.objects.new("Empty", None))
    bpy.context.view_layer.update()
    # Timers run only where there is a window.
    assert bpy.app.timers.is_registered(sync._catch_up)
    sync._catch_up()
    assert material.surface_render_method == "BLENDED"
