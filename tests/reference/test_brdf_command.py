"""`classic-shading brdf` and `classic_shading.brdf`."""

from xml.etree import ElementTree

import classic_shading
import numpy as np
import pytest
from classic_shading.cli import main
from classic_shading.compare.plots import brdf_plot
from pytest import approx

SVG = "{http://www.w3.org/2000/svg}"


def test_the_command_prints_the_reflectance_and_writes_a_plot(tmp_path, capsys):
    out = tmp_path / "plots" / "phong.svg"
    settings = ["--set", "diffuse=0.25", "specular=1,0.5,0", "--set", "normalized=true"]
    assert main(["brdf", "phong", *settings, "--out", str(out)]) == 0
    printed = capsys.readouterr().out
    assert "    0   1.250   0.750   0.250" in printed
    assert "Conserves energy: no, up to 1.250" in printed
    words = [each.text for each in ElementTree.parse(out).iter(f"{SVG}text")]
    assert "Reciprocal: yes" in words
    assert "light at 60°" in words


def test_a_preset_gives_its_parameters_to_the_named_model():
    found = classic_shading.brdf("lambert", preset="jade")
    assert found.reflectance[0] == approx((0.54, 0.89, 0.63))
    assert found.conserves_energy
    assert found.reciprocal


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("fong", 'did you mean "phong"?'),
        ("color_index", "no BRDF"),
        ("phong --preset bras", 'did you mean "brass"?'),
        ("phong --set shinyness=3", 'did you mean "shininess"?'),
        ("lambert --set shininess=3", "the BRDF of lambert has no parameter"),
        ("phong --set shininess=-3", "the range is 0 to"),
        ("phong --set shininess=nan", "numbers must be finite"),
        ("phong --set shininess", "write it as shininess=50"),
        ("phong --set diffuse=red", "write it as shininess=50"),
        ("phong --out plot.png", "must end in .svg"),
    ],
)
def test_bad_input_exits_2_with_one_line(arguments, message, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    assert main(["brdf", "--out", "plot.svg", *arguments.split()]) == 2
    (line,) = capsys.readouterr().err.splitlines()
    assert message in line
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("value", [0, -0.5, 0.3, 1e12])
def test_every_curve_stays_on_the_page(value):
    angles, values = np.linspace(-90, 90, 7), np.full((7, 3), float(value))
    text = brdf_plot("a < b", [], {30: (angles, values)}, [0, 85], values[:2])
    page = ElementTree.fromstring(text)
    pairs = [pair for line in page.iter(f"{SVG}polyline") for pair in line.get("points").split()]
    points = np.array([pair.split(",") for pair in pairs], float)
    assert ((points >= 0) & (points <= (int(page.get("width")), int(page.get("height"))))).all()
