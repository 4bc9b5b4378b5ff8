"""Interpreting calls: to the program's own functions, to OpenGL, and to undefined functions."""

from __future__ import annotations

import re

from ..context.context import Context
from ..limits import MAX_CALL_DEPTH, LimitError
from ..source import tree
from ..source.declarations import GL_FUNCTION
from ..values import Array, Callback, Pointer, Record, Unknown, Value, forget, variable
from . import keys, library
from .control import Control
from .memory import Frame, kind_of
from .survey import callee_name

# What a call to OpenGL or to an undefined function costs, in steps of the budget.
_EXTERNAL_CALL_STEPS = 6
_DRAWS = re.compile(r"(?i)draw|render|paint|solid|mesh|model|teapot|sphere|cube|torus")
_SETS_LIGHTING = re.compile(r"(?i)light|material|camera")


class Interpreter(Control):
    def __init__(self, program: tree.Program, context: Context) -> None:
        super().__init__(program, context)
        self.visited: set[tree.Function] = set()

    def call(self, node: tree.Call) -> Value:
        name, callee = callee_name(node), node.callee
        owner = self.target(callee.base) if isinstance(callee, tree.Member) else None
        held = self.find(name) if isinstance(callee, tree.Name) else None
        if held and isinstance(pointed := held.get(), Callback):
            name, owner = pointed.name, pointed.this
        if name in self.program.classes and not isinstance(owner, Record):
            return self._new(name, node)
        if function := self._resolve_function(
            name, owner, len(node.arguments) + len(node.keywords)
        ):
            this = owner if isinstance(owner, Record) else self.frames[-1].this
            return self.run_function(function, self._arguments(function, node), this)
        arguments = self.values(node.arguments)
        self.budget.line = node.line
        if not (name and held is None) and self.value(callee) is library.ARRAY_TYPE:
            return Array(arguments)
        return self._call_external(name, owner, arguments, node)

    def construct(self, record: Record, arguments: list[Value]) -> bool:
        function = self._resolve_function(record.kind, record, len(arguments))
        if function:
            self.run_function(function, self.bind_arguments(function, arguments), record)
        return function is not None

    def run_function(
        self, function: tree.Function, given: dict[str, Pointer], this: Record | None = None
    ) -> Value:
        """Interpret a function's body, and return its result.

        `given` holds its arguments by name.
        """
        if len(self.frames) > MAX_CALL_DEPTH:
            raise LimitError(
                f"line {self.budget.line}: calls go more than {MAX_CALL_DEPTH} deep, "
                f"in {function.name}"
            )
        self.budget.spend(5)
        self.visited.add(function)
        for each in function.parameters:
            if each.name not in given:
                unknown = Unknown(f"nothing here gives {function.name} its {each.name}")
                value = self.value(each.value) if each.value else unknown
                given[each.name] = variable(value, kind_of(each.type))
        frame = Frame(function, this, [given])
        self.frames.append(frame)
        try:
            self.run(function.body)
        finally:
            self.frames.pop()
        return frame.unknown_result or self.shaped(function.result, frame.result, braced=False)

    def bind_arguments(self, function: tree.Function, arguments: list[Value]) -> dict[str, Pointer]:
        """Return a variable for each positional argument, under the name of its parameter."""
        return {
            each.name: variable(self.shaped(each.type, value, braced=False), kind_of(each.type))
            for each, value in zip(function.parameters, arguments, strict=False)
        }

    def _arguments(self, function: tree.Function, node: tree.Call) -> dict[str, Pointer]:
        """Evaluate a call's arguments. Return a variable for each, by its parameter's name."""
        if self.program.language == "python":
            keywords = {key: variable(self.value(each)) for key, each in node.keywords.items()}
            values = self.values(node.arguments)
            rest = {function.rest: variable(Array(values[len(function.parameters) :]))}
            return self.bind_arguments(function, values) | rest | keywords
        given = {}
        for each, argument in zip(function.parameters, node.arguments, strict=False):
            slot = self.place(argument) if each.type.reference else self.value(argument)
            if not (each.type.reference and isinstance(slot, Pointer)):
                slot = variable(self.shaped(each.type, slot, braced=False), kind_of(each.type))
            given[each.name] = slot
        return given

    def _new(self, name: str, node: tree.Call) -> Record:
        """Create an object of one of the program's classes, and run any constructor."""
        count = len(node.arguments) + len(node.keywords)
        function = self._resolve_function(name, Record(name), count)
        if function is None:
            return self.record(name, 0, Array(self.values(node.arguments)))
        given = self._arguments(function, node)
        made = self.record(name, 0)
        self.run_function(function, given, made)
        return made

    def _resolve_function(self, name: str, owner: Value, count: int) -> tree.Function | None:
        """Return the program's function that a call refers to, by class and number of arguments."""
        found = self.program.functions.get(name)
        if not found:
            return None
        self.budget.spend(len(found))
        frame = self.frames[-1]
        if owner is None:
            inside = frame.function.owner if frame.function else ""
            own = [each for each in found if each.owner == inside]
            free = [each for each in found if not each.owner]
            found = free if self.program.language == "python" else own or free or found
        elif isinstance(owner, Record):
            found = [each for each in found if each.owner == owner.kind] or [
                each for each in found if each.owner
            ]
        else:
            static = owner.name if isinstance(owner, Unknown) else ""
            found = [x for x in found if static and x.owner == static.removeprefix(tree.GLOBALS)]
        fitting = [each for each in found if len(each.parameters) == count]
        fitting = fitting or [each for each in found if len(each.parameters) > count]
        if not fitting and found and count > len(found[-1].parameters) > 0 and not found[-1].rest:
            self.context.refuse_count(name, len(found[-1].parameters), count)
        return (fitting or found or [None])[-1]  # type: ignore[list-item]

    def _call_external(
        self, name: str, owner: Value, arguments: list[Value], node: tree.Call
    ) -> Value:
        """Interpret a call to a function that the program does not define.

        Try the standard library, then input polling, then OpenGL. Any other function has an unknown
        result, and may change the arrays that it is given.
        """
        result = library.method(owner, name, arguments) if isinstance(owner, Array) else None
        if result is None:
            result = library.function(name, arguments)
        if result is not None:
            sizes = (len(each) for each in (result, *arguments) if isinstance(each, Array))
            self.budget.spend(sum(sizes) if result is not owner or name != "append" else 1)
            return result
        self.budget.spend(_EXTERNAL_CALL_STEPS)
        qualifier = node.callee.base if isinstance(node.callee, tree.Member) else None
        prefix = qualifier.name if isinstance(qualifier, tree.Name | tree.Member) else ""
        result = keys.polled(name, prefix)
        if result is None:
            result = self.context.call(name, prefix, arguments, self._hints(node))
        if result is not None:
            return result
        unknown = Unknown(f"{name or 'the call'}() on line {node.line} is only known at run time")
        if library.HARMLESS.fullmatch(name):
            return unknown
        if not GL_FUNCTION.match(name) or re.match(r"glu?(Get|Read|Gen|Un|Project)", name):
            for each in (owner, *arguments):
                if not isinstance(each, Record):
                    forget(each, unknown, self.budget)
        if not GL_FUNCTION.match(name) and (_DRAWS.search(name) or _SETS_LIGHTING.search(name)):
            self.context.undefined_call(name, draws=bool(_DRAWS.search(name)))
        return unknown

    def _hints(self, node: tree.Call) -> tuple[str, ...]:
        """Return names from which to guess a material's name.

        They are the current function's, if it has no parameters, and that of the call's third
        argument, which in glMaterialfv is the array of values.
        """
        function = self.frames[-1].function
        within = function.name if function and not function.parameters else ""
        names = [each.name for each in node.arguments[2:3] if isinstance(each, tree.Name)]
        return (within, *names)
