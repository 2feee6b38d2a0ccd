"""A large move: the steps are batched anew, while oven time has a price instead of a limit.

A better batching seldom has room on the ovens at once, so small moves reject it.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from touaco._model.arrays import GOLDEN, Floats, Ints, Longs
from touaco._problem.plans import Batches, Plan
from touaco._problem.problem import Problem
from touaco._problem.rules import SITE_RULES
from touaco._runtime.stop import Stop
from touaco._search.engine import MAX_IN_BIN, REQUEST, Rebatcher
from touaco._search.params import Params
from touaco._search.places import MAX_GROUPS, Places

_RULES = SITE_RULES - {"move_fee"}
_FEWEST_STAGES, _MOST_STAGES = 200, 640
_MOVE_WORK, _SUMS_PER_WORK = 1.2, 7.5
_PLACES_PER_SUM = 4  # that a stage may spread batches over, beside its counted work
_PARTNERS, _TRIES, _REACH = 48, 192, 150
_SETTLING = 40  # stages in which only the multipliers move, before and after the annealing
_SOFTNESS = 0.6  # of the choice among places, as a share of the temperature
_STEP = 10  # of the multipliers over a batch's time: in softnesses, by the root of the stages
_MAX_STEPS = 20_000


@dataclass(frozen=True, eq=False)
class Rebatching:
    problem: Problem
    params: Params

    @cached_property
    def odds(self) -> float:
        """That a long visit begins with it. The multipliers know no warm-ups or set-ups."""
        problem = self.problem
        is_small = problem.steps <= _MAX_STEPS and len(problem.alike_machines) <= MAX_GROUPS
        is_lumpy = problem.capacity.max() <= problem.size.mean() * MAX_IN_BIN / 2
        pays = problem.can_share and problem.waiting_pays and problem.usual_change > 0
        if not (problem.rules <= _RULES and is_small and is_lumpy and pays):
            return 0
        is_linked = problem.ovens.have_links.any()
        return self.params.linked_rebatch_odds if is_linked else self.params.rebatch_odds

    def run(
        self, plan: Plan, deadline: int, caps: Floats | None, work: float, seed: int, stop: Stop
    ) -> Plan | None:
        """From a valid plan to one whose batches may overlap. None if it was stopped, if a batch
        holds too many steps, or if the work does not pay for the time line.
        """
        problem, batches = self.problem, Batches(self.problem, plan)
        sums = work / 2 * _SUMS_PER_WORK
        places = Places.of(problem, deadline, sums / _FEWEST_STAGES, caps, stop)
        if places is None or np.bincount(batches.number).max() > MAX_IN_BIN:
            return None
        requests = _requests(problem, places, batches, deadline)
        cells = ((requests["due"] - requests["release"]) >> places.stride).mean()
        spreading = len(batches.end) * cells * len(places.machine) / _PLACES_PER_SUM
        if spreading > sums / _FEWEST_STAGES:
            return None
        runs = problem.costs.runs(batches.machine, batches.start, batches.end, batches.family)
        scale = np.median(np.abs(runs)) * np.sqrt(len(runs) / problem.steps)
        scale = max(scale, 2 * problem.usual_change)
        stages = min(int(sums / max(places.sums, spreading)), _MOST_STAGES)
        moves = int((work / stages - places.sums / _SUMS_PER_WORK) / _MOVE_WORK)
        least = self.params.least_heat
        heat = self.params.rebatch_heat * (least + (1 - least) * (seed % 1000) / 1000)
        heats = scale / np.linspace(1 / heat, 1 / self.params.rebatch_cold, stages)
        rebatcher = Rebatcher(places, requests, self._partners, seed, stop)
        place = self._anneal(rebatcher, batches.number, heats, moves)
        return None if stop.is_set() else _in_order(problem, *place)

    def _anneal(
        self, rebatcher: Rebatcher, old: Longs, heats: Floats, moves: int
    ) -> tuple[Ints, Ints]:
        """Returns each step's batch, and that batch's place."""
        family, stages = self.problem.family, len(heats)
        softness, frozen = _SOFTNESS * heats, np.zeros(_SETTLING)
        step = _STEP / math.sqrt(stages) / self.problem.duration.mean()
        rebatcher.assign(old)
        rebatcher.anneal(frozen, softness[0] * (1 + 7 * np.linspace(1, 0, _SETTLING) ** 2), step, 0)
        rebatcher.anneal(heats * (np.arange(stages) < 0.95 * stages), softness, step, moves)
        # At these prices the families are independent, so each takes the better of its batchings.
        new, new_prices, _ = rebatcher.batching()
        rebatcher.assign(old)
        is_better = np.bincount(family, new_prices - rebatcher.batching()[1]) < 0
        rebatcher.assign(np.where(is_better[family], new + len(old), old))
        rebatcher.anneal(frozen, frozen + softness[-1], step / 4, 0)
        batch, _, place = rebatcher.batching()
        return batch, place

    @cached_property
    def _partners(self) -> Ints:
        """[job, choice]: itself, and jobs that it could share a batch with, the most alike most."""
        problem, jobs = self.problem, np.arange(self.problem.steps)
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


def _requests(
    problem: Problem, places: Places, batches: Batches, deadline: int
) -> NDArray[np.void]:
    """Late fees are left out, so a step may be no later than it is already."""
    asks = np.ones(problem.steps, REQUEST)
    asks["size"], asks["kind"], asks["length"] = problem.size, places.kind, problem.duration
    asks["release"], asks["max_length"] = problem.release, problem.max_duration
    soft_due = np.maximum(problem.soft_due, batches.end[batches.number])
    asks["due"] = np.minimum(problem.due, soft_due).clip(max=deadline)
    bits = np.uint64(1) << np.arange(len(places.machine), dtype=np.uint64)
    asks["groups"] = (problem.eligible[:, places.machine] * bits).sum(axis=1, dtype=np.uint64)
    return asks


def _in_order(problem: Problem, batch: Ints, place: Ints) -> Plan:
    """Alike machines take their group's batches in turn."""
    _, first, row = np.unique(batch, return_index=True, return_inverse=True)
    order, groups = np.argsort(place[first], kind="stable"), problem.alike_machines
    start, group = np.divmod(place[first][order], len(groups))
    machine = np.zeros(len(order), np.int32)
    for at, members in enumerate(groups):
        own = group == at
        machine[own] = np.resize(members, own.sum())
        # Two batches with one machine and start would be taken for one.
        turn = np.arange(own.sum()) // len(members)
        start[own] = np.maximum.accumulate(start[own] - turn) + turn
    rank = np.argsort(order)[row]
    return Plan(machine[rank], start[rank].astype(np.int32))
