"""What a solver finds: plans in whole slots, and a bound beside them."""

import math
from dataclasses import dataclass
from typing import Protocol, Self

import numpy as np

from touaco._model.arrays import Floats, Ints, Longs
from touaco._problem.problem import Problem


@dataclass(frozen=True, eq=False)
class Plan:
    """A machine and a start slot for each job. Jobs that share both form a batch."""

    machine: Ints
    start: Ints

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
        return cls(int(batches.end.max()), math.fsum(batches.costs()), plan)

    def plan(self) -> Plan:
        return self.source.plans([self.makespan])[0]


@dataclass(frozen=True)
class Outcome:
    """At least one candidate; makespans rise, and costs fall by more than twice the noise."""

    candidates: list[Candidate]
    bound: Floats  # by deadline, from 0 to `Problem.slots`: no schedule by then costs less
    label: str = ""  # for the `algo` column, if it is not the algorithm's name
    least_time: int = 0  # unless 0, a bound on the total batch time that HiGHS cannot raise


def front_of(problem: Problem, candidates: list[Candidate]) -> list[Candidate]:
    front: list[Candidate] = []
    for candidate in sorted(candidates, key=lambda each: (each.makespan, each.cost)):
        if not front or problem.precision.is_below(candidate.cost, front[-1].cost, 2):
            front.append(candidate)
    return front


def batch_lengths(problem: Problem, batch: Ints | Longs) -> Ints:
    """By the number that `batch` gives to each job's batch: its length, or 0 if it has no job."""
    length = np.zeros(problem.jobs, dtype=np.int32)
    np.maximum.at(length, batch, problem.duration)
    return length


class Batches:
    """In order of their start. `number` and `leader` are by job, the rest by batch."""

    def __init__(self, problem: Problem, plan: Plan) -> None:
        self._problem = problem
        place = plan.start.astype(np.int64) * problem.machines + plan.machine
        places, first, self.number = np.unique(place, return_index=True, return_inverse=True)
        self.leader = first[self.number].astype(np.int32)  # one job that stands for the batch
        self.start, self.machine = np.divmod(places, problem.machines)
        self.length = batch_lengths(problem, self.number)[: len(places)]
        self.end = self.start + self.length

    def costs(self) -> Floats:
        """Of each run, with the pause before it."""
        order, costs = np.argsort(self.machine, kind="stable"), self._problem.costs
        since = np.zeros_like(self.end)
        since[order[1:]] = self.end[order[:-1]] * (np.diff(self.machine[order]) == 0)
        pauses = costs.pauses(self.machine, since, self.start)
        return pauses + costs.runs(self.machine, self.start, self.end)
