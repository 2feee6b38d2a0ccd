"""The types of arrays, and ways to spread choices evenly without drawing."""

import numpy as np
from numpy.typing import NDArray

Ints = NDArray[np.int32]
Longs = NDArray[np.int64]
Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]

GOLDEN = 0.6180339887498949  # its multiples spread evenly over [0, 1)


def spread_by(weights: Floats, count: int, turn: int) -> Longs:
    """Rising places among the `weights`, each about as often as its share, over the turns too."""
    sums = np.cumsum(weights)
    marks: Floats = (np.arange(count) + turn * GOLDEN % 1) / count * sums[-1]
    return np.searchsorted(sums[:-1], marks)
