"""The times of each step for CP-SAT, and the rules on them: waits, resources, people and fees."""

from collections import defaultdict
from itertools import permutations
from typing import NamedTuple

import numpy as np
from ortools.sat.python.cp_model import CpModel, CpSolver, Domain, IntVar, LinearExpr

from peers.cpsat_bill import Bill, weighted
from peers.cpsat_jobs import Jobs, Place
from touaco._problem.plans import Plan
from touaco._problem.problem import Problem


class _Times(NamedTuple):
    start: IntVar
    end: IntVar
    unload: IntVar


class Routes:
    def __init__(self, model: CpModel, problem: Problem, jobs: Jobs, bill: Bill) -> None:
        self._model, self._problem, self._jobs, self._bill = model, problem, jobs, bill
        self._times = [self._new_times(step) for step in range(problem.steps)]
        self.makespan = model.new_int_var(0, problem.last_end, "")
        model.add_max_equality(self.makespan, [each.end for each in self._times])
        # By machine and leader: whether it leads a batch there.
        self._leads: list[dict[int, IntVar]] = [{} for _ in range(problem.machines)]
        for step in range(problem.steps):
            (self._time_by_slots if jobs.have_starts else self._time_freely)(step)
            self._follow_leaders(step)
            self._add_waits(step)
            self._add_late_fee(step)
        for machine in range(problem.machines):
            self._forbid_overlaps(machine)
            if problem.ovens.have_setups[machine] and not jobs.have_starts:
                self._add_setups(machine)
        if "resources" in problem.rules:
            self._add_resources()
        if "handling" in problem.rules:
            self._add_people()

    def draw_until_the_end(self, power: float) -> None:
        for slot in range(self._problem.last_end if power else 0):
            is_busy = self._model.new_bool_var("")
            self._model.add(self.makespan > slot).only_enforce_if(is_busy)
            self._model.add(self.makespan <= slot).only_enforce_if(~is_busy)
            self._bill.draw(is_busy, slot, slot + 1, power)

    def start_from(self, plan: Plan) -> None:
        self._jobs.start_from(plan)
        for times, start in zip(self._times, plan.start.tolist(), strict=True):
            self._model.add_hint(times.start, start)

    def plan(self, solver: CpSolver) -> Plan:
        led = {
            leader: (machine, solver.value(self._times[leader].start))
            for machine, own in enumerate(self._leads)
            for leader, leads in own.items()
            if solver.value(leads)
        }
        return Plan(*np.array([led[at] for at in self._jobs.leaders(solver)], np.int32).T)

    def _new_times(self, step: int) -> _Times:
        problem, last = self._problem, self._problem.last_end
        first = min(int(problem.release[step]), last)
        lasts = last, min(int(problem.due[step]), last), int(problem.unload.max())
        return _Times(*(self._model.new_int_var(first, max(at, first), "") for at in lasts))

    def _time_by_slots(self, leader: int) -> None:
        model, problem, places = self._model, self._problem, self._jobs.places[leader]
        machine, _, length, start = np.array([*places], dtype=int).reshape(-1, 4).T
        columns = start, start + length, problem.unloads(machine, start + length)
        for time, slots in zip(self._times[leader], columns, strict=True):
            chosen = weighted(zip(places.values(), slots.tolist(), strict=True))
            model.add(time == chosen).only_enforce_if(self._jobs.joins[leader][leader])
        for own in np.unique(machine).tolist():
            leads = self._leads[own][leader] = model.new_bool_var("")
            model.add_exactly_one([~leads, *(places[at] for at in places if at.machine == own)])

    def _time_freely(self, leader: int) -> None:
        model, (start, end, unload) = self._model, self._times[leader]
        model.add(unload == end)
        for (machine, _, length, _), leads in self._jobs.places[leader].items():
            self._leads[machine][leader] = leads
            starts = Domain.from_values(self._jobs.starts(machine, length))
            model.add_linear_expression_in_domain(start, starts).only_enforce_if(leads)
            model.add(end == start + length).only_enforce_if(leads)

    def _follow_leaders(self, step: int) -> None:
        for leader, joins in self._jobs.joins[step].items():
            for own, led in zip(self._times[step], self._times[leader], strict=True):
                if leader != step:
                    self._model.add(own == led).only_enforce_if(joins)

    def _add_waits(self, step: int) -> None:
        problem, own = self._problem, self._times[step]
        self._model.add(own.start >= int(problem.release[step]))
        self._model.add(own.end >= own.start + int(problem.duration[step]))
        self._model.add(own.unload >= own.end)
        if problem.previous[step] >= 0:
            before = self._times[problem.previous[step]]
            self._model.add(own.start >= before.unload + int(problem.min_wait[step]))
            self._model.add(own.start <= before.end + int(problem.max_wait[step]))

    def _add_late_fee(self, step: int) -> None:
        model, (due, fee, rate) = self._model, self._problem.lateness[step].tolist()
        if fee:
            self._bill.pay(is_late := model.new_bool_var(""), fee)
            model.add(self._times[step].unload <= due).only_enforce_if(~is_late)
        if rate:
            self._bill.pay(slots := model.new_int_var(0, int(self._problem.unload.max()), ""), rate)
            model.add(slots >= self._times[step].unload - due)

    def _forbid_overlaps(self, machine: int) -> None:
        """Beside a Boolean for each start this says nothing new, but it prunes far more."""
        model, problem = self._model, self._problem
        slots = (problem.duration_on[:, machine] + problem.ovens.changeover[machine]).tolist()
        model.add_no_overlap(
            model.new_optional_fixed_size_interval_var(self._times[at].start, slots[at], leads, "")
            for at, leads in self._leads[machine].items()
        )

    def _add_setups(self, machine: int) -> None:
        """A circuit through the oven's batches, as in PyJobShop. Node 0 is its start and end."""
        model, problem, leaders = self._model, self._problem, list(self._leads[machine])
        family = np.append(problem.ovens.last_family[machine], problem.family[leaders])
        change = machine, family.repeat(len(family)), np.tile(family, len(family))
        slots = problem.costs.setup_slots(*change).reshape(len(family), -1).tolist()
        fees = problem.costs.setup_fees(*change).reshape(len(family), -1).tolist()
        arcs = [(0, 0, model.new_bool_var(""))]
        arcs += [
            (node, node, ~leads) for node, leads in enumerate(self._leads[machine].values(), 1)
        ]
        for before, after in permutations(range(len(family)), 2):
            arcs.append((before, after, follows := model.new_bool_var("")))
            if after:
                free = self._times[leaders[before - 1]].end if before else 0
                start = self._times[leaders[after - 1]].start
                model.add(start >= free + slots[before][after]).only_enforce_if(follows)
                self._bill.pay(follows, fees[before][after])
        model.add_circuit(arcs)
        for leads in self._leads[machine].values():
            model.add_implication(leads, ~arcs[0][2])

    def _add_resources(self) -> None:
        model, problem, stays = self._model, self._problem, []
        for start, _, unload in self._times:
            slots = model.new_int_var(0, int(problem.unload.max()), "")
            stays.append(model.new_interval_var(start, slots, unload, ""))
        for needs, stock in zip(problem.needs.T.tolist(), problem.stock.tolist(), strict=True):
            model.add_cumulative(stays, needs, stock)

    def _add_people(self) -> None:
        """They count only in slots in which a load starts."""
        model, problem = self._model, self._problem
        starting, handled = defaultdict(list), defaultdict(list)
        for places in self._jobs.places.values():
            for place, chosen in places.items():
                for slot in _handling(problem, place):
                    handled[slot].append(chosen)
                    starting[slot] += [~chosen] * (slot == place.start)
        for slot in filter(starting.get, starting):
            counts, people = model.new_bool_var(""), int(problem.people[slot])
            model.add_bool_and(starting[slot]).only_enforce_if(~counts)
            model.add(LinearExpr.sum(handled[slot]) <= people).only_enforce_if(counts)


def _handling(problem: Problem, place: Place) -> range:
    assert place.start is not None
    return range(place.start, place.start + problem.handling[place.machine])
