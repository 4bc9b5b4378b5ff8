"""Materials, and the textures and toon bands that they hold."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from . import cel
from .errors import InputError, shown, suggest
from .mipmaps import levels as mipmap_levels
from .models import MODELS
from .parameters import Checked, Vec2, Vec3, choice, color, flag, number, parameters, vector
from .rendered import Rendered

MAX_BANDS = 16
MAX_PALETTE = 256
BLACK = (0.0, 0.0, 0.0)
WHITE = (1.0, 1.0, 1.0)
WRAPS = ("repeat", "clamp", "mirror")

# glColorMaterial's modes, and the parameters that each takes from the vertex colour.
COLOR_MATERIAL = {
    "none": (),
    "ambient": ("ambient",),
    "diffuse": ("diffuse", "alpha"),
    "ambient_and_diffuse": ("ambient", "diffuse", "alpha"),
    "specular": ("specular",),
    "emission": ("emission",),
}


@dataclass(frozen=True)
class Texture(Checked):
    """An image, and how it is sampled: base + gain * image(rotated(uv * scale) + offset)."""

    path: Path
    filter: str = choice(
        ("linear", "nearest", "three_point"),
        "How the image's pixels are blended: linear is smooth, nearest is blocky, and "
        "three-point blends three pixels as a Nintendo 64 does",
    )
    wrap: str = choice(
        WRAPS,
        "What shows beyond the image's edges: the image repeated, its edge pixels, or its mirror "
        "image",
    )
    scale: Vec2 = vector(
        (1.0, 1.0), "Multiplies the texture coordinates. Higher values make the image smaller"
    )
    offset: Vec2 = vector(
        (0.0, 0.0), "Moves the image. It is added to the texture coordinates after they are scaled"
    )
    channel: str = choice(
        ("luminance", "red", "green", "blue", "alpha"),
        "Which channel of the image to use for a setting that is a single number",
    )
    base: float = number(0.0, "A value to add to every pixel of the image")
    gain: float = number(1.0, "A value to multiply every pixel of the image by")
    # Rows from the bottom up, RGB or RGBA. Blender decodes the file and fills this in.
    pixels: NDArray[np.float32] | None = field(default=None, compare=False, repr=False)
    rotation: float = number(
        0.0, "Turns the texture coordinates anticlockwise after they are scaled, in degrees"
    )
    wrap_v: str = choice(
        ("same", *WRAPS),
        "What shows above and below the image, if that should differ from the sides",
    )
    # The name of one of the mesh's UV maps. Empty means the mesh's active render UV map.
    uv_map: str = ""
    encode: bool = flag(
        False, "Treat the image as linear light, and convert it to screen values after filtering"
    )
    # The bytes of the image file, if it is embedded in another file. `path` is then only a name.
    data: bytes | None = field(default=None, repr=False)
    mipmaps: str = choice(
        ("none", "nearest", "linear"),
        "Use smaller copies of the image in the distance, to reduce shimmer. Nearest uses "
        "one copy, and linear blends two",
    )

    @cached_property
    def levels(self) -> list[NDArray[np.float32]]:
        """The image's pixels, and then those of its mipmaps."""
        assert self.pixels is not None
        return mipmap_levels(self.pixels)

    @property
    def wraps(self) -> tuple[str, str]:
        """The wrap modes along u and along v."""
        return self.wrap, self.wrap if self.wrap_v == "same" else self.wrap_v

    @property
    def see_through(self) -> bool:
        """Whether the image has been read and has a texel with alpha below 1."""
        pixels = self.pixels
        return pixels is not None and pixels.shape[2] == 4 and bool(pixels[..., 3].min() < 1)


@dataclass(frozen=True)
class Band(Checked):
    """One toon band. A material's first band also covers every N·L below its start."""

    above: float = number(
        0.0,
        "How directly a surface must face the light for this band to start, from 0 (edge-on) to "
        "1 (facing it)",
        0,
        1,
    )
    color: Vec3 = color(WHITE, "Multiplies the diffuse colour", low=0)


DEFAULT_BANDS = (Band(0.0, BLACK), Band(0.1, (0.5, 0.5, 0.5)), Band(0.5, WHITE))


@dataclass(frozen=True)
class Material(Checked):
    """An OpenGL material, with the parameters of all models. `MODELS` lists those of each model.

    Each argument's meaning and range stand beside it. Colours are in the scene's colour space, but
    MToon's are linear. Raises InputError, naming the argument, for a value out of range.
    """

    model: str = choice(MODELS, "The reflection model", default="blinn_phong")
    shading: str = choice(
        ("phong", "gouraud", "flat"),
        "Where the lighting is worked out: at each pixel (Phong), at each vertex (Gouraud) "
        "or once for each face (flat)",
    )
    provoking_vertex: bool = flag(
        False,
        "With flat shading, light each face at its last vertex, as OpenGL does, and not at its "
        "centre",
    )
    physical: bool = flag(
        False,
        "Approximate the model with Blender's own shaders, which take light from all lamps, the "
        "world and other surfaces",
    )

    ambient: Vec3 = color(
        (0.2, 0.2, 0.2),
        "How much of the ambient light the surface reflects. This is its colour where no lamp "
        "reaches",
    )
    diffuse: Vec3 = color(
        (0.8, 0.8, 0.8), "The surface's main, matte colour where a lamp lights it"
    )
    specular: Vec3 = color(BLACK, "Colour of the highlight")
    emission: Vec3 = color(BLACK, "Colour that the surface shows even with no light")
    shininess: float = number(
        0.0, "Higher values make the highlight smaller and sharper", 0, 1e5, (0, 128)
    )
    cosine_highlight: bool = flag(
        False, "Fade the highlight as the surface turns away from the light (multiply it by N·L)"
    )
    normalized: bool = flag(
        False,
        "Conserve energy, so that a smaller highlight is brighter. The highlight is normalised "
        "and multiplied by N·L, and the diffuse colour is divided by π",
    )

    softness: float = number(
        0.0, "How softly one band blends into the next. 0 gives hard edges", 0, 1
    )
    shadow_tint: Vec3 = color(
        BLACK, "Colour of the shaded side. It shows more as the bands get darker"
    )
    highlight_threshold: float = number(
        0.5,
        "Higher values make the toon highlight smaller. It shows where the smooth highlight "
        "would be brighter than this",
        0,
        1,
    )
    rim: Vec3 = color(BLACK, "Colour of the rim light")
    rim_width: float = number(
        0.3,
        "How far the rim light reaches in from the object's edge. It shows where N·V is below this",
        0,
        1,
    )
    silhouette: float = number(
        0.0,
        "Width of a black edge where the surface turns away from the camera (where N·V is below "
        "this). 0 gives none",
        0,
        1,
    )

    roughness: float = number(
        0.3,
        "How rough the surface is: the spread of the slopes of its microscopic facets",
        0,
        2,
        (0, 1),
    )
    roughness_x: float = number(
        0.15,
        "Roughness along the grain. Higher values stretch the highlight that way",
        0,
        2,
        (0, 1),
    )
    roughness_y: float = number(
        0.4,
        "Roughness across the grain. Higher values stretch the highlight that way",
        0,
        2,
        (0, 1),
    )
    tangent: Vec3 = vector(
        (0.0, 1.0, 0.0), "Direction of the grain, as on brushed metal, in the object's local axes"
    )
    rotation: float = number(0.0, "Turns the grain on the surface, in degrees", -360, 360)
    smoothness: float = number(0.6, "From matte to mirror-like", 0, 1)
    metalness: float = number(0.0, "From plastic to metal", 0, 1)
    translucency: Vec3 = color(
        (0.5, 0.5, 0.5), "How much light from behind the surface shines through it"
    )
    cool: Vec3 = color((0.0, 0.0, 0.55), "Tone of the side away from the light")
    warm: Vec3 = color((0.3, 0.3, 0.0), "Tone of the side toward the light")
    cool_mix: float = number(0.25, "How much of the diffuse colour is added to the cool tone", 0, 1)
    warm_mix: float = number(0.5, "How much of the diffuse colour is added to the warm tone", 0, 1)
    color_indexes: Vec3 = vector(
        (0.0, 1.0, 1.0),
        "Which palette entries to show in ambient light, in full diffuse light and in the "
        "highlight",
        0,
        MAX_PALETTE - 1,
    )

    alpha: float = number(
        1.0,
        "Opacity, from 0 (invisible) to 1 (solid). In OpenGL it is the diffuse colour's fourth "
        "number",
        0,
        1,
    )
    blend: bool = flag(True, "Let what is behind the surface show through where alpha is below 1")
    alpha_cutoff: float = number(
        0.0,
        "Cut holes in the surface wherever its alpha is below this, as for leaves or a fence",
        0,
        1,
    )
    cull_back: bool = flag(False, "Hide faces that point away from the camera")
    color_material: str = choice(
        COLOR_MATERIAL, "Which of the material's colours to take from the mesh's vertex colours"
    )
    texture_mode: str = choice(
        ("modulate", "replace", "decal"), "How the texture combines with the lit colour"
    )
    reflectivity: float = number(
        0.0, "How much the surface reflects like a mirror, from 0 (not at all) to 1 (fully)", 0, 1
    )
    environment_up: str = choice(("y", "z"), "The axis that is up in the environment map")
    bump_strength: float = number(1.0, "How strong the bump map's bumps look")
    outline: float = number(0.0, "Width of the outline that is drawn around the object", 0)
    outline_color: Vec3 = color(BLACK, "Colour of the outline")

    bands: tuple[Band, ...] = DEFAULT_BANDS
    # A 1-D texture, which is read into `bands` when the material is built.
    band_texture: Texture | None = None
    palette: tuple[Vec3, ...] = (BLACK, WHITE)
    # OpenGL's texture, applied after lighting.
    texture: Texture | None = None
    # Images that multiply parameters before lighting, by key.
    maps: Mapping[str, Texture] = field(default_factory=dict)
    # An equirectangular image, which the mirror term reflects.
    environment: Texture | None = None
    bump: Texture | None = None
    # The material of back faces under two-sided lighting. Only its model, that model's parameters
    # and maps, and its alpha are used. Everything else comes from the front material.
    back: Material | None = None
    # Why the reference cannot evaluate this material, if it cannot.
    foreign: str = ""
    # True for the material of an outline's hull, which casts no shadow.
    hull: bool = False
    # True if `foreign` is set on a classic material, and not on one of Blender's own materials.
    unreadable: bool = False

    color_multiplies: bool = flag(
        False,
        "Multiply the material's colours and alpha by the vertex colours, in place of replacing "
        "them",
    )
    color_encode: bool = flag(
        False,
        "Convert vertex colours from linear light to screen values. Turn this on if colours "
        "painted in Blender look too dark",
    )
    # Normals in the tangent space of the image's UV map, with green up.
    normal_map: Texture | None = None
    normal_strength: float = number(
        1.0, "How strongly the normal map tilts the surface. 0 turns it off", slider=(0, 2)
    )
    # OpenGL's GL_SPHERE_MAP on a second texture unit, so applied after `texture`.
    sphere_map: Texture | None = None
    sphere_mode: str = choice(("add", "multiply"), "How the sphere map combines with the colour")

    shade_color: Vec3 = color(BLACK, "Colour of the side away from the light")
    shading_shift: float = number(
        0.0,
        "Moves the edge of the shade. Higher values light more of the surface (it is added to N·L)",
        slider=(-1, 1),
    )
    painted_shift: float = number(
        0.0,
        "Moves the edge of the shade by an image: the image times this value is added to N·L",
        slider=(-1, 1),
    )
    shading_toony: float = number(
        0.9,
        "How sharp the edge of the shade is, from an even gradient (0) to a hard step (1)",
        0,
        1,
    )
    matcap: Vec3 = color(
        BLACK,
        "Tint of the matcap, a picture of a lit ball that is added to the surface according to "
        "the way it faces",
    )
    matcap_up: str = choice(("y", "z"), "The axis that is up in the matcap's image")
    rim_power: float = number(5.0, "Higher makes the rim light narrower", 0, slider=(0, 20))
    rim_lift: float = number(0.0, "Spreads the rim light inward", slider=(0, 1))
    rim_mask: Vec3 = color(WHITE, "Multiplies the rim light and the matcap. Black hides both")
    rim_lighting: float = number(1.0, "How much the lights tint the rim light and the matcap", 0, 1)

    uv_scroll: Vec2 = vector((0.0, 0.0), "How far the images scroll each second, in UV units")
    uv_spin: float = number(
        0.0,
        "How fast the texture coordinates turn anticlockwise about their middle, in degrees a "
        "second",
    )
    # Multiplies `uv_scroll` and `uv_spin`. It is the only UV-mapped image that they do not move.
    uv_mask: Texture | None = None

    receive_shadows: bool = flag(
        True, "Show shadows on this material, both from other objects and from its own"
    )
    # The inputs that are linked to the user's own nodes, such as "diffuse" or "back_alpha". They
    # are listed only if nothing else makes the material `foreign`. `rendered` holds their values
    # once Blender has rendered them.
    linked: tuple[str, ...] = ()
    rendered: Rendered | None = field(default=None, compare=False, repr=False)

    outline_units: str = choice(
        ("scene", "pixels", "screen"),
        "Whether the outline's width is in scene units, in pixels or a share of the "
        "picture's height",
    )
    outline_from_texture: float = number(
        0.0, "How much the surface's own colour, with its texture, tints the outline", 0, 1
    )
    outline_lit: float = number(
        0.0,
        "How much the surface's lit colour tints the outline, so that it darkens in the shade",
        0,
        1,
    )
    outline_offset: float = number(
        0.0,
        "Pushes the outline away from the camera, in scene units. Raise it to hide lines "
        "inside the silhouette",
        slider=(0, 0.2),
    )
    # A vertex group and an image that multiply the outline's width. A mesh that lacks the group
    # keeps the full width.
    outline_group: str = ""
    outline_texture: Texture | None = None
    # "display" or "linear" for a material that was made for another colour space than the scene's,
    # such as one linked from another .blend file. Its colour is converted before fog is added.
    color_space: str = ""

    two_sided: bool = flag(
        False,
        "Light back faces in the same way as front faces, even if the scene's lighting is "
        "one-sided",
    )
    affine: bool = flag(
        False,
        "Let textures and Gouraud colours warp, as on a PlayStation, by not correcting them for "
        "perspective",
    )

    traced: bool = flag(
        False,
        "Use ray tracing, so that the surface reflects and refracts the other objects in the scene",
    )
    transmission: float = number(
        0.0, "How much of the scene behind shows through the surface, bent as by glass", 0, 1
    )
    ior: float = number(1.5, "Index of refraction: 1.33 for water, 1.5 for glass", 1, 4)
    mirrors_world: bool = flag(
        True,
        "Reflect the world when there is no environment image and no ray tracing. When off, such "
        "a mirror reflects black",
    )

    # Cel shading, for the toon model. `cel.py` says which of these each feature reads.
    shade_once: bool = flag(
        False,
        "Keep the shade the same however many lamps there are. Each lamp then brightens only the "
        "parts that it lights",
    )
    light_gain: float = number(
        1.0, "Makes every lamp brighter or dimmer on this material", 0, slider=(0, 4)
    )
    light_limit: float = number(
        1.0,
        "Stops several lamps from washing out the colour. At 1, white lamps together are no "
        "brighter than the brightest band",
        0,
        slider=(0, 2),
    )
    rim_from_lamps: bool = flag(
        False, "Show the rim light on the side that faces each lamp, in that lamp's colour"
    )
    hatching: str = choice(("none", *cel.PATTERNS), "The pen strokes or dots that fill the shade")
    hatch_space: str = choice(
        ("screen", "uv"),
        "Whether the hatching lies flat on the picture, or follows the surface's UV map",
    )
    hatch_color: Vec3 = color(BLACK, "Colour of the hatching")
    hatch_density: float = number(
        0.5, "How much of the darkest shade the hatching covers with ink", 0, 1
    )
    hatch_scale: float = number(
        100.0,
        "How many lines or dots fit in the picture's height, or in one unit of UV. Higher is finer",
        0,
        1e4,
        (10, 300),
    )
    hatch_angle: float = number(45.0, "Turns the hatching anticlockwise, in degrees", -360, 360)
    # For each point of a face, the lamp's angle from the front at which it falls into shade: black
    # is 0° and white is 180°. It is mirrored in u for a lamp that is not on `face_side`.
    face_map: Texture | None = None
    face_forward: Vec3 = vector(
        (0.0, 0.0, 1.0), "The direction in which the face looks, in the object's local axes"
    )
    face_side: Vec3 = vector(
        (1.0, 0.0, 0.0),
        "The side of the face on which the lamp stands in the painted face map, in the "
        "object's local axes",
    )

    def __post_init__(self) -> None:
        if isinstance(self.diffuse, Sequence) and len(self.diffuse) == 4:
            self._set(
                "alpha", parameters(Material)["alpha"].checked("diffuse[3]", self.diffuse[-1])
            )
        super().__post_init__()
        if self.transmission:
            self._set("traced", True)
        for key in ("tangent", *cel.FACE_PARAMETERS):
            if not any(getattr(self, key)):
                raise InputError(f"{key} is [0, 0, 0]; a direction needs a length")
        if not 1 <= len(self.bands) <= MAX_BANDS:
            raise InputError(f"bands has {len(self.bands)} entries; the range is 1 to {MAX_BANDS}")
        self._set("bands", tuple(sorted(self.bands, key=lambda band: band.above)))
        if not 1 <= len(self.palette) <= MAX_PALETTE:
            raise InputError(
                f"palette has {len(self.palette)} entries; the range is 1 to {MAX_PALETTE}"
            )
        entry = parameters(Band)["color"]
        colors = (entry.checked(f"palette[{i}]", each) for i, each in enumerate(self.palette))
        self._set("palette", tuple(colors))
        if self.back and (self.model == "color_index") != (self.back.model == "color_index"):
            raise InputError(
                'model is "color_index" on one side only; use it on both sides or on neither, '
                "because they share the palette"
            )
        for key in self.maps:
            if key not in MAPPABLE:
                raise InputError(f"maps has an unknown key {shown(key)}; {suggest(key, MAPPABLE)}")
        self._check_sampling()

    def _check_sampling(self) -> None:
        """Raise InputError for a filter or for mipmaps on an image that cannot have them."""
        for key in NOT_ON_UVS:
            texture = self.maps.get(key) if key == "matcap" else getattr(self, key)
            if texture and texture.mipmaps != "none":
                raise InputError(
                    f"{'maps.' * (key == 'matcap')}{key}.mipmaps is {shown(texture.mipmaps)}; "
                    "only an image that is drawn on a UV map can have mipmaps"
                )
        if self.outline_texture and self.outline_texture.filter == "three_point":
            raise InputError(f"outline_texture.{NO_THREE_POINT}")

    @property
    def painted(self) -> tuple[str, ...]:
        """The parameters that vertex colours stand in for, or multiply."""
        return painted(self.color_material, self.color_multiplies)

    @property
    def traces(self) -> bool:
        """Whether rays leave the surface. A physical material's rays are the engine's own."""
        sends = self.reflectivity or self.transmission
        sends = sends or not {"reflectivity", "transmission"}.isdisjoint(self.linked)
        return bool(self.traced and sends and not (self.physical or self.hull))

    @property
    def shows_world(self) -> bool:
        """Whether the mirror term shows the world, for want of an image and of tracing."""
        has_own = self.traced or self.environment or "environment" in self.linked
        mirrors = self.reflectivity or "reflectivity" in self.linked
        return bool(self.mirrors_world and mirrors and not (has_own or self.physical))

    @property
    def cel_features(self) -> tuple[str, ...]:
        """The features of cel shading that the front uses. A plain toon material has none."""
        return cel.features(self.model, self, self.face_map is not None)

    @property
    def uv_moves(self) -> bool:
        """Whether the texture coordinates scroll or spin over time."""
        return bool(any(self.uv_scroll) or self.uv_spin)

    @property
    def blends(self) -> bool:
        """Whether any pixel may be partly transparent, not counting vertex alpha."""
        return self.blend and self._has_alpha

    @property
    def opaque(self) -> bool:
        """Whether every pixel hides what is behind it, not counting vertex alpha and culling."""
        cuts = self.alpha_cutoff > 0 or "alpha_cutoff" in self.linked
        return not ((self.blend or cuts) and self._has_alpha)

    @property
    def outline_material(self) -> Material:
        """A separate unlit material for the outline's hull, as .blend files of format 1 have."""
        return Material(
            model="lambert",
            ambient=BLACK,
            diffuse=BLACK,
            emission=self.outline_color,
            cull_back=True,
            hull=True,
        )

    @property
    def inked(self) -> Material:
        """The variant of this material that is drawn on its outline's hull."""
        lit = 0.0 if self.physical else self.outline_lit
        smooth = replace(self, normal_map=None, bump=None, reflectivity=0)
        # A hull that was applied to the mesh is still drawn while the width is keyed to 0.
        width = self.outline or 1.0
        return replace(smooth, hull=True, cull_back=True, outline=width, outline_lit=lit)

    @property
    def _has_alpha(self) -> bool:
        """Whether alpha may be below 1, on either side, by its value, an image or a link."""
        sides = (self, self.back or self)
        textured = self.texture and self.texture.see_through and self.texture_mode != "decal"
        varies = textured or any(key.endswith("alpha") for key in self.linked)
        return bool(varies) or any(side.alpha < 1 or "alpha" in side.maps for side in sides)


def painted(color_material: str, multiplies: bool) -> tuple[str, ...]:
    """Return the parameters that vertex colours affect under a glColorMaterial mode."""
    keys = COLOR_MATERIAL[color_material]
    return (*keys, "alpha") if multiplies and keys and "alpha" not in keys else keys


# The fields of Material that hold a single Texture.
IMAGES = (
    "texture",
    "band_texture",
    "environment",
    "bump",
    "normal_map",
    "sphere_map",
    "uv_mask",
    "outline_texture",
    "face_map",
)
# The images that are not drawn on a UV map, by their keys.
NOT_ON_UVS = ("band_texture", "environment", "sphere_map", "outline_texture", "matcap")
NO_THREE_POINT = 'filter is "three_point"; an outline\'s width takes "linear" or "nearest"'
# The parameters that may have an image in `Material.maps`.
MAPPABLE = (
    "alpha",
    *dict.fromkeys(
        key
        for model in MODELS.values()
        for key in model.parameters
        if parameters(Material)[key].kind in ("number", "color")
    ),
)
