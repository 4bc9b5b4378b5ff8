"""A lamp that is hidden in the viewport is dark there, and one disabled in renders shines there.

A driver can neither read the eye icon nor tell a viewport from a render. So this tells the
viewport's own evaluated copy of the scene, which is never saved or rendered.
"""

import bpy
from bpy.types import Depsgraph

from ..data.rig_layout import AS_RENDERED, IN_VIEWPORT, RIG
from . import wiring

# The last depsgraph in which every lamp was seen to be visible, and to shine by itself.
_plain = 0


def is_unchanged(scene: bpy.types.Scene, depsgraph: Depsgraph) -> bool:
    """A quick look, for an update that lists no lamp: selecting and hiding are told alike."""
    layer = depsgraph.view_layer
    return _plain == depsgraph.as_pointer() and all(
        lamp and lamp.visible_get(view_layer=layer) for lamp in wiring.lamps(scene)
    )


def follow(scene: bpy.types.Scene, depsgraph: Depsgraph, settle: bool = False) -> None:
    """For a handler, after an update. With `settle`, it may itself have changed the scene since."""
    global _plain
    _plain = 0
    lamps, layer = wiring.lamps(scene), depsgraph.view_layer
    if None in lamps:
        settle |= wiring.sync(scene)
        lamps = wiring.lamps(scene)

    def visible() -> list[bool]:
        return [bool(lamp and lamp.visible_get(view_layer=layer)) for lamp in lamps]

    def shining() -> list[bool]:
        held = depsgraph.scene_eval.get(RIG, {})
        return [f"place{i}" in held and held[f"place{i}"][3] > 0 for i in range(len(lamps))]

    if all(visible()) and all(shining()):
        told = depsgraph.scene_eval.get(RIG, {}).get(IN_VIEWPORT, ())
        if all(each == AS_RENDERED for each in told):
            _plain = depsgraph.as_pointer()
        if _plain or not settle:
            return
    if settle:
        depsgraph.update()
    # With no editor, or one viewport's Local View would put out the lamps of all.
    with bpy.context.temp_override(area=None):
        wanted = visible()
    for index, (lamp, shown, shines) in enumerate(zip(lamps, wanted, shining(), strict=True)):
        if not lamp or shown == shines:
            continue
        if wiring.driven(scene)[index] == wiring.NONE:
            depsgraph.scene_eval[RIG][f"place{index}"][3] = 1 if shown else -1
        else:
            depsgraph.scene_eval[RIG][IN_VIEWPORT][index] = int(shown)
            # Blender evaluates once more if a handler asks, and this runs the slot's drivers.
            lamp.update_tag(refresh={"OBJECT"})
