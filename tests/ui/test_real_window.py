"""The built extension in a real Blender program, whose window draws all of the interface."""

import json
import tempfile
from pathlib import Path

import pytest
from real_blender import fetch, headless
from real_blender.program import Program
from real_blender.window import opened

pytestmark = pytest.mark.once


@pytest.fixture(scope="module")
def blender():
    command, root = fetch.provide()
    with tempfile.TemporaryDirectory(dir=root / "tmp") as folder:
        program = Program(command, root, Path(folder))
        headless.install(program)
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


@pytest.fixture(scope="module")
def window(blender, tmp_path_factory):
    with opened(blender, tmp_path_factory.mktemp("shots"), size=(800, 500)) as window:
        window.ask("call", "drawing", "prepare")
        yield window


def test_every_panel_menu_and_dialog_draws_in_every_state(window):
    assert window.ask("call", "states", "walk") > 80
    for dialog in window.ask("call", "drawing", "dialogs"):
        for options in window.ask("call", "states", "dialog_options", dialog):
            window.point(300, 250)
            window.ask("call", "drawing", "open_dialog", dialog, options)
            window.press("Escape")
    complaints = window.complaints()
    assert not complaints, "\n".join(complaints)
    unseen = window.ask("call", "drawing", "unseen")
    print("Lines that no state reaches:", *unseen["lines"], sep="\n")
    assert not unseen["classes"] + unseen["rows"], "add their state to real_blender/states.py"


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
