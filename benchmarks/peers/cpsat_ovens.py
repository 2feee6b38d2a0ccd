"""One oven for CP-SAT: its runs, and as paths through time, its families and its rests."""

from collections import defaultdict
from collections.abc import Hashable
from typing import NamedTuple

from ortools.sat.python.cp_model import CpModel, CpSolver, IntVar

from peers.cpsat_bill import Bill, weighted
from touaco._problem.ovens import NO_FAMILY
from touaco._problem.problem import Problem

_COOLING, _WARMING = 1, 2  # columns of `Plan.rests`


class Run(NamedTuple):
    machine: int
    family: int
    length: int
    start: int
    chosen: IntVar

    @property
    def end(self) -> int:
        return self.start + self.length


class _Path:
    """One unit of flow from the `origin` to None."""

    def __init__(self, model: CpModel, origin: Hashable) -> None:
        self._model, self._origin = model, origin
        self._balances: dict[Hashable, list[tuple[IntVar, float]]] = defaultdict(list)

    def arc(self, tail: Hashable, head: Hashable, chosen: IntVar | None = None) -> IntVar:
        chosen = self._model.new_bool_var("") if chosen is None else chosen
        self._balances[tail].append((chosen, 1))
        self._balances[head].append((chosen, -1))
        return chosen

    def close(self) -> None:
        for node in dict.fromkeys([self._origin, *self._balances]):
            if node is not None:
                self._model.add(weighted(self._balances[node]) == int(node == self._origin))


class Oven:
    def __init__(
        self, model: CpModel, problem: Problem, machine: int, runs: list[Run], bill: Bill
    ) -> None:
        self._model, self._problem, self._machine, self._bill = model, problem, machine, bill
        self._clear = problem.clear[problem.calendar[machine]]
        self._idle = float(problem.ovens.idle_power[machine])
        self._switches: list[tuple[int, int, int, IntVar]] = []  # slot, rest, column, chosen
        self._runs = [run for run in runs if run.machine == machine]
        for run in self._runs:
            self._draw(run)
        self._forbid_overlaps()
        if problem.ovens.have_links[machine]:
            setups = self._add_setups()
            if problem.ovens.rest_count[machine]:
                self._add_rests(setups)

    def _draw(self, run: Run) -> None:
        ovens, begin = self._problem.ovens, run.start
        for until, power in ovens.steps[ovens.profile[run.machine, ovens.recipe[run.family + 1]] :]:
            end = run.start + min(int(until), run.length)
            self._bill.draw(run.chosen, begin, end, power)
            if (begin := end) == run.end:
                break

    def _forbid_overlaps(self) -> None:
        busy, changeover = defaultdict(list), self._problem.ovens.changeover[self._machine]
        for run in self._runs:
            for slot in range(run.start, run.end + changeover):
                busy[slot].append(run.chosen)
        for rivals in busy.values():
            self._model.add_at_most_one(rivals)

    def _add_setups(self) -> list[tuple[int, int, IntVar]]:
        """A path through (last family, slot). Each batch follows a set-up, maybe of no time."""
        problem, machine, setups = self._problem, self._machine, []

        def layer(family: int) -> int:
            return family if problem.ovens.have_setups[machine] else NO_FAMILY

        first = layer(int(problem.ovens.last_family[machine]))
        starts = sorted({(layer(run.family), run.start) for run in self._runs})
        path = _Path(self._model, (first, 0))
        for before in sorted({first, *(family for family, _ in starts)}):
            for slot in range(problem.last_end):
                path.arc((before, slot), (before, slot + 1))
            path.arc((before, problem.last_end), None)
            for after, start in starts:
                (slots,) = problem.costs.setup_slots(machine, before, after).tolist()
                if slots <= min(start, self._clear[start]):
                    chosen = path.arc((before, start - slots), ("set up", after, start))
                    self._bill.pay(chosen, *problem.costs.setup_fees(machine, before, after))
                    self._bill.draw(chosen, start - slots, start, self._idle)
                    setups.append((start - slots, start, chosen))
        for run in self._runs:
            family = layer(run.family)
            path.arc(("set up", family, run.start), (family, run.end), run.chosen)
        path.close()
        return setups

    def _add_rests(self, setups: list[tuple[int, int, IntVar]]) -> None:
        """A path through (state, slot). A pause leads from "ready" to "rested", by one rest or
        none; a rest's state is its number.
        """
        problem, ovens, machine = self._problem, self._problem.ovens, self._machine
        path = _Path(self._model, "origin")
        rests = ovens.rests[machine, : ovens.rest_count[machine]].tolist()

        def phase(tail: Hashable, head: Hashable, begin: int, slots: int, power: float) -> IntVar:
            chosen = path.arc((tail, begin), None if head is None else (head, begin + slots))
            self._bill.draw(chosen, begin, begin + slots, power)
            return chosen

        if ovens.starts_warm[machine]:
            path.arc("origin", ("ended", 0))
        else:
            path.arc("origin", (0, 0))
            path.arc("origin", None)
        for begin, start, chosen in setups:
            path.arc(("rested", begin), ("start", start), chosen)
        for run in self._runs:
            path.arc(("start", run.start), ("ended", run.end), run.chosen)
        for slot in range(problem.last_end + 1):
            phase("ended", "ready", slot, 0, 0)
            phase("ready", "rested", slot, 0, 0)
            if left := problem.last_end - slot:
                phase("ready", "ready", slot, 1, self._idle)
                phase("rested", "rested", slot, 1, self._idle)
            for rest, (cool, warm, cool_power, power, warm_power) in enumerate(rests):
                if rest == 0 and slot + cool <= problem.slots:
                    phase("ended", None, slot, cool, cool_power)
                if left:
                    phase(rest, rest, slot, 1, power)
                if cool <= left:
                    cooling = phase("ready", rest, slot, cool, cool_power)
                    self._switches.append((slot, rest, _COOLING, cooling))
                if warm <= left and warm <= self._clear[slot + warm]:
                    warming = phase(rest, "rested", slot, warm, warm_power)
                    self._switches.append((slot, rest, _WARMING, warming))
        path.close()

    def rests(self, solver: CpSolver) -> dict[int, list[int]]:
        """By the start of each batch: its row of `Plan.rests`."""
        rows = {run.start: [-1, -1, -1] for run in self._runs if solver.value(run.chosen)}
        for slot, rest, column, chosen in self._switches:
            if solver.value(chosen):
                row = rows[min(start for start in rows if start >= slot)]
                row[0], row[column] = rest, slot
        return rows
