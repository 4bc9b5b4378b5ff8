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

from ..scene import InputError
from .mailbox import Mailbox

LOG_LINES = 20
_SCRIPT = Path(__file__).with_name("child_main.py")


class Child:
    """A running Blender. It ends on `stop`, when this object is collected, or when Python exits."""

    def __init__(self, order: object) -> None:
        folder = Path(tempfile.mkdtemp(prefix="classic-shading-"))
        self.mailbox, self._log = Mailbox(folder), folder / "log"
        # Blender's temporary files and crash dumps go into the folder, and are removed with it.
        environment = {**os.environ, **dict.fromkeys(("TMPDIR", "TMP", "TEMP"), str(folder))}
        try:
            self.mailbox.send_order(order)
            with self._log.open("wb") as log:
                self._process = subprocess.Popen(
                    _command([str(folder)]),
                    stdin=subprocess.DEVNULL,
                    stdout=log,
                    stderr=log,
                    env=environment,
                )
        except OSError as error:
            self.mailbox.close()
            shutil.rmtree(folder, ignore_errors=True)
            raise InputError(f"Blender could not be started: {error}") from None
        self.pid = self._process.pid
        self.stop = weakref.finalize(self, _stop, self._process, self.mailbox)

    def ending(self) -> str:
        """Say how the process ended, such as "SIGSEGV"; return "" while it runs."""
        code = self._process.poll()
        if code is None:
            return ""
        names = {-each.value: each.name for each in signal.Signals}
        return names.get(code, f"exit status {code}")

    def log(self) -> str:
        lines = self._log.read_text(encoding="utf-8", errors="replace").splitlines()
        return "\n".join(lines[-LOG_LINES:])


def _command(args: list[str]) -> list[str]:
    if "bpy" not in sys.modules:
        # This is plain Python, so the child uses the bpy module. Importing bpy here would be slow.
        return [sys.executable, "-P", str(_SCRIPT), "--", *args]
    from ..blender.data.compat import child_command
    from ..blender.render.devices import graphics_options

    program, *rest = child_command(_SCRIPT, args)
    return [program, *graphics_options(), *rest]


def _stop(process: subprocess.Popen[bytes], mailbox: Mailbox) -> None:
    process.kill()
    process.wait()
    mailbox.close()
    shutil.rmtree(mailbox.folder, ignore_errors=True)
