"""Declared parameters as custom properties, which stock Blender keeps, shows and animates."""

from typing import Any

from bpy.types import ID

from ...scene.parameters import Parameter

# The version of all that we store in a .blend file; `migration` brings older data up to it.
FORMAT_VERSION = 3
VERSION_KEY = "classic_version"


def name(key: str) -> str:
    """Return the name of the custom property that stores a parameter."""
    return f"classic_{key}"


def path(key: str, index: int | None = None) -> str:
    """Return the data path of a parameter's custom property, or of one of its components."""
    return f'["{name(key)}"]' + ("" if index is None else f"[{index}]")


def as_stored(declared: Parameter, value: Any) -> Any:
    """Return a value as it is stored. A choice becomes its index, so that drivers can read it."""
    if declared.kind == "choice":
        return declared.choices.index(value)
    return list(value) if declared.size > 1 else value


def store(owner: ID, key: str, declared: Parameter, value: object) -> None:
    """Check a value and store it as a custom property, with its tooltip, default and range."""
    owner[name(key)] = as_stored(declared, declared.checked(key, value))
    ui: dict[str, Any] = {"description": declared.doc}
    if declared.default is not None:
        ui["default"] = as_stored(declared, declared.default)
    if declared.kind == "choice":
        ui.update(min=0, max=len(declared.choices) - 1)
    elif declared.kind != "flag":
        ui.update(min=declared.low, max=declared.high)
    if declared.slider:
        ui.update(soft_min=declared.slider[0], soft_max=declared.slider[1])
    if declared.kind == "color":
        # The numbers are screen values, which is what this kind of swatch shows.
        ui["subtype"] = "COLOR_GAMMA"
    owner.id_properties_ui(name(key)).update(**ui)
    owner.update_tag()


def load(owner: ID, key: str, declared: Parameter) -> Any:
    """Return a stored parameter's value, or its default if `owner` lacks the property."""
    value = owner.get(name(key))
    if value is None:
        return declared.default
    if declared.kind == "choice":
        return declared.choices[min(max(value, 0), len(declared.choices) - 1)]
    if declared.kind == "flag":
        return bool(value)
    return tuple(value) if declared.size > 1 else value
