"""The base of the C-like parser: a position in a list of tokens."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager

from ..limits import MAX_NESTING, too_deep
from .lexer import Token

OPENERS = {"(": ")", "[": "]", "{": "}"}


class ParseError(Exception):
    """The parser does not know this statement. Parsing resumes after it."""


class Cursor:
    def __init__(self, tokens: list[Token]) -> None:
        self.end = Token("end", "", tokens[-1].line if tokens else 1)
        self.tokens = tokens
        self.at = 0
        self.depth = 0
        self.partners = _partners(tokens)

    def peek(self, ahead: int = 0) -> Token:
        index = self.at + ahead
        return self.tokens[index] if index < len(self.tokens) else self.end

    @property
    def text(self) -> str:
        return self.tokens[self.at].text if self.at < len(self.tokens) else ""

    @property
    def line(self) -> int:
        return self.peek().line

    @property
    def starts_line(self) -> bool:
        return self.at == 0 or self.line != self.peek(-1).line

    def take(self) -> Token:
        if self.at >= len(self.tokens):
            raise ParseError
        self.at += 1
        return self.tokens[self.at - 1]

    def accept(self, *texts: str) -> bool:
        """Consume the next token if it is one of these. Return whether it was."""
        found = self.text in texts
        self.at += found
        return found

    def expect(self, text: str) -> None:
        if not self.accept(text):
            raise ParseError

    def name(self) -> str:
        if self.peek().kind != "name":
            raise ParseError
        return self.take().text

    def past_group(self) -> int:
        """Return the index just after the bracket that closes the one at the cursor."""
        if self.at not in self.partners:
            raise ParseError
        return self.partners[self.at] + 1

    @contextmanager
    def nested(self) -> Iterator[None]:
        """Count one level of nesting for the block, and raise LimitError past the limit."""
        self.depth += 1
        try:
            if self.depth > MAX_NESTING:
                raise too_deep(self.line)
            yield
        finally:
            self.depth -= 1


def _partners(tokens: list[Token]) -> dict[int, int]:
    """Map the index of each opening bracket to the index of its closing bracket."""
    partners = {}
    opened: list[int] = []
    for index, token in enumerate(tokens):
        if token.text in OPENERS:
            opened.append(index)
            if len(opened) > MAX_NESTING:
                raise too_deep(token.line)
        elif token.text in (")", "]", "}"):
            # A closing brace also ends any round or square bracket that was left open.
            while token.text == "}" and opened and tokens[opened[-1]].text != "{":
                opened.pop()
            if opened and OPENERS[tokens[opened[-1]].text] == token.text:
                partners[opened.pop()] = index
    return partners
