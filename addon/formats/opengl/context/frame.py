"""What is drawn, with the state that was in force at each draw call."""

from __future__ import annotations

import copy
from dataclasses import dataclass, field

import numpy as np

from ....scene import Shape
from ....scene.transforms import Floats
from ..limits import MAX_OBJECTS, LimitError
from .state import Matrix, State, Tracker, Vertex, View, color_changes

_DRAW_STEPS = 20


@dataclass
class Draw:
    """One thing that was drawn, and the state and matrices that it was drawn with."""

    line: int
    state: State
    modelview: Matrix
    projection: Matrix
    # Names that may say what the material is called.
    hints: list[tuple[str, ...]]
    # With neither a shape nor corners, only the material is known.
    shape: Shape | None = None
    own_matrix: Floats = field(default_factory=lambda: np.eye(4))
    inside_out: bool = False
    # Three for each triangle.
    corners: list[Vertex] = field(default_factory=list)
    # Whether the vertex colours differ, and so stand in for part of the material.
    colored: bool = False

    @property
    def lit(self) -> bool:
        return "GL_LIGHTING" in self.state.enabled


class Frame:
    def __init__(self, context: Tracker) -> None:
        self.context = context
        self.draws: list[Draw] = []
        # Materials that were set up and not drawn with.
        self.spares: list[Draw] = []
        self.background: tuple[float, ...] | None = None
        self.last_view: View | None = None
        self._hints: list[tuple[str, ...]] = []

    def material_changed(self, hints: tuple[str, ...]) -> None:
        self._hints = [*self._hints[-7:], hints]

    def clear(self) -> None:
        if self.draws:
            self.context.warn("glClear wipes what was drawn before it")
        self.draws = []
        self.background = self.context.state.clear_color

    def keep_unused_material(self) -> None:
        """Record the current material, if it was set up and nothing has been drawn with it."""
        if self._hints:
            self._add(self.spares, self.snapshot())

    def draw_unseen(self) -> None:
        """Record a draw call whose shape is not known, so that its material and lights are kept."""
        draw = self.snapshot()
        if draw.lit:
            self._add(self.draws, draw)

    def draw_shape(self, shape: Shape, own_matrix: Floats, inside_out: bool) -> None:
        draw = self.snapshot()
        draw.shape, draw.own_matrix, draw.inside_out = shape, own_matrix, inside_out
        self._add(self.draws, draw)

    def draw_triangles(self, corners: list[Vertex]) -> None:
        """Record triangles. They join an earlier mesh that has the same state and matrices."""
        template = self.snapshot()
        tinted = not template.lit or "GL_COLOR_MATERIAL" in template.state.enabled
        faces = [corners[at : at + 3] for at in range(0, len(corners), 3)]
        colored = tinted and any(a.color != c.color or b.color != c.color for a, b, c in faces)
        self.context.budget.spend(len(faces))
        last, look = None, None
        for face in faces:
            a, b, c = face
            if template.lit and not colored and not a.front == b.front == c.front:
                self.context.warn("a face with several materials takes that of its last vertex")
            # With vertex colours, all the faces share the first face's material.
            wanted = look if colored and look else (c.front, c.back, c.color)
            if last is None or wanted != look:
                last, look = self._mesh_for(template, c, colored), wanted
            last.corners += face

    def snapshot(self) -> Draw:
        """Return a Draw with the current state and matrices, and no shape yet."""
        context = self.context
        context.budget.spend(_DRAW_STEPS)
        state = copy.copy(context.state)
        already_set = context.first_set.keys()
        if (
            not context.whole_program
            and not already_set & {"glEnable GL_LIGHTING", "glDisable GL_LIGHTING"}
            and any(key == "material" or "GL_LIGHT" in key for key in already_set)
        ):
            # Pasted lines that set lights or materials come from a program with lighting on.
            state.enabled |= {"GL_LIGHTING"}
        modelview, projection = (
            context.stack(mode)[-1] for mode in ("GL_MODELVIEW", "GL_PROJECTION")
        )
        hints, self._hints = self._hints, []
        return Draw(context.budget.line, state, modelview, projection, hints)

    def _mesh_for(self, template: Draw, vertex: Vertex, colored: bool) -> Draw:
        """Find a recent mesh with this vertex's material and the same matrices, or start one."""
        state = copy.copy(template.state)
        state.front, state.back, state.normal = vertex.front, vertex.back, State.normal
        state.color = State.color if template.lit or colored else vertex.color
        if colored and template.lit:
            tracked = color_changes(state.tracked, State.color)
            for face in state.tracked_faces:
                setattr(state, face, getattr(state, face)._replace(**tracked))
        self.context.budget.spend(_DRAW_STEPS)
        for draw in self.draws[:-9:-1]:
            same_place = draw.modelview is template.modelview or (
                draw.modelview.doubt == template.modelview.doubt
                and np.array_equal(draw.modelview.values, template.modelview.values)
            )
            alike = draw.corners and draw.colored == colored and draw.state == state
            if alike and same_place and draw.projection is template.projection:
                return draw
        draw = copy.copy(template)
        draw.state, draw.colored, draw.corners = state, colored, []
        self._add(self.draws, draw)
        return draw

    def _add(self, draws: list[Draw], draw: Draw) -> None:
        if len(draws) >= MAX_OBJECTS:
            raise LimitError(f"line {draw.line}: the limit is {MAX_OBJECTS:,} objects")
        draws.append(draw)
