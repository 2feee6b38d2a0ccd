"""How CP-SAT forms batches, and the runs in which they may take place.

Each job may lead a batch of its own length, which only jobs after it in the oven's longest-first
order can join, so batches have no symmetry. A Boolean for every job and start, as in our own model,
gives CP-SAT far dearer plans.
"""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from ortools.sat.python.cp_model import CpModel, CpSolver, IntVar, LinearExpr

from peers.cpsat_bill import Bill, weighted
from peers.cpsat_ovens import Run
from touaco._problem.plans import Plan
from touaco._problem.problem import Problem


class Place(NamedTuple):
    """A batch without a `start` takes any run of its kind, or has an interval."""

    machine: int
    family: int
    length: int
    start: int | None


class Jobs:
    """`joins` is by job and leader, and `places` by leader."""

    def __init__(self, model: CpModel, problem: Problem, have_starts: bool) -> None:
        self._model, self._problem, self.have_starts = model, problem, have_starts
        self.joins: list[dict[int, IntVar]] = [{} for _ in range(problem.steps)]
        self.places: dict[int, dict[Place, IntVar]] = {}
        orders = [np.lexsort((-problem.size, -each)) for each in problem.duration_on.T]
        self._rank = np.argsort(orders).T  # [job, machine]
        for leader in np.lexsort((-problem.size, -problem.duration)).tolist():
            self._add_places(leader)
            self._add_members(leader)
        for joins in self.joins:
            model.add_exactly_one(joins.values())

    def starts(self, machine: int, length: int) -> list[int]:
        starts: list[int] = self._problem.runs(machine, length, 0, self._problem.last_end)[
            0
        ].tolist()
        return starts

    def _suiting(self, job: int, leader: int, machine: int) -> list[int | None]:
        """The starts of the leader's batch on that machine at which the job may be in it."""
        problem, length = self._problem, int(self._problem.duration_on[leader, machine])
        is_later = self._rank[job, machine] >= self._rank[leader, machine]
        if not (
            is_later and problem.eligible[job, machine] and length <= problem.max_duration[job]
        ):
            return []
        if not self.have_starts:
            return [None]
        starts = np.array(self.starts(machine, length), dtype=int)
        suiting: list[int | None] = starts[problem.may_ride(job, machine, starts, length)].tolist()
        return suiting

    def _add_places(self, leader: int) -> None:
        model, problem = self._model, self._problem
        family, lengths = int(problem.family[leader]), problem.duration_on[leader].tolist()
        self.places[leader] = {
            Place(machine, family, length, start): model.new_bool_var("")
            for machine, length in enumerate(lengths)
            for start in self._suiting(leader, leader, machine)
        }
        leads = self.joins[leader][leader] = model.new_bool_var("")
        model.add_exactly_one([~leads, *self.places[leader].values()])

    def _add_members(self, leader: int) -> None:
        model, problem, sizes = self._model, self._problem, self._problem.sizes
        places, leads, members = self.places[leader], self.joins[leader][leader], [leader]
        machines = [place.machine for place in places]
        room = sizes.capacities[machines].max(axis=0, initial=0) - sizes.vectors[leader]
        is_kin = (problem.family == problem.family[leader]) & (sizes.vectors <= room).all(axis=1)
        for job in sorted({*np.flatnonzero(is_kin).tolist()} - {leader}):
            suiting = {at: {*self._suiting(job, leader, at)} for at in set(machines)}
            unfit = [chosen for at, chosen in places.items() if at.start not in suiting[at.machine]]
            if len(unfit) < len(places):
                joins = self.joins[job][leader] = model.new_bool_var("")
                model.add_at_most_one([joins, ~leads, *unfit])
                members.append(job)
        riding = [self.joins[job][leader] for job in members]

        def by_place(amounts: list[int]) -> LinearExpr:
            if len(set(amounts)) == 1:
                return amounts[0] * leads
            return weighted(zip(places.values(), amounts, strict=True))

        loads = [weighted(zip(riding, at, strict=True)) for at in sizes.vectors[members].T.tolist()]
        for load, capacities in zip(loads, sizes.capacities[machines].T.tolist(), strict=True):
            model.add(load <= by_place(capacities))
        if sizes.min_load[machines].max(initial=0) > problem.size[leader]:
            model.add(loads[0] >= by_place(sizes.min_load[machines].tolist()))
        if "temperature ranges" in problem.rules:
            temperature = model.new_int_var(0, 2 * problem.steps, "")
            for joins, span in zip(riding, problem.temperature[members].tolist(), strict=True):
                model.add_linear_constraint(temperature, *span).only_enforce_if(joins)

    def start_from(self, plan: Plan) -> None:
        own = list(zip(plan.machine.tolist(), plan.start.tolist(), strict=True))
        order = np.argsort(-self._rank[np.arange(len(own)), plan.machine]).tolist()
        leaders = {own[job]: job for job in order}
        for job, (machine, start) in enumerate(own):
            for leader, joins in self.joins[job].items():
                self._model.add_hint(joins, leader == leaders[machine, start])
            for place, chosen in self.places[job].items():
                is_there = place.machine == machine and place.start in (start, None)
                self._model.add_hint(chosen, is_there and job == leaders[machine, start])

    def add_late_fees(self, bill: Bill) -> None:
        """For loads that come out at their batch's end."""
        for job in np.flatnonzero(self._problem.lateness["due"] < self._problem.last_end).tolist():
            self._add_late_fee(job, bill)

    def _add_late_fee(self, job: int, bill: Bill) -> None:
        model, (due, fee, rate) = self._model, self._problem.lateness[job].tolist()
        is_late, most = model.new_bool_var(""), self._problem.last_end - due
        slots = model.new_int_var(0, most, "")
        bill.pay(is_late, fee)
        bill.pay(slots, rate)
        for leader, joins in self.joins[job].items():
            delays = [
                (chosen, place.start + place.length - due)
                for place, chosen in self.places[leader].items()
                if place.start is not None and place.start + place.length > due
            ]
            if delays and fee:
                model.add(joins + LinearExpr.sum([chosen for chosen, _ in delays]) <= 1 + is_late)
            if delays and rate:
                model.add(slots >= weighted(delays)).only_enforce_if([joins] * (leader != job))

    def add_runs(self) -> list[Run]:
        self._runs = list(self._new_runs())
        return self._runs

    def _new_runs(self) -> Iterator[Run]:
        batches = defaultdict(list)
        for places in self.places.values():
            for place, chosen in places.items():
                batches[place].append(chosen)
        for (machine, family, length, start), own in batches.items():
            if start is not None:
                yield from (Run(machine, family, length, start, chosen) for chosen in own)
                continue
            shared = {at: self._model.new_bool_var("") for at in self.starts(machine, length)}
            self._model.add(LinearExpr.sum(list(shared.values())) == LinearExpr.sum(own))
            yield from (Run(machine, family, length, *each) for each in shared.items())

    def chosen_runs(self, solver: CpSolver) -> list[Run]:
        """By job."""
        used = [run for run in self._runs if solver.value(run.chosen)]
        led = {}
        for leader, places in self.places.items():
            for place in (place for place, chosen in places.items() if solver.value(chosen)):
                fits = (run[:3] == place[:3] and place.start in (None, run.start) for run in used)
                led[leader] = used.pop(list(fits).index(True))
        return [led[leader] for leader in self.leaders(solver)]

    def leaders(self, solver: CpSolver) -> list[int]:
        """By job."""
        return [at for joins in self.joins for at in joins if solver.value(joins[at])]
