"""Drivers that Blender evaluates itself, with script auto-run off and no Python."""

from typing import NamedTuple

from bpy.types import ID, FCurve

# As the owner of a `Read`: whichever scene is being drawn. Such a driver refers to no particular
# scene, so its datablock can be appended or linked.
ACTIVE_SCENE = "ACTIVE_SCENE"


class Read(NamedTuple):
    """What a driver variable reads: a number in a datablock, or `fallback` if it is missing."""

    owner: ID | str  # a datablock, or ACTIVE_SCENE
    path: str
    fallback: float = 0.0


def drive(owner: ID, path: str, index: int, expression: str, **variables: Read) -> None:
    """Put a driver on a property, in place of any that it has.

    `expression` must be one that Blender can evaluate without Python. If it is only the name of a
    variable, the driver passes that variable on with no expression at all.
    """
    animation = owner.animation_data or owner.animation_data_create()
    curve = animation.drivers.find(path, index=max(index, 0))
    if curve is not None:
        animation.drivers.remove(curve)
    curve = animation.drivers.new(path, index=max(index, 0))
    # Some versions give a new driver keyframes at 0 and 1, which would round the values between.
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
    has_bent_curve = any(each.co.x != each.co.y for each in curve.keyframe_points)
    is_altered = has_bent_curve or curve.mute or len(curve.modifiers)
    return not is_altered and curve.driver.type == "SUM" and len(curve.driver.variables) == 1
