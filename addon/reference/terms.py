"""What goes into a reflection model, and what the lighting equation gives back."""

from __future__ import annotations

from typing import Any, NamedTuple

from numpy.typing import DTypeLike

from ..scene import Material
from ..scene.parameters import parameters
from .vectors import Array, column


class Inputs:
    """A material's parameters as arrays. Those given in `varying` differ from point to point."""

    # The mesh's baked light at each point, if it has any.
    baked_light: Array | None = None

    def __init__(self, material: Material, dtype: DTypeLike = float, **varying: Array) -> None:
        self._material = material
        self._dtype = dtype
        self.__dict__.update(varying)

    def __getattr__(self, key: str) -> Any:
        value = getattr(self._material, key)
        declared = parameters(Material).get(key)
        if declared and declared.size == 3:
            value = column(value, self._dtype)
        # Stored, so that Python does not come here again for each light.
        self.__dict__[key] = value
        return value

    def steps(self) -> list[tuple[Array, Array]]:
        """Where each toon band starts, and its colour."""
        own = self.__dict__
        return [
            (
                own.get(f"band_{n}_above", band.above),
                own.get(f"band_{n}_color", column(band.color, self._dtype)),
            )
            for n, band in enumerate(self._material.bands, 1)
        ]


class Terms(NamedTuple):
    """The parts of a lit colour."""

    emission: Array
    ambient: Array
    diffuse: Array
    specular: Array

    @property
    def total(self) -> Array:
        return self.emission + self.ambient + self.diffuse + self.specular
