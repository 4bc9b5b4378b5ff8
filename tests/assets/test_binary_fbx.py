"""Our parser and writer of binary FBX, held against Blender's."""

import random
from contextlib import suppress
from dataclasses import replace

import bpy
import numpy as np
import pytest
from classic_shading import formats
from classic_shading.formats.fbx import binary, writer
from classic_shading.scene import InputError, Material, Texture
from made_files import CHECKER, png
from proof import DATA, needs_data

pytestmark = pytest.mark.once


@pytest.fixture
def ball(tmp_path):
    """A file from Blender's exporter, with arrays that are long enough to be compressed."""
    bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
    bpy.ops.mesh.primitive_uv_sphere_add(segments=8, ring_count=4)
    bpy.context.object.data.materials.append(bpy.data.materials.new("Paint"))
    bpy.ops.export_scene.fbx(filepath=str(tmp_path / "ball.fbx"))
    return tmp_path / "ball.fbx"


def blenders_tree(path):
    from io_scene_fbx import parse_fbx

    return parse_fbx.parse(str(path))[0]


def assert_same(ours, theirs):
    assert (ours.id, ours.types) == (theirs.id, theirs.props_type.decode())
    for mine, other in zip(ours.props, theirs.props, strict=True):
        assert np.array_equal(mine, other) if isinstance(mine, tuple) else mine == other
    for mine, other in zip(ours.elems, theirs.elems, strict=True):
        assert_same(mine, other)


def test_blenders_file_is_read_as_blender_does_and_written_back_byte_for_byte(ball):
    file = binary.parse(ball.read_bytes())
    assert_same(file.root, blenders_tree(ball))
    assert binary.encode(file) == ball.read_bytes()


@needs_data
def test_real_files_are_read_as_blender_does():
    files = [x for x in DATA.rglob("*.[fF][bB][xX]") if not formats.fbx.is_text_file(x)]
    assert files
    for path in files:
        assert_same(binary.parse(path.read_bytes()).root, blenders_tree(path))


def test_a_cut_or_damaged_file_is_refused_with_its_name(ball):
    whole, chance = ball.read_bytes(), random.Random(1)
    for length in chance.sample(range(30, len(whole) - 200), 20):
        ball.write_bytes(whole[:length])
        with pytest.raises(InputError, match=r"^ball\.fbx: the file is cut short"):
            formats.read(ball)
    refused = 0
    for at in chance.sample(range(27, len(whole)), 100):
        ball.write_bytes(whole[:at] + b"\xff\xfe" + whole[at + 2 :])
        refused += 1
        # Damage to a name or a number leaves a file that can be read.
        with suppress(InputError):
            formats.read(ball)
            refused -= 1
    assert refused > 20


def test_each_image_is_embedded_once_under_a_name_of_its_own_and_counted(ball):
    checker = Texture(ball.with_name("a.png"), data=CHECKER, wrap="clamp")
    other = replace(checker, data=png([(1, 2, 3)]))
    maps = {"diffuse": checker, "specular": checker, "emission": other}
    for _ in range(2):  # The second time replaces what the first wrote.
        writer.put_materials(ball, lambda number: Material(maps=maps))
    sections = {each.id: each.elems for each in blenders_tree(ball).elems}
    kinds = [each.id for each in sections[b"Objects"]]
    counts = {x.props[0]: x.elems[0].props[0] for x in sections[b"Definitions"] if x.elems}
    assert (kinds.count(b"Texture"), kinds.count(b"Video")) == (3, 2)
    assert (counts[b"Texture"], counts[b"Video"]) == (3, 2)
    read = formats.read(ball).materials["Paint"].maps
    assert {key: (x.path.name, x.data, x.wrap) for key, x in read.items()} == {
        "diffuse": ("a.png", CHECKER, "clamp"),
        "specular": ("a.png", CHECKER, "clamp"),
        "emission": ("a_1.png", other.data, "clamp"),
    }
