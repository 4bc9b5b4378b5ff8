"""The files through which the caller and the child talk. Unlike pipes, they never block."""

from __future__ import annotations

import json
import os
import pickle
from pathlib import Path
from typing import Any, BinaryIO

# `classic_shading`, or as an extension `bl_ext.<repository>.classic_shading`.
PACKAGE = __name__.rsplit(".", 2)[0]

Event = dict[str, Any]


class Orphaned(BaseException):
    """The caller was killed, so nobody will collect the child's results."""


class Mailbox:
    """One order goes to the child, and a line for each event comes back."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self._order, self._events = folder / "order", folder / "events"
        self._read = 0
        self._parent = os.getppid()

    def send_order(self, order: object) -> None:
        self._events.touch()
        with self._order.open("wb") as file:
            file.write(f"{PACKAGE}\n".encode())
            pickle.dump(order, file)

    def order(self) -> Any:
        with self._order.open("rb") as file:
            return _Renaming(file, file.readline().decode().strip()).load()

    def send(self, kind: str, **values: object) -> None:
        if os.getppid() != self._parent:
            raise Orphaned
        with self._events.open("ab") as file:
            file.write(json.dumps({"kind": kind, **values}).encode() + b"\n")

    def new_events(self) -> list[Event]:
        with self._events.open("rb") as file:
            file.seek(self._read)
            whole = [line for line in file.read().splitlines(True) if line.endswith(b"\n")]
        self._read += sum(map(len, whole))
        return [json.loads(line) for line in whole]


class _Renaming(pickle.Unpickler):
    """Finds our classes here, whatever the package was called where they were pickled."""

    def __init__(self, file: BinaryIO, their_package: str) -> None:
        super().__init__(file)
        self._theirs = f"{their_package}."

    def find_class(self, module: str, name: str) -> Any:
        if module.startswith(self._theirs):
            module = f"{PACKAGE}.{module.removeprefix(self._theirs)}"
        return super().find_class(module, name)
