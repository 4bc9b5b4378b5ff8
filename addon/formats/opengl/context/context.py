"""The OpenGL context, which receives each call that a program makes and finds its handler."""

from __future__ import annotations

import copy
import difflib
import re
from collections.abc import Callable, Iterable
from dataclasses import replace

from ....scene.errors import InputError
from ..limits import MAX_CALL_DEPTH, LimitError
from ..source.declarations import GL_FUNCTION
from ..values import COMMA_HINT, Array, Pointer, Unknown, Value, leaves
from .calls import Call, LeftOut
from .frame import Frame
from .state import Assembly, State, Tracker
from .window import Window

Handler = Callable[["Context", "Call"], Value]
# By full name: the handler, and the ending that gives the arguments' type.
HANDLERS: dict[str, tuple[Handler, str]] = {}
_BY_LOWER_CASE: dict[str, str] = {}

_UNREAD_SHAPES = re.compile(
    r"glutWire|glutSolid(Rhombic|Sierpinski|Teacup|Teaspoon)|glEval(Mesh|Coord|Point)|gluNurbsS"
    r"|gluTess(End|Vertex)|gl(Multi)?Draw(Range|Arrays|Elements)|glInterleavedArrays|glCallLists"
)
# Real OpenGL calls that we do not follow, and that must not be taken for misspellings.
_NOT_MISSPELLINGS = re.compile(
    r"gl(Get|Is|Tex|Multi|Secondary|Fragment|Binormal|Tangent|Weight|Variant|Window|Raster|Draw)"
    r"|gl(Color(Mask|Table|Sub|P\d)|Vertex(Attrib|Array|Binding|P\d|Blend)|NormalP\d|FogCoord)"
    r"|gl\w+Pointer|gl(Edge|Index|Eval|Map|Pixel|Point|Line|Matrix(?!Mode)[A-Z]\w\w\w\w\w)"
    r"|gl(Clear[A-Z]|Begin[A-Z]|End[A-Z]|(En|Dis)able(i$|Vertex)|(Push|Pop)(Client|Name|Debug))"
    r"|gl(Blend(Func(i|Sep)|Equ|Color)|Viewport[A-Z]|Polygon(Off|Sti)|Load(Name|Transpose))"
    r"|glu(Quadric|Ortho|Delete|Nurbs|End|Begin|New|Scale|Get|Load|Pwl)|.*[A-Z]{2}$|glut(?!Solid)"
)
# OpenGL carries these out at once, even while it compiles a display list.
_IMMEDIATE = re.compile(
    r"gl(EndList|NewList|Gen|Get|\w+Pointer|\w+ClientState|Draw)|glu(New|Quadric)"
)
# Stands for a draw call whose shape is not known, so that a display list can hold one.
UNSEEN = "(unseen)"
_CALL_STEPS = 12


def handles(stems: str, endings: Iterable[str] = ()) -> Callable[[Handler], Handler]:
    """Register a handler. PyOpenGL and LWJGL also spell each call with no ending."""

    def register(handler: Handler) -> Handler:
        for ending in ("", *endings):
            HANDLERS.update({stem + ending: (handler, ending) for stem in stems.split()})
        _BY_LOWER_CASE.update({name.lower(): name for name in HANDLERS})
        return handler

    return register


class Context(Tracker):
    def __init__(self) -> None:
        super().__init__()
        self.saved: list[tuple[int, State]] = []
        self.frame = Frame(self)
        self.window = Window(self.frame)
        self.assembly = Assembly()
        self.lists: dict[float, list[Call]] = {}
        self.compiling: tuple[list[Call], bool] | None = None
        self.list_depth = 0
        self.next_list = 1

    def call(self, name: str, owner: str, arguments: list[Value], hints: tuple[str, ...]) -> Value:
        """Carry out a call, or add it to the display list. Return None for an unknown call."""
        if name not in HANDLERS:
            result = self.window.call(name, owner, arguments)
            if (result is None and GL_FUNCTION.match(name)) or name.lower() in _BY_LOWER_CASE:
                self._not_followed(name)
            return result
        call = Call(name, HANDLERS[name][1], arguments, self.budget.line, hints)
        if self.compiling and not _IMMEDIATE.match(name):
            self.compiling[0].append(self._snapshot(call))
            if not self.compiling[1]:
                return 0
        return self.carry_out(call)

    def carry_out(self, call: Call) -> Value:
        self.budget.line = call.line
        self.budget.spend(_CALL_STEPS)
        try:
            result = HANDLERS[call.name][0](self, call)
        except LeftOut as reason:
            self.warn(f"{call.name} is left out: {reason}")
            return Unknown(str(reason))
        return 0 if result is None else result

    def undefined_call(self, name: str, draws: bool) -> None:
        self.warn(f"{name} is not defined in this text, so what it does is left out")
        if draws:
            self.call(UNSEEN, "", [], ())

    def refuse_count(self, name: str, wanted: int, given: int) -> None:
        raise InputError(
            f"line {self.budget.line}: {name} is given {given} arguments for {wanted}; {COMMA_HINT}"
        )

    def _snapshot(self, call: Call) -> Call:
        """Copy a call for a display list, with the values that its arrays or quadric hold now."""
        if call.name.startswith("glu"):
            return replace(call, arguments=[copy.copy(each) for each in call.arguments])
        self.budget.spend(_CALL_STEPS)
        offset = call.arguments[-1] if call.arguments else 0
        count = 16 + (min(offset, 1024) if isinstance(offset, int) else 0)
        arguments = [
            Pointer(Array(leaves(each, count)), 0) if isinstance(each, Array | Pointer) else each
            for each in call.arguments
        ]
        return replace(call, arguments=arguments)

    def _not_followed(self, name: str) -> None:
        """Warn of an unknown call that affects the picture, or refuse it if it is misspelt."""
        if _UNREAD_SHAPES.match(name):
            self.warn(f"what {name} draws is left out")
            self.call(UNSEEN, "", [], ())
        elif name.startswith("glUseProgram"):
            self.warn("shaders are not read; the picture is that of fixed-function lighting")
        elif name in ("glAccum", "glIndexi", "glIndexf", "glutSetColor", "glColorMask"):
            self.warn(f"{name} is not followed, so the picture may differ")
        elif name not in self.first_set and not _NOT_MISSPELLINGS.match(name):
            self.first_set[name] = self.budget.line
            self.budget.spend(500)
            if nearest := nearest_call(name):
                raise InputError(
                    f'line {self.budget.line}: OpenGL has no {name[:60]}; did you mean "{nearest}"?'
                )


def nearest_call(name: str) -> str | None:
    """Return the followed call of which this name is a likely misspelling, or None."""
    if name.lower() in _BY_LOWER_CASE:
        return _BY_LOWER_CASE[name.lower()]
    # C has no glColor without a type ending, so suggest none such. Prefer the float forms.
    real = [each for each, (_, ending) in HANDLERS.items() if ending or each + "f" not in HANDLERS]
    close = difflib.get_close_matches(name[:60], real, n=8, cutoff=0.87)
    return max(close, default=None, key=lambda each: (_likeness(name, each), "f" in each[-2:]))


def _likeness(name: str, other: str) -> float:
    return difflib.SequenceMatcher(None, name, other).ratio()


@handles(UNSEEN)
def _draw_unseen(context: Context, call: Call) -> None:
    context.frame.draw_unseen()


@handles("glGenLists")
def _gen_lists(context: Context, call: Call) -> int:
    first = context.next_list
    context.next_list += max(int(call.number(0)), 1)
    return first


@handles("glNewList")
def _new_list(context: Context, call: Call) -> None:
    # Even if its number is unknown, what follows is not drawn now.
    context.compiling = ([], False)
    mode = call.enum(1, ("GL_COMPILE", "GL_COMPILE_AND_EXECUTE"))
    context.compiling = ([], mode != "GL_COMPILE")
    context.lists[call.number(0)] = context.compiling[0]


@handles("glEndList")
def _end_list(context: Context, call: Call) -> None:
    context.compiling = None


@handles("glCallList")
def _call_list(context: Context, call: Call) -> None:
    try:
        calls = context.lists.get(call.number(0))
        if calls is None:
            raise LeftOut("that display list is not made in this text")
    except LeftOut:
        context.frame.draw_unseen()
        raise
    if context.list_depth >= MAX_CALL_DEPTH:
        raise LimitError(f"line {call.line}: display lists go more than {MAX_CALL_DEPTH} deep")
    context.list_depth += 1
    for each in list(calls):
        context.carry_out(each)
    context.list_depth -= 1
