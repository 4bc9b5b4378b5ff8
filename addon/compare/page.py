"""The report of `compare`, as one HTML page."""

from __future__ import annotations

import itertools
from collections.abc import Iterable, Sequence

from . import error_map, markup
from .markup import Images, Markup, badge, swatch, table, tag, wipe
from .results import ENGINE_LABELS, Figures, Report, Result
from .verdict import SHADOW_REACH


def document(report: Report) -> str:
    """Return the page. The report's pictures must be in its folder."""
    # If not all the pictures can be embedded, those of the failures are.
    results = (*report.failures, *report.results)
    images = Images(report.folder, (name for each in results for name in each.images.values()))
    groups = [list(g) for _, g in itertools.groupby(report.results, lambda each: each.title)]
    expected = "Stored" if report.against else "Reference"
    status = "passed" if report.passed else "failed"
    return markup.document(
        f"Classic Shading: {status}",
        _header(report, status, bool(images.linked)),
        _overview(groups) if len(groups) > 1 else "",
        *(_section(i, each, expected, images, len(groups) == 1) for i, each in enumerate(groups)),
    )


def _header(report: Report, status: str, linked: bool) -> Markup:
    good = sum(each.passed for each in report.results)
    standard = f"the pictures stored in {report.against}" if report.against else "the reference"
    drawn = (each for each in report.results if each.device)
    devices = dict.fromkeys(f"{ENGINE_LABELS[each.engine]} ran on {each.device}." for each in drawn)
    return tag(
        "header",
        tag("h1", "Classic Shading ", badge(status)),
        tag(
            "p",
            f"{good} of {good + len(report.failures)} renders match {standard}. ",
            f"Blender {report.blender}.",
            class_="lead",
        ),
        *(tag("p", line) for line in devices),
        tag(
            "p",
            "Errors are measured in levels, from 0 to 255, in each pixel's worst channel. Every "
            "pixel must be within 1 level. The exception is a pixel on a jump, which is a sudden "
            "change of colour such as a silhouette: it may match either side. Only a limited "
            "number of pixels may do so, and nothing thin may appear or vanish. Most classic "
            "pixels must be judged. A material that the reference cannot evaluate must be out of "
            "view, or left out on purpose.",
            f" EEVEE's live shadows may differ within {SHADOW_REACH} pixels of the reference's "
            "edge; those are counted too." * any(x.shadow_edge for x in report.results),
            " The pictures are too many for one page, so some are read from its folder." * linked,
        ),
    )


def _overview(groups: Sequence[Sequence[Result]]) -> Markup:
    rows = (
        [tag("a", results[0].title, href=f"#scene-{index}"), *(badge(x.status) for x in results)]
        for index, results in enumerate(groups)
    )
    return tag("nav", table(["Scene", *(ENGINE_LABELS[x.engine] for x in groups[0])], rows))


def _section(
    index: int, results: Sequence[Result], expected: str, images: Images, alone: bool
) -> Markup:
    drawn = [each for each in results if each.images]
    standards: dict[str, list[str]] = {}
    for each in drawn:
        standards.setdefault(each.images["expected"], []).append(ENGINE_LABELS[each.engine])
    strip = []
    for name, engines in standards.items():
        caption = expected if len(standards) == 1 else f"{expected} for {', '.join(engines)}"
        strip.append(tag("figure", images(name, caption), tag("figcaption", caption)))
    for each in drawn:
        label = ENGINE_LABELS[each.engine]
        caption = tag("figcaption", label, " ", badge(each.status))
        strip.append(tag("figure", images(each.images["render"], label), caption))
    size = " × ".join(map(str, drawn[0].size)) if drawn else ""
    warnings = dict.fromkeys(line for each in results for line in each.warnings)
    return tag(
        "section",
        tag("h2", results[0].title, " ", tag("small", size)),
        *(tag("p", line, class_="warning") for line in warnings),
        tag("div", *strip, class_="strip"),
        *(_card(each, expected, images, alone or each.failed) for each in results),
        id=f"scene-{index}",
    )


def _card(result: Result, expected: str, images: Images, unfolded: bool) -> Markup:
    label = ENGINE_LABELS[result.engine]
    summary = tag("summary", tag("h3", label), badge(result.status), tag("span", result.detail))
    parts = [tag("pre", result.log)] if result.log else []
    if result.images:
        sides = (result.images["expected"], expected), (result.images["render"], label)
        views = wipe(images, *sides), _error_map(result, images)
        parts += [tag("div", *views, class_="pair"), tag("div", *_tables(result), class_="pair")]
    return tag("details", summary, *parts, open="" if unfolded else None)


def _error_map(result: Result, images: Images) -> Markup:
    width, height = result.size
    rings = (
        tag("i", style=f"left:{(p.x + 0.5) / width:.2%};top:{(p.y + 0.5) / height:.2%}")
        for p in result.worst_pixels
        if result.failed and p.error > error_map.TOLERANCE
    )
    frame = tag("div", images(result.images["error"], "Error map"), *rings, class_="frame")
    scale = []
    for stops in (error_map.WITHIN, error_map.BEYOND):
        for (low, left), (_, right) in itertools.pairwise(stops.items()):
            bar = tag("b", style=f"background:linear-gradient(90deg,rgb{left},rgb{right})")
            scale.append(tag("span", bar, f"{low:g}"))
    top, color = list(error_map.BEYOND.items())[-1]
    scale.append(tag("span", tag("b", style=f"background:rgb{color}"), f"{top:g}+ levels"))
    jumps = result.figures.jumps - result.coinciding if result.figures else 0
    keys = [swatch(error_map.JUMP), f"{jumps} on a jump, of at most {result.jump_cap}"]
    if result.coinciding:
        keys += [f"; {result.coinciding} on coinciding faces"]
    if edge := result.shadow_edge:
        count = f"{edge.pixels} at a shadow's edge"
        keys += [swatch(error_map.SHADOW_EDGE), count]
    if result.left_out or result.approximations:
        stripes = f"-45deg,rgb{error_map.STRIPE} 0 1px,rgb{error_map.LEFT_OUT} 0 4px"
        keys += [tag("i", style=f"background:repeating-linear-gradient({stripes})", class_="key")]
        keys += ["striped: not judged"]
    legend = tag("figcaption", tag("div", *scale, class_="scale"), tag("div", *keys))
    return tag("figure", frame, legend)


def _color(levels: Sequence[float]) -> Markup:
    return tag("span", ", ".join(f"{each:.2f}" for each in levels), swatch(levels))


def _name(material: str | None) -> Markup:
    return tag("em", "background") if material is None else tag("span", material)


def _errors(figures: Figures) -> list[str]:
    return [f"{figures.worst:.3f}", f"{figures.mean:.3f}"]


def _tables(result: Result) -> Iterable[Markup]:
    by_error = sorted(result.materials.items(), key=lambda item: -item[1].worst)
    tables: list[tuple[str, str, list[str], list[list[object]]]] = [
        (
            "Materials",
            "",
            ["Material", "Pixels", "Wrong", "On a jump", "Worst", "Mean"],
            [
                [name, x.pixels, tag("mark", x.wrong) if x.wrong else 0, x.jumps, *_errors(x)]
                for name, x in by_error
            ],
        ),
        (
            "Worst pixels",
            "",
            ["Material", "x, y", "Expected", "Seen", "Error"],
            [
                [
                    _name(p.material),
                    f"{p.x}, {p.y}",
                    *map(_color, (p.expected, p.seen)),
                    f"{p.error:.3f}",
                ]
                for p in result.worst_pixels
            ],
        ),
        (
            "Approximations: physical materials, measured and not judged",
            "",
            ["Material", "Pixels", "Worst distance", "Mean distance"],
            [[name, x.pixels, *_errors(x)] for name, x in result.approximations.items()],
        ),
        (
            "Left out of the verdict",
            "prose",
            ["Material", "Pixels", "Why"],
            [[_name(x.material), x.pixels, x.reason] for x in result.left_out],
        ),
    ]
    for title, kind, headings, rows in tables:
        if rows:
            yield tag("div", tag("h4", title), table(headings, rows, kind))
