"""Guessing the code page of text that is not Unicode.

A material library may hold one short name, on which statistical detectors tie. So a file that the
text names decides first, then how ordinary each reading's letters are, and then the detector.
"""

from __future__ import annotations

import re
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from .paths import find_file

WESTERN = "cp1252"
LABELS = {
    WESTERN: "Windows-1252",
    "cp932": "Shift-JIS",
    "cp1251": "Windows-1251",
    "cp949": "CP949",
    "gbk": "GBK",
}
# How ordinary a character is, by the range of its bytes: each standard puts its everyday ones in
# a block of their own. All of CP949's lie within GBK's, so in that block Korean is likelier.
_BLOCKS = {
    "cp932": ((b"\x81\x40", b"\x98\x72", 1.0), (b"\x98\x9f", b"\xea\xa4", 0.4)),
    "cp949": ((b"\xb0\xa1", b"\xc8\xfe", 1.0), (b"\xa1\xa1", b"\xa3\xfe", 0.9)),
    "gbk": (
        (b"\xb0\xa1", b"\xd7\xf9", 0.98),
        (b"\xa1\xa1", b"\xa3\xfe", 0.9),
        (b"\xd8\xa1", b"\xf7\xfe", 0.4),
    ),
}
# Of a Hangul syllable's 28 endings, these few close nearly all that are written.
_USUAL_ENDINGS = (0, 1, 4, 8, 16, 17, 19, 21)
_WORDS = {
    WESTERN: re.compile(r"(?=.*[A-Za-z])(?!.*[^A-Za-z]{3})[A-Za-zÀ-ÖØ-öø-ÿŒœ]+"),
    "cp1251": re.compile(r"(?=.*[аеёиоуыэюяієї])[А-ЯЁІЇЄҐ]?[а-яёіїєґ]+"),
}
_CLEAR_LEAD = 0.25


class Guess(NamedTuple):
    page: str
    sure: bool


def guess(lines: list[bytes], folder: Path | None) -> Guess:
    """Guess the code page of lines that are not ASCII. `folder` has the files that they name."""
    texts = {page: [line.decode(page, "replace") for line in lines] for page in LABELS}
    named = [page for page in LABELS if folder and _names_a_file(texts[page], folder)]
    if len(named) == 1:
        return Guess(named[0], True)
    scores = {page: _ordinariness(" ".join(texts[page]), page) for page in named or LABELS}
    best = max(scores, key=scores.__getitem__)
    close = [page for page in scores if scores[page] > scores[best] - _CLEAR_LEAD]
    if len(close) > 1 and (known := _by_language(b"\n".join(lines), close)):
        best = known
    # Central European, Turkish and Baltic text looks Western too.
    return Guess(best, len(close) == 1 and scores[best] > 0.85 and best != WESTERN)


def _names_a_file(lines: list[str], folder: Path) -> bool:
    naming = [line for line in lines if re.search(r"\.\w{1,4}\W*$", line)]
    for line in naming[:20]:
        starts = [each.end() for each in re.finditer(r"""[ \t"'/\\]+""", line)][-6:]
        names = (line[start:].strip(" \t\"'") for start in starts)
        if any(not name.isascii() and _file_exists(name, folder) for name in names):
            return True
    return False


def _file_exists(name: str, folder: Path) -> bool:
    return any(find_file(each, folder) for each in (name, f"textures/{name}"))


def _ordinariness(text: str, page: str) -> float:
    """Score from 0 to 1 how common a text's non-ASCII characters are in a code page's languages."""
    weigh: Callable[[str, str], float] = _word_score if page in _WORDS else _character_score
    parts = re.findall(r"[A-Za-z\x80-\U0010ffff]+" if page in _WORDS else r"[^\0-\x7f]", text)
    counts = [sum(not each.isascii() for each in part) for part in parts]
    total = sum(count * weigh(part, page) for part, count in zip(parts, counts, strict=True))
    return total / max(sum(counts), 1)


def _word_score(word: str, page: str) -> float:
    if _WORDS[page].fullmatch(word):
        return 1.0
    return 0.8 if word.isupper() and _WORDS[page].fullmatch(word.lower()) else 0.0


def _character_score(character: str, page: str) -> float:
    code = character.encode(page, "ignore")
    if page == "cp932" and len(code) == 1:  # Half-width katakana.
        return 0.3
    if len(code) != 2 or (page != "cp932" and code[1] < 0xA1):
        return 0.0
    if "\uac00" <= character <= "\ud7a3" and (ord(character) - 0xAC00) % 28 not in _USUAL_ENDINGS:
        return 0.5
    return next((weight for low, high, weight in _BLOCKS[page] if low <= code <= high), 0.0)


def _by_language(data: bytes, pages: list[str]) -> str | None:
    """Return the page in which charset-normalizer finds a language, if there is just one."""
    try:
        from charset_normalizer import from_bytes
    except ImportError:  # A Blender that uses the system's Python may lack it.
        return None
    words = b" ".join(each for each in data.split() if not each.isascii())
    found = [x.encoding for x in from_bytes(words, cp_isolation=pages) if x.coherence > 0]
    return found[0] if len(found) == 1 and found[0] in pages else None
