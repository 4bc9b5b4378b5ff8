"""The reflection models as shader nodes, one module for each model.

Read `lambert.py` first, then `blinn_phong.py`. `reference/models` has the same formulas in numpy,
with their sources.

Each module has `reflect(m, normal, to_light, to_eye)`, where `m` holds the material's parameters.
It returns two weights, which multiply one light's diffuse and specular colours. The material's
colours are multiplied in once, after all lights are summed. A model that needs a different last
step has `finish(m, light, graph)`, which turns the sums of light into the terms of the colour.
"""

from __future__ import annotations

import importlib
from types import ModuleType
from typing import NamedTuple

from ..graph import Vector
from ..variant import Inputs


class Terms(NamedTuple):
    """The parts of a lit colour, or the sums of light that they come from."""

    emission: Vector
    ambient: Vector
    diffuse: Vector
    specular: Vector

    def reflected(self, m: Inputs) -> Terms:
        """Multiply these sums of light by the material's colours, and add its emission."""
        return Terms(
            m.emission,
            m.ambient * self.ambient,
            m.diffuse * self.diffuse,
            m.specular * self.specular,
        )

    def already_colored(self, m: Inputs) -> Terms:
        """As `reflected`, for a model whose weights include its diffuse and specular colours."""
        return self._replace(emission=m.emission, ambient=m.ambient * self.ambient)


def model(name: str) -> ModuleType:
    """Return the module of the reflection model with this name."""
    return importlib.import_module(f".{name}", __name__)
