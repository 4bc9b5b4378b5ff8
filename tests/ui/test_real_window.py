"""The built extension in a real Blender program, whose window draws all of the interface."""

import json

import numpy as np
import pytest
from real_blender import fetch, headless
from real_blender.program import Program
from real_blender.window import opened

pytestmark = pytest.mark.once

COLLADA = """<COLLADA xmlns="http://www.collada.org/2005/11/COLLADASchema" version="1.4.1">
<library_effects><effect id="e"><profile_COMMON><technique sid="t">
<lambert><diffuse><color>1 0 0 1</color></diffuse></lambert>
</technique></profile_COMMON></effect></library_effects>
<library_materials><material id="red" name="red"><instance_effect url="#e"/></material>
</library_materials></COLLADA>"""


@pytest.fixture(scope="module")
def blender():
    with headless.installed(fetch.provide()) as program:
        yield program


def test_blender_installs_from_the_repository_and_sees_an_update(blender):
    user = Program(blender.command, blender.root, blender.folder / "another user")
    user.folder.mkdir()
    # Blender reads even a file: URL only when it may go online; this is its only repository.
    index, extension = blender.folder / "index.json", ("--online-mode", "--command", "extension")
    url = f"file://{user.sees(index)}"
    user.run("added", *extension, "repo-add", "ours", "--url", url, "--clear-all")
    user.run("installed", *extension, "install", "--sync", "classic_shading")
    assert list(user.folder.glob("user/extensions/ours/classic_shading/__init__.py"))

    listed = json.loads(index.read_text())
    listed["data"][0]["version"] = "99.0.0"
    index.write_text(json.dumps(listed))
    assert "99.0.0" in user.run("listed", *extension, "list", "--sync")


def test_the_bundled_wheels_read_collada_and_the_gltf_exporter_finds_our_hooks(blender):
    source, exported = blender.folder / "red.dae", blender.folder / "red.gltf"
    source.write_text(COLLADA)
    steps = (
        "import bpy",
        f"bpy.ops.classic_shading.import_file(filepath={blender.sees(source)!r})",
        "bpy.data.objects['Cube'].active_material = bpy.data.materials['red']",
        f"bpy.ops.export_scene.gltf(filepath={blender.sees(exported)!r},"
        " export_format='GLTF_SEPARATE')",
    )
    blender.run("both run", "-b", "--python-exit-code", "1", "--python-expr", "\n".join(steps))
    (material,) = json.loads(exported.read_text())["materials"]
    assert material["pbrMetallicRoughness"]["baseColorFactor"] == [1, 0, 0, 1]
    assert "classic_shading" in material["extras"]


@pytest.fixture(scope="module")
def window(blender, tmp_path_factory):
    with opened(blender, tmp_path_factory.mktemp("shots"), size=(720, 480)) as window:
        window.ask("call", "drawing", "prepare")
        yield window


def test_every_panel_menu_and_dialog_draws_in_every_state(window):
    assert window.ask("call", "states", "walk") > 80
    for dialog in window.ask("call", "drawing", "dialogs"):
        for options in window.ask("call", "states", "dialog_options", dialog):
            window.point(300, 200)
            window.ask("call", "drawing", "open_dialog", dialog, options)
            window.press("Escape")
    complaints = window.complaints()
    assert not complaints, "\n".join(complaints)
    unseen = window.ask("call", "drawing", "unseen")
    print("Lines that no state reaches:", *unseen["lines"], sep="\n")
    assert not unseen["classes"] + unseen["rows"], "add their state to real_blender/states.py"


def test_a_click_probes_a_surface_and_esc_ends_it(window):
    def yellow():
        """How many pixels have the colour of the arrow L."""
        window.settle()
        pixels = np.array(window.picture(window.box("VIEW_3D")), int)
        return (np.abs(pixels - (255, 222, 64)).max(axis=2) < 40).sum()

    window.ask("call", "states", "face_a_ball")
    assert yellow() == 0
    left, top, right, bottom = window.box("VIEW_3D")
    window.point((left + right) // 2, (top + bottom) // 2)
    window.invoke("classic_shading.probe", "VIEW_3D")
    window.click((left + right) // 2, (top + bottom) // 2)
    window.wait(lambda: yellow() > 50, "the arrows", seconds=60)
    window.press("Escape")
    assert yellow() == 0
    assert window.ask("modal_operators") == []
    window.ask("put", "space_data.show_region_ui", True, "VIEW_3D")
    assert not window.complaints()


def test_f12_renders_the_lamps_as_they_are_and_no_timer_reads_the_scene_meanwhile(window):
    window.ask("call", "render_job", "prepare")
    window.point(300, 200)
    window.press("F12")
    window.wait(lambda: window.ask("call", "render_job", "seen")["jobs"], "the job", 60, 0.05)
    window.ask("call", "render_job", "start_timers")
    window.wait(lambda: not window.ask("busy"), "the render to end", 60)
    assert window.ask("call", "render_job", "seen") == {"jobs": [True], "calls": []}
    assert window.ask("call", "render_job", "rendered_color") == [0, 153, 0]
    assert not window.complaints()


@pytest.mark.parametrize(
    ("typo", "word"),
    [
        ("layout.lable(text='Lights')", "lable"),
        ("layout.label(icon='LIHGT')", "LIHGT"),
        ("layout.prop(context.scene, 'classic_shading_trem')", "trem"),
        ("layout.operator('classic_shading.add_lihgt')", "add_lihgt"),
        ("layout.menu('CLASSIC_SHADING_MT_add_lihgt')", "MT_add_lihgt"),
    ],
)
def test_a_planted_typo_is_noticed(window, typo, word):
    window.ask("call", "drawing", "plant", typo)
    assert word in "".join(window.complaints())


def test_a_planted_typo_in_a_custom_propertys_name_is_noticed(window):
    window.ask("call", "drawing", "plant", "widgets.custom(layout, context.scene, 'ambeint')")
    assert "ambeint" in window.ask("call", "drawing", "unseen")["rows"]
