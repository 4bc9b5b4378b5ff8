"""Variables: looking them up, and building their initial values from declarations."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass, field

from ....scene.errors import InputError
from ..limits import MAX_ARRAY, Budget
from ..source import tree
from ..source.tree import BYTES, Node, Type
from ..values import (
    COMMA_HINT,
    Array,
    Pointer,
    Record,
    Unknown,
    Value,
    converted,
    copied,
    is_number,
    variable,
)


@dataclass
class Frame:
    """One call of a function."""

    function: tree.Function | None = None
    this: Record | None = None
    scopes: list[dict[str, Pointer]] = field(default_factory=list)
    result: Value = 0
    # Set when skipped code may have returned, which makes the function's result unknown.
    unknown_result: Unknown | None = None


class Memory(ABC):
    def __init__(self, program: tree.Program, budget: Budget) -> None:
        self.program = program
        self.budget = budget
        self.globals: dict[str, Pointer] = {}
        self.statics: dict[Node, Pointer] = {}
        self.frames = [Frame()]
        # The first object made of each class.
        self.instances: dict[str, Record] = {}

    @abstractmethod
    def value(self, node: Node) -> Value:
        """Evaluate an expression."""

    @abstractmethod
    def place(self, node: Node) -> Pointer | Unknown:
        """Return where an expression's value is stored."""

    @abstractmethod
    def construct(self, record: Record, arguments: list[Value]) -> bool:
        """Run the constructor of the record's class. Return whether the class has one."""

    def find(self, name: str) -> Pointer | None:
        """Look a variable up in the local scopes, then the fields of `this`, then the globals."""
        frame = self.frames[-1]
        for scope in reversed(frame.scopes):
            if name in scope:
                return scope[name]
        this = frame.this
        if this is not None and name in this.names and self.program.language != "python":
            return Pointer(this, this.names[name])
        return self.globals.get(name)

    def declare(self, node: tree.Declare) -> None:
        scopes = self.frames[-1].scopes
        if node in self.statics:
            slot = self.statics[node]
        elif node.type.reference and node.value:
            found = self.place(node.value)
            slot = found if isinstance(found, Pointer) else variable(found)
        else:
            # C sets static and global variables to zero, and leaves the others uninitialised.
            unset = Unknown(f"{node.name}, declared on line {node.line}, has no value yet")
            blank = 0 if node.static or not scopes else unset
            slot = variable(self.initial(node.type, node.value, blank), kind_of(node.type))
        if node.static:
            self.statics[node] = slot
        (scopes[-1] if scopes else self.globals)[node.name] = slot

    def initial(self, declared: Type, given: Node | None, blank: Value) -> Value:
        """Return a new variable's value. `blank` fills it if there is no initialiser."""
        if given is not None:
            return self.shaped(declared, self.value(given), isinstance(given, tree.Items))
        if declared.pointer and not declared.sizes:
            return blank
        if self.program.language == "java" and declared.name not in BYTES and not declared.sizes:
            return blank
        return self._build_array(declared, self._sizes(declared), None, blank)

    def shaped(self, declared: Type, value: Value, braced: bool) -> Value:
        """Convert a value to a declared type.

        A `braced` initialiser fills its elements or fields.
        """
        if braced and isinstance(value, Array) and (declared.sizes or not declared.pointer):
            return self._build_array(declared, self._sizes(declared), value, 0)
        by_value = self.program.language == "c" and not (declared.pointer or declared.reference)
        if by_value and isinstance(value, Record):
            return copied(value, self.budget)
        return converted(value, kind_of(declared))

    def record(self, name: str, blank: Value, given: Array | None = None) -> Record:
        """Create an instance of a class or struct, with fields from `given` or the defaults."""
        made = Record(name)
        self.instances.setdefault(name, made)
        rest = [] if given is None or isinstance(given, Record) else list(reversed(given))
        # A field's initial value may use the fields before it.
        self.frames.append(Frame(this=made, scopes=[{}]))
        try:
            for each in self.program.classes[name]:
                self.budget.spend(1)
                if isinstance(given, Record) and each.name in given.names:
                    rest = [given[given.names[each.name]]]
                if rest:
                    value = self._take_element(each.type, self._sizes(each.type), rest)
                else:
                    value = self.initial(each.type, each.value, blank)
                slot = made.add(each.name, value, kind_of(each.type))
                if isinstance(value, Array) and not each.type.pointer:
                    value.parent = slot
        finally:
            self.frames.pop()
        return made

    def size_of(self, value: Value, kind: str) -> Value:
        if not isinstance(value, Array):
            return BYTES.get(kind) or Unknown("the size of this type is not known")
        self.budget.spend(len(value) // 4 + 1)
        sizes = [self.size_of(each, value.kind_at(index)) for index, each in enumerate(value)]
        # Only ratios of sizes matter, so a pointer's can be any fixed number.
        return sum(size if is_number(size) else 8 for size in sizes)

    def _sizes(self, declared: Type) -> list[Value]:
        return [size and self.value(size) for size in declared.sizes]

    def _build_array(
        self, declared: Type, sizes: list[Value], given: Array | None, blank: Value
    ) -> Value:
        """Build an array of these sizes from the initialisers `given`, padded with `blank`."""
        if not sizes:
            return self._build_single(declared, given, blank)
        count = sizes[0]
        known = [size for size in sizes if size is not None]
        if not all(isinstance(size, int) and size >= 0 for size in known):
            return Unknown(f"the array on line {self.budget.line} has no fixed size")
        if math.prod(max(size, 1) for size in known) > MAX_ARRAY:
            return Unknown(f"the array on line {self.budget.line} has over {MAX_ARRAY:,} entries")
        if count is None and given is None and self.program.language == "java":
            return blank
        made = Array((), "" if declared.pointer else declared.name)
        rest = list(reversed(given or ()))
        if len(sizes) == 1 and made.kind in BYTES:
            made += [converted(each, made.kind) for each in given or ()]
            rest = []
        while rest:
            made.append(self._take_element(declared, sizes[1:], rest))
        if count is not None and len(made) > count:
            raise InputError(
                f"line {self.budget.line}: an array of {count} is given {len(made)} values; "
                + COMMA_HINT
            )
        missing = (count or 0) - len(made)
        self.budget.spend(missing // 4 + 2)
        if len(sizes) == 1 and declared.name not in self.program.classes:
            made += [converted(blank, made.kind)] * missing
        else:
            made += [self._build_array(declared, sizes[1:], None, blank) for _ in range(missing)]
        return made.adopt()

    def _build_single(self, declared: Type, given: Array | None, blank: Value) -> Value:
        """Build a value that is not an array: a number, a struct or an object."""
        if declared.name in self.program.classes and not declared.pointer:
            constructors = self.program.functions.get(declared.name)
            made = self.record(declared.name, blank, None if constructors else given)
            self.construct(made, list(given or ()))
            return made
        if given is None:
            return converted(blank, kind_of(declared))
        # For a type from an unread header, such as a vector, keep the braced numbers as an array.
        return converted(given[0], declared.name) if declared.name in BYTES and given else given

    def _take_element(self, declared: Type, sizes: list[Value], rest: list[Value]) -> Value:
        """Take one element's initialisers from `rest`, which is reversed, and build the element.

        C allows inner braces to be left out, so a row or a struct may take several initialisers.
        """
        first = rest[-1]
        if isinstance(first, Record) and first.kind:
            return self.shaped(declared, rest.pop(), braced=False)
        if isinstance(first, Array) and (sizes or not declared.pointer):
            return self._build_array(declared, sizes, rest.pop(), 0)
        fields = () if declared.pointer else self.program.classes.get(declared.name, ())
        if not is_number(first) or not (sizes or fields):
            return converted(rest.pop(), "" if declared.pointer else declared.name)
        count = math.prod(size for size in sizes if isinstance(size, int)) * max(len(fields), 1)
        row = Array(rest.pop() for _ in range(min(max(count, 1), len(rest))))
        return self._build_array(declared, sizes, row, 0)


def kind_of(declared: Type) -> str:
    """Return the type name that a variable converts numbers to, or "" for a pointer or an array."""
    return "" if declared.pointer or declared.sizes else declared.name
