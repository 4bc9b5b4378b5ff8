"""Whatever a file holds, its reader gives a Scene that can be written, or one line of error."""

import re
from pathlib import Path

import pytest
from classic_shading import formats
from classic_shading.formats.obj import clean_copy
from classic_shading.formats.opengl import limits
from classic_shading.scene import InputError
from hypothesis import given, settings
from hypothesis import strategies as st

EXAMPLES = Path(__file__).parents[2] / "examples" / "opengl"
SAMPLES = {
    ".c": (EXAMPLES / "three_lights.c").read_text().replace("48", "6").replace("(24,", "(2,"),
    ".py": (EXAMPLES / "foggy_teapots.py").read_text().replace("Teapot", "Cube"),
    ".txt": (EXAMPLES / "pasted_lines.txt").read_text(),
    ".mtl": "newmtl a\nKa 1\nKd 1 0 0\nKs 1\nNs 9\nd 1\nTr 0\nillum 3\n"
    "map_Kd -s 2 2 -imfchan r a.png\nbump a.png -bm 2\nrefl -type sphere a.png\n",
    ".obj": "mtllib a.mtl\nv 0 0 0\nv 1 0 0\nv 0 1 0\nvt 0 0\nvn 0 0 1\n"
    "usemtl a\nf 1/1/1 2//1 -1\n",
    ".toml": """version = 1
size = [64, 64]
camera = {eye = [0, 0, 5], fov_y = 40, near = 1}
fog = {mode = "linear", end = 5}
lights = [{position = [1, 2, 3, 1], area = [1, 1], name = "a"}, {ambient_only = true}]
[materials.m]
preset = "jade"
bands = [{above = 0, color = [1, 1, 1]}]
palette = [[0, 0, 0]]
maps = {diffuse = {path = "a.png", scale = [2, 2]}}
back = {diffuse = [1, 0, 0, 1]}
[[objects]]
mesh = "cone"
shape = {slices = 4}
material = "m"
[[objects]]
mesh = {positions = [[0, 0, 0], [1, 0, 0], [0, 1, 0]], faces = [[0, 1, 2]]}
""",
}
WORDS = [
    *("", "0", "-1", "1e308", "1e-320", "1e11", "9" * 30, "nan", "true", '"x"', '""', "[]", "{}"),
    *("[[1]]", "x", "é", "\0", "\n", "\\", *"(){}[],;=*&#/.-"),
]
QUICK = settings(max_examples=35, derandomize=True, deadline=None, database=None)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("damaged")
    (folder / "a.png").touch()
    # Damage often makes a loop endless; a lower limit ends it in the same way, sooner.
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(limits, "MAX_STEPS", 10_000)
        yield folder


def ends_well(path):
    try:
        scene = formats.read(path)
        if path.suffix == ".obj":
            clean_copy(path, path.parent)
    except InputError as error:
        return re.fullmatch(r"a\.\w+: [^\n]+", str(error)) is not None
    formats.opengl_text(scene)
    formats.write(scene, path.with_name("out.toml"))
    again = formats.read(path.with_name("out.toml"))
    return (again.lights, again.materials) == (scene.lights, scene.materials)


def damaged(sample, edits):
    """The sample with some of its words replaced by others of its own, or by awkward ones."""
    parts = re.findall(r'\s*(?:"[^"\n]*"|[\w.]+|\S)', sample)
    for place, choice in edits:
        word = WORDS[choice // 2 % len(WORDS)] if choice % 2 else parts[choice % len(parts)].strip()
        old = parts[place % len(parts)]
        parts[place % len(parts)] = old[: len(old) - len(old.lstrip())] + word
    return "".join(parts)


@pytest.mark.parametrize("suffix", SAMPLES)
@QUICK
@given(st.lists(st.tuples(st.integers(0, 9999), st.integers(0, 9999)), max_size=3))
def test_a_damaged_file(folder, suffix, edits):
    path = folder / f"a{suffix}"
    path.write_text(damaged(SAMPLES[suffix], edits), encoding="utf-8")
    assert ends_well(path)


@pytest.mark.parametrize("suffix", SAMPLES)
@settings(QUICK, max_examples=25)
@given(st.binary(max_size=60) | st.text(max_size=60).map(str.encode))
def test_any_bytes(folder, suffix, data):
    path = folder / f"a{suffix}"
    path.write_bytes(data)
    assert ends_well(path)
