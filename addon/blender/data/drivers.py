"""Drivers that Blender evaluates itself, with script auto-run off and no Python."""

from typing import NamedTuple

from bpy.types import ID, FCurve

# Whichever scene is being drawn. It ties the driver to no scene, so it can be appended or linked.
ACTIVE_SCENE = "ACTIVE_SCENE"


class Read(NamedTuple):
    """A number in a datablock. `fallback` stands in when the datablock lacks it."""

    owner: ID | str  # a datablock, or ACTIVE_SCENE
    path: str
    fallback: float = 0.0


def drive(owner: ID, path: str, index: int, expression: str, **variables: Read) -> None:
    """Drive a property with a simple expression, or with one variable if it is just its name."""
    animation = owner.animation_data or owner.animation_data_create()
    curve = animation.drivers.find(path, index=max(index, 0))
    if curve is not None:
        animation.drivers.remove(curve)
    curve = animation.drivers.new(path, index=max(index, 0))
    # Some versions give it keyframes at 0 and 1, which would round the values between them.
    curve.keyframe_points.clear()
    driver = curve.driver
    for name, read in variables.items():
        variable = driver.variables.new()
        variable.name = name
        if isinstance(read.owner, str):
            variable.type = "CONTEXT_PROP"
            variable.targets[0].context_property = ACTIVE_SCENE
        else:
            variable.targets[0].id_type = read.owner.id_type
            variable.targets[0].id = read.owner
        target = variable.targets[0]
        target.data_path = read.path
        target.use_fallback_value, target.fallback_value = True, read.fallback
    if expression in variables:
        driver.type = "SUM"
    else:
        driver.type, driver.expression = "SCRIPTED", expression


def undrive(owner: ID, prefix: str) -> None:
    """Remove the drivers of every property whose path starts with `prefix`."""
    if owner.animation_data:
        drivers = owner.animation_data.drivers
        for curve in [each for each in drivers if each.data_path.startswith(prefix)]:
            drivers.remove(curve)


def is_plain(curve: FCurve) -> bool:
    """Whether a driver passes on one variable unchanged, as those that we make do."""
    bent = any(each.co.x != each.co.y for each in curve.keyframe_points)
    shaped = bent or curve.mute or len(curve.modifiers)
    return not shaped and curve.driver.type == "SUM" and len(curve.driver.variables) == 1
