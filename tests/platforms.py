"""What tests must do differently on Windows: links, terminals and other processes."""

import ctypes
import os
import signal
import subprocess
import sys
import time
from contextlib import contextmanager, suppress

import pytest

WINDOWS = sys.platform == "win32"
only_on_windows = pytest.mark.skipif(not WINDOWS, reason="only Windows has this")

_SUSPEND_RESUME, _SYNCHRONIZE = 0x800, 0x100000
_WAIT_TIMEOUT = 0x102
# Ctrl-C can be sent only to one's own console, so this program first joins the other process's.
_PRESS_CTRL_C = """
import ctypes, sys
kernel = ctypes.windll.kernel32
kernel.FreeConsole()
assert kernel.AttachConsole(int(sys.argv[1])) and kernel.SetConsoleCtrlHandler(None, True)
assert kernel.GenerateConsoleCtrlEvent(0, 0)
"""


def symlink(link, target):
    """Make a symbolic link, or skip the test on a Windows that cannot."""
    with suppress(*[OSError] * WINDOWS):
        link.symlink_to(target)
    if not link.is_symlink():
        pytest.skip("Windows makes symbolic links only in Developer Mode, and Wine 8 makes none")


def pseudo_terminal():
    """Return the descriptors of a new terminal's two ends: the screen's, and the program's."""
    if WINDOWS:
        pytest.skip("Windows has consoles in place of terminals, and they have their own test")
    return os.openpty()


def run_in_shell(line, folder, seconds=120):
    """Run a line with Linux's shell, which Wine can reach too, and require that it succeeds."""
    # Wine cannot wait for a Linux program or read a pipe from it, so the results come in files.
    script = f"({line}) 2> errors; echo $? > ending; mv ending status\n"
    (folder / "line.sh").write_bytes(script.encode())
    status = folder / "status"
    status.unlink(missing_ok=True)
    start = ["start.exe", "/d", folder, "/unix"] if WINDOWS else []
    subprocess.run([*start, "/bin/sh", "line.sh"], cwd=folder, check=True, timeout=seconds)
    deadline = time.monotonic() + seconds
    while not status.exists():
        assert time.monotonic() < deadline, f"{line} did not end"
        time.sleep(0.02)
    assert int(status.read_bytes()) == 0, (folder / "errors").read_text(encoding="utf-8")


def interruptible():
    """Return Popen's options for a process that `interrupt` can reach, and no other with it."""
    if WINDOWS:
        return {"creationflags": subprocess.CREATE_NEW_CONSOLE}
    # A suite that is run in the background inherits an ignored SIGINT.
    return {"preexec_fn": lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)}


def interrupt(process, how):
    """Send SIGINT, which is Ctrl-C, or on other systems than Windows any signal."""
    if WINDOWS:
        assert how == signal.SIGINT
        subprocess.run([sys.executable, "-c", _PRESS_CTRL_C, str(process.pid)], check=True)
    else:
        process.send_signal(how)


def alive(pid):
    if WINDOWS:
        with _opened(pid, _SYNCHRONIZE) as process:
            wait = ctypes.windll.kernel32.WaitForSingleObject
            return bool(process) and wait(process, 0) == _WAIT_TIMEOUT
    try:
        os.kill(pid, 0)
    except ProcessLookupError:
        return False
    return True


def crash(pid):
    """End a process as a crash would, and return the usual name of that ending."""
    if WINDOWS:
        # There the second number becomes the exit status. This is 0xC0000005, as a signed number.
        os.kill(pid, 0xC0000005 - 2**32)
        return "access violation"
    os.kill(pid, signal.SIGKILL)
    return "SIGKILL"


def freeze(pid):
    if WINDOWS:
        with _opened(pid, _SUSPEND_RESUME) as process:
            assert ctypes.windll.ntdll.NtSuspendProcess(process) == 0
    else:
        os.kill(pid, signal.SIGSTOP)


@contextmanager
def _opened(pid, access):
    """Yield Windows' handle of a process, which is 0 if there is no such process."""
    handle = ctypes.windll.kernel32.OpenProcess(access, False, pid)
    try:
        yield handle
    finally:
        ctypes.windll.kernel32.CloseHandle(handle)
