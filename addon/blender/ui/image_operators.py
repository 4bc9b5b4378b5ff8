# mypy: disable-error-code="valid-type"
"""Operators that put images on a material: textures, maps, toon bands and palettes."""

from pathlib import Path

import bpy
from bpy.props import (
    BoolProperty,
    EnumProperty,
    FloatProperty,
    FloatVectorProperty,
    IntProperty,
    StringProperty,
)
from bpy.types import Context, Event, Image

from ...scene import MODELS, InputError, Material, Texture
from ...scene.material import MAX_PALETTE
from ...scene.parameters import label, parameters
from .. import materials
from ..data import images
from ..materials import color_spaces, editing, ramps
from ..materials.textures import is_light
from .base import Done, Items, MaterialOperator, Status, choice_items, counted, material_of

_TEXTURE = parameters(Texture)
_UP = parameters(Material)["environment_up"]
# Blender does not copy an enum's strings, so the list must outlive the call that returns it.
_image_items: Items = []


def _images(operator: bpy.types.Operator, context: Context) -> Items:
    """Return the enum items of the file's images, without render results and hidden ones."""
    fit = (each for each in bpy.data.images if each.type not in ("RENDER_RESULT", "COMPOSITING"))
    _image_items[:] = [(each.name, each.name, "") for each in fit if not each.name.startswith(".")]
    return _image_items


def _uv_maps(operator: bpy.types.Operator, context: Context, text: str) -> list[str]:
    return [each.name for each in getattr(getattr(context.object, "data", None), "uv_layers", ())]


def _choice(key: str) -> object:
    declared = _TEXTURE[key]
    return EnumProperty(
        name=label(key), description=declared.doc, items=choice_items(declared.choices)
    )


class _OnSide(MaterialOperator):
    """An operator on the front or the back of a material."""

    bl_options = {"UNDO", "INTERNAL"}

    side: StringProperty(default="front", options={"HIDDEN", "SKIP_SAVE"})
    # The name of the material whose button was pressed. A file browser's context has no material.
    _material = ""

    def material(self, context: Context) -> bpy.types.Material:
        noted = self._material and bpy.data.materials.get((self._material, None))
        return noted or material_of(context)


class _OnImage(_OnSide):
    """An operator on one of a material's images, which `key` names."""

    key: StringProperty(default="texture", options={"HIDDEN", "SKIP_SAVE"})

    def as_light(self, context: Context) -> bool:
        """Whether the image is to be decoded to linear light. Only colour images can be.

        Raises InputError if the material has no place for this image.
        """
        material, key = self.material(context), self.key
        choices = materials.choices_of(material)
        model = (self.side == "back" and choices.back_model) or choices.model
        if key in ("bump", "normal_map") and not materials.socket(material, "normal"):
            raise InputError(f"a {key.removesuffix('_map')} map needs Phong shading")
        if key not in (*editing.WHOLE_IMAGES, *MODELS[model].parameters, "alpha"):
            raise InputError(f"this material has no {label(key)} to put an image on")
        held = editing.image(material, key, self.side)
        if held and editing.sampling(material, key, self.side)[0].encode:
            return True
        return is_light(key, model, color_spaces.of(material, context.scene) == "linear")

    def put(self, context: Context, image: Image) -> Done:
        """Put an image on the material, and warn of settings that would spoil or hide it."""
        material, notes = self.material(context), []
        editing.put_image(material, self.key, image, self.side, context.object)
        if image.colorspace_settings.is_data == self.as_light(context) and not image.is_float:
            wanted = "sRGB" if self.as_light(context) else "Non-Color"
            notes.append(f"set its color space to {wanted} for OpenGL's numbers")
        if (
            self.key == "environment"
            and not materials.socket(material, "reflectivity").default_value
        ):
            notes.append("raise Reflectivity to see it")
        return Done(f'{label(self.key)} is now "{image.name}"', notes)


class FromFile(_OnSide):
    """An operator that first asks for an image file."""

    filepath: StringProperty(subtype="FILE_PATH", options={"HIDDEN"})
    filter_image: BoolProperty(default=True, options={"HIDDEN"})
    filter_folder: BoolProperty(default=True, options={"HIDDEN"})

    def invoke(self, context: Context, event: Event) -> Status:
        self._material = material_of(context).name
        context.window_manager.fileselect_add(self)
        return {"RUNNING_MODAL"}

    @property
    def path(self) -> Path:
        return Path(bpy.path.abspath(self.filepath))


class CLASSIC_SHADING_OT_open_image(_OnImage, FromFile):
    """Open an image file, and put it on the material"""

    bl_idname = "classic_shading.open_image"
    bl_label = "Open Image"

    def run(self, context: Context) -> Done:
        return self.put(context, images.load(self.path, self.as_light(context)))


class CLASSIC_SHADING_OT_pick_image(_OnImage):
    """Choose one of this file's images"""

    bl_idname = "classic_shading.pick_image"
    bl_label = "Choose Image"
    bl_property = "image"

    image: EnumProperty(name="Image", items=_images)

    def invoke(self, context: Context, event: Event) -> Status:
        context.window_manager.invoke_search_popup(self)
        return {"INTERFACE"}

    def run(self, context: Context) -> Done:
        picked = bpy.data.images[self.image]
        return self.put(context, editing.readable(picked, self.as_light(context)))


class CLASSIC_SHADING_OT_remove_image(_OnImage):
    """Take this image off the material"""

    bl_idname = "classic_shading.remove_image"
    bl_label = "Remove Image"

    def run(self, context: Context) -> Done:
        materials.set_texture(self.material(context), self.key, None, side=self.side)
        return Done(f"Removed the {label(self.key)} image")


class CLASSIC_SHADING_OT_sample_image(_OnImage):
    """Set this image's filter, wrapping, UV map and placement"""

    bl_idname = "classic_shading.sample_image"
    bl_label = "Image Sampling"

    filter: _choice("filter")
    mipmaps: _choice("mipmaps")
    wrap: _choice("wrap")
    wrap_v: _choice("wrap_v")
    channel: _choice("channel")
    rotation: FloatProperty(name="Rotation", description=_TEXTURE["rotation"].doc, step=100)
    uv_map: StringProperty(
        name="UV Map",
        description="The UV map that places the image. Leave it empty to use the mesh's "
        "active render UV map",
        search=_uv_maps,
    )
    scale: FloatVectorProperty(
        name="Scale", description=_TEXTURE["scale"].doc, size=2, default=(1, 1), subtype="XYZ"
    )
    offset: FloatVectorProperty(
        name="Offset", description=_TEXTURE["offset"].doc, size=2, subtype="XYZ"
    )
    up: EnumProperty(name="Up", description=_UP.doc, items=choice_items(_UP.choices), default="z")

    _KEYS = (
        "filter",
        "mipmaps",
        "wrap",
        "channel",
        "scale",
        "offset",
        "wrap_v",
        "rotation",
        "uv_map",
    )

    def invoke(self, context: Context, event: Event) -> Status:
        self._material = material_of(context).name
        how, projection = editing.sampling(self.material(context), self.key, self.side)
        for key in self._KEYS:
            setattr(self, key, getattr(how, key))
        self.up = projection if projection in _UP.choices else "z"
        return context.window_manager.invoke_props_dialog(self)

    def draw(self, context: Context) -> None:
        layout = self.layout
        layout.use_property_split, layout.use_property_decorate = True, False
        socket = materials.socket(self.material(context), self.key, self.side)
        layout.row().prop(self, "filter", expand=True)
        layout.row().prop(self, "up" if self.key == "environment" else "wrap", expand=True)
        if self.key == "matcap":
            layout.row().prop(self, "up", expand=True)
        elif self.key not in ("environment", "sphere_map"):
            layout.row().prop(self, "mipmaps", expand=True)
            layout.prop(self, "wrap_v")
            layout.prop(self, "uv_map", icon="GROUP_UVS")
        if self.key == "bump" or (socket and socket.type == "VALUE"):
            layout.prop(self, "channel")
        layout.prop(self, "scale")
        layout.prop(self, "rotation")
        layout.prop(self, "offset")

    def run(self, context: Context) -> Done:
        material = self.material(context)
        if editing.image(material, self.key, self.side) is None:
            raise InputError(f"there is no {label(self.key)} image")
        changes = {key: getattr(self, key) for key in self._KEYS}
        changes.update(scale=tuple(self.scale), offset=tuple(self.offset))
        editing.resample(material, self.key, self.side, self.up, **changes)
        return Done(f"Changed how the {label(self.key)} image is sampled")


class _OfModel(MaterialOperator):
    """An operator that needs a material of the model that `model` names."""

    model = ""

    @classmethod
    def poll(cls, context: Context) -> bool:
        if not super().poll(context):
            return False
        choices = materials.choices_of(material_of(context))
        models = (choices.model, choices.back_model) if cls.model == "toon" else (choices.model,)
        return cls.allowed(cls.model in models, f"Needs the {label(cls.model)} model")


class CLASSIC_SHADING_OT_bands_from_image(FromFile, _OfModel):
    """Read the toon bands from an image that is a strip of colors, with its dark end first"""

    bl_idname = "classic_shading.bands_from_image"
    bl_label = "Bands from Image"
    model = "toon"

    def run(self, context: Context) -> Done:
        pixels = images.read_pixels(self.path)[::-1]
        count = editing.bands_from(self.material(context), pixels, self.side)
        return Done(f"Read {counted(count, 'band')} from {self.path.name}")


class CLASSIC_SHADING_OT_own_bands(_OnSide, _OfModel):
    """Give this material its own copy of the shared bands, so that you can edit them alone"""

    bl_idname = "classic_shading.own_bands"
    bl_label = "Make Bands Single User"
    model = "toon"

    def run(self, context: Context) -> Done:
        ramps.share(self.material(context), None, self.side)
        return Done(f'"{self.material(context).name}" has bands of its own')


class CLASSIC_SHADING_OT_palette_from_image(FromFile, _OfModel):
    """Read the palette from an image's pixels, left to right and top to bottom"""

    bl_idname = "classic_shading.palette_from_image"
    bl_label = "Palette from Image"
    model = "color_index"

    def run(self, context: Context) -> Done:
        count = editing.palette_from(self.material(context), images.read_pixels(self.path))
        return Done(f"Read {counted(count, 'color')} from {self.path.name}")


class CLASSIC_SHADING_OT_palette_ramp(_OfModel):
    """Fill the palette with a ramp from black through a color to white, and set the indexes"""

    bl_idname = "classic_shading.palette_ramp"
    bl_label = "Palette Ramp"
    bl_options = {"UNDO"}
    model = "color_index"

    color: FloatVectorProperty(
        name="Color", subtype="COLOR_GAMMA", default=(0.8, 0.2, 0.1), min=0, max=1
    )
    entries: IntProperty(name="Entries", default=16, min=4, max=MAX_PALETTE)

    def invoke(self, context: Context, event: Event) -> Status:
        return context.window_manager.invoke_props_dialog(self)

    def run(self, context: Context) -> Done:
        editing.ramp_palette(material_of(context), tuple(self.color), self.entries)
        return Done(f"Made a palette of {self.entries} colors")
