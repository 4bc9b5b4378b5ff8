"""Choosing which of a program's functions to interpret, in what order, up to its first frame."""

from __future__ import annotations

import re
from contextlib import suppress

from ....scene.errors import InputError
from ..context.context import Context
from ..context.window import FrameEnded, MainLoop
from ..source import tree
from ..values import Array, Callback, Value, variable
from .control import MAINS
from .interpreter import Interpreter
from .survey import calls_in

_DRAWS = re.compile(
    r"gl(?:Begin$|Draw(?:Arr|Elem|Range)|Rect|EvalMesh)|glut(?:Solid|Wire)"
    r"|glu(?:Sphere|Cylinder|\w*Disk|NurbsSurface)"
)
_EVENTS = re.compile(r"(?i)key|mouse|motion|idle|timer|menu|dispose|destroy|kill|clean|special")
# Base classes from toolkits and libraries, which make no OpenGL call that affects the picture.
_TOOLKIT_CLASS = re.compile(
    r"object|ABC|Thread|J?(?:Frame|Panel|Applet)|GL(?:Canvas|JPanel)|Q(?:Open)?GL(?:Widget|Functions)"
    r"|Q(?:Widget|MainWindow|Object)|list|dict|tuple"
)
# A toolkit calls the functions with these names, in this order.
_STAGES = tuple(
    re.compile(pattern, re.IGNORECASE)
    for pattern in ("init|setup|prepare", "reshape|resize", "display|draw|render|paint")
)


def follow_program(program: tree.Program, context: Context) -> None:
    """Interpret the program up to the end of its first frame, passing its calls to `context`.

    Top-level statements come first, then main, then the window's callbacks. If nothing was drawn
    and there is no display callback, the functions that nothing calls are interpreted too.
    """
    machine = Interpreter(program, context)
    mains = [each for name in MAINS for each in program.functions.get(name, ())]
    context.whole_program = bool(mains)
    if len(starts := program.functions.get("main", [])) > 1 and program.in_folder:
        raise InputError(
            f"there is a main on line {starts[0].line} and on line {starts[1].line}; "
            "give one program's folder, or one file"
        )
    functions = (each.body for group in program.functions.values() for each in group)
    calls = calls_in([*program.body, *functions])
    context.has_draw_calls = any(map(_DRAWS.match, calls))
    _warn_of_bases(machine)
    with suppress(FrameEnded):
        with suppress(MainLoop):
            for statement in program.body:
                machine.run(statement)
            if mains and mains[0] not in machine.visited:
                java = program.language == "java"
                arguments: list[Value] = [Array()] if java else [1, Array(["program"])]
                machine.run_function(mains[0], machine.bind_arguments(mains[0], arguments))
        if context.window.callbacks:
            _run_callbacks(machine)
        if not context.frame.draws and "display" not in context.window.callbacks:
            _run_uncalled(machine)


def _warn_of_bases(machine: Interpreter) -> None:
    """Warn about base classes whose effects are missed.

    The interpreter lets a class inherit methods but not fields, and skips the base's constructor.
    """
    program = machine.program
    methods = [each for group in program.functions.values() for each in group if each.owner]
    for name, (line, bases) in program.bases.items():
        family = [each.body for each in methods if each.owner in (name, *bases)]
        machine.budget.spend(len(methods) // 8)
        if not any(machine.survey.of(each).uses_opengl for each in family):
            continue
        for base in bases:
            if base not in program.classes and not _TOOLKIT_CLASS.fullmatch(base):
                cause = "is not defined in this text, so what it does is left out"
            elif program.classes.get(base) or base in program.functions:
                cause = "has fields or a constructor, which are not inherited here"
            else:
                continue
            machine.context.warn(f"{base}, the base class of {name}, {cause}", line)


def _run_callbacks(machine: Interpreter) -> None:
    """Interpret the reshape callback and then the display callback, as GLUT would call them."""
    window = machine.context.window
    window.looping = True
    for event in ("reshape", "display"):
        callback = window.callbacks.get(event)
        if isinstance(callback, Callback):
            function = machine.program.functions[callback.name][-1]
            arguments = list(window.size_in_use()) if event == "reshape" else []
            machine.run_function(
                function, machine.bind_arguments(function, arguments), callback.this
            )
        elif callback:
            machine.context.warn(f"the {event} function is not defined in this text")


def _run_uncalled(machine: Interpreter) -> None:
    """Interpret each function that uses OpenGL and that no other such function calls.

    This is for code with no main loop. Event handlers are left out, and `_stage` gives the order.
    """
    machine.context.window.looping = True
    functions = [each for group in machine.program.functions.values() for each in group]
    candidates = [
        each
        for each in functions
        if each not in machine.visited
        and not (_stage(each) and _EVENTS.search(each.name))
        and machine.survey.of(each.body).uses_opengl
    ]
    called = {
        name for each in candidates for name in machine.survey.of(each.body).calls - {each.name}
    }
    for function in sorted(candidates, key=lambda each: (_stage(each), each.line)):
        if function.name in called or function in machine.visited:
            continue
        given = {}
        for parameter in function.parameters:
            side = re.fullmatch(r"(?i)(?:new|win|window)?_?(?:(w|width)|h|height)", parameter.name)
            if side:
                size = machine.context.window.size_in_use()[0 if side[1] else 1]
                given[parameter.name] = variable(size, parameter.type.name)
        this = None
        if function.owner in machine.program.classes:
            this = machine.instances.get(function.owner) or machine.record(function.owner, 0)
        machine.run_function(function, given, this)
        if _stage(function) < 3:
            machine.context.frame.keep_unused_material()


def _stage(function: tree.Function) -> int:
    """Return a function's place in the order of calls, judged by its name.

    0 is a function that only sets a material, which must not come after the drawing. 1 is set-up, 2
    is any other function, 3 is reshape and 4 is display.
    """
    if function.name.startswith("material_"):
        return 0
    stages = (index for index, words in enumerate(_STAGES) if words.search(function.name))
    return {0: 1, 1: 3, 2: 4}.get(next(stages, -1), 2)
