"""Choosing the parser. C, C++, Objective-C and Java share one."""

from __future__ import annotations

import re

from . import python
from .lexer import tokens
from .preprocessor import preprocess
from .statements import Parser
from .tree import Program

_C_LIKE = re.compile(r"(?m);[ \t]*+(?://.*|/\*.*)?$|^[ \t]*+#[ \t]*+(?:include|define)\b")
_PYTHON = re.compile(r"(?m)^[ \t]*+(?:def \w++\(|from [\w.]++ import )")
_JAVA = re.compile(r"(?m)^import [\w .*]++;|\bpublic (?:final )?class\b|\bfloat ?\[\]|\bgl2?\.gl")


def parse(text: str, name: str) -> Program:
    """The language is told from the name's ending or, for pasted text, from the text."""
    ending = name.lower().rpartition(".")[2]
    unnamed = ending not in ("c", "cc", "cpp", "cxx", "h", "m", "java")
    if ending == "py" or (unnamed and _PYTHON.search(text)):
        return python.parse(text)
    if unnamed and not _C_LIKE.search(text) and python.is_valid(text):
        return python.parse(text)
    language = "java" if ending == "java" or (unnamed and _JAVA.search(text)) else "c"
    return Parser(preprocess(tokens(text)), language).program()
