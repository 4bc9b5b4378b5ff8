"""The scenes of the self-test. Between them they use each feature that a GPU could get wrong.

Each is small and has few kinds of material, since EEVEE compiles a shader for every kind.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from ..compare import png
from ..scene import MODELS, Fog, Light, Lighting, Material, Object, Scene, Shape, Texture
from ..scene.light import MAX_LIGHTS
from ..scene.presets import TOON
from .sample import NIGHT, camera, floor

_SIZE = (240, 150)
_GLOSSY = Material(diffuse=(0.7, 0.35, 0.2), specular=(0.6, 0.7, 0.8), shininess=24)
_BALL = Shape("sphere", {"slices": 24, "stacks": 12})
_RING = Shape("torus", {"radius": 0.7, "tube_radius": 0.3, "sides": 12, "rings": 24})
_SUN = Light(position=(-1, -1.5, 2, 0), diffuse=(0.7, 0.7, 0.6), name="Sun")
_LAMP = Light(
    position=(4, -3, 4, 1), diffuse=(0.3, 0.4, 0.8), attenuation=(0.8, 0.05, 0.01), name="Lamp"
)


def _row(
    materials: Mapping[str, Material],
    lights: Sequence[Light] = (_SUN, _LAMP),
    shape: Shape = _BALL,
    on_floor: bool = False,
) -> Scene:
    """Return a scene with one shape for each material, side by side."""
    count = len(materials)
    objects = [
        Object(shape, name, (2.3 * (index - (count - 1) / 2), 0, 1.2), (55, 20, 10), name=name)
        for index, name in enumerate(materials)
    ]
    if on_floor:
        materials, objects = {**materials, "Floor": _GLOSSY}, [*objects, floor("Floor", 16)]
    distance = 2.5 + 2.3 * max(count, 2)
    view = camera((0.6, -distance, 1 + 0.5 * distance), (0, 0, 0.9))
    lighting = Lighting(local_viewer=True)
    return Scene(view, lighting, None, (*lights,), materials, (*objects,), NIGHT, size=_SIZE)


def _with_models(*names: str) -> Scene:
    return _row({MODELS[name].label: replace(_GLOSSY, model=name) for name in names})


def _ring_of_lights(count: int) -> list[Light]:
    """Return dim lights of many colours, in a circle above the scene. Every fourth is a spot."""
    lights = []
    for index in range(count):
        x, y = math.cos(math.tau * index / count), math.sin(math.tau * index / count)
        color = (2 * (1 + x) / count, 2 * (1 + y) / count, 2 * (1 - x) / count)
        light = Light((5 * x, 5 * y, 5, 1), diffuse=color, specular=color, attenuation=(1, 0.05, 0))
        spot = replace(light, spot_direction=(-x, -y, -0.8), spot_cutoff=40)
        lights.append(light if index % 4 else spot)
    return lights


def _texture(name: str, seed: int, low: tuple[int, int, int] = (0, 0, 0)) -> Texture:
    """Return a small image of assorted colours, none darker than `low`, that needs no file."""
    spread = np.arange(6 * 8 * 3).reshape(6, 8, 3) ** 2 * seed % 97 / 96
    return Texture(Path(f"{name}.png"), data=png.encode(np.add(low, spread * (255 - max(low)))))


def _highlights() -> Scene:
    sharp = replace(_GLOSSY, shininess=900)
    return _row({"Phong": replace(_GLOSSY, model="phong"), "Blinn-Phong": _GLOSSY, "Sharp": sharp})


def _gouraud() -> Scene:
    """Gouraud shading lights three corners for each pixel, so it makes the largest shaders."""
    materials = {name.title(): replace(_GLOSSY, shading=name) for name in ("gouraud", "flat")}
    return _row(materials, _ring_of_lights(8), _RING)


def _light_kinds() -> Scene:
    dim = Light(spot_direction=(0, 0.2, -1), diffuse=(0.4, 0.4, 0.3), specular=(0.3, 0.3, 0.3))
    lights = (
        replace(dim, position=(-2, -1, 6, 1), spot_cutoff=25, spot_exponent=8),
        replace(dim, position=(2.5, 0, 6, 1), spot_cutoff=25, spot_softness=0.6),
        replace(dim, position=(0, -3, 5, 1), flaps=(10, 30, 15, 25)),
        replace(dim, position=(0, -4, 3, 1), area=(3, 1), grid=(2, 1)),
    )
    return _row({"Ball": _GLOSSY}, lights, on_floor=True)


def _textures() -> Scene:
    colors, bumps = _texture("colors", 5), _texture("bumps", 11, (110, 110, 220))
    return _row(
        {
            "Linear": replace(_GLOSSY, texture=colors),
            "Nearest": replace(_GLOSSY, texture=replace(colors, filter="nearest", scale=(2, 3))),
            "Normal Map": replace(_GLOSSY, normal_map=bumps),
        }
    )


def _fog_and_two_sides() -> Scene:
    inside = replace(_GLOSSY, diffuse=(0.1, 0.4, 0.8))
    tube = Shape("tube", {"radius": 0.7, "top_radius": 1, "height": 1, "slices": 24})
    scene = _row({"Two Sides": replace(_GLOSSY, back=inside)}, shape=tube, on_floor=True)
    fog = Fog("exp2", density=0.08, color=NIGHT)
    return replace(scene, fog=fog, lighting=replace(scene.lighting, two_sided=True))


def _transparency() -> Scene:
    return _row({"Glass": replace(_GLOSSY, alpha=0.45)}, (_SUN,), on_floor=True)


def _toon() -> Scene:
    mtoon = replace(_GLOSSY, model="mtoon", shade_color=(0.1, 0.05, 0.2), rim=(0.1, 0.3, 0.2))
    return _row({"Bands": TOON["four_bands"], "MToon": mtoon}, (_SUN,))


def _outlines() -> Scene:
    inked = replace(TOON["two_tone"], outline=0.06)
    in_pixels = replace(inked, outline=2, outline_units="pixels", outline_color=(0.3, 0, 0.1))
    scene = _row({"Scene Units": inked, "Pixels": in_pixels}, (_SUN,), _RING)
    return replace(scene, background=(0.7, 0.8, 0.9))


def _shadows() -> Scene:
    lights = [replace(each, shadows=True) for each in (_SUN, _LAMP)]
    return _row({"Left": _GLOSSY, "Right": _GLOSSY}, lights, _RING, on_floor=True)


SCENES: dict[str, Callable[[], Scene]] = {
    "highlights": _highlights,
    "rough-models": lambda: _with_models("oren_nayar_blinn", "anisotropic", "metal"),
    "other-models": lambda: _with_models("strauss", "translucent", "gooch"),
    "gouraud": _gouraud,
    "light-kinds": _light_kinds,
    "many-lights": lambda: _row({"Ball": _GLOSSY}, _ring_of_lights(MAX_LIGHTS), on_floor=True),
    "textures": _textures,
    "fog": _fog_and_two_sides,
    "transparency": _transparency,
    "toon": _toon,
    "outlines": _outlines,
    "shadows": _shadows,
}
