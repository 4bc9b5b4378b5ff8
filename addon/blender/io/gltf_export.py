"""Our hooks in Blender's glTF exporter, which calls each method by its name."""

from collections.abc import Mapping
from contextlib import ExitStack
from pathlib import Path
from typing import Any
from urllib.parse import quote

import bpy
from io_scene_gltf2.io.com import gltf2_io
from io_scene_gltf2.io.com.gltf2_io_extensions import Extension

from ...formats.assets import free_name
from ...formats.gltf import as_mtoon, extras, textures, writer
from ...formats.gltf.document import Json
from ...formats.paths import relative
from ...scene import MODELS, Scene, Texture
from ...scene.material import BLACK
from .. import lamps, materials, sync
from ..data import screen, settings, worlds
from ..materials import color_spaces, modifiers
from . import image_data, stand_ins

try:
    from io_scene_gltf2.io.exp.binary_data import BinaryData
except ModuleNotFoundError:  # Its name before Blender 4.3.
    from io_scene_gltf2.io.exp.gltf2_io_binary_data import BinaryData

Options = Mapping[str, Any]
# Undoes the changes that were made to the scene for the exporter.
_undo = ExitStack()


def _restore(*unused: object) -> None:
    _undo.close()


class Export:
    """The hooks. Blender's exporter makes one instance for each export."""

    def __init__(self) -> None:
        self._images: dict[object, gltf2_io.Image | None] = {}
        self._by_content: dict[bytes, gltf2_io.Image] = {}
        self._textures: dict[object, gltf2_io.Texture] = {}
        self._files: set[str] = set()

    def gather_asset_hook(self, asset: gltf2_io.Asset, options: Options) -> None:
        """Prepare the scene for the exporter. This is the first hook that it calls."""
        _restore()
        # No hook is called if the exporter fails, so a timer, saving and loading also restore.
        bpy.app.timers.register(_restore)
        for handlers in (bpy.app.handlers.save_pre, bpy.app.handlers.load_pre):
            if _restore not in handlers:
                handlers.append(_restore)
        _undo.enter_context(sync.paused())
        _undo.enter_context(modifiers.switched_off(bpy.data.objects))
        _undo.enter_context(stand_ins.in_slots(bpy.data.objects))
        if options["gltf_lights"]:
            _undo.enter_context(stand_ins.plain_lamps())

    def gather_gltf_hook(self, *gathered: object) -> None:
        """Restore the scene. By now the exporter has read all that it needs."""
        _restore()
        bpy.app.timers.unregister(_restore)
        for handlers in (bpy.app.handlers.save_pre, bpy.app.handlers.load_pre):
            handlers.remove(_restore)

    def gather_material_hook(
        self, written: gltf2_io.Material, source: bpy.types.Material, options: Options
    ) -> None:
        ours = source.original.get(stand_ins.ORIGINAL, source.original)
        if not materials.is_ours(ours):
            return
        described = materials.read(ours)
        if described.foreign:
            note = f'Material "{ours.name}": only its numbers are kept: {described.foreign}'
            options["log"].warning(note, popup=True)
        is_lit_toon = described.model == "toon" and not source.original.get(stand_ins.BAKED)
        if is_lit_toon and (lost := as_mtoon.losses(described)):
            note = f'Material "{ours.name}" is written as MToon, without {" or ".join(lost)}'
            options["log"].warning(note, popup=True)
        space = color_spaces.of(ours, bpy.context.scene)
        as_light = space == "linear" or MODELS[described.model].linear
        values = writer.material(
            described,
            space,
            lambda texture: self._info(texture, source.original, as_light, options),
            baked=bool(source.original.get(stand_ins.BAKED)),
            clear_vertices=ours.surface_render_method == "BLENDED",
        )
        pbr = values["pbrMetallicRoughness"]
        written.name = ours.name
        written.pbr_metallic_roughness = gltf2_io.MaterialPBRMetallicRoughness.from_dict(
            {key: each for key, each in pbr.items() if key != "baseColorTexture"}
        )
        written.pbr_metallic_roughness.base_color_texture = _texture_info(pbr["baseColorTexture"])
        written.emissive_texture = _texture_info(values.get("emissiveTexture"))
        written.normal_texture = _texture_info(values.get("normalTexture"))
        written.emissive_factor, written.alpha_mode = (
            values.get("emissiveFactor"),
            values["alphaMode"],
        )
        written.alpha_cutoff, written.double_sided = values["alphaCutoff"], values["doubleSided"]
        written.extensions = _as_extensions(values["extensions"])
        own = {key: ours[key] for key in ours.keys()} if options["gltf_extras"] else {}  # noqa: SIM118
        own = {key: each for key, each in own.items() if isinstance(each, int | float | str)}
        written.extras = _extras(own, values.get("extras", {}).get(extras.KEY))

    def gather_node_hook(
        self, node: gltf2_io.Node, placed: bpy.types.Object | None, options: Options
    ) -> None:
        exact = None
        if (
            isinstance(placed, bpy.types.Object)
            and options["gltf_lights"]
            and lamps.is_ours(placed)
        ):
            exact = extras.of_light(lamps.read(placed, bpy.context.scene))
            for used in node.extensions.values():
                if light := getattr(used.extension.get("light"), "extension", None):
                    light["extras"] = _extras(light.get("extras"), None)
        node.extras = _extras(node.extras, exact)

    def gather_scene_hook(
        self, written: gltf2_io.Scene, scene: bpy.types.Scene, options: Options
    ) -> None:
        if settings.is_ours(scene):
            described = Scene(
                lighting=settings.read_lighting(scene),
                fog=settings.read_fog(scene),
                screen=screen.read(scene),
                background=worlds.read(scene) or BLACK,
                color_space=settings.get(scene, "color_space"),
            )
            written.extras = _extras(written.extras, extras.of_scene(described))

    def _info(
        self, texture: Texture, material: bpy.types.Material, as_light: bool, options: Options
    ) -> Json | None:
        """Return glTF's textureInfo for a texture. The exporter turns its "index" into a number."""
        if options["gltf_image_format"] == "NONE":
            return None
        source = (
            texture.path if texture.path.parent == as_mtoon.MERGED else image_data.image_of(texture)
        )
        if source not in self._images:
            self._images[source] = self._image(source, texture, as_light, options)
        image, sampler = self._images[source], textures.sampler_of(texture)
        if image is None:
            return None
        key = (id(image), *sampler.values())
        if key not in self._textures:
            made = self._textures[key] = gltf2_io.Texture.from_dict({})
            made.source, made.sampler = image, gltf2_io.Sampler.from_dict(sampler)
        info: Json = {"index": self._textures[key]}
        if uv_set := _uv_set(texture.uv_map, material):
            info["texCoord"] = uv_set
        if moved := textures.transform_of(texture):
            info["extensions"] = _as_extensions({textures.TRANSFORM: moved})
        return info

    def _image(
        self,
        source: Path | bpy.types.Image | None,
        texture: Texture,
        as_light: bool,
        options: Options,
    ) -> gltf2_io.Image | None:
        if source is None or texture.pixels is None:
            return None
        if isinstance(source, Path):
            name, data = (
                f"{source.name}.png",
                image_data.from_pixels(texture.pixels, as_light or texture.encode),
            )
        else:
            jpeg = options["gltf_image_format"] == "JPEG" and not texture.see_through
            name, data = image_data.encoded(source, options["gltf_image_quality"] if jpeg else None)
        # One file is two of Blender's images if it is read both as light and as numbers.
        if data in self._by_content:
            return self._by_content[data]
        stem, suffix = free_name(Path(name).stem, self._files), Path(name).suffix
        self._files.add(stem)
        kind = "image/png" if suffix == ".png" else "image/jpeg"
        image = self._by_content[data] = gltf2_io.Image.from_dict({"name": stem, "mimeType": kind})
        if options["gltf_format"] == "GLTF_SEPARATE":
            file = Path(options["gltf_texturedirectory"]) / f"{stem}{suffix}"
            file.parent.mkdir(parents=True, exist_ok=True)
            file.write_bytes(data)
            image.uri = quote(relative(file, Path(options["gltf_filedirectory"])))
        else:
            image.buffer_view = BinaryData(data)
        return image


def _uv_set(name: str, material: bpy.types.Material) -> int:
    """Return a UV map's index on the first mesh that has both that map and the material."""
    for data in bpy.data.meshes:
        if material in data.materials[:]:
            for index, layer in enumerate(data.uv_layers):
                if layer.name == name if name else layer.active_render:
                    return index
    return 0


def _texture_info(info: Json | None) -> gltf2_io.TextureInfo | None:
    if info is None:
        return None
    kind = gltf2_io.MaterialNormalTextureInfoClass if "scale" in info else gltf2_io.TextureInfo
    slot = kind.from_dict({**info, "index": 0, "extensions": None})
    slot.index, slot.extensions = info["index"], info.get("extensions")
    return slot


def _as_extensions(extensions: Json) -> Json:
    return {name: Extension(name, each, required=False) for name, each in extensions.items()}


def _extras(custom: Json | None, exact: Json | None) -> Json | None:
    """Return glTF extras: the user's custom properties, and our exact numbers under one key.

    Our own custom properties are left out, or an imported datablock would pass for a classic one.
    """
    kept = {key: each for key, each in (custom or {}).items() if not key.startswith("classic_")}
    return kept | ({extras.KEY: exact} if exact else {}) or None
