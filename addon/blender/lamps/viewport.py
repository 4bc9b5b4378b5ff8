"""A lamp that is hidden in the viewport is dark there, and one disabled in renders shines there.

A driver can neither read the eye icon nor tell a viewport from a render. So this tells the
viewport's own evaluated copy of the scene, which is never saved or rendered.
"""

import bpy
from bpy.types import Depsgraph

from ..data.rig_layout import AS_RENDERED, IN_VIEWPORT, RIG
from . import rig


def follow(scene: bpy.types.Scene, depsgraph: Depsgraph, settle: bool = False) -> None:
    """For a handler, after an update. With `settle`, it may itself have changed the scene since."""
    lamps, layer = rig.lamps(scene), depsgraph.view_layer
    if None in lamps:
        settle |= rig.sync(scene)
        lamps = rig.lamps(scene)

    def visible() -> list[bool]:
        return [bool(lamp and lamp.visible_get(view_layer=layer)) for lamp in lamps]

    def shining() -> list[bool]:
        held = depsgraph.scene_eval.get(RIG, {})
        return [f"place{i}" in held and held[f"place{i}"][3] > 0 for i in range(len(lamps))]

    if all(visible()) and all(shining()):
        told = depsgraph.scene_eval.get(RIG, {}).get(IN_VIEWPORT, ())
        if not settle or all(each == AS_RENDERED for each in told):
            return
    if settle:
        depsgraph.update()
    # With no editor, or one viewport's Local View would put out the lamps of all.
    with bpy.context.temp_override(area=None):
        wanted = visible()
    for index, (lamp, shown, shines) in enumerate(zip(lamps, wanted, shining(), strict=True)):
        if lamp and shown != shines:
            depsgraph.scene_eval[RIG][IN_VIEWPORT][index] = int(shown)
            # Blender evaluates once more if a handler asks, and this runs the slot's drivers.
            lamp.update_tag(refresh={"OBJECT"})
