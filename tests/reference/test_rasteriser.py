"""Coverage, depth and interpolation."""

from dataclasses import replace

import numpy as np
import pytest
from classic_shading.reference import Renderer, render
from classic_shading.reference.renderer import BAND
from classic_shading.scene import Camera, Mesh, Object, Shape, shapes
from pytest import approx
from reference.staging import FLOOR, FROM_ABOVE, WHITE, glowing, stage

# One layer of this over black is 1/2. A crack is 0, and a double hit is 3/4.
FILM = glowing(WHITE, alpha=0.5)
PERSPECTIVE = Camera(eye=(0, 0, 4), target=(0, 0, 0), fov_y=90)


def centres(width, height):
    y, x = np.mgrid[:height, :width].reshape(2, -1) + 0.5
    return x, y


def both_ways(scene, size):
    renderer = Renderer(scene, size)
    return renderer.picture().color.reshape(-1, 3), renderer.at(*centres(*size)).color


@pytest.mark.parametrize("camera", [FROM_ABOVE, PERSPECTIVE], ids=["parallel", "perspective"])
@pytest.mark.parametrize("turn", [0, 45, 90, 180])
def test_edges_and_corners_on_pixel_centres_are_hit_exactly_once(camera, turn):
    sheet = Shape("plane", {"size": 20, "subdivisions": 20})
    placed = Object(sheet, "main", location=(0.125, 0.125, 0), rotation=(0, 0, turn))
    for colors in both_ways(stage(FILM, [placed], camera=camera), (32, 32)):
        assert (colors == 0.5).all()


def test_a_mesh_cut_by_the_near_plane_stays_watertight():
    ball = Object(Shape("sphere", {"slices": 7, "stacks": 5}), "main", rotation=(20, 30, 40))
    camera = Camera(eye=(0.3, 0.2, 0.3), target=(0, 0, 0), fov_y=150, near=0.01)
    for colors in both_ways(stage(FILM, [ball], camera=camera), (64, 64)):
        assert (colors == 0.5).all()


def staircases():
    """Stairs whose risers are edge-on, but for rounding, and lie along pixel centres."""
    stairs = shapes.make(Shape("plane", {"subdivisions": 24}))
    column = np.rint((stairs.positions[:, 0] + 1) * 12)
    points = np.column_stack([column // 2 - 6, 6 * stairs.positions[:, 1], (column + 1) // 2 / 3])
    for turn in ((0, 270, 180), (90, 180, 90), (270, 180, 90), (270, 270, 0)):
        undo = Object(stairs, rotation=turn).to_world[:3, :3].round()
        yield Object(replace(stairs, positions=points @ undo), "main", (0.125, 0, 0), turn)


@pytest.mark.parametrize("stairs", list(staircases()))
def test_triangles_seen_edge_on_leave_no_cracks_and_hide_nothing(stairs):
    for colors in both_ways(stage(FILM, [stairs]), (32, 32)):
        # Rounding can make a riser overhang, and a fold has three layers.
        assert np.isin(colors, (1 / 2, 7 / 8)).all()
    lid = replace(FLOOR, material="lid", location=(0, 0, 4.1))
    for colors in both_ways(stage(FILM, [stairs, lid], {"lid": glowing((1, 0, 0))}), (32, 32)):
        assert (colors == (1, 0, 0)).all()


def test_a_square_owns_the_centres_on_its_top_and_left_edges():
    square = Object(Shape("plane"), "main", location=(0.5, 0.5, 0))
    covered = render(stage(objects=[square]), (8, 8)).material == 0
    assert np.argwhere(covered).tolist() == [[2, 3], [2, 4], [3, 3], [3, 4]]


def test_grid_and_point_queries_agree_on_a_tangle_of_triangles():
    rng = np.random.default_rng(0)
    corners = (rng.uniform(-4, 4, (400, 1, 3)) + rng.normal(0, 0.5, (400, 3, 3))).reshape(-1, 3)
    mesh = Mesh.from_faces(corners, np.arange(1200).reshape(-1, 3), rng.random((1200, 3)))
    renderer = Renderer(stage(objects=[Object(mesh, "main")], camera=PERSPECTIVE), (60, 40))
    grid, (x, y) = renderer.picture().color.reshape(-1, 3), centres(60, 40)
    assert len(np.unique(grid)) > 1000
    for chosen in (slice(None), slice(5, None, 97), slice(1234, 1235)):
        assert renderer.at(x[chosen], y[chosen]).color == approx(grid[chosen], abs=1e-6)


def painted_floor(**camera):
    """The floor y = -1, whose red is a hundredth of its depth, from behind the eye to 100."""
    corners = np.array([(-200, -1, 20), (200, -1, 20), (200, -1, -100), (-200, -1, -100)])
    colors = [(-z / 100, 0, 0, 1) for z in corners[:, 2]]
    mesh = Mesh.from_faces(corners, [(0, 1, 2, 3)], [(0, 1, 0)] * 4, colors=colors)
    painted = glowing(WHITE, color_material="emission")
    return stage(painted, [Object(mesh, "main")], camera=Camera(fov_y=90, **camera))


def floor_depths(height):
    """Where the rays through the lower half's rows meet that floor."""
    return (height / 2) / (np.arange(height // 2) + 0.5)


def test_interpolation_is_perspective_correct():
    red = render(painted_floor(), (8, 32)).color[16:, 3, 0]
    assert red == approx(floor_depths(32) / 100, rel=1e-5)


def test_only_what_is_between_the_near_and_far_planes_is_drawn():
    drawn = render(painted_floor(near=2, far=8), (8, 32)).material[:, 3] == 0
    assert drawn.tolist() == [False] * 16 + [2 <= depth <= 8 for depth in floor_depths(32)]


def test_a_picture_taller_than_a_band_has_no_seam():
    width = 512
    height = BAND // width + 64
    scene = replace(painted_floor(far=1.2), lights=())
    red = render(scene, (width, height)).color[-128:, ::50, 0]
    assert np.allclose(red, floor_depths(height)[-128:, None] / 100, rtol=1e-5, atol=0)


def test_crossing_surfaces_each_show_where_they_are_nearer():
    objects = [replace(FLOOR, rotation=(0, 30, 0)), replace(FLOOR, material="level")]
    picture = render(stage(objects=objects, others={"level": glowing(WHITE)}), (8, 8))
    assert (picture.material == [0] * 4 + [1] * 4).all()


@pytest.mark.parametrize(
    "objects",
    [
        [],
        [Object(Mesh.from_faces(np.zeros((0, 3)), [], np.zeros((0, 3))))],
        [Object(Mesh.from_faces(np.zeros((3, 3)), [(0, 1, 2)], np.eye(3)))],
        [replace(FLOOR, location=(0, 0, 20))],
        [replace(FLOOR, location=(500, 0, 0))],
    ],
    ids=["no objects", "no faces", "no area", "behind the camera", "out of view"],
)
@pytest.mark.parametrize("camera", [FROM_ABOVE, PERSPECTIVE], ids=["parallel", "perspective"])
def test_with_nothing_to_draw_the_picture_is_the_background(objects, camera):
    scene = stage(objects=objects, camera=camera, background=(0.25, 0.5, 1))
    for colors in both_ways(scene, (4, 4)):
        assert (colors == (0.25, 0.5, 1)).all()


def test_asking_about_no_points_gives_no_colours():
    assert Renderer(stage(), (4, 4)).at(np.zeros(0), np.zeros(0)).color.shape == (0, 3)
