"""Reflection models in nodes. `reference/models` has the formulas and their sources.

Each module has `reflect(m, normal, to_light, to_eye)`, which weighs one light's diffuse and
specular colour. The material's colours are multiplied in once, after all lights are summed; a model
that needs more than that has `finish(m, light, graph)`.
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
        """These sums of light, times the material's colours."""
        return Terms(
            m.emission,
            m.ambient * self.ambient,
            m.diffuse * self.diffuse,
            m.specular * self.specular,
        )

    def already_colored(self, m: Inputs) -> Terms:
        """For a model whose weights hold its colours."""
        return self._replace(emission=m.emission, ambient=m.ambient * self.ambient)


def model(name: str) -> ModuleType:
    return importlib.import_module(f".{name}", __name__)
