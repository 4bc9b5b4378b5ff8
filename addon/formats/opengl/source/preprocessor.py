"""C's macros, conditional sections and included files."""

from __future__ import annotations

from typing import Any, NamedTuple

from ....scene.errors import InputError
from ..constants import VALUES
from ..limits import MAX_NESTING, MAX_TOKENS, LimitError, too_deep
from ..operators import binary, unary
from .cursor import ParseError
from .expressions import ExpressionParser
from .files import Files, Source
from .lexer import Token, tokens
from .tree import Binary, Choice, Constant, Node, Unary

# Macros that OpenGL's and GLUT's headers define, and that programs test for.
_PREDEFINED = {
    **dict.fromkeys((f"GL_VERSION_1_{minor}" for minor in range(1, 6)), "1"),
    "GLUT_API_VERSION": "4",
}
# What looking for an included file costs against the limit, as a number of tokens.
_FILE_TOKENS = 100


class _Macro(NamedTuple):
    parameters: list[str] | None
    body: list[Token]


def preprocess(sources: list[Source], files: Files) -> dict[Source, list[Token]]:
    """Return each file's preprocessed tokens. No file sees the macros of the others."""
    preprocessor = _Preprocessor(files)
    return {each: preprocessor.unit(each) for each in sources}


class _Preprocessor:
    def __init__(self, files: Files) -> None:
        self.files = files
        self.lexed: dict[Source, list[Token]] = {}
        self.work = self.read = 0

    def unit(self, source: Source) -> list[Token]:
        """Preprocess one translation unit, starting from a fresh set of macros."""
        self.macros = {
            name: _Macro(None, [Token("number", value, 0)]) for name, value in _PREDEFINED.items()
        }
        # For each open #if: "taking" its lines, "waiting" for a true branch, or "done".
        self.sections: list[str] = []
        # The files that are being read, and those that have said #pragma once.
        self.open: list[Source] = []
        self.once: set[Source] = set()
        return self.run(source)

    @property
    def active(self) -> bool:
        return not self.sections or self.sections[-1] == "taking"

    def run(self, source: Source) -> list[Token]:
        """Preprocess one file with the current macros, and return its tokens."""
        if source not in self.lexed:
            self.lexed[source] = tokens(source.text, source.offset + 1)
        self.read += len(self.lexed[source])
        if self.read > MAX_TOKENS:
            raise LimitError(f"with what it includes, the limit is {MAX_TOKENS:,} words and signs")
        self.open.append(source)
        done: list[Token] = []
        code: list[Token] = []
        line: list[Token] = []
        for token in [*self.lexed[source], Token("newline", "\n", 0)]:
            if token.kind != "newline":
                line.append(token)
                continue
            if line and line[0].text == "#":
                done += self._expand(code)
                code = []
                if len(line) > 2 and line[1].text in ("include", "import") and self.active:
                    done += self._include(line[2])
                elif len(line) > 1:
                    self._directive(line[1], line[2:])
            elif self.active:
                code += line
            line = []
        self.open.pop()
        return done + self._expand(code)

    def _include(self, name: Token) -> list[Token]:
        if name.kind != "string":
            return []
        self._spend(_FILE_TOKENS, name.line)
        found = self.files.include(name.text.strip('"'), self.open[-1], name.line)
        return [] if found is None or found in self.open or found in self.once else self.run(found)

    def _directive(self, keyword: Token, rest: list[Token]) -> None:
        word = keyword.text
        if word in ("if", "ifdef", "ifndef"):
            self.sections.append(self._branch(keyword, rest) if self.active else "done")
        elif word in ("elif", "else") and self.sections:
            waiting = self.sections[-1] == "waiting"
            self.sections[-1] = self._branch(keyword, rest) if waiting else "done"
        elif word == "endif":
            del self.sections[-1:]
        elif word == "pragma" and rest and rest[0].text == "once":
            self.once.add(self.open[-1])
        elif word == "undef" and rest and self.active:
            self.macros.pop(rest[0].text, None)
        elif word == "define" and rest and self.active:
            name, *body = rest
            texts = [token.text for token in body]
            if body and texts[0] == "(" and not body[0].spaced and ")" in texts:
                close = texts.index(")")
                parameters = [text.replace("...", "__VA_ARGS__") for text in texts[1:close:2]]
                self.macros[name.text] = _Macro(parameters, body[close + 1 :])
            else:
                self.macros[name.text] = _Macro(None, body)

    def _branch(self, keyword: Token, rest: list[Token]) -> str:
        if keyword.text in ("ifdef", "ifndef"):
            holds = (bool(rest) and self._defined(rest[0].text)) == (keyword.text == "ifdef")
        else:
            holds = keyword.text == "else" or self._condition(rest, keyword.line)
        return "taking" if holds else "waiting"

    def _defined(self, name: str) -> bool:
        return name in self.macros or name in VALUES

    def _condition(self, tokens: list[Token], line: int) -> bool:
        resolved, asking = [], False
        for token in tokens:
            if token.text == "defined":
                asking = True
            elif asking and token.kind == "name":
                resolved.append(Token("number", str(int(self._defined(token.text))), line))
                asking = False
            else:
                resolved.append(token)
        try:
            value = _constant(ExpressionParser(self._expand(resolved), "c").expression())
        except ParseError:
            value = None
        if not isinstance(value, int | float):
            raise InputError(f"line {line}: this #if has a condition that cannot be worked out")
        return bool(value)

    def _expand(self, tokens: list[Token], within: tuple[str, ...] = ()) -> list[Token]:
        """Expand the macros in a list of tokens. Those in `within` are already being expanded."""
        out: list[Token] = []
        at = 0
        while at < len(tokens):
            token = tokens[at]
            at += 1
            macro = self.macros.get(token.text)
            if macro is None or token.text in within:
                out.append(token)
                continue
            if len(within) > MAX_NESTING:
                raise too_deep(token.line)
            given: dict[str, list[Token]] = {}
            if macro.parameters is not None:
                if at == len(tokens) or tokens[at].text != "(":
                    out.append(token)
                    continue
                arguments, end = _arguments(tokens, at, macro.parameters)
                self._spend(end - at, token.line)
                expanded = (self._expand(each, (*within, "")) for each in arguments)
                given, at = dict(zip(macro.parameters, expanded, strict=False)), end
            out += self._expand(self._substitute(macro, given, token.line), (*within, token.text))
        return out

    def _substitute(self, macro: _Macro, given: dict[str, list[Token]], line: int) -> list[Token]:
        """Return a macro's body with its arguments substituted, and # and ## applied."""
        body: list[Token] = []
        previous = ""
        for token in macro.body:
            parts = [each._replace(line=line) for each in given.get(token.text, [token])]
            self._spend(len(parts) + 1, line)
            if previous == "##" and len(body) > 1 and parts:
                joined = (body[-2].text + parts[0].text)[:200]
                body[-2:] = [body[-2]._replace(text=joined), *parts[1:]]
            elif previous == "#":
                body[-1:] = [Token("string", '""', line)]
            else:
                body += parts
            previous = token.text
        return body

    def _spend(self, count: int, line: int) -> None:
        self.work += count
        if self.work > MAX_TOKENS // 2:
            raise LimitError(f"line {line}: macros expand past the limit of {MAX_TOKENS // 2:,}")


def _arguments(tokens: list[Token], at: int, names: list[str]) -> tuple[list[list[Token]], int]:
    """Return the arguments of the macro whose "(" is at `at`, and the index after its ")"."""
    arguments: list[list[Token]] = [[]]
    depth = 0
    for index in range(at + 1, len(tokens)):
        text = tokens[index].text
        depth += (text == "(") - (text == ")")
        if depth < 0:
            return arguments, index + 1
        if text == "," and depth == 0 and len(arguments) < len(names):
            arguments.append([])
        else:
            arguments[-1].append(tokens[index])
    raise InputError(f"line {tokens[at].line}: this macro's arguments are never closed")


def _constant(node: Node) -> Any:
    """Evaluate the expression of an #if."""
    match node:
        case Constant():
            return node.value
        case Unary():
            return unary(node.operator, _constant(node.operand))
        case Binary():
            return binary(node.operator, _constant(node.left), _constant(node.right))
        case Choice():
            return _constant(node.yes if _constant(node.condition) else node.no)
    # To the preprocessor, a name that is not a macro is 0.
    return 0
