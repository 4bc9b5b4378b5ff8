"""Drawing the probe's arrows and its table over the viewport."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import bpy
import numpy as np
from mathutils import Vector

from ...scene.transforms import Floats, unit

if TYPE_CHECKING:
    from ...reference.bounces import Bounce
    from ...reference.probe import Probe, Share

Color = tuple[float, ...]
Row = tuple[Color, Sequence[str]]

_FONT = 0
_WHITE, _GREY = (1.0, 1.0, 1.0), (0.68, 0.68, 0.68)
_COLORS = {
    "N": (0.35, 0.65, 1.0),
    "L": (1.0, 0.87, 0.25),
    "V": (0.4, 0.95, 0.5),
    "R": (1.0, 0.55, 0.3),
    "H": (0.95, 0.5, 1.0),
}
# In pixels, at an interface scale of 1.
_ARROW, _LINE, _MARGIN = 120, 18, 12
_MOST_LIGHTS = 8
# How many of a traced material's rays are listed and drawn, and the colours of the two kinds.
_MOST_RAYS = 8
_MIRRORED, _REFRACTED = (1.0, 0.45, 0.45), (0.35, 0.95, 0.95)
_TERMS = ("Emission", "Ambient", "Diffuse", "Specular")


@dataclass
class Shown:
    """What the probe shows. The arrows and equations are those of one light.

    That is the brightest light, until the user picks another.
    """

    probe: Probe | None = None
    message: str = ""
    picked: int | None = None

    def show(self, probe: Probe | None, message: str) -> None:
        self.probe, self.message = probe, message

    @property
    def index(self) -> int:
        shares = self.probe.shares if self.probe else ()
        if self.picked is not None and self.picked < len(shares):
            return self.picked
        return int(np.argmax([each.total.sum() for each in shares])) if shares else 0

    @property
    def light(self) -> Share | None:
        return self.probe.shares[self.index] if self.probe and self.probe.shares else None

    @property
    def rays(self) -> list[Bounce]:
        """The rays with the largest shares, in the order of their bounces."""
        every = self.probe.bounces if self.probe else ()
        largest = sorted(range(len(every)), key=lambda i: -every[i].share)[:_MOST_RAYS]
        return [every[i] for i in sorted(largest)]

    def next_light(self) -> None:
        if self.light:
            self.picked = (self.index + 1) % len(self.probe.shares)

    def vectors(self) -> dict[str, Floats]:
        found = {"N": self.probe.normal, "V": self.probe.to_eye}
        if light := self.light:
            found |= {"L": light.to_light, "R": light.mirrored, "H": light.half_vector}
        return found

    def rows(self) -> Iterator[Row]:
        """Yield the table's rows. A row of one cell runs across the whole table."""
        if not (probe := self.probe):
            yield _WHITE, [self.message]
            return
        yield _WHITE, [probe.material]
        yield from self._terms()
        if probe.bounces:
            yield from self._ray_rows()
        elif not np.allclose(probe.total, probe.color, atol=0.005):
            yield _WHITE, [f"After clamp, texture and fog:  {_rgb(probe.color)}"]
        yield from ((_WHITE, [line]) for line in probe.equations)
        if light := self.light:
            of = self.vectors()
            cosines = (f"{a}·{b} {of[a] @ of[b]:.3f}" for a, b in ("NL", "NH", "RV", "NV"))
            yield _COLORS["L"], ["     ".join([f"{light.name}:", *cosines])]
            yield from ((_COLORS["L"], [line]) for line in light.equations)
        yield from ((_GREY, [note]) for note in probe.notes)

    def _ray_rows(self) -> Iterator[Row]:
        """Yield a line for each ray: what it meets, and its share times that surface's colour."""
        for number, ray in enumerate(self.rays, 1):
            how = "refracted" if ray.refracted else "mirrored"
            met = "the world" if ray.material is None else ray.material
            sums = f"{ray.share:.3f} × ({_rgb(ray.color)})"
            yield _ray_color(ray), [f"Ray {number}, bounce {ray.depth}, {how} to {met}:  {sums}"]
        if more := len(self.probe.bounces) - len(self.rays):
            yield _GREY, [f"and {more} fainter ray{'s' * (more > 1)}"]
        yield _WHITE, [f"With the rays, after clamp, texture and fog:  {_rgb(self.probe.color)}"]

    def _terms(self) -> Iterator[Row]:
        """Yield a row for the scene and for each light, and their sum. Every column adds up."""
        probe, nothing = self.probe, np.zeros(3)
        first = self.index - self.index % _MOST_LIGHTS
        lights = probe.shares[first : first + _MOST_LIGHTS]
        labels: list[Row] = [(_WHITE, ["Scene", ""])]
        terms = [np.array(probe.unlit_terms)]
        for each in lights:
            reach = "shadow" if each.in_shadow else f"{each.reach:.2f}"
            labels.append((_COLORS["L"] if each is self.light else _WHITE, [each.name, reach]))
            terms.append(np.array([nothing, each.ambient, each.diffuse, each.specular]))
        if others := probe.shares[:first] + probe.shares[first + _MOST_LIGHTS :]:
            labels.append((_GREY, [f"{len(others)} more (Tab)", ""]))
            terms.append(np.sum([[nothing, x.ambient, x.diffuse, x.specular] for x in others], 0))
        rounded = _rounded_to_add_up(np.array(terms))
        columns = [index for index in range(4) if index or rounded[:, 0].any()]
        yield _GREY, ["", "Reach", *(_TERMS[index] for index in columns), "Total"]
        for (color, label), row in zip(
            [*labels, (_WHITE, ["Sum", ""])], [*rounded, rounded.sum(axis=0)], strict=True
        ):
            yield color, [*label, *map(_rgb, row[columns]), _rgb(row.sum(axis=0))]


def _ray_color(ray: Bounce) -> Color:
    return _REFRACTED if ray.refracted else _MIRRORED


def _rounded_to_add_up(terms: Floats) -> Floats:
    """Round (rows, terms, RGB) to hundredths, so that each channel's sum is the rounded true sum.

    The numbers that lose most by being rounded down are the ones that are rounded up.
    """
    exact = np.round(100 * terms.reshape(-1, 3), 3)
    rounded = np.floor(exact)
    rank = np.argsort(np.argsort(rounded - exact, axis=0, kind="stable"), axis=0)
    rounded += rank < np.rint(exact.sum(axis=0)) - rounded.sum(axis=0)
    return rounded.reshape(terms.shape) / 100


def _rgb(color: Floats) -> str:
    # Adding 0 turns -0.00 into 0.00.
    return "  ".join(f"{round(each, 2) + 0:.2f}" for each in color.tolist())


def draw(shown: Shown) -> None:
    import blf
    import gpu

    scale = bpy.context.preferences.system.ui_scale
    gpu.state.blend_set("ALPHA")
    if shown.probe:
        blf.size(_FONT, 15 * scale)
        _arrows(shown, scale)
    blf.size(_FONT, 12 * scale)
    _table(list(shown.rows()), scale)
    gpu.state.blend_set("NONE")


def _arrows(shown: Shown, scale: float) -> None:
    from bpy_extras.view3d_utils import location_3d_to_region_2d

    region, view = bpy.context.region, bpy.context.region_data

    def on_screen(point: Floats) -> Floats | None:
        place = location_3d_to_region_2d(region, view, Vector(point.tolist()))
        return None if place is None else np.array(place)

    at = shown.probe.position
    foot, beside = on_screen(at), on_screen(at + np.array(view.view_matrix)[0, :3])
    if foot is None or beside is None:
        return
    length = _ARROW * scale / np.linalg.norm(beside - foot)
    for number, ray in enumerate(shown.rays, 1):
        # A ray to the world has no end, and one that passes the viewer has none on the screen.
        lengths = (ray.distance if ray.material else 2 * length, length)
        start, tips = (
            on_screen(ray.start),
            (on_screen(ray.start + x * ray.direction) for x in lengths),
        )
        end = next((each for each in tips if each is not None), None)
        if start is not None and end is not None:
            _lines([start, end], (0, 0, 0, 0.7), 3.5 * scale)
            _lines([start, end], (*_ray_color(ray), 1), 1.5 * scale)
            x, y = (start + end) / 2 + 4 * scale
            _text(str(number), x, y, _ray_color(ray))
    for name, vector in shown.vectors().items():
        if (tip := on_screen(at + length * vector)) is None:
            continue
        # A vector that points at the viewer has no length on the screen.
        along = unit(tip - foot) if np.linalg.norm(tip - foot) > 1 else np.array([0.0, -1.0])
        across = along[::-1] * (-1, 1)
        barbs = (tip - scale * (10 * along + 4 * side * across) for side in (-1, 1))
        lines = [foot, tip, *(point for barb in barbs for point in (tip, barb))]
        _lines(lines, (0, 0, 0, 0.7), 4.5 * scale)
        _lines(lines, (*_COLORS[name], 1), 2 * scale)
        x, y = tip + scale * (12 * along - 5)
        for dx, dy in ((-1, 0), (1, 0), (0, -1), (0, 1)):
            _text(name, x + dx, y + dy, (0, 0, 0))
        _text(name, x, y, _COLORS[name])


def _table(rows: list[Row], scale: float) -> None:
    import blf
    import gpu
    from gpu_extras.batch import batch_for_shader

    margin, line = _MARGIN * scale, _LINE * scale
    sizes = [[blf.dimensions(_FONT, cell)[0] + 1.5 * margin for cell in cells] for _, cells in rows]
    columns = np.max([each for each in sizes if len(each) > 1] or [[0]], axis=0)
    starts = np.cumsum([0, *columns])
    tools = next(each for each in bpy.context.area.regions if each.type == "TOOLS")
    left = margin + tools.width * bpy.context.preferences.system.use_region_overlap
    right = left + margin + max(starts[-1], *(each[0] for each in sizes))
    top = 2 * margin + line * len(rows)
    shader = gpu.shader.from_builtin("UNIFORM_COLOR")
    shader.uniform_float("color", (0.04, 0.04, 0.04, 0.88))
    corners = [(x, y) for x in (left, right) for y in (margin, top)]
    batch_for_shader(shader, "TRI_STRIP", {"pos": corners}).draw(shader)
    for index, (color, cells) in enumerate(rows):
        for start, cell in zip(starts, cells, strict=False):
            _text(cell, left + margin + start, top - line * (index + 1.1), color)


def _lines(points: list[Floats], color: Color, width: float) -> None:
    import gpu
    from gpu_extras.batch import batch_for_shader

    shader = gpu.shader.from_builtin("POLYLINE_UNIFORM_COLOR")
    shader.uniform_float("viewportSize", gpu.state.viewport_get()[2:])
    shader.uniform_float("lineWidth", width)
    shader.uniform_float("color", color)
    batch_for_shader(shader, "LINES", {"pos": [(*each, 0) for each in points]}).draw(shader)


def _text(text: str, x: float, y: float, color: Color) -> None:
    import blf
    import gpu

    blf.color(_FONT, color[0], color[1], color[2], 1)
    blf.position(_FONT, round(x), round(y), 0)
    blf.draw(_FONT, text)
    # Drawing text turns blending off.
    gpu.state.blend_set("ALPHA")
