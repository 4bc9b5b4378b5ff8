"""Removing the rounding noise of matrix products from numbers that people will read."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import ArrayLike


def tidy(values: ArrayLike, scale: float = 0) -> Any:
    """Round a number or a tuple to 11 digits of its largest entry, or of `scale` if larger."""
    array = np.asarray(values, dtype=float)
    largest = max(np.abs(array).max(), scale, 1e-30)
    digits = 10 - int(np.floor(np.log10(largest))) if np.isfinite(largest) else 0
    rounded = [round(each, digits) + 0.0 for each in array.ravel().tolist()]
    return tuple(rounded) if array.ndim else rounded[0]
