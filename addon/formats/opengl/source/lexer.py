"""Splitting C-like text into tokens."""

from __future__ import annotations

import re
from typing import NamedTuple

from ....scene.errors import InputError
from ..limits import MAX_TOKENS, LimitError


class Token(NamedTuple):
    # One of name, number, string, character, sign, newline and end.
    kind: str
    text: str
    line: int
    # Whether white space comes before it.
    spaced: bool = True


_TOKEN = re.compile(
    r"""
      (?P<space>(?:[^\S\n]++|\\[ \t]*+\n|//[^\n]*+|/\*.*?\*/)++)
    | (?P<newline>\n)
    | (?P<number>\.?[0-9](?:[eE][-+]|[\w.])*+)
    | (?P<name>[^\W\d]\w*+)
    | (?P<string>"(?:[^"\\\n]|\\.)*+"?)
    | (?P<character>'(?:[^'\\\n]|\\.){1,4}')
    | (?P<unclosed>/\*)
    | (?P<sign><<=|>>=|\.\.\.|->|::|\+\+|--|<<|>>|&&|\|\||\#\#|[-+*/%&|^<>=!]=|.)
    """,
    re.VERBOSE | re.DOTALL,
)


def tokens(text: str, line: int = 1) -> list[Token]:
    found: list[Token] = []
    spaced = True
    for match in _TOKEN.finditer(text):
        kind, word = str(match.lastgroup), match[0]
        if kind == "unclosed":
            raise InputError(f"line {line}: this comment is never closed")
        if kind != "space":
            found.append(Token(kind, word, line, spaced))
            if len(found) > MAX_TOKENS:
                raise LimitError(f"line {line}: the limit is {MAX_TOKENS:,} words and signs")
        spaced = kind in ("space", "newline")
        line += word.count("\n")
    return found


def number_value(text: str) -> int | float | None:
    """Return the value of a numeric literal, or None if the text is not one."""
    text = text.lower().replace("_", "")
    if len(text) > 100 or not text.isascii():
        return None
    try:
        if text.startswith(("0x", "0b")):
            return int(text.rstrip("ul"), 0)
        if (digits := text.rstrip("ul")).isdigit():
            return int(digits, 8 if digits.startswith("0") else 10)
        return float(text[:-1] if text[-1] in "fld" else text)
    except ValueError:
        return None
