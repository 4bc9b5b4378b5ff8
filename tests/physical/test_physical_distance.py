"""How far physical materials are from the equation, measured as the manual's tables are."""

import runpy
from pathlib import Path
from types import SimpleNamespace

import pytest
from classic_shading.scene import presets

script = SimpleNamespace(
    **runpy.run_path(Path(__file__).parents[2] / "scripts/physical_distance.py")
)
SUN = script.LIGHTS["one sun"]


@pytest.mark.parametrize("color_space", ["display", "linear"])
def test_ours_is_closer_than_blenders_import_on_all_24_classic_materials(color_space):
    ours, theirs = script.classic("one sun", color_space, "cycles", pixels=10)
    assert len(ours) == 24
    assert [name for name in ours if not ours[name] < theirs[name]] == []


def test_in_linear_light_every_model_that_a_bsdf_can_be_is_within_five_levels():
    """Gooch's is not one: its light darkens, and reaches the far side."""
    models = {name: each for name, each in script.EVERY_MODEL.items() if name != "gooch"}
    source = script.stage(models, SUN, "linear", pixels=12)
    for engine in ("cycles", "osl"):
        found = script.distances(source, engine)
        assert {name: each for name, each in found.items() if not each < 5} == {}


def test_eevee_draws_bsdfs_and_toon_bands():

    chosen = {"gold": presets.CLASSIC["gold"], "toon": script.EVERY_MODEL["toon"]}
    found = script.distances(script.stage(chosen, SUN, "linear", pixels=32), "eevee")
    assert max(found.values()) < 5
