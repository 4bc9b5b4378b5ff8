"""Finding the settings that a format has no place for."""

from __future__ import annotations

from collections.abc import Collection
from typing import Any

from ..scene import MODELS, Material
from ..scene.parameters import parameters

_OF_MODELS = {key for model in MODELS.values() for key in model.parameters}


def changed(owner: Any, held: Collection[str] = ()) -> list[str]:
    """Return the parameters that are not at their defaults, except those in `held`."""
    declared = parameters(type(owner))  # type: ignore[arg-type]
    return [
        key for key in declared if key not in held and getattr(owner, key) != declared[key].default
    ]


def lost_settings(material: Material, held: Collection[str]) -> list[str]:
    """Return what `changed` does, without the parameters that the material's model ignores."""
    read = MODELS[material.model].parameters
    return [key for key in changed(material, held) if key in read or key not in _OF_MODELS]
