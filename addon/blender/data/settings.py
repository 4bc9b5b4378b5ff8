"""The settings of a whole Blender scene: the light model, fog, the lens and the colour space.

Each is a custom property of the scene, which drivers carry into the shaders. A scene without them,
such as that of a material's preview, gets the defaults.
"""

from typing import Any

import bpy

from ...scene import Camera, Fog, Lighting, Scene
from ...scene.parameters import Parameter, parameters
from . import properties, screen
from .drivers import undrive

DECLARED: dict[str, Parameter] = {
    **parameters(Lighting),
    "fog": Parameter(
        "flag", False, "Fade surfaces into the fog's colour as they get farther from the camera"
    ),
    **{f"fog_{key}": declared for key, declared in parameters(Fog).items()},
    "f_number": parameters(Camera)["f_number"],
    "color_space": parameters(Scene)["color_space"],
    "raw": Parameter(
        "flag", False, "Records that the view transform is Raw. The add-on sets this for you"
    ),
    "ambient_is_world": Parameter(
        "flag",
        False,
        "Treat the ambient light as the world's light. Physical materials then leave it out, "
        "so that they are not lit twice",
    ),
    # Blender cannot clip behind the camera, as glOrtho can; so the camera steps back instead.
    "eye_offset": Parameter(
        "number",
        0.0,
        "How far in front of Blender's camera the OpenGL eye is. It lets an orthographic view "
        "show what is behind the eye",
        0,
    ),
    "shadow_map_size": Parameter(
        "integer",
        2048,
        "Width of each baked shadow map, in pixels. Raise it for finer shadow edges",
        64,
        4096,
    ),
    "baked_shadows": Parameter(
        "flag",
        False,
        "Use baked shadow maps for every lamp, even where the engine could draw its shadows live",
    ),
}
# The settings that `materials/scene_settings.py` fits to the scene when they are first used: three
# of the fog's, and Cycles' limit on transparent bounces.
FITTED_FOG = ("fog_color", "fog_density", "fog_end")
BOUNCES = "transparent_max_bounces"
FITTED = (*FITTED_FOG, BOUNCES)
# On a scene: those of FITTED that are still to be fitted, with spaces between them.
_UNFITTED = properties.name("unfitted")
# A scene has this property while its ambient light follows the world; see `world_light`.
AMBIENT_FOLLOWS = properties.name("ambient_follows")


def is_ours(scene: bpy.types.Scene) -> bool:
    """Whether the scene has been given our settings."""
    return properties.VERSION_KEY in scene


def ensure(scene: bpy.types.Scene) -> None:
    """Give a scene OpenGL's defaults for the settings that it lacks."""
    given = {key for key in DECLARED if properties.name(key) in scene}
    for key, declared in DECLARED.items():
        if key not in given:
            properties.store(scene, key, declared, declared.default)
    if not is_ours(scene):
        scene[properties.VERSION_KEY] = properties.FORMAT_VERSION
        set_unfitted(scene, set(FITTED) - given)


def start_like_blender(scene: bpy.types.Scene) -> None:
    """Give a scene our settings as `ensure` does, but with Blender's own light model.

    That means a local viewer and two-sided lighting. Settings that the scene already has are kept.
    """
    for key in ("local_viewer", "two_sided"):
        if properties.name(key) not in scene:
            put(scene, key, True)
    ensure(scene)


def shows_screen_values(scene: bpy.types.Scene) -> bool:
    """Whether the scene's colours are screen values, as in OpenGL, and not linear light."""
    return bool(get(scene, "color_space") == "display")


def get(scene: bpy.types.Scene, key: str) -> Any:
    return properties.load(scene, key, DECLARED[key])


def put(scene: bpy.types.Scene, key: str, value: object) -> None:
    """Set a setting. Fog that is set or turned on in this way is never fitted to the scene.

    Setting the ambient light stops it from following the world.
    """
    properties.store(scene, key, DECLARED[key], value)
    if key == "ambient" and scene.pop(AMBIENT_FOLLOWS, None) is not None:
        undrive(scene, properties.path("ambient"))
    if waiting := unfitted(scene):
        set_unfitted(scene, waiting - set(FITTED_FOG if key == "fog" and value else [key]))


def unfitted(scene: bpy.types.Scene) -> set[str] | None:
    """Return what is still to be fitted to the scene. None for a scene of an earlier release."""
    return set(scene[_UNFITTED].split()) if _UNFITTED in scene else None


def set_unfitted(scene: bpy.types.Scene, keys: set[str]) -> None:
    if keys != unfitted(scene):
        scene[_UNFITTED] = " ".join(sorted(keys))


def write(scene: bpy.types.Scene, described: Scene) -> None:
    """Give a Blender scene the settings of a scene description."""
    ensure(scene)
    for key in parameters(Lighting):
        put(scene, key, getattr(described.lighting, key))
    put(scene, "fog", described.fog is not None)
    for key in parameters(Fog) if described.fog else ():
        put(scene, f"fog_{key}", getattr(described.fog, key))
    put(scene, "f_number", described.camera.f_number if described.camera else 0.0)
    put(scene, "color_space", described.color_space)
    screen.write(scene, described.screen)


def read_lighting(scene: bpy.types.Scene) -> Lighting:
    return Lighting(**{key: get(scene, key) for key in parameters(Lighting)})


def read_fog(scene: bpy.types.Scene) -> Fog | None:
    if not get(scene, "fog"):
        return None
    return Fog(**{key: get(scene, f"fog_{key}") for key in parameters(Fog)})


def follow_view_transform(scene: bpy.types.Scene) -> bool:
    """Record whether the view transform is Raw, and return whether that changed.

    The shaders decode screen values to linear light for the view transform, unless it is Raw.
    """
    raw = scene.view_settings.view_transform == "Raw"
    if changed := get(scene, "raw") != raw:
        put(scene, "raw", raw)
    return bool(changed)
