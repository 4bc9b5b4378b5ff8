"""Connected regions of a picture's pixels. Blender ships no library that finds them."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from .transforms import Ints

# True or False for each pixel, as (height, width).
Mask = NDArray[np.bool_]


def grown(mask: Mask, reach: int) -> Mask:
    """Return the mask with every pixel added that is within `reach` rows and columns of it."""
    for _ in range(reach):
        padded = np.pad(mask, 1)
        across = padded[:, :-2] | padded[:, 1:-1] | padded[:, 2:]
        mask = across[:-2] | across[1:-1] | across[2:]
    return mask


def labelled(mask: Mask) -> Ints:
    """Number the mask's regions from 1, and give 0 to the pixels outside it.

    Pixels that touch at a side or a corner are in one region.
    """
    number = np.zeros(mask.shape, np.int32)
    number[mask] = np.arange(1, np.count_nonzero(mask) + 1)
    pairs = [
        np.stack([first[touching], second[touching]])
        for first, second in (
            (number[:, :-1], number[:, 1:]),
            (number[:-1], number[1:]),
            (number[:-1, :-1], number[1:, 1:]),
            (number[:-1, 1:], number[1:, :-1]),
        )
        for touching in [(first > 0) & (second > 0)]
    ]
    # Union-find, on all pairs at once: each pixel ends up with the lowest number of its region.
    links, root = np.hstack(pairs), np.arange(np.count_nonzero(mask) + 1, dtype=np.int32)
    while links.size:
        np.minimum.at(root, links.max(axis=0), links.min(axis=0))
        while not np.array_equal(root, root[root]):
            root = root[root]
        links = root[links]
        links = links[:, links[0] != links[1]]
    return np.unique(root, return_inverse=True)[1][number]


def count_in_region(labels: Ints, counted: Mask) -> Ints:
    """For each pixel, return how many of the `counted` pixels its region holds; 0 outside any."""
    counts = np.bincount(labels[counted], minlength=labels.max() + 1)
    counts[0] = 0
    return counts[labels]


def in_groups_over(mask: Mask, size: int) -> Mask:
    """Return the mask's pixels that lie in groups of more than `size`.

    A gap of one or two pixels does not part a group, since a thin line is drawn as dashes.
    """
    if np.count_nonzero(mask) <= size:
        return np.zeros_like(mask)
    return mask & (count_in_region(labelled(grown(mask, 1)), mask) > size)
