"""Light rigs from the Asset Browser. Blender drops them as instances, which do not shine."""

import bpy

# On the collection of a rig that we made as an asset.
RIG_ASSET = "classic_rig_asset"


def make_real(scene: bpy.types.Scene) -> None:
    """The object that instances such a rig becomes the parent of its lamps."""
    for rig in [each for each in bpy.data.collections if RIG_ASSET in each and each.is_editable]:
        holder = next((x for x in scene.objects if x.instance_collection == rig), None)
        # One that is also in a scene, or is instanced twice, is the user's arrangement.
        if holder and holder.is_editable and rig.users - rig.use_fake_user == 1:
            holder.instance_type, holder.instance_collection = "NONE", None
            for lamp in rig.objects:
                lamp.parent = holder
                holder.users_collection[0].objects.link(lamp)
            bpy.data.collections.remove(rig)
