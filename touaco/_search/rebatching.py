"""New batches for a plan: they are annealed under tolls on oven time, and then fitted in."""

from dataclasses import dataclass
from enum import Enum, auto
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from touaco._model.arrays import GOLDEN, Floats, Ints
from touaco._problem.plans import Batches, Plan
from touaco._problem.problem import Problem
from touaco._runtime.stop import Stop
from touaco._search.anneal import cooling, reduce_lateness
from touaco._search.heat import usual_heat
from touaco._search.places import MAX_GROUPS, Places
from touaco._search.rebatch import CARGO, MAX_RIDERS, Rebatcher
from touaco._search.solution import Solution

_HEAT, _COLD = 0.25, 0.02  # as shares of what a move may gain or lose
_TEMPERATURES = cooling(_HEAT, _COLD)
_FEWEST_TOLLINGS, _MOST_TOLLINGS = 3, 10  # at each temperature
_TOLLING_SHARE = 0.5  # of the work
_MOVE_WORK, _SUMS_PER_WORK = 3, 3
_PLACES_PER_SUM = 4  # that a tolling may spread batches over, beside its counted work
_PARTNERS, _TRIES, _REACH = 48, 192, 150
_MAX_JOBS = 20_000


class Renewal(Enum):
    ON_TIME = auto()
    LATE = auto()
    # Its batches hold too many jobs, the work does not pay for its time line, or it was stopped.
    LEFT_ALONE = auto()


@dataclass(frozen=True, eq=False)
class Rebatching:
    problem: Problem

    @property
    def applies(self) -> bool:
        problem = self.problem
        is_small = problem.jobs <= _MAX_JOBS and len(problem.alike_machines) <= MAX_GROUPS
        is_lumpy = problem.capacity.max() <= problem.size.mean() * MAX_RIDERS / 2
        pays = problem.can_share and problem.waiting_pays and usual_heat(problem) > 0
        return bool(is_small and is_lumpy and pays)

    @property
    def suffices(self) -> bool:
        """Tolls know no warm-ups or set-ups."""
        return self.applies and not self.problem.ovens.have_links.any()

    def run(
        self, solution: Solution, deadline: int, work: int, stop: Stop, rises: Floats | None = None
    ) -> Renewal:
        """New batches for a solution that is on time; at a site, for these `SiteGrid.rises`."""
        problem, batches = self.problem, Batches(self.problem, solution.plan())
        sums = _TOLLING_SHARE * work * _SUMS_PER_WORK / len(_TEMPERATURES)
        places = Places.of(problem, deadline, sums / _FEWEST_TOLLINGS, rises, stop)
        if places is None or np.bincount(batches.number).max() > MAX_RIDERS:
            return Renewal.LEFT_ALONE
        cargo = _cargo(problem, places, batches, deadline)
        cells = ((cargo["due"] - cargo["release"]) >> places.stride).mean()
        spreading = len(batches.end) * cells * len(places.machine) / _PLACES_PER_SUM
        if spreading > sums / _FEWEST_TOLLINGS:
            return Renewal.LEFT_ALONE
        runs = problem.costs.runs(batches.machine, batches.start, batches.end, batches.family)
        scale = np.median(np.abs(runs)) * np.sqrt(len(runs) / problem.jobs)
        scale = max(scale, 2 * usual_heat(problem))
        tollings = min(int(sums / max(places.sums, spreading)), _MOST_TOLLINGS)
        temperatures = scale * np.repeat(_TEMPERATURES, tollings)
        moves = int((work / len(temperatures) - places.sums / _SUMS_PER_WORK) / _MOVE_WORK)
        rebatcher = Rebatcher(solution, places, cargo, self._partners, batches.number)
        batch, place = rebatcher.anneal(temperatures, scale * _COLD, moves, stop)
        if stop.is_set():
            return Renewal.LEFT_ALONE
        solution.load(_in_order(problem, batch, place))
        fits = fit_in(problem, solution, deadline, work // 16, stop)
        return Renewal.ON_TIME if fits else Renewal.LATE

    @cached_property
    def _partners(self) -> Ints:
        """[job, choice]: itself, and jobs that it could share a batch with, the most alike most."""
        problem, jobs = self.problem, np.arange(self.problem.jobs)
        order = np.lexsort((problem.release + problem.due, problem.duration, problem.family))
        sizes = np.bincount(problem.family)
        first, size = (sizes.cumsum() - sizes)[problem.family, None], sizes[problem.family, None]
        turns = 2 * ((np.arange(_TRIES) + jobs[:, None] / 7) * GOLDEN % 1) - 1
        distance = np.minimum(0.6 * size, _REACH) * turns * (1 + np.abs(turns)) / 2 + np.sign(turns)
        rank = np.argsort(order)[:, None] - first + distance.astype(int)
        others = order[first + rank.clip(0, size - 1)]
        suits = (rank >= 0) & (rank < size) & problem.may_share(jobs[:, None], others)
        suits[:, 0], others[:, 0] = True, jobs
        suitable = np.take_along_axis(others, np.argsort(~suits, axis=1, kind="stable"), axis=1)
        chosen = np.arange(_PARTNERS) % suits.sum(axis=1, keepdims=True)
        return np.take_along_axis(suitable, chosen, axis=1).astype(np.int32)


def fit_in(problem: Problem, solution: Solution, deadline: int, work: int, stop: Stop) -> bool:
    """Bring a solution on time, with its batches as they are if that can be."""
    heat = 0.15 * problem.duration.mean()
    return any(
        not reduce_lateness(solution, deadline, work, heat, stop, keep_batches=keep)[0]
        for keep in (True, False)
    )


def _cargo(problem: Problem, places: Places, batches: Batches, deadline: int) -> NDArray[np.void]:
    """Late fees are left out, so a job may be no later than it is already."""
    cargo = np.ones(problem.jobs, CARGO)
    cargo["size"], cargo["kind"], cargo["length"] = problem.size, places.kind, problem.duration
    cargo["release"], cargo["max_length"] = problem.release, problem.max_duration
    soft_due = np.maximum(problem.soft_due, batches.end[batches.number])
    cargo["due"] = np.minimum(problem.due, soft_due).clip(max=deadline)
    bits = np.uint64(1) << np.arange(len(places.machine), dtype=np.uint64)
    cargo["groups"] = (problem.eligible[:, places.machine] * bits).sum(axis=1, dtype=np.uint64)
    return cargo


def _in_order(problem: Problem, batch: Ints, place: Ints) -> Plan:
    """The starts only set an order. Alike machines take their group's batches in turn."""
    numbers, row = np.unique(batch, return_inverse=True)
    order, groups = np.argsort(place[numbers], kind="stable"), problem.alike_machines
    machine, group = np.zeros(len(order), np.int32), place[numbers][order] % len(groups)
    for at, members in enumerate(groups):
        machine[order[group == at]] = np.resize(members, (group == at).sum())
    return Plan(machine[row], np.argsort(order).astype(np.int32)[row])
