"""Mesh files come in through Blender, with their own materials and with smooth seams."""

import bpy
import numpy as np
import pytest
from classic_shading.blender.io import build
from classic_shading.blender.render.open_scene import OpenScene
from classic_shading.scene import InputError, Material, Object, Scene, Shape
from proof import DATA, assert_exact, needs_data

CAMERA = "[camera]\neye = [0, 0, 4]\ntarget = [0, 0, 0]\northo_height = 2\n"
LEFT, RIGHT = "f 1 2 3\n", "f 2 4 3\n"
CORNERS = "v -1 0 0\nv 0 -1 0\nv 0 1 0\nv 1 0 0\n"


def colors(folder, obj, toml="", mtl="newmtl paint\nKa 0 0 0\nKe 0 1 0\n"):
    """What the left and the right triangle show."""
    (folder / "two.obj").write_text(obj)
    (folder / "two.mtl").write_text(mtl)
    (folder / "scene.toml").write_text(f'{CAMERA}[[objects]]\nmesh = "two.obj"\n{toml}')
    picture = OpenScene(folder / "scene.toml", (16, 16)).render("cycles")
    return picture[8, [5, 10]]


PAINTED = f"mtllib two.mtl\n{CORNERS}{LEFT}usemtl paint\n{RIGHT}"
RED = "[materials.paint]\nambient = [0, 0, 0]\nemission = [1, 0, 0]\n"
DEFAULT = (0.2 * 0.2,) * 3


@pytest.mark.parametrize(
    ("toml", "right"),
    [
        ("", (0, 1, 0)),
        (RED, (1, 0, 0)),
        (f'[[objects]]\nmesh = "cube"\nmaterial = "paint"\nlocation = [9, 0, 0]\n{RED}', (0, 1, 0)),
    ],
    ids=["its own MTL", "a stand-in", "another object's material of the same name"],
)
def test_an_object_with_no_material_uses_its_mtl(tmp_path, toml, right):
    np.testing.assert_allclose(colors(tmp_path, PAINTED, toml), [DEFAULT, right], atol=1e-3)


def test_vertex_colours_are_used_as_written(tmp_path):
    obj = CORNERS.replace("\n", " 0.5 0.25 0.75\n") + LEFT + RIGHT
    toml = 'material = "m"\n[materials.m]\nambient = [0, 0, 0]\ncolor_material = "emission"'
    np.testing.assert_allclose(colors(tmp_path, obj, toml), [(0.5, 0.25, 0.75)] * 2, atol=1e-3)


@pytest.mark.parametrize(("crease", "shared"), [(60, True), (30, False)])
def test_normals_are_averaged_across_a_seam_up_to_the_crease_angle(tmp_path, crease, shared):
    # A roof whose halves meet at 40°, each with its own copy of the ridge.
    drop = np.tan(np.radians(20))
    obj = f"v -1 0 {-drop}\nv 0 -1 0\nv 0 1 0\nv 1 0 {-drop}\nv 0 -1 0\nv 0 1 0\nf 1 2 3\nf 5 4 6\n"
    colors(tmp_path, obj, f"crease_angle = {crease}")
    (mesh,) = bpy.data.meshes
    lean = [abs(mesh.corner_normals[corner].vector.x) for corner in (1, 2, 3, 5)]
    assert lean == pytest.approx([0 if shared else np.sin(np.radians(20))] * 4, abs=1e-4)


def test_a_mesh_that_cannot_be_read_leaves_no_half_built_scene(tmp_path):
    bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
    (tmp_path / "bad.ply").write_text("not a mesh")
    objects = [Object(Shape("cube"), "m"), Object(tmp_path / "bad.ply", "m")]
    with pytest.raises(InputError, match=r"bad\.ply"):
        build.build(bpy.context.scene, Scene(materials={"m": Material()}, objects=objects))
    assert not (bpy.data.objects or bpy.data.meshes or bpy.data.materials or bpy.data.node_groups)


@needs_data
@pytest.mark.parametrize("path", sorted(DATA.glob("*/*.obj")), ids=lambda path: path.name)
def test_every_real_obj_imports_and_is_framed(path):
    verdict = assert_exact(OpenScene(path, (96, 96)), "cycles", every_material=False)
    shown = verdict.expected.any(axis=2)
    assert shown.mean() > 0.05
    assert not (shown[[0, -1]].any() or shown[:, [0, -1]].any())
