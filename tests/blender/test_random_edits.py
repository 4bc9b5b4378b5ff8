"""After any ordinary edits, the rig holds what the lamps say, as OpenGL would take them."""

import math
import random

import bpy
import numpy as np
import pytest
from cases import GLOSSY, POINT, SPOT, SUN
from classic_shading.blender import lamps
from classic_shading.blender.data import settings
from classic_shading.blender.lamps import rig
from proof import on_shelves, opened

MOST_LAMPS = 6


class Walk:
    """Each method whose name starts with "do_" is one edit."""

    def __init__(self, seed, folder):
        self.chance, self.folder = random.Random(seed), folder

    @property
    def scene(self):
        return bpy.context.scene

    def lamps(self):
        return [each for each in self.scene.objects if each.type == "LIGHT"]

    def lamp(self):
        return self.chance.choice(self.lamps())

    def three(self, low=0.1, high=1):
        return [self.chance.uniform(low, high) for _ in range(3)]

    def new_data(self):
        return bpy.data.lights.new("Plain", self.chance.choice(["POINT", "SUN", "SPOT"]))

    def place(self, lamp):
        if len(self.lamps()) < MOST_LAMPS:
            holders = [self.scene.collection, *self.scene.collection.children]
            self.chance.choice(holders).objects.link(lamp)

    def do_add_ordinary(self):
        self.place(bpy.data.objects.new("Plain", self.new_data()))

    def do_add_classic(self):
        if len(self.lamps()) < MOST_LAMPS:
            lamps.add(self.scene, self.chance.choice([POINT, SPOT, SUN]))

    def do_duplicate(self):
        copy = self.lamp().copy()
        copy.data = self.chance.choice([copy.data, copy.data.copy()])
        self.place(copy)

    def do_delete(self):
        if len(self.lamps()) > 1:
            bpy.data.objects.remove(self.lamp())

    def do_rename(self):
        lamp = self.lamp()
        self.chance.choice([lamp, lamp.data]).name = f"L{self.chance.randrange(9)}"

    def do_parent(self):
        self.lamp().parent = self.chance.choice([None, self.scene.camera])

    def do_move(self):
        lamp = self.lamp()
        lamp.location, lamp.rotation_euler = self.three(-5, 5), self.three(-3, 3)

    def do_recolor(self):
        data = self.lamp().data
        data.color, data.energy = self.three(), self.chance.uniform(1, 900)

    def do_set_highlight(self):
        if lamps.is_ours(lamp := self.lamp()):
            lamps.put(lamp.data, "specular", self.three())

    def do_key(self):
        lamp = self.lamp()
        owner, path = self.chance.choice(
            [
                (lamp, "location"),
                (lamp, "hide_render"),
                (lamp, "hide_viewport"),
                (lamp.data, "color"),
                (lamp.data, "energy"),
            ]
        )
        owner.keyframe_insert(path, frame=self.chance.randint(1, 9))

    def do_hide(self):
        owner = self.chance.choice([self.lamp(), *self.scene.collection.children])
        switch = self.chance.choice(["hide_render", "hide_viewport"])
        setattr(owner, switch, not getattr(owner, switch))

    def do_exclude(self):
        for layer in bpy.context.view_layer.layer_collection.children:
            layer.exclude = not layer.exclude

    def do_replace_data(self):
        self.lamp().data = self.chance.choice([self.new_data(), self.lamp().data])

    def do_change_type(self):
        self.lamp().data.type = self.chance.choice(["POINT", "SUN", "SPOT"])

    def do_set_ambient(self):
        settings.put(self.scene, "ambient", self.three())

    def do_change_frame(self):
        self.scene.frame_set(self.chance.randint(1, 9))

    def do_change_scene(self):
        if len(bpy.data.scenes) == 1:
            bpy.ops.scene.new(type=self.chance.choice(["LINK_COPY", "FULL_COPY"]))
        bpy.context.window.scene = self.chance.choice(bpy.data.scenes[:])

    def do_save_and_reload(self):
        bpy.ops.wm.save_as_mainfile(filepath=str(self.folder / "walk.blend"))
        bpy.ops.wm.open_mainfile(filepath=str(self.folder / "walk.blend"))


def assert_rig_holds_the_lamps(story):
    depsgraph = bpy.context.evaluated_depsgraph_get()
    held, wired = depsgraph.scene_eval["classic_rig"], rig.wired_lamps(bpy.context.scene)
    in_layer = [each for each in bpy.context.view_layer.objects if each.type == "LIGHT"]
    assert sorted(x.name for x in wired) == sorted(x.name for x in in_layer), story
    for index, lamp in enumerate(wired):
        assert (held[f"place{index}"][3] > 0) == lamp.visible_get(), story
        light, gain = lamps.read(lamp.evaluated_get(depsgraph)), held[f"fill{index}"][3]
        place = np.array(held[f"place{index}"][:3])
        found = {
            "position": (
                *place / (np.linalg.norm(place) if light.directional else 1),
                held[f"w{index}"][0],
            ),
            "diffuse": np.multiply(held[f"diffuse{index}"][:3], gain),
            "specular": np.multiply(held[f"specular{index}"][:3], gain),
            "ambient": np.multiply(held[f"fill{index}"][:3], gain),
            "spot_cutoff": held[f"diffuse{index}"][3],
        }
        if lamp.data.type == "SPOT":
            back = np.array(held[f"back{index}"][:3])
            found["spot_direction"] = -back / math.hypot(*back)
        for key, value in found.items():
            assert value == pytest.approx(getattr(light, key), rel=1e-4, abs=1e-5), (key, story)


@pytest.mark.parametrize("seed", range(4))
def test_after_any_ordinary_edits_the_rig_holds_what_the_lamps_say(handlers, tmp_path, seed):
    opened(on_shelves({"m": GLOSSY}, columns=1, lights=(SUN, POINT)))
    bpy.context.scene.collection.children.link(bpy.data.collections.new("Lamps"))
    walk, story = Walk(seed, tmp_path), []
    edits = [name for name in dir(walk) if name.startswith("do_")]
    for _ in range(60):
        for name in walk.chance.choices(edits, k=walk.chance.randint(1, 3)):
            story.append(name)
            getattr(walk, name)()
        story.append("check")
        assert_rig_holds_the_lamps(story[-12:])
