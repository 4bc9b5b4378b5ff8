"""The Utah teapot, placed as freeglut places it: Y up, spout toward +X.

The control points are Martin Newell's (1975), with the bottom that GLUT's copy has.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ..mesh import Mesh
from ..transforms import Floats
from .sheets import Sheet, grid, join, stack

# fmt: off
# Chains of cubic Bézier curves, as (radius, height), that turn about the upright axis.
_BODY = (
    (0, 0), (1.425, 0), (1.5, 0.075), (1.5, 0.15), (1.5, 0.225), (2, 0.45), (2, 0.9),
    (2, 1.35), (1.75, 1.875), (1.5, 2.4), (1.4375, 2.53125), (1.3375, 2.53125), (1.4, 2.4),
)
_LID = ((1.3, 2.4), (1.3, 2.55), (0.4, 2.55), (0.2, 2.7), (0, 2.85), (0.8, 3.15), (0, 3.15))
# Chains of cross-sections: x and height of one edge, the same of the other, and the bulge.
_HANDLE = (
    (-1.6, 2.025, -1.5, 2.25, 0.3), (-2.3, 2.025, -2.5, 2.25, 0.3), (-2.7, 2.025, -3, 2.25, 0.3),
    (-2.7, 1.8, -3, 1.8, 0.3), (-2.7, 1.575, -3, 1.35, 0.3), (-2.5, 1.125, -2.65, 0.9375, 0.3),
    (-2, 0.9, -1.9, 0.6, 0.3),
)
_SPOUT = (
    (1.7, 1.425, 1.7, 0.6, 0.66), (2.6, 1.425, 3.1, 0.825, 0.66), (2.3, 2.1, 2.4, 2.025, 0.25),
    (2.7, 2.4, 3.3, 2.4, 0.25), (2.8, 2.475, 3.525, 2.49375, 0.25),
    (2.9, 2.475, 3.45, 2.5125, 0.15), (2.8, 2.4, 3.2, 2.4, 0.15),
)
# fmt: on
# How far a quarter circle's inner control points reach, as a share of its radius.
_ROUNDNESS = 0.56
# The radius of the lid's knob, and how far its inner control points reach. Newell rounded that
# figure, so it is not quite `_ROUNDNESS` times the radius.
_KNOB = (0.8, 0.45)
_CENTRE_HEIGHT = 1.575


def teapot(size: float, segments: int) -> Mesh:
    sheets = []
    for chain in _patch_strips():
        x, y, z = np.moveaxis(chain, -1, 0)
        placed = size / 2 * stack(x, z - _CENTRE_HEIGHT, -y)
        sheets += [_patch(placed[row : row + 4], segments) for row in range(0, len(chain) - 1, 3)]
    return join(*sheets)


def _patch_strips() -> Iterator[Floats]:
    """Yield strips of Bézier patches, as rows of four control points with Z up.

    Four rows make a patch, and each patch's last row is the next patch's first.
    """
    for profile in (_BODY, _LID):
        radius, height = np.array(profile).T[..., None]
        reach = np.where(radius == _KNOB[0], _KNOB[1], _ROUNDNESS * radius)
        x = np.hstack([radius, radius, reach, 0 * radius])
        y = x[:, ::-1]
        for _ in range(4):
            yield stack(x, y, height)
            x, y = -y, x
    for sections in map(np.array, (_HANDLE, _SPOUT)):
        bulge = sections[:, 4:] * np.array([0, 1, 1, 0])
        x, z = sections[:, [0, 0, 2, 2]], sections[:, [1, 1, 3, 3]]
        yield stack(x, -bulge, z)
        yield stack(x, bulge, z)[:, ::-1]


def _patch(controls: Floats, segments: int) -> Sheet:
    """Evaluate a bicubic Bézier patch from its 4x4 control points."""

    def surface(across: Floats, up: Floats) -> Floats:
        points: Floats = np.einsum("ri,cj,ijk->rck", up, across, controls)
        return points

    t = np.linspace(0, 1, segments + 1)
    # At a pole one tangent vanishes, so normals are taken just inside the patch.
    inside = np.clip(t, 1e-7, 1 - 1e-7)
    weights, slopes = _bernstein(inside), _bernstein_derivatives(inside)
    normals = np.cross(surface(slopes, weights), surface(weights, slopes))
    return Sheet(surface(_bernstein(t), _bernstein(t)), normals, stack(*grid(segments, segments)))


def _bernstein(t: Floats) -> Floats:
    """Return the four cubic Bernstein polynomials at t."""
    return stack((1 - t) ** 3, 3 * t * (1 - t) ** 2, 3 * t * t * (1 - t), t**3)


def _bernstein_derivatives(t: Floats) -> Floats:
    """Return the derivatives of the four cubic Bernstein polynomials at t."""
    return 3 * stack(-((1 - t) ** 2), (1 - t) * (1 - 3 * t), t * (2 - 3 * t), t * t)
