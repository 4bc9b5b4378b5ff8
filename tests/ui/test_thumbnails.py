"""Each preset's thumbnail, against OpenGL's equation worked out on a true sphere."""

import io
from pathlib import Path

import numpy as np
import pytest
from classic_shading.blender import ui
from classic_shading.blender.materials import editing, thumbnails
from classic_shading.scene.picture import to_linear
from PIL import Image
from published import published_materials

pytestmark = pytest.mark.once

FOLDER = Path(ui.__file__).with_name("thumbnails")
GL_DEFAULTS = {"ambient": 0.2, "diffuse": 0.8, "specular": 0, "shininess": 0}
SMOOTH = {"default": GL_DEFAULTS, **published_materials()}
# The colour from each N·L upward, with half of the material's ambient in it.
STEPPED = {
    "two_tone": {-1: (0.5225, 0.279, 0.18), 0.25: (0.95, 0.62, 0.3)},
    "four_bands": {
        -1: (0.2, 0.1, 0.1),
        0.25: (0.4, 0.2, 0.2),
        0.5: (0.6, 0.3, 0.3),
        0.95: (1, 0.5, 0.5),
    },
    "eight_steps": {i / 8 or -1: 0.1 + np.array([0.25, 0.55, 0.9]) * (i + 1) / 8 for i in range(8)},
}
# The paper's and the ink's red, and the share of the full shade that is inked.
INKED = {"manga": (1, 0, 0.5), "engraving": (0.96, 0.12, 0.75)}

# The share of the backdrop and of the tiles that the ball shows, and the half that shows the tiles.
TRACED = {"mirror": (0.9, -1), "glass": (0.81, 1)}

# A ball of radius 1 in a view 2.3 high, seen along -Z and lit from the upper left. The arrays are
# (row, column, 16 places in that pixel).
_PLACES = ((np.arange(512) + 0.5) / 512 * 2.3 - 1.15).reshape(128, 4)
X, Y = (
    each.reshape(128, 128, 16)
    for each in np.broadcast_arrays(_PLACES[None, :, None], -_PLACES[:, None, :, None])
)
NORMAL = np.stack([X, Y, np.sqrt(np.maximum(1 - X**2 - Y**2, 0))], axis=-1)
TO_LIGHT = np.array([-0.5, 0.6, 0.75]) / np.linalg.norm([-0.5, 0.6, 0.75])
HALF = np.add(TO_LIGHT, (0, 0, 1)) / np.linalg.norm(np.add(TO_LIGHT, (0, 0, 1)))
COSINES = NORMAL @ TO_LIGHT, np.maximum(NORMAL @ HALF, 0)
RADIUS, N_DOT_L, N_DOT_H = (each.mean(axis=2) for each in (np.hypot(X, Y), *COSINES))
INSIDE = RADIUS < 0.9


def levels(file):
    return np.array(Image.open(file).convert("RGB"), float)


def worked(ambient, diffuse, specular, shininess):
    n_dot_l, n_dot_h = (each[..., None] for each in COSINES)
    lit = (n_dot_l > 0) * (n_dot_l * diffuse + n_dot_h**shininess * specular)
    return 255 * np.clip(0.5 * np.array(ambient) + lit, 0, 1).mean(axis=2)


def test_every_preset_has_a_thumbnail_and_an_expected_picture():
    assert {each.stem for each in FOLDER.glob("*.png")} == set(editing.BUILT_IN)
    assert {*SMOOTH, *STEPPED, *INKED, *TRACED} == set(editing.BUILT_IN)


def assert_shows(seen, values):
    # The highlight ends in a step where N·L is 0, which a pixel may straddle.
    judged = INSIDE & (np.abs(N_DOT_L) > 0.03)
    # The drawn ball is 48 faces around.
    assert np.abs(seen - worked(**values))[judged].max() < 3
    assert np.all(seen[RADIUS > 1.03] == round(255 * 0.24))


@pytest.mark.parametrize("name", SMOOTH)
def test_a_thumbnail_shows_the_published_figures(name):
    assert_shows(levels(FOLDER / f"{name}.png"), SMOOTH[name])


def test_a_new_thumbnail_is_drawn_in_the_same_way():
    assert_shows(levels(io.BytesIO(thumbnails.draw(editing.BUILT_IN["brass"]))), SMOOTH["brass"])


@pytest.mark.parametrize("name", STEPPED)
def test_a_toon_thumbnail_shows_its_bands(name):
    seen, starts = levels(FOLDER / f"{name}.png"), list(STEPPED[name])
    outside_highlight = N_DOT_H**60 < 0.3 if name == "eight_steps" else True
    for start, end in zip(starts, [*starts[1:], 2], strict=True):
        band = INSIDE & outside_highlight & (start + 0.03 < N_DOT_L) & (end - 0.03 > N_DOT_L)
        assert np.abs(seen[band] - 255 * np.array(STEPPED[name][start])).max() <= 1


@pytest.mark.parametrize("name", INKED)
def test_a_pen_and_ink_thumbnail_is_inked_in_the_shade(name):
    red, (paper, ink, density) = levels(FOLDER / f"{name}.png")[..., 0] / 255, INKED[name]
    # Thumbnails are antialiased in linear light.
    inked = (to_linear(paper) - to_linear(red)) / (to_linear(paper) - to_linear(ink))
    assert inked[INSIDE & (N_DOT_L < 0)].mean() == pytest.approx(density, abs=0.04)
    assert inked[INSIDE & (N_DOT_L > 0.95)].mean() < 0.02


@pytest.mark.parametrize("name", TRACED)
def test_a_mirror_shows_the_floor_below_and_a_glass_shows_it_above(name):
    grey, (share, up) = levels(FOLDER / f"{name}.png")[..., 0] / 255, TRACED[name]
    right_side = INSIDE & (X.mean(axis=2) > 0.1)
    tiles, sky = (grey[right_side & (Y.mean(axis=2) * side > 0.3)] for side in (up, -up))
    assert np.ptp(tiles) > 0.75 * share and np.ptp(sky) < 0.15
    assert sky.min() == pytest.approx(0.24 * share, abs=0.04)
