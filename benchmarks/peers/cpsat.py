"""OR-Tools CP-SAT for one deadline, with the rules that only forbid schedules.

Each job may lead a batch of its own length, which only jobs after it in longest-first order can
join, so batches have no symmetry. Starts are Booleans, one a slot: with intervals and a table of
costs instead, CP-SAT's schedules are far dearer.
"""

from collections import defaultdict

import numpy as np
from ortools.sat.python.cp_model import FEASIBLE, OPTIMAL, CpModel, CpSolver, IntVar, LinearExpr

from touaco._problem.plans import Plan
from touaco._problem.problem import Problem
from touaco._problem.rules import SHOP_RULES, require_known
from touaco._runtime.control import available_cores

_COST_STEPS = 10**6  # CP-SAT needs whole numbers; the dearest slot costs this much
_LEAST_WORKERS = 2  # a single worker runs no neighbourhood search


def solve(problem: Problem, deadline: int, seconds: float) -> list[Plan]:
    require_known(problem.rules, SHOP_RULES, "CP-SAT")
    model, solver = _Model(problem, deadline), CpSolver()
    solver.parameters.max_time_in_seconds = seconds
    solver.parameters.num_workers = max(_LEAST_WORKERS, available_cores())
    # In runs of seconds, a short presolve and the full LP give cheaper plans than the defaults.
    solver.parameters.cp_model_probing_level = 0
    solver.parameters.symmetry_level = 0
    solver.parameters.max_presolve_iterations = 1
    solver.parameters.subsolvers.append("max_lp")
    return [model.plan(solver)] if solver.solve(model.model) in (OPTIMAL, FEASIBLE) else []


class _Model:
    def __init__(self, problem: Problem, deadline: int) -> None:
        self.problem, self.deadline, self.model = problem, deadline, CpModel()
        self.starts: dict[int, dict[tuple[int, int], IntVar]] = {}  # by leader, (machine, slot)
        self.joins: list[dict[int, IntVar]] = [{} for _ in range(problem.jobs)]  # by job, leader
        order = np.lexsort((-problem.size, -problem.duration)).tolist()
        for place, leader in enumerate(order):
            self._add_starts(leader)
            self._add_members(leader, order[place:])
        for choices in self.joins:
            self.model.add_exactly_one(choices.values())
        self._forbid_overlaps()
        self._minimize_cost()

    def _add_starts(self, leader: int) -> None:
        problem, length = self.problem, self.problem.duration[leader]
        last = min(self.deadline, problem.due[leader]) - length
        self.starts[leader] = {
            (machine, slot): self.model.new_bool_var("")
            for machine in np.flatnonzero(problem.eligible[leader]).tolist()
            for slot in range(problem.release[leader], last + 1)
            if problem.room[problem.calendar[machine], slot] >= length
        }

    def _add_members(self, leader: int, candidates: list[int]) -> None:
        problem, model, starts = self.problem, self.model, self.starts[leader]
        length, load = problem.duration[leader], []
        leads = self.joins[leader][leader] = model.new_bool_var("")
        model.add_exactly_one([~leads, *starts.values()])
        for job in candidates[1:]:
            if problem.family[job] != problem.family[leader] or problem.max_duration[job] < length:
                continue
            unfit = [
                chosen
                for (machine, slot), chosen in starts.items()
                if not problem.eligible[job, machine]
                or not problem.release[job] <= slot <= problem.due[job] - length
            ]
            joins = self.joins[job][leader] = model.new_bool_var("")
            model.add_at_most_one([joins, ~leads, *unfit])
            load.append(int(problem.size[job]) * joins)
        rooms = [int(problem.capacity[machine] - problem.size[leader]) for machine, _ in starts]
        if len(set(rooms)) == 1:
            model.add(sum(load) <= rooms[0] * leads)
        else:
            model.add(sum(load) <= LinearExpr.weighted_sum(list(starts.values()), rooms))

    def _forbid_overlaps(self) -> None:
        busy, pauses = defaultdict(list), self.problem.costs.least_pauses
        for leader, starts in self.starts.items():
            for (machine, start), chosen in starts.items():
                free = start + self.problem.duration[leader] + pauses[machine]
                for slot in range(start, free):
                    busy[machine, slot].append(chosen)
        for rivals in busy.values():
            self.model.add_at_most_one(rivals)

    def _minimize_cost(self) -> None:
        problem, choices, costs = self.problem, [], []
        dearest = np.abs(problem.price).max() * problem.hours(1) * problem.ovens.run_powers[1].max()
        step = dearest / _COST_STEPS or 1
        for leader, starts in self.starts.items():
            for (machine, start), chosen in starts.items():
                (cost,) = problem.costs.runs(machine, start, start + problem.duration[leader])
                choices.append(chosen)
                costs.append(round(cost / step))
        self.model.minimize(LinearExpr.weighted_sum(choices, costs))

    def plan(self, solver: CpSolver) -> Plan:
        places = [
            place
            for choices in self.joins
            for leader, joins in choices.items()
            if solver.value(joins)
            for place, chosen in self.starts[leader].items()
            if solver.value(chosen)
        ]
        return Plan(*np.array(places, dtype=np.int32).T)
