"""How CP-SAT forms batches, and the runs in which they may take place.

Each job may lead a batch of its own length, which only jobs after it in longest-first order can
join, so batches have no symmetry. A Boolean for every job and start, as in our own model, gives
CP-SAT far dearer plans.
"""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from ortools.sat.python.cp_model import CpModel, CpSolver, IntVar, LinearExpr

from peers.cpsat_bill import Bill, weighted
from peers.cpsat_ovens import Run
from touaco._problem.problem import Problem
from touaco._problem.rules import WINDOWS

_TIMED_RULES = WINDOWS | {"late_fee", "late_per_hour"}


class _Place(NamedTuple):
    """Where no job minds when it runs, a batch has no `start`: it takes any run of its kind."""

    machine: int
    family: int
    length: int
    start: int | None


class Jobs:
    def __init__(self, model: CpModel, problem: Problem, bill: Bill) -> None:
        self._model, self._problem, self._bill = model, problem, bill
        self._joins: list[dict[int, IntVar]] = [{} for _ in range(problem.steps)]  # by job, leader
        self._places: dict[int, dict[_Place, IntVar]] = {}  # by leader
        order = np.lexsort((-problem.size, -problem.duration)).tolist()
        for rank, leader in enumerate(order):
            self._add_batch(leader, order[rank + 1 :])
        for job, joins in enumerate(self._joins):
            model.add_exactly_one(joins.values())
            if problem.lateness["due"][job] < problem.last_end:
                self._add_late_fee(job)
        self.runs = list(self._add_runs())

    def _starts(self, machine: int, length: int) -> list[int]:
        room = self._problem.room[self._problem.calendar[machine]]
        return [at for at in range(self._problem.last_end - length + 1) if room[at] >= length]

    def _suits(self, job: int, place: _Place) -> bool:
        problem, (machine, _, length, start) = self._problem, place
        is_in_time = start is None or problem.release[job] <= start <= problem.due[job] - length
        return bool(is_in_time and problem.eligible[job, machine])

    def _add_batch(self, leader: int, later: list[int]) -> None:
        model, problem, size = self._model, self._problem, self._problem.size.tolist()
        family, length = int(problem.family[leader]), int(problem.duration[leader])
        anywhere = (
            _Place(machine, family, length, start)
            for machine in range(problem.machines)
            for start in (self._starts(machine, length) if problem.rules & _TIMED_RULES else [None])
        )
        own = [place for place in anywhere if self._suits(leader, place)]
        places = self._places[leader] = {place: model.new_bool_var("") for place in own}
        leads = self._joins[leader][leader] = model.new_bool_var("")
        model.add_exactly_one([~leads, *places.values()])
        capacities = [int(problem.capacity[place.machine]) for place in own]
        least_loads = [int(problem.sizes.min_load[place.machine]) for place in own]
        room, members = max(capacities, default=0) - size[leader], [leader]
        for job in later:
            is_kin = problem.family[job] == family and problem.max_duration[job] >= length
            if is_kin and size[job] <= room:
                unfit = [chosen for place, chosen in places.items() if not self._suits(job, place)]
                if len(unfit) < len(places):
                    joins = self._joins[job][leader] = model.new_bool_var("")
                    model.add_at_most_one([joins, ~leads, *unfit])
                    members.append(job)

        def by_place(amounts: list[int]) -> LinearExpr:
            if len(set(amounts)) == 1:
                return amounts[0] * leads
            return weighted(zip(places.values(), amounts, strict=True))

        load = weighted((self._joins[job][leader], size[job]) for job in members)
        model.add(load <= by_place(capacities))
        if max(least_loads, default=0) > size[leader]:
            model.add(load >= by_place(least_loads))

    def _add_late_fee(self, job: int) -> None:
        model, (due, fee, rate) = self._model, self._problem.lateness[job].tolist()
        is_late, most = model.new_bool_var(""), self._problem.last_end - due
        slots = model.new_int_var(0, most, "")
        self._bill.pay(is_late, fee)
        self._bill.pay(slots, rate)
        for leader, joins in self._joins[job].items():
            delays = [
                (chosen, place.start + place.length - due)
                for place, chosen in self._places[leader].items()
                if place.start is not None and place.start + place.length > due
            ]
            if delays and fee:
                model.add(joins + LinearExpr.sum([chosen for chosen, _ in delays]) <= 1 + is_late)
            if delays and rate:
                model.add(slots >= weighted(delays)).only_enforce_if([joins] * (leader != job))

    def _add_runs(self) -> Iterator[Run]:
        batches = defaultdict(list)
        for places in self._places.values():
            for place, chosen in places.items():
                batches[place].append(chosen)
        for (machine, family, length, start), own in batches.items():
            if start is not None:
                yield from (Run(machine, family, length, start, chosen) for chosen in own)
                continue
            shared = {at: self._model.new_bool_var("") for at in self._starts(machine, length)}
            self._model.add(LinearExpr.sum(list(shared.values())) == LinearExpr.sum(own))
            yield from (Run(machine, family, length, *each) for each in shared.items())

    def chosen_runs(self, solver: CpSolver) -> list[Run]:
        """By job."""
        used = [run for run in self.runs if solver.value(run.chosen)]
        led = {}
        for leader, places in self._places.items():
            for place in (place for place, chosen in places.items() if solver.value(chosen)):
                fits = (run[:3] == place[:3] and place.start in (None, run.start) for run in used)
                led[leader] = used.pop(list(fits).index(True))
        return [led[at] for joins in self._joins for at in joins if solver.value(joins[at])]
