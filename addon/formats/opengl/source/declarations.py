"""Declarations of variables, functions, classes, structs and enumerations."""

from __future__ import annotations

import re
from abc import ABC, abstractmethod

from . import tree
from .cursor import ParseError
from .expressions import ExpressionParser
from .tree import Declare, Node, Type

GL_FUNCTION = re.compile(r"gl(?:u|ut)?[A-Z]")
_AFTER_NAME = ("=", ";", ",", "[", "(", "{", ":", "::")
_AFTER_PARAMETERS = ("const", "override", "noexcept", "final", "throws")


class DeclarationParser(ExpressionParser, ABC):
    # The class whose body is being read.
    owner = ""

    @abstractmethod
    def block(self) -> tree.Block:
        """Parse the statements in the braces at the cursor."""

    def declaration(self) -> Node | None:
        """Parse a declaration. If none starts here, return None and leave the cursor unmoved."""
        start, line = self.at, self.line
        words = self.qualifiers()
        if words & {"struct", "class", "union", "enum"} and (defined := self._definition(words)):
            base, body = defined
            if (self.peek().kind == "name" and self.result.language != "java") or self.text == "*":
                body += self._declarators(base, words)
            return tree.Block(line, body, scoped=False)
        if self._untyped_function():
            return tree.Block(line, [])
        try:
            base = self.base_type()
            after_type = self.at
            self.stars(base)
            name = self.name()
            # In pasted text, a word of prose before an OpenGL call must not be taken for its type.
            is_call = GL_FUNCTION.match(name) and not self.is_type(self.tokens[start].text)
            declares = self.text in _AFTER_NAME and not (is_call and self.text == "(")
        except ParseError:
            declares = False
        if not declares:
            self.at = start
            return None
        self.at = after_type
        return tree.Block(line, self._declarators(base, words), scoped=False)

    def end_statement(self) -> None:
        # Pasted lines often lack their last semicolon.
        if not (self.accept(";") or self.text in ("}", "") or self.starts_line):
            raise ParseError

    def anonymous_class(self) -> None:
        self._class_body(f"class on line {self.line}")

    def objective_c_method(self) -> None:
        line = self.take().line
        self.at = self.past_group()
        name = self.name()
        while self.text not in ("{", ";"):
            self.take()
        if self.text == "{":
            self.result.add(tree.Function(line, name, [], self.block()))

    def _declarators(self, base: Type, words: set[str]) -> list[Node]:
        """Parse the names that follow a type, with their initialisers, or a function definition."""
        found: list[Node] = []
        while True:
            line, declared, name = self.line, self.stars(base), self.name()
            owner = self.owner
            while self.accept("::"):
                owner, name = name, self.name()
            if self.text == "(" and self._function(line, name, owner, declared):
                return found
            declared = self.sizes(declared)
            is_prototype = self._prototype()
            value = self._initial_value(declared)
            if "typedef" in words:
                self.aliases[name] = declared
            elif not is_prototype and not ("extern" in words and value is None):
                found.append(Declare(line, declared, name, value, "static" in words))
            if self.text != ",":
                self.end_statement()
                return found
            self.refuse_decimal_comma()
            self.take()

    def _prototype(self) -> bool:
        """Skip a prototype's parameter list, and return True.

        Leave a constructor's arguments alone.
        """
        first = self.peek(1).text
        lists_types = first == ")" or self.is_type(first) or self.peek(2).kind == "name"
        if self.text != "(" or not lists_types:
            return False
        self.at = self.past_group()
        while self.accept(*_AFTER_PARAMETERS, "=", "0"):
            pass
        return True

    def _initial_value(self, declared: Type) -> Node | None:
        if self.accept("=") or self.text == "{":
            return self.assignment()
        if self.text != "(":
            return None
        first = self.take()
        if declared.name in tree.BYTES and not declared.sizes:
            return tree.Items(first.line, self.listed(")"))
        return tree.Call(first.line, tree.Name(first.line, declared.name), self.listed(")"))

    def _untyped_function(self) -> bool:
        """Parse a constructor, or an old C function with no return type.

        Return whether one was here.
        """
        start, line, name = self.at, self.line, self.text
        if self.peek(1).text == "::" and self.peek(2).text == name:
            self.at += 2
        if self.peek().kind == "name" and self.peek(1).text == "(" and not GL_FUNCTION.match(name):
            self.take()
            owner = name if name in self.result.classes else ""
            if (owner or self.depth <= 1) and self._function(line, name, owner, Type()):
                return True
        self.at = start
        return False

    def _function(self, line: int, name: str, owner: str, result: Type) -> bool:
        """Parse a function from its "(" if it has a body. Return whether it has."""
        start = self.at
        self.at = self.past_group()
        while self.accept(*_AFTER_PARAMETERS):
            if self.peek(-1).text == "throws":
                while self.text not in ("{", ";"):
                    self.take()
        opening = self.at
        has_body = self.text == "{" or (self.text == ":" and name == owner)
        self.at = start
        if not has_body:
            return False
        rest = "..." if self.tokens[self.past_group() - 2].text == "..." else ""
        parameters = self._parameters()
        self.at = opening
        body = self._member_initialisers()
        outer, self.owner = self.owner, ""
        try:
            body.append(self.block())
        finally:
            self.owner = outer
        self.result.add(
            tree.Function(line, name, parameters, tree.Block(line, body), owner, result, rest)
        )
        return True

    def _parameters(self) -> list[Declare]:
        end = self.past_group() - 1
        self.take()
        parameters = []
        while self.at < end and not (self.text in ("void", "GLvoid") and self.at + 1 == end):
            line = self.line
            try:
                declared = self.stars(self.base_type())
                name = self.name() if self.peek().kind == "name" else ""
                declared = self.sizes(declared)
                value = self.assignment() if self.accept("=") else None
                parameters.append(Declare(line, declared, name, value))
            except ParseError:
                parameters.append(Declare(line, Type(), ""))
            while self.at < end and not self.accept(","):
                self.at = self.partners.get(self.at, self.at) + 1
        return parameters

    def _member_initialisers(self) -> list[Node]:
        assignments: list[Node] = []
        while self.accept(":", ","):
            line = self.line
            target = tree.Member(line, tree.Name(line, "this"), self.name())
            values = self.listed(")" if self.take().text == "(" else "}")
            value = values[0] if len(values) == 1 else tree.Items(line, values)
            assignments.append(tree.Assign(line, "", target, value))
        return assignments

    def _definition(self, words: set[str]) -> tuple[Type, list[Node]] | None:
        """Parse a class, struct or enum with a body.

        Return its type and its global declarations.
        """
        start = self.at
        name = self.name() if self.peek().kind == "name" else f"struct at {self.at}"
        if self.text in (":", "extends", "implements"):
            line, head = self.line, ""
            while self.text not in ("{", ";"):
                head += f" {self.take().text}"
            inherited = re.sub(r"<.*>| implements .*", "", head)
            self.result.bases[name] = line, re.findall(r"(\w+) *(?:,|$)", inherited)
        if self.text != "{":
            self.at = start
            return None
        if "enum" in words:
            self.aliases[name] = Type("int")
            return Type("int"), self._enumerators()
        if "union" in words:
            raise ParseError
        return Type(name), self._class_body(name)

    def _enumerators(self) -> list[Node]:
        end = self.past_group()
        found: list[Node] = []
        value: Node = tree.Constant(self.take().line, 0)
        while self.peek().kind == "name":
            line, name = self.line, self.name()
            value = self.assignment() if self.accept("=") else value
            found.append(Declare(line, Type("int"), name, value, static=True))
            value = tree.Binary(line, "+", tree.Name(line, name), tree.Constant(line, 1))
            self.accept(",")
        self.at = end
        return found

    def _class_body(self, name: str) -> list[Node]:
        """Record a class's fields, and return its other members, such as static variables."""
        fields = self.result.classes[name] = []
        outer, self.owner = self.owner, name
        try:
            members = self.block().body
        finally:
            self.owner = outer
        shared = []
        for member in members:
            for each in member.body if isinstance(member, tree.Block) else [member]:
                if isinstance(each, Declare) and not each.static:
                    fields.append(each)
                else:
                    shared.append(each)
        return shared
