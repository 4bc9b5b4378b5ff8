"""A short course in classic lighting. The manual's page of lessons is generated from it."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from ..scene import Band, Light, Lighting, Material, Object, Scene, Shape, presets
from ..scene.material import BLACK, WHITE
from .sample import NIGHT, Motion, Sample, camera, checkerboard, floor, teapot

_SIZE = (1440, 520)
_CLAY = Material(
    ambient=(0.75, 0.3, 0.2), diffuse=(0.7, 0.28, 0.18), specular=(0.8, 0.8, 0.8), shininess=40
)
_PLASTER = Material(ambient=(0.4, 0.4, 0.45), diffuse=(0.9, 0.9, 0.9))
_BALL = Shape("sphere", {"slices": 64, "stacks": 32})
_SUN = Light(position=(-0.7, -1, 0.9, 0), name="Sun")
_AMBIENT = Lighting(ambient=(0.3, 0.3, 0.3))


def _row(materials: Mapping[str, Material], shape: Shape = _BALL, light: Light = _SUN) -> Scene:
    """Return a scene with one shape for each material, in a row, all seen and lit alike."""
    places = 2.35 * (np.arange(len(materials)) - (len(materials) - 1) / 2)
    objects = (
        Object(shape, name, (x, 0, 0), name=name) for name, x in zip(materials, places, strict=True)
    )
    height = (2.35 * len(materials) + 0.3) * _SIZE[1] / _SIZE[0]
    view = camera((0, -10, 0), (0, 0, 0), ortho_height=height)
    return Scene(view, _AMBIENT, None, (light,), materials, tuple(objects), NIGHT, size=_SIZE)


def _terms() -> Scene:
    return _row(
        {
            "Ambient": replace(_CLAY, diffuse=BLACK, specular=BLACK),
            "Diffuse": replace(_CLAY, ambient=BLACK, specular=BLACK),
            "Specular": replace(_CLAY, ambient=BLACK, diffuse=BLACK),
            "All Three": _CLAY,
        }
    )


def _shininess() -> Scene:
    return _row({f"Shininess {n}": replace(_CLAY, shininess=n) for n in (2, 8, 32, 128)})


def _highlights() -> Scene:
    slate = Material(diffuse=(0.14, 0.17, 0.26), specular=(0.9, 0.8, 0.6))
    materials = {
        "Phong": replace(slate, model="phong", shininess=100),
        "Blinn-Phong": replace(slate, shininess=400),
    }
    sides = list(zip(materials, (-1, 1), strict=True))
    tile = Shape("plane", {"size": 400})
    return Scene(
        camera((0, -9, 3), (0, 0, 0), 32),
        replace(_AMBIENT, local_viewer=True),
        lights=tuple(Light(position=(0.9 * x, 3, 1, 0), name=f"{name} Sun") for name, x in sides),
        materials=materials,
        objects=tuple(Object(tile, name, (200 * x, 0, 0), name=name) for name, x in sides),
        background=NIGHT,
        size=_SIZE,
    )


def _shading() -> Scene:
    coarse = Shape("sphere", {"slices": 12, "stacks": 7})
    # With the light here, the half vector points at the middle of a face, far from any vertex.
    light = Light(position=(-0.406, -0.515, 0.755, 0), name="Sun")
    modes = ("flat", "gouraud", "phong")
    materials = {each.title(): replace(_CLAY, shininess=90, shading=each) for each in modes}
    return _row(materials, coarse, light)


def _attenuation() -> Scene:
    lamp = Light(position=(-5, -2, 2, 1), attenuation=(0.8, 0, 0.025), name="Lamp")
    balls = (
        Object(_BALL, "Clay", (x, 0, 0.6), scale=(0.6, 0.6, 0.6), name=f"Ball {number}")
        for number, x in enumerate((-3, -1, 1, 3, 5), 1)
    )
    return Scene(
        camera((-2, -14, 5), (-0.2, 0, 0.5), 16.5),
        Lighting(ambient=(0.15, 0.15, 0.15)),
        lights=(lamp,),
        materials={"Clay": _CLAY, "Floor": _PLASTER},
        objects=(*balls, floor("Floor")),
        background=NIGHT,
        size=_SIZE,
    )


def _spots() -> Scene:
    spot = Light(position=(0, 0, 3, 1), diffuse=(1, 0.92, 0.75), spot_cutoff=25)
    return Scene(
        camera((0, -6, 11), (0, 0, 0), ortho_height=3.7),
        _AMBIENT,
        lights=(
            replace(spot, position=(-3.2, 0, 3, 1), name="Hard"),
            replace(spot, spot_exponent=18, name="Exponent"),
            replace(spot, position=(3.2, 0, 3, 1), spot_softness=0.7, name="Softness"),
        ),
        materials={"Floor": _PLASTER},
        objects=(floor("Floor"),),
        background=NIGHT,
        size=_SIZE,
    )


def _toon() -> Scene:
    smooth = Material(model="lambert", ambient=(0.5, 0.25, 0.25), diffuse=(0.8, 0.48, 0.22))
    bands = (Band(0, (0.35, 0.35, 0.35)), Band(0.2, (0.7, 0.7, 0.7)), Band(0.6, WHITE))
    banded = replace(smooth, model="toon", bands=bands)
    inked = replace(banded, shadow_tint=(0.3, 0.1, 0.8), specular=WHITE, shininess=60, outline=0.03)
    materials = {"Smooth": smooth, "Banded": banded, "Inked": inked}
    return Scene(
        camera((0, -10, 4.5), (0.1, 0, 0.75), ortho_height=3.7),
        _AMBIENT,
        lights=(replace(_SUN, position=(-1, -0.55, 0.8, 0)),),
        materials=materials,
        objects=tuple(teapot(name, name, 3.35 * (i - 1)) for i, name in enumerate(materials)),
        background=(0.93, 0.9, 0.84),
        size=_SIZE,
    )


def _rays() -> Scene:
    red, yellow = (0.78, 0.18, 0.14), (0.92, 0.8, 0.27)
    balls = {"Glass": presets.TRACED["glass"], "Mirror": presets.TRACED["mirror"], "Clay": _CLAY}
    tiles = {"Red": red, "Yellow": yellow}
    places = ((-2.5, -0.4, 1.02), (0, 0.6, 1.02), (2.4, -0.6, 1.02))
    return Scene(
        camera((0, -11, 4.2), (0, 0, 0.9), 17),
        replace(_AMBIENT, local_viewer=True),
        lights=(replace(_SUN, position=(-0.6, -0.7, 1.2, 0)),),
        materials=balls | {name: Material(ambient=x, diffuse=x) for name, x in tiles.items()},
        objects=(
            *(Object(_BALL, name, at, name=name) for name, at in zip(balls, places, strict=True)),
            checkerboard("Red", "Yellow", 24),
        ),
        background=(0.36, 0.56, 0.9),
        size=_SIZE,
    )


_TURN = [(0, 0, 0), (0, 0, np.pi / 3)]

LESSONS = {
    "terms": Sample(
        "The Three Terms",
        "Classic lighting adds three parts. Ambient is the same everywhere. Diffuse is brightest "
        "where the surface faces the light: it follows N·L, the cosine of the angle between the "
        "surface's normal N and the direction L to the light. Specular is the highlight, and it "
        "also depends on where you look from. The fourth ball is the sum of the three.",
        _terms,
        (
            "Orbit the view, and see that only the highlight moves.",
            "Press Probe a Pixel, click the fourth ball, and add up its numbers.",
        ),
        active="All Three",
    ),
    "shininess": Sample(
        "Shininess",
        "H is the direction halfway between the light and your eye. The highlight is brightest "
        "where the normal N points along H, and it fades as N·H to the power of Shininess. These "
        "balls have a Shininess of 2, 8, 32 and 128. Each step halves the highlight's width, and "
        "its centre stays as bright.",
        _shininess,
        ("Probe the centre of a highlight, and see that H lies on N.",),
        active="Shininess 32",
    ),
    "highlights": Sample(
        "Phong and Blinn-Phong",
        "These are two ways to draw a highlight. Phong, on the left, asks how close the light's "
        "reflection R is to the direction V to your eye. Blinn-Phong asks how close the normal N "
        "is to H, which is halfway between the light and your eye. Seen head on, they agree if "
        "Blinn-Phong has four times the Shininess. Under a low sun, only Blinn-Phong makes a long "
        "streak, as a wet road does.",
        _highlights,
        ("Rotate a sun, and orbit to follow its reflection.",),
        active="Blinn-Phong Sun",
    ),
    "shading": Sample(
        "Flat, Gouraud and Phong",
        "Flat shading lights each face once. Gouraud shading lights the corners and blends their "
        "colours, so it misses a highlight that falls between them. Phong shading blends the "
        "corners' normals instead, and lights every pixel.",
        _shading,
        ("Press Space to play. Only Phong's highlight holds steady.",),
        [Motion(name, "rotation_euler", _TURN, True) for name in ("Flat", "Gouraud", "Phong")],
        active="Gouraud",
    ),
    "attenuation": Sample(
        "Attenuation",
        "Attenuation is how a lamp fades with distance. At a distance d, its light is divided by "
        "Constant + Linear × d + Quadratic × d². OpenGL's defaults are 1, 0 and 0, so its lamps "
        "do not fade at all.",
        _attenuation,
        ("In the Light tab, change Quadratic, and watch the blue rings move.",),
        active="Lamp",
    ),
    "spots": Sample(
        "Spots",
        "A spotlight ends sharply at its Angle, as on the left. The middle one has an Exponent, "
        "which dims it gradually away from its centre. The right one has Softness, which fades "
        "only its edge.",
        _spots,
        ("In the Light tab, raise Exponent until the edge is gone.",),
        active="Exponent",
    ),
    "toon": Sample(
        "Toon",
        "Toon shading divides the smooth light of the first teapot into flat steps, called Bands. "
        "The third teapot adds a Shadow Tint, which colours the shade, and a hard highlight and "
        "an Outline.",
        _toon,
        ("In the Material tab, drag the stops under Bands, and raise Softness.",),
        active="Inked",
    ),
    "rays": Sample(
        "Mirrors and Glass",
        "A traced surface adds two things to its own colour: Reflectivity times what a mirrored "
        "ray sees, and Transmission times what a refracted ray sees. Each ray may bounce again, up "
        "to the Ray Depth. Render with F12 to see the true rays; Material Preview only comes near.",
        _rays,
        (
            "Probe the glass ball, then orbit the view to see the ray's bounces from the side.",
            "In the Material tab, under Mirror and Glass, lower IOR to 1: the ray goes straight.",
            "Lower Ray Depth to 1 and render: no ray gets out of the glass.",
        ),
        active="Glass",
    ),
}
