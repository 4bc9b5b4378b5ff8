"""The report's figures, maps and files, on reference pictures with faults planted in them."""

import io
import json
from dataclasses import asdict, replace
from xml.etree import ElementTree

import numpy as np
import pytest
from classic_shading.compare import error_map, junit, markup, page, png
from classic_shading.compare.figures import with_figures
from classic_shading.compare.results import Report, Result
from classic_shading.compare.stored import Stored, judge_stored
from classic_shading.compare.verdict import judge
from classic_shading.reference import Renderer
from classic_shading.scene import Camera, Material, Mesh, Object, Scene
from commands.running import pixels

pytestmark = pytest.mark.once

SIZE = (16, 8)
ROW = 4


def card(left, right, material):
    corners = [(left, -2, -1), (right, -2, -1), (right, 2, -1), (left, 2, -1)]
    return Object(Mesh.from_faces(corners, [(0, 1, 2, 3)], [(0, 0, 1)] * 4), material)


def cards(edge=-4.49, **changes):
    """Four rows of a pixel a unit: red in columns 0 to 3, and green in 8 to 11."""
    materials = {
        "red": Material(ambient=(0, 0, 0), emission=(0.8, 0, 0)),
        "green": Material(ambient=(0, 0, 0), emission=(0, 0.6, 0), **changes),
    }
    objects = card(-8, edge, "red"), card(0, 4, "green")
    renderer = Renderer(Scene(Camera(ortho_height=8), materials=materials, objects=objects), SIZE)
    return renderer, renderer.picture()


def judged(renderer, reference, render):
    verdict = judge(renderer.scene, reference, render, renderer.at)
    result = Result("cards", None, "cycles", "skipped")
    return verdict, with_figures(result, renderer.scene, reference, verdict)


def against(stored, renderer, reference, render=None, own=True):
    render = reference.color if render is None else render
    kept = Stored(np.rint(stored * 255) / 255, in_bytes=True, own=own)
    return judge_stored(renderer.scene, reference, render, renderer.at, kept)


def test_figures_and_the_map_tell_wrong_pixels_from_jumps():
    renderer, reference = cards()
    render = reference.color.copy()
    render[ROW, 3] = 0  # the background, a hundredth of a pixel away
    render[ROW, 9, 2] += 8 / 255
    render[ROW, 10, 0] += 0.5 / 255
    verdict, result = judged(renderer, reference, render)

    assert result.status == "failed"
    assert asdict(result.materials["red"]) == {
        "pixels": 16,
        "wrong": 0,
        "jumps": 1,
        "worst": 0,
        "mean": 0,
    }
    green = result.materials["green"]
    assert (green.wrong, green.worst, green.mean) == (1, 8, pytest.approx(8.5 / 16, abs=1e-4))
    worst = [(p.x, p.y, p.material, p.expected, p.seen) for p in result.worst_pixels]
    assert worst == [
        (9, ROW, "green", [0, 153, 0], [0, 153, 8]),
        (10, ROW, "green", [0, 153, 0], [0.5, 153, 0]),
    ]
    drawn = error_map.draw(verdict)[ROW]
    assert tuple(drawn[3]) == error_map.JUMP
    assert (drawn[9].argmax(), drawn[10].argmax()) == (0, 2)
    assert tuple(drawn[0]) == error_map.WITHIN[0]


def test_physical_materials_are_measured_apart_and_foreign_ones_named():
    renderer, reference = cards(physical=True)
    render = reference.color + (reference.color[..., 1:2] > 0) * 10 / 255
    _, result = judged(renderer, reference, render)
    assert (result.status, list(result.materials)) == ("passed", ["red"])
    assert result.approximations["green"].mean == pytest.approx(10)
    assert "1 approximated" in result.detail

    _, result = judged(*cards(foreign="it is a Principled BSDF"), render)
    assert [asdict(each) for each in result.left_out] == [
        {"material": "green", "reason": "it is a Principled BSDF", "pixels": 16}
    ]


def test_a_render_of_nan_fails_with_valid_json(tmp_path):
    renderer, reference = cards()
    _, result = judged(renderer, reference, np.full_like(reference.color, np.nan))
    document = json.loads(Report(tmp_path, (result,), "4.5").to_json())
    assert document["passed"] is False
    del document["results"][0]["passed"]
    assert Result.from_dict(document["results"][0]) == result


def test_a_stored_picture_may_show_the_other_side_of_a_jump():
    verdict = against(cards(edge=-4.51)[1].color, *cards())
    assert (verdict.passed, verdict.jumps.sum()) == (True, 4)


def test_an_edge_that_moved_by_a_pixel_is_not_taken_for_a_jump():
    verdict = against(cards(edge=-3.1)[1].color, *cards(edge=-4.1))
    assert (verdict.passed, verdict.wrong.sum()) == (False, 4)


@pytest.mark.parametrize(("levels", "passes"), [(1, True), (2, False)])
def test_a_stored_picture_allows_one_level(levels, passes):
    renderer, reference = cards()
    assert against(reference.color + levels / 255, renderer, reference).passed is passes


def test_only_an_engines_own_stored_picture_judges_foreign_materials():
    renderer, reference = cards(foreign="it is a Principled BSDF")
    stored = reference.color * (1, 0.5, 1)
    assert against(stored, renderer, reference, own=False).passed
    assert against(stored, renderer, reference, own=True).wrong.sum() == 16


def test_a_png_holds_every_level_and_clamps_the_rest():
    levels = np.random.default_rng(1).uniform(-20, 280, (9, 31, 3))
    assert np.array_equal(pixels(io.BytesIO(png.encode(levels))), np.rint(levels.clip(0, 255)))


def test_skipped_engines_neither_pass_nor_fail_a_report(tmp_path):
    skipped = Result("a", None, "osl", "skipped", "no OSL")
    assert not Report(tmp_path, (skipped,), "4.5").passed
    assert Report(tmp_path, (skipped, replace(skipped, status="passed")), "4.5").passed


def test_names_and_logs_stay_text_in_junit(tmp_path):
    crashed = Result('<b>&"x\x01', 3, "eevee", "crashed", "]]>", log="\x1b[0m</error>")
    report = Report(tmp_path, (crashed, replace(crashed, engine="osl", status="skipped")), "4.5")
    (suite,) = ElementTree.fromstring(junit.document(report))
    assert (suite.get("name"), suite.get("errors"), suite.get("skipped")) == (
        '<b>&"x\ufffd',
        "1",
        "1",
    )
    assert suite[0].get("name") == "eevee, frame 3"
    assert suite[0].find("error").text.endswith("[0m</error>")


def test_a_page_past_its_limit_embeds_the_failures_and_links_the_rest(tmp_path, monkeypatch):
    renderer, reference = cards()
    _, result = judged(renderer, reference, reference.color)
    results = []
    for name, status in (("good #1", "passed"), ("bad", "failed")):
        (tmp_path / f"{name}.png").write_bytes(png.encode(reference.color * 255))
        images = dict.fromkeys(("expected", "render", "error"), f"{name}.png")
        results.append(replace(result, scene=name, status=status, images=images))
    monkeypatch.setattr(markup, "MAX_EMBEDDED_BYTES", (tmp_path / "bad.png").stat().st_size)
    text = page.document(Report(tmp_path, tuple(results), "4.5"))
    assert text.count("data:image/png") == 1
    assert 'src="good%20%231.png"' in text
    assert "bad.png" not in text
