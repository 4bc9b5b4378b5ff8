"""While the add-on runs, the drivers of what is not animated sleep, and it does their work.

Blender copies all of a scene's drivers whenever anything is selected, and reruns those that read
the scene whenever an object is added. A sleeping file holds the right numbers, and all that is
animated keeps its drivers; so even an automatic save renders the same without the add-on.
"""

from collections.abc import Container, Iterator, Sequence
from contextlib import contextmanager, nullcontext
from dataclasses import dataclass, field
from typing import NamedTuple

import bpy
from bpy.types import Depsgraph
from mathutils import Matrix

from ..data import compat, relay
from ..data.drivers import Read, is_animated, number
from ..data.rig_layout import MOVING, RIG
from ..nodes import places
from . import formulas, rig, wiring
from .rig import Cell, Slot
from .wiring import ALL, NONE, OBJECT

_PACKAGE = __name__.rsplit(".", 3)[0]


class _Placed(NamedTuple):
    cell: Cell
    matrix: Matrix
    hidden: bool


@dataclass
class _State:
    # Only while our handlers are there to follow edits.
    allowed: bool = False
    kept_awake: int = 0
    # By slot, as last worked out: a lamp without drivers, and each number read from a lamp's data.
    placed: dict[int, _Placed] = field(default_factory=dict)
    read: dict[int, list[tuple[str, float, float]]] = field(default_factory=dict)


_state = _State()


def allow(allowed: bool) -> None:
    _state.allowed = allowed


def forget() -> None:
    """For when Blender has replaced the data, by an undo or by opening a file."""
    _state.placed, _state.read = {}, {}
    relay.forget()


def settle(scene: bpy.types.Scene) -> None:
    """Let sleep what can, wake the rest, and bring the numbers of the sleepers up to date."""
    if RIG in scene and (relay.is_cut(scene) or _may_sleep(scene)):
        _decide(scene)
    if not (_state.kept_awake or any(map(relay.is_cut, bpy.data.scenes))):
        relay.release()


def _decide(scene: bpy.types.Scene) -> None:
    slots = rig.within_limit(scene)
    if not wiring.fits(scene, slots):
        wiring.sync(scene, slots)
    still = not any(is_animated(slot.lamp.data) for slot in slots)
    if still and _may_sleep(scene) and places.all_are_attributes(scene) and relay.serves_all():
        if _sleep(scene, slots):
            scene.update_tag()
        _work_out(scene, slots)
    elif relay.is_cut(scene):
        _wake(scene, slots)
        scene.update_tag()


def _may_sleep(scene: bpy.types.Scene) -> bool:
    """The groups can hold the numbers of one scene only."""
    if not _state.allowed or _state.kept_awake or len(bpy.data.scenes) > 1 or scene.library:
        return False
    # Blender tells no handler of what one of these changes.
    others = (getattr(each, "__module__", "") for each in bpy.app.handlers.frame_change_post)
    alone = all(str(each).startswith(f"{_PACKAGE}.") for each in others)
    return alone and not is_animated(scene, but=f'["{RIG}"]')


def _moves_by_itself(lamp: bpy.types.Object) -> bool:
    tied = lamp.parent or lamp.constraints or lamp.rigid_body
    return bool(tied) or is_animated(lamp, but="visible_")


def _cycles_keeps_shaders(scene: bpy.types.Scene) -> bool:
    """If so, it reads the attributes anew only when the scene is updated, as drivers do it."""
    if scene.render.engine == compat.EEVEE:
        return False
    if scene.render.use_persistent_data:
        return True
    windows = (each for manager in bpy.data.window_managers for each in manager.windows)
    spaces = (area.spaces.active for window in windows for area in window.screen.areas)
    return any(x and x.type == "VIEW_3D" and x.shading.type == "RENDERED" for x in spaces)


def _needs_drivers(slot: Slot) -> bool:
    """Without drivers that read it, Blender would not keep a disabled lamp's matrix up to date."""
    return any(each.hide_viewport for each in slot.hiders) or _moves_by_itself(slot.lamp)


def _sleep(scene: bpy.types.Scene, slots: Sequence[Slot]) -> bool:
    """True if a slot has gained drivers."""
    had = wiring.driven(scene)
    every = _cycles_keeps_shaders(scene)
    wanted = "".join(OBJECT if every or _needs_drivers(slot) else NONE for slot in slots)
    if had != wanted or not relay.is_cut(scene):
        relay.cut(scene)
        wiring.wire(scene, slots, wanted)
        _state.placed, _state.read = {}, {}
    return (NONE, OBJECT) in zip(had, wanted, strict=True)


def _wake(scene: bpy.types.Scene, slots: Sequence[Slot]) -> None:
    relay.connect(scene)
    wiring.wire(scene, slots, ALL * len(slots))


def _work_out(scene: bpy.types.Scene, slots: Sequence[Slot]) -> None:
    for index, (slot, how) in enumerate(zip(slots, wiring.driven(scene), strict=True)):
        _read_data(scene, index, slot)
        if how == NONE:
            _place(scene, index, slot.lamp, slot.cell)
            wiring.work_out(scene, index, formulas.from_visibility(scene, index, slot))
    relay.hold(scene)


def _is_as_read(index: int, data: bpy.types.Light) -> bool:
    had = _state.read.get(index, ())
    return bool(had) and all(number(Read(data, path, other)) == was for path, other, was in had)


def _read_data(scene: bpy.types.Scene, index: int, slot: Slot) -> None:
    if _is_as_read(index, data := slot.lamp.data):
        return
    these = list(formulas.from_data(scene, index, slot))
    wiring.work_out(scene, index, these)
    reads = {read for each in these for read in each.variables.values() if read.owner == data}
    _state.read[index] = [(each.path, each.fallback, number(each)) for each in reads]


def _place(scene: bpy.types.Scene, index: int, lamp: bpy.types.Object, cell: Cell) -> None:
    # For a lamp that nothing else moves this is its matrix in the world, and is never stale.
    matrix, held = lamp.matrix_basis.copy(), scene[RIG]
    for four, vector in zip(MOVING, formulas.moving(lamp.data, cell, matrix), strict=True):
        if (key := f"{four}{index}") in held:
            held[key][:3] = vector[:]
    _state.placed[index] = _Placed(cell, matrix, lamp.hide_render)


def follow(
    scene: bpy.types.Scene,
    depsgraph: Depsgraph,
    may_rewire: bool,
    listed: Container[bpy.types.Object] | None = None,
) -> bool:
    """After an update of a sleeping scene. True if lamps did more than move.

    `listed` are the update's lamp objects, if those are known.
    """
    updated = depsgraph.id_type_updated
    lamps = wiring.lamps(scene) if updated("OBJECT") else ()
    changed = {i: x for i, x in enumerate(lamps) if listed is None or x is None or x in listed}
    more = updated("LIGHT") or updated("COLLECTION") or not _may_sleep(scene)
    if more or not all([_only_moved(scene, *each) for each in changed.items()]):  # noqa: C419
        if may_rewire:
            settle(scene)
        elif wiring.fits(scene, slots := rig.within_limit(scene)):
            before = dict(_state.placed)
            _work_out(scene, slots)
            if before != _state.placed and _cycles_keeps_shaders(scene):
                scene.update_tag()
        show(scene, depsgraph)
        return True
    show(scene, depsgraph, changed)
    return False


def look_again(scene: bpy.types.Scene) -> None:
    """Ask for an update of each lamp that has changed with none that we were told of."""
    for index, lamp in enumerate(wiring.lamps(scene)):
        was = _state.placed.get(index)
        if lamp and was and (lamp.matrix_basis, lamp.hide_render) != (was.matrix, was.hidden):
            lamp.update_tag(refresh={"OBJECT"})
        if lamp and not _is_as_read(index, lamp.data):
            lamp.data.update_tag()
    relay.hold(scene)


def _only_moved(scene: bpy.types.Scene, index: int, lamp: bpy.types.Object | None) -> bool:
    """Follow a lamp that may have moved. False if more than that has changed."""
    was = _state.placed.get(index)
    if lamp is None or was is None:
        return lamp is not None and wiring.driven(scene)[index : index + 1] == OBJECT
    if lamp.hide_render != was.hidden or lamp.hide_viewport or _moves_by_itself(lamp):
        return False
    if lamp.matrix_basis != was.matrix:
        if _cycles_keeps_shaders(scene):
            return False
        _place(scene, index, lamp, was.cell)
    return True


def show(scene: bpy.types.Scene, depsgraph: Depsgraph, only: Container[int] | None = None) -> None:
    """Pass the lamps' places to the scene's evaluated copy, where shaders read them."""
    if relay.is_cut(scene):
        held, shown = scene[RIG], depsgraph.scene_eval.get(RIG, {})
        # Whether a lamp shines in a viewport is for `viewport` to say.
        count = 3 if depsgraph.mode == "VIEWPORT" else 4
        for index in [each for each in list(_state.placed) if only is None or each in only]:
            for four in MOVING:
                if (key := f"{four}{index}") in held and key in shown:
                    shown[key][:count] = held[key][:count]


@contextmanager
def awake(saving: bool = False) -> Iterator[None]:
    """All drivers are there inside this block. Neither end of it refreshes a material."""
    sleepers = [scene for scene in bpy.data.scenes if relay.is_cut(scene)]
    for scene in sleepers:
        settle(scene)
    _state.kept_awake += 1
    try:
        for scene in filter(relay.is_cut, sleepers):
            _wake(scene, rig.within_limit(scene))
        with relay.released() if saving else nullcontext():
            yield
    finally:
        _state.kept_awake -= 1
        for scene in bpy.data.scenes:
            settle(scene)
