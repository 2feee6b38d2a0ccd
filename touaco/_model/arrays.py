"""The types of arrays, and a way to scatter without drawing."""

import numpy as np
from numpy.typing import NDArray

Ints = NDArray[np.int32]
Longs = NDArray[np.int64]
Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]

GOLDEN = 0.6180339887498949  # its multiples spread evenly over [0, 1)
