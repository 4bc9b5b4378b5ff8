"""Rendering a scene in an engine and judging it, for the tests."""

from pathlib import Path

import numpy as np
import pytest
from classic_shading.blender.source import Source
from classic_shading.compare.verdict import judge
from classic_shading.reference import Renderer
from classic_shading.scene import Camera, Object, Scene, Shape

DATA = Path(__file__).resolve().parents[2] / "shared" / "data"
ENGINES = ("cycles", "osl", "eevee")
needs_data = pytest.mark.skipif(not DATA.is_dir(), reason="../shared/data is not here")


def verdict_of(source, engine, against=None):
    """The verdict on a render, against the source's own reference or another scene's."""
    render = source.render(engine)
    scene = against or source.scene(engine)
    renderer = Renderer(scene, source.size)
    return judge(scene, renderer.picture(), render, renderer.at), renderer.picture()


def assert_exact(source, engine, against=None):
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
    assert set(np.unique(picture.material)) >= set(range(len(picture.materials)))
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
    return Source(scene, size)
