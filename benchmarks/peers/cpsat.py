"""OR-Tools CP-SAT for one deadline, with every rule, on ovens that stay hot while they are down.

A Boolean says that a batch of some family and length starts in a slot: with intervals and a table
of costs instead, CP-SAT's schedules are far dearer. `cpsat_jobs` forms the batches, `cpsat_routes`
ties the steps together, `cpsat_ovens` prices what lies between batches, and `cpsat_bill` adds up
the bill. Where energy does not count, as in a wafer fab, intervals serve alone.

With routes it seldom finds a plan from cold, so it starts from that of our `asap`, for free.
"""

import time
from contextlib import suppress
from dataclasses import replace

import numpy as np
from ortools.sat.python.cp_model import FEASIBLE, OPTIMAL, CpModel, CpSolver

from peers import Objective
from peers.cpsat_bill import Bill
from peers.cpsat_jobs import Jobs
from peers.cpsat_ovens import Oven
from peers.cpsat_routes import Routes
from touaco import NoScheduleError
from touaco._problem.plans import Batches, Plan
from touaco._problem.problem import Problem
from touaco._problem.rules import LATE_RULES, ROUTE_RULES, SITE_RULES, WINDOWS, require_known
from touaco._runtime.control import controlled
from touaco._solvers.asap import asap
from touaco._solvers.settings import Settings

_LEAST_WORKERS = 2  # a single worker runs no neighbourhood search
_RULES = ROUTE_RULES - {"move_fee", "max_wait from the past", "resources held in the past"}
_RULES_WITHOUT_TIMES = SITE_RULES - {"unloading"}
_NEEDING_SLOTS = {"site", "warm_up", "handling"}


def solve(problem: Problem, seconds: float, threads: int, objective: Objective) -> list[Plan]:
    """The time that Python takes to build a model is not counted."""
    goes_cold = any(each.off_while_down for each in problem.instance.machines)
    rules = problem.rules | ({"an oven that is off while down"} if goes_cold else set())
    require_known(rules, _RULES, "CP-SAT")
    if not objective.is_makespan_first:
        return _Model(problem, objective.standing_power).solve(seconds, threads)
    model, began = _Model(problem, is_for_makespan=True), time.monotonic()
    if not (fastest := model.solve(seconds / 2, threads)):
        return []
    seconds -= min(time.monotonic() - began, seconds / 2)
    makespan = problem.hours(int(Batches(problem, fastest[0]).end.max()))
    return fastest + _Model(replace(problem, deadline=makespan)).solve(seconds, threads, *fastest)


class _Model:
    def __init__(
        self, problem: Problem, standing_power: float = 0, is_for_makespan: bool = False
    ) -> None:
        self._problem, self._model = problem, CpModel()
        model, bill, self._routes = self._model, Bill(self._model, problem), None
        has_times = bool(problem.rules - _RULES_WITHOUT_TIMES or standing_power or is_for_makespan)
        is_unpriced = is_for_makespan or not problem.price.any()
        self._by_intervals = has_times and is_unpriced and _suits_intervals(problem)
        starts_matter = bool(has_times or problem.rules & (WINDOWS | LATE_RULES))
        self._jobs = jobs = Jobs(model, problem, starts_matter and not self._by_intervals)
        if has_times:
            self._routes = Routes(model, problem, jobs, bill)
            self._routes.draw_until_the_end(standing_power)
        else:
            jobs.add_late_fees(bill)
        if not self._by_intervals:
            runs = jobs.add_runs()
            self._ovens = [Oven(model, problem, at, runs, bill) for at in range(problem.machines)]
        bill.minimize()
        if self._routes and is_for_makespan:
            model.minimize(self._routes.makespan)

    def solve(self, seconds: float, threads: int, known: Plan | None = None) -> list[Plan]:
        problem, model = self._problem, self._model
        is_linked = problem.site is not None or problem.ovens.have_links.any() or self._routes
        if self._routes and (known := known or _price_blind_plan(problem)):
            self._routes.start_from(known)
        subsolver = "no_lp" if self._by_intervals else "max_lp"
        search = _from_any_plan if is_linked else _search
        if (solver := search(model, seconds, threads, subsolver)) is None:
            return []
        if self._routes and self._by_intervals:
            return [self._routes.plan(solver)]
        rests, runs = [oven.rests(solver) for oven in self._ovens], self._jobs.chosen_runs(solver)
        rows = np.array(
            [(at.machine, at.start, *rests[at.machine][at.start]) for at in runs], dtype=np.int32
        )
        return [Plan(rows[:, 0], rows[:, 1], rows[:, 2:])]


def _price_blind_plan(problem: Problem) -> Plan | None:
    with suppress(NoScheduleError), controlled(1) as control:
        return asap(problem, Settings(), control).candidates[0].plan()
    return None


def _suits_intervals(problem: Problem) -> bool:
    """Whether each load comes out at its end, and no down time can meet a set-up."""
    loads_wait = (problem.unload != np.arange(problem.slots + 1)).any()
    return not (loads_wait or problem.rules & _NEEDING_SLOTS or problem.rules >= {"down", "setups"})


def _search(model: CpModel, seconds: float, threads: int, subsolver: str) -> CpSolver | None:
    solver = _solver(seconds, threads, subsolver)
    return solver if solver.solve(model) in (OPTIMAL, FEASIBLE) else None


def _from_any_plan(model: CpModel, seconds: float, threads: int, subsolver: str) -> CpSolver | None:
    """With rests, set-ups, routes or a site, a first plan comes far sooner without costs."""
    first, uncosted = _solver(seconds / 2, threads, "quick_restart_no_lp"), model.clone()
    uncosted.clear_objective()
    for keeps_hints in (True, False)[not model.proto.solution_hint.vars :]:
        first.parameters.fix_variables_to_their_hinted_value = keeps_hints
        if first.solve(uncosted) in (OPTIMAL, FEASIBLE):
            break
    else:
        return _search(model, seconds / 2, threads, subsolver)
    model.clear_hints()
    for index, value in enumerate(first.response_proto.solution):
        model.add_hint(model.get_int_var_from_proto_index(index), value)
    return _search(model, max(seconds - first.wall_time, seconds / 2), threads, subsolver) or first


def _solver(seconds: float, threads: int, subsolver: str) -> CpSolver:
    solver = CpSolver()
    solver.parameters.max_time_in_seconds = seconds
    solver.parameters.num_workers = max(_LEAST_WORKERS, threads)
    # In runs of seconds, a short presolve and the full LP give cheaper plans than the defaults.
    solver.parameters.cp_model_probing_level = 0
    solver.parameters.symmetry_level = 0
    solver.parameters.max_presolve_iterations = 1
    solver.parameters.subsolvers.append(subsolver)
    return solver
