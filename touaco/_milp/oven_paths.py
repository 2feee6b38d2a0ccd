"""An oven that rests or is set up: a second path through the same runs, which prices the pauses.

Its nodes are a state, the last family and a time, so it grows with the slots and not their square.
"""

from dataclasses import dataclass

import numpy as np

from touaco._milp.program import Program
from touaco._milp.variables import Runs, by_machines
from touaco._model.arrays import Floats, Longs
from touaco._problem.ovens import NO_FAMILY
from touaco._problem.problem import Problem


def oven_path_entries(problem: Problem) -> int:
    """About how many coefficients these paths take."""
    ovens = problem.ovens
    layers = np.where(ovens.have_setups, float(problem.family.max() + 1), 1)
    arcs = ovens.have_links * layers * (6 + 3 * ovens.rest_count + layers)
    return int(2 * problem.slots * arcs.sum())


def add_oven_paths(program: Program, problem: Problem, runs: list[Runs], deadline: int) -> None:
    own = by_machines(runs)
    for machine in np.flatnonzero(problem.ovens.have_links).tolist():
        _Path(program, problem, machine, np.arange(deadline + 1)).add(own[machine,])


@dataclass(frozen=True)
class _Path:
    """A node is a row, in which what leaves equals what arrives."""

    program: Program
    problem: Problem
    machine: int
    times: Longs

    def add(self, runs: list[Runs]) -> None:
        program, costs, machine, times = self.program, self.problem.costs, self.machine, self.times
        origin = np.broadcast_to(program.rows(1, 1, 1), times.shape)
        self._arcs(origin[:1], None, costs.shutdowns(machine, -1))
        starting = {family: self._nodes() for family in sorted(set(map(self._layer, runs)))}
        ended = {family: self._nodes() for family in starting}
        for each in runs:
            family = self._layer(each)
            program.put(starting[family][each.starts], each.columns)
            program.put(ended[family][each.starts + each.kind.length], each.columns, -1)
        last = self.problem.ovens.last_family[machine]
        for before, nodes in ended.items():
            self._arcs(origin, starting[before], costs.links(machine, last, -1, before, times))
            self._arcs(nodes, None, costs.shutdowns(machine, times))
            ready = self._pause(nodes)
            for after, starts in starting.items():
                slots = costs.setup_slots(machine, before, after)
                self._arcs(
                    ready, starts[slots:], costs.set_ups(machine, before, after, times[slots:])
                )

    def _layer(self, runs: Runs) -> int:
        family = runs.kind.family if self.problem.ovens.have_setups[self.machine] else None
        return NO_FAMILY if family is None else family

    def _pause(self, ended: Longs) -> Longs:
        """The nodes in which the oven is ready again, after one rest or none."""
        ovens, machine = self.problem.ovens, self.machine
        clear = self.problem.clear[self.problem.calendar[machine], self.times]
        before, after = (self._waiting(ovens.idle_power[machine]) for _ in range(2))
        self._phase(ended, before, 0, 0)
        self._phase(before, after, 0, 0)
        for rest in ovens.rests[machine, : ovens.rest_count[machine]]:
            during, warm = self._waiting(rest["power"]), rest["warm"]
            self._phase(before, during, rest["cool"], rest["cool_power"])
            self._phase(during, after, warm, rest["warm_power"], np.where(clear < warm, np.inf, 0))
        return after

    def _nodes(self) -> Longs:
        return self.program.rows(len(self.times), 0, 0)

    def _waiting(self, power: float) -> Longs:
        nodes = self._nodes()
        self._phase(nodes, nodes, 1, power)
        return nodes

    def _phase(
        self, tails: Longs, heads: Longs, slots: int, power: float, by_end: Floats | None = None
    ) -> None:
        ends = self.times[slots:]
        costs = power * self.problem.costs.energy(ends - slots, ends)
        self._arcs(tails, heads[slots:], costs if by_end is None else costs + by_end[slots:])

    def _arcs(self, tails: Longs, heads: Longs | None, costs: Floats) -> None:
        """One for each finite cost. Without `heads`, the path ends."""
        allowed = np.flatnonzero(np.isfinite(costs))
        columns = self.program.columns(len(allowed), 1, costs[allowed])
        self.program.put(tails[allowed], columns)
        if heads is not None:
            self.program.put(heads[allowed], columns, -1)
