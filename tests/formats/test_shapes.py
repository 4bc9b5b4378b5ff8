"""Built-in shapes: closed, facing outward, and the size that geometry says."""

from collections import Counter
from math import pi

import numpy as np
import pytest
from classic_shading.scene import InputError, Shape
from classic_shading.scene.shapes import SHAPES, make
from classic_shading.scene.transforms import unit

MADE = [name for name in SHAPES if name != "monkey"]
# From each solid's formula, at the default size.
VOLUMES = {
    "sphere": 4 / 3 * pi,
    "torus": 2 * pi**2 * 0.4**2,
    "cone": 2 * pi / 3,
    "cylinder": 2 * pi,
    "cube": 8,
    "tetrahedron": 8 / (9 * 3**0.5),
    "octahedron": 4 / 3,
    "dodecahedron": (15 + 7 * 5**0.5) / 4 * (5**0.5 - 1) ** 3,
    "icosahedron": 5 * (3 + 5**0.5) / 12 / np.sin(2 * pi / 5) ** 3,
}


def triangle_corners(mesh):
    return mesh.positions[mesh.corners[mesh.triangles]].transpose(1, 0, 2)


@pytest.mark.parametrize("name", MADE)
def test_faces_have_area_and_wind_the_way_their_normals_point(name):
    mesh = make(Shape(name))
    a, b, c = triangle_corners(mesh)
    facing = np.cross(b - a, c - a)
    assert np.linalg.norm(facing, axis=1).min() > 1e-6
    assert np.linalg.norm(mesh.normals, axis=1) == pytest.approx(1)
    assert (unit(facing) * unit(mesh.normals[mesh.triangles].sum(axis=1))).sum(axis=1).min() > 0.8
    assert mesh.uvs.shape == (len(mesh.corners), 2)


@pytest.mark.parametrize("name", VOLUMES)
def test_solids_are_watertight_and_hold_their_volume(name):
    mesh = make(Shape(name))
    faces = mesh.corners[mesh.triangles].tolist()
    edges = Counter((face[i - 1], face[i]) for face in faces for i in range(3))
    assert all(count == 1 == edges[end, start] for (start, end), count in edges.items())
    a, b, c = triangle_corners(mesh)
    curved = name in ("sphere", "torus", "cone", "cylinder")
    volume = (a * np.cross(b, c)).sum() / 6
    assert volume == pytest.approx(VOLUMES[name], rel=0.02 if curved else 1e-12)


def test_a_spheres_normals_point_from_its_centre():
    mesh = make(Shape("sphere", {"radius": 3, "slices": 5, "stacks": 4}))
    assert len(mesh.positions) == 5 * 3 + 2
    assert mesh.positions[mesh.corners] == pytest.approx(3 * mesh.normals)


def test_the_teapot_faces_outward():
    mesh = make(Shape("teapot"))
    points = mesh.positions[mesh.corners]
    for axis in range(3):
        assert mesh.normals[points[:, axis].argmin(), axis] < -0.9


def test_blender_supplies_the_monkey():
    assert make(Shape("monkey")) is None


@pytest.mark.parametrize(
    ("shape", "words"),
    [
        (Shape("spere"), 'did you mean "sphere"'),
        (Shape("sphere", {"radios": 1}), 'did you mean "radius"'),
        (Shape("sphere", {"slices": 10**6}), "the range is 3 to 512"),
        (Shape("cube", {"size": float("nan")}), "finite"),
        (Shape("disk", {"inner_radius": 1}), "less than radius"),
    ],
)
def test_bad_options_are_named(shape, words):
    with pytest.raises(InputError, match=words):
        make(shape)
