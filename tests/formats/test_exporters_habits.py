"""OBJ and MTL files as exporters write them, and text in the code pages that people use."""

import os
import unicodedata

import classic_shading
import pytest
from classic_shading import formats
from classic_shading.formats import text
from classic_shading.formats.obj import clean_copy
from classic_shading.scene import InputError, Scene

pytestmark = pytest.mark.once

PAINTED = "v -1 -1 0 1 0 0\nv 1 -1 0 0 1 0\nv 0 1 0 0 0 1\n"
BLENDER = "# Blender 4.5.0 LTS MTL File: 'None'\n"
NAMES = {
    "cp932": ["布", "木目", "顔", "材質1", "マテリアル", "表情", "ボディ", "ソファ"],
    "gbk": ["木纹", "材质", "默认", "头发", "不锈钢", "金属", "玻璃", "皮肤", "地板"],
    "cp949": ["나무", "재질", "머리카락", "피부", "유리", "바닥", "금속"],
    "cp1251": ["Дерево", "Материал", "стекло", "кожа", "пол", "Стена_1"],
    "cp1252": ["Matériau", "Grün", "Größe", "Béton", "açaí", "Señal"],
}


@pytest.fixture
def read(tmp_path):
    (tmp_path / "a.png").touch()

    def read(content, name="a.mtl", encoding="utf-8"):
        (tmp_path / name).write_bytes(content.encode(encoding))
        return formats.read(tmp_path / name)

    return read


@pytest.mark.parametrize(
    ("lines", "alpha"),
    [
        ("Tr 1.000000", 1),
        ("Tr 0", 1),
        ("Tr 0.25", 0.75),
        ("d 0\nmap_d a.png", 1),
        ("d 0\nTr 1\nmap_d a.png", 1),
        ("d 0.5\nmap_d a.png", 0.5),
        ("d 0", 0),
        ("d 0\nTr 1\nmap_d", 0),
    ],
)
def test_only_d_0_with_no_map_is_invisible(read, lines, alpha):
    scene = read(f"newmtl m\n{lines}")
    assert (scene.materials["m"].alpha, bool(scene.warnings)) == (alpha, alpha == 0)


@pytest.mark.parametrize("header", [BLENDER, "# Blender MTL File: 'a.blend'\n"])
def test_blenders_bump_is_a_normal_map_and_its_map_ns_a_roughness(read, header):
    scene = read(f"{header}newmtl m\nKs 0.5\nmap_Ns a.png\nmap_Bump -bm 0.4 a.png")
    material = scene.materials["m"]
    assert (material.model, material.bump, scene.warnings) == ("blinn_phong", None, ())
    assert (material.normal_map.path.name, material.normal_strength) == ("a.png", 0.4)
    image = material.maps["shininess"]
    smooth, middle, rough = (
        material.shininess * (image.base + image.gain * r) for r in (0, 0.5, 1)
    )
    # Blender writes Ns 250 for a roughness of 0.5.
    assert smooth > middle == pytest.approx(250, abs=1)
    assert middle > rough > 1


def test_elsewhere_bump_is_a_height_and_norm_a_normal_map(read, tmp_path):
    scene = read("newmtl m\nKs 0.5\nmap_Ns a.png\nmap_Bump a.png\nnorm -bm 2 a.png")
    material = scene.materials["m"]
    assert (material.shininess, material.bump_strength, material.normal_strength) == (128, 1, 2)
    assert material.bump == material.normal_map is not None
    assert formats.write(Scene(materials=scene.materials), tmp_path / "b.mtl") == []
    assert formats.read(tmp_path / "b.mtl").materials == scene.materials


def test_map_lines_with_no_file_say_nothing(read):
    scene = read('newmtl m\nmap_Ka \nmap_Ns\nbump -bm 1\nmap_Kd ""\ndisp\nrefl # none')
    assert (scene.materials["m"], scene.warnings) == (read("newmtl m").materials["m"], ())


@pytest.mark.parametrize("full", ["1", "255"])
def test_vertex_colours_show(read, tmp_path, full):
    from commands.running import pixels

    read(f"v -1 -1 0 {full} 0 0\nv 1 -1 0 0 {full} 0\nv 0 1 0 0 0 {full}\nf 1 2 3", "a.obj")
    classic_shading.render(tmp_path / "a.obj", tmp_path / "out.png", size=(48, 48))
    seen = pixels(tmp_path / "out.png").reshape(-1, 3)
    for channel in range(3):
        purest = seen[seen[:, channel].argmax()]
        assert purest[channel] > 150
        assert purest.sum() - purest[channel] < 50


def test_vertex_colours_tint_a_material_unless_it_has_an_image_or_they_are_all_one(read, tmp_path):
    read("newmtl plain\nKd 0.5\nd 0.5\nnewmtl mapped\nmap_Kd a.png")
    faces = "f 1 2 3\nusemtl plain\nf 1 2 3\nusemtl mapped\nf 1 2 3"
    scene = read(f"mtllib a.mtl\n{PAINTED}{faces}", "a.obj")
    plain = scene.materials["plain"]
    assert (plain.color_material, plain.color_multiplies) == ("ambient_and_diffuse", True)
    assert scene.materials["mapped"].color_material == "none"
    assert "vertex colours are not used" in scene.warnings[0]
    assert set(clean_copy(tmp_path / "a.obj", tmp_path)[1].values()) == set(scene.materials)
    black = "v 0 0 0 0 0 0\nv 1 0 0 0 0 0\nv 0 1 0 0 0 0\n"
    assert (
        read(f"mtllib a.mtl\n{black}{faces}", "a.obj").materials["plain"].color_material == "none"
    )


@pytest.mark.parametrize("page", NAMES)
def test_a_librarys_names_come_out_right(read, page):
    scene = read("".join(f"newmtl {name}\r\n" for name in NAMES[page]), encoding=page)
    assert list(scene.materials) == NAMES[page]


@pytest.mark.parametrize("page", NAMES)
def test_one_short_name_is_right_or_said_to_be_a_guess(read, page):
    for name in NAMES[page]:
        scene = read(f"newmtl {name}", encoding=page)
        guessed = any("--encoding" in each for each in scene.warnings)
        # Two Chinese characters may well be two Korean syllables.
        assert list(scene.materials) == [name] or (guessed and page == "gbk"), name


@pytest.mark.parametrize("page", NAMES)
def test_a_texture_that_is_there_settles_the_code_page(read, tmp_path, page):
    name = NAMES[page][-1]
    (tmp_path / unicodedata.normalize("NFD", f"{name}.png")).touch()
    read(f"newmtl {name}\nmap_Kd -s 2 2 C:\\maps\\{name}.png", encoding=page)
    scene = read(f"mtllib a.mtl\nv 0 0 0\nusemtl {name}\nf 1 1 1", "a.obj", page)
    assert (list(scene.materials), scene.warnings) == ([name], ())
    assert scene.materials[name].maps["diffuse"].path.is_file()


def test_an_obj_finds_its_materials_though_its_code_page_is_guessed_otherwise(read, tmp_path):
    (tmp_path / "地板.png").touch()
    read("newmtl 地板\nmap_Kd 地板.png", "other.mtl", "gbk")
    scene = read("mtllib other.mtl\nv 0 0 0\nusemtl 地板\nf 1 1 1", "a.obj", "gbk")
    assert list(scene.materials) == ["地板"]


def test_a_comment_in_a_code_page_spoils_no_utf8_name(tmp_path):
    (tmp_path / "a.mtl").write_bytes("# 创建的文件\n".encode("gbk") + "newmtl café".encode())
    scene = formats.read(tmp_path / "a.mtl")
    assert (list(scene.materials), scene.warnings) == (["café"], ())


def test_a_stray_byte_in_a_utf8_name_spoils_no_other_letter(tmp_path):
    (tmp_path / "a.mtl").write_bytes("newmtl Matériau Vuçdîbö".encode() + b"\xe9")
    scene = formats.read(tmp_path / "a.mtl")
    assert list(scene.materials) == ["Matériau Vuçdîböé"]
    assert "line 1 is not UTF-8" in scene.warnings[0]


def test_a_shift_jis_comment_does_not_swallow_the_next_line(read):
    # The last byte of 表 is a backslash's.
    source = "// 光源の代表\nglEnable(GL_LIGHT0);"
    assert len(read(source, "a.c", "cp932").lights) == 1


def test_a_named_encoding_is_obeyed_and_leaves_unicode_alone(read, tmp_path):
    with text.encoding("cp1250"):
        scene = read("newmtl Dřevo", encoding="cp1250")
        assert (list(scene.materials), scene.warnings) == (["Dřevo"], ())
        assert list(read("newmtl 木", "b.mtl").materials) == ["木"]
    with pytest.raises(InputError, match=r"a\.mtl: line 1 is not ascii text"):
        classic_shading.convert(tmp_path / "a.mtl", tmp_path / "a.toml", encoding="ascii")


def test_the_encoding_reaches_the_child_blender(read, tmp_path):
    from commands.running import run

    read("newmtl Dřevo\nKs 1\nNs 0", encoding="cp1250")
    # Otherwise Windows writes to a pipe in its own code page, which may have no ř.
    utf8 = {"env": {**os.environ, "PYTHONUTF8": "1"}, "encoding": "utf-8"}
    files = tmp_path / "a.mtl", "--out", tmp_path / "a.blend"
    done = run("convert", *files, "--encoding", "cp1250", **utf8)
    assert (done.returncode, '"Dřevo"' in done.stderr) == (0, True), done.stderr


@pytest.mark.parametrize("name", ["klingon", "utf-16", "base64", "idna", "", 5])
def test_what_is_no_code_page_is_refused(name, tmp_path):
    with pytest.raises(InputError, match="name a code page"):
        classic_shading.build(Scene(), tmp_path / "a.blend", encoding=name)


def test_a_scene_files_choices_are_read_in_any_case(read):
    lines = """color_space = "Linear"
        fog = { mode = "EXP2" }
        lights = [{ space = "Eye" }]
        objects = [{ mesh = "Teapot", material = "Brass" }]
        [materials.m]
        preset = "GOLD"
        model = "Blinn_Phong"
        shading = "FLAT"
        texture = { path = "a.png", wrap = "Clamp" }
    """
    mixed, lower = read(lines, "a.toml"), read(lines.lower(), "a.toml")
    assert (mixed.materials, mixed.objects) == (lower.materials, lower.objects)
    assert (mixed.color_space, mixed.fog.mode, mixed.lights[0].space) == ("linear", "exp2", "eye")
