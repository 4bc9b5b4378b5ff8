"""MTL and OBJ files, ours and real ones."""

import re
from pathlib import Path

import pytest
from classic_shading import formats
from classic_shading.formats.obj import clean_copy
from classic_shading.scene import InputError, Material

DATA = Path(__file__).parents[3] / "shared" / "data"
needs_data = pytest.mark.skipif(not DATA.is_dir(), reason="the sample data is not here")
TRIANGLE = "v 0 0 0\nv 1 0 0\nv 0 1 0\n"


@pytest.fixture
def read_mtl(tmp_path):
    def read(lines, *images):
        for name in images:
            (tmp_path / name).parent.mkdir(exist_ok=True)
            (tmp_path / name).touch()
        (tmp_path / "a.mtl").write_text("newmtl m\n" + lines, encoding="utf-8")
        scene = formats.read(tmp_path / "a.mtl")
        return scene.materials["m"], "\n".join(scene.warnings)

    return read


def test_colours_shininess_and_their_spellings(read_mtl):
    material, said = read_mtl(
        "ka .1\n\tKD 0,5\t0,25 1 # blue\nKs 1, 0.5, \\\n 0\nKe 0 0 1e-1\nNs 1000"
    )
    assert material == Material(
        ambient=(0.1,) * 3,
        diffuse=(0.5, 0.25, 1),
        specular=(1, 0.5, 0),
        emission=(0, 0, 0.1),
        shininess=1000,
    )
    assert said == ""


def test_ns_0_keeps_its_numbers_but_is_no_white_blob(read_mtl):
    material, said = read_mtl("Ks 0.9 0.9 0.9\nNs 0")
    assert (material.model, material.specular) == ("lambert", (0.9,) * 3)
    assert "Ns 0" in said


def test_illum_0_is_unlit_and_illum_1_has_no_highlight(read_mtl):
    unlit, _ = read_mtl("Ka 1\nKd 1 0.5 0\nillum 0")
    assert (unlit.emission, unlit.diffuse, unlit.ambient) == ((1, 0.5, 0), (0, 0, 0), (0, 0, 0))
    assert read_mtl("Ks 1\nNs 9\nillum 1")[0].model == "lambert"


@pytest.mark.parametrize("lines", ["d 0.75", "Tr 0.25", "d 0.75\nTr 0.5", "Tr 0.5\nd 0.75"])
def test_d_wins_over_tr(read_mtl, lines):
    material, said = read_mtl(lines)
    assert material.alpha == 0.75
    assert ("disagree" in said) == ("\n" in lines)


def test_map_options_before_and_after_a_name_with_spaces(read_mtl, tmp_path):
    material, _ = read_mtl(
        "map_Ks -s 2 3 -o 0.5 -clamp on -mm 0.1 0.8 my 1.png\nmap_bump -imfchan r my 1.png -bm 1.5",
        "my 1.png",
    )
    texture = material.maps["specular"]
    assert texture.path == tmp_path / "my 1.png"
    assert (texture.scale, texture.offset, texture.wrap) == ((2, 3), (0.5, 0), "clamp")
    assert (texture.base, texture.gain) == (0.1, 0.8)
    assert (material.bump.channel, material.bump_strength) == ("red", 1.5)


@pytest.mark.parametrize(
    "name", [r".\Maps\WOOD.png", r"C:\Users\Ann\maps\wood.PNG", '"maps/wood.png"']
)
def test_images_are_found_as_windows_would_find_them(read_mtl, tmp_path, name):
    material, _ = read_mtl(f"map_Kd {name}", "maps/wood.png")
    assert material.maps["diffuse"].path.samefile(tmp_path / "maps/wood.png")


def test_a_black_kd_does_not_hide_its_map_and_a_missing_image_is_a_warning(read_mtl):
    material, said = read_mtl("Kd 0 0 0\nmap_Kd a.png\nmap_d a.png\nmap_Ka gone.png", "a.png")
    assert material.diffuse == (1, 1, 1)
    assert material.maps["alpha"].channel == "alpha"
    assert 'line 5: map_Ka: the image "gone.png" is missing' in said


def test_refl_is_a_mirror_only_where_illum_asks_for_one(read_mtl):
    lines = "Ks 0.5\nNs 9\nrefl -type sphere sky.png\nillum "
    assert read_mtl(lines + "2", "sky.png")[0].environment is None
    assert read_mtl(lines + "3")[0].reflectivity == 0.5


@pytest.mark.parametrize(
    "line", ["Kd nan 0 0", "Kd 1 0", "Kd 1,0,0", "Ns -1", "Ns 1e999", "illum 2.5"]
)
def test_a_bad_number_is_refused_with_its_line(read_mtl, line):
    with pytest.raises(InputError, match=rf"^a\.mtl: line 2: {line.split()[0]} is"):
        read_mtl(line)


@needs_data
def test_every_sample_mtl_has_the_numbers_that_its_lines_give():
    keys = {"Ka": "ambient", "Kd": "diffuse", "Ks": "specular", "Ke": "emission"}
    checked = 0
    for path in DATA.rglob("*.mtl"):
        materials = formats.read(path).materials
        for block in re.split(r"(?m)^newmtl", path.read_text("cp1252"))[1:]:
            material = materials[block.split("\n")[0].strip() or "unnamed"]
            for word, numbers in re.findall(r"(?m)^(K[adse]|Ns|d) +(.*)", block):
                given = tuple(map(float, numbers.split()))
                found = getattr(material, (keys | {"Ns": "shininess", "d": "alpha"})[word])
                assert found == ((given * 3)[:3] if word in keys else given[0]), (path, word)
                checked += 1
    assert checked > 200


@needs_data
def test_every_sample_obj_is_copied_with_its_faces_and_materials(tmp_path):
    for path in DATA.rglob("*.obj"):
        copy, names = clean_copy(path, tmp_path)
        scene = formats.read(path)
        assert copy.read_bytes().count(b"\nf ") == path.read_bytes().count(b"\nf ") > 0
        assert set(names.values()) <= scene.materials.keys()
        assert not any("not defined" in line for line in scene.warnings), path
    spider = formats.read(DATA / "spider" / "spider.obj").materials
    assert all(each.maps["diffuse"].path.is_file() for each in spider.values())


def test_the_clean_copy_has_plain_names_and_no_library(tmp_path):
    (tmp_path / "my lib.mtl").write_text("newmtl Material #2\nKd 1 0 0", encoding="utf-8")
    lines = (
        f"mtllib MY LIB.mtl\n{TRIANGLE}usemtl Material #2\n F\t1 2 \\\n3 # one\nusemtl\nf -1 -2 -3"
    )
    (tmp_path / "a.obj").write_text(lines, encoding="utf-16", newline="\r\n")
    copy, names = clean_copy(tmp_path / "a.obj", tmp_path / "scratch")
    words = f"{TRIANGLE} usemtl m0 f 1 2 3 usemtl m1 f -1 -2 -3"
    assert copy.read_text().split() == words.split()
    assert names == {"m0": "Material #2", "m1": "unnamed"}
    scene = formats.read(tmp_path / "a.obj")
    assert scene.materials["Material #2"].diffuse == (1, 0, 0)
    assert '"unnamed": not defined' in scene.warnings[0]


def test_a_missing_library_is_a_warning(tmp_path):
    (tmp_path / "a.obj").write_text(f"mtllib gone.mtl\n{TRIANGLE}usemtl x\nf 1 2 3")
    scene = formats.read(tmp_path / "a.obj")
    assert scene.materials == {"x": Material()}
    assert '"gone.mtl" is missing' in scene.warnings[0]


@pytest.mark.parametrize(
    ("lines", "words"),
    [
        ("v 0 nan 0\nf 1 2 3", "line 4: .* three finite numbers"),
        ("v 0 -1.#IND 0\nf 1 2 3", "line 4: .* three finite numbers"),
        ("v 0,5 0 0\nf 1 2 3", "line 4: .* not decimal commas"),
        ("f 1 2 3\n\nf 1 2 4", "line 6: a face uses vertex 4"),
        ("f 0 1 2", "line 4: a face uses vertex 0"),
        ("f -1 -2 -4", "vertex -4"),
        ("vn 0 0 1\nf 1//1 2//1 3//2", "line 5: a face uses normal 2"),
        ("vt 0 0\nvn 0 0 1\nvn 0 0 1\nf 1/1/2 2/2/2 3/1/2", "texture coordinate 2"),
        ("f 1 2 x", "corners written as"),
        ("l 1 2", "there are no faces"),
    ],
)
def test_bad_geometry_is_refused_with_its_line(tmp_path, lines, words):
    (tmp_path / "a.obj").write_text(TRIANGLE + lines)
    with pytest.raises(InputError, match=rf"^a\.obj: .*{words}"):
        clean_copy(tmp_path / "a.obj", tmp_path)


def test_lines_are_counted_through_a_large_file(tmp_path):
    (tmp_path / "a.obj").write_text((TRIANGLE + "f -1 -2 -3\n") * 70_000 + "f 1 2 210001")
    with pytest.raises(InputError, match=r"line 280001: .* 210000 come before"):
        clean_copy(tmp_path / "a.obj", tmp_path)


def test_a_stray_byte_spoils_no_other_name_and_is_reported(tmp_path):
    (tmp_path / "a.mtl").write_bytes("newmtl 木\n".encode() + "newmtl café".encode("cp1252"))
    scene = formats.read(tmp_path / "a.mtl")
    assert list(scene.materials) == ["木", "café"]
    assert "line 2 is not UTF-8" in scene.warnings[0]
