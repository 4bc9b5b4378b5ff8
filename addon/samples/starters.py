"""Three scenes to start from."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from ..compare import png
from ..scene import Fog, Light, Lighting, Material, Object, Scene, Shape, Texture, presets
from ..scene.material import BLACK, WHITE
from ..scene.parameters import Vec3
from .sample import NIGHT, Motion, Sample, camera, floor, joined, teapot

_SIZE = (1280, 800)


def _teapot() -> Scene:
    key = Light(
        position=(-3.5, -4, 5, 1),
        diffuse=(1, 0.96, 0.9),
        spot_direction=(3.5, 4, -4.6),
        spot_cutoff=38,
        spot_exponent=8,
        spot_softness=0.6,
        shadows=True,
        name="Key",
    )
    fill = Light(position=(1, -0.6, 0.25, 0), diffuse=(0.3, 0.16, 0.1), specular=BLACK, name="Fill")
    back = replace(
        key,
        position=(3.2, 3.2, 3.4, 1),
        diffuse=(0.2, 0.42, 0.9),
        specular=(0.45, 0.65, 1),
        spot_direction=(-3.2, -3.2, -2.9),
        name="Back",
    )
    return Scene(
        camera((1.3, -5, 2.7), (0.05, 0, 0.62), 31),
        Lighting(ambient=(0.45, 0.42, 0.4), local_viewer=True),
        Fog("linear", start=6, end=11, color=NIGHT),
        lights=(key, fill, back),
        materials={
            "Brass": presets.CLASSIC["brass"],
            "Floor": Material(ambient=(0.14, 0.16, 0.22), diffuse=(0.36, 0.37, 0.41)),
        },
        objects=(teapot("Teapot", "Brass"), floor("Floor", 24)),
        background=NIGHT,
        size=_SIZE,
    )


def _toon(color: Vec3, outline: float = 0.004) -> Material:
    return Material(
        model="toon",
        shade_once=True,
        ambient=BLACK,
        diffuse=color,
        shadow_tint=(0.76, 0.64, 0.74),
        bands=presets.CEL_BANDS,
        outline=outline,
        outline_units="screen",
        outline_offset=0.04,
        outline_color=(0.2, 0.09, 0.1),
    )


def _face_map() -> Texture:
    """Paint the fox's face map. On the head's UVs, u goes round it, with 0.5 at the nose."""
    height, round_head = np.meshgrid(np.linspace(90, -90, 128), np.linspace(-180, 180, 256))
    # A plain cylinder falls into shade at 90° past each point. The cheek stays lit for longer, and
    # the shade closes in under the chin.
    cheek = 9 * np.exp(-(((height + 10) / 14) ** 2))
    chin = 0.07 * np.minimum(height + 14, 0) ** 2
    levels = 255 * np.clip((94 + round_head + cheek - chin).T / 180, 0, 1)
    # Whole levels would make the edge wobble. Blue is 11% of luminance, so it holds the fractions.
    grey = np.round(levels)
    pixels = np.dstack([grey, grey, np.clip(grey + (levels - grey) / 0.11, 0, 255)])
    return Texture(Path("face map.png"), wrap="clamp", data=png.encode(pixels))


def _ball(material: str, at: Vec3, size: Vec3, turn: Vec3 = (0, 0, 0)) -> Object:
    return Object(Shape("sphere", {"slices": 48, "stacks": 24}), material, at, turn, size)


def _fox() -> Iterator[Object]:
    """Yield the parts of the fox, which faces -Y."""
    yield _ball("Face", (0, 0, 1.5), (0.62, 0.74, 0.58), (0, 0, 90))
    yield _ball("Cream", (0, -0.44, 1.31), (0.36, 0.3, 0.22))
    yield _ball("Dark", (0, -0.73, 1.39), (0.075, 0.05, 0.05))
    yield _ball("Fur", (0, 0, 0.62), (0.45, 0.4, 0.5))
    yield _ball("Cream", (0, -0.17, 0.56), (0.31, 0.28, 0.34))
    yield _ball("Fur", (0.52, 0.5, 0.66), (0.27, 0.27, 0.56), (-30, 42, 0))
    yield _ball("Cream", (0.765, 0.71, 0.93), (0.19, 0.19, 0.27), (-30, 42, 0))
    scarf = Shape("torus", {"radius": 0.33, "tube_radius": 0.1, "sides": 16, "rings": 32})
    yield Object(scarf, "Scarf", (0, -0.02, 0.96))
    yield _ball("Scarf", (0.2, -0.41, 0.76), (0.1, 0.05, 0.22), (-12, -14, 20))
    for side in (-1, 1):
        ear = Shape("cone", {"radius": 0.29, "height": 0.62, "slices": 32, "stacks": 4})
        yield Object(ear, "Fur", (0.38 * side, 0, 1.8), (0, 22 * side, 0), (1, 0.6, 1))
        yield Object(ear, "Blush", (0.4 * side, -0.09, 1.86), (-3, 22 * side, 0), (0.6, 0.4, 0.7))
        yield _ball("Dark", (0.29 * side, -0.545, 1.57), (0.075, 0.04, 0.11), (-6, 0, 20 * side))
        yield _ball("Glint", (0.29 * side - 0.02, -0.58, 1.61), (0.026, 0.02, 0.03))
        yield _ball("Blush", (0.48 * side, -0.445, 1.39), (0.1, 0.02, 0.06), (12, 0, 35 * side))
        yield _ball("Fur", (0.47 * side, -0.08, 0.68), (0.12, 0.13, 0.27), (0, -32 * side, 0))
        yield _ball("Boots", (0.22 * side, -0.1, 0.13), (0.17, 0.24, 0.13))


def _character() -> Scene:
    sky = (0.99, 0.93, 0.8)
    ground = replace(
        _toon(sky, 0),
        shadow_tint=(0.95, 0.92, 0.95),
        hatching="dots",
        hatch_color=(0.72, 0.58, 0.66),
        hatch_density=0.4,
        hatch_scale=80,
    )
    rim: dict[str, Any] = {"rim_from_lamps": True, "rim": (0.6, 0.6, 0.6), "rim_width": 0.37}
    fur = replace(_toon((0.98, 0.56, 0.2)), **rim)
    face = replace(fur, face_map=_face_map(), face_forward=(0, -1, 0), receive_shadows=False)
    back = Light(position=(1, 1.9, 0.1, 0), diffuse=(0.4, 0.55, 0.7), name="Rim")
    return Scene(
        camera((1.5, -7.5, 2.5), (0.35, 0, 1.25), 25),
        Lighting(local_viewer=True),
        lights=(Light(position=(-1, -0.9, 1.15, 0), shadows=True, name="Sun"), back),
        materials={
            "Face": face,
            "Fur": fur,
            "Cream": _toon((1, 0.95, 0.85)),
            "Scarf": replace(_toon((0.15, 0.62, 0.66)), **rim),
            "Boots": _toon((0.45, 0.24, 0.18)),
            "Dark": _toon((0.2, 0.09, 0.1), 0),
            "Blush": _toon((0.98, 0.4, 0.36), 0),
            "Glint": replace(_toon(BLACK, 0), emission=WHITE),
            "Ground": ground,
        },
        objects=(joined("Fox", list(_fox())), floor("Ground", 30, "Ground")),
        background=sky,
        size=_SIZE,
    )


def _masonry(name: str, color: Vec3, block: tuple[int, int], repeats: float) -> Texture:
    """Make a 32x32 texture of blocks with a lit upper edge. Rows of oblong blocks are staggered."""
    random, (width, height) = np.random.default_rng(1996), block
    y, x = np.indices((32, 32))
    x = (x + (y // height % 2) * (width // 2) * (width != height)) % 32
    shade = random.uniform(0.75, 1, (32, 32))[y // height, x // width]
    shade *= random.choice((0.88, 0.94, 1, 1), shade.shape)
    shade[(y % height == 1) | (x % width == 1)] *= 1.15
    shade[(y % height == 0) | (x % width == 0)] = 0.42
    data = png.encode(255 * shade[..., None] * color)
    return Texture(Path(f"{name}.png"), filter="nearest", scale=(repeats, repeats), data=data)


def _hall() -> Iterator[Object]:
    """Yield the parts of the corridor, which runs along +Y in bays 4 units long.

    The panels are subdivided because Gouraud shading lights only the vertices.
    """
    panel, beam = Shape("plane", {"size": 4, "subdivisions": 4}), Shape("cube", {"size": 1})
    pillar = Shape("cylinder", {"radius": 0.32, "height": 4, "slices": 8, "stacks": 4})
    for y in range(0, 28, 4):
        yield Object(panel, "Flagstones", (0, y, 0))
        yield Object(panel, "Flagstones", (0, y, 4), (180, 0, 0))
        yield Object(beam, "Stone", (0, y + 2, 3.8), scale=(4, 0.7, 0.4))
        for side in (-1, 1):
            yield Object(panel, "Bricks", (2 * side, y, 2), (90, 0, -90 * side))
            yield Object(pillar, "Stone", (1.85 * side, y + 2, 0))
            yield Object(beam, "Stone", (1.85 * side, y + 2, 0.2), scale=(0.8, 0.8, 0.4))


def _corridor() -> Scene:
    mist, torches = (0.06, 0.13, 0.17), ((-1.6, 4, 2.3), (1.6, 8, 2.3), (-1.6, 16, 2.3))
    stone = Material(ambient=WHITE, diffuse=WHITE, shading="gouraud")
    fire = Light(
        position=(0, 0, 0, 1), diffuse=(1, 0.62, 0.28), specular=BLACK, attenuation=(0.3, 0, 0.07)
    )
    glow = replace(fire, position=(0.3, 4.9, 2, 1), diffuse=(0.15, 0.55, 0.45), specular=WHITE)
    flame = Shape("octahedron", {"radius": 0.13})
    holder = Shape("cone", {"radius": 0.09, "height": 0.6, "slices": 5})
    fittings = [Object(flame, "Flame", at, scale=(1, 1, 1.9)) for at in torches]
    fittings += [
        Object(holder, "Iron", (x, y, z - 0.15), (0, 180 + 22 * x, 0)) for x, y, z in torches
    ]
    gem = Object(Shape("octahedron", {"radius": 0.42}), "Gem", (0, 6.5, 1.4), (0, 0, 25))
    return Scene(
        camera((0.3, 0.9, 1.6), (-0.1, 8, 1.75), 54),
        Lighting(ambient=(0.2, 0.24, 0.32), local_viewer=True),
        Fog("exp2", density=0.085, color=mist),
        lights=(
            *(replace(fire, position=(0.7 * x, y, z, 1), name="Torch") for x, y, z in torches),
            replace(glow, attenuation=(0.6, 0, 0.25), name="Glow"),
        ),
        materials={
            "Bricks": replace(stone, texture=_masonry("bricks", (0.78, 0.6, 0.5), (16, 8), 3)),
            "Flagstones": replace(stone, texture=_masonry("flags", (0.6, 0.6, 0.6), (16, 16), 2)),
            "Stone": replace(stone, ambient=(0.55, 0.55, 0.55), diffuse=(0.55, 0.55, 0.55)),
            "Iron": Material(diffuse=(0.15, 0.12, 0.1), shading="flat"),
            "Flame": Material(ambient=BLACK, diffuse=BLACK, emission=(1, 0.85, 0.4)),
            "Gem": Material(diffuse=(0.5, 0.9, 0.8), emission=(0.05, 0.5, 0.4), shading="flat"),
        },
        objects=(
            joined("Corridor", list(_hall())),
            joined("Torches", fittings),
            replace(gem, scale=(1, 1, 1.5), name="Gem"),
        ),
        background=mist,
        size=_SIZE,
    )


STARTERS = {
    "teapot": Sample(
        "Teapot", "The brass teapot under key, fill and back lights", _teapot, active="Teapot"
    ),
    "character": Sample(
        "Toon Character",
        "A hopping fox with a face map, a rim lamp, an outline and a halftone shadow",
        _character,
        motions=(
            Motion("Fox", "location", [(0, 0, 0), (0, 0, 0.3)] * 2 + [(0, 0, 0)]),
            Motion("Fox", "rotation_euler", [(0, 0, 0), (0, 0, 0.7), (0, 0, 0)]),
        ),
        active="Fox",
    ),
    "corridor": Sample(
        "Retro Corridor",
        "Gouraud shading, torches and fog, in the PlayStation look",
        _corridor,
        motions=(Motion("Gem", "rotation_euler", [(0, 0, 0.44), (0, 0, 0.44 + np.pi)], True),),
        active="Corridor",
        look="playstation",
    ),
}
