"""The grades as one HTML page."""

from __future__ import annotations

from collections import Counter

from ..compare.markup import Images, Markup, badge, document, table, tag
from .results import REFERENCE_PICTURE, Grade, Grades


def of(grades: Grades) -> str:
    """Return the page. The pictures that the grades name must be in their folder."""
    names = [name for x in (*grades.failures, *grades.results) for name in x.images.values()]
    images = Images(grades.folder, [REFERENCE_PICTURE, *names] if names else [])
    status, levels = "passed" if grades.passed else "failed", f"{grades.tolerance:g} of 255 levels"
    header = tag(
        "header",
        tag("h1", f"Grades for {grades.scene} ", badge(status)),
        tag("p", f"{grades.summary}.", class_="lead"),
        tag(
            "p",
            f"A picture passes if each pixel is within {levels} of the colours that the scene has "
            "inside that pixel. So it may be antialiased or not, and its curved shapes may be "
            "smooth or made of flat faces. A mistake is named only if making it on purpose gives "
            "the same picture.",
            " The pictures are too many for one page, so some are read from its folder."
            * bool(images.linked),
        ),
    )
    warnings = (tag("p", line, class_="warning") for line in grades.warnings)
    alone = len(grades.results) == 1
    cards = [_card(each, images, unfolded=alone) for each in grades.results]
    overview = [] if alone else _common_mistakes(grades)
    return document(f"Grades for {grades.scene}", header, *warnings, *overview, *cards)


def _common_mistakes(grades: Grades) -> list[Markup]:
    """Count the pictures for each kind of mistake, the commonest first."""
    counts = Counter(
        key.replace("_", " ").capitalize().replace("phong", "Phong").replace("blinn", "Blinn")
        for each in grades.failures
        for key in each.mistakes or ["unreadable" if each.status == "unreadable" else "other"]
    )
    rows = counts.most_common()
    return [tag("nav", table(["Mistake", "Pictures"], rows), class_="narrow")] if rows else []


def _card(grade: Grade, images: Images, unfolded: bool) -> Markup:
    summary = tag(
        "summary", tag("h3", grade.picture), badge(grade.status), tag("span", grade.message)
    )
    if not grade.images:
        return tag("details", summary, class_="empty")
    wrong = f"Errors: {grade.wrong_pixels} pixels, from yellow to red; the worst is {grade.worst:g}"
    shown = {
        "The right picture": REFERENCE_PICTURE,
        "This picture": grade.images["picture"],
        "The right picture, with that mistake made": grade.images.get("mistake"),
        wrong: grade.images.get("error"),
    }
    figures = (
        tag("figure", images(name, caption), tag("figcaption", caption))
        for caption, name in shown.items()
        if name
    )
    body = tag("div", *figures, class_="strip")
    return tag("details", summary, body, open="" if unfolded else None)
