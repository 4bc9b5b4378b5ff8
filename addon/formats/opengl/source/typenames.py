"""Parsing the names of types."""

from __future__ import annotations

from .cursor import Cursor, ParseError
from .lexer import Token
from .tree import Program, Type

_NUMBERS = {
    "float": "float GLfloat GLclampf CGFloat",
    "double": "double GLdouble GLclampd",
    "int": "int long unsigned signed size_t int32_t uint32_t "
    "GLint GLuint GLsizei GLenum GLbitfield",
    "short": "short GLshort GLushort int16_t uint16_t",
    "char": "char byte GLbyte GLubyte GLboolean int8_t uint8_t",
    "bool": "bool boolean",
}
NUMBER_TYPES = {word: name for name, words in _NUMBERS.items() for word in words.split()}
QUALIFIERS = {
    *("const", "static", "extern", "inline", "register", "volatile", "constexpr", "final"),
    *("public", "private", "protected", "virtual", "explicit", "abstract", "synchronized"),
    *("struct", "enum", "union", "class", "typedef", "APIENTRY", "CALLBACK", "WINAPI"),
    *("GLUTCALLBACK", "GLAPIENTRY", "FGAPIENTRY", "__cdecl"),
}
_NOT_TYPES = {"return", "new", "delete", "else", "goto", "throw", "case", "sizeof", "this"}
_IN_TEMPLATES = {",", "::", ".", "*", "<", ">", ">>", "[", "]", "?"}


class TypeParser(Cursor):
    def __init__(self, tokens: list[Token], language: str) -> None:
        super().__init__(tokens)
        self.result = Program(language)
        self.aliases: dict[str, Type] = {}

    def is_type(self, word: str) -> bool:
        known = (NUMBER_TYPES, QUALIFIERS, self.aliases, self.result.classes, ("void", "GLvoid"))
        return any(word in each for each in known)

    def qualifiers(self) -> set[str]:
        words = set()
        while self.text in QUALIFIERS:
            words.add(self.take().text)
        return words

    def base_type(self) -> Type:
        """Parse a type, up to any * or & and the declared name."""
        self.qualifiers()
        word = self.name()
        if word in _NOT_TYPES:
            raise ParseError
        while word in ("unsigned", "signed", "long", "short") and self.text in NUMBER_TYPES:
            following = self.take().text
            word = word if following == "int" else following
        while word not in NUMBER_TYPES and self.accept("::", "."):
            word = self.name()
        found = self.aliases.get(word) or Type(NUMBER_TYPES.get(word, word))
        if self.text == "<":
            inner = self._template_argument()
            if word in ("array", "vector"):
                found = Type(NUMBER_TYPES.get(inner, inner), sizes=(None,))
        while self.text == "[" and self.peek(1).text == "]":
            self.at += 2
            found = found._replace(sizes=(*found.sizes, None))
        self.qualifiers()
        return found

    def stars(self, base: Type) -> Type:
        """Parse any * and &, and mark the type as a pointer or a reference."""
        while self.text in ("*", "&"):
            pointer = self.take().text == "*"
            base = base._replace(pointer=True) if pointer else base._replace(reference=True)
            self.qualifiers()
        return base

    def _template_argument(self) -> str:
        """Skip a template's <...>, and return the first word in it."""
        first, depth = self.peek(1).text, 0
        for _ in range(64):
            token = self.take()
            if token.kind not in ("name", "number") and token.text not in _IN_TEMPLATES:
                break
            depth += token.text.count("<") - token.text.count(">")
            if depth <= 0:
                return first
        raise ParseError
