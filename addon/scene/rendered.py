"""Inputs that only Blender can work out, as it has rendered them."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from .transforms import Floats

_AROUND = np.array([(x, y) for y in (0, -1, 1) for x in (0, -1, 1)])


@dataclass(frozen=True, eq=False)
class Rendered:
    """One material's layers, near to far, in the camera's picture with the top row first."""

    # (layers, height, width): along the line of sight; infinite where the material is not.
    depth: Floats
    # By input: the same shape for a number, and with a last axis of 3 for a colour or a direction.
    values: Mapping[str, Floats]

    def at(self, x: Floats, y: Floats, depth: Floats) -> dict[str, Floats]:
        """For points of the picture, each input as (n,) or (3, n), from the likeliest layer."""
        _, height, width = self.depth.shape
        columns = np.clip(x.astype(np.intp) + _AROUND[:, :1], 0, width - 1)
        rows = np.clip(y.astype(np.intp) + _AROUND[:, 1:], 0, height - 1)
        miss = np.abs(self.depth[:, rows, columns] - depth)
        # At an edge the pixel itself may show another surface; only then does a neighbour stand in.
        miss[:, 1:] += 0.01 * np.abs(depth)
        layer, near = np.divmod(miss.reshape(-1, len(x)).argmin(axis=0), len(_AROUND))
        each = np.arange(len(x))
        where = layer, rows[near, each], columns[near, each]
        return {key: values[where].T for key, values in self.values.items()}
