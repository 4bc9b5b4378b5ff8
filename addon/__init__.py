"""Classic Shading: exact Phong, Blinn-Phong, toon and OpenGL lighting for Blender.

Start with `api.py` for the commands as functions, and `blender/ui` for the add-on's interface.
docs/development.md says what each package holds.

Importing this loads neither numpy nor bpy: each name below is fetched when it is first used.
"""

from __future__ import annotations

import importlib
from types import ModuleType
from typing import TYPE_CHECKING, Any

from .version import __version__ as __version__

if TYPE_CHECKING:
    from .api import (
        InputError,
        brdf,
        build,
        compare,
        convert,
        grade,
        render,
        selftest,
        start_compare,
    )

__all__ = [
    "InputError",
    "brdf",
    "build",
    "compare",
    "convert",
    "grade",
    "render",
    "selftest",
    "start_compare",
]


def register() -> None:
    from .blender import ui

    ui.register()


def unregister() -> None:
    from .blender import ui

    ui.unregister()


def __getattr__(name: str) -> Any:
    # Blender's glTF add-on looks here for its hooks.
    if name == "glTF2ExportUserExtension":
        return importlib.import_module(".blender.io.gltf_export", __name__).Export
    if name == "glTF2ImportUserExtension":
        return importlib.import_module(".blender.io.gltf_import", __name__).Import
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    from . import api

    return getattr(api, name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})


class _CallablePackage(ModuleType):
    def __call__(self, *args: Any, **kwargs: Any) -> Any:
        return self.__wrapped__(*args, **kwargs)

    @property
    def __wrapped__(self) -> Any:
        """The function itself. `inspect.signature` and editors find its arguments here."""
        return __getattr__("compare")


# `compare` is a subpackage and a function. Python binds the subpackage to the name whenever it is
# imported, so the subpackage is made callable, and both meanings hold in any order of imports.
# Both are released, so neither can be renamed.
importlib.import_module(".compare", __name__).__class__ = _CallablePackage
