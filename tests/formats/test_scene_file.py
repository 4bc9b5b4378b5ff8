"""The scene file: its defaults, its shorthands and its errors."""

import pytest
from classic_shading import formats
from classic_shading.scene import InputError, Light, Material, Shape, presets


@pytest.fixture
def read(tmp_path):
    def read(text, encoding="utf-8", newline="\n"):
        (tmp_path / "scene.toml").write_text(text, encoding, newline=newline)
        return formats.read(tmp_path / "scene.toml")

    return read


def test_omitted_values_are_opengls_and_a_camera_is_optional(read):
    scene = read("[[lights]]\n[materials.m]")
    assert (scene.lights, scene.materials, scene.camera) == ((Light(),), {"m": Material()}, None)


def test_an_ambient_only_light(read):
    (light,) = read("[[lights]]\nambient_only = true\nname = 'Sky'").lights
    assert (light.kind, light.name) == ("ambient", "Sky")


def test_presets_start_a_material_or_stand_for_one(read):
    scene = read(
        "[materials.m]\npreset = 'brass'\nshininess = 5\n"
        "[[objects]]\nmesh = 'sphere'\nshape = {radius = 2}\nmaterial = 'jade'"
    )
    assert scene.materials["m"].diffuse == presets.MATERIALS["brass"].diffuse
    assert scene.materials["m"].shininess == 5
    assert scene.materials["jade"] == presets.MATERIALS["jade"]
    assert scene.objects[0].mesh == Shape("sphere", {"radius": 2})


def test_the_back_inherits_the_front(read):
    scene = read("[materials.m]\nshininess = 9\n[materials.m.back]\ndiffuse = [1, 0, 0, 0.5]")
    back = scene.materials["m"].back
    assert (back.shininess, back.diffuse, back.alpha) == (9, (1, 0, 0), 0.5)


@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"])
def test_encodings_and_line_endings(read, encoding, newline):
    scene = read('[materials."café"]\nshininess = 9\n', encoding, newline)
    assert scene.materials["café"].shininess == 9


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            "[[lights]]\n[[lights]]\nspot_cutoff = 120",
            "lights[1].spot_cutoff is 120; OpenGL allows 0 to 90, or 180 for no cone",
        ),
        (
            "[materials.m]\ndifuse = 1",
            'materials.m has an unknown key "difuse"; did you mean "diffuse"?',
        ),
        ("[materials.m]\nmodel = 'blin_phong'", 'did you mean "blinn_phong"?'),
        ("[camera]\nbackground = [0, 0, 0]", "it belongs at the top"),
        ("[camera]\nposition = [0, 0, 1]", 'did you mean "eye"?'),
        ("[materials.m]\nshininess = nan", "materials.m.shininess is nan; numbers must be finite"),
        ("[materials.m]\nshininess = 27,9", "not a decimal comma"),
        ("[materials.m]\ndiffuse = [.5, 0, 0]", "a digit on each side"),
        (
            "[materials.m]\ntexture = 'a.png'",
            'materials.m.texture is "a.png"; there is no such file',
        ),
        ("[materials.m.back]\nshading = 'flat'", "back.shading cannot differ from the front's"),
        ("[[objects]]\nmesh = 'a.obj'", 'objects[0].mesh is "a.obj"; there is no such file'),
        ("[[objects]]\nmesh = 'spher'", 'did you mean "sphere"?'),
        ("[[objects]]\nmesh = 'cube'\nmaterial = 'bras'", 'did you mean "brass"?'),
        ("[[objects]]\nmesh = {positions = [[0, 0, 0]], faces = [[0, 1, 2]]}", "mesh.faces[0]"),
        ("[[lights]]\nposition = [1, 2, 3]", "it needs a fourth number"),
        ("[lights]", "each headed [[lights]]"),
        ("[[lights]]\n" * 33, "the limit is 32"),
        ("version = 2\nnovelty = 1", "a newer Classic Shading is needed"),
        ("size = [1, 1]", "the range is 4 to 8192"),
        ("background = " + "[" * 2000, "nested more than 16 deep"),
        ("a." * 9999 + "a = 1", "nested more than 16 deep"),
        ("", "the file is empty"),
    ],
    ids=lambda value: value[:30],
)
def test_an_error_is_one_line_with_the_file_the_place_and_the_cause(read, text, message):
    with pytest.raises(InputError) as refusal:
        read(text)
    assert str(refusal.value).startswith("scene.toml: ")
    assert message in str(refusal.value)
    assert "\n" not in str(refusal.value)


@pytest.mark.parametrize(("key", "mirrors"), [("", False), ("mirrors_world = true", True)])
def test_a_stored_mirror_with_no_image_stays_black_unless_the_file_asks(tmp_path, key, mirrors):
    path = tmp_path / "mirror.toml"
    path.write_text(f"[materials.m]\nreflectivity = 0.5\n{key}\n", encoding="utf-8")
    scene = formats.read(path)
    assert scene.materials["m"].shows_world == mirrors
    formats.write(scene, path)
    assert formats.read(path).materials["m"] == scene.materials["m"]
