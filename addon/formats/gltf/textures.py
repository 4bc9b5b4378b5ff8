"""glTF's textures. Its V runs down the image, and ours runs up."""

from __future__ import annotations

import math
import re
from collections.abc import Callable
from pathlib import Path

from ...scene import Texture
from ...scene.errors import shown
from ..assets import free_name
from .document import Document, Json, extension, inline

TRANSFORM = "KHR_texture_transform"
_WRAPS = {10497: "repeat", 33071: "clamp", 33648: "mirror"}
_NEAREST, _LINEAR, _TRILINEAR = 9728, 9729, 9987
# The minFilter for each magFilter and kind of mipmaps.
_MIPMAPPED = {
    (_NEAREST, "nearest"): 9984,
    (_LINEAR, "nearest"): 9985,
    (_NEAREST, "linear"): 9986,
    (_LINEAR, "linear"): _TRILINEAR,
}
_SUFFIXES = {b"\x89PNG": ".png", b"\xff\xd8\xff": ".jpg", b"RIFF": ".webp"}

# Gives the texture that a textureInfo names, if there is one, with these changes.
Reader = Callable[..., Texture | None]
# Gives the textureInfo of a texture, if its image can be written.
Writer = Callable[[Texture], Json | None]


class Textures:
    """Call it with a textureInfo to get the Texture. It reads each image only once."""

    def __init__(self, document: Document, notes: list[str]) -> None:
        self._document, self._notes = document, notes
        self._images: dict[int, tuple[Path, bytes | None] | None] = {}
        self._names: set[str] = set()

    def __call__(self, info: Json | None, **changes: object) -> Texture | None:
        if info is None:
            return None
        entry = self._document.item("textures", info["index"])
        source = entry.get("source", (extension(entry, "EXT_texture_webp") or {}).get("source"))
        if source is None:
            self._notes.append("an image in a format that Blender cannot read is left out")
            return None
        if source not in self._images:
            self._images[source] = self._image(source)
        if (image := self._images[source]) is None:
            return None
        sampler = self._document.item("samplers", entry["sampler"]) if "sampler" in entry else {}
        across, up = (_WRAPS[sampler.get(key, 10497)] for key in ("wrapS", "wrapT"))
        moved = extension(info, TRANSFORM) or {}
        (x, y), scale = moved.get("offset", (0, 0)), moved.get("scale", (1, 1))
        angle, uv_set = moved.get("rotation", 0), moved.get("texCoord", info.get("texCoord", 0))
        how = {
            "filter": "nearest" if sampler.get("magFilter") == _NEAREST else "linear",
            "wrap": across,
            "wrap_v": "same" if up == across else up,
            "scale": scale,
            "offset": (x + scale[1] * math.sin(angle), 1 - y - scale[1] * math.cos(angle)),
            "rotation": math.degrees(angle),
            # The name that Blender's importer gives to this UV set.
            "uv_map": f"UVMap.{uv_set:03d}" if uv_set else "",
        }
        return Texture(image[0], data=image[1], **(how | changes))  # type: ignore[arg-type]

    def _image(self, index: int) -> tuple[Path, bytes | None] | None:
        image = self._document.item("images", index)
        uri = image.get("uri")
        if uri is not None and not uri.startswith("data:"):
            if file := self._document.file(uri):
                return file, None
            self._notes.append(f"the image {shown(uri)} is missing")
            return None
        data = bytes(self._document.view(image["bufferView"])) if uri is None else inline(uri)
        stem = re.sub(r"(?i)\.(png|jpe?g|webp)$", "", image.get("name") or f"Image {index}")
        stem = free_name(re.sub(r"[^\w -]", "_", stem)[:50], self._names)
        self._names.add(stem)
        return self._document.path / f"{stem}{suffix_of(data)}", data


def suffix_of(data: bytes) -> str:
    """The extension of an encoded image that glTF allows, or ""."""
    return next((suffix for start, suffix in _SUFFIXES.items() if data.startswith(start)), "")


def sampler_of(texture: Texture) -> Json:
    codes = {name: code for code, name in _WRAPS.items()}
    across, up = (codes[each] for each in texture.wraps)
    near, far = (_NEAREST, _NEAREST) if texture.filter == "nearest" else (_LINEAR, _TRILINEAR)
    # glTF has no three-point filter, so that is linear here, and our extras hold the truth.
    far = _MIPMAPPED.get((near, texture.mipmaps), far)
    return {"magFilter": near, "minFilter": far, "wrapS": across, "wrapT": up}


def transform_of(texture: Texture) -> Json | None:
    (x, y), scale, angle = texture.offset, texture.scale, math.radians(texture.rotation)
    if (x, y, *scale, angle) == (0, 0, 1, 1, 0):
        return None
    offset = [x - scale[1] * math.sin(angle), 1 - y - scale[1] * math.cos(angle)]
    return {"offset": offset, "rotation": angle, "scale": list(scale)}
