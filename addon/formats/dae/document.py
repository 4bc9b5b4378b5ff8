"""A COLLADA file's XML: parsed within limits, tidied, and loaded by pycollada."""

from __future__ import annotations

import codecs
import io
import re
import warnings
from xml.etree.ElementTree import Element, TreeBuilder, tostring
from xml.parsers import expat

import collada

from ...scene.errors import InputError, shown
from ..assets import MAX_DEPTH, MISREAD
from ..text import MEGABYTE, decode
from .tidy import tidy

MAX_BYTES = 256 * MEGABYTE
MAX_ELEMENTS = 2_000_000
NAMESPACE = "http://www.collada.org/2005/11/COLLADASchema"

_DECLARED = re.compile(rb"""\s*<\?xml[^>]*?encoding\s*=\s*["']([\w.-]+)["']""")


def tag(name: str) -> str:
    return f"{{{NAMESPACE}}}{name}"


def find(element: Element, path: str) -> Element | None:
    return element.find(path, {"": NAMESPACE})


def text_of(element: Element, path: str) -> str:
    return element.findtext(path, "", {"": NAMESPACE}).strip()


def load(data: bytes, notes: list[str]) -> collada.Collada:
    root = _parse(_decoded(data, notes))
    if root.tag != "COLLADA":
        raise InputError(f"it is XML, but not COLLADA: it starts with <{root.tag[:40]}>")
    if not root.get("version", "1.4").startswith("1.4"):
        notes.append(f"it is COLLADA {shown(root.get('version'))}, and is read as 1.4")
    notes += tidy(root)
    root.set("xmlns", NAMESPACE)
    try:
        # pycollada sets arrays' shapes in a way that newer numpys warn of.
        with warnings.catch_warnings(action="ignore"):
            return collada.Collada(io.BytesIO(tostring(root, "utf-8")))
    except collada.DaeError as error:
        raise InputError(f"it is damaged: {shown(Exception(error.msg))}") from None
    except MISREAD:
        raise InputError(
            "it is damaged: an element is missing, or holds the wrong kind of value"
        ) from None


def _decoded(data: bytes, notes: list[str]) -> str:
    """Decode the file. Editors save as UTF-8 and leave an old declaration, so UTF-8 comes first."""
    declared = _DECLARED.match(data)
    try:
        data.decode()
    except UnicodeDecodeError:
        try:
            if declared and not codecs.lookup(declared[1].decode()).name.startswith("utf"):
                return data.decode(declared[1].decode()).lstrip()
        except (LookupError, UnicodeError):
            pass
    return decode(data, notes).lstrip()


def _parse(text: str) -> Element:
    """Parse the XML into a tree whose tags have no namespace."""
    parser, builder = expat.ParserCreate(), TreeBuilder()
    depth = count = 0

    def refuse(cause: str) -> None:
        raise InputError(f"line {parser.CurrentLineNumber}: {cause}")

    def start(name: str, attributes: dict[str, str]) -> None:
        nonlocal depth, count
        depth, count = depth + 1, count + 1
        if depth > MAX_DEPTH:
            refuse(f"elements are nested more than {MAX_DEPTH} deep, which is the limit")
        if count > MAX_ELEMENTS:
            refuse(f"there are more than {MAX_ELEMENTS:,} elements, which is the limit")
        plain = {key: each for key, each in attributes.items() if ":" not in key and key != "xmlns"}
        builder.start(name.rpartition(":")[2], plain)

    def end(name: str) -> None:
        nonlocal depth
        depth -= 1
        builder.end(name.rpartition(":")[2])

    parser.buffer_text = True
    parser.StartElementHandler, parser.EndElementHandler = start, end
    parser.CharacterDataHandler = builder.data
    parser.EntityDeclHandler = lambda *_: refuse("it declares an XML entity; none is allowed")
    # A declared default is copied into every element, so it can fill the memory as an entity can.
    parser.AttlistDeclHandler = lambda *_: refuse("it declares XML attributes; none is allowed")
    try:
        parser.Parse(text, True)
    except expat.ExpatError as error:
        at_end = (
            depth
            and len(text.encode()) - parser.ErrorByteIndex < 200
            and "COLLADA>" not in text[-200:]
        )
        cause = "the file is cut short" if at_end else f"bad XML: {expat.ErrorString(error.code)}"
        raise InputError(f"line {error.lineno}: {cause}") from None
    return builder.close()
