"""Expressions of C, C++ and Java."""

from __future__ import annotations

from ....scene.errors import InputError
from . import tree
from .cursor import ParseError
from .lexer import number_value
from .tree import Node
from .typenames import NUMBER_TYPES, TypeParser

_LEVELS = ("||", "&&", "|", "^", "&", "== !=", "< > <= >=", "<< >>", "+ -", "* / %")
_PRECEDENCE = {sign: level for level, signs in enumerate(_LEVELS) for sign in signs.split()}
_ASSIGNMENTS = {"=", "+=", "-=", "*=", "/=", "%=", "&=", "|=", "^=", "<<=", ">>="}
_CASTS = ("static_cast", "reinterpret_cast", "const_cast", "dynamic_cast")
_ESCAPES = {"n": 10, "r": 13, "t": 9, "0": 0}


class ExpressionParser(TypeParser):
    def expression(self) -> Node:
        node = self.assignment()
        while self.text == ",":
            self.refuse_decimal_comma()
            node = tree.Binary(self.take().line, ",", node, self.assignment())
        return node

    def refuse_decimal_comma(self) -> None:
        """Raise InputError if the comma at the cursor is in a number such as 0,5.

        Call this only outside lists, where a second number after a comma would mean nothing.
        """
        before, after = self.peek(-1), self.peek(1)
        if before.kind == after.kind == "number" and not after.spaced:
            raise InputError(
                f"line {self.line}: {before.text},{after.text} has a decimal comma; write a point"
            )

    def assignment(self) -> Node:
        # A fast path for mesh data, which is mostly bare numbers that need no operator parsing.
        if self.peek().kind == "number" and self.peek(1).text in (",", "}", ")"):
            return self._number()
        if self.text == "-" and self.peek(1).kind == "number" and self.peek(2).text in (",", "}"):
            self.take()
            return self._number(-1)
        with self.nested():
            node = self._binary(0)
            if self.accept("?"):
                yes = self.expression()
                self.expect(":")
                return tree.Choice(node.line, node, yes, self.assignment())
            if self.text in _ASSIGNMENTS:
                return tree.Assign(node.line, self.take().text[:-1], node, self.assignment())
            return node

    def listed(self, closer: str) -> list[Node]:
        """Parse expressions separated by commas, up to and including the `closer` bracket."""
        items = []
        while not self.accept(closer):
            items.append(self.assignment())
            if self.text != closer:
                self.expect(",")
        return items

    def sizes(self, base: tree.Type) -> tree.Type:
        """Parse any array dimensions, such as [4][3], and add them to the type."""
        sizes = []
        while self.accept("["):
            sizes.append(None if self.text == "]" else self.expression())
            self.expect("]")
        return base._replace(sizes=(*sizes, *base.sizes))

    def _binary(self, lowest: int) -> Node:
        node = self._unary()
        while (level := _PRECEDENCE.get(self.text, -1)) >= lowest:
            node = tree.Binary(node.line, self.take().text, node, self._binary(level + 1))
        return node

    def _unary(self) -> Node:
        line, sign = self.line, self.text
        if self.accept("-", "+", "!", "~", "*", "&", "sizeof", "++", "--"):
            with self.nested():
                measured = self._cast_type() if sign == "sizeof" else None
                operand = tree.Make(line, measured, None) if measured else self._unary()
            if sign in ("++", "--"):
                return tree.Assign(line, sign[0], operand, tree.Constant(line, 1))
            return tree.Unary(line, sign, operand)
        if target := self._cast_type():
            with self.nested():
                return tree.Make(line, target, self._unary())
        return self._postfix(self._primary())

    def _cast_type(self) -> tree.Type | None:
        """Parse a type in round brackets, or return None if there is none at the cursor."""
        if self.text != "(" or self.peek(1).kind != "name":
            return None
        start, known = self.at, self.is_type(self.peek(1).text)
        try:
            self.take()
            found = self.stars(self.base_type())
            found = self.sizes(found) if known else found
            self.expect(")")
            follows = self.peek().kind in ("name", "number") and not self.starts_line
            if known or found.pointer or follows:
                return found
        except ParseError:
            pass
        self.at = start
        return None

    def _postfix(self, node: Node) -> Node:
        while True:
            sign = self.text
            if self.accept("("):
                node = tree.Call(node.line, node, self.listed(")"))
            elif self.accept("["):
                node = tree.Index(node.line, node, self.expression())
                self.expect("]")
            elif self.accept(".", "->", "::"):
                node = tree.Member(node.line, node, self.name())
            elif self.accept("++", "--"):
                node = tree.Assign(node.line, sign[0], node, tree.Constant(node.line, 1), True)
            else:
                return node

    def _primary(self) -> Node:
        token = self.peek()
        line = token.line
        if token.kind == "number":
            return self._number()
        self.take()
        if token.kind == "name":
            return self._named(token.text, line)
        if token.kind == "string":
            while self.peek().kind == "string":
                self.take()
            return tree.Constant(line, token.text.strip('"'))
        if token.kind == "character":
            letter = token.text[-2]
            escaped = token.text[1] == "\\" and letter in _ESCAPES
            return tree.Constant(line, _ESCAPES[letter] if escaped else ord(letter))
        if token.text == "(":
            node = self.expression()
            self.expect(")")
            return node
        if token.text == "{":
            return self._braces(line)
        if token.text == "::":
            return tree.Name(line, self.name())
        if token.text == "[" and self.accept("self") and self.peek(1).text == "]":
            message = tree.Call(line, tree.Name(line, self.name()), [])
            self.take()
            return message
        raise ParseError

    def _number(self, sign: int = 1) -> Node:
        token = self.take()
        value = number_value(token.text)
        if value is None:
            raise ParseError
        return tree.Constant(token.line, sign * value)

    def _named(self, word: str, line: int) -> Node:
        """Parse what starts with a word: a C++ cast, a `new` expression, or a plain name."""
        if word in _CASTS and self.accept("<"):
            target = self.stars(self.base_type())
            self.expect(">")
            with self.nested():
                return tree.Make(line, target, self._primary())
        if word in NUMBER_TYPES and self.text == "(":
            return tree.Make(line, tree.Type(NUMBER_TYPES[word]), self._primary())
        if word != "new" or self.peek().kind != "name":
            return tree.Name(line, word)
        made = self.sizes(self.base_type())
        if made.sizes:
            return tree.Make(line, made, self._braces(line) if self.accept("{") else None)
        call = tree.Call(
            line, tree.Name(line, made.name), self.listed(")") if self.accept("(") else []
        )
        if self.text == "{":
            self.anonymous_class()
        return call

    def anonymous_class(self) -> None:
        """Skip the class body after Java's `new`.

        DeclarationParser overrides this to parse the body, since listeners are often written that
        way.
        """
        self.at = self.past_group()

    def _braces(self, line: int) -> Node:
        if self.text != ".":
            return tree.Items(line, self.listed("}"))
        fields = self._designated()
        return tree.Items(line, list(fields.values()), list(fields))

    def _designated(self) -> dict[str, Node]:
        fields = {}
        while not self.accept("}"):
            self.expect(".")
            key = self.name()
            self.expect("=")
            fields[key] = self.assignment()
            self.accept(",")
        return fields
