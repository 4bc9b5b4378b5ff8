"""A material as a BRDF: its lobes, how much light it gives back, and whether it is reciprocal.

The normal is +Z. The light lies in the XZ plane toward -X, and an anisotropic grain runs along X
before its `rotation`. Ambient, emission and toon's rim do not come from a light, and are left out.
"""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from ..scene import MODELS, InputError, Material
from .models import model
from .terms import Inputs
from .vectors import Array, column, dot, mirror

LOBE_ANGLES = (0.0, 30.0, 60.0, 75.0)
REFLECTANCE_ANGLES = tuple(float(angle) for angle in range(0, 90, 5))
# Larger than the error of the numerical integration, and far too small to be visible.
ENERGY_TOLERANCE = 1e-3
RECIPROCITY_TOLERANCE = 1e-6

_NORMAL = column((0, 0, 1))


@dataclass(frozen=True, eq=False)
class Lobe:
    """f cos θ in the plane of incidence, for a light `incidence` degrees from the normal."""

    incidence: float
    view_angles: Array  # degrees from the normal; the mirror direction is at +incidence
    values: Array  # (view angles, RGB)


@dataclass(frozen=True, eq=False)
class Analysis:
    """The results of `analyse`. Angles are those of the light, in degrees from the normal."""

    material: Material
    lobes: tuple[Lobe, ...]
    angles: tuple[float, ...]
    reflectance: Array  # (angles, RGB)
    transmittance: Array  # (angles, RGB): what comes through from a light behind
    asymmetry: float  # the largest relative change in f when light and eye swap

    @property
    def peak(self) -> tuple[float, float]:
        """The largest share of the light that leaves in any channel, and the light's angle then."""
        leaving = (self.reflectance + self.transmittance).max(axis=1)
        return float(leaving.max()), self.angles[int(leaving.round(6).argmax())]

    @property
    def conserves_energy(self) -> bool:
        return self.peak[0] <= 1 + ENERGY_TOLERANCE

    @property
    def reciprocal(self) -> bool:
        return self.asymmetry <= RECIPROCITY_TOLERANCE


def analyse(material: Material) -> Analysis:
    """Measure a material's lobes, reflectance, transmittance and reciprocity."""
    return Analysis(
        material,
        tuple(lobe(material, angle) for angle in LOBE_ANGLES),
        REFLECTANCE_ANGLES,
        reflectance(material, REFLECTANCE_ANGLES),
        reflectance(material, REFLECTANCE_ANGLES, from_behind=True),
        asymmetry(material),
    )


def brdf(material: Material, to_light: Array, to_eye: Array) -> Array:
    """Evaluate the BRDF f, as (3, n), for (3, n) unit vectors.

    In OpenGL a light of 1 makes a white matte surface 1, so its irradiance is π. For a
    `normalized` material the light's colour is its irradiance.
    """
    if material.model == "color_index":
        raise InputError("color_index has no BRDF: it gives palette entries, not light")
    m = Inputs(material, tangent=column((1, 0, 0)))
    diffuse, specular = model(material.model).reflect(m, _NORMAL, to_light, to_eye)
    normalized = material.normalized and "normalized" in MODELS[material.model].parameters
    f: Array = (diffuse + specular) / (np.abs(to_light[2]) * (1 if normalized else np.pi))
    return np.broadcast_to(f, np.broadcast_shapes(to_light.shape, to_eye.shape))


def lobe(material: Material, incidence: float) -> Lobe:
    """Sample f cos θ over the view angles in the plane of incidence."""
    # Samples crowd about the mirror direction, so that a tight lobe keeps its shape.
    close = np.geomspace(0.01, 5, 40)
    angles = np.concatenate([np.linspace(-90, 90, 361), incidence - close, incidence + close])
    angles = np.unique(np.append(angles, incidence).clip(-90, 90))
    f = brdf(material, _in_plane(-incidence), _in_plane(angles))
    return Lobe(incidence, angles, f.T * np.cos(np.radians(incidence)))


def reflectance(material: Material, angles: Iterable[float], from_behind: bool = False) -> Array:
    """Return the directional-hemispherical reflectance ∫ f N·V dV, as (angles, RGB)."""
    found = []
    for angle in angles:
        # No model has a highlight from behind, so few directions are enough there.
        to_eye, solid_angle = _hemisphere(angle, 64, 256 if from_behind else 2048)
        to_light = _in_plane(angle - 180 if from_behind else -angle)
        found.append((brdf(material, to_light, to_eye) * (to_eye[2] * solid_angle)).sum(axis=1))
    return np.array(found)


def asymmetry(material: Material) -> float:
    """Return the largest relative difference of f(L, V) from f(V, L), away from the horizon."""
    worst = 0.0
    for angle in REFLECTANCE_ANGLES:
        to_light, (to_eye, _) = _in_plane(-angle), _hemisphere(angle, 24, 12)
        # Nearer the horizon the models clamp their cosines above 0, which is not reciprocal.
        to_eye = to_eye[:, to_eye[2] > 0.02]
        there, back = brdf(material, to_light, to_eye), brdf(material, to_eye, to_light)
        size = np.maximum(np.abs(there), np.abs(back)) + 1e-9
        worst = max(worst, float((np.abs(there - back) / size).max()))
    return worst


def _in_plane(degrees: Array | float) -> Array:
    """Return unit vectors in the XZ plane, at these angles from the normal toward +X."""
    angle = np.radians(np.atleast_1d(degrees))
    return np.stack([np.sin(angle), np.zeros_like(angle), np.cos(angle)])


def _hemisphere(incidence: float, rings: int, spokes: int) -> tuple[Array, Array]:
    """Return directions to the eye above the surface, and the solid angle of each.

    The directions are spaced by their half vector, because in those terms every highlight is
    centred on the normal, however tight or grazing it is. Each spoke runs from the normal to the
    horizon. Its Gauss-Legendre nodes are cubed, to put more of them near the centre.
    """
    to_light = _in_plane(-incidence)
    nodes, weights = np.polynomial.legendre.leggauss(rings)
    t, dt = (nodes[:, None] + 1) / 2, weights[:, None] / 2
    azimuth = (np.arange(spokes) + 0.5) * (2 * np.pi / spokes)
    horizon = (np.pi / 2 + np.arctan2(to_light[0] * np.cos(azimuth), to_light[2])) / 2
    tilt, d_tilt = horizon * t**3, horizon * 3 * t**2 * dt
    sine = np.sin(tilt)
    half = np.stack([sine * np.cos(azimuth), sine * np.sin(azimuth), np.cos(tilt)]).reshape(3, -1)
    d_half = (sine * d_tilt).ravel() * (2 * np.pi / spokes)
    return mirror(to_light, half), 4 * dot(to_light, half) * d_half
