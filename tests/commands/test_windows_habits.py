"""What differs on Windows. Other systems run those tests that they can be made to show."""

import errno
import io
import os
import re
import subprocess
import sys
import time
from pathlib import Path

import classic_shading
import pytest
from classic_shading.commands import console
from classic_shading.jobs.files import publish
from commands.running import COMMAND, assert_refused, pixels, run
from platforms import only_on_windows, pseudo_terminal

pytestmark = pytest.mark.once


def test_a_child_whose_caller_is_killed_stops_and_clears_up(scene_file, tmp_path):
    scratch, frames = tmp_path / "scratch", tmp_path / "frames"
    scratch.mkdir()
    command = [*COMMAND, "render", scene_file, "--frames", "1-9999", "--out", frames / "f.png"]
    with subprocess.Popen([*command, "-q"], env={**os.environ, "TMPDIR": str(scratch)}) as caller:
        while not (frames / "f_0002.png").exists():
            assert caller.poll() is None
            time.sleep(0.1)
        caller.kill()
    deadline = time.monotonic() + 60
    while any(scratch.iterdir()) and time.monotonic() < deadline:
        time.sleep(0.1)
    assert not any(scratch.iterdir())


def test_an_output_takes_its_permissions_from_where_it_goes(tmp_path):
    (tmp_path / "private").touch(0o600)
    (tmp_path / "usual").touch()
    placed = publish(tmp_path / "private", tmp_path / "out.png")
    assert placed.stat().st_mode == (tmp_path / "usual").stat().st_mode


def test_a_picture_that_is_held_open_does_not_end_the_job(scene_file, tmp_path, monkeypatch):
    held, replace = tmp_path / "out" / "balls.cycles.png", Path.replace
    held.parent.mkdir()
    held.write_bytes(b"old")

    def as_on_windows(path, target):
        if target == held:
            raise PermissionError(errno.EACCES, "Access is denied")
        return replace(path, target)

    monkeypatch.setattr(Path, "replace", as_on_windows)
    report = classic_shading.compare(scene_file, held.parent, engines="cycles")
    assert (report.passed, held.read_bytes()) == (True, b"old")
    assert report.results[0].images["render"] == "balls.cycles (2).png"
    assert pixels(held.with_name("balls.cycles (2).png")).shape == (32, 48, 3)
    assert "open in another program" in report.warnings[0]


@pytest.mark.parametrize(("code", "stops"), [(errno.EINVAL, False), (errno.ENOSPC, True)])
def test_a_closed_pipe_is_passed_over_and_a_full_disk_is_not(code, stops, monkeypatch):
    class Failing(io.StringIO):
        def write(self, text):
            raise OSError(code, os.strerror(code))

    monkeypatch.setattr(sys, "stdout", Failing())
    try:
        console.say("done")
    except OSError:
        assert stops
    else:
        assert not stops


def test_a_closed_pipe_leaves_the_exit_status_alone(scene_file, tmp_path):
    reader, writer = os.pipe()
    os.close(reader)
    command = [*COMMAND, "convert", scene_file, "--out", tmp_path / "a.mtl"]
    assert subprocess.run(command, stdout=writer, stderr=writer).returncode == 0
    os.close(writer)


def test_a_console_without_escape_codes_is_sent_none(monkeypatch):
    ours, theirs = pseudo_terminal()
    monkeypatch.setenv("TERM", "dumb")
    with os.fdopen(theirs, "w") as terminal, os.fdopen(ours, "rb", 0) as screen:
        monkeypatch.setattr(sys, "stderr", terminal)
        with console.progress_shown(quiet=False) as show:
            show(classic_shading.api.Progress(0, 2, "opening"))
        shown = b""
        while shown.count(b"\r") < 4:
            shown += screen.read(4096)
    assert shown.split() == [b"[1/2]", b"opening"]


@only_on_windows
def test_progress_in_a_console_is_one_line_that_is_erased():
    program = """
import ctypes, msvcrt, sys
from classic_shading.api import Progress
from classic_shading.commands import console

def print_screen():
    text, count = ctypes.create_unicode_buffer(1000), ctypes.c_ulong()
    read = ctypes.windll.kernel32.ReadConsoleOutputCharacterW
    assert read(msvcrt.get_osfhandle(sys.stderr.fileno()), text, 999, 0, ctypes.byref(count))
    print(text.value.rstrip())

sys.stderr = open("CONOUT$", "w")
with console.progress_shown(quiet=False) as show:
    for done, text in enumerate(["opening a scene", "saving"]):
        show(Progress(done, 2, text))
        print_screen()
print_screen()
"""
    options = {"capture_output": True, "text": True, "creationflags": subprocess.CREATE_NEW_CONSOLE}
    done = subprocess.run([sys.executable, "-c", program], **options)
    assert done.stdout.splitlines() == ["[1/2] opening a scene", "[2/2] saving", ""], done.stderr


@only_on_windows
def test_ctrl_break_interrupts_as_ctrl_c_does(scene_file, tmp_path):
    # The signal is raised from inside, because Wine 8 cannot send Ctrl-Break to a console.
    program = """
import signal, sys
from classic_shading import cli
from classic_shading.commands import console
console.say = lambda line: signal.raise_signal(signal.SIGBREAK)
sys.exit(cli.main(sys.argv[1:]))
"""
    command = [sys.executable, "-c", program, "render", scene_file, "--out", tmp_path / "a.png"]
    done = subprocess.run(command, capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (130, "interrupted; finished files are kept\n")


@only_on_windows
@pytest.mark.parametrize(
    ("out", "why"),
    [
        ("what?.png", 'Windows allows no "?" in a name'),
        # NTFS would hide this picture in a stream of a file named "shot 12".
        ("shot 12:30.png", 'Windows allows no ":" in a name'),
        ("a|b/c.png", 'Windows allows no "|" in a name'),
        ("aux.png", 'Windows keeps the name "aux" for a device'),
        ("COM1/a.png", 'Windows keeps the name "COM1" for a device'),
    ],
)
def test_a_name_that_windows_forbids_is_refused_with_the_reason(scene_file, out, why):
    with pytest.raises(classic_shading.InputError, match=re.escape(why)):
        classic_shading.render(scene_file, scene_file.parent / out)
    assert list(scene_file.parent.iterdir()) == [scene_file]


def test_letters_that_the_outputs_code_page_lacks_are_escaped(scene_file, tmp_path):
    """Windows writes to a pipe or a file in the system's code page, such as this one."""
    options = {"env": {**os.environ, "PYTHONIOENCODING": "cp1252"}, "encoding": "cp1252"}
    done = run("convert", scene_file, "--out", tmp_path / "é木.mtl", **options)
    assert done.stdout.endswith("é\\u6728.mtl\n") and (tmp_path / "é木.mtl").is_file()
    assert_refused(run("convert", "é木.toml", "--out", "a.mtl", **options), "é\\u6728.toml")
