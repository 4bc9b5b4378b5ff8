#!/usr/bin/env python3
"""Print how far physical materials are from the equation, for docs/physical-accuracy.md.

Each material is on a ball that its neighbours neither shade nor light. A distance is the mean over
the ball of the worst channel's error, in levels. Needs bpy and the classic_shading package.
"""

from __future__ import annotations

import argparse
import math
import os
import sys
import tempfile
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

import bpy
from classic_shading.blender.render import engines
from classic_shading.blender.render.open_scene import OpenScene
from classic_shading.compare.verdict import judge
from classic_shading.reference import Renderer
from classic_shading.scene import MODELS, Camera, Light, Material, Object, Scene, Shape, presets

Distances = dict[str, float]

LIGHTS = {
    "one sun": (Light(position=(0.4, 0.5, 1, 0)),),
    "three lights": presets.LIGHTS["three_point"],
}
_COLUMNS, _SPACING = 6, 2.2
# From the ambient colour to the diffuse one, and on to the highlight.
_PALETTE = (
    *((0.04 + 0.8 * i / 24, 0.04 + 0.3 * i / 24, 0.04 + 0.2 * i / 24) for i in range(25)),
    *((0.84 + 0.16 * i / 7, 0.34 + 0.6 * i / 7, 0.24 + 0.6 * i / 7) for i in range(1, 8)),
)
EVERY_MODEL = {
    model: Material(
        model=model,
        diffuse=(0.8, 0.3, 0.2),
        specular=(0.6, 0.6, 0.6),
        shininess=30,
        color_indexes=(0, 24, 31),
        palette=_PALETTE,
    )
    for model in MODELS
}


def stage(
    materials: Mapping[str, Material], lights: Sequence[Light], color_space: str, pixels: int
) -> OpenScene:
    """The materials, made physical, on balls that each have a square of so many pixels."""
    rows = math.ceil(len(materials) / _COLUMNS)
    places = [
        (_SPACING * (column - (_COLUMNS - 1) / 2), _SPACING * ((rows - 1) / 2 - row), 0)
        for row in range(rows)
        for column in range(_COLUMNS)
    ]
    scene = Scene(
        Camera(eye=(0, 0, 20), target=(0, 0, 0), ortho_height=_SPACING * rows),
        lights=tuple(lights),
        materials={name: replace(each, physical=True) for name, each in materials.items()},
        objects=tuple(
            Object(Shape("sphere"), name, location=place, name=name)
            for name, place in zip(materials, places, strict=False)
        ),
        color_space=color_space,
    )
    source = OpenScene(scene, (_COLUMNS * pixels, rows * pixels))
    for name in materials:
        ball = bpy.data.objects[name]
        ball.visible_diffuse = ball.visible_glossy = False
        ball.visible_transmission = ball.visible_shadow = False
    return source


def distances(source: OpenScene, engine: str) -> Distances:
    render, scene = source.render(engine), source.scene(engine)
    renderer = Renderer(scene, source.size)
    picture = renderer.picture()
    verdict = judge(scene, picture, render, renderer.at)
    return {
        name: float(verdict.error[verdict.approximate & (picture.material == index)].mean())
        for index, name in enumerate(picture.materials)
    }


def use_blenders_import(source: OpenScene) -> None:
    """Give each ball what Blender's OBJ importer makes of its material."""
    described = source.scene().materials
    library, faces = [], ["mtllib all.mtl", "v 0 0 0", "v 1 0 0", "v 0 1 0"]
    for name, each in described.items():
        colors = {"Ka": each.ambient, "Kd": each.diffuse, "Ks": each.specular}
        library += [f"newmtl imported_{name}", f"Ns {each.shininess}", "illum 2"]
        library += [f"{key} {' '.join(map(str, color))}" for key, color in colors.items()]
        faces += [f"o imported_{name}", f"usemtl imported_{name}", "f 1 2 3"]
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "all.mtl").write_text("\n".join([*library, ""]))
        Path(folder, "all.obj").write_text("\n".join([*faces, ""]))
        bpy.ops.wm.obj_import(filepath=str(Path(folder, "all.obj")))
    for name in described:
        bpy.data.objects[name].data.materials[0] = bpy.data.materials[f"imported_{name}"]
        bpy.data.objects.remove(bpy.data.objects[f"imported_{name}"])
        bpy.data.materials[name].use_fake_user = True


def classic(lights: str, color_space: str, engine: str, pixels: int) -> tuple[Distances, Distances]:
    """The 24 classic materials: ours, and Blender's import under the same lamps."""
    source = stage(presets.CLASSIC, LIGHTS[lights], color_space, pixels)
    ours = distances(source, engine)
    use_blenders_import(source)
    return ours, distances(source, engine)


def _table(title: str, columns: dict[str, Distances]) -> str:
    rows = [[title, *columns], ["---", *["--:"] * len(columns)]]
    for name in next(iter(columns.values())):
        rows.append([name, *(f"{column[name]:.1f}" for column in columns.values())])
    means = (sum(column.values()) / len(column) for column in columns.values())
    rows.append(["**mean**", *(f"{mean:.1f}" for mean in means)])
    return "\n".join(f"| {' | '.join(row)} |" for row in rows)


@contextmanager
def _quietly() -> Iterator[None]:
    """Blender writes its progress to standard output, past Python."""
    kept = os.dup(1)
    with Path(os.devnull).open("w") as nowhere:
        os.dup2(nowhere.fileno(), 1)
        try:
            yield
        finally:
            sys.stdout.flush()
            os.dup2(kept, 1)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--engines", nargs="+", choices=engines.ENGINES, default=["cycles", "osl"])
    parser.add_argument("--pixels", type=int, default=24, help="across each ball's square")
    args = parser.parse_args()
    per_model, per_material, behind = {}, {}, 0
    with _quietly():
        for space in ("display", "linear"):
            source = stage(EVERY_MODEL, LIGHTS["one sun"], space, args.pixels)
            for engine in args.engines:
                per_model[f"{engine}, {space}"] = distances(source, engine)
        for lights, space in (*((each, "display") for each in LIGHTS), ("one sun", "linear")):
            ours, theirs = classic(lights, space, args.engines[0], args.pixels)
            per_material |= {f"{lights}, {space}: ours": ours, f"{lights}, {space}: import": theirs}
            behind += sum(ours[name] >= theirs[name] for name in ours)
    print(f"Blender {bpy.app.version_string}", _table("model", per_model), sep="\n\n", end="\n\n")
    print(_table(f"material, in {args.engines[0]}", per_material))
    return int(behind > 0)


if __name__ == "__main__":
    sys.exit(main())
