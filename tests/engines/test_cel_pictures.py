"""Cel shading, face maps, the lamp rim and hatching pass the verdict in every engine."""

from dataclasses import replace

import numpy as np
import pytest
from classic_shading.scene import Band, Camera, Light, Lighting, Material, Texture
from PIL import Image
from proof import ENGINES, assert_exact, on_shelves, opened, reopened

CEL = Material(
    model="toon",
    shade_once=True,
    ambient=(0.1, 0, 0.2),
    diffuse=(0.8, 0.6, 0.4),
    shadow_tint=(0.5, 0.4, 0.6),
    bands=(Band(0, (0, 0, 0)), Band(0.15)),
)
LAMPS = (
    Light(position=(1, 2, 1.5, 0), diffuse=(0.9, 0.85, 0.8)),
    Light(position=(-9, 1, -1, 1), diffuse=(0.4, 0.6, 1), attenuation=(0.8, 0.02, 0)),
)


def cel_materials(folder):
    """Three materials, which between them use every feature, since EEVEE compiles slowly."""
    angles = np.linspace(20, 235, 8) + np.linspace(-20, 20, 6)[:, None]
    Image.fromarray(angles.astype(np.uint8)).save(folder / "face.png")
    face = Texture(folder / "face.png", scale=(1.5, 1), offset=(0.1, 0), rotation=20)
    warm = (Band(0, (0.1, 0, 0.1)), Band(0.2, (0.9, 0.3, 0.3)), Band(0.6))
    rim = {"rim_from_lamps": True, "rim": (0.4, 0.4, 0.4), "rim_width": 0.5}
    return {
        "face": replace(
            CEL, face_map=face, face_forward=(0, -1, 0.3), hatching="dots", hatch_scale=17.3, **rim
        ),
        "soft": replace(
            CEL,
            bands=warm,
            softness=0.2,
            specular=(0.3, 0.3, 0.3),
            shininess=30,
            light_gain=1.5,
            light_limit=0.9,
            hatching="cross",
            hatch_space="uv",
            hatch_scale=6.1,
            hatch_angle=20,
            hatch_density=0.8,
            **rim,
        ),
        "lines": replace(
            CEL, hatching="lines", hatch_scale=13.7, hatch_color=(0.1, 0, 0.3), rim=(0, 0.2, 0)
        ),
    }


@pytest.mark.parametrize("engine", ENGINES)
def test_the_engine_draws_the_references_cel_shading(engine, tmp_path):
    materials = cel_materials(tmp_path)
    if engine != "eevee":
        materials["gouraud"] = replace(materials["soft"], shading="gouraud")
    camera = Camera(eye=(0.7, 0.9, 9), target=(0, 0, 0), fov_y=25, shift=(0.05, 0.02))
    scene = on_shelves(materials, columns=len(materials), lights=LAMPS, camera=camera)
    assert_exact(opened(scene, (240, 90)), engine)


@pytest.mark.once
def test_a_saved_file_reads_back_with_shadows_and_many_lamps(tmp_path):
    rng = np.random.default_rng(25)
    dim = [
        Light(position=(*rng.uniform(-1, 1, 3), 0), diffuse=rng.uniform(0, 0.1, 3))
        for _ in range(14)
    ]
    scene = on_shelves(
        cel_materials(tmp_path),
        columns=3,
        camera=Camera(eye=(0, 0, 9), target=(0, 0, 0), ortho_height=3),
        lights=(Light(position=(1, 0.2, 0.3, 0), shadows=True), *dim),
        lighting=Lighting(local_viewer=True),
    )
    opened(scene, (150, 60))
    source = reopened(tmp_path)
    assert source.scene().materials["face"].cel_features == ("once", "rim", "face", "dots")
    assert_exact(source, "osl")
    assert_exact(source, "cycles")
