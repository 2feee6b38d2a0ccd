"""The rows that every schedule meets, and that get a Lagrange multiplier each."""

import math
from collections.abc import Iterator

import numpy as np

from touaco._bounds.batch_types import Batchings
from touaco._bounds.cheapest_slots import setup_fees
from touaco._bounds.counting import LeastBatches, most_time
from touaco._bounds.network import Network
from touaco._model.arrays import Floats, Ints
from touaco._problem.problem import Problem
from touaco._problem.rules import SITE_RULES

_MAX_BANDS = 32  # of lengths, with two rows each
_MAX_MARKS, _MAX_WAIT_WORK = 200, 100_000_000  # times at which waits have rows; and in a pass
_MAX_LEVEL_ROWS = 30_000
# The scales of the multipliers, beside the usual cost of a job.
_REBATE, _OWN_BATCH, _COMMON_BATCH = 1.2, 0.8, 0.35
_WAIT, _POWER, _LEVEL = 10, 0.3, 0.5
_PIECE = 0.5  # beside the whole worth of the surplus


class Rows:
    """The ascent moves a point, whose coordinates times their `scale` are the multipliers. The
    scales make equal steps matter equally. `first` says where each block of rows begins, and only
    those before the "counts" may have negative multipliers.
    """

    def __init__(
        self, problem: Problem, networks: list[Network], needed: LeastBatches, cost: float
    ) -> None:
        """At first, the jobs share a plan's `cost` by the room, time and power that they take."""
        self._problem, self._networks = problem, networks
        self.with_jobs = networks[0].types.with_jobs
        self.usual = max(abs(cost) / problem.steps, problem.precision.spread) or 1
        unused = np.flatnonzero(~problem.eligible.any(axis=0))
        self.fixed_cost = math.fsum(problem.costs.shutdowns(unused, -1))
        self.fixed_cost += 0 if any(each.has_setups for each in networks) else setup_fees(problem)
        counts = [] if self.with_jobs else [*_counts(problem, needed)]
        self.weight = np.array([row for row, _ in counts]).reshape(-1, len(problem.lengths))
        self.required = np.array([least for _, least in counts], float)
        members = sum(len(each.types.jobs) for each in networks if each.has_campaigns)
        blocks = {
            "jobs": (jobs := self._add_jobs()),
            "counts": np.ones(len(counts)),
            "rebates": np.full(members, _REBATE * self.usual),
            "batches": self._add_batches(),
            "waits": self._add_waits(),
            **self._add_site(),
        }
        firsts = np.cumsum([0, *map(len, blocks.values())]).tolist()
        self.first = dict(zip(blocks, firsts, strict=False))
        self.scale = np.concatenate([*blocks.values()])
        start = 0.9 * cost / problem.steps * jobs / self.usual**2
        self.cold_start = np.pad(start, (0, len(self.scale) - len(start)))

    def upper(self, deadline: int, with_peaks: bool) -> Floats:
        """The most that each coordinate may be. Rows after the deadline need no multipliers."""
        problem, upper = self._problem, np.full(len(self.scale), np.inf)
        block = dict(zip(self.first, np.split(upper, [*self.first.values()][1:]), strict=True))
        if len(self.marks):
            waits = block["waits"].reshape(problem.steps, 2, -1)
            waits[problem.previous < 0] = waits[problem.max_wait >= problem.slots, 1] = 0
            waits[:, :, self.marks >= deadline] = 0
        if (site := problem.site) is not None:
            block["caps"][is_late := site.intervals["begin"] >= deadline] = 0
            is_free = np.isinf(site.free[:, 1:]) | (site.charges[site.month, 1:] == 0)
            block["peaks"][(is_late[:, None] | is_free | (not with_peaks)).ravel()] = 0
            block["pieces"][:] = (np.arange(len(site.pieces)) < site.first_piece[deadline]) / _PIECE
            block["levels"].reshape(len(is_late), -1)[is_late] = 0
        return upper

    def _add_jobs(self) -> Floats:
        """Each rides once. This and the next methods return their rows' scales."""
        problem, self.job_row = self._problem, np.zeros(0, np.int32)
        if not self.with_jobs:
            return np.zeros(0)
        power = problem.ovens.run_powers[1] + 0.01 * problem.ovens.usual_power
        bulk = (problem.size + 0.01 * problem.capacity.max()) * problem.duration
        bulk *= (problem.eligible * power).sum(axis=1) / problem.eligible.sum(axis=1)
        self.job_row, bulk = _rows_of_jobs(problem), bulk / bulk.mean()
        scale: Floats = self.usual * np.sqrt(bulk[np.unique(self.job_row, return_index=True)[1]])
        return scale

    def _add_batches(self) -> Floats:
        """As in `BatchPrices`. `types` has the place of each type among the lengths and there."""
        problem, types = self._problem, [each.types for each in self._networks]
        self.batchings = Batchings(problem, [each.machine for each in types], self.with_jobs)
        family, length = np.hstack([(each.family, each.length) for each in types])
        places = problem.lengths.searchsorted(length), self.batchings.types_of(family, length)
        self.types, count = np.column_stack(places).astype(np.int32), len(self.batchings.family)
        scales = [self.usual * _OWN_BATCH, self.usual * _COMMON_BATCH]
        return np.repeat(scales, [len(types) * count, count])

    def _add_waits(self) -> Floats:
        """As in `WaitPrices`."""
        problem, self.wait_work = self._problem, 0
        for types in (each.types for each in self._networks if "routes" in problem.rules):
            *_, first, last, _ = types.riders.T
            self.wait_work += int((last - first).clip(0).sum()) * (types.capacity + 30) // 3
        if not 0 < self.wait_work < _MAX_WAIT_WORK:
            self.wait_work, self.marks = 0, np.zeros(0, np.int64)
            return np.zeros(0)
        every = problem.stride * -(-problem.last_end // (problem.stride * _MAX_MARKS))
        starts = (problem.due - problem.duration - problem.release).clip(0)[:, None] + every
        self.marks = np.arange(0, problem.last_end, every)
        self.before = ((self.marks + every - problem.release[:, None]) / starts).clip(0, 1)
        return np.repeat(_WAIT * self.usual * every / starts, 2 * len(self.marks))

    def _add_site(self) -> dict[str, Floats]:
        """As in `SitePrices`."""
        problem, site, self.has_mixes = self._problem, self._problem.site, False
        if site is None:
            return {"caps": np.zeros(0)}
        intervals, levels = len(site.intervals), sum(len(each.levels) for each in self._networks)
        self.has_mixes = intervals * levels <= _MAX_LEVEL_ROWS
        per_interval = self.usual * problem.hours(problem.slots) / intervals
        per_kw = _POWER * per_interval / problem.ovens.usual_power
        return {
            "caps": np.full(intervals, per_kw),
            "peaks": (per_kw / site.charges[site.month, 1:].clip(1e-9)).ravel(),
            "pieces": np.full(len(site.pieces), _PIECE),
            "levels": np.full(intervals * levels * self.has_mixes, _LEVEL * per_interval),
        }


def _rows_of_jobs(problem: Problem) -> Ints:
    """Jobs that are alike share a multiplier."""
    if not problem.rules <= SITE_RULES:
        return np.arange(problem.steps, dtype=np.int32)
    first = problem.family, problem.duration, problem.size, problem.due, problem.release
    late = (problem.lateness[name] for name in ("due", "fee", "rate"))
    table = np.column_stack([*first, problem.max_duration, *late, np.packbits(problem.eligible, 1)])
    return np.unique(table, axis=0, return_inverse=True)[1].astype(np.int32)


def _counts(problem: Problem, needed: LeastBatches) -> Iterator[tuple[Floats, float]]:
    """Weights by length, and the least that they come to over all batches.

    The first two are the least and the most total batch time. Each is scaled so that its multiplier
    is a price for a slot.
    """
    lengths, level = needed.lengths.astype(float), needed.lengths.searchsorted(problem.duration)
    yield lengths, needed.total
    yield -lengths, -float(most_time(problem))
    places, scale = np.arange(len(lengths)), lengths.mean()
    for band in np.array_split(places, min(len(places), _MAX_BANDS)):
        yield scale * (places >= band[0]), scale * int(needed.at_least[band[0]])
        # No more batches have these lengths than there are jobs to lead them.
        yield -scale * np.isin(places, band), -scale * int(np.isin(level, band).sum())
