"""Render the manual's pictures, and write its pages of models and of lessons.

Run it with a Python that has the package and Pillow, such as the one that scripts/test sets up.
Given the names of examples, such as `teapot`, it renders only those.
"""

from __future__ import annotations

import inspect
import os
import sys
from dataclasses import replace
from pathlib import Path
from typing import Any

import bpy
import numpy as np
from classic_shading import formats
from classic_shading.blender.convert import looks
from classic_shading.blender.io import samples
from classic_shading.blender.render.open_scene import OpenScene
from classic_shading.grading.grader import Grader
from classic_shading.reference import render
from classic_shading.reference.models import model
from classic_shading.samples import LESSONS, STARTERS
from classic_shading.samples.sample import floor, teapot
from classic_shading.scene import (
    MODELS,
    Camera,
    Light,
    Lighting,
    Material,
    Object,
    Scene,
    Shape,
    presets,
)
from classic_shading.scene.looks import LOOKS
from classic_shading.scene.parameters import Vec3, parameters
from PIL import Image

ROOT = Path(__file__).resolve().parents[1]
IMAGES = ROOT / "docs" / "images"
SAMPLES, TRACED_SAMPLES = 24, 13

BASE = Material(
    ambient=(0.5, 0.2, 0.15), diffuse=(0.75, 0.3, 0.2), specular=(0.7, 0.7, 0.7), shininess=40
)
HEAT = tuple((min(i / 8, 1), max(i - 5, 0) / 10, max(i - 11, 0) / 4) for i in range(16))
SHOWN: dict[str, dict[str, Any]] = {
    "toon": {"shadow_tint": (0.15, 0.1, 0.3), "silhouette": 0.2},
    "mtoon": {
        "diffuse": (0.6, 0.12, 0.06),
        "shade_color": (0.12, 0.02, 0.06),
        "rim": (0.5, 0.4, 0.3),
    },
    "oren_nayar_blinn": {"roughness": 0.8, "specular": (0.15, 0.15, 0.15)},
    "anisotropic": {"specular": (0.15, 0.15, 0.15), "roughness_x": 0.45, "roughness_y": 0.1},
    "strauss": {"smoothness": 0.75, "metalness": 0.2},
    "metal": {"diffuse": (0.25, 0.12, 0.06), "specular": (0.6, 0.35, 0.25), "roughness": 0.4},
    "translucent": {"translucency": (0.9, 0.6, 0.2)},
    "color_index": {"color_indexes": (2, 10, 15), "palette": HEAT},
}


def picture(source: Path | Scene, size: tuple[int, int] | None = None) -> np.ndarray:
    opened = OpenScene(source, size)
    if any(each.traces for each in opened.describe().materials.values()):
        # Cycles needs a thousand samples to draw glass as cleanly as the reference does.
        color = render(opened.scene(), opened.size, TRACED_SAMPLES).color
    else:
        color = opened.render("osl", SAMPLES)
    return np.round(255 * color).astype(np.uint8)


def save(name: str, pixels: np.ndarray) -> None:
    Image.fromarray(pixels).save(IMAGES / f"{name}.png", optimize=True)


def on_the_teapot(
    material: Material, term: str = "all", background: Vec3 = (0.07, 0.08, 0.11)
) -> np.ndarray:
    scene = Scene(
        Camera(eye=(0.8, 2.2, 5), target=(0.1, 0, 0), fov_y=25),
        Lighting(ambient=(0.3, 0.3, 0.3), local_viewer=True, term=term),
        lights=(Light(position=(-1, 1, 1, 0)),),
        materials={"shown": material},
        objects=(Object(Shape("teapot", {"segments": 16}), "shown"),),
        background=background,
    )
    return picture(scene, (280, 180))


def written(value: Any) -> str:
    if isinstance(value, tuple):
        return "[" + ", ".join(map(written, value)) + "]"
    return str(value).lower() if isinstance(value, bool) else f"{value:g}"


def section(name: str) -> str:
    material = replace(BASE, model=name, **SHOWN.get(name, {}))
    save(f"model_{name}", on_the_teapot(material))
    rows = [
        f"| `{key}` | `{written(getattr(material, key))}` | {parameters(Material)[key].doc} |"
        for key in MODELS[name].parameters
    ]
    return "\n".join(
        [
            f"## {MODELS[name].label}\n",
            f"![{MODELS[name].label} on the teapot](images/model_{name}.png)\n",
            f'`model = "{name}"`\n',
            f"{inspect.getdoc(model(name))}\n",
            "| parameter | in the picture | meaning |\n|---|---|---|",
            *rows,
        ]
    )


def lessons() -> None:
    parts = [
        "# Lessons",
        "To open a lesson, choose it under **File > New > Classic Shading**. Each is a scene that "
        "you can edit. Its text is in the **Learn** panel of the sidebar's Classic tab, where the "
        "arrows take you to the next lesson.",
        "## The pixel probe",
        "![Five arrows on a ball, and each term as numbers](images/probe.png)",
        "The probe shows how one pixel gets its colour. Press **Probe a Pixel** in the Learn "
        "panel, and click or drag on any classic surface. Press Tab to step through the lamps, "
        "and Esc to stop. The probe draws five arrows:",
        "- **N** is the normal, the direction in which the surface faces.\n"
        "- **L** points to the lamp.\n"
        "- **V** points to your eye.\n"
        "- **R** is the direction in which a mirror would reflect the lamp's light.\n"
        "- **H** is halfway between L and V.",
        "The table has a row for the scene's ambient light and a row for each lamp, and each "
        "column adds up to its total. Below the table is the equation, with this pixel's numbers "
        "put in. If an image or Gouraud shading goes into a term, only that term's result is "
        "shown. The numbers come from [the reference](reference.md), which is the add-on's own "
        "renderer.",
    ]
    for number, (key, lesson) in enumerate(LESSONS.items(), 1):
        save(f"lesson_{key}", picture(lesson.scene(), (720, 260)))
        shown = f"![{lesson.title}](images/lesson_{key}.png)"
        tasks = "\n".join(f"- {each}" for each in lesson.tasks)
        parts += [f"## {number}. {lesson.title}", shown, lesson.about, tasks]
    (ROOT / "docs" / "lessons.md").write_text("\n\n".join(parts) + "\n", encoding="utf-8")


def outlines() -> np.ndarray:
    plain = Material(model="toon", diffuse=(0.98, 0.56, 0.2), outline=0.035)
    kinds = (
        plain,
        replace(plain, outline_from_texture=1, outline_color=(0.5, 0.5, 0.5)),
        replace(plain, outline_offset=0.9),
    )
    return np.hstack([on_the_teapot(each, background=(0.93, 0.9, 0.84)) for each in kinds])


def grading() -> np.ndarray:
    """The homework, a picture of it with the wrong highlight, and the errors that `grade` finds."""
    scene, size = formats.read(ROOT / "examples" / "homework.toml"), (280, 280)
    blinn = {name: replace(each, model="blinn_phong") for name, each in scene.materials.items()}
    right, wrong = (
        render(each, size, 9).color for each in (scene, replace(scene, materials=blinn))
    )
    errors = Grader(scene, size).grade(255 * wrong, 1).error_map
    return np.round(np.hstack([255 * right, 255 * wrong, errors])).astype(np.uint8)


def toon_close_up() -> np.ndarray:
    """The starter fox from close by, with the sun on one side and then on the other."""
    scene = STARTERS["character"].scene()
    camera = Camera((0.7, -5, 1.9), (0, 0, 1.58), (0, 0, 1), 21)
    shots = []
    for side in (1, -1):
        lights = tuple(
            replace(x, position=(side * x.position[0], *x.position[1:])) for x in scene.lights
        )
        shots.append(picture(replace(scene, camera=camera, lights=lights), (480, 440)))
    return np.hstack(shots)


def pen_and_ink(preset: str, size: tuple[int, int], **changes: Any) -> np.ndarray:
    """A teapot in a pen-and-ink preset, with `changes`, on a floor that has only its shadow."""
    ink = replace(presets.MATERIALS[preset], **changes)
    pot = replace(ink, outline=0.004, outline_units="screen", outline_color=ink.hatch_color)
    ground = replace(ink, bands=presets.CEL_BANDS, softness=0, hatch_density=0.5, hatch_angle=0)
    if ink.hatching == "cross":
        ground = replace(ground, hatching="lines", hatch_density=0.6)
    else:
        ground = replace(ground, hatch_angle=ink.hatch_angle)
    scene = Scene(
        Camera((0.9, -6, 3), (0.45, 0, 0.65), (0, 0, 1), 23),
        lights=(Light(position=(-1, -0.7, 1.1, 0), shadows=True),),
        materials={"pot": pot, "floor": ground},
        objects=(teapot("Teapot", "pot"), floor("floor")),
        background=ink.diffuse,
    )
    return picture(scene, size)


def cel_pictures() -> None:
    save("toon_close_up", toon_close_up())
    save("engraving", pen_and_ink("engraving", (960, 600)))
    save("manga", pen_and_ink("manga", (560, 350), hatch_scale=70))


def examples(names: list[str]) -> None:
    """Render these scene files of the examples folder, or all of them."""
    for example in sorted((ROOT / "examples").glob("*.toml")):
        if example.stem in names or not names:
            save(example.stem, picture(example))


def console_pictures() -> None:
    """Save the Retro Corridor as it opens, and one wall of it in each look."""
    source = OpenScene(Scene(Camera()), (320, 240))
    bpy.data.batch_remove(list(bpy.data.objects))
    scene, details = bpy.context.scene, []
    samples.fill(scene, "corridor")
    for key, look in LOOKS.items():
        looks.put(scene, key)
        pixels = np.round(255 * source.render("cycles")).astype(np.uint8)
        scale = 1280 // look.size[0]
        details.append(pixels.repeat(scale, axis=0).repeat(scale, axis=1)[240:640, 880:1280])
        if key == "playstation":
            save(key, pixels.repeat(3, axis=0).repeat(3, axis=1))
    save("looks", np.hstack(details))


def main() -> None:
    lessons()
    for key in ("teapot", "character"):
        save(f"start_{key}", picture(STARTERS[key].scene(), (560, 350)))
    cel_pictures()
    console_pictures()
    save("outlines", outlines())
    save("three_lights", picture(ROOT / "examples" / "opengl" / "three_lights.c"))
    examples([])
    save("grading", grading())
    terms = ("ambient", "diffuse", "specular", "all")
    save("terms", np.hstack([on_the_teapot(BASE, term) for term in terms]))
    introduction = (
        "# The models\n\n"
        "A model is the formula that says how a surface reflects light. Choose one in the Material "
        "tab, or with the key `model` in a [scene file](scene-file.md). Each formula below gives "
        "what one light adds in the [lighting equation](materials.md), and uses these symbols:\n\n"
        "| symbol | meaning |\n|---|---|\n"
        "| N | The normal, which points straight out of the surface |\n"
        "| L, V | The directions from the surface to the light and to the eye |\n"
        "| R, H | L mirrored about N, and the direction halfway between L and V |\n"
        "| N·L | The cosine of the angle between N and L. It is 1 where the surface faces the "
        "light, and 0 where the light grazes it. Other pairs are written in the same way |\n"
        "| Kd, Ks, n | The material's `diffuse`, `specular` and `shininess` |\n"
        "| mix(a, b, t) | A blend that is a when t is 0, and b when t is 1 |\n\n"
        "<!-- scripts/render_docs.py writes this page from the docstrings of reference/models. -->"
    )
    page = "\n\n".join([introduction, *map(section, MODELS)])
    (ROOT / "docs" / "models.md").write_text(page + "\n", encoding="utf-8")


if __name__ == "__main__":
    if sys.argv[1:]:
        examples(sys.argv[1:])
    else:
        main()
    # The bpy 4.5 wheel can deadlock as the process ends.
    os._exit(0)
