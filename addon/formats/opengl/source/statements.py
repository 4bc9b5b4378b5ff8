"""Statements of C, C++ and Java. One that cannot be parsed is kept as Unreadable."""

from __future__ import annotations

import re

from ..limits import MAX_TOKENS, LimitError
from . import tree
from .cursor import ParseError
from .declarations import GL_FUNCTION, DeclarationParser
from .tree import Node

_CHANGES = re.compile(r"(?:[-+*/%&|^]|<<|>>)?=|\+\+|--")
_LABELS = ("public", "private", "protected", "signals", "slots")


class Parser(DeclarationParser):
    # The number of tokens that were read in failed attempts to parse a statement.
    wasted = 0

    def program(self) -> tree.Program:
        while self.text:
            # Pasted lines may close a block that they do not open.
            if not self.accept("}"):
                self.result.body.append(self.statement())
        return self.result

    def block(self) -> tree.Block:
        line = self.line
        self.expect("{")
        body = []
        while not self.accept("}"):
            if not self.text:
                self.result.warnings.append(f"line {line}: the text ends before this {{ is closed")
                break
            body.append(self.statement())
        return tree.Block(line, body)

    def statement(self) -> Node:
        start = self.at
        with self.nested():
            try:
                return self._statement()
            except ParseError:
                self.wasted += self.at - start
                if self.wasted > MAX_TOKENS // 2:
                    raise LimitError(
                        f"line {self.line}: too much of the text is not code"
                    ) from None
                self.at = start
                return self._unreadable()

    def _statement(self) -> Node:
        line, word = self.line, self.text
        if word == "{":
            return self.block()
        if self._skip_non_statement():
            return tree.Block(line, [])
        if control := self._control(line, word):
            return control
        if word in ("namespace", "extern", "static") and "{" in (
            self.peek(1).text,
            self.peek(2).text,
        ):
            while self.text != "{":
                self.take()
            return tree.Block(line, self.block().body, scoped=False)
        if declared := self.declaration():
            return declared
        node = self.expression()
        self.end_statement()
        return node

    def _skip_non_statement(self) -> bool:
        """Consume code that gives no statement, such as an import. Return whether any was here.

        An Objective-C method is consumed here too, and is added to the program's functions.
        """
        word, following = self.text, self.peek(1).text
        if word in ("import", "package", "using", "delete"):
            while self.take().text != ";" and not self.starts_line:
                pass
        elif word == "@" and following in ("interface", "implementation", "property"):
            self.take()
            while self.text and not self.starts_line:
                self.take()
        elif word == "@" or (word in _LABELS and following == ":"):
            self.at += 2
            if word == "@" and self.text == "(":
                self.at = self.past_group()
        elif word in ("-", "+") and following == "(":
            self.objective_c_method()
        else:
            return self.accept(";", "...", "…", "Q_OBJECT")
        return True

    def _control(self, line: int, word: str) -> Node | None:
        if self.accept("if"):
            return self._if(line)
        if self.accept("while"):
            return tree.Loop(line, self._bracketed(), self.statement())
        if self.accept("do"):
            body = self.statement()
            self.expect("while")
            loop = tree.Loop(line, self._bracketed(), body, body_first=True)
            self.accept(";")
            return loop
        if self.accept("for"):
            return self._for(line)
        if self.accept("switch"):
            return tree.Switch(line, self._bracketed(), self.block().body)
        if self.accept("case", "default"):
            value = self.assignment() if word == "case" else None
            self.expect(":")
            return tree.Case(line, value)
        if self.accept("break", "continue", "return"):
            value = self.expression() if word == "return" and self.text != ";" else None
            self.end_statement()
            return tree.Jump(line, word, value)
        return self._try(line) if self.accept("try") else None

    def _bracketed(self) -> Node:
        self.expect("(")
        node = self.expression()
        self.expect(")")
        return node

    def _if(self, line: int) -> Node:
        # Parse a chain of "else if" in a loop, so that a long chain does not count as deep nesting.
        first = last = tree.If(line, self._bracketed(), self.statement(), None)
        while self.accept("else"):
            if not self.accept("if"):
                last.no = self.statement()
                break
            following = tree.If(self.line, self._bracketed(), self.statement(), None)
            last.no = following
            last = following
        return first

    def _for(self, line: int) -> Node:
        end = self.past_group()
        self.expect("(")
        if not any(token.text == ";" for token in self.tokens[self.at : end]):
            declared = tree.Declare(line, self.stars(self.base_type()), self.name())
            self.expect(":")
            source = self.expression()
            self.expect(")")
            each = tree.Each(line, tree.Name(line, declared.name), source, self.statement())
            return tree.Block(line, [tree.Declare(line, tree.Type(), declared.name), each])
        start = self._statement()
        condition = tree.Constant(line, 1) if self.text == ";" else self.expression()
        self.expect(";")
        step = None if self.text == ")" else self.expression()
        self.expect(")")
        return tree.Block(line, [start, tree.Loop(line, condition, self.statement(), step)])

    def _try(self, line: int) -> Node:
        """Parse a try statement. The interpreter never throws, so the catch blocks are dropped."""
        body: list[Node] = []
        if self.accept("("):
            body.append(self._resource())
        body.append(self.block())
        while self.accept("catch"):
            self.at = self.past_group()
            self.at = self.past_group()
        if self.accept("finally"):
            body.append(self.block())
        return tree.Block(line, body)

    def _resource(self) -> Node:
        declared = tree.Declare(self.line, self.base_type(), self.name())
        self.expect("=")
        declared.value = self.expression()
        self.expect(")")
        return declared

    def _unreadable(self) -> Node:
        """Skip a statement that cannot be parsed, noting the names that it may call or change."""
        start, line = self.at, self.line
        while self.text and not (self.text == "}" and self.at > start):
            word = self.text
            self.at = self.partners.get(self.at, self.at) + 1
            if word == ";" or (word == "{" and self.text not in (";", ")", ",")):
                break
            if self.starts_line and (GL_FUNCTION.match(self.text) or self.is_type(self.text)):
                break
        tokens = self.tokens[start : self.at]
        calls: list[str] = []
        changes: list[str] = []
        names: list[str] = []
        for token in tokens:
            if token.kind == "name":
                names.append(token.text)
            elif token.text == "(":
                calls += names[-1:]
            elif _CHANGES.fullmatch(token.text):
                changes += names
            if token.text in (";", "{", "}", "(") or _CHANGES.fullmatch(token.text):
                names = []
        text = "".join(" " * token.spaced + token.text for token in tokens[:40]).strip()
        return tree.Unreadable(line, text, calls, changes)
