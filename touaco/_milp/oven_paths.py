"""An oven that rests or is set up: a second path through the same runs, which prices the pauses.

Its nodes are a state, the last family and a time, so it grows with the slots and not their square.
"""

from dataclasses import dataclass, field

import numpy as np

from touaco._milp.program import Program
from touaco._milp.site import Draws
from touaco._milp.variables import Runs, by_machines
from touaco._model.arrays import Floats, Longs
from touaco._problem.ovens import COOLING, IDLING, NO_FAMILY, RESTING, WARMING
from touaco._problem.plans import Batches, Plan
from touaco._problem.problem import Problem


def oven_path_entries(problem: Problem) -> int:
    """About how many coefficients these paths take."""
    ovens = problem.ovens
    layers = np.where(ovens.have_setups, float(problem.family.max() + 1), 1)
    arcs = ovens.have_links * layers * (6 + 3 * ovens.rest_count + layers)
    return int(2 * problem.slots * arcs.sum())


def add_oven_paths(
    program: Program, problem: Problem, runs: list[Runs], deadline: int, draws: Draws
) -> list["OvenPath"]:
    own, times = by_machines(runs), np.arange(deadline + 1)
    machines = np.flatnonzero(problem.ovens.have_links).tolist()
    paths = [OvenPath(program, problem, machine, times, draws) for machine in machines]
    for path in paths:
        path.add(own[path.machine,])
    return paths


def with_rests(problem: Problem, plan: Plan, paths: list["OvenPath"], values: Longs) -> Plan:
    """The plan with the rests of the same solution."""
    batches = Batches(problem, plan)
    rests = np.full((len(batches.start), 3), -1, dtype=np.int32)
    for path in paths:
        own = np.flatnonzero(batches.machine == path.machine)
        for rest, place, columns, begins in path.switches:
            chosen = begins[values[columns] > 0]
            following = own[np.searchsorted(batches.start[own], chosen)]
            rests[following, 0], rests[following, place] = rest, chosen
    return Plan(plan.machine, plan.start, rests[batches.number])


@dataclass(frozen=True)
class OvenPath:
    """A node is a row, in which what leaves equals what arrives."""

    program: Program
    problem: Problem
    machine: int
    times: Longs
    draws: Draws
    # The arcs into and out of rests: which rest, their place in `Plan.rests`, and their begins.
    switches: list[tuple[int, int, Longs, Longs]] = field(default_factory=list)

    def add(self, runs: list[Runs]) -> None:
        program, ovens, machine = self.program, self.problem.ovens, self.machine
        starting = {family: self._nodes() for family in sorted(set(map(self._layer, runs)))}
        ended = {family: self._nodes() for family in starting}
        for each in runs:
            family = self._layer(each)
            program.put(starting[family][each.starts], each.columns)
            program.put(ended[family][each.starts + each.kind.length], each.columns, -1)
        self._set_up(self._first_pause(), ovens.last_family[machine], starting)
        for family, nodes in ended.items():
            self._shut_down(nodes, self.times)
            self._set_up(self._pause(nodes), family, starting)

    def _first_pause(self) -> Longs:
        """The nodes in which the oven is ready for its first batch, unless it stays unused."""
        ovens, machine = self.problem.ovens, self.machine
        origin, since = self.program.rows(1, 1, 1), int(ovens.since[machine])
        if ovens.starts_warm[machine] or not ovens.rest_count[machine]:
            self._shut_down(origin, -1, since)
            entry = self._nodes()
            ready = self._pause(entry)
        else:
            self._arcs(origin, None, np.zeros(1))
            rest = int(ovens.first_rest[machine])
            entry, ready = self._waiting(rest, RESTING), self._waiting(0, IDLING)
            self._warm_up(entry, ready, rest)
        if since < len(entry):
            self._arcs(origin, entry[since:], np.zeros(1))
        return ready

    def _layer(self, runs: Runs) -> int:
        family = runs.kind.family if self.problem.ovens.have_setups[self.machine] else None
        return NO_FAMILY if family is None else family

    def _pause(self, ended: Longs) -> Longs:
        """The nodes in which the oven is ready again, after one rest or none."""
        ovens, machine = self.problem.ovens, self.machine
        before, after = (self._waiting(0, IDLING) for _ in range(2))
        self._arcs(ended, before, np.zeros(len(ended)))
        self._arcs(before, after, np.zeros(len(before)))
        for rest in range(ovens.rest_count[machine]):
            during = self._waiting(rest, RESTING)
            self.switches.append((rest, 1, *self._phase(before, during, rest, COOLING)))
            self._warm_up(during, after, rest)
        return after

    def _warm_up(self, resting: Longs, ready: Longs, rest: int) -> None:
        self.switches.append((rest, 2, *self._phase(resting, ready, rest, WARMING)))

    def _set_up(self, ready: Longs, before: int, starting: dict[int, Longs]) -> None:
        costs, machine = self.problem.costs, self.machine
        for after, starts in starting.items():
            (slots,) = costs.setup_slots(machine, before, after).tolist()
            paid = costs.set_ups(machine, before, after, self.times[slots:])
            arcs = self._arcs(ready, starts[slots:], paid)
            self.draws.add(*arcs, slots, self.problem.ovens.idle_power[machine])

    def _shut_down(self, ended: Longs, ends: Longs | int, since: int = 0) -> None:
        off = self.problem.ovens.rests[self.machine, 0]
        columns, begins = self._arcs(ended, None, self.problem.costs.shutdowns(self.machine, ends))
        self.draws.add(columns, begins + since, off["cool"], off["cool_power"])

    def _nodes(self) -> Longs:
        return self.program.rows(len(self.times), 0, 0)

    def _waiting(self, rest: int, state: int) -> Longs:
        nodes = self._nodes()
        if self.problem.ovens.rest_count[self.machine]:
            self._phase(nodes, nodes, rest, state)
        else:
            self._arcs(nodes, nodes[1:], np.zeros(len(nodes) - 1))
        return nodes

    def _phase(self, tails: Longs, heads: Longs, rest: int, state: int) -> tuple[Longs, Longs]:
        slots, power = self.problem.ovens.pause_steps(self.machine, rest)[state]
        costs = self.problem.costs.pause_steps[self.machine, rest, state, : len(heads[slots:])]
        arcs = self._arcs(tails, heads[slots:], costs)
        self.draws.add(*arcs, slots, power)
        return arcs

    def _arcs(self, tails: Longs, heads: Longs | None, costs: Floats) -> tuple[Longs, Longs]:
        """One for each finite cost; without `heads`, the path ends. Their columns and begins."""
        allowed = np.flatnonzero(np.isfinite(costs))
        columns = self.program.columns(len(allowed), 1, costs[allowed])
        self.program.put(tails[allowed], columns)
        if heads is not None:
            self.program.put(heads[allowed], columns, -1)
        return columns, allowed
