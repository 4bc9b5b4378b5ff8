"""Writing HTML pages that need no other file: the parts that all of our reports share."""

from __future__ import annotations

import base64
import html
import itertools
from collections.abc import Iterable, Sequence
from pathlib import Path
from urllib.parse import quote

# Browsers choke on larger pages. The pictures past this size are linked, and not embedded.
MAX_EMBEDDED_BYTES = 64 << 20
_POLICY = "default-src 'none'; img-src data: file: 'self'; style-src 'unsafe-inline'; "
_POLICY += "script-src 'unsafe-inline'"
_VOID = ("img", "input", "meta", "link")


class Markup(str):
    """HTML. Any other string that is put into a tag is text, and is escaped."""


def tag(name: str, *children: object, **attributes: object) -> Markup:
    """Return an element. In attribute names, `_` stands for `-`, and a final one is dropped."""
    pairs = "".join(
        f' {key.rstrip("_").replace("_", "-")}="{html.escape(str(value))}"'
        for key, value in attributes.items()
        if value is not None
    )
    inner = "".join(x if isinstance(x, Markup) else html.escape(str(x)) for x in children)
    return Markup(f"<{name}{pairs}>" + ("" if name in _VOID else f"{inner}</{name}>"))


class Images:
    """Makes the img elements for the PNG files of a folder. `names` gives the most wanted first.

    Each file's data goes into the page once, and page.js copies it to its other places.
    """

    def __init__(self, folder: Path, names: Iterable[str]) -> None:
        self._folder = folder
        self._ids: dict[str, str] = {}
        names = list(dict.fromkeys(names))
        totals = itertools.accumulate((folder / name).stat().st_size for name in names)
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


def document(title: str, *body: object) -> str:
    """Return a whole page, with our style sheet and script in it."""
    head = tag(
        "head",
        tag("meta", charset="utf-8"),
        tag("meta", name_="viewport", content="width=device-width, initial-scale=1"),
        tag("meta", http_equiv="Content-Security-Policy", content=_POLICY),
        tag("link", rel="icon", href="data:,"),
        tag("title", title),
        tag("style", _asset("page.css")),
    )
    content = tag("body", *body, tag("script", _asset("page.js")))
    return f"<!DOCTYPE html>\n{tag('html', head, content, lang='en')}\n"


def _asset(name: str) -> Markup:
    return Markup(Path(__file__).with_name(name).read_text(encoding="utf-8"))


def badge(status: str) -> Markup:
    return tag("span", status, class_=f"badge {status.replace(' ', '-')}")


def swatch(color: Sequence[float]) -> Markup:
    return tag("i", style=f"background:rgb{tuple(round(each) for each in color)}", class_="key")


def table(headings: Iterable[str], rows: Iterable[Iterable[object]], kind: str = "") -> Markup:
    head = tag("thead", tag("tr", *(tag("th", each) for each in headings)))
    body = tag("tbody", *(tag("tr", *(tag("td", cell) for cell in row)) for row in rows))
    return tag("div", tag("table", head, body), class_=f"table {kind}".strip())


def wipe(images: Images, left: tuple[str, str], right: tuple[str, str]) -> Markup:
    """Return two pictures, each a file name and a label, with a divider to drag between them."""
    slider = tag("input", type="range", value=50, step="any", aria_label=f"Wipe to {right[1]}")
    frame = tag("div", images(*left), images(*right), slider, class_="frame wipe")
    sides = tag("span", f"◂ {left[1]}"), tag("small", "drag to wipe"), tag("span", f"{right[1]} ▸")
    return tag("figure", frame, tag("figcaption", *sides, class_="sides"))
