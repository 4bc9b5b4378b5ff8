"""The report as one HTML page that needs no other file."""

from __future__ import annotations

import base64
import html
import itertools
from collections.abc import Iterable, Sequence
from pathlib import Path
from urllib.parse import quote

from . import error_map
from .results import ENGINE_LABELS, Figures, Report, Result
from .verdict import SHADOW_REACH

# Browsers choke on larger pages. Pictures past this, failures' last, are linked and not embedded.
MAX_EMBEDDED_BYTES = 64 << 20
_POLICY = "default-src 'none'; img-src data: file: 'self'; style-src 'unsafe-inline'; "
_POLICY += "script-src 'unsafe-inline'"
_VOID = ("img", "input", "meta", "link")


class Markup(str):
    """HTML. Any other string that is put into a tag is text, and is escaped."""


def tag(name: str, *children: object, **attributes: object) -> Markup:
    """An element. In attribute names, `_` stands for `-` and a last one is dropped."""
    pairs = "".join(
        f' {key.rstrip("_").replace("_", "-")}="{html.escape(str(value))}"'
        for key, value in attributes.items()
        if value is not None
    )
    inner = "".join(x if isinstance(x, Markup) else html.escape(str(x)) for x in children)
    return Markup(f"<{name}{pairs}>" + ("" if name in _VOID else f"{inner}</{name}>"))


class _Images:
    """Each picture's data goes into the page once; the script copies it to its other places."""

    def __init__(self, report: Report) -> None:
        self._folder = report.folder
        self._ids: dict[str, str] = {}
        results = (*report.failures, *report.results)
        names = list(dict.fromkeys(name for each in results for name in each.images.values()))
        totals = itertools.accumulate((report.folder / name).stat().st_size for name in names)
        self.linked = {
            name for name, total in zip(names, totals, strict=True) if total > MAX_EMBEDDED_BYTES
        }

    def __call__(self, name: str, alt: str) -> Markup:
        if name in self.linked:
            return tag("img", src=quote(name, errors="surrogateescape"), alt=alt, loading="lazy")
        if name in self._ids:
            return tag("img", data_same=self._ids[name], alt=alt)
        self._ids[name] = f"picture-{len(self._ids)}"
        data = base64.b64encode((self._folder / name).read_bytes()).decode()
        return tag("img", id=self._ids[name], src=f"data:image/png;base64,{data}", alt=alt)


def document(report: Report) -> str:
    """The page. The report's pictures must be in its folder."""
    images = _Images(report)
    groups = [list(g) for _, g in itertools.groupby(report.results, lambda each: each.title)]
    expected = "Stored" if report.against else "Reference"
    status = "passed" if report.passed else "failed"
    head = tag(
        "head",
        tag("meta", charset="utf-8"),
        tag("meta", name_="viewport", content="width=device-width, initial-scale=1"),
        tag("meta", http_equiv="Content-Security-Policy", content=_POLICY),
        tag("link", rel="icon", href="data:,"),
        tag("title", f"Classic Shading: {status}"),
        tag("style", _asset("page.css")),
    )
    body = tag(
        "body",
        _header(report, status, bool(images.linked)),
        _overview(groups) if len(groups) > 1 else "",
        *(_section(i, each, expected, images, len(groups) == 1) for i, each in enumerate(groups)),
        tag("script", _asset("page.js")),
    )
    return f"<!DOCTYPE html>\n{tag('html', head, body, lang='en')}\n"


def _asset(name: str) -> Markup:
    return Markup(Path(__file__).with_name(name).read_text(encoding="utf-8"))


def _badge(status: str) -> Markup:
    return tag("span", status, class_=f"badge {status.replace(' ', '-')}")


def _header(report: Report, status: str, linked: bool) -> Markup:
    good = sum(each.passed for each in report.results)
    standard = f"the pictures stored in {report.against}" if report.against else "the reference"
    return tag(
        "header",
        tag("h1", "Classic Shading ", _badge(status)),
        tag(
            "p",
            f"{good} of {good + len(report.failures)} renders match {standard}. ",
            f"Blender {report.blender}.",
            class_="lead",
        ),
        tag(
            "p",
            "Errors are in levels, 1/255 of the screen's range, in a pixel's worst channel. Every "
            "pixel must be within 1 level, unless it lies on a jump, such as a silhouette, and "
            "matches one side of it. Those are counted and capped. Most classic pixels must be "
            "judged, and none that the reference cannot evaluate may be in view, unless "
            "its material is left out on purpose.",
            f" EEVEE's live shadows may differ within {SHADOW_REACH} pixels of the reference's "
            "edge; those are counted too." * any(x.shadow_edge for x in report.results),
            " The pictures are too many for one page, so some are read from its folder." * linked,
        ),
    )


def _table(headings: Iterable[str], rows: Iterable[Iterable[object]], kind: str = "") -> Markup:
    head = tag("thead", tag("tr", *(tag("th", each) for each in headings)))
    body = tag("tbody", *(tag("tr", *(tag("td", cell) for cell in row)) for row in rows))
    return tag("div", tag("table", head, body), class_=f"table {kind}".strip())


def _overview(groups: Sequence[Sequence[Result]]) -> Markup:
    rows = (
        [tag("a", results[0].title, href=f"#scene-{index}"), *(_badge(x.status) for x in results)]
        for index, results in enumerate(groups)
    )
    return tag("nav", _table(["Scene", *(ENGINE_LABELS[x.engine] for x in groups[0])], rows))


def _section(
    index: int, results: Sequence[Result], expected: str, images: _Images, alone: bool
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
        caption = tag("figcaption", label, " ", _badge(each.status))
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


def _card(result: Result, expected: str, images: _Images, unfolded: bool) -> Markup:
    label = ENGINE_LABELS[result.engine]
    summary = tag("summary", tag("h3", label), _badge(result.status), tag("span", result.detail))
    parts = [tag("pre", result.log)] if result.log else []
    if result.images:
        views = _wipe(result, expected, images), _error_map(result, images)
        parts += [tag("div", *views, class_="pair"), tag("div", *_tables(result), class_="pair")]
    return tag("details", summary, *parts, open="" if unfolded else None)


def _wipe(result: Result, expected: str, images: _Images) -> Markup:
    label = ENGINE_LABELS[result.engine]
    frame = tag(
        "div",
        images(result.images["expected"], expected),
        images(result.images["render"], label),
        tag("input", type="range", value=50, step="any", aria_label=f"Wipe to {label}"),
        class_="frame wipe",
    )
    sides = tag("span", f"◂ {expected}"), tag("small", "drag to wipe"), tag("span", f"{label} ▸")
    return tag("figure", frame, tag("figcaption", *sides, class_="sides"))


def _error_map(result: Result, images: _Images) -> Markup:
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
    keys = [_swatch(error_map.JUMP), f"{jumps} on a jump, of at most {result.jump_cap}"]
    if result.coinciding:
        keys += [f"; {result.coinciding} on coinciding faces"]
    if edge := result.shadow_edge:
        count = f"{edge.pixels} at a shadow's edge"
        keys += [_swatch(error_map.SHADOW_EDGE), count]
    if result.left_out or result.approximations:
        stripes = f"-45deg,rgb{error_map.STRIPE} 0 1px,rgb{error_map.LEFT_OUT} 0 4px"
        keys += [tag("i", style=f"background:repeating-linear-gradient({stripes})", class_="key")]
        keys += ["striped: not judged"]
    legend = tag("figcaption", tag("div", *scale, class_="scale"), tag("div", *keys))
    return tag("figure", frame, legend)


def _swatch(color: Sequence[float]) -> Markup:
    return tag("i", style=f"background:rgb{tuple(round(each) for each in color)}", class_="key")


def _color(levels: Sequence[float]) -> Markup:
    return tag("span", ", ".join(f"{each:.2f}" for each in levels), _swatch(levels))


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
            yield tag("div", tag("h4", title), _table(headings, rows, kind))
