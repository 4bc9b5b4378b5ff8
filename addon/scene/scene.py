"""A whole scene."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field

from .camera import Camera, Size
from .errors import InputError, shown, suggest
from .light import MAX_LIGHTS, Fog, Light, Lighting, check_light_count
from .material import BLACK, Material
from .mesh import Object
from .parameters import Checked, Vec3, choice, color
from .screen import Screen


@dataclass(frozen=True)
class Scene(Checked):
    """Everything that a picture depends on. A file with only materials gives no camera.

    Objects name their materials by key, and `size` is in pixels. Raises InputError for a material
    that is not defined, or more than 32 lights.
    """

    camera: Camera | None = None
    lighting: Lighting = field(default_factory=Lighting)
    fog: Fog | None = None
    lights: tuple[Light, ...] = ()
    materials: Mapping[str, Material] = field(default_factory=dict)
    objects: tuple[Object, ...] = ()
    background: Vec3 = color(BLACK, "The colour where nothing is drawn", low=0)
    color_space: str = choice(
        ("display", "linear"),
        "Whether lighting gives screen values from 0 to 1, as in OpenGL, or linear light, as "
        "Blender's own materials do",
    )
    # The picture size that the source asks for, if it does.
    size: Size | None = None
    # Why the reference cannot evaluate the background, if it cannot.
    foreign_background: str = ""
    # Warnings from reading the source file, one line each.
    warnings: tuple[str, ...] = field(default=(), compare=False)
    # Seconds since frame 1, for animated texture coordinates.
    time: float = 0.0
    screen: Screen = field(default_factory=Screen)
    # True if traced rays add up as linear light although the colours are screen values. Blender
    # adds them so under any view transform but Raw.
    rays_add_light: bool = False
    # Only a scene that is to be baked may have more lights than shaders take.
    light_limit: int = MAX_LIGHTS

    def __post_init__(self) -> None:
        super().__post_init__()
        self._set("lights", tuple(self.lights))
        self._set("objects", tuple(self.objects))
        check_light_count(self.lights, self.light_limit)
        for index, each in enumerate(self.objects):
            if each.material is not None and each.material not in self.materials:
                raise InputError(
                    f"objects[{index}].material is {shown(each.material)}, which is not defined; "
                    f"{suggest(each.material, self.materials)}"
                )

    def require_camera(self) -> Camera:
        """Return the camera, or raise InputError if the scene has none."""
        if self.camera is None:
            raise InputError("there is no camera; a picture needs one")
        return self.camera
