"""Only what an append has just brought is merged away, and saving changes nothing."""

import bpy
import pytest
from cases import GLOSSY, SUN
from classic_shading.blender import materials, sync
from classic_shading.blender.nodes import library
from classic_shading.scene.presets import TOON
from proof import on_shelves, opened


@pytest.fixture
def material(handlers):
    opened(on_shelves({"m": GLOSSY}, columns=1, lights=(SUN,)))
    bpy.context.view_layer.update()
    return bpy.data.materials["m"]


def names():
    bpy.context.view_layer.update()
    return sorted(bpy.data.node_groups.keys())


def append(path, name):
    with bpy.data.libraries.load(str(path)) as (_, wanted):
        wanted.materials = [name]
    bpy.data.objects["Sphere"].data.materials.append(wanted.materials[0])


def save(path):
    bpy.ops.wm.save_as_mainfile(filepath=str(path), copy=True)
    return path


@pytest.mark.parametrize("kept", ["by a fake user", "in the material", "in a new material"])
def test_a_users_copy_of_a_group_outlives_updates_appends_and_reopening(material, kept, tmp_path):
    other = save(tmp_path / "other.blend")
    copy = materials.find(material, "front").node_tree.copy()
    if kept == "by a fake user":
        copy.name, copy.use_fake_user = "Mine", True
    else:
        holder = material if kept == "in the material" else material.copy()
        holder.use_fake_user, materials.find(holder, "front").node_tree = True, copy
    name = copy.name
    append(other, "m")
    assert name in names()
    sync.everything()
    assert len(list(library.groups("model"))) == 2
    bpy.ops.wm.open_mainfile(filepath=str(save(tmp_path / "saved.blend")))
    assert name in names() and len(list(library.groups("model"))) == 2


@pytest.mark.skipif(bpy.app.version < (4, 3), reason="Blender 4.2 does not report appends")
def test_appending_again_from_one_file_brings_no_copies(material, tmp_path):
    toon = materials.new("toon", TOON["two_tone"])
    toon.use_fake_user = True
    other = save(tmp_path / "other.blend")
    opened(on_shelves({"m": GLOSSY}, columns=1, lights=(SUN,)))
    append(other, "toon")
    once = names()
    append(other, "toon")
    assert names() == once


def test_saving_leaves_every_datablock_as_it_was(material, refreshed, tmp_path):
    def state():
        blocks = (*bpy.data.node_groups, *bpy.data.materials, *bpy.data.objects)
        return {each.session_uid for each in blocks}

    materials.find(material, "front").node_tree.copy()
    before = state()
    assert refreshed(lambda: save(tmp_path / "saved.blend")) == 0
    assert state() == before
