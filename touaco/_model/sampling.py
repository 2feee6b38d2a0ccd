"""Choices that spread evenly, within a turn and from one turn to the next."""

import numpy as np

from touaco._model.arrays import GOLDEN, Floats, Longs


def spread_by(weights: Floats, count: int, turn: int) -> Longs:
    """Rising places among the `weights`, each about as often as its share of them."""
    sums = np.cumsum(weights)
    marks: Floats = (np.arange(count) + turn * GOLDEN % 1) / count * sums[-1]
    return np.searchsorted(sums[:-1], marks)
