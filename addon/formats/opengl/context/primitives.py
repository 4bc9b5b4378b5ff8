"""Geometry given vertex by vertex: between glBegin and glEnd, or from vertex arrays."""

from __future__ import annotations

from collections.abc import Iterator

from ..values import Array, Pointer, leaves
from .calls import Call, LeftOut, as_fractions, checked
from .context import UNSEEN, Context, handles
from .lighting import apply_color_material
from .state import Source, Vertex

_THIN = ("GL_POINTS", "GL_LINES", "GL_LINE_LOOP", "GL_LINE_STRIP")
_FILLED = ("TRIANGLES", "TRIANGLE_STRIP", "TRIANGLE_FAN", "QUADS", "QUAD_STRIP", "POLYGON")
_MODES = (*_THIN, *(f"GL_{name}" for name in _FILLED))
_ARRAYS = ("GL_VERTEX_ARRAY", "GL_NORMAL_ARRAY", "GL_COLOR_ARRAY")
# Each type's letters in a call's name, and its size in bytes.
_TYPES = {
    "GL_FLOAT": ("f", 4),
    "GL_DOUBLE": ("d", 8),
    "GL_INT": ("i", 4),
    "GL_SHORT": ("s", 2),
    "GL_BYTE": ("b", 1),
    "GL_UNSIGNED_BYTE": ("ub", 1),
}
_ROWS = "(rows)"
_LONGEST_ARRAY = 1_000_000


def _triangles(mode: str, count: int) -> Iterator[tuple[int, int, int]]:
    """Split a primitive as Mesa does. The vertex that flat shading lights (table 2.12) is last."""
    if mode == "GL_TRIANGLES":
        yield from ((i, i + 1, i + 2) for i in range(0, count - 2, 3))
    elif mode == "GL_TRIANGLE_STRIP":
        yield from ((i + i % 2, i + 1 - i % 2, i + 2) for i in range(count - 2))
    elif mode == "GL_TRIANGLE_FAN":
        yield from ((0, i, i + 1) for i in range(1, count - 1))
    elif mode == "GL_POLYGON":
        yield from ((i, i + 1, 0) for i in range(1, count - 1))
    elif mode == "GL_QUADS":
        for i in range(0, count - 3, 4):
            yield from ((i, i + 1, i + 3), (i + 1, i + 2, i + 3))
    else:
        for i in range(0, count - 3, 2):
            yield from ((i + 2, i, i + 3), (i, i + 1, i + 3))


def _finish(context: Context, mode: str, vertices: list[Vertex], order: list[int]) -> None:
    if mode in _THIN:
        context.warn("points and lines are left out")
    elif corners := [order[index] for each in _triangles(mode, len(order)) for index in each]:
        context.frame.draw_triangles([vertices[index] for index in corners])


def _emit(context: Context, position: list[float]) -> Vertex:
    x, y, z, w = (*position, *(0.0, 1.0)[len(position) - 2 :])
    if abs(w) < 1e-6:
        raise LeftOut("a vertex at infinity cannot be part of a mesh")
    state = context.state
    return Vertex((x / w, y / w, z / w), state.normal, state.color, state.front, state.back)


@handles("glBegin")
def _begin(context: Context, call: Call) -> None:
    assembly = context.assembly
    assembly.mode, assembly.vertices, assembly.has_unknown = call.enum(0, _MODES), [], False


@handles("glEnd")
def _end(context: Context, call: Call) -> None:
    assembly = context.assembly
    mode, assembly.mode = assembly.mode, None
    if mode and assembly.has_unknown:
        context.frame.draw_unseen()
        raise LeftOut("not all of its vertices are known, so its polygons are not drawn")
    if mode:
        _finish(context, mode, assembly.vertices, list(range(len(assembly.vertices))))


@handles("glVertex", [f"{count}{kind}{v}" for count in "234" for kind in "fdis" for v in ("", "v")])
def _vertex(context: Context, call: Call) -> None:
    count = int(call.ending[:1] or 4)
    try:
        position = call.numbers(0, count, count if call.ending else 2)
        if call.ending[1:2] in ("i", "s"):
            position = [float(int(each)) for each in position]
        context.assembly.vertices.append(_emit(context, position))
    except LeftOut:
        context.assembly.has_unknown = True
        raise


@handles("glNormal", [f"3{kind}{v}" for kind in "fdbis" for v in ("", "v")])
def _normal(context: Context, call: Call) -> None:
    try:
        context.state.normal = tuple(call.fractions(call.numbers(0, 3)))
    except LeftOut:
        context.assembly.has_unknown = True
        raise


@handles("glRect", ("f", "d", "i", "s", "fv", "dv", "iv", "sv"))
def _rectangle(context: Context, call: Call) -> None:
    if call.ending.endswith("v"):
        x1, y1, x2, y2 = checked([*leaves(call.argument(0), 2), *leaves(call.argument(1), 2)], 4)
    else:
        x1, y1, x2, y2 = call.numbers(0, 4)
    corners = [_emit(context, each) for each in ([x1, y1], [x2, y1], [x2, y2], [x1, y2])]
    _finish(context, "GL_QUADS", corners, [0, 1, 2, 3])


@handles("glEnableClientState glDisableClientState")
def _client_state(context: Context, call: Call) -> None:
    if isinstance(call.arguments[0] if call.arguments else 0, int):
        name, enabled = call.enum(0, _ARRAYS), context.assembly.enabled
        (enabled.add if "Enable" in call.name else enabled.discard)(name)


@handles("glVertexPointer glNormalPointer glColorPointer")
def _pointer(context: Context, call: Call) -> None:
    name = f"GL_{call.name[2:].removesuffix('Pointer').upper()}_ARRAY"
    context.assembly.sources[name] = None
    sized = name != "GL_NORMAL_ARRAY"
    size = int(call.number(0)) if sized else 3
    letters, width = _TYPES[call.enum(int(sized), _TYPES)]
    stride, data = int(call.number(sized + 1)), call.argument(sized + 2)
    if not isinstance(data, Array | Pointer):
        raise LeftOut("buffer objects are not read")
    if not (2 + (name == "GL_COLOR_ARRAY") <= size <= 4) or stride < 0 or stride % width:
        raise LeftOut("its size or its stride is not one that is read")
    context.assembly.sources[name] = Source(data, size, stride // width or size, letters)


@handles("glDrawArrays glDrawElements")
def _draw_arrays(context: Context, call: Call) -> None:
    """Read the vertex arrays now, even if a display list will draw them later."""
    assembly = context.assembly
    try:
        mode = call.enum(0, _MODES)
        count = int(call.number(2 if call.name == "glDrawArrays" else 1))
        context.budget.spend(max(count, 0))
        if call.name == "glDrawArrays":
            order = [int(call.number(1)) + index for index in range(count)]
        else:
            order = [int(each) for each in checked(leaves(call.argument(3), count), count)]
        if "GL_VERTEX_ARRAY" not in assembly.enabled or min(order, default=0) < 0:
            raise LeftOut("it has no vertex array that is read")
        count = max(order, default=-1) + 1
        rows = {x: _rows(context, assembly.sources.get(x), x, count) for x in assembly.enabled}
    except LeftOut:
        context.call(UNSEEN, "", [], ())
        raise
    context.call(_ROWS, "", [mode, order, rows], ())


@handles(_ROWS)
def _draw_rows(context: Context, call: Call) -> None:
    mode, order, rows = call.arguments
    count = len(rows["GL_VERTEX_ARRAY"])
    context.budget.spend(count // 4)
    vertices = []
    for index in range(count):
        if "GL_NORMAL_ARRAY" in rows:
            context.state.normal = tuple(rows["GL_NORMAL_ARRAY"][index])
        if "GL_COLOR_ARRAY" in rows:
            context.state.color = (*rows["GL_COLOR_ARRAY"][index], 1.0)[:4]
            apply_color_material(context)
        vertices.append(_emit(context, rows["GL_VERTEX_ARRAY"][index]))
    _finish(context, mode, vertices, order)


def _rows(context: Context, source: Source | None, name: str, count: int) -> list[list[float]]:
    if source is None or count * source.stride > _LONGEST_ARRAY:
        raise LeftOut(f"what {name} holds is not known")
    length = max((count - 1) * source.stride + source.size, 0)
    context.budget.spend(length // 4 + count)
    numbers = checked(leaves(source.data, length), length)
    rows = [numbers[at : at + source.size] for at in range(0, length, source.stride)]
    return (
        rows if name == "GL_VERTEX_ARRAY" else [as_fractions(row, source.letters) for row in rows]
    )
