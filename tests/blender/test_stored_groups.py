"""A node group is part of the .blend format: users' files hold it, and it is never rebuilt.

So a group may change only with a new id, or with a migration step that changes stored groups too.
`group_fingerprints.json` holds a digest of each. To record new ids, run this file with the Python
of each Blender that it lists. To record a changed group, also give the name of its migration step:

    .venvs/bpy-4.5/bin/python tests/blender/test_stored_groups.py [_name_of_the_step]
"""

import hashlib
import json
import os
import re
import sys
import tempfile
from dataclasses import replace
from pathlib import Path

import bpy
import pytest
from classic_shading.blender import lamps, materials, migration, sync
from classic_shading.blender.convert import enlarging
from classic_shading.blender.data import compat, settings
from classic_shading.blender.nodes import screen
from classic_shading.scene import MODELS, Light, Material, Texture
from PIL import Image

RECORDED = Path(__file__).with_name("group_fingerprints.json")
BLENDER = "{}.{}".format(*bpy.app.version)
# What Blender keeps of a node that says nothing of what it computes.
COSMETIC = {*bpy.types.Node.bl_rna.properties.keys(), "bytecode_hash", "script", "image"} - {"mute"}


def every_kind_of_material(image):
    texture = Texture(image)
    yield from (Material(model=model, physical=x) for model in MODELS for x in (False, True))
    yield from (Material(shading=shading, outline=0.02) for shading in ("flat", "gouraud"))
    yield Material(alpha=0.5, back=Material(), color_material="ambient_and_diffuse")
    yield Material(physical=True, back=Material(), outline=2, outline_units="pixels")
    yield Material(normal_map=texture, sphere_map=texture, environment=texture, uv_scroll=(1, 0))
    yield Material(model="mtoon", maps={"matcap": replace(texture, encode=True)})
    yield Material(reflectivity=1)
    yield Material(texture=replace(texture, mipmaps="nearest", wrap="mirror", wrap_v="clamp"))
    three_point = replace(texture, filter="three_point", mipmaps="linear")
    yield Material(shading="gouraud", affine=True, texture=three_point)
    yield Material(model="toon", shade_once=True)
    yield Material(model="toon", rim_from_lamps=True, face_map=texture, hatching="dots")
    yield Material(model="toon", hatching="cross", hatch_space="uv")
    for mode in ("modulate", "decal", "replace"):
        yield Material(texture=replace(texture, filter="nearest"), texture_mode=mode)


def build_every_group():
    bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
    scene = bpy.context.scene
    with tempfile.TemporaryDirectory() as folder:
        Image.new("RGBA", (2, 2), (9, 9, 9, 9)).save(image := Path(folder, "a.png"))
        for described in every_kind_of_material(image):
            bpy.ops.mesh.primitive_cube_add()
            bpy.context.object.data.materials.append(materials.new("m", described))
            if not described.physical:
                materials.change(materials.new("osl", described), osl=True)
    materials.change(materials.new("Switched", Material(shininess=9)), model="lambert")
    # A traced material puts a Viewer into the other groups, which must leave no trace when it goes.
    glass = materials.new("Glass", Material(transmission=1))
    sync.everything()
    materials.change(glass, osl=True)
    materials.change(glass, traced=False)
    for in_osl in (False, True):
        materials.change(materials.new("Console"), osl=in_osl, few_colors=True, baked_light=True)
    screen.snapping()
    if compat.COMPOSITOR_KNOWS_PIXELS:
        enlarging.put(scene, 2)
    materials.change(materials.new("Passes", Material(model="mtoon")), passes=True)
    lamps.add(scene, Light(shadows=True))
    doors = lamps.add(scene, Light(position=(0, 0, 3, 1), spot_cutoff=30, flaps=(9, 9, 9, 9)))
    doors.light_linking.receiver_collection = bpy.data.collections.new("Receivers")
    # From the fourth lamp on, Gouraud shading needs the group that waits for earlier lights.
    for _ in range(2):
        lamps.add(scene, Light())
    sync.everything()
    settings.put(scene, "baked_shadows", True)
    sync.everything()


def plain(value):
    if isinstance(value, bpy.types.ID):
        return value.get("classic_id", "")
    if isinstance(value, float):
        return f"{value:.5g}"
    return value if isinstance(value, str | int) else [plain(each) for each in value]


def of_node(node):
    names = [x for x in node.bl_rna.properties.keys() if x not in COSMETIC]  # noqa: SIM118
    values = {name: getattr(node, name) for name in names}
    own = {
        k: plain(v) for k, v in values.items() if isinstance(v, bpy.types.ID | str | int | float)
    }
    if "bytecode" in own:
        own["bytecode"] = re.sub(r"(?m)^#.*|%(filename|line)\{.*?\}|\s", "", own["bytecode"])
    free = (x for x in node.inputs if x.enabled and not x.is_linked and hasattr(x, "default_value"))
    held = [x.default_value for x in (node.outputs if node.type == "VALUE" else free)]
    return node.name, own, [plain(each) for each in held if each is not None]


def content(tree):
    """All that decides what a group gives, and the sockets that scripts and files refer to."""
    sockets = (each for each in tree.interface.items_tree if each.item_type == "SOCKET")
    links = ((x.from_socket, x.to_socket) for x in tree.links)
    drivers = tree.animation_data.drivers if tree.animation_data else ()
    return (
        [(x.in_out, x.name, x.identifier, x.socket_type) for x in sockets],
        sorted(repr(of_node(node)) for node in tree.nodes if node.type != "FRAME"),
        sorted([(x.node.name, x.identifier) for x in ends] for ends in links),
        sorted(
            (x.data_path, x.driver.expression, [v.targets[0].data_path for v in x.driver.variables])
            for x in drivers
        ),
    )


def fingerprints():
    # The name of a scene's shadow maps is random.
    maps_name = bpy.context.scene["classic_shadows"]["maps"]
    found = {}
    for tree in sorted(bpy.data.node_groups, key=lambda each: each.name):
        if "classic_id" not in tree:
            continue  # From Blender 5, a scene's compositor nodes are a group too.
        group_id, text = (
            x.replace(maps_name, "") for x in (tree["classic_id"], repr(content(tree)))
        )
        # A sum group is remade to fit the scene's lights; only its sockets are stored format.
        text = repr(content(tree)[0]) if group_id.startswith("sum:") else text
        found.setdefault(group_id, hashlib.sha1(text.encode()).hexdigest()[:12])
    return found


def changed(found, recorded):
    return sorted(key for key in found if recorded.get(key, found[key]) != found[key])


def recorded_here():
    return json.loads(RECORDED.read_text(encoding="utf-8")).get(BLENDER, {})


@pytest.mark.skipif(not recorded_here(), reason="no fingerprints are kept for this Blender")
def test_no_group_changes_without_a_new_id_or_a_migration():
    from classic_shading.blender.nodes import group_ids

    build_every_group()
    found, recorded = fingerprints(), recorded_here()
    assert not changed(found, recorded), "these groups have changed; see this file's first lines"
    assert found.keys() <= recorded.keys(), "record the new groups; see this file's first lines"
    # The first two belong to outlines of format 1, and the others need the Raycast node.
    unbuilt = set(group_ids.KINDS) - {group_ids.parse(each).kind for each in found}
    allowed = {"hull", "physical:unseen"}
    allowed |= {"shadow_rays", "shadow_step"} if bpy.app.version < (5, 2) else set()
    assert unbuilt <= allowed, "add a material that needs these to `every_kind_of_material`"

    math = next(x for x in bpy.data.node_groups[".Classic Reach"].nodes if x.type == "MATH")
    math.use_clamp = True
    assert changed(fingerprints(), recorded) == ["reach:0"]


def record(step_name=""):
    build_every_group()
    found, every = fingerprints(), json.loads(RECORDED.read_text(encoding="utf-8"))
    newest_steps = [each.__name__ for each in migration.STEPS[max(migration.STEPS)]]
    if (ids := changed(found, recorded_here())) and step_name not in newest_steps:
        return f"Give these a new id, or name the migration step that changes them: {ids}"
    every[BLENDER] = recorded_here() | found
    RECORDED.write_text(json.dumps(every, indent=0, sort_keys=True) + "\n", encoding="utf-8")
    return ""


if __name__ == "__main__":
    refusal = record(*sys.argv[1:])
    print(refusal or f"Recorded the groups of Blender {BLENDER}", flush=True)
    # The bpy wheel can hang as Python exits.
    os._exit(bool(refusal))
