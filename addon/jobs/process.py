"""One child Blender, and its scratch folder."""

from __future__ import annotations

import os
import shutil
import signal
import subprocess
import sys
import tempfile
import weakref
from pathlib import Path
from typing import IO

from ..scene import InputError
from .mailbox import Mailbox

LOG_LINES = 20
# Windows has no signals for crashes. It ends the process with one of these exit statuses.
_WINDOWS_CRASHES = {
    0xC0000005: "access violation",
    0xC0000017: "out of memory",
    0xC000001D: "illegal instruction",
    0xC00000FD: "stack overflow",
    0xC0000135: "a DLL was not found",
    0xC0000374: "heap corruption",
    0xC0000409: "aborted",
}
_SCRIPT = Path(__file__).with_name("child_main.py")


class Child:
    """A running Blender. It ends on `stop`, when this object is collected, or when Python exits."""

    def __init__(self, order: object) -> None:
        folder = Path(tempfile.mkdtemp(prefix="classic-shading-"))
        self.mailbox = Mailbox(folder)
        # The system removes this file once both processes have closed it. In the folder, it would
        # stop a child on Windows from clearing up after its caller was killed.
        self._log = tempfile.TemporaryFile()  # noqa: SIM115
        # Blender's temporary files and crash dumps go into the folder, and are removed with it.
        environment = {**os.environ, **dict.fromkeys(("TMPDIR", "TMP", "TEMP"), str(folder))}
        try:
            self.mailbox.send_order(order)
            self._process = subprocess.Popen(
                _command([str(folder)]),
                stdin=subprocess.DEVNULL,
                stdout=self._log,
                stderr=self._log,
                env=environment,
            )
        except OSError as error:
            self._log.close()
            self.mailbox.close()
            shutil.rmtree(folder, ignore_errors=True)
            raise InputError(f"Blender could not be started: {error}") from None
        self.pid = self._process.pid
        self.stop = weakref.finalize(self, _stop, self._process, self.mailbox, self._log)

    def ending(self) -> str:
        """Say how the process ended, such as "SIGSEGV"; return "" while it runs."""
        code = self._process.poll()
        if code is None:
            return ""
        names = {-each.value: each.name for each in signal.Signals} | _WINDOWS_CRASHES
        return names.get(code, f"exit status {code}")

    def log(self) -> str:
        """Return the last lines of the child's output. Call this before `stop`."""
        self._log.seek(0)
        lines = self._log.read().decode("utf-8", "replace").splitlines()
        return "\n".join(lines[-LOG_LINES:])


def _command(args: list[str]) -> list[str]:
    if "bpy" not in sys.modules:
        # This is plain Python, so the child uses the bpy module. Importing bpy here would be slow.
        return [sys.executable, "-P", str(_SCRIPT), "--", *args]
    from ..blender.data.compat import child_command
    from ..blender.render.devices import graphics_options

    program, *rest = child_command(_SCRIPT, args)
    return [program, *graphics_options(), *rest]


def _stop(process: subprocess.Popen[bytes], mailbox: Mailbox, log: IO[bytes]) -> None:
    process.kill()
    process.wait()
    log.close()
    mailbox.close()
    shutil.rmtree(mailbox.folder, ignore_errors=True)
