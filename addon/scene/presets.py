"""Ready-made materials and light set-ups."""

from __future__ import annotations

from dataclasses import replace

from .light import Light
from .material import BLACK, WHITE, Band, Material
from .parameters import Vec3

# Ambient, diffuse, specular and shininess. The figures are Silicon Graphics', from the teapots
# demo of the OpenGL Programming Guide, with shininess multiplied by 128 as the demo does.
# fmt: off
_TEAPOTS: dict[str, tuple[Vec3, Vec3, Vec3, float]] = {
    "emerald": (
        (0.0215, 0.1745, 0.0215), (0.07568, 0.61424, 0.07568),
        (0.633, 0.727811, 0.633), 76.8),
    "jade": (
        (0.135, 0.2225, 0.1575), (0.54, 0.89, 0.63),
        (0.316228, 0.316228, 0.316228), 12.8),
    "obsidian": (
        (0.05375, 0.05, 0.06625), (0.18275, 0.17, 0.22525),
        (0.332741, 0.328634, 0.346435), 38.4),
    "pearl": (
        (0.25, 0.20725, 0.20725), (1, 0.829, 0.829),
        (0.296648, 0.296648, 0.296648), 11.264),
    "ruby": (
        (0.1745, 0.01175, 0.01175), (0.61424, 0.04136, 0.04136),
        (0.727811, 0.626959, 0.626959), 76.8),
    "turquoise": (
        (0.1, 0.18725, 0.1745), (0.396, 0.74151, 0.69102),
        (0.297254, 0.30829, 0.306678), 12.8),
    "brass": (
        (0.329412, 0.223529, 0.027451), (0.780392, 0.568627, 0.113725),
        (0.992157, 0.941176, 0.807843), 27.8974),
    "bronze": (
        (0.2125, 0.1275, 0.054), (0.714, 0.4284, 0.18144),
        (0.393548, 0.271906, 0.166721), 25.6),
    "chrome": (
        (0.25, 0.25, 0.25), (0.4, 0.4, 0.4),
        (0.774597, 0.774597, 0.774597), 76.8),
    "copper": (
        (0.19125, 0.0735, 0.0225), (0.7038, 0.27048, 0.0828),
        (0.256777, 0.137622, 0.086014), 12.8),
    "gold": (
        (0.24725, 0.1995, 0.0745), (0.75164, 0.60648, 0.22648),
        (0.628281, 0.555802, 0.366065), 51.2),
    "silver": (
        (0.19225, 0.19225, 0.19225), (0.50754, 0.50754, 0.50754),
        (0.508273, 0.508273, 0.508273), 51.2),
    "black_plastic": (
        (0, 0, 0), (0.01, 0.01, 0.01),
        (0.5, 0.5, 0.5), 32),
    "cyan_plastic": (
        (0, 0.1, 0.06), (0, 0.50980392, 0.50980392),
        (0.50196078, 0.50196078, 0.50196078), 32),
    "green_plastic": (
        (0, 0, 0), (0.1, 0.35, 0.1),
        (0.45, 0.55, 0.45), 32),
    "red_plastic": (
        (0, 0, 0), (0.5, 0, 0),
        (0.7, 0.6, 0.6), 32),
    "white_plastic": (
        (0, 0, 0), (0.55, 0.55, 0.55),
        (0.7, 0.7, 0.7), 32),
    "yellow_plastic": (
        (0, 0, 0), (0.5, 0.5, 0),
        (0.6, 0.6, 0.5), 32),
    "black_rubber": (
        (0.02, 0.02, 0.02), (0.01, 0.01, 0.01),
        (0.4, 0.4, 0.4), 10),
    "cyan_rubber": (
        (0, 0.05, 0.05), (0.4, 0.5, 0.5),
        (0.04, 0.7, 0.7), 10),
    "green_rubber": (
        (0, 0.05, 0), (0.4, 0.5, 0.4),
        (0.04, 0.7, 0.04), 10),
    "red_rubber": (
        (0.05, 0, 0), (0.5, 0.4, 0.4),
        (0.7, 0.04, 0.04), 10),
    "white_rubber": (
        (0.05, 0.05, 0.05), (0.5, 0.5, 0.5),
        (0.7, 0.7, 0.7), 10),
    "yellow_rubber": (
        (0.05, 0.05, 0), (0.5, 0.5, 0.4),
        (0.7, 0.7, 0.04), 10),
}
# fmt: on

CLASSIC = {
    name: Material(ambient=ambient, diffuse=diffuse, specular=specular, shininess=shininess)
    for name, (ambient, diffuse, specular, shininess) in _TEAPOTS.items()
}

TOON = {
    "two_tone": Material(
        model="toon",
        ambient=(0, 0, 0),
        diffuse=(0.95, 0.62, 0.3),
        bands=(Band(0.0, (0.55, 0.45, 0.6)), Band(0.25, WHITE)),
    ),
    "eight_steps": Material(
        model="toon",
        diffuse=(0.25, 0.55, 0.9),
        specular=WHITE,
        shininess=60,
        bands=tuple(Band(i / 8, ((i + 1) / 8,) * 3) for i in range(8)),
    ),
    "four_bands": Material(
        model="toon",
        ambient=(0, 0, 0),
        diffuse=WHITE,
        bands=(
            Band(0.0, (0.2, 0.1, 0.1)),
            Band(0.25, (0.4, 0.2, 0.2)),
            Band(0.5, (0.6, 0.3, 0.3)),
            Band(0.95, (1.0, 0.5, 0.5)),
        ),
    ),
}

# The usual shade colour, as screen values. A cool shade reads as shadow, where grey looks dirty.
SHADE = (0.66, 0.6, 0.76)
# The bands of two-tone cel shading. The first is black, so the shade colour is `shadow_tint` alone.
CEL_BANDS = (Band(0.0, BLACK), Band(0.15, WHITE))

# A white shadow tint leaves all the shading to the hatching.
_PAPER = Material(model="toon", shade_once=True, ambient=BLACK, diffuse=WHITE, shadow_tint=WHITE)
PEN_AND_INK = {
    "manga": replace(
        _PAPER,
        bands=(Band(0.0, BLACK), Band(0.1, (0.6, 0.6, 0.6)), Band(0.4, WHITE)),
        hatching="dots",
    ),
    "engraving": replace(
        _PAPER,
        diffuse=(0.96, 0.93, 0.85),
        bands=(Band(0.0, BLACK), Band(0.5, WHITE)),
        softness=1,
        hatching="cross",
        hatch_color=(0.12, 0.09, 0.07),
        hatch_density=0.75,
        hatch_scale=120,
        hatch_angle=30,
    ),
}

# Their own colour is black, since what the rays see is added to it.
_POLISHED = Material(ambient=(0, 0, 0), diffuse=(0, 0, 0), specular=WHITE, traced=True)
TRACED = {
    "mirror": replace(_POLISHED, shininess=300, reflectivity=0.9),
    "glass": replace(_POLISHED, shininess=500, reflectivity=0.1, transmission=0.9, ior=1.5),
}

# What a scene file gets by name. These never change, so that stored files keep their pictures.
MATERIALS = CLASSIC | TOON | PEN_AND_INK | TRACED

# What the interface offers. Under one white lamp its toon presets look like those above, but they
# add their shade once.
OFFERED = MATERIALS | {name: replace(each, shade_once=True) for name, each in TOON.items()}
OFFERED["two_tone"] = replace(
    OFFERED["two_tone"],
    shadow_tint=TOON["two_tone"].bands[0].color,
    bands=(Band(0.0, BLACK), TOON["two_tone"].bands[1]),
)


def _camera_light(name: str, toward: Vec3, diffuse: Vec3, specular: Vec3) -> Light:
    return Light(position=(*toward, 0), space="eye", diffuse=diffuse, specular=specular, name=name)


# Light set-ups that are fixed to the camera, so they suit a scene of any size and any up axis.
LIGHTS = {
    "opengl": (Light(space="eye", name="Light 0"),),
    "headlight": (Light(position=(0, 0, 0, 1), space="eye", name="Headlight"),),
    "three_point": (
        _camera_light("Key", (-1, 1, 1.2), (0.9, 0.86, 0.8), WHITE),
        _camera_light("Fill", (1.5, 0.2, 1), (0.25, 0.28, 0.33), (0, 0, 0)),
        _camera_light("Back", (0.6, 1, -1.2), (0.5, 0.5, 0.5), (0.5, 0.5, 0.5)),
    ),
}
# The lights and the global ambient of the presets' thumbnails. A sphere needs only the key light,
# but the third visible face of a cube needs the fill.
STUDIO = (
    _camera_light("Key", (-0.5, 0.6, 0.75), WHITE, WHITE),
    _camera_light("Fill", (1.2, -0.2, 0.7), (0.42, 0.42, 0.42), (0.2, 0.2, 0.2)),
)
STUDIO_AMBIENT = (0.5, 0.5, 0.5)


def _sun(name: str, toward: Vec3, diffuse: Vec3, specular: Vec3 = (0, 0, 0)) -> Light:
    return Light(position=(*toward, 0), diffuse=diffuse, specular=specular, name=name)


# Light set-ups that are fixed to the world, with Z up, for a subject that faces -Y. They use only
# suns, which suit a scene of any size.
RIGS = {
    "three_point": tuple(
        _sun(each.name, (x, -z, y), each.diffuse, each.specular)
        for each in LIGHTS["three_point"]
        for x, y, z, _ in [each.position]
    ),
    "daylight": (
        _sun("Sun", (-0.6, -0.7, 1.2), (0.85, 0.8, 0.68), WHITE),
        _sun("Sky", (0.5, -0.2, 1), (0.14, 0.2, 0.32)),
    ),
    "sunset": (
        _sun("Low Sun", (-1, -0.35, 0.22), (1, 0.52, 0.2), (1, 0.75, 0.45)),
        _sun("Evening Sky", (0.8, -0.5, 0.8), (0.2, 0.16, 0.4)),
    ),
    "moonlight": (
        _sun("Moon", (0.9, 0.5, 0.9), (0.5, 0.68, 1), (0.7, 0.8, 1)),
        _sun("Night Sky", (-0.5, -1, 0.3), (0.06, 0.1, 0.22)),
    ),
}
