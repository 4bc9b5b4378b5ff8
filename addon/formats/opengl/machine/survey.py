"""What a piece of code may do, found without following it."""

from __future__ import annotations

import dataclasses
from collections.abc import Iterator
from dataclasses import dataclass, field

from ..limits import Budget
from ..source import tree
from ..source.declarations import GL_FUNCTION
from ..source.tree import Node
from .library import HARMLESS


@dataclass
class Effects:
    calls: set[str] = field(default_factory=set)
    # Variables and fields that it assigns to.
    changes: set[str] = field(default_factory=set)
    # Variables that it hands to a function, which may change what they hold.
    lends: set[str] = field(default_factory=set)
    # Its own break, continue and return, not those of the functions that it calls.
    jumps: set[str] = field(default_factory=set)

    @property
    def uses_opengl(self) -> bool:
        return any(GL_FUNCTION.match(name) for name in self.calls)


class Survey:
    def __init__(self, program: tree.Program, budget: Budget) -> None:
        self.program = program
        self.budget = budget
        self.known: dict[Node, Effects] = {}

    def of(self, root: Node) -> Effects:
        """The effects of the code, and of all the program's functions that it may call."""
        if root not in self.known:
            total = self._own(root)
            pending = list(total.calls)
            while pending:
                for function in self.program.functions.get(pending.pop(), ()):
                    effects = self._own(function.body, {each.name for each in function.parameters})
                    pending += effects.calls - total.calls
                    total.calls |= effects.calls
                    total.changes |= effects.changes
                    total.lends |= effects.lends
            self.known[root] = total
        return self.known[root]

    def _own(self, root: Node, parameters: set[str] | None = None) -> Effects:
        effects, declared = Effects(), set(parameters or ())
        pending = [(root, False)]
        while pending:
            node, in_loop = pending.pop()
            self.budget.spend(1)
            match node:
                case tree.Assign() | tree.Each():
                    effects.changes.update(_roots(node.target))
                case tree.Call():
                    name = callee_name(node)
                    effects.calls.add(name)
                    reads_only = GL_FUNCTION.match(name) and not name.startswith("glGet")
                    if not (reads_only or HARMLESS.fullmatch(name)):
                        owner = [node.callee.base] if isinstance(node.callee, tree.Member) else []
                        for each in (*node.arguments, *owner):
                            by_address = isinstance(each, tree.Unary) and each.operator == "&"
                            (effects.changes if by_address else effects.lends).update(_roots(each))
                case tree.Unreadable():
                    effects.calls.update(node.calls)
                    effects.changes.update(node.changes)
                case tree.Declare():
                    declared.add(node.name)
                case tree.Jump() if node.kind == "return" or not in_loop:
                    effects.jumps.add(node.kind)
            in_loop = in_loop or isinstance(node, tree.Loop | tree.Each | tree.Switch)
            pending += [(child, in_loop) for child in _children(node)]
        effects.changes -= declared
        effects.lends -= declared
        return effects


def calls_in(nodes: list[Node]) -> set[str]:
    """The names that this code itself calls. It is walked once, so it costs no steps."""
    pending, found = list(nodes), set()
    while pending:
        if isinstance(node := pending.pop(), tree.Call):
            found.add(callee_name(node))
        elif isinstance(node, tree.Items) and len(node.items) > 16:  # A table of numbers.
            continue
        pending += _children(node)
    return found


def callee_name(call: tree.Call) -> str:
    return call.callee.name if isinstance(call.callee, tree.Name | tree.Member) else ""


def _roots(target: Node) -> Iterator[str]:
    """The variables, or the fields of this object, that an assignment goes into."""
    match target:
        case tree.Name() if target.name not in ("this", "self"):
            yield target.name
        case tree.Member(base=tree.Name(name="this" | "self")):
            yield target.name
        case tree.Member() | tree.Index():
            yield from _roots(target.base)
        case tree.Unary():
            yield from _roots(target.operand)
        case tree.Items():
            for item in target.items:
                yield from _roots(item)


def _children(node: Node) -> Iterator[Node]:
    for each in dataclasses.fields(node):
        value = getattr(node, each.name)
        values = value.values() if isinstance(value, dict) else value
        if isinstance(value, Node):
            yield value
        elif isinstance(value, list | dict):
            yield from (item for item in values if isinstance(item, Node))
