"""A lamp that is hidden in the viewport is dark there, and one disabled in renders shines there.

A driver can neither read the eye icon nor tell a viewport from a render. So the difference is
written into the viewport's own evaluated copy of the scene, which is never saved or rendered.
"""

import bpy
from bpy.types import Depsgraph

from ..data.rig_layout import AS_RENDERED, IN_VIEWPORT, RIG
from . import rig


def match_visibility(scene: bpy.types.Scene, depsgraph: Depsgraph, rewired: bool = False) -> None:
    """After an update, make each lamp shine in the viewport exactly if it is visible there.

    `rewired` says that the handler may have changed the rig since the depsgraph was evaluated.
    """
    lamps, layer = rig.wired_lamps(scene), depsgraph.view_layer

    def visible() -> list[bool]:
        return [bool(lamp and lamp.visible_get(view_layer=layer)) for lamp in lamps]

    def shining() -> list[bool]:
        evaluated = depsgraph.scene_eval.get(RIG, {})
        places = (evaluated.get(f"place{index}") for index in range(len(lamps)))
        return [place is not None and place[3] > 0 for place in places]

    if all(visible()) and all(shining()):
        overrides = depsgraph.scene_eval.get(RIG, {}).get(IN_VIEWPORT, ())
        # The next evaluation of a changed scene would drop the overrides, so they are made anew.
        if not rewired or all(each == AS_RENDERED for each in overrides):
            return
    if rewired:
        depsgraph.update()
    # With no editor in the context, or one viewport's Local View would put out the lamps of all.
    with bpy.context.temp_override(area=None):
        wanted = visible()
    for index, (lamp, shown, shines) in enumerate(zip(lamps, wanted, shining(), strict=True)):
        if lamp and shown != shines:
            depsgraph.scene_eval[RIG][IN_VIEWPORT][index] = int(shown)
            # Blender evaluates once more if a handler asks, and this runs the slot's drivers.
            lamp.update_tag(refresh={"OBJECT"})
