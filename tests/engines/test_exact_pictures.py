"""Every feature passes the verdict in every engine."""

from dataclasses import replace

import cases
import numpy as np
import pytest
from classic_shading.scene import Band, Camera, Light, Lighting, Material, Object, Scene, Shape
from classic_shading.scene.presets import CLASSIC
from proof import DATA, ENGINES, assert_exact, needs_data, on_shelves, opened, verdict_of


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize("case", cases.ALL)
def test_the_engine_draws_the_references_picture(case, engine, tmp_path):
    assert_exact(opened(case(tmp_path)), engine)


@pytest.mark.parametrize("engine", ENGINES)
def test_the_24_classic_materials_in_one_picture(engine):
    scene = on_shelves(
        CLASSIC,
        columns=6,
        camera=Camera(eye=(0, 0, 10), target=(0, 0, 0), ortho_height=9.6),
        lights=[Light(position=(0, 3, 3, 0))],
    )
    assert_exact(opened(scene), engine)


@pytest.mark.parametrize("engine", ENGINES)
def test_32_lights(engine):
    rng = np.random.default_rng(32)
    lights = [
        Light(
            position=(*rng.uniform((-6, -6, 2), 6), float(index % 4 > 0)),
            diffuse=rng.uniform(0, 0.1, 3),
            specular=rng.uniform(0, 0.5, 3),
            attenuation=(1, 0.05, 0.01),
            spot_cutoff=60 if index % 4 == 1 else 180,
        )
        for index in range(32)
    ]
    materials = {"pixel": cases.GLOSSY}
    if engine == "cycles":
        # These need the most of Cycles' stack.
        steps = tuple(Band(i / 16, (i / 16, 0.5, 1 - i / 16)) for i in range(16))
        heavy = cases.every_model(shading="gouraud")
        materials["gouraud"] = replace(heavy["blinn_phong"], back=heavy["strauss"])
        materials["toon"] = replace(cases.every_model()["toon"], bands=steps, softness=0.02)
        materials["metal"] = replace(
            cases.every_model()["metal"], back=cases.every_model()["anisotropic"]
        )
    scene = on_shelves(
        materials, columns=2, lights=lights, lighting=Lighting(local_viewer=True, two_sided=True)
    )
    assert_exact(opened(scene), engine)


@pytest.mark.parametrize("term", ["ambient", "diffuse", "specular"])
@pytest.mark.parametrize("engine", ["cycles", "osl"])
def test_one_term_alone(term, engine):
    scene = on_shelves({"m": cases.GLOSSY}, columns=1, lights=[cases.SPOT, cases.POINT])
    assert_exact(opened(replace(scene, lighting=Lighting(term=term)), (64, 64)), engine)


def test_the_three_terms_add_up_to_the_whole():
    scene = on_shelves({"m": cases.GLOSSY}, columns=1, lights=[cases.SUN], color_space="linear")
    whole, *terms = (
        opened(replace(scene, lighting=Lighting(term=term)), (48, 48)).render("cycles")
        for term in ("all", "ambient", "diffuse", "specular")
    )
    assert all(term.max() > 0.03 for term in terms)
    np.testing.assert_allclose(sum(terms), whole, atol=1e-5)


@pytest.mark.parametrize("engine", ENGINES)
def test_a_worked_value_reaches_the_picture(engine):
    # L is 60° off the normal and the viewer is on it, so N·L = 0.5 and N·H = cos 30°.
    material = Material(ambient=(0.5, 0, 0), diffuse=(0, 0.8, 0), specular=(0, 0, 1), shininess=4)
    scene = Scene(
        Camera(eye=(0, 0, 3), target=(0, 0, 0)),
        lights=[Light(position=(3**0.5, 0, 1, 0))],
        materials={"m": material},
        objects=[Object(Shape("plane"), "m")],
    )
    centre = opened(scene, (16, 16)).render(engine)[8, 8]
    np.testing.assert_allclose(centre, (0.5 * 0.2, 0.8 * 0.5, 0.75**2), atol=0.25 / 255)


@pytest.mark.parametrize("engine", ["cycles", "osl"])
def test_a_light_on_the_surface_gives_a_finite_picture(engine):
    materials = cases.every_model(shininess=0, shading="gouraud")
    scene = on_shelves(materials, Shape("plane", {"subdivisions": 2}), color_space="linear")
    lights = [
        Light(position=(*each.location, 1), attenuation=(0, 0, 1)) for each in scene.objects[::4]
    ]
    picture = opened(replace(scene, lights=lights)).render(engine)
    assert np.isfinite(picture).all() and picture.max() > 0


def test_objects_are_placed_as_the_scene_says():
    """Judged with no help from Blender: the reference makes its own geometry."""
    shear = (1, 0.6, 0, 0, 0, 1, 0, 0.5, 0, 0, 1, 0, 0, 0, 0, 1)
    objects = [
        Object(Shape("torus"), "m", (-1.5, 0, 0), (40, 25, 70), (1, -0.6, 1.4)),
        Object(Shape("cube"), "m", (1.5, 0, 0), (10, 20, 30), (0.5, 0.5, 0.5), matrix=shear),
    ]
    scene = Scene(
        Camera(eye=(1, 2, 7), target=(0, 0, 0), up=(0.2, 1, 0), shift=(0.1, -0.05)),
        lights=[cases.SUN, replace(cases.SPOT, space="eye", spot_cutoff=0.3), cases.POINT],
        materials={"m": cases.GLOSSY},
        objects=objects,
    )
    assert_exact(opened(scene), "cycles", against=scene)


@needs_data
@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize("name", ["teapot", "cornell_box", "spider"])
def test_real_models(name, engine):
    assert_exact(opened(DATA / name / f"{name}.obj", (256, 256)), engine, every_material=False)


def test_a_physical_neighbour_leaves_exact_pixels_exact():
    both = {"exact": cases.every_model()["toon"], "physical": replace(cases.GLOSSY, physical=True)}
    # A picture of which most goes unjudged does not pass.
    scene = on_shelves({**both, "also exact": cases.GLOSSY}, columns=3, lights=[cases.SUN])
    verdict, _ = verdict_of(opened(scene, (160, 100)), "cycles")
    assert verdict.passed and verdict.approximate.any() and verdict.worst < 0.1
