"""Working the panels, menus and dialogs with a real pointer; and the look of the node groups."""

from __future__ import annotations

import time

from PIL import Image

from . import places
from .program import check
from .window import Window

_MATERIAL = "object.active_material.classic_shading_"
_MENUS = ("add_light", "object", "import", "export")
_BLENDERS = (
    "VIEW3D_MT_light_add",
    "VIEW3D_MT_object",
    "TOPBAR_MT_file_import",
    "TOPBAR_MT_file_export",
)
_TAB = (1322, 335, 1600, 975)


def walk(window: Window) -> None:
    window.ask("call", "drawing", "open_panels")
    # Solid mode, and Cycles for the thumbnails: so nothing waits for EEVEE to compile.
    window.ask("put", "scene.render.engine", "CYCLES")
    window.run("classic_shading.add_light", kind="sun")
    window.point(*places.EMPTY_SPACE)
    window.press("n")
    window.click(*places.CLASSIC_TAB)
    _lights(window)
    _materials(window)
    for menu in (*(f"CLASSIC_SHADING_MT_{each}" for each in _MENUS), *_BLENDERS):
        _popup(window, "wm.call_menu", "VIEW_3D", name=menu)
    _nodes(window)


def _popup(window: Window, operator: str, area: str = "PROPERTIES", **options: object) -> None:
    window.point(*places.EMPTY_SPACE)
    window.invoke(operator, area, **options)
    window.press("Escape")


def _show(window: Window, name: str, tab: str) -> None:
    window.ask("activate", name)
    window.settle()
    window.ask("put", "space_data.context", tab)
    window.settle()


def _set(window: Window, **choices: object) -> None:
    for key, value in choices.items():
        window.ask("put", _MATERIAL + key, value)
    window.settle()


def _materials(window: Window) -> None:
    # The Material tab stays closed for now. If a panel is drawn while Cycles renders a thumbnail,
    # Blender 4.3 may refuse all operators from Python afterwards, more often on a busy machine.
    _show(window, "Cube", "OBJECT")
    window.run("classic_shading.apply_preset", preset="eight_steps")
    window.run("classic_shading.fix", notice="view")
    image = window.program.folder / "checks.png"
    Image.frombytes("L", (2, 2), bytes([255, 200, 200, 255])).save(image)
    for key in ("texture", "specular", "shininess", "environment"):
        window.run("classic_shading.open_image", filepath=window.program.sees(image), key=key)
    _set(window, back=True, outline=True, shading="flat")
    _show(window, "Cube", "MATERIAL")
    window.wait(lambda: not window.ask("busy"), "the thumbnail")
    red, _, blue = window.color(*places.SLOT_THUMBNAIL)
    check(blue > max(70, 1.5 * red), "a flat, textured toon material's thumbnail is lit in Cycles")
    _pages(window, "material")
    window.click(*places.DIFFUSE_DOT)
    check(window.ask("get", "material.node_tree.animation_data.action.name"), "a dot keys a colour")
    window.ask("put", "preferences.view.show_tooltips", True)
    window.point(*places.SOFTNESS)
    time.sleep(2)
    window.shoot("tooltip", (1100, 700, 1600, 1000))
    window.ask("put", "preferences.view.show_tooltips", False)
    _set(window, shading="phong", back=False)
    for model in window.ask("models"):
        _set(window, model=model)
    _set(window, model="color_index")
    _popup(window, "classic_shading.palette_ramp")
    _set(window, model="blinn_phong", kind="physical")
    _set(window, kind="exact", outline=False)
    for dialog in ("save_preset", "sample_image", "pick_image"):
        _popup(window, f"classic_shading.{dialog}")
    _popup(window, "classic_shading.import_file", "VIEW_3D", filepath="dropped.obj")

    window.invoke("classic_shading.open_image", key="bump", filepath=window.program.sees(image))
    window.ask("confirm_file")
    window.settle()
    check(
        "Bump" in window.ask("get", "material.node_tree.nodes"),
        "an image is opened from the file browser",
    )
    window.run("classic_shading.save_preset", title="Mine")
    saved = list((window.program.folder / "user" / "extensions" / ".user").rglob("Mine.toml"))
    check(saved, "a preset is saved in the extension's user folder")


def _pages(window: Window, name: str, count: int = 5) -> None:
    """The whole length of the tab, side by side."""
    sheet = Image.new("RGB", (count * (_TAB[2] - _TAB[0]), _TAB[3] - _TAB[1]))
    window.point(1358, 400)
    for page in range(count):
        sheet.paste(window.picture(_TAB), (page * sheet.width // count, 0))
        window.press("Next")
    window.press(*["Prior"] * count)
    window.keep(name, sheet)


def _lights(window: Window) -> None:
    _show(window, "Light", "DATA")
    for kind in ("sun", "ambient", "point", "area", "spot"):
        window.run("classic_shading.add_light", kind=kind)
        window.ask("put", "object.data.classic_shading_flaps", kind == "area")
        window.settle()
        if kind != "spot":
            window.run("object.delete")
    for path, value in (
        ("object.location", [0, -3, 3]),
        ("object.rotation_euler", [0.8, 0, 0]),
        ('object.data["classic_attenuation"]', [0.5, 0, 0.15]),
        ('object.data["classic_spot_exponent"]', 12.0),
        ("scene.classic_shading_fog_mode", "linear"),
    ):
        window.ask("put", path, value)
    window.ask("put", "space_data.context", "DATA")
    window.shoot("all-sidebar-panels", window.box("VIEW_3D", "UI"))
    window.ask("put", "space_data.show_region_ui", False, "VIEW_3D")
    window.shoot("light", (480, 320, 1600, 905))


def _nodes(window: Window) -> None:
    _show(window, "Cube", "MATERIAL")
    window.ask("put", "area.ui_type", "ShaderNodeTree", "VIEW_3D")
    window.ask("put", "space_data.show_region_ui", False, "NODE_EDITOR")
    window.settle()
    for menu in ("NODE_MT_add", "CLASSIC_SHADING_MT_add_node"):
        _popup(window, "wm.call_menu", "NODE_EDITOR", name=menu)
    covered = window.ask("overlaps")
    window.run("node.view_all", "NODE_EDITOR")
    window.shoot("material-nodes", window.box("NODE_EDITOR"))
    before = len(window.ask("get", "material.node_tree.nodes", "PROPERTIES"))
    window.invoke("classic_shading.add_node", "NODE_EDITOR", group="toon")
    window.click(*places.EMPTY_SPACE)
    added = len(window.ask("get", "material.node_tree.nodes", "PROPERTIES")) - before
    check(added == 1, "the Add menu's operator adds a node")
    for name in window.ask("shader_groups"):
        window.ask("open_group", name)
        window.settle()
        covered += [f"{name}: {each}" for each in window.ask("overlaps")]
        if name in ("Classic Blinn-Phong", "Classic Surface", ".Classic Blinn-Phong Lights"):
            window.run("node.view_all", "NODE_EDITOR")
            window.shoot(name.strip(".").lower().replace(" ", "-"), window.box("NODE_EDITOR"))
    check(not covered, "\n".join(["no node covers another", *covered[:20]]))
    window.ask("put", "area.ui_type", "VIEW_3D", "NODE_EDITOR")
