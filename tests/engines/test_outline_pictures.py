"""Outlines pass the verdict against the reference's own hull, and have their worked sizes."""

from dataclasses import replace

import bpy
import cases
import numpy as np
import pytest
from classic_shading.blender import materials, sync
from classic_shading.reference import render
from classic_shading.scene import (
    Camera,
    Light,
    Lighting,
    Material,
    Mesh,
    Object,
    Scene,
    Shape,
    Texture,
)
from PIL import Image
from proof import ENGINES, assert_exact, on_shelves, opened, rendered_in_stock_blender, reopened

LINED = replace(cases.GLOSSY, outline=0.12, outline_color=(0.9, 0.8, 1))
WHITE_IN_RED = Material(emission=(1, 1, 1), outline=0.25, outline_color=(1, 0, 0))
BALL = Shape("sphere", {"slices": 64, "stacks": 32})


def loose_cube():
    """Each face has vertices of its own, as in a glTF file, and the two materials alternate."""
    corners = np.array([(x, y, z) for x in (-1, 1) for y in (-1, 1) for z in (-1, 1)]) * 0.6
    faces = [(0, 1, 3, 2), (4, 6, 7, 5), (0, 4, 5, 1), (2, 3, 7, 6), (0, 2, 6, 4), (1, 5, 7, 3)]
    normals = np.repeat(np.kron(np.eye(3), [[-1], [1]]), 4, axis=0)
    mesh = Mesh.from_faces(corners[np.ravel(faces)], np.arange(24).reshape(6, 4), normals)
    return replace(mesh, materials=("plain", "pixels"), face_materials=np.arange(6) % 2)


def every_control(folder, few=False):
    image = Texture(cases.picture_file(folder, "rgb", 3))
    holes = np.full((4, 4, 4), 255, np.uint8)
    holes[::2, ::2, 3] = 0
    Image.fromarray(holes).save(folder / "holes.png")
    cut = Texture(folder / "holes.png", filter="nearest")
    shelves = {
        "plain": LINED,
        "pixels": replace(LINED, outline=4, outline_units="pixels", outline_color=(0, 1, 0)),
        "cut out": replace(LINED, texture=cut, alpha_cutoff=0.5, blend=False),
        "lit": replace(LINED, outline_lit=0.8, outline_offset=0.3),
        "painted": replace(LINED, outline_texture=replace(image, channel="green", gain=2)),
    }
    if not few:
        turned = replace(image, rotation=30, scale=(2, 1), wrap="mirror", wrap_v="clamp")
        shelves |= {
            "screen": replace(LINED, outline=0.02, outline_units="screen", outline_texture=turned),
            "textured": replace(LINED, texture=image, outline_from_texture=1, reflectivity=0.3),
            "mapped": replace(LINED, maps={"diffuse": image}, outline_from_texture=0.7),
            "mtoon": replace(LINED, model="mtoon", shade_color=(0.1, 0, 0.3), outline_lit=0.7),
            "faded": replace(LINED, alpha=0.4),
            "gouraud": replace(LINED, shading="gouraud", outline_lit=1),
            "flat": replace(LINED, shading="flat", outline_lit=1),
            "provoking": replace(LINED, shading="flat", provoking_vertex=True, outline_lit=1),
            "toon": replace(LINED, model="toon", outline_lit=1, back=replace(LINED, model="gooch")),
        }
    cube = Object(loose_cube(), None, (0, 0, 2.5), (20, 30, 0), (0.4, -0.6, 0.9))
    return on_shelves(
        shelves,
        {"lit": Shape("torus")},
        lights=(cases.SUN, cases.POINT)[: 2 - few],
        lighting=Lighting(two_sided=True),
        objects=(cube,),
    )


@pytest.mark.parametrize("engine", ENGINES)
def test_every_control_passes_the_verdict(engine, tmp_path):
    assert_exact(opened(every_control(tmp_path, few=engine == "eevee"), (300, 200)), engine)


def red_widths(picture, row):
    """The lengths of the runs of red along a row."""
    red = (picture[row, :, 0] > 0.5) & (picture[row, :, 1] < 0.5)
    return np.diff(np.flatnonzero(np.diff(red, prepend=False, append=False)))[::2].tolist()


def test_a_width_in_pixels_is_that_many_pixels_near_and_far_and_after_zooming(tmp_path):
    balls = [Object(BALL, "m", (-2.4, 0, 0)), Object(BALL, "m", (8, 0, -25), scale=(4, 4, 4))]
    lined = replace(WHITE_IN_RED, outline=6, outline_units="pixels")
    scene = Scene(Camera((0, 0, 7), (0, 0, 0)), materials={"m": lined}, objects=balls)
    assert red_widths(render(scene, (400, 200)).color, 100) == pytest.approx([6] * 4, abs=1)
    source = opened(scene, (200, 100))
    lens = bpy.context.scene.camera.data
    for frame, millimetres in ((1, lens.lens), (2, lens.lens * 0.6)):
        lens.lens = millimetres
        lens.keyframe_insert("lens", frame=frame)
    source.save(tmp_path / "a.blend")
    for picture in rendered_in_stock_blender(tmp_path / "a.blend", tmp_path, frames=(1, 2)):
        assert red_widths(picture, 50) == pytest.approx([6] * 4, abs=1)


@pytest.mark.parametrize(("kind", "fit"), [("PERSP", "AUTO"), ("ORTHO", "HORIZONTAL")])
def test_a_vertex_group_and_other_cameras_are_judged(kind, fit, tmp_path):
    lined = replace(WHITE_IN_RED, outline=10, outline_units="pixels", outline_group="Line")
    scene = Scene(Camera((0, 0, 9), (0, 0, 0)), materials={"m": lined}, objects=[Object(BALL, "m")])
    opened(replace(scene, lights=[Light()]), (120, 80))
    lens, ball = bpy.context.scene.camera.data, bpy.data.objects["Sphere"]
    lens.type, lens.sensor_fit, lens.ortho_scale = kind, fit, 5
    group = ball.vertex_groups.new(name="Line")
    for vertex in ball.data.vertices:
        group.add([vertex.index], 1 if vertex.co.x > 0 else 0.3, "REPLACE")
    source = reopened(tmp_path)
    assert_exact(source, "cycles")
    assert red_widths(source.render("cycles"), 40) == pytest.approx([3, 10], abs=1)


def test_a_depth_offset_hides_inner_lines_and_keeps_the_silhouette():
    balls = [Object(Shape("cube"), "m", scale=(2, 2, 0.1)), Object(BALL, "m", (0, 0, 1.2))]
    camera = Camera((0, 0, 9), (0, 0, 0), ortho_height=5)
    for offset, lines in ((0, [5] * 4), (1.5, [5] * 2)):
        lined = replace(WHITE_IN_RED, outline_offset=offset)
        source = opened(Scene(camera, materials={"m": lined}, objects=balls), (100, 100))
        assert red_widths(source.render("cycles"), 50) == pytest.approx(lines, abs=1)


def test_a_faded_outline_has_its_materials_alpha():
    faded = replace(WHITE_IN_RED, alpha=0.25)
    camera = Camera((0, 0, 9), (0, 0, 0), ortho_height=4)
    scene = Scene(camera, materials={"m": faded}, objects=[Object(BALL, "m")], background=(0, 0, 1))
    # Beside the ball, a quarter of red over blue.
    np.testing.assert_allclose(
        opened(scene, (64, 64)).render("cycles")[32, 14], (0.25, 0, 0.75), atol=0.002
    )


def test_the_verdict_catches_a_hull_of_the_wrong_width():
    scene = on_shelves({"m": LINED}, columns=1, lights=[cases.SUN])
    source = opened(scene, (100, 100))
    materials.set_outline(bpy.data.materials["m"], 0.2, LINED.outline_color)
    sync.everything()
    with pytest.raises(AssertionError, match="off by more than 1 level"):
        assert_exact(source, "cycles")
