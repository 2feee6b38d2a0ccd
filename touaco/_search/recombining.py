"""A cheaper batching, put together from the job sets that an annealing has met."""

import numpy as np
from numpy.typing import NDArray

from touaco._model.arrays import Ints, Longs
from touaco._runtime.stop import Stop
from touaco._search.auction import Auction, JobSets, margins_of
from touaco._search.rebatch import Rebatcher

# The steps in fitting the multipliers: how many sets each job brings along, and the softness.
_FIRST_FITS, _FITS = ((200, 16), (100, 8), (50, 4)), ((40, 2), (20, 1))
_SWEEPS = 12
_ON_SALE = 12  # sets for each job


class Recombining:
    def __init__(self, rebatcher: Rebatcher, family: Ints, cold: float, stop: Stop) -> None:
        """Softness and loyalty count in units of `cold`."""
        self._rebatcher, self._family, self._cold, self._stop = rebatcher, family, cold, stop
        order = np.argsort(family, kind="stable").astype(np.int32)
        self._families = np.split(order, np.flatnonzero(np.diff(family[order])) + 1)
        self._multipliers, self._fits = np.zeros(len(family)), [*_FIRST_FITS, *_FITS]

    def run(self, loyalty: float, work: int, seed: int) -> None:
        """Give each family the batches that an auction finds, if they are cheaper at today's tolls.

        Tolls hold only for small changes, so each present batch has a discount for `loyalty`.
        """
        rebatcher, family = self._rebatcher, self._family
        before = rebatcher.batches()
        sets = self._promising(before.max() + 1)
        sets["price"][: before.max() + 1] -= loyalty * self._cold
        after = self._sold(sets, before, work, seed)
        # A job that two sets hold rides in one; the other may then be dearer, or below `min_load`.
        old, new = (np.bincount(family, rebatcher.regroup(each)) for each in (before, after))
        rebatcher.regroup(np.where((new < old)[family], after, before))

    def _promising(self, present: int) -> NDArray[np.void]:
        """The `present` batches, and the sets of the least margins. Fits the multipliers."""
        sets, multipliers = self._rebatcher.job_sets(), self._multipliers
        for count, softness in self._fits:
            sets = self._best(sets, present, count)
            JobSets(sets, len(multipliers)).fit(multipliers, softness * self._cold, _SWEEPS)
        self._fits = [*_FITS]
        return self._best(sets, present, _ON_SALE)

    def _best(self, sets: NDArray[np.void], present: int, per_job: int) -> NDArray[np.void]:
        margins, count = margins_of(sets[present:], self._multipliers), per_job * len(self._family)
        if count >= len(margins):
            return sets
        is_better = margins < np.partition(margins, count)[count]
        return sets.compress(np.append(np.ones(present, bool), is_better))

    def _sold(self, sets: NDArray[np.void], batch: Longs, work: int, seed: int) -> Longs:
        """Negative multipliers are lifted to zero, and the prices of their jobs' sets with them.
        That changes the cost of all batchings alike.
        """
        sets["price"] = margins_of(sets, self._multipliers.clip(max=0))
        auction = Auction(JobSets(sets, len(batch)), self._multipliers.clip(0), batch, seed)
        sold = batch.copy()
        for jobs in self._families:
            sold[jobs] = auction.sell(jobs, work * len(jobs) // len(batch), self._stop)
        return sold
