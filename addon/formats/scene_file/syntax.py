"""TOML text to tables and back."""

from __future__ import annotations

import re
import tomllib
from collections.abc import Mapping
from typing import Any

from ...scene.errors import InputError, shown
from ..text import number_text
from .keys import Table

MAX_NESTING = 16
_WIDTH = 100

_COMMON_MISTAKES = (
    (r"=\s*[-+]?\d+,\d", "write a decimal point, not a decimal comma"),
    (r"[\s\[,=-]\.\d|\d\.(?!\d)", "a decimal point needs a digit on each side, as in 0.5 and 1.0"),
    (r"\d\.?f\b", "write numbers without C's f"),
    (r"=\s*(True|False|TRUE|FALSE)\b", "write true and false in lower case"),
    (r'"[^"]*\\', "write paths with / or in 'single quotes'"),
    ("[“”‘’]", "use straight quotes"),
    (r"=\s*[A-Za-z][\w./-]*\s*$", "put text in quotes"),
)


def parse(text: str) -> Table:
    # tomllib takes quadratic time over the parts of a dotted key.
    deep_key = re.search(rf"(?m)^[^=#.\n,]*(?:\.[^=#.\n,]+){{{MAX_NESTING * 4}}}", text)
    too_deep = InputError(f"tables and lists are nested more than {MAX_NESTING} deep")
    if deep_key:
        raise too_deep
    try:
        document = tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        raise InputError(_explained(str(error), text)) from None
    except RecursionError:
        raise too_deep from None
    except ValueError:
        raise InputError("a number has too many digits") from None
    level: list[Any] = [document]
    for _ in range(MAX_NESTING + 1):
        members = (each.values() if isinstance(each, dict) else each for each in level)
        level = [item for items in members for item in items if isinstance(item, dict | list)]
    if level:
        raise too_deep
    return document


def _explained(message: str, text: str) -> str:
    """Turn tomllib's error into one that quotes the line and names the likely mistake."""
    found = re.fullmatch(r"(.*) \(at (?:line (\d+), column \d+|end of document)\)", message, re.S)
    if not found:
        return " ".join(message.split())
    lines = text.rstrip().split("\n")
    number = min(int(found[2] or len(lines)), len(lines))
    line = lines[number - 1].strip()
    code = line[:500].partition("#")[0]
    cause = " ".join(found[1][:200].split())
    cause = cause[:1].lower() + cause[1:]
    if "overwrite" in cause or "twice" in cause:
        cause = "it is set twice"
    else:
        cause = next((hint for slip, hint in _COMMON_MISTAKES if re.search(slip, code)), cause)
    return f"line {number}: {shown(line)} is not valid TOML; {cause}"


def key_text(key: str) -> str:
    return key if re.fullmatch(r"[A-Za-z0-9_-]+", key) else value_text(key)


def value_text(value: Any) -> str:
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, str):
        escaped = re.sub(r'["\\]', r"\\\g<0>", value)
        escaped = re.sub(
            "[\0-\x1f\x7f-\xa0\u200b-\u202f\u2212\u3000\ufeff]",
            lambda match: f"\\u{ord(match[0]):04x}",
            escaped,
        )
        return f'"{escaped}"'
    if isinstance(value, Mapping):
        pairs = (f"{key_text(key)} = {value_text(item)}" for key, item in value.items())
        return "{ " + ", ".join(pairs) + " }"
    if isinstance(value, list | tuple):
        return "[" + ", ".join(map(value_text, value)) + "]"
    return number_text(value)


def section(heading: str, values: Table) -> str:
    """Write a table under its heading. A long list gets one line for each entry."""
    lines = [heading] if heading else []
    for key, value in values.items():
        line = f"{key_text(key)} = {value_text(value)}"
        if len(line) > _WIDTH and isinstance(value, list):
            entries = "".join(f"  {value_text(each)},\n" for each in value)
            line = f"{key_text(key)} = [\n{entries}]"
        lines.append(line)
    return "\n".join(lines) + "\n"
