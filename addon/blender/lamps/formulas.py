"""What each number of a slot is, as an expression that a driver can run with no Python."""

from collections.abc import Iterator
from typing import NamedTuple

import bpy
from mathutils import Matrix, Vector

from ..data import properties
from ..data.drivers import Read
from ..data.rig_layout import AREA, AS_RENDERED, CARRIED, COLORS, IN_VIEWPORT, RIG, attribute
from . import stored
from .falloff import POINT_POWER
from .rig import Cell, Slot, cells

_SUN = 1  # in Light.type, as a driver reads it


class Formula(NamedTuple):
    four: str
    component: int
    expression: str
    variables: dict[str, Read]


def _put(four: str, component: int, expression: str, **variables: Read) -> Formula:
    return Formula(four, component, expression, variables)


def _held(scene: bpy.types.Scene, index: int, four: str, i: int) -> Read:
    return Read(scene, f"{attribute(index, four)}[{i}]")


def from_data(scene: bpy.types.Scene, index: int, slot: Slot) -> Iterator[Formula]:
    data = slot.lamp.data
    kind = Read(data, "type")
    # White while Temperature is off, and in a Blender that has none.
    tint = [Read(data, f"temperature_color[{i}]", 1) for i in range(3)]

    def own(key: str, component: int | None = None, fallback: float = 0) -> Read:
        return Read(data, properties.path(key, component), fallback)

    for key, each in CARRIED.items():
        if each.on_spot and not slot.cell:
            yield _put(each.four, each.start, "v", v=Read(data, each.on_spot))
        elif each.four and each.lamps and (slot.cell or each.lamps != AREA):
            for i, read in enumerate(stored.reads(data, key) if not each.off or slot.flaps else ()):
                if key in COLORS:
                    yield _put(each.four, i, "v * k", v=read, k=tint[i])
                else:
                    expression = f"{each.off} - v" if each.off else "v"
                    yield _put(each.four, each.start + i, expression, v=read)
    for i in range(3):
        color, sign = Read(data, f"color[{i}]"), own("diffuse_sign", i, 1)
        yield _put("diffuse", i, "c * s * k", c=color, s=sign, k=tint[i])
    if not slot.cell:
        cone, scale = Read(data, "spot_size", -1), own("cone_scale", fallback=1)
        yield _put("diffuse", 3, "180 if c < 0 else degrees(c) * k / 2", c=cone, k=scale)
    yield _put("w", 0, f"t != {_SUN}", t=kind)
    yield _put(
        "fill",
        3,
        f"e * pow(2, x) / max(s if t == {_SUN} else u, 1e-9) / {len(cells(data))}",
        e=Read(data, "energy"),
        x=Read(data, "exposure"),
        u=own("unit_power", fallback=POINT_POWER),
        s=own("sun_power", fallback=stored.SUN_POWER),
        t=kind,
    )
    # Groups of format 1, as a linked file may hold, read "position", "ambient" and this number.
    yield _put("back", 3, "v", v=own("shadows"))
    yield _put("position", 3, "v", v=_held(scene, index, "w", 0))
    for i in range(3):
        yield _put("ambient", i, "v", v=_held(scene, index, "fill", i))


def from_matrix(slot: Slot) -> Iterator[Formula]:
    data = slot.lamp.data
    for i in range(3):
        x, y, z, p = (Read(slot.lamp, f"matrix_world[{column}][{i}]") for column in range(4))
        for four in ("place", "position"):
            if slot.cell:
                width, height = (Read(data, key) for key in stored.area_size(data))
                expression = f"p + {slot.cell[0]!r} * w * x + {slot.cell[1]!r} * h * y"
                yield _put(four, i, expression, w=width, h=height, p=p, x=x, y=y)
            else:
                yield _put(four, i, f"z if t == {_SUN} else p", t=Read(data, "type"), z=z, p=p)
        for four, axis in (("back", z), ("up", y))[: slot.moving - 1]:
            yield _put(four, i, "v", v=axis)


def moving(data: bpy.types.Light, cell: Cell, matrix: Matrix) -> tuple[Vector, Vector, Vector]:
    """What `from_matrix` gives for the fours in `MOVING`, quickly enough to follow a drag."""
    x, y, z, place = (Vector(column[:3]) for column in matrix.transposed()[:])
    if cell:
        width, height = (getattr(data, key) for key in stored.area_size(data))
        place += cell[0] * width * x + cell[1] * height * y
    return z if data.type == "SUN" else place, z, y


def from_visibility(scene: bpy.types.Scene, index: int, slot: Slot) -> Iterator[Formula]:
    """As drivers, these run whenever anything is selected."""
    lamp = slot.lamp
    names: dict[bpy.types.ID, str] = {each: f"h{n}" for n, each in enumerate(slot.hiders)}
    ways = (f"({'+'.join(names[each] for each in (lamp, *way))})" for way in slot.chains)
    yield _put(
        "place",
        3,
        # The matrix's last number is 1, and reads as 0 once the lamp is deleted.
        f"2 * alive * (v if v >= 0 else 0 if {' and '.join(ways)} else 1) - 1",
        alive=Read(lamp, "matrix_world[3][3]"),
        v=Read(scene, f'["{RIG}"]["{IN_VIEWPORT}"][{index}]', AS_RENDERED),
        **{name: Read(each, "hide_render") for each, name in names.items()},
    )
    on, gain = (_held(scene, index, four, 3) for four in ("place", "fill"))
    yield _put("ambient", 3, "max(on, 0) * gain", on=on, gain=gain)
