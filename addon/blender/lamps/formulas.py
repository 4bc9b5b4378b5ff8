"""What each number of a slot is, as an expression that a driver can run with no Python."""

from collections.abc import Iterator
from typing import NamedTuple

import bpy

from ...scene.lamp_power import POINT_POWER, SUN_POWER
from ..data import properties
from ..data.drivers import Read
from ..data.rig_layout import AREA, AS_RENDERED, CARRIED, COLORS, IN_VIEWPORT, RIG, attribute
from . import stored
from .rig import Slot, cells

_SUN = 1  # in Light.type, as a driver reads it


class Formula(NamedTuple):
    """The driver of one number in one of a slot's properties."""

    property_name: str
    component: int
    expression: str
    variables: dict[str, Read]


def _formula(property_name: str, component: int, expression: str, **variables: Read) -> Formula:
    return Formula(property_name, component, expression, variables)


def _from_rig(scene: bpy.types.Scene, index: int, property_name: str, component: int) -> Read:
    """Another number of the same slot."""
    return Read(scene, f"{attribute(index, property_name)}[{component}]")


def from_data(scene: bpy.types.Scene, index: int, slot: Slot) -> Iterator[Formula]:
    """The formulas that read the lamp's data: its colours, power, cone and attenuation."""
    data = slot.lamp.data
    kind = Read(data, "type")
    # White while Temperature is off, and in a Blender that has none.
    tint = [Read(data, f"temperature_color[{i}]", 1) for i in range(3)]

    def custom(key: str, component: int | None = None, fallback: float = 0) -> Read:
        return Read(data, properties.path(key, component), fallback)

    if tied := stored.has(data, "tied_specular"):
        now = {f"v{i}": custom("specular", i) for i in range(3)}
        then = {f"t{i}": custom("tied_specular", i, -1) for i in range(3)}
        yield _formula("tied", 0, "v0 == t0 and v1 == t1 and v2 == t2", **now, **then)
    for key, each in CARRIED.items():
        name, first = each.property_name, each.first_component
        if each.on_spot and not slot.cell:
            yield _formula(name, first, "v", v=Read(data, each.on_spot))
            continue
        only_for_areas = each.lamp_types == AREA and not slot.cell
        if not (name and each.lamp_types) or only_for_areas or (key == "flaps" and not slot.flaps):
            continue
        for i, read in enumerate(stored.reads(data, key)):
            if key == "specular" and tied:
                yield _formula(
                    name,
                    i,
                    "(c * s if follows else v) * k",
                    v=read,
                    k=tint[i],
                    c=Read(data, f"color[{i}]"),
                    s=custom("highlight_share", i, 1),
                    follows=_from_rig(scene, index, "tied", 0),
                )
            elif key in COLORS:
                yield _formula(name, i, "v * k", v=read, k=tint[i])
            else:
                expression = f"{each.subtracted_from} - v" if each.subtracted_from else "v"
                yield _formula(name, first + i, expression, v=read)
    for i in range(3):
        color, sign = Read(data, f"color[{i}]"), custom("diffuse_sign", i, 1)
        yield _formula("diffuse", i, "c * s * k", c=color, s=sign, k=tint[i])
    if not slot.cell:
        cone, scale = Read(data, "spot_size", -1), custom("cone_scale", fallback=1)
        yield _formula("diffuse", 3, "180 if c < 0 else degrees(c) * k / 2", c=cone, k=scale)
    yield _formula("w", 0, f"t != {_SUN}", t=kind)
    power, knee = "e * pow(2, x)", {}
    if stored.has(data, "knee_power"):
        power = f"(n * pow({power} / n, {stored.SCREEN_POWER!r}) if {power} > n else {power})"
        knee = {"n": custom("knee_power", fallback=1e30)}
    yield _formula(
        "fill",
        3,
        f"{power} / max(s if t == {_SUN} else u, 1e-9) / {len(cells(data))}",
        e=Read(data, "energy"),
        x=Read(data, "exposure"),
        u=custom("unit_power", fallback=POINT_POWER),
        s=custom("sun_power", fallback=SUN_POWER),
        t=kind,
        **knee,
    )
    # Groups of format 1, as a linked file may hold, read "position", "ambient" and this number.
    yield _formula("back", 3, "v", v=custom("shadows"))
    yield _formula("position", 3, "v", v=_from_rig(scene, index, "w", 0))
    for i in range(3):
        yield _formula("ambient", i, "v", v=_from_rig(scene, index, "fill", i))


def from_matrix(scene: bpy.types.Scene, index: int, slot: Slot) -> Iterator[Formula]:
    """The formulas that read where the lamp's object is and which way it points."""
    data = slot.lamp.data
    for i in range(3):
        x, y, z, p = (Read(slot.lamp, f"matrix_world[{column}][{i}]") for column in range(4))
        for name in ("place", "position"):
            if slot.cell:
                width, height = (Read(data, key) for key in stored.area_size(data))
                expression = f"p + {slot.cell[0]!r} * w * x + {slot.cell[1]!r} * h * y"
                yield _formula(name, i, expression, w=width, h=height, p=p, x=x, y=y)
            else:
                yield _formula(name, i, f"z if t == {_SUN} else p", t=Read(data, "type"), z=z, p=p)
        for name, axis in (("back", z), ("up", y))[: slot.moving_count - 1]:
            yield _formula(name, i, "v", v=axis)


def from_visibility(scene: bpy.types.Scene, index: int, slot: Slot) -> Iterator[Formula]:
    """The formulas that say whether the lamp shines. Blender runs them at every selection.

    A lamp is dark if it, or a collection on each of its paths to the scene, is disabled in renders.
    """
    lamp = slot.lamp
    names: dict[bpy.types.ID, str] = {each: f"h{n}" for n, each in enumerate(slot.hiders)}
    hidden = (f"({'+'.join(names[each] for each in (lamp, *path))})" for path in slot.paths)
    yield _formula(
        "place",
        3,
        # The matrix's last number is 1, and reads as 0 once the lamp is deleted.
        f"2 * alive * (v if v >= 0 else 0 if {' and '.join(hidden)} else 1) - 1",
        alive=Read(lamp, "matrix_world[3][3]"),
        v=Read(scene, f'["{RIG}"]["{IN_VIEWPORT}"][{index}]', AS_RENDERED),
        **{name: Read(each, "hide_render") for each, name in names.items()},
    )
    on, gain = (_from_rig(scene, index, name, 3) for name in ("place", "fill"))
    yield _formula("ambient", 3, "max(on, 0) * gain", on=on, gain=gain)
