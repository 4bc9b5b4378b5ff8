import subprocess
import sys

import bpy
import classic_shading
from classic_shading import formats
from classic_shading.blender import ui
from classic_shading.blender.ui import file_operators, menus

OWNERS = ("Material", "Light", "Object", "Scene", "WindowManager")


def footprint():
    properties = [
        (owner, name)
        for owner in OWNERS
        for name in getattr(bpy.types, owner).bl_rna.properties.keys()  # noqa: SIM118
        if name.startswith("classic_shading")
    ]
    handlers = [len(each) for each in bpy.app.handlers if isinstance(each, list)]
    entries = [draw in menu._dyn_ui_initialize() for menu, draw in menus.entries()]
    return properties, handlers, entries, [each.is_registered for each in ui.CLASSES]


def test_unregistering_leaves_nothing_and_can_be_repeated():
    before = footprint()
    for _ in range(2):
        classic_shading.register()
        classic_shading.register()
        properties, _, entries, classes = footprint()
        classic_shading.unregister()
        classic_shading.unregister()
        assert properties and all(entries) and all(classes)
        assert footprint() == before


def test_registering_loads_neither_the_heavy_packages_nor_thumbnails():
    code = "import bpy, sys, classic_shading as c; c.register();print(*sys.modules)"
    run = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True)
    loaded = set(run.stdout.split())
    assert "classic_shading.blender.ui" in loaded
    heavy = ("reference", "formats", "jobs", "api", "cli", "compare.verdict")
    assert not loaded & {"bpy.utils.previews", *(f"classic_shading.{each}" for each in heavy)}


def test_every_operator_has_our_prefix_a_tooltip_and_a_poll(ops):
    operators = [each for each in ui.CLASSES if issubclass(each, bpy.types.Operator)]
    assert len(operators) > 20
    for each in operators:
        prefix, name = each.bl_idname.split(".")
        assert prefix == "classic_shading"
        assert getattr(ops, name).get_rna_type().description == each.__doc__
        assert hasattr(each, "poll")


def test_no_poll_fails_in_an_empty_scene(ops, capfd):
    bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
    available = {name for name in dir(ops) if getattr(ops, name).poll()}
    assert available == {
        "add_light",
        "fix",
        "import_file",
        "make_assets",
        "new_scene",
        "paste",
        "repair",
        "selftest",
        "set_look",
    }
    assert "Traceback" not in capfd.readouterr().err


def test_the_file_browser_offers_what_can_be_read():
    assert set(file_operators.SUFFIXES) == set(formats.READABLE)
    assert {f".{key}" for key, *_ in file_operators.FORMATS} == set(formats.WRITABLE)


def test_a_saved_file_holds_none_of_the_interfaces_properties(brass, tmp_path):
    brass.classic_shading_model = "toon"
    brass.classic_shading_front_diffuse = (0.1, 0.2, 0.3)
    bpy.context.scene.classic_shading_term = "diffuse"
    bpy.context.window_manager.classic_shading_percentage = 10
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "a.blend"), copy=True, compress=False)
    assert b"classic_shading_" not in (tmp_path / "a.blend").read_bytes().replace(
        str(tmp_path).encode(), b""
    )
