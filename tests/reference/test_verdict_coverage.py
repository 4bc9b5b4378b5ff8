"""What a pass speaks for: the share of classic pixels judged, and the shadow-edge allowance."""

import json
from dataclasses import replace
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
from classic_shading.compare import error_map, junit, page, png
from classic_shading.compare.figures import with_figures
from classic_shading.compare.results import Report, Result, ShadowEdge
from classic_shading.compare.stored import Stored, judge_stored
from classic_shading.compare.verdict import judge
from classic_shading.reference import Renderer
from classic_shading.scene import Camera, Material, Mesh, Object, Scene, Texture

pytestmark = pytest.mark.once

SIZE = (40, 40)
PLAIN = Material(ambient=(0, 0, 0), emission=(0.8, 0.4, 0))
UNREADABLE = replace(PLAIN, emission=(0, 0, 1), foreign="it has a volume", unreadable=True)
BUMPY = replace(PLAIN, bump=Texture(Path("b.png"), pixels=np.zeros((1, 1, 3), np.float32)))


def stripes(other, columns, **scene):
    """The picture's first columns show `other`, and the rest a plain material."""

    def card(left, right, name):
        corners = [(left, -20, -1), (right, -20, -1), (right, 20, -1), (left, 20, -1)]
        return Object(Mesh.from_faces(corners, [(0, 1, 2, 3)], [(0, 0, 1)] * 4), name)

    objects = card(-20, columns - 20, "other"), card(columns - 20, 20, "plain")
    materials = {"plain": PLAIN, "other": other}
    camera = Camera(ortho_height=40)
    return Renderer(Scene(camera, materials=materials, objects=objects, **scene), SIZE)


def judged(renderer, spoil=np.s_[:0], **options):
    reference = renderer.picture()
    render = reference.color.copy()
    render[spoil] = 0.1
    verdict = judge(renderer.scene, reference, render, renderer.at, **options)
    result = Result("stripes", None, "eevee", "skipped")
    left_out = options.get("leave_out", ())
    return verdict, with_figures(result, renderer.scene, reference, verdict, left_out)


@pytest.mark.parametrize("other", [UNREADABLE, BUMPY])
@pytest.mark.parametrize("columns", [1, 30, 40])
def test_a_classic_material_that_cannot_be_evaluated_fails_by_name(other, columns):
    _, result = judged(stripes(other, columns))
    assert (result.status, result.unreadable) == ("failed", ["other"])
    assert result.judged_share == 1 - columns / 40
    assert '"other" cannot be judged' in result.detail
    assert f"({100 - 2.5 * columns:g}% of classic pixels judged)" in result.detail


def test_one_of_blenders_own_materials_is_named_and_is_not_in_the_share():
    _, result = judged(stripes(replace(PLAIN, foreign="it is not a classic material"), 30))
    assert (result.status, result.classic_pixels, result.judged_share) == ("passed", 400, 1)
    assert "100% of classic pixels judged, 1 left out" in result.detail


@pytest.mark.parametrize("other", [UNREADABLE, PLAIN, replace(PLAIN, physical=True)])
def test_a_material_left_out_on_purpose_may_differ_and_the_share_says_so(other):
    _, result = judged(stripes(other, 30), np.s_[:, :30], leave_out=["other"])
    assert (result.status, result.judged_share) == ("passed", 0.25)
    assert [(x.material, x.pixels) for x in result.left_out] == [("other", 1200)]
    assert "on purpose" in result.left_out[0].reason
    assert not judged(stripes(other, 30), np.s_[:, :31], leave_out=["other"])[0].passed


def test_leaving_everything_out_does_not_pass():
    verdict, _ = judged(stripes(PLAIN, 30), leave_out=["other", "plain"])
    assert verdict.failure == "every classic material in view is left out"


@pytest.mark.parametrize(("columns", "passes"), [(20, True), (21, False)])
def test_most_classic_pixels_must_be_judged(columns, passes):
    physical = stripes(replace(PLAIN, physical=True), columns)
    glass = stripes(replace(PLAIN, alpha=0.5), columns, foreign_background="a sky")
    for renderer in (physical, glass):
        assert judged(renderer, np.s_[:, :columns])[0].passed is passes


def test_a_share_just_short_of_all_is_not_rounded_up():
    result = Result("a", None, "cycles", "passed", judged_share=0.99999)
    assert result.coverage == "99.9% of classic pixels judged"


@pytest.mark.parametrize(("own", "share"), [(True, 1), (False, 0.75)])
def test_only_an_engines_own_stored_picture_vouches_for_an_unreadable_material(own, share):
    renderer = stripes(UNREADABLE, 10)
    reference = renderer.picture()
    stored = Stored(reference.color, in_bytes=False, own=own)
    verdict = judge_stored(renderer.scene, reference, reference.color, renderer.at, stored)
    assert (verdict.passed, verdict.coverage.share) == (own, share)


def band(first, last):
    edges = np.zeros(SIZE, bool)
    edges[:, first:last] = True
    return edges


def test_pixels_at_a_shadows_edge_are_excused_counted_and_drawn():
    renderer = stripes(PLAIN, 5)
    assert not judged(renderer, np.s_[:, 21])[0].passed
    verdict, result = judged(renderer, np.s_[:, 21], shadow_edges=band(20, 24))
    assert (result.status, result.shadow_edge) == ("passed", ShadowEdge(2, 40))
    assert (verdict.worst, result.figures.worst, result.worst_pixels) == (0, 0, [])
    assert "40 within 2 px of a shadow's edge" in result.detail
    violet = (error_map.draw(verdict) == error_map.SHADOW_EDGE).all(axis=2)
    assert np.array_equal(violet, band(21, 22))


def test_one_pixel_beyond_a_shadows_edge_fails():
    verdict, _ = judged(stripes(PLAIN, 5), np.s_[7, 23:25], shadow_edges=band(20, 24))
    assert (verdict.passed, np.argwhere(verdict.wrong).tolist()) == (False, [[7, 24]])


def test_every_report_gives_the_share_and_the_allowance(tmp_path):
    options = {"leave_out": ["other"], "shadow_edges": band(20, 24)}
    verdict, result = judged(stripes(UNREADABLE, 10), np.s_[:9, 21], **options)
    (tmp_path / "a.png").write_bytes(png.encode(verdict.seen))
    result = replace(result, images=dict.fromkeys(("expected", "render", "error"), "a.png"))
    report = Report(tmp_path, (result,), "4.5")

    (entry,) = json.loads(report.to_json())["results"]
    assert (entry["classic_pixels"], entry["judged_share"]) == (1600, 0.75)
    assert entry["shadow_edge"] == {"reach": 2, "pixels": 9}
    assert Result.from_dict(entry) == result
    found = ElementTree.fromstring(junit.document(report)).iter("property")
    assert {each.get("name"): each.get("value") for each in found} == {
        "classic_pixels": "1600",
        "judged_share": "0.75",
        "shadow_edge_pixels": "9",
    }
    text = page.document(report)
    assert "75% of classic pixels judged" in text
    assert "9 at a shadow&#x27;s edge" in text


def test_an_entry_of_the_first_releases_report_still_opens():
    entry = json.loads(
        """{"passed": true, "scene": "a", "frame": null, "engine": "cycles", "status": "passed",
        "message": "", "size": [8, 8], "seconds": 0.1, "jump_cap": 16, "materials": {},
        "figures": {"pixels": 64, "wrong": 0, "jumps": 1, "worst": 0.25, "mean": 0.1},
        "approximations": {}, "worst_pixels": [], "left_out": [], "images": {}, "warnings": [],
        "log": ""}"""
    )
    assert Result.from_dict(entry).detail == "worst pixel 0.250 levels, 1 on a jump (cap 16)"


@pytest.mark.parametrize(
    ("gap", "rows", "passes"), [(0, 5, True), (0, 40, False), (0.01, 5, False)]
)
def test_either_of_two_coinciding_faces_may_show_and_is_counted_apart(gap, rows, passes):
    scene = stripes(replace(PLAIN, emission=(0.1, 0.1, 0.1)), 20).scene
    grey, plain = scene.objects
    twin = replace(plain, material="other", location=(0, 0, -gap))
    for objects in ((grey, plain, twin), (grey, twin, plain)):
        renderer = Renderer(replace(scene, objects=objects), SIZE)
        if renderer.picture().color[0, -1, 0] > 0.5:
            break
    _, result = judged(renderer, np.s_[:rows, 20:])
    assert result.passed is passes
    assert not passes or "0 on a jump (cap 32), 100 on coinciding faces" in result.detail
