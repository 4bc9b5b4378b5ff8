"""The error that bad input raises, and help in wording it."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from contextlib import contextmanager


class InputError(ValueError):
    """Bad input or set-up. The message is one line: the file, the place and the cause."""


def suggest(name: str, valid: Iterable[str]) -> str:
    """Return the end of a message about an unknown name: the nearest valid name, or a list."""
    import difflib  # The add-on must start quickly, and only an error needs this.

    by_lower = {each.lower(): each for each in valid}
    nearest = difflib.get_close_matches(name.lower(), by_lower, n=1, cutoff=0.5)
    if nearest:
        return f'did you mean "{by_lower[nearest[0]]}"?'
    if not by_lower:
        return "there are none"
    return "choose from " + ", ".join(list(by_lower.values())[:50])


def shown(value: object) -> str:
    """Format a user's value for a message: at most 80 characters, on one line."""
    if isinstance(value, bool):
        text = str(value).lower()
    elif isinstance(value, float):
        text = f"{value:g}"
    elif isinstance(value, str):
        text = f'"{repr(value)[1:-1]}"'
    elif isinstance(value, list | tuple):
        text = "[" + ", ".join(shown(each) for each in value[:17]) + "]"
    else:
        text = " ".join(str(value).split())
    return text if len(text) <= 80 else text[:77] + "..."


@contextmanager
def located(prefix: str) -> Iterator[None]:
    """Prefix the message of any InputError that is raised inside the block.

    The prefix names a place, such as ``"scene.toml: "`` or ``"lights[2]."``.
    """
    try:
        yield
    except InputError as error:
        raise InputError(f"{prefix}{error}") from None
