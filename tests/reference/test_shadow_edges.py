"""The allowance for EEVEE's shadows: what it excuses, and what it does not.

Seen from above at 10 pixels to the unit, a block covers columns 20 to 39 and rows 10 to 29. The sun
is 45° up on the left, so the shadow covers columns 40 to 49.
"""

from dataclasses import replace

import numpy as np
import pytest
from classic_shading.reference import Renderer, shadow_edges
from classic_shading.scene import Camera, Light, Material, Object, Scene, Shape

SCENE = Scene(
    Camera(eye=(0, 0, 9), target=(0, 0, 0), ortho_height=4),
    lights=[Light(position=(-1, 0, 1, 0), shadows=True)],
    materials={"matte": Material(ambient=(0, 0, 0), diffuse=(1, 1, 1))},
    objects=[
        Object(Shape("plane", {"size": 20}), "matte"),
        Object(Shape("cube", {"size": 2}), "matte"),
    ],
)
LIT = 0.5**0.5


@pytest.mark.parametrize(
    ("pixels", "color", "excused"),
    [
        pytest.param(np.s_[10:30, 50:52], 0, 40, id="2 pixels longer"),
        pytest.param(np.s_[10:30, 50:53], 0, 40, id="3 pixels longer"),
        pytest.param(np.s_[10:30, 48:50], LIT, 40, id="2 pixels shorter"),
        pytest.param(np.s_[20, 45], LIT, 0, id="a hole"),
        pytest.param(np.s_[20, 50], 0.3, 0, id="another colour"),
        pytest.param(np.s_[20, 19], 0, 1, id="a speck at the block's lit foot"),
        pytest.param(np.s_[20, 17], 0, 0, id="a speck 3 pixels from it"),
        pytest.param(np.s_[20, 20], 0, 0, id="a speck on its ridge"),
    ],
)
def test_only_an_edge_or_a_contact_within_two_pixels_is_excused(pixels, color, excused):
    renderer = Renderer(SCENE, (60, 40))
    render = renderer.picture().color.copy()
    assert render[20, (19, 20, 49, 50), 0] == pytest.approx((LIT, LIT, 0, LIT))
    render[pixels] = color
    assert shadow_edges.moved(renderer, render, [0], 2, 1).sum() == excused


def test_pixels_on_coinciding_faces_do_not_use_up_the_specks():
    mat = Object(Shape("plane"), "matte", (-2.2, 0, 0.001), scale=(1, 3, 1))
    glowing = replace(SCENE.materials["matte"], emission=(0.2, 0.2, 0.2))
    scene = replace(
        SCENE,
        materials={**SCENE.materials, "glowing": glowing},
        objects=(*SCENE.objects, mat, replace(mat, material="glowing")),
    )
    renderer = Renderer(scene, (60, 40))
    render = renderer.picture().color.copy()
    on_mat = np.s_[10:30, 5:11]
    render[on_mat] = 2 * LIT + 0.2 - render[on_mat]
    render[20, 19] = 0
    assert np.argwhere(shadow_edges.moved(renderer, render, [0], 2, 1)).tolist() == [[20, 19]]
