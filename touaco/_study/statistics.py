"""The study's measures beyond the paper's indicators."""

import math
from collections.abc import Sequence
from statistics import fmean, variance

import numpy as np

from touaco._fronts.indicators import Pair, non_dominated
from touaco._model.arrays import Floats

_MOST_EXACT = 400
_DIGITS = 12  # differences are ratios, and beyond this only rounding noise


def excess(points: Sequence[Pair], best: Floats) -> float:
    """How much more a run costs than the `best` front, as a mean over that front's deadlines.

    A deadline that the run cannot meet gives way to the first that it can.
    """
    own = non_dominated(points)
    deadlines = np.unique(np.maximum(best[:, 0], own[0, 0]))
    cost, least = (
        front[np.searchsorted(front[:, 0], deadlines, side="right") - 1, 1] for front in (own, best)
    )
    scale = np.abs(np.where(least != 0, least, cost))
    return float(np.divide(cost - least, scale, out=np.zeros_like(scale), where=scale > 0).mean())


def spread(samples: Sequence[Sequence[float]]) -> float | None:
    """The standard deviation within the samples, which leaves out what lies between them."""
    variances = [variance(sample) for sample in samples if len(sample) > 1]
    return math.sqrt(fmean(variances)) if variances else None


def signed_rank_p(differences: Sequence[float]) -> float:
    """The two-sided p-value of Wilcoxon's signed-rank test. Zeros are dropped; ties share a rank.

    It is exact up to 400 pairs, and from the normal approximation beyond.
    """
    values = np.round(np.array(differences, dtype=float), _DIGITS)
    values = values[values != 0]
    _, tie, counts = np.unique(np.abs(values), return_inverse=True, return_counts=True)
    ranks = (2 * np.cumsum(counts) - counts + 1)[tie]  # doubled, so that they stay whole
    lesser = int(min(ranks[values > 0].sum(), ranks[values < 0].sum()))
    if len(values) > _MOST_EXACT:
        return math.erfc((ranks.sum() - 2 * lesser) / math.sqrt(2 * (ranks**2.0).sum()))
    chance = np.append(1.0, np.zeros(lesser))  # of each sum of ranks, when every sign is a toss
    for rank in ranks:
        chance[rank:] += chance[:-rank].copy()
        chance /= 2
    return min(2 * float(chance.sum()), 1)
