"""The passes for compositing, read from a multilayer EXR by OpenImageIO."""

from dataclasses import replace

import bpy
import numpy as np
import pytest
from classic_shading import api
from classic_shading.blender import materials
from classic_shading.blender.data import compat
from classic_shading.blender.render import passes
from classic_shading.scene import Camera, InputError, Light, Material, Object, Scene, Shape, Texture
from classic_shading.scene.picture import to_display
from classic_shading.scene.presets import CEL_BANDS
from PIL import Image
from proof import assert_exact, opened
from pytest import approx

PAINT, TINT, INK = np.array((0.8, 0.6, 0.4)), np.array((0.5, 0.5, 0.75)), (0.2, 0, 0.3)
CEL = Material(
    model="toon",
    shade_once=True,
    ambient=(0, 0, 0),
    diffuse=(1, 1, 1),
    shadow_tint=tuple(TINT),
    bands=CEL_BANDS,
    specular=(0.16, 0.12, 0.1),
    shininess=40,
    rim=(0.16, 0.18, 0.25),
    rim_width=1,
    rim_from_lamps=True,
    outline=0.1,
    outline_color=INK,
)


def ball_and_wall(ball, wall):
    """A pixel is 0.05 units. The ball is at column 60, and its shadow on the wall at column 20."""
    return Scene(
        Camera(eye=(-1, 0, 9), target=(-1, 0, 0), ortho_height=3),
        lights=(Light(position=(1, 0, 1, 0), shadows=True),),
        materials={"ball": ball, "wall": wall},
        objects=(
            Object(Shape("sphere"), "ball"),
            Object(Shape("plane", {"size": 12}), "wall", (0, 0, -2)),
        ),
        size=(80, 60),
    )


def painted(folder):
    """The diffuse colour times this texture is PAINT, and the highlight is a fifth more."""
    Image.new("RGB", (2, 2), (255, 255, 204)).save(folder / "paint.png")
    return replace(CEL, diffuse=(0.8, 0.6, 0.5), texture=Texture(folder / "paint.png"))


def layers(path):
    """Return each pass by its name, as (height, width, 3) colours or (height, width, 1) numbers."""
    compat.expose_osl()
    import OpenImageIO

    file, found, part = OpenImageIO.ImageInput.open(str(path)), {}, 0
    while file.seek_subimage(part, 0):
        names, pixels = file.spec().channelnames, file.read_image(part, 0, 0, 999, "float")
        for index, name in enumerate(names):
            _, layer, channel = name.split(".")
            found.setdefault(layer.removeprefix("classic_"), {})[channel] = pixels[..., index]
        part += 1
    file.close()
    return {
        key: np.dstack([x[c] for c in "RGBX" if c in x])
        for key, x in found.items()
        if key != "Depth"
    }


def levels_apart(a, b):
    return 255 * np.abs(to_display(np.maximum(a, 0)) - to_display(b)).max()


def added(p):
    return p["highlight"] + p["rim"] + p["outline"]


@pytest.mark.skipif(bpy.app.version < (4, 5), reason="the wheel of 4.2 has no OpenImageIO module")
@pytest.mark.parametrize("engine", ["cycles", "eevee"])
def test_the_picture_is_rebuilt_from_its_passes(engine, tmp_path):
    cel = painted(tmp_path)
    source = opened(ball_and_wall(cel, replace(cel, outline=0, specular=(0, 0, 0))), None)
    source.write_passes(tmp_path / "a.exr", engine)
    p = layers(tmp_path / "a.exr")
    surface = p["base_color"] + (p["shade_color"] - p["base_color"]) * p["shade_mask"]
    assert levels_apart(surface + added(p), p["Combined"]) < 1
    assert levels_apart(p["diffuse"] + added(p), p["Combined"]) < 1

    # The outline's near side covers the whole ball, and must add nothing to what the ball writes.
    on_outline = p["outline_mask"][..., 0] > 0.5
    assert 200 < on_outline.sum() < 330  # A ring of radius 21 pixels, 2 wide.
    assert 255 * np.abs(to_display(p["base_color"][~on_outline]) - PAINT).max() < 1
    assert to_display(p["outline"][on_outline]).mean(axis=0) == approx(INK, abs=1 / 255)
    masks = np.dstack([p["shade_mask"], p["cast_shadow"]])
    lit, turned_away, in_shadow = masks[30, 65], masks[30, 42], masks[30, 20]
    assert np.array([lit, turned_away, in_shadow]) == approx(
        np.array([(0, 0), (1, 0), (1, 1)]), abs=2e-3
    )
    assert to_display(surface + p["highlight"])[30, 67] == approx(PAINT * 1.2, abs=1 / 255)
    assert to_display(surface + p["rim"])[30, 79] == approx(PAINT * (1.2, 1.3, 1.5), abs=1 / 255)
    assert not p["rim"][:, :55].any()


@pytest.mark.once
def test_other_models_have_passes_too_and_their_pictures_do_not_change(tmp_path):
    glossy = Material(specular=(0.9, 0.9, 0.9), shininess=20, shading="gouraud", outline=0.1)
    source = opened(ball_and_wall(glossy, Material(model="mtoon", shade_color=(0.2, 0, 0))), None)
    source.write_passes(tmp_path / "a.exr", "cycles", samples=4)
    p = layers(tmp_path / "a.exr")
    assert levels_apart(p["diffuse"] + added(p), p["Combined"]) < 1
    assert p["highlight"].max() > 0.3 and p["shade_color"][30, 20] == approx((0.2, 0, 0), abs=1e-3)
    assert p["shade_mask"][30, (65, 42, 20), 0] == approx((0, 1, 1), abs=1e-3)
    assert p["cast_shadow"][30, (65, 42, 20), 0] == approx((0, 0, 1), abs=1e-3)
    assert not any(materials.read(each).foreign for each in bpy.data.materials)
    assert_exact(source, "cycles")

    passes.remove(bpy.context.scene)
    assert not bpy.context.view_layer.aovs
    assert "Masks" not in materials.find(bpy.data.materials["ball"], "surface").inputs


@pytest.mark.once
def test_the_render_command_writes_passes_only_to_an_exr_and_from_an_engine(tmp_path):
    scene = ball_and_wall(replace(CEL, outline=0), CEL)
    with pytest.raises(InputError, match=r"ends in \.exr"):
        api.render(scene, tmp_path / "a.png", passes=True)
    for engine in ("reference", "osl"):
        with pytest.raises(InputError, match='only "cycles" and "eevee" write passes'):
            api.render(scene, tmp_path / "a.exr", passes=True, engine=engine)
    api.render(scene, tmp_path / "a.exr", passes=True)
    assert layers(tmp_path / "a.exr")["shade_mask"][30, (65, 42), 0] == approx((0, 1))
