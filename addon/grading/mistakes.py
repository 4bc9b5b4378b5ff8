"""The mistakes in lighting that `grade` knows. To add one, yield it from a function here.

Those with a number in them, such as a wrong shininess, are in `fitting.py`. Those made after the
lighting, such as flipped rows, are in `output_mistakes.py`.
"""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from ..reference.points import Points
from ..reference.terms import Inputs, Terms
from ..reference.vectors import Array, cross, dot, length, mirror, normalize, power
from ..scene import Light, Material, Scene
from ..scene.errors import shown
from ..scene.material import BLACK
from ..scene.picture import to_display
from ..scene.transforms import move_points
from .drawing import Mistake, Reflect
from .true_shapes import sphere_of

# With more lights than this, a mistake is not tried on each light alone.
_MOST_LIGHTS = 8
_TEXTBOOK_MODELS = ("lambert", "phong", "blinn_phong")


def possible_in(scene: Scene) -> list[Mistake]:
    """List the mistakes that could change this scene's picture. Of equals, the first is named."""
    groups = _in_the_model, _in_normals, _in_shading, _in_lights, _in_attenuation, _in_the_rest
    missing = [scaled_terms({term: 0}) for term in Terms._fields]
    return missing + [mistake for group in groups for mistake in group(scene)]


def scaled_terms(weights: Mapping[str, float]) -> Mistake:
    """Return the mistake of multiplying some terms, given by name."""

    def scale(terms: Terms) -> Terms:
        return terms._replace(**{k: float(v) * getattr(terms, k) for k, v in weights.items()})

    parts = []
    for weight in dict.fromkeys(weights.values()):
        *others, last = (name for name in weights if weights[name] == weight)
        subject = f"{', '.join(others)} and {last} terms are" if others else f"{last} term is"
        parts.append(f"the {subject} {f'multiplied by about {weight:g}' if weight else 'missing'}")
    key = "scaled_term" if any(weights.values()) else "missing_term"
    return Mistake(key, f"T{', and '.join(parts)[1:]}.", terms=scale)


def _in_the_model(scene: Scene) -> Iterator[Mistake]:
    def swapped(right: str, wrong: str) -> Callable[[str, Material], Material]:
        return lambda _, each: replace(each, model=wrong) if each.model == right else each

    models = {each.model for each in scene.materials.values()}
    blinn, phong = "Blinn's (N·H)^n", "Phong's (R·V)^n"
    if "phong" in models:
        sentence = f"The highlight is {blinn}, where the scene asks for {phong}."
        yield Mistake("blinn_for_phong", sentence, material=swapped("phong", "blinn_phong"))
    if "blinn_phong" in models:
        sentence = f"The highlight is {phong}, where the scene asks for {blinn}."
        yield Mistake("phong_for_blinn", sentence, material=swapped("blinn_phong", "phong"))

    local = scene.lighting.local_viewer
    viewers = "along the camera's axis, as for a viewer far away", "from each point to the eye"
    yield Mistake(
        "viewer",
        f"V points {viewers[not local]}; in this scene it should point {viewers[local]}.",
        scene=lambda each: replace(each, lighting=replace(each.lighting, local_viewer=not local)),
    )
    yield Mistake(
        "reversed_viewer",
        "The highlight is on the wrong side: V, or the mirrored light R, points the wrong way.",
        reflect=lambda right: lambda m, normal, light, eye: right(m, normal, light, -eye),
    )
    yield Mistake(
        "cosine_highlight",
        "The highlight is multiplied by N·L, which this scene does not ask for.",
        material=lambda _, each: replace(each, cosine_highlight=True),
    )
    unclamped = "N·L is not clamped at 0, so a light darkens the side that faces away from it"
    behind = "is drawn even where N·L is negative, so that the light is behind the surface"
    yield Mistake("unclamped_diffuse", f"{unclamped}.", reflect=_textbook(cosine=lambda x: x))
    yield Mistake("highlight_behind", f"The highlight {behind}.", reflect=_textbook(behind=True))
    yield Mistake(
        "unclamped_diffuse",
        f"{unclamped}; and the highlight is drawn there too.",
        reflect=_textbook(cosine=lambda x: x, behind=True),
    )
    yield Mistake(
        "absolute_diffuse",
        "N·L is made positive and not clamped at 0, so a light also lights the far side.",
        reflect=_textbook(cosine=np.abs),
    )
    if "blinn_phong" in models:
        yield Mistake(
            "half_vector",
            "H is the average of L and V, and is not normalised.",
            reflect=_textbook(half_vector=lambda total: total / 2),
        )


def _textbook(
    cosine: Callable[[Array], Array] = lambda x: np.maximum(x, 0),
    behind: bool = False,
    half_vector: Callable[[Array], Array] = normalize,
) -> Callable[[Reflect], Reflect]:
    """Return the three textbook models with a step changed. Other models stay right."""

    def spoil(right: Reflect) -> Reflect:
        def reflect(m: Inputs, normal: Array, light: Array, eye: Array) -> tuple[Array, Array]:
            if m.model not in _TEXTBOOK_MODELS or m.normalized or m.cosine_highlight:
                return right(m, normal, light, eye)
            n_dot_l = dot(normal, light)
            if m.model == "phong":
                lobe = power(dot(mirror(light, normal), eye), m.shininess)
            else:
                lobe = power(dot(normal, half_vector(light + eye)), m.shininess)
            # In a shadow, the equation gives a light no direction at all.
            shines = length(light) > 0 if behind else n_dot_l > 0
            return m.diffuse * cosine(n_dot_l), m.specular * lobe * shines * (m.model != "lambert")

        return reflect

    return spoil


def _in_normals(scene: Scene) -> Iterator[Mistake]:
    def interpolated(points: Points, normal: Array) -> Array:
        return normal * length(points.blend(points.triangles.normals))

    def from_centre(points: Points, normal: Array) -> Array:
        parts, normal = points.triangles.part[points.triangle], normal.copy()
        for part in np.unique(parts):
            placed = points.triangles.objects[part]
            if sphere := sphere_of(placed.mesh):
                centre = move_points(placed.to_world, sphere[0][None]).T
                normal[:, parts == part] *= length(points.position[:, parts == part] - centre)
        return normal

    def transformed(points: Points, normal: Array) -> Array:
        # The inverse transpose of M gives a unit normal n the length 1 / |Mᵀ n| in world space.
        matrices = points.triangles.to_world[:, :, points.triangles.part[points.triangle]]
        return normal / length(np.einsum("jin,jn->in", matrices, normal))

    key, start = "unnormalised_normal", "The normal is not normalised"
    yield Mistake(key, f"{start} after it is interpolated.", normal=interpolated, needs_facets=True)
    yield Mistake(key, f"{start}: on a sphere it is as long as the radius.", normal=from_centre)
    yield Mistake(key, f"{start} after the object's scale is applied to it.", normal=transformed)


def _in_shading(scene: Scene) -> Iterator[Mistake]:
    def mode(sentence: str, shading: str, provoking_vertex: bool = False) -> Mistake:
        def edit(_: str, each: Material) -> Material:
            return replace(each, shading=shading, provoking_vertex=provoking_vertex)

        sentence += ", which is not the scene's shading mode."
        smooth = shading == "phong"
        return Mistake(
            "shading", sentence, material=edit, needs_facets=not smooth, lights_each_pixel=smooth
        )

    def face_normal(points: Points, normal: Array) -> Array:
        a, b, c = points.pick(points.triangles.positions)
        own = normalize(cross(b - a, c - a))
        return own * np.sign(dot(own, normal))

    yield mode("Each vertex is lit and the colours are blended, as in Gouraud shading", "gouraud")
    yield mode("Each face is lit once, as in flat shading", "flat")
    yield mode("Each face is lit once at its last vertex, as in flat shading", "flat", True)
    if any(each.shading != "phong" for each in scene.materials.values()):
        yield mode("Each pixel is lit, as in Phong shading", "phong")
    yield Mistake(
        "shading",
        "Each triangle's own normal is used, as in flat shading, and not the vertices' normals.",
        normal=face_normal,
        needs_facets=True,
    )


def with_lights(
    change: Callable[[Light], dict[str, Any]], chosen: Collection[int] | None = None
) -> Callable[[Scene], Scene]:
    """Return a function that changes some values of the chosen lights, or of all lights."""

    def edit(scene: Scene) -> Scene:
        lights = (
            replace(light, **change(light)) if chosen is None or index in chosen else light
            for index, light in enumerate(scene.lights)
        )
        return replace(scene, lights=tuple(lights))

    return edit


def _in_lights(scene: Scene) -> Iterator[Mistake]:
    def negated(light: Light) -> dict[str, Any]:
        return {"position": (*(-x for x in light.position[:3]), light.position[3])}

    def with_w(w: float) -> Callable[[Light], dict[str, Any]]:
        def change(light: Light) -> dict[str, Any]:
            plain = any(light.position[:3]) and not (light.area or light.flaps)
            return {"position": (*light.position[:3], w), "attenuation": (1, 0, 0)} if plain else {}

        return change

    everything = tuple(range(len(scene.lights)))
    alone = everything if 1 < len(everything) <= _MOST_LIGHTS else ()
    names: dict[tuple[int, ...], str] = {
        (i,): f"light {shown(scene.lights[i].name or i + 1)}" for i in alone
    }
    for chosen, name in {everything: "the light", **names}.items():
        sentence = f"L is reversed: it points from {name} to the surface, and not toward it."
        yield Mistake("reversed_light", sentence, reversed_lights=chosen)
        if not all(scene.lights[index].directional for index in chosen):
            sentence = f"The position of {name} is negated, so it shines from the opposite side."
        yield Mistake("reversed_light", sentence, scene=with_lights(negated, chosen))
    dark = dict.fromkeys(("ambient", "diffuse", "specular"), BLACK)
    for chosen, name in names.items():
        sentence = f"The picture lacks {name}."
        yield Mistake("missing_light", sentence, scene=with_lights(lambda _: dark, chosen))
    if any(not light.directional for light in scene.lights):
        sentence = "A light's position is used as its direction, so L is the same everywhere."
        yield Mistake(
            "light_kind", sentence, scene=with_lights(with_w(0), positional_lights(scene))
        )
    if directional := set(everything) - positional_lights(scene):
        sentence = "A directional light is treated as a point light."
        yield Mistake("light_kind", sentence, scene=with_lights(with_w(1), directional))
    if any(light.spot_cutoff != 180 for light in scene.lights):
        no_cone = with_lights(lambda _: {"spot_cutoff": 180})
        yield Mistake("spot", "A spot light shines in all directions.", scene=no_cone)
        even = with_lights(lambda _: {"spot_exponent": 0})
        yield Mistake("spot", "A spot light's exponent is ignored.", scene=even)


def positional_lights(scene: Scene) -> set[int]:
    """Return the indices of the lights that have a place, and so may fade with distance."""
    return {index for index, light in enumerate(scene.lights) if not light.directional}


def _in_attenuation(scene: Scene) -> Iterator[Mistake]:
    def mistake(sentence: str, wrong: Callable[..., tuple[float, float, float]]) -> Mistake:
        def change(light: Light) -> dict[str, Any]:
            terms = wrong(*light.attenuation)
            return {"attenuation": terms} if any(terms) else {}

        return Mistake("attenuation", sentence, scene=with_lights(change, positional_lights(scene)))

    if not positional_lights(scene):
        return
    own = "and not by the scene's attenuation"
    yield mistake(f"The light is divided by d², {own}.", lambda *_: (0, 0, 1))
    yield mistake(f"The light is divided by d, {own}.", lambda *_: (0, 1, 0))
    if all(scene.lights[index].attenuation == (1, 0, 0) for index in positional_lights(scene)):
        return
    yield mistake("Attenuation is missing: the light does not fade.", lambda *_: (1, 0, 0))
    for sentence, wrong in {
        "The attenuation uses d where it should use d².": lambda c, a, b: (c, a + b, 0),
        "The attenuation uses d² where it should use d.": lambda c, a, b: (c, 0, a + b),
        "The linear and quadratic attenuation are swapped.": lambda c, a, b: (c, b, a),
        "The attenuation lacks its constant term.": lambda c, a, b: (0, a, b),
        "The attenuation lacks its linear term.": lambda c, a, b: (c, 0, b),
        "The attenuation lacks its quadratic term.": lambda c, a, b: (c, a, 0),
    }.items():
        yield mistake(sentence, wrong)


def _in_the_rest(scene: Scene) -> Iterator[Mistake]:
    def wrapped(terms: Terms) -> Terms:
        nothing = np.zeros_like(terms.total)
        return Terms(terms.total % (256 / 255), nothing, nothing, nothing)

    def with_shadows(cast: bool) -> Callable[[Scene], Scene]:
        return with_lights(lambda _: {"shadows": cast})

    if any(light.shadows for light in scene.lights):
        yield Mistake("shadows", "The shadows are missing.", scene=with_shadows(False))
    if not all(light.shadows for light in scene.lights):
        sentence = "A light casts shadows, though the scene says that it casts none."
        yield Mistake("shadows", sentence, scene=with_shadows(True))
    if scene.fog:
        yield Mistake("fog", "The fog is missing.", scene=lambda each: replace(each, fog=None))
    sentence = "Colours above 1 are not clamped, so they wrap around to dark."
    yield Mistake("overflow", sentence, terms=wrapped)
    if scene.color_space == "display":
        sentence = "The surfaces' colours are gamma-encoded, though this scene's are screen values."
        yield Mistake("gamma", sentence, color=lambda color: color ** (1 / 2.2))
        yield Mistake("gamma", sentence.replace("gamma", "sRGB"), color=to_display)
