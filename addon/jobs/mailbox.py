"""The files through which the caller and the child talk. Unlike pipes, they never block."""

from __future__ import annotations

import json
import pickle
import sys
from contextlib import suppress
from pathlib import Path
from typing import Any, BinaryIO

# `classic_shading`, or as an extension `bl_ext.<repository>.classic_shading`.
PACKAGE = __name__.rsplit(".", 2)[0]

Event = dict[str, Any]


class Orphaned(BaseException):
    """The caller was killed, so nobody will collect the child's results."""


class Mailbox:
    """The caller writes one order for the child, and the child appends a line for each event."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self._order, self._events = folder / "order", folder / "events"
        self._read = 0
        self._held: BinaryIO | None = None
        self._lock = folder / "lock"

    def send_order(self, order: object) -> None:
        self._events.touch()
        # The child learns that the caller has died by getting this lock, which the system then
        # frees. Watching the parent's process id would not work on Windows.
        self._held = self._lock.open("wb")
        if not _try_lock(self._held):  # This file system has no locks.
            self.close()
            self._lock.unlink()
        with self._order.open("wb") as file:
            file.write(f"{PACKAGE}\n".encode())
            pickle.dump(order, file)

    def close(self) -> None:
        if self._held:
            self._held.close()

    def order(self) -> Any:
        with self._order.open("rb") as file:
            return _Renaming(file, file.readline().decode().strip()).load()

    def send(self, kind: str, **values: object) -> None:
        with suppress(FileNotFoundError), self._lock.open("r+b") as file:
            if _try_lock(file):
                raise Orphaned
        with self._events.open("ab") as file:
            file.write(json.dumps({"kind": kind, **values}).encode() + b"\n")

    def new_events(self) -> list[Event]:
        with self._events.open("rb") as file:
            file.seek(self._read)
            whole = [line for line in file.read().splitlines(True) if line.endswith(b"\n")]
        self._read += sum(map(len, whole))
        return [json.loads(line) for line in whole]


def _try_lock(file: BinaryIO) -> bool:
    """Try to lock the file. Return False if another process has the lock."""
    try:
        if sys.platform == "win32":
            import msvcrt

            msvcrt.locking(file.fileno(), msvcrt.LK_NBLCK, 1)
        else:
            import fcntl

            fcntl.lockf(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except OSError:
        return False
    return True


class _Renaming(pickle.Unpickler):
    """Unpickles our classes, though the caller may know this package by another name."""

    def __init__(self, file: BinaryIO, their_package: str) -> None:
        super().__init__(file)
        self._theirs = f"{their_package}."

    def find_class(self, module: str, name: str) -> Any:
        if module.startswith(self._theirs):
            module = f"{PACKAGE}.{module.removeprefix(self._theirs)}"
        return super().find_class(module, name)
