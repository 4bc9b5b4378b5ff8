"""Images that have no file of their own, saved beside a file that must name them."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from pathlib import Path

from ..scene import InputError, Material, Scene, Texture
from ..scene.material import IMAGES
from .paths import absolute


def with_textures(material: Material, change: Callable[[Texture], Texture]) -> Material:
    """Return a material with `change` applied to each of its textures."""
    return replace(
        material,
        **{key: change(held) for key in IMAGES if (held := getattr(material, key))},  # type: ignore[arg-type]
        maps={key: change(each) for key, each in material.maps.items()},
        back=material.back and with_textures(material.back, change),
    )


@contextmanager
def saved_beside(scene: Scene, path: Path) -> Iterator[Scene]:
    """Save embedded images in NAME_textures, and yield the scene with those files as textures.

    If the block fails, the files that were added are deleted.
    """
    folder, added = absolute(path).with_name(f"{path.stem}_textures"), []

    def saved(texture: Texture) -> Texture:
        if texture.data is None:
            return texture
        file, count = folder / texture.path.name, 0
        try:
            # A file that is there may be the user's, so it is used only if it is the same.
            while file.exists() and file.read_bytes() != texture.data:
                count += 1
                file = folder / f"{texture.path.stem}_{count}{texture.path.suffix}"
            if not file.exists():
                folder.mkdir(parents=True, exist_ok=True)
                added.append(file)
                file.write_bytes(texture.data)
        except OSError as error:
            raise InputError(f"its images cannot be written: {error.strerror}") from None
        return replace(texture, path=file, data=None)

    try:
        materials = {name: with_textures(each, saved) for name, each in scene.materials.items()}
        yield replace(scene, materials=materials)
    except BaseException:
        with suppress(OSError):
            for file in added:
                file.unlink(missing_ok=True)
            if added:
                folder.rmdir()
        raise
