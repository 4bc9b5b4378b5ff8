"""Evaluating expressions."""

from __future__ import annotations

from abc import abstractmethod

from ..constants import VALUES
from ..operators import binary, python_binary, unary
from ..source import tree
from ..source.tree import Node
from ..values import (
    Array,
    Callback,
    Pointer,
    Record,
    Unknown,
    Value,
    bounded,
    copied,
    is_number,
    truth,
    variable,
)
from . import keys, library
from .memory import Memory, kind_of


class Evaluator(Memory):
    @abstractmethod
    def call(self, node: tree.Call) -> Value:
        """Interpret a call, and return its result."""

    @abstractmethod
    def gather(self, node: tree.Gather) -> Value:
        """Return the list that a comprehension builds."""

    @abstractmethod
    def skip(self, node: Node, cause: Unknown, *parts: Node | None) -> None:
        """Skip the parts of `node` that may or may not run."""

    def value(self, node: Node) -> Value:
        """Evaluate an expression. The result is an Unknown if it cannot be worked out."""
        self.budget.spend(1)
        match node:
            case tree.Constant():
                return bounded(node.value) if is_number(node.value) else node.value
            case tree.Name():
                return self._look_up(node.name)
            case tree.Binary():
                return self._binary(node)
            case tree.Index():
                found = self.place(node)
                return found.get() if isinstance(found, Pointer) else found
            case tree.Call():
                return self.call(node)
            case tree.Assign():
                return self._assign(node)
            case tree.Unary():
                return self._unary(node)
            case tree.Member():
                return self._member(node)
            case tree.Items():
                return self._items(node)
            case tree.Make():
                return self.initial(node.type, node.value, 0)
            case tree.Choice():
                holds = truth(self.value(node.condition))
                if isinstance(holds, Unknown):
                    self.skip(node, holds, node.yes, node.no)
                    return holds
                return self.value(node.yes if holds else node.no)
            case tree.Gather():
                return self.gather(node)
        unknown = Unknown(f"line {node.line} is not understood")
        self.skip(node, unknown, node)
        return unknown

    def values(self, nodes: list[Node]) -> list[Value]:
        """Evaluate a list of expressions, expanding Python's *arguments."""
        found = []
        for node in nodes:
            if isinstance(node, tree.Constant) and is_number(node.value):
                found.append(bounded(node.value))
                continue
            spread = isinstance(node, tree.Unary) and node.operator == "spread"
            value = self.value(node)
            found += value if spread and isinstance(value, Array) else [value]
        self.budget.spend(len(found) // 2)
        return found

    def place(self, node: Node) -> Pointer | Unknown:
        """Return where an expression's value is stored.

        A computed value gets a temporary variable.
        """
        match node:
            case tree.Name():
                if found := self.find(node.name):
                    return found
            case tree.Index():
                return self._element(self.value(node.base), self.value(node.index))
            case tree.Member():
                base = self.target(node.base)
                if isinstance(base, Record) and node.name in base.names:
                    return Pointer(base, base.names[node.name])
                if isinstance(base, Unknown) and base.name and node.name in self.globals:
                    return self.globals[node.name]
            case tree.Unary(operator="*"):
                base = self.value(node.operand)
                return variable(base) if isinstance(base, Record) else self._element(base, 0)
        value = self.value(node)
        return value if isinstance(value, Unknown) else variable(value)

    def target(self, node: Node) -> Value:
        """Evaluate the object before a dot or an arrow, dereferencing it if it is a pointer."""
        value = self.value(node)
        return value.get() if isinstance(value, Pointer) else value

    def store(self, target: Node, value: Value) -> None:
        """Assign a value to a target, unpacking it if the target is a tuple."""
        if isinstance(target, tree.Items):
            fits = isinstance(value, Array) and len(value) == len(target.items)
            unfit = value if isinstance(value, Unknown) else Unknown("a list does not unpack")
            parts = list(value) if fits else [unfit] * len(target.items)
            for item, part in zip(target.items, parts, strict=True):
                self.store(item, part)
        elif isinstance(slot := self._slot(target), Pointer):
            self._put(slot, value)

    def _slot(self, target: Node) -> Pointer | Unknown:
        """As `place`, but create the variable or the field if it does not exist yet."""
        if isinstance(target, tree.Name) and not self.find(target.name):
            self.globals[target.name] = variable(self._look_up(target.name))
        if isinstance(target, tree.Member) and isinstance(base := self.target(target.base), Record):
            if target.name in base.names:
                return Pointer(base, base.names[target.name])
            return base.add(target.name, Unknown(f"{target.name} has no value yet"))
        slot = self.place(target)
        if isinstance(slot, Unknown) and isinstance(target, tree.Index):
            # The index is unknown and could be any, so the whole array becomes unknown.
            self.skip(target, slot, tree.Assign(target.line, "", target, tree.Constant(0, 0)))
        return slot

    def _put(self, slot: Pointer, value: Value) -> None:
        """Store a value. In C, assigning to a struct copies it."""
        held = slot.get()
        if (
            self.program.language == "c"
            and isinstance(held, Record)
            and slot.array.kind_at(slot.at)
        ):
            braced = isinstance(value, Array) and not (isinstance(value, Record) and value.kind)
            value = self.shaped(tree.Type(held.kind), copied(value, self.budget), braced)
        slot.set(value)

    def _assign(self, node: tree.Assign) -> Value:
        value = self.value(node.value)
        if not node.operator:
            self.store(node.target, value)
            return value
        slot = self._slot(node.target)
        if isinstance(slot, Unknown):
            return slot
        before = slot.get()
        slot.set(self._apply_operator(node.operator, before, value))
        return before if node.postfix else slot.get()

    def _look_up(self, name: str) -> Value:
        """Look a name up as a variable, a function, or a constant of OpenGL or a library."""
        if slot := self.find(name):
            return slot.get()
        this = self.frames[-1].this
        if name == "this" and this is not None:
            return this
        if name in self.program.functions and name not in self.program.classes:
            return Callback(name, this)
        core = name.removesuffix("_EXT").removesuffix("_ARB")
        if core in VALUES:
            return VALUES[core]
        if (code := keys.code_of(name)) is not None:
            return code
        return library.CONSTANTS.get(name, Unknown(f"{name} is not defined in this text", name))

    def _member(self, node: tree.Member) -> Value:
        base = self.target(node.base)
        if isinstance(base, Record):
            if node.name in base.names:
                return base[base.names[node.name]]
            if node.name in self.program.functions:
                return Callback(node.name, base)
        if isinstance(base, Array) and node.name == "length":
            return len(base)
        if node.name.startswith(("GL_", "GLU_", "GLUT_")) or node.name in _CTYPES:
            return self._look_up(node.name)
        if not isinstance(base, Unknown):
            shared = isinstance(base, Record) and self.globals.get(node.name)
            return shared.get() if shared else Unknown(f"{node.name} is not defined in this text")
        # A module, a namespace or a class stands before the dot.
        if (base.name, node.name) == ("sys", "argv"):
            return Array(["program"])
        if f"{base.name}.{node.name}" in library.QUALIFIED:
            return library.QUALIFIED[f"{base.name}.{node.name}"]
        if base.name == tree.GLOBALS and node.name in self.program.functions:
            return Callback(node.name)
        if (
            base.name == tree.GLOBALS or base.name in self.program.classes
        ) and node.name in self.globals:
            return self.globals[node.name].get()
        if base.name in self.program.classes and self.program.language == "python":
            shared_fields = self.record(base.name, 0)
            if node.name in shared_fields.names:
                return shared_fields[shared_fields.names[node.name]]
        if (code := keys.code_of(node.name)) is not None:
            return code
        return library.CONSTANTS.get(node.name, base) if base.name else base

    def _element(self, base: Value, index: Value) -> Pointer | Unknown:
        """Return where base[index] is stored."""
        if isinstance(base, keys.Released):
            return variable(0)
        for each in (base, index):
            if isinstance(each, Unknown):
                return each
        if isinstance(base, Record) and self.program.language == "python":
            if isinstance(index, int | str) and str(index) in base.names:
                return Pointer(base, base.names[str(index)])
        elif isinstance(base, Pointer) and isinstance(index, int):
            return Pointer(base.array, base.at + index)
        elif isinstance(base, Array) and isinstance(index, int):
            from_end = index < 0 and self.program.language == "python"
            return Pointer(base, index + len(base) * from_end)
        return Unknown(f"the index on line {self.budget.line} cannot be followed")

    def _items(self, node: tree.Items) -> Value:
        values = self.values(node.items)
        if node.keys is None:
            return Array(values)
        record = Record()
        for key, value in zip(node.keys, values, strict=False):
            record.add(key, value)
        return record

    def _unary(self, node: tree.Unary) -> Value:
        sign, operand = node.operator, node.operand
        if sign == "spread":
            return self.value(operand)
        if sign == "sizeof" and isinstance(operand, tree.Make):
            return self.size_of(self.value(operand), kind_of(operand.type))
        if sign not in ("&", "*", "sizeof"):
            return unary(sign, self.value(operand))
        found = self.place(node if sign == "*" else operand)
        if isinstance(found, Unknown):
            return found
        if sign == "sizeof":
            return self.size_of(found.get(), found.array.kind_at(found.at))
        return found.get() if sign == "*" or isinstance(found.get(), Callback) else found

    def _binary(self, node: tree.Binary) -> Value:
        sign, left = node.operator, self.value(node.left)
        if sign == ",":
            return self.value(node.right)
        if sign == ">>" and isinstance(left, Unknown):
            # C++ reads a stream into the variable on the right.
            if isinstance(node.right, tree.Name | tree.Index | tree.Member):
                self.store(node.right, _READ)
            return left
        if sign not in ("&&", "||"):
            return self._apply_operator(sign, left, self.value(node.right))
        holds = truth(left)
        if isinstance(holds, Unknown):
            self.skip(node, holds, node.right)
            return holds
        result = left if holds == (sign == "||") else self.value(node.right)
        return result if self.program.language == "python" else truth(result)

    def _apply_operator(self, sign: str, left: Value, right: Value) -> Value:
        """Apply a binary operator by the rules of the program's language."""
        if self.program.language != "python":
            return binary(sign, left, right)
        if sign == "*" and isinstance(left, Unknown) and left.name in _CTYPES:
            # ctypes makes an array with (GLfloat * 4)(...).
            return library.ARRAY_TYPE
        result = python_binary(sign, left, right)
        sizes = (len(each) for each in (left, right, result) if isinstance(each, Array))
        self.budget.spend(sum(sizes))
        return result


_CTYPES = ("GLfloat", "GLdouble", "GLint", "c_float", "c_double", "c_int")
_READ = Unknown("it is read from a stream when the program runs")
