"""Interpreting statements. A branch is taken only if its condition is known."""

from __future__ import annotations

import re
from collections.abc import Iterator
from contextlib import contextmanager

from ....scene.errors import shown
from ..context.context import Context
from ..context.window import FRAME_ENDS
from ..limits import MAX_QUIET_STEPS
from ..operators import binary
from ..source import tree
from ..source.declarations import GL_FUNCTION
from ..source.tree import Node
from ..values import Array, Pointer, Record, Unknown, Value, forget, truth
from .evaluator import Evaluator
from .survey import Effects, Survey

MAINS = ("main", "WinMain", "_tmain", "wmain", "wWinMain", "_tWinMain")
_REPORTS_ERROR = re.compile(r"MessageBox(?:Ex)?[AW]?|perror|GetLastError")
_FREES = re.compile(r"gl(?:u|ut)?(?:Delete|Destroy)\w*")


def _gives_up(effects: Effects) -> bool:
    """Return whether code only reports an error, cleans up and leaves. It then draws no picture."""
    leaves = "return" in effects.jumps or "exit" in effects.calls
    of_opengl = filter(GL_FUNCTION.match, effects.calls)
    reports = any(map(_REPORTS_ERROR.fullmatch, effects.calls))
    return leaves and reports and all(map(_FREES.fullmatch, of_opengl))


class Control(Evaluator):
    def __init__(self, program: tree.Program, context: Context) -> None:
        super().__init__(program, context.budget)
        self.context = context
        self.survey = Survey(program, context.budget)
        # The lists that comprehensions are building, innermost last.
        self.gathering: list[Array | Unknown] = []

    def run(self, node: Node) -> str | None:
        """Interpret a statement.

        Return "break", "continue" or "return" if such a jump leaves it.
        """
        self.budget.line = node.line
        self.budget.spend(1)
        match node:
            case tree.Block():
                if not node.scoped:
                    return self._run_all(node.body)
                with self._scope():
                    return self._run_all(node.body)
            case tree.Declare():
                self.declare(node)
            case tree.If():
                return self._if(node)
            case tree.Loop():
                return self._repeat(node, self._loop_iterations(node))
            case tree.Each():
                return self._repeat(node, self._each_iterations(node))
            case tree.Switch():
                return self._switch(node)
            case tree.Jump():
                return self._jump(node)
            case tree.Case():
                pass
            case _:
                self.value(node)
        return None

    def gather(self, node: tree.Gather) -> Value:
        self.gathering.append(Array())
        self.run(node.loop)
        return self.gathering.pop()

    def skip(self, node: Node, cause: Unknown, *parts: Node | None) -> None:
        """Skip the parts of `node` that may or may not run, because of the unknown value `cause`.

        The variables that they might change become unknown. Warn if they make OpenGL calls, or
        might jump out of code that does.
        """
        if self.gathering:
            self.gathering[-1] = cause
        for part in filter(None, parts):
            effects = self.survey.of(part)
            for name in effects.changes | effects.passes:
                self._forget(name, cause, whole=name in effects.changes)
            frame = self.frames[-1]
            if "return" in effects.jumps:
                frame.unknown_result = cause
            if effects.uses_opengl and isinstance(node, tree.Unreadable):
                self.context.warn(
                    f"{shown(node.text)} is not understood, and is left out", node.line
                )
            elif _gives_up(effects):
                continue
            elif effects.uses_opengl:
                self.context.warn(f"the OpenGL calls here are left out: {cause.why}", node.line)
            elif effects.jumps and self._is_drawing():
                self.context.warn(f"this is read as not leaving early: {cause.why}", node.line)

    def _is_drawing(self) -> bool:
        """Return whether the current function makes OpenGL calls.

        main and WinMain do not count, because their early exits are only for errors.
        """
        function = self.frames[-1].function
        if function is None or function.name in MAINS:
            return False
        return self.survey.of(function.body).uses_opengl

    def _forget(self, name: str, cause: Unknown, whole: bool) -> None:
        """Mark a variable's contents as unknown.

        `whole` is true if the variable may be assigned to. Otherwise it is only passed to a
        function, which can change no more than an array or what a pointer points to.
        """
        this = self.frames[-1].this
        slots = [self.find(name)]
        if this is not None and name in this.names:
            slots.append(Pointer(this, this.names[name]))
        for slot in filter(None, slots):
            held = slot.get()
            if isinstance(held, Array | Pointer):
                # An object that is passed to a function is usually only read, so keep its fields.
                if whole or not isinstance(held, Record):
                    forget(held, cause, self.budget)
            elif whole:
                slot.set(cause)

    @contextmanager
    def _scope(self) -> Iterator[None]:
        scopes = self.frames[-1].scopes
        scopes.append({})
        try:
            yield
        finally:
            scopes.pop()

    def _run_all(self, body: list[Node]) -> str | None:
        for each in body:
            if jump := self.run(each):
                return jump
        return None

    def _if(self, node: tree.If) -> str | None:
        branch: Node | None = node
        while isinstance(branch, tree.If):
            holds = truth(self.value(branch.condition))
            if isinstance(holds, Unknown):
                self.skip(branch, holds, branch.yes, branch.no)
                return None
            branch = branch.yes if holds else branch.no
        return self.run(branch) if branch else None

    def _jump(self, node: tree.Jump) -> str | None:
        value = self.value(node.value) if node.value else 0
        if node.kind != "yield":
            self.frames[-1].result = value
            return node.kind
        if isinstance(gathered := self.gathering[-1], Array):
            gathered.append(value)
        return None

    def _repeat(self, node: tree.Loop | tree.Each, turns: Iterator[None]) -> str | None:
        """Run a loop's body once for each item of `turns`.

        Give up on a long loop without OpenGL.
        """
        start = self.budget.used
        for _ in turns:
            jump = self.run(node.body)
            if jump in ("break", "return"):
                return jump if jump == "return" else None
            if self.budget.used - start > MAX_QUIET_STEPS and not self.survey.of(node).uses_opengl:
                self.context.warn("this loop is too long to follow to its end", node.line)
                self.skip(
                    node, Unknown(f"the loop on line {node.line} is too long to follow"), node
                )
                break
        return None

    def _loop_iterations(self, node: tree.Loop) -> Iterator[None]:
        """Yield once for each iteration of a while or for loop, testing its condition each time."""
        holds = node.body_first or truth(self.value(node.condition))
        while holds is True:
            yield
            if node.step:
                self.value(node.step)
            holds = truth(self.value(node.condition))
        if isinstance(holds, Unknown):
            if self.survey.of(node).calls & FRAME_ENDS:
                # This is the window's main loop. Its first iteration draws the first frame.
                yield
            else:
                self.skip(node, holds, node)

    def _each_iterations(self, node: tree.Each) -> Iterator[None]:
        """Yield once for each iteration of a for-each loop, after assigning the loop variable."""
        source = self.value(node.source)
        if not isinstance(source, Array):
            unfit = Unknown(f"the loop on line {node.line} is not over a list")
            self.skip(node, source if isinstance(source, Unknown) else unfit, node)
            return
        self.budget.spend(len(source) // 8)
        for entry in list(source.names if isinstance(source, Record) else source):
            self.store(node.target, entry)
            yield

    def _switch(self, node: tree.Switch) -> str | None:
        value, start = self.value(node.value), None
        self.budget.spend(len(node.body))
        for index, each in enumerate(node.body):
            if not isinstance(each, tree.Case):
                continue
            matches = binary("==", value, self.value(each.value)) if each.value else None
            if isinstance(matches, Unknown):
                self.skip(node, matches, node)
                return None
            if matches is not False:
                start = index
            if matches:
                break
        with self._scope():
            jump = None if start is None else self._run_all(node.body[start:])
        return None if jump == "break" else jump
