"""What is written reads back the same, and what cannot be written is listed."""

from dataclasses import replace

import numpy as np
import pytest
from classic_shading import formats
from classic_shading.scene import (
    Camera,
    Fog,
    InputError,
    Light,
    Lighting,
    Material,
    Object,
    Scene,
    Shape,
    Texture,
    presets,
    shapes,
)

GOURAUD = {name: replace(each, shading="gouraud") for name, each in presets.CLASSIC.items()}
FIXED_FUNCTION = Scene(
    camera=Camera((1, 2, 9), (0, 1, 0), fov_y=35, near=1, far=50),
    lighting=Lighting((0.1, 0.2, 0.3), local_viewer=True, two_sided=True, separate_specular=True),
    fog=Fog("exp2", density=0.1, color=(0.5, 0.5, 0.6)),
    lights=(
        Light((4, 6, 5, 1), spot_direction=(-1, -2, -1), spot_cutoff=30, name="Light 0"),
        Light((0, 1, 1, 0), "eye", ambient=(0.1, 0, 0), name="Light 1"),
    ),
    materials=GOURAUD
    | {
        "twin": GOURAUD["jade"],
        "glass": replace(GOURAUD["pearl"], alpha=0.5, cull_back=True),
        "leaf": replace(GOURAUD["jade"], back=GOURAUD["gold"]),
    },
    background=(0.1, 0.1, 0.2),
    size=(320, 200),
)


def round_trip(scene, path):
    losses = formats.write(scene, path)
    return formats.read(path), losses


def test_c_holds_all_that_fixed_function_opengl_has(tmp_path):
    assert round_trip(FIXED_FUNCTION, tmp_path / "a.c") == (FIXED_FUNCTION, [])


def test_c_lists_what_opengl_lacks():
    scene = Scene(
        lights=(Light(shadows=True),) * 9, materials={"m": Material(model="toon", shininess=500)}
    )
    said = "\n".join(formats.opengl_text(scene)[1])
    for words in ("no shadows", '"8": left out', "no Toon model", "limit of 128", "each vertex"):
        assert words in said


def test_a_scene_file_holds_everything(tmp_path):
    (tmp_path / "é 1.png").touch()
    (tmp_path / "a.obj").touch()
    image = Texture(tmp_path / "é 1.png", filter="nearest", scale=(2, 3))
    mapped = Material(texture=image, maps={"diffuse": image, "shininess": Texture(image.path)})
    odd = 'a "b"\\\n[c].\u00a0\x7f'
    scene = replace(
        FIXED_FUNCTION,
        lights=(Light((0, 0, 1, 1), area=(1, 2), grid=(2, 3), flaps=(1, 2, 3, 4), name=odd),),
        materials=presets.MATERIALS
        | {
            odd: replace(mapped, back=replace(mapped, alpha=0.5, maps={"diffuse": image})),
            "indexed": Material(model="color_index", palette=((0, 0, 0), (1, 0, 0), (1, 1, 1))),
        },
        objects=(
            Object(tmp_path / "a.obj", odd, scale=(1, -2, 1 / 3)),
            Object(Shape("torus", {"sides": 5}), matrix=tuple(np.eye(4).ravel())),
        ),
        color_space="linear",
    )
    assert round_trip(scene, tmp_path / "out" / "a.toml") == (scene, [])
    assert '"../a.obj"' in (tmp_path / "out" / "a.toml").read_text("utf-8")


@pytest.mark.parametrize("name", ["cube", "cone", "dodecahedron", "plane"])
def test_a_scene_file_holds_a_mesh(tmp_path, name):
    mesh = shapes.make(Shape(name))
    (back,) = round_trip(Scene(objects=(Object(mesh),)), tmp_path / "a.toml")[0].objects
    for key in ("positions", "corners", "triangles", "normals", "uvs"):
        assert np.array_equal(getattr(back.mesh, key), getattr(mesh, key))


def test_mtl_holds_materials_and_their_maps(tmp_path):
    (tmp_path / "my wood.png").touch()
    image = Texture(tmp_path / "my wood.png", wrap="clamp", offset=(0.5, 0.25), gain=2)
    wood = Material(model="lambert", alpha=0.5, maps={"diffuse": image, "alpha": image})
    scene = Scene(materials=presets.CLASSIC | {"old wood #2": replace(wood, bump=image)})
    assert round_trip(scene, tmp_path / "a.mtl") == (scene, [])


def test_mtl_lists_what_it_lacks_and_keeps_names_on_their_line(tmp_path):
    scene = replace(
        FIXED_FUNCTION, materials={"a\nKd 1": Material(model="toon"), "a Kd 1": Material()}
    )
    back, losses = round_trip(scene, tmp_path / "a.mtl")
    assert [each.diffuse for each in back.materials.values()] == [(0.8,) * 3] * 2
    assert "the lights" in losses[0]
    assert any("no Toon model" in line for line in losses)


def test_a_failed_write_leaves_things_as_they_were(tmp_path):
    (tmp_path / "a.mtl").write_text("mine")
    (tmp_path / "folder.toml").mkdir()
    for name, words in (
        ("a.mtl", "no materials"),
        ("folder.toml", "be written"),
        ("a.obj", ".mtl"),
    ):
        with pytest.raises(InputError, match=words):
            formats.write(Scene(), tmp_path / name)
    assert sorted(each.name for each in tmp_path.iterdir()) == ["a.mtl", "folder.toml"]
    assert (tmp_path / "a.mtl").read_text() == "mine"
