"""`classic-shading grade`: its files, its page, its table and its exit status."""

import csv
import struct
from html.parser import HTMLParser

import classic_shading
import numpy as np
import pytest
from classic_shading.grading import pictures
from classic_shading.scene import InputError
from commands.running import assert_refused, pixels, run, tree, write_scene
from grading import student
from PIL import Image

SIZE = (96, 72)
FORMULA, MARKUP = "=SUM(1,2).png", "o'neil &amp; zoë.png"


@pytest.fixture(scope="module")
def right():
    return student.render(SIZE, samples=2, to_byte=np.floor)


@pytest.fixture
def homework(tmp_path):
    return write_scene(tmp_path, student.homework(SIZE, slices=16), "homework.toml")


def text_of(page):
    parser, words = HTMLParser(), []
    parser.handle_data = words.append
    parser.feed(page.read_text(encoding="utf-8"))
    return words


def test_a_class_gets_one_page_and_one_table_and_a_bad_file_fails_alone(homework, right, tmp_path):
    folder, image = tmp_path / "class", Image.fromarray(right)
    (folder / "ada").mkdir(parents=True)
    for name in ("a.png", "a.ppm", "a.bmp", "a.tga", "ada/a.png", FORMULA):
        image.save(folder / name)
    image.save(folder / "top first.tga", orientation=1, compression="tga_rle")
    Image.fromarray(np.dstack([right, 0 * right[..., 0]])).save(folder / "clear.png")
    expected = {each.relative_to(folder).as_posix(): "" for each in folder.rglob("*.*")}
    blinn = student.render(SIZE, model="blinn")
    Image.fromarray(blinn).save(folder / MARKUP)
    image.resize((64, 64)).save(folder / "small.bmp")
    for suffix in ("png", "ppm", "bmp", "tga"):
        (folder / f"cut.{suffix}").write_bytes((folder / f"a.{suffix}").read_bytes()[:900])
        expected[f"cut.{suffix}"] = "cut short"
    (folder / "essay.png").write_text("I could not get it to compile, sorry. " * 9)
    image.save(folder / "lossy.jpg")
    (folder / "notes.txt").write_text("This is no picture, and is not looked at.")
    expected |= {
        MARKUP: "The highlight is Blinn's",
        "small.bmp": "It is 64x64 pixels, and should be 96x72.",
        "essay.png": "not a PNG, PPM, BMP or TGA",
        "lossy.jpg": "not a PNG, PPM, BMP or TGA",
        "absent.png": "no such file",
    }

    out = folder / "grades"
    done = run("grade", homework, folder, folder / "absent.png", "--out", out)
    assert done.returncode == 1 and "8 of 17 pictures passed" in done.stdout, done.stdout
    with (out / "grades.csv").open(encoding="utf-8-sig", newline="") as file:
        rows = {row["picture"]: row for row in csv.DictReader(file)}
    rows[FORMULA] = rows.pop(f"'{FORMULA}")
    assert rows.keys() == expected.keys()
    for name, words in expected.items():
        assert words in rows[name]["message"] and (rows[name]["status"] == "passed") == (not words)
    assert (rows[MARKUP]["status"], rows[MARKUP]["mistakes"]) == ("failed", "blinn_for_phong")
    assert {MARKUP, FORMULA, rows[MARKUP]["message"]} <= set(text_of(out / "grades.html"))
    (shown,) = out.glob("*.mistake.png")
    assert np.percentile(np.abs(pixels(shown) - blinn), 95) <= 1


@pytest.mark.once
def test_a_blend_file_s_sphere_is_taken_for_a_true_one_and_a_second_run_skips_the_first_s_files(
    homework, right, tmp_path
):
    blend = classic_shading.build(homework, tmp_path / "homework.blend").files[0]
    Image.fromarray(right).save(tmp_path / "mine.png")
    Image.fromarray(right).save(tmp_path / "grades.007.picture.png")
    grades = classic_shading.grade(blend, tmp_path, tmp_path)
    assert [str(each) for each in grades.results] == ["mine.png: passed"]
    assert grades.passed and grades.html.is_file()


@pytest.mark.once
def test_bad_arguments_are_refused_and_no_picture_is_overwritten(homework, right, tmp_path):
    mine, empty = tmp_path / "grades.001.picture.png", tmp_path / "empty"
    Image.fromarray(right).save(mine)
    empty.mkdir()
    before, command = tree(tmp_path), ("grade", "--out", tmp_path)
    assert_refused(run(*command, homework, mine, "--tolerance", "nan"), "tolerance is nan")
    assert_refused(run(*command, homework, empty), "holds no PNG")
    assert_refused(run(*command, tmp_path / "absent.toml", mine), "no such file")
    assert_refused(run(*command, homework, mine), "this is an input")
    assert tree(tmp_path) == before


def read(tmp_path, data, name="a.ppm"):
    def decode(path):
        raise AssertionError("this file should not get as far as Blender")

    (tmp_path / name).write_bytes(data)
    return pictures.read(tmp_path / name, (2, 1), decode)


@pytest.mark.once
@pytest.mark.parametrize(
    "data",
    [
        b"P3\r\n# mine\r\n2 1\r\n255\r\n255 0 51 # red\r\n0 102 0\r\n",
        b"P3 2 1 5 5 0 1 0 2 0",
        b"P6\n2 1\n255\n" + bytes([255, 0, 51, 0, 102, 0]),
        b"P6 2#width\n1 65535\n" + struct.pack(">6H", 65535, 0, 13107, 0, 26214, 0),
    ],
)
def test_each_kind_of_ppm_is_read(data, tmp_path):
    assert read(tmp_path, data).ravel() == pytest.approx([255, 0, 51, 0, 102, 0])


@pytest.mark.once
@pytest.mark.parametrize(
    ("data", "words"),
    [
        (b"", "the file is empty"),
        (b"P3 2 1 255 300 0 0 0 0 0", "the value 300; colours must be clamped"),
        (b"P3 2 1 255 -2147483648 0 0 0 0 0", "the value -2147483648"),
        (b"P3 2 1 255 0.5 nan 0 0 0 0", "not a whole number"),
        (b"P3 2 1 0 0 0 0 0 0 0", "gives 0 for white"),
        (b"P6\r\n2 1\r\n255\r\n" + bytes(6), "text mode"),
        (b"P6 999999999 999999999 255 ", "999999999x999999999 pixels"),
        (b"\x89PNG\r\n\x1a\n" + struct.pack(">I4sII9x", 13, b"IHDR", 9**9, 1), "387420489x1"),
        (b"P3" + b" " * 100_000, "not a PNG, PPM"),
    ],
    ids=range(9),
)
def test_a_bad_file_is_refused_with_its_reason(data, words, tmp_path):
    with pytest.raises(InputError, match=words):
        read(tmp_path, data)
