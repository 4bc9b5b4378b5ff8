"""What differs on Windows, as far as another system can be made to show it."""

import errno
import io
import os
import pty
import subprocess
import sys
import time
from pathlib import Path

import classic_shading
import pytest
from classic_shading.commands import console
from classic_shading.jobs.files import publish
from commands.running import COMMAND, pixels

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
    ours, theirs = pty.openpty()
    monkeypatch.setenv("TERM", "dumb")
    with os.fdopen(theirs, "w") as terminal, os.fdopen(ours, "rb", 0) as screen:
        monkeypatch.setattr(sys, "stderr", terminal)
        with console.progress_shown(quiet=False) as show:
            show(classic_shading.api.Progress(0, 2, "opening"))
        shown = b""
        while shown.count(b"\r") < 4:
            shown += screen.read(4096)
    assert shown.split() == [b"[1/2]", b"opening"]
