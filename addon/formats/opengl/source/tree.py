"""The syntax tree that every language is read into."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any, NamedTuple


@dataclass(eq=False, slots=True)
class Node:
    line: int


class Type(NamedTuple):
    """A declared type. `name` is a key of BYTES, a class's name, or an unknown type's name."""

    name: str = ""
    pointer: bool = False
    reference: bool = False
    sizes: tuple[Node | None, ...] = ()


BYTES = {"bool": 1, "char": 1, "short": 2, "int": 4, "float": 4, "double": 8}
# The name that replaces one of the program's own Python modules in `module.attribute`.
GLOBALS = "(globals)"


@dataclass(eq=False, slots=True)
class Constant(Node):
    value: Any


@dataclass(eq=False, slots=True)
class Name(Node):
    name: str


@dataclass(eq=False, slots=True)
class Items(Node):
    """Braces, a list or a tuple. With `keys`, a dictionary or designated initialisers."""

    items: list[Node]
    keys: list[str] | None = None


@dataclass(eq=False, slots=True)
class Index(Node):
    base: Node
    index: Node


@dataclass(eq=False, slots=True)
class Member(Node):
    base: Node
    name: str


@dataclass(eq=False, slots=True)
class Call(Node):
    callee: Node
    arguments: list[Node]
    keywords: dict[str, Node] = field(default_factory=dict)


@dataclass(eq=False, slots=True)
class Unary(Node):
    """A prefix operator: one of C's, "sizeof", or "spread" for Python's *arguments."""

    operator: str
    operand: Node


@dataclass(eq=False, slots=True)
class Binary(Node):
    operator: str
    left: Node
    right: Node


@dataclass(eq=False, slots=True)
class Choice(Node):
    """A conditional expression: condition ? yes : no."""

    condition: Node
    yes: Node
    no: Node


@dataclass(eq=False, slots=True)
class Assign(Node):
    """An assignment. `operator` is "" for plain "=". With `postfix`, its value is the old value."""

    operator: str
    target: Node
    value: Node
    postfix: bool = False


@dataclass(eq=False, slots=True)
class Make(Node):
    """A value of a type: a cast, a compound literal, or `new`."""

    type: Type
    value: Node | None


@dataclass(eq=False, slots=True)
class Gather(Node):
    """A list comprehension: the values that its loop yields."""

    loop: Node


@dataclass(eq=False, slots=True)
class Unreadable(Node):
    """Code that the parser does not know, with the names in it that it may call or change."""

    text: str
    calls: list[str]
    changes: list[str]


@dataclass(eq=False, slots=True)
class Declare(Node):
    type: Type
    name: str
    value: Node | None = None
    static: bool = False


@dataclass(eq=False, slots=True)
class Block(Node):
    body: list[Node]
    scoped: bool = True


@dataclass(eq=False, slots=True)
class If(Node):
    condition: Node
    yes: Node
    no: Node | None


@dataclass(eq=False, slots=True)
class Loop(Node):
    condition: Node
    body: Node
    step: Node | None = None
    body_first: bool = False


@dataclass(eq=False, slots=True)
class Each(Node):
    """A for-each loop, which assigns each item of `source` to `target`."""

    target: Node
    source: Node
    body: Node


@dataclass(eq=False, slots=True)
class Switch(Node):
    value: Node
    body: list[Node]


@dataclass(eq=False, slots=True)
class Case(Node):
    value: Node | None


@dataclass(eq=False, slots=True)
class Jump(Node):
    """One of break, continue, return, and a comprehension's yield."""

    kind: str
    value: Node | None = None


@dataclass(eq=False, slots=True)
class Function(Node):
    name: str
    parameters: list[Declare]
    body: Node
    owner: str = ""
    result: Type = field(default_factory=Type)
    # The name of Python's *arguments.
    rest: str = ""


@dataclass
class Program:
    language: str
    body: list[Node] = field(default_factory=list)
    functions: dict[str, list[Function]] = field(default_factory=dict)
    # The fields of each class and struct.
    classes: dict[str, list[Declare]] = field(default_factory=dict)
    # The base classes of each class, and the line that names them.
    bases: dict[str, tuple[int, list[str]]] = field(default_factory=dict)
    in_folder: bool = False
    warnings: list[str] = field(default_factory=list)

    def add(self, function: Function) -> None:
        self.functions.setdefault(function.name, []).append(function)
