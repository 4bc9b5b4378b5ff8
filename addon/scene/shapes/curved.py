"""Surfaces of revolution about Z. Each has its seam, where u is 0, toward +X."""

from __future__ import annotations

import numpy as np

from ..mesh import Mesh
from .sheets import Sheet, grid, join, stack


def sphere(radius: float, slices: int, stacks: int) -> Mesh:
    u, v = grid(slices, stacks)
    around, ring = 2 * np.pi * u, np.sin(np.pi * v)
    normals = stack(ring * np.cos(around), ring * np.sin(around), -np.cos(np.pi * v))
    return join(Sheet(radius * normals, normals, stack(u, v)))


def torus(radius: float, tube_radius: float, sides: int, rings: int) -> Mesh:
    u, v = grid(rings, sides)
    outward = stack(np.cos(2 * np.pi * u), np.sin(2 * np.pi * u), 0)
    normals = outward * np.cos(2 * np.pi * v)[..., None] + stack(0, 0, np.sin(2 * np.pi * v))
    return join(Sheet(radius * outward + tube_radius * normals, normals, stack(u, v)))


def cone(radius: float, height: float, slices: int, stacks: int) -> Mesh:
    """Build a closed cone with its base at z = 0."""
    return join(_wall(radius, 0, height, slices, stacks), _base(radius, slices))


def cylinder(radius: float, height: float, slices: int, stacks: int) -> Mesh:
    """Build a closed cylinder with its base at z = 0."""
    top = _ring(radius, 0, slices, 1)
    top.positions[..., 2] = height
    return join(_wall(radius, radius, height, slices, stacks), _base(radius, slices), top)


def tube(radius: float, top_radius: float, height: float, slices: int, stacks: int) -> Mesh:
    """Build a tube that is open at both ends, as gluCylinder does."""
    return join(_wall(radius, top_radius, height, slices, stacks).turned())


def disk(radius: float, inner_radius: float, slices: int, loops: int, sweep: float) -> Mesh:
    return join(_ring(radius, inner_radius, slices, loops, sweep).turned())


def _wall(radius: float, top_radius: float, height: float, slices: int, stacks: int) -> Sheet:
    """Build the side of a cylinder or a cone."""
    u, v = grid(slices, stacks)
    x, y = np.cos(2 * np.pi * u), np.sin(2 * np.pi * u)
    ring = radius * (1 - v) + top_radius * v
    normals = stack(height * x, height * y, radius - top_radius)
    return Sheet(stack(ring * x, ring * y, height * v), normals, stack(u, v))


def _ring(radius: float, inner_radius: float, slices: int, loops: int, sweep: float = 360) -> Sheet:
    """Build a flat ring, or a sector of one, at z = 0 and facing +Z."""
    u, v = grid(slices, loops)
    ring, around = radius * (1 - v) + inner_radius * v, np.radians(sweep) * u
    positions = stack(ring * np.cos(around), ring * np.sin(around), 0)
    return Sheet(positions, stack(0, 0, np.ones_like(u)), 0.5 + positions[..., :2] / (2 * radius))


def _base(radius: float, slices: int) -> Sheet:
    """Build a disk at z = 0 that faces -Z."""
    positions, normals, uvs = _ring(radius, 0, slices, 1)
    return Sheet(positions[::-1], -normals, uvs[::-1])
