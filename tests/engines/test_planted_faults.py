"""The comparison can fail: Blender draws a scene with a fault, and is judged by the true one."""

from dataclasses import replace

import numpy as np
import pytest
from classic_shading.compare.verdict import judge
from classic_shading.reference import Renderer
from classic_shading.scene import Light
from classic_shading.scene.picture import to_display
from classic_shading.scene.presets import CLASSIC
from proof import assert_exact, on_shelves, opened, verdict_of

SIZE = (96, 96)
FILL = Light(position=(-3, -1, 2, 1), diffuse=(0.1, 0.1, 0.2), specular=(0, 0, 0))


def scene(angle=35, fill=(FILL,), **changes):
    key = Light(position=(np.sin(np.radians(angle)), 0, np.cos(np.radians(angle)), 0))
    material = replace(CLASSIC["bronze"], **changes)
    return on_shelves({"m": material}, columns=1, lights=(key, *fill))


def test_the_scene_passes_without_a_fault():
    assert_exact(opened(scene(), SIZE), "cycles", against=scene())


@pytest.mark.parametrize(
    "fault",
    [
        {"model": "phong"},
        {"shininess": 25.6 * 1.2},
        {"shininess": 25.6 * 0.8},
        {"angle": 37},
        {"fill": ()},
    ],
    ids=str,
)
def test_a_fault_in_the_scene_is_caught(fault):
    verdict, _ = verdict_of(opened(scene(**fault), SIZE), "cycles", against=scene())
    assert "off by more than 1 level" in verdict.failure


def test_a_toon_light_moved_2_degrees_is_not_excused_as_jumps():
    moved = opened(scene(37, (), model="toon"), SIZE)
    assert not verdict_of(moved, "cycles", against=scene(35, (), model="toon"))[0].passed


@pytest.mark.parametrize(
    "slip",
    [to_display, lambda picture: to_display(picture**2.2), np.zeros_like],
    ids=["encoded twice", "gamma 2.2 for sRGB", "black"],
)
def test_a_fault_in_the_picture_is_caught(slip):
    renderer, picture = Renderer(scene(), SIZE), opened(scene(), SIZE).render("cycles")
    assert not judge(scene(), renderer.picture(), slip(picture), renderer.at).passed
