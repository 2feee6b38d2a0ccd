"""What a solver finds: plans in whole slots, and a bound beside them."""

import math
from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property
from typing import Protocol, Self

import numpy as np

from touaco._model.arrays import Floats, Ints, Longs
from touaco._problem.loads import Loads
from touaco._problem.problem import Problem


@dataclass(frozen=True, eq=False)
class Plan:
    """A machine and a start slot for each step. Steps that share both form a batch.

    At a site, the cheapest energy does not decide a pause, so `rests` has them by step.
    """

    machine: Ints
    start: Ints
    rests: Ints | None = None  # as `Batches.rests`

    def plans(self, deadlines: list[int]) -> list[Self]:
        return [self] * len(deadlines)


class Source(Protocol):
    """Gives the plan behind a candidate. It must survive pickling, as a front does."""

    def plans(self, deadlines: list[int]) -> list[Plan]: ...


@dataclass(frozen=True)
class Candidate:
    """A schedule that ends exactly at slot `makespan`."""

    makespan: int
    cost: float
    source: Source

    @classmethod
    def of(cls, problem: Problem, plan: Plan) -> Self:
        batches = Batches(problem, plan)
        return cls(int(batches.end.max()), batches.total_cost(), plan)

    def plan(self) -> Plan:
        return self.source.plans([self.makespan])[0]


@dataclass(frozen=True)
class Outcome:
    """At least one candidate; makespans rise, and costs fall by more than twice the noise."""

    candidates: list[Candidate]
    bound: Floats  # by deadline, from 0 to `Problem.slots`: no schedule by then costs less
    label: str = ""  # for the `algo` column, if it is not the algorithm's name
    least_time: int = 0  # unless 0, a bound on the total batch time that HiGHS cannot raise
    bound_has_move_fees: bool = False  # HiGHS counts them, and no other bound does


def plans_of(candidates: list[Candidate]) -> dict[int, Plan]:
    """By makespan. Each source is asked once."""
    deadlines: dict[Source, list[int]] = defaultdict(list)
    for each in candidates:
        deadlines[each.source].append(each.makespan)
    return {
        deadline: plan
        for source, own in deadlines.items()
        for deadline, plan in zip(own, source.plans(own), strict=True)
    }


def front_of(problem: Problem, candidates: list[Candidate]) -> list[Candidate]:
    front: list[Candidate] = []
    for candidate in sorted(candidates, key=lambda each: (each.makespan, each.cost)):
        if not front or problem.precision.is_below(candidate.cost, front[-1].cost, 2):
            front.append(candidate)
    return front


def batch_lengths(problem: Problem, batch: Ints | Longs) -> Ints:
    """By the number that `batch` gives to each job's batch: its length, or 0 if it has no job."""
    length = np.zeros(problem.steps, dtype=np.int32)
    np.maximum.at(length, batch, problem.duration)
    return length


class Batches:
    """In order of their start. `number` and `leader` are by step, the rest by batch."""

    def __init__(self, problem: Problem, plan: Plan) -> None:
        self._problem, self._plan = problem, plan
        place = plan.start.astype(np.int64) * problem.machines + plan.machine
        places, first, self.number = np.unique(place, return_index=True, return_inverse=True)
        self.leader = first[self.number].astype(np.int32)  # one step that stands for the batch
        self.start, self.machine = np.divmod(places, problem.machines)
        self.length = np.zeros(len(places), dtype=np.int32)
        own = problem.duration_on[np.arange(problem.steps), plan.machine]
        np.maximum.at(self.length, self.number, own)
        self.end, self.family = self.start + self.length, problem.family[first]
        self._rests = None if plan.rests is None else plan.rests[first]

    def costs(self) -> Floats:
        """Of each run, with its late fees, what lies before it, and after the last a cool-down."""
        problem, costs = self._problem, self._problem.costs
        total = costs.runs(self.machine, self.start, self.end, self.family)
        unloads = problem.unloads(self.machine, self.end)
        fees = costs.late_fees(np.arange(problem.steps), unloads[self.number])
        if problem.site is None:
            links = costs.links(*self._links())
        else:
            links = self._drawn[1] + costs.setup_fees(self.machine, self._links()[1], self.family)
        total += np.bincount(self.number, fees) + links
        last = len(total) - 1 - np.unique(self.machine[::-1], return_index=True)[1]
        total[last] += costs.shutdowns(self.machine[last], self.end[last])
        return total

    def total_cost(self) -> float:
        """With what belongs to no batch: unused ovens' cool-downs, the site's part, move fees."""
        problem, plan = self._problem, self._plan
        unused = np.setdiff1d(np.arange(problem.machines), self.machine)
        parts = [*self.costs().tolist(), *problem.costs.shutdowns(unused, -1)]
        parts.append(problem.move_fees(np.arange(problem.steps), plan.machine, plan.start).sum())
        if problem.site is not None:
            loads = self._drawn[0]
            rises = problem.site.rises(loads.by_interval)
            parts += [loads.surplus_cost(), problem.site.demand_cost(rises)]
        return math.fsum(parts)

    def site_load(self) -> Floats:
        """By interval of the site."""
        return self._drawn[0].by_interval

    def rests(self) -> Ints:
        """[batch, 3]: the rest before it, and the slots in which cooling and warming begin."""
        return self._problem.costs.rests(*self._links()) if self._rests is None else self._rests

    @cached_property
    def _drawn(self) -> tuple[Loads, Floats]:
        """The site's loads, and what the energy before each batch costs."""
        problem, (machine, before, since, family, start) = self._problem, self._links()
        ready, loads = start - problem.costs.setup_slots(machine, before, family), Loads(problem)
        runs = np.column_stack([machine, family, since, ready, start, self.length, self.rests()])
        ends = np.zeros((problem.machines, runs.shape[1]), dtype=np.int32)
        ends[:, 0], ends[:, 2] = np.arange(problem.machines), -1
        np.maximum.at(ends[:, 2], machine, self.end)
        return loads, loads.add_all(np.vstack([runs, ends], dtype=np.int32))[: len(runs)]

    def _links(self) -> tuple[Longs, Ints, Ints, Ints, Longs]:
        """The machine; the family and end of the batch before; and its own family and start."""
        order = np.argsort(self.machine, kind="stable")
        follows = np.diff(self.machine[order]) == 0
        earlier, later = order[:-1][follows], order[1:][follows]
        before, end = self._problem.ovens.last_family[self.machine], np.full_like(self.end, -1)
        before[later], end[later] = self.family[earlier], self.end[earlier]
        return self.machine, before, end, self.family, self.start
