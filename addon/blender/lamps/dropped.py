"""Light rigs dropped from the Asset Browser. They arrive as instances, which do not shine."""

import bpy

# A custom property that marks the collection of a light rig that we made as an asset.
RIG_ASSET = "classic_rig_asset"


def make_real(scene: bpy.types.Scene) -> None:
    """Replace each instance of a rig asset with its lamps, parented to the instancing object."""
    for rig in [each for each in bpy.data.collections if RIG_ASSET in each and each.is_editable]:
        instancer = next((x for x in scene.objects if x.instance_collection == rig), None)
        # If the collection is also in a scene, or is instanced twice, the user has arranged that.
        if instancer and instancer.is_editable and rig.users - rig.use_fake_user == 1:
            instancer.instance_type, instancer.instance_collection = "NONE", None
            for lamp in rig.objects:
                lamp.parent = instancer
                instancer.users_collection[0].objects.link(lamp)
            bpy.data.collections.remove(rig)
