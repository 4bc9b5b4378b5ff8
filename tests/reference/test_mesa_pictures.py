"""Whole pictures against Mesa's. Each case also names the scene that lacks its feature."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from classic_shading.reference import render
from classic_shading.scene import (
    Camera,
    Fog,
    Light,
    Lighting,
    Material,
    Object,
    Scene,
    Shape,
    Texture,
    shapes,
)
from reference import mesa

SIZE = (96, 72)
TOLERANCE = 2
# Mesa snaps corners to a sub-pixel grid, so this near an edge it may take either side.
EDGE = 1 / 64

RNG = np.random.default_rng(1)
TORUS = shapes.make(Shape("torus", {"sides": 7, "rings": 10}))
TORUS = replace(TORUS, colors=RNG.random((len(TORUS.positions), 4))[TORUS.corners])
BALL = Shape("sphere", {"slices": 9, "stacks": 6})
TUBE = Shape("tube", {"slices": 9})
RGBA = RNG.random((3, 4, 4), np.float32)

CAMERA = Camera(eye=(0.7, 1.9, 4.6), target=(0, 0.1, 0), up=(0.1, 1, 0), near=1, far=30)
LIGHTS = (
    Light(position=(2, 3, 4, 1), ambient=(0.1, 0, 0.1), attenuation=(0.6, 0.05, 0.01)),
    Light(position=(-1, 0.3, 0.6, 0), diffuse=(0.2, 0.4, 0.6), specular=(0.3, 0.6, 0.3)),
)
PLAIN = Material(
    shading="gouraud",
    ambient=(0.5, 0.3, 0.2),
    diffuse=(0.7, 0.45, 0.2),
    specular=(0.7, 0.8, 0.9),
    emission=(0.02, 0.04, 0.08),
    shininess=9,
    provoking_vertex=True,
)
FLOOR = Object(
    Shape("plane", {"size": 14, "subdivisions": 3}), "floor", (0, -1.6, 0), rotation=(-90, 0, 0)
)


def scene(mesh=TORUS, *, camera=CAMERA, lights=LIGHTS, fog=None, model=(), place=(), **material):
    placed = Object(mesh, "main", **{"rotation": (-35, 25, 10), **dict(place)})
    materials = {"main": replace(PLAIN, **material), "floor": replace(PLAIN, diffuse=(0, 0.5, 0.4))}
    lighting = Lighting(**dict(model))
    return Scene(camera, lighting, fog, lights, materials, (FLOOR, placed), (0.1, 0.15, 0.3))


def viewed(**camera):
    return scene(camera=replace(CAMERA, **camera))


def image(pixels=RGBA, **settings):
    return Texture(Path("noise"), pixels=np.ascontiguousarray(pixels), **settings)


def poster(**settings):
    """Face on, with 48 pixels to 12 texels: no pixel's centre is near the edge of a texel."""
    camera = Camera(eye=(0, 0, 5), target=(0, 0, 0), ortho_height=3, near=1, far=30)
    texture = image(scale=(3, 4), offset=(-1, -4 / 3), **settings.pop("texture"))
    return scene(
        Shape("plane"), camera=camera, place={"rotation": (0, 0, 0)}, texture=texture, **settings
    )


def two_panes(**material):
    """Listed far to near, the order in which OpenGL needs them."""
    made = scene(Shape("plane"), **material)
    near = replace(made.objects[1], location=(0.5, 0.5, 1), rotation=(-30, 15, 40))
    return replace(made, objects=(*made.objects, near))


def foggy(mode, **settings):
    fog = Fog(mode, density=0.17, start=4, end=9, color=(0.8, 0.7, 0.9), **settings)
    return scene(fog=fog, camera=replace(CAMERA, fov_y=70))


TWO_SIDED = {"two_sided": True}
SEPARATE = {"separate_specular": True}
BLUE = Material(diffuse=(0.1, 0.2, 0.9), emission=(0, 0.2, 0), specular=(1, 0, 0), shininess=3)
SPOT = Light(position=(0, 4, 2, 1), spot_direction=(0, -2, -1), spot_cutoff=25, spot_exponent=9)
BRIGHT = (replace(LIGHTS[0], diffuse=(4, 4, 4)), replace(LIGHTS[1], diffuse=(-1, -1, -1)))
SPHERE = image(0.6 * RGBA[..., 2::-1], wrap="clamp")
BASE = scene()
TEXTURED = scene(texture=image(), blend=False)

CASES = {
    "gouraud": (BASE, scene(shading="phong")),
    "flat": (scene(shading="flat"), scene(shading="flat", provoking_vertex=False)),
    "flat triangles": (scene(Shape("cone", {"slices": 7}), shading="flat"), scene(Shape("cone"))),
    "clamp at the vertex": (
        scene(lights=BRIGHT),
        replace(scene(lights=BRIGHT), color_space="linear"),
    ),
    "local viewer": (scene(model={"local_viewer": True}), BASE),
    "spot": (scene(lights=[SPOT]), scene(lights=[replace(SPOT, spot_cutoff=180)])),
    "eye-space lights": (scene(lights=[replace(each, space="eye") for each in LIGHTS]), BASE),
    "two sides": (scene(TUBE, model=TWO_SIDED), scene(TUBE)),
    "back material": (scene(TUBE, model=TWO_SIDED, back=BLUE), scene(TUBE, model=TWO_SIDED)),
    "back material unused": (scene(TUBE, back=BLUE), scene(TUBE, model=TWO_SIDED, back=BLUE)),
    "culling": (scene(TUBE, cull_back=True), scene(TUBE)),
    **{
        f"colour material {mode}": (scene(color_material=mode, blend=False), BASE)
        for mode in ("ambient", "diffuse", "ambient_and_diffuse", "specular", "emission")
    },
    "texture modulate": (TEXTURED, BASE),
    **{
        f"texture {mode}": (scene(texture=image(), texture_mode=mode, blend=False), TEXTURED)
        for mode in ("replace", "decal")
    },
    **{
        f"texture {mode} {layout} blended": (
            two_panes(texture=image(RGBA[..., : len(layout)]), texture_mode=mode, alpha=0.6),
            two_panes(texture=image(RGBA[..., : len(layout)]), texture_mode=mode, blend=False),
        )
        for mode in ("modulate", "replace", "decal")
        for layout in ("rgb", "rgba")
    },
    **{
        f"texture {kind} {wrap}": (
            poster(texture={"filter": kind, "wrap": wrap}, blend=False),
            poster(texture={"filter": kind, "wrap": wrap, **other}, blend=False),
        )
        for kind, wrap, other in (
            ("nearest", "repeat", {"filter": "linear"}),
            ("nearest", "clamp", {"wrap": "repeat"}),
            ("linear", "repeat", {"wrap": "clamp"}),
            ("linear", "clamp", {"filter": "nearest"}),
            ("nearest", "mirror", {"wrap": "repeat"}),
            ("linear", "mirror", {"wrap": "clamp"}),
        )
    },
    "texture with two wraps": (
        poster(texture={"wrap_v": "mirror"}, blend=False),
        poster(texture={}, blend=False),
    ),
    "texture rotation": (
        poster(texture={"rotation": 25}, blend=False),
        poster(texture={"rotation": -25}, blend=False),
    ),
    "sphere map added": (scene(sphere_map=SPHERE), BASE),
    "sphere map multiplied": (scene(sphere_map=SPHERE, sphere_mode="multiply"), BASE),
    "sphere map per vertex": (
        scene(BALL, sphere_map=SPHERE, lights=()),
        scene(BALL, sphere_map=SPHERE, lights=(), shading="phong"),
    ),
    "sphere map, orthographic": (
        scene(sphere_map=SPHERE, camera=replace(CAMERA, ortho_height=3.6)),
        viewed(ortho_height=3.6),
    ),
    "sphere map after the texture, before the late highlight": (
        scene(
            texture=image(RGBA[..., :3]), sphere_map=SPHERE, sphere_mode="multiply", model=SEPARATE
        ),
        scene(texture=image(RGBA[..., :3]), sphere_map=SPHERE, sphere_mode="multiply"),
    ),
    "separate specular": (scene(texture=image(), blend=False, model=SEPARATE), TEXTURED),
    "blending": (two_panes(alpha=0.45), two_panes()),
    "vertex alpha": (
        scene(replace(shapes.make(Shape("plane")), colors=RGBA[0]), color_material="diffuse"),
        scene(
            replace(shapes.make(Shape("plane")), colors=RGBA[0]),
            color_material="diffuse",
            blend=False,
        ),
    ),
    "alpha cut-off": (
        poster(texture={"filter": "nearest"}, alpha_cutoff=0.5, blend=False),
        poster(texture={"filter": "nearest"}, blend=False),
    ),
    "fog linear": (foggy("linear"), foggy("exp")),
    "fog exp": (foggy("exp"), foggy("exp2")),
    "fog exp2": (foggy("exp2"), viewed(fov_y=70)),
    "near plane": (viewed(near=4.6), BASE),
    "far plane": (viewed(far=5.5), BASE),
    "corners behind the eye": (viewed(eye=(0, -1, 3), fov_y=100, near=0.1), BASE),
    "orthographic": (viewed(ortho_height=3.6), BASE),
    "lens shift": (viewed(shift=(0.2, -0.15)), BASE),
    "orthographic shift": (viewed(ortho_height=3.6, shift=(-0.2, 0.1)), viewed(ortho_height=3.6)),
    "aspect": (viewed(aspect=2), BASE),
    "uneven scale": (scene(BALL, place={"scale": (1.7, 0.5, 1)}), scene(BALL)),
    "mirrored scale": (
        scene(TUBE, place={"scale": (-1, 1, 0.7)}, model=TWO_SIDED, back=BLUE),
        scene(TUBE, place={"scale": (1, 1, 0.7)}, model=TWO_SIDED, back=BLUE),
    ),
    "mirrored flat": (
        scene(place={"scale": (1, -1, 1)}, shading="flat", cull_back=True),
        scene(shading="flat", cull_back=True),
    ),
}


def distant_wall(mode, by):
    """Mesa takes distance at the vertices, so they are close together here."""
    wall = Shape("plane", {"size": 5, "subdivisions": 22})
    made = scene(wall, place={"rotation": (0, 0, 0)}, fog=foggy(mode, by=by).fog)
    return replace(made, objects=made.objects[1:])


for mode in ("linear", "exp", "exp2"):
    CASES[f"fog {mode} by distance"] = distant_wall(mode, "distance"), distant_wall(mode, "depth")


def near_an_edge(triangles):
    """Which pixel centres are within EDGE of a side of one of Mesa's triangles."""
    start = triangles.reshape(-1, 2)
    along = np.roll(triangles, 1, axis=1).reshape(-1, 2) - start
    mask = np.zeros(SIZE[::-1], bool)
    for a, step in zip(start, along, strict=True):
        (left, top), (right, bottom) = np.sort([a, a + step], axis=0).astype(int)
        y, x = np.mgrid[top : min(bottom + 1, SIZE[1]), left : min(right + 1, SIZE[0])]
        off = (x + 0.5 - a[0]) * step[1] - (y + 0.5 - a[1]) * step[0]
        mask[y, x] |= np.abs(off) < EDGE * np.hypot(*step)
    return mask


@pytest.fixture(scope="module")
def from_mesa():
    results = mesa.ask("picture", [(each,) for each, _ in CASES.values()])
    return dict(zip(CASES, results, strict=True))


def levels_off(each, pixels):
    return np.abs(255 * render(each, SIZE).color.clip(0, 1) - pixels).max(axis=2)


@pytest.mark.parametrize("name", CASES)
def test_the_picture_matches_mesa_only_with_the_feature(name, from_mesa):
    (with_feature, without), (pixels, triangles) = CASES[name], from_mesa[name]
    inside = ~near_an_edge(triangles)
    assert inside.mean() > 0.95
    assert levels_off(with_feature, pixels)[inside].max() <= TOLERANCE
    assert (levels_off(without, pixels)[inside] > 2 * TOLERANCE).sum() > 100
