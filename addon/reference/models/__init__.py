"""Reflection models: pure functions of unit vectors that know nothing of lights or fog.

Each module has `reflect(m, normal, to_light, to_eye)`, which gives the diffuse and the specular
colour under one white light; a model with a BRDF f gives π f N·L. A module may also have
`finish(m, terms, normal, to_eye)`, which acts once on the sum over all lights. `m` holds the
material's parameters. Read `lambert.py` first, and then `blinn_phong.py`.
"""

from __future__ import annotations

import importlib
from types import ModuleType


def model(name: str) -> ModuleType:
    """Return the module of the reflection model with this name."""
    return importlib.import_module(f".{name}", __name__)
