"""Choosing the parser. C, C++, Objective-C and Java share one."""

from __future__ import annotations

import re
from itertools import chain

from . import python
from .files import Files, Source
from .linking import link_c
from .preprocessor import preprocess
from .statements import Parser
from .tree import Program

_C_LIKE = re.compile(r"(?m);[ \t]*+(?://.*|/\*.*)?$|^[ \t]*+#[ \t]*+(?:include|define)\b")
_PYTHON = re.compile(r"(?m)^[ \t]*+(?:def \w++\(|from [\w.]++ import )")
_JAVA = re.compile(r"(?m)^import [\w .*]++;|\bpublic (?:final )?class\b|\bfloat ?\[\]|\bgl2?\.gl")


def parse(sources: list[Source], files: Files) -> Program:
    """Parse a program. The file's suffix gives the language; for pasted text it is guessed."""
    text = sources[0].text
    ending = sources[0].name.lower().rpartition(".")[2]
    unnamed = ending not in ("c", "cc", "cpp", "cxx", "h", "m", "java")
    if ending == "py" or (unnamed and _PYTHON.search(text)):
        return python.parse(sources)
    if unnamed and not _C_LIKE.search(text) and python.is_valid(text):
        return python.parse(sources)
    language = "java" if ending == "java" or (unnamed and _JAVA.search(text)) else "c"
    units = preprocess(sources, files)
    joined = link_c(units) if language == "c" and len(units) > 1 else [*chain(*units.values())]
    return Parser(joined, language).program()
