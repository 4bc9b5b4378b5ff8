"""Values of material inputs that are linked to the user's own nodes, as Blender rendered them.

The reference cannot evaluate Blender's nodes, so it looks their results up in these images.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from .transforms import Floats

# The offsets of a pixel and its eight neighbours, with the pixel itself first.
_NEIGHBOURS = np.array([(x, y) for y in (0, -1, 1) for x in (0, -1, 1)])


@dataclass(frozen=True, eq=False)
class Rendered:
    """Images of one material's linked inputs, from the camera, with the top row first.

    Where the material's surfaces overlap there are several layers, from near to far.
    """

    # (layers, height, width): depth along the line of sight, infinite where the material is absent.
    depth: Floats
    # By input: the same shape for a number, and with a last axis of 3 for a colour or a direction.
    values: Mapping[str, Floats]

    def at(self, x: Floats, y: Floats, depth: Floats) -> dict[str, Floats]:
        """Look up each input at points of the picture, as an (n,) or a (3, n) array.

        Each point reads the layer and the nearby pixel whose depth is closest to its own.
        """
        _, height, width = self.depth.shape
        columns = np.clip(x.astype(np.intp) + _NEIGHBOURS[:, :1], 0, width - 1)
        rows = np.clip(y.astype(np.intp) + _NEIGHBOURS[:, 1:], 0, height - 1)
        depth_error = np.abs(self.depth[:, rows, columns] - depth)
        # At an edge the pixel itself may show another surface. A penalty on the neighbours makes
        # sure that one of them is read only in that case.
        depth_error[:, 1:] += 0.01 * np.abs(depth)
        layer, neighbour = np.divmod(
            depth_error.reshape(-1, len(x)).argmin(axis=0), len(_NEIGHBOURS)
        )
        point = np.arange(len(x))
        where = layer, rows[neighbour, point], columns[neighbour, point]
        return {key: values[where].T for key, values in self.values.items()}
