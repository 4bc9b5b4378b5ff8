"""Rendering a scene in an engine and judging it, for the tests."""

import subprocess
import sys
from pathlib import Path

import bpy
import numpy as np
import pytest
from classic_shading.blender.render import engines
from classic_shading.blender.render.open_scene import OpenScene
from classic_shading.compare.verdict import judge
from classic_shading.reference import Renderer
from classic_shading.scene import Camera, Object, Scene, Shape
from PIL import Image

DATA = Path(__file__).resolve().parents[2] / "shared" / "data"
ENGINES = ("cycles", "osl", "eevee")
needs_data = pytest.mark.skipif(not DATA.is_dir(), reason="../shared/data is not here")


def verdict_of(source, engine, against=None):
    """The verdict on a render, against the source's own reference or another scene's."""
    render = source.render(engine)
    scene = against or source.scene(engine)
    renderer = Renderer(scene, source.size)
    edges, picture = engines.shadow_allowance(engine, renderer, render), renderer.picture()
    rays = engine != "eevee"
    return judge(scene, picture, render, renderer.at, shadow_edges=edges, exact_rays=rays), picture


def assert_exact(source, engine, against=None, every_material=True):
    """The render passes, with every pixel judged and every material in view."""
    verdict, picture = verdict_of(source, engine, against)
    wrong = {
        picture.materials[index] if index >= 0 else "background": int(count)
        for index, count in zip(
            *np.unique(picture.material[verdict.wrong], return_counts=True), strict=True
        )
    }
    assert verdict.passed, f"{engine}: {verdict.failure}: {wrong}"
    assert verdict.judged.all()
    assert not every_material or set(np.unique(picture.material)) >= set(
        range(len(picture.materials))
    )
    return verdict


def on_shelves(materials, shape=None, columns=5, **scene):
    """One object for each material, in rows that face the camera."""
    rows = -(-len(materials) // columns)
    shapes = shape if isinstance(shape, dict) else dict.fromkeys(materials, shape)
    objects = [
        Object(
            shapes.get(name) or Shape("sphere", {"slices": 20, "stacks": 12}),
            name,
            location=(
                2.3 * (i % columns - (columns - 1) / 2),
                2.3 * ((rows - 1) / 2 - i // columns),
                0,
            ),
            rotation=(-55, 20, 10),
        )
        for i, name in enumerate(materials)
    ]
    distance = 2 + 3.3 * max(rows, columns * 0.65)
    scene.setdefault("camera", Camera(eye=(0.7, 0.9, distance), target=(0, 0, 0)))
    return Scene(materials=materials, objects=(*objects, *scene.pop("objects", ())), **scene)


def opened(scene, size=(240, 150)):
    return OpenScene(scene, size)


def reopened(folder, size=None):
    """The open file, saved and opened again as a user's .blend file."""
    path = folder / "saved.blend"
    bpy.ops.wm.save_as_mainfile(filepath=str(path), copy=True)
    return OpenScene(path, size)


def rendered_in_stock_blender(blend, folder, frames=(1,), engine="CYCLES"):
    """Screen values from a process that has no add-on and runs no scripts of the file's."""
    script = Path(__file__).with_name("stock_blender.py")
    command = [sys.executable, str(script), str(blend), str(folder), engine, *map(str, frames)]
    subprocess.run(command, check=True, capture_output=True, cwd=folder)
    return [np.asarray(Image.open(folder / f"{frame}.png"))[..., :3] / 255 for frame in frames]


def verdict_on(picture, source, engine="cycles"):
    scene = source.scene(engine)
    renderer = Renderer(scene, source.size)
    edges = engines.shadow_allowance(engine, renderer, picture)
    return judge(scene, renderer.picture(), picture, renderer.at, shadow_edges=edges)


def assert_matches(picture, source, engine="cycles"):
    verdict = verdict_on(picture, source, engine)
    assert verdict.passed, verdict.failure
