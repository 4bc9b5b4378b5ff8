"""No mesh, however degenerate, reaches Blender in a state that can crash it."""

from dataclasses import replace

import bpy
import numpy as np
import pytest
from classic_shading import formats
from classic_shading.blender.render.open_scene import OpenScene
from classic_shading.scene import Camera, InputError, Material, Mesh, Object, Scene
from classic_shading.scene.validation import validated
from proof import assert_exact

SEEDS = range(60)
TRIANGLE = Mesh.from_faces([(0, 0, 0), (1, 0, 0), (0, 1, 0)], [(0, 1, 2)], [(0, 0, 1)] * 3)


def degenerate(seed, fewest=0):
    """Few vertices on a coarse grid, so that they repeat, coincide and line up."""
    random = np.random.default_rng(seed)
    count = random.integers(1, 9)
    sizes = random.integers(fewest, 7, random.integers(1, 60))
    mesh = Mesh.from_faces(
        random.integers(-1, 2, (count, 3)),
        [random.integers(0, count, size).tolist() for size in sizes],
        random.integers(-1, 2, (count, 3)) if seed % 3 else None,
    )
    corners = len(mesh.corners)
    return replace(
        mesh,
        uvs=random.random((corners, 2)),
        colors=random.random((corners, 4)),
        materials=("a", "b"),
        face_materials=random.integers(0, 2, len(sizes)),
    )


def drawn(mesh):
    """Each triangle that has three vertices, with all that it carries."""
    values = np.column_stack([mesh.corners, mesh.uvs, mesh.colors])[mesh.triangles]
    slots = mesh.face_materials[mesh.triangle_faces]
    pairs = zip(values.tolist(), slots.tolist(), strict=True)
    return sorted(each for each in pairs if len({corner[0] for corner in each[0]}) == 3)


def assert_no_face_repeats_a_vertex():
    for data in bpy.data.meshes:
        for face in data.polygons:
            assert len(set(face.vertices)) == len(face.vertices) >= 3
        assert all(np.isfinite(each.vector).all() for each in data.corner_normals)


def build(meshes):
    materials = {"a": Material(), "b": Material()}
    objects = [Object(each, "a") for each in meshes]
    return OpenScene(Scene(Camera(eye=(1, 2, 5)), materials=materials, objects=objects), (16, 16))


@pytest.mark.once
def test_validation_keeps_every_triangle_that_can_show():
    for mesh in map(degenerate, SEEDS):
        assert drawn(validated(mesh)) == drawn(mesh)
    assert validated(TRIANGLE) is TRIANGLE


def test_degenerate_meshes_are_built_and_rendered():
    source = build(map(degenerate, SEEDS))
    assert_no_face_repeats_a_vertex()
    assert np.isfinite(source.render("cycles")).all()


def written(mesh, suffix):
    faces = [each.tolist() for each in np.split(mesh.corners, mesh.face_starts[1:-1])]
    faces.append([len(mesh.positions) + each for each in range(3)])
    points = [" ".join(map(str, each)) for each in (*mesh.positions, *TRIANGLE.positions)]
    if suffix == "obj":
        lines = [f"v {each}\nvn {each}" for each in points]
        return lines + ["f " + " ".join(f"{i + 1}//{i + 1}" for i in face) for face in faces]
    if suffix == "stl":
        loops = ("\n".join(f"vertex {points[i]}" for i in face[:3]) for face in faces)
        facets = (f"facet normal 0 0 1\nouter loop\n{x}\nendloop\nendfacet" for x in loops)
        return ["solid a", *facets, "endsolid a"]
    return [
        f"ply\nformat ascii 1.0\nelement vertex {len(points)}",
        *(f"property float {name}" for name in ("x", "y", "z", "nx", "ny", "nz")),
        f"element face {len(faces)}\nproperty list uchar int vertex_indices\nend_header",
        *(f"{each} {each}" for each in points),
        *(" ".join(map(str, [len(face), *face])) for face in faces),
    ]


@pytest.mark.parametrize("suffix", ["obj", "ply", "stl"])
def test_degenerate_mesh_files_are_built(suffix, tmp_path):
    files = [tmp_path / f"{seed}.{suffix}" for seed in SEEDS[:25]]
    for seed, file in enumerate(files):
        file.write_text("\n".join(written(degenerate(seed, fewest=3), suffix)) + "\n")
    build(files)
    assert len(bpy.data.meshes) == len(files)
    assert_no_face_repeats_a_vertex()


def test_a_disc_drawn_as_a_ring_with_no_hole_is_a_disc():
    scene = formats.read_opengl("""
        glMatrixMode(GL_PROJECTION); glOrtho(-1, 1, -1, 1, -1, 1); glMatrixMode(GL_MODELVIEW);
        glBegin(GL_QUAD_STRIP);
        for (int i = 0; i <= 80; i++) {
          glVertex2f(0, 0); glVertex2f(0.8 * cos(i * M_PI / 40), 0.8 * sin(i * M_PI / 40));
        }
        glEnd();
    """)
    verdict = assert_exact(OpenScene(scene, (50, 50)), "cycles")
    assert (verdict.seen[..., 0] > 128).sum() == pytest.approx(np.pi * 20**2, rel=0.02)


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"corners": np.array([0, 1, 3])}, "uses vertex 3, and there are 3"),
        ({"corners": np.array([0, -1, 2])}, "uses vertex -1"),
        ({"face_starts": np.array([0, 9])}, "do not add up"),
        ({"positions": np.full((3, 3), np.nan)}, "positions must be finite"),
        ({"normals": np.full((3, 3), np.inf)}, "normals must be finite"),
        ({"uvs": np.zeros((2, 2))}, "uvs must be 3 rows of 2"),
    ],
)
def test_a_mesh_past_mending_is_refused_and_leaves_nothing(changes, cause):
    with pytest.raises(InputError, match=cause):
        build([TRIANGLE, replace(TRIANGLE, **changes)])
    assert not bpy.data.meshes
