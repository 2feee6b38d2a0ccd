"""Which annealing temperatures pay depends on the prices, so the search learns it as it goes."""

import numpy as np

from touaco._model.arrays import GOLDEN, Floats, Longs
from touaco._problem.problem import Problem

_MEMORY = 0.7


class Temperatures:
    """Hands out each temperature about as often as it has improved a schedule lately."""

    def __init__(self, problem: Problem, halvings: range) -> None:
        """The temperatures are a batch's usual change of cost, halved so many times."""
        usual = problem.precision.spread * np.sqrt(problem.duration.mean())
        heats = usual / 2.0 ** np.array(halvings)
        # Far below the least change of cost, all temperatures act alike.
        self.heats: Floats = np.unique(np.maximum(heats, 0.12 * problem.precision.step))
        self._wins, self._tries = np.zeros((2, len(self.heats)))
        self._drawn = 0

    def draw(self, count: int) -> Longs:
        """Places in `heats`, for a new round."""
        self._wins, self._tries = _MEMORY * self._wins, _MEMORY * self._tries
        usual = (self._wins.sum() + 0.5) / (self._tries.sum() + 1)
        rate = ((self._wins + 2 * usual) / (self._tries + 2)) ** 2
        draws = (self._drawn + np.arange(count)) * GOLDEN % 1
        self._drawn += count
        return np.searchsorted(np.cumsum(rate / rate.sum())[:-1], draws)

    def record(self, levels: Longs, wins: Floats) -> None:
        """`wins` is 1 or 0 for each of `levels`, or NaN where it was not tried."""
        np.add.at(self._wins, levels, wins == 1)
        np.add.at(self._tries, levels, ~np.isnan(wins))
