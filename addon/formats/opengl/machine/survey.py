"""Finding the possible effects of a piece of code, without interpreting it."""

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
    """What a piece of code may call, change and jump out of."""

    calls: set[str] = field(default_factory=set)
    # Variables and fields that it assigns to.
    changes: set[str] = field(default_factory=set)
    # Variables that it passes to a function, which may change their contents.
    passes: set[str] = field(default_factory=set)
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
        """Return the effects of the code, and of all the program's functions that it may call."""
        if root not in self.known:
            total = self._direct_effects(root)
            pending = list(total.calls)
            while pending:
                for function in self.program.functions.get(pending.pop(), ()):
                    effects = self._direct_effects(
                        function.body, {each.name for each in function.parameters}
                    )
                    pending += effects.calls - total.calls
                    total.calls |= effects.calls
                    total.changes |= effects.changes
                    total.passes |= effects.passes
            self.known[root] = total
        return self.known[root]

    def _direct_effects(self, root: Node, parameters: set[str] | None = None) -> Effects:
        """Return the effects of this code alone, leaving out its own locals and parameters."""
        effects, declared = Effects(), set(parameters or ())
        pending = [(root, False)]
        while pending:
            node, in_loop = pending.pop()
            self.budget.spend(1)
            match node:
                case tree.Assign() | tree.Each():
                    effects.changes.update(_assigned_names(node.target))
                case tree.Call():
                    name = callee_name(node)
                    effects.calls.add(name)
                    reads_only = GL_FUNCTION.match(name) and not name.startswith("glGet")
                    if not (reads_only or HARMLESS.fullmatch(name)):
                        owner = [node.callee.base] if isinstance(node.callee, tree.Member) else []
                        for each in (*node.arguments, *owner):
                            by_address = isinstance(each, tree.Unary) and each.operator == "&"
                            (effects.changes if by_address else effects.passes).update(
                                _assigned_names(each)
                            )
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
        effects.passes -= declared
        return effects


def calls_in(nodes: list[Node]) -> set[str]:
    """Return the names that this code calls directly. It is one pass, so it spends no budget."""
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


def _assigned_names(target: Node) -> Iterator[str]:
    """Yield the variables, or the fields of `this`, that an assignment to the target changes."""
    match target:
        case tree.Name() if target.name not in ("this", "self"):
            yield target.name
        case tree.Member(base=tree.Name(name="this" | "self")):
            yield target.name
        case tree.Member() | tree.Index():
            yield from _assigned_names(target.base)
        case tree.Unary():
            yield from _assigned_names(target.operand)
        case tree.Items():
            for item in target.items:
                yield from _assigned_names(item)


def _children(node: Node) -> Iterator[Node]:
    for each in dataclasses.fields(node):
        value = getattr(node, each.name)
        values = value.values() if isinstance(value, dict) else value
        if isinstance(value, Node):
            yield value
        elif isinstance(value, list | dict):
            yield from (item for item in values if isinstance(item, Node))
