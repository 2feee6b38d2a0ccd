"""OR-Tools CP-SAT for one deadline, with every rule, on ovens that unload themselves and stay hot.

A Boolean says that a batch of some family and length starts in a slot: with intervals and a table
of costs instead, CP-SAT's schedules are far dearer. `cpsat_jobs` forms the batches, `cpsat_ovens`
prices what lies between them, and `cpsat_bill` adds up the bill.
"""

import numpy as np
from ortools.sat.python.cp_model import FEASIBLE, OPTIMAL, CpModel, CpSolver

from peers.cpsat_bill import Bill
from peers.cpsat_jobs import Jobs
from peers.cpsat_ovens import Oven
from touaco._problem.plans import Plan
from touaco._problem.problem import Problem
from touaco._problem.rules import SITE_RULES, require_known

_LEAST_WORKERS = 2  # a single worker runs no neighbourhood search


def solve(problem: Problem, seconds: float, threads: int) -> list[Plan]:
    """The time that Python takes to build the model is not counted."""
    goes_cold = any(each.off_while_down for each in problem.instance.machines)
    rules = problem.rules | ({"an oven that is off while down"} if goes_cold else set())
    require_known(rules, SITE_RULES - {"unloading"}, "CP-SAT")
    model = CpModel()
    bill = Bill(model, problem)
    jobs = Jobs(model, problem, bill)
    ovens = [Oven(model, problem, machine, jobs.runs, bill) for machine in range(problem.machines)]
    bill.minimize()
    is_linked = problem.site is not None or problem.ovens.have_links.any()
    if (solver := (_from_any_plan if is_linked else _search)(model, seconds, threads)) is None:
        return []
    rests, runs = [oven.rests(solver) for oven in ovens], jobs.chosen_runs(solver)
    rows = np.array(
        [(run.machine, run.start, *rests[run.machine][run.start]) for run in runs], dtype=np.int32
    )
    return [Plan(rows[:, 0], rows[:, 1], rows[:, 2:])]


def _search(model: CpModel, seconds: float, threads: int) -> CpSolver | None:
    solver = _solver(seconds, threads, "max_lp")
    return solver if solver.solve(model) in (OPTIMAL, FEASIBLE) else None


def _from_any_plan(model: CpModel, seconds: float, threads: int) -> CpSolver | None:
    """With rests, set-ups or a site, a first plan comes far sooner without costs and an LP."""
    first, uncosted = _solver(seconds / 2, threads, "quick_restart_no_lp"), model.clone()
    uncosted.clear_objective()
    if first.solve(uncosted) not in (OPTIMAL, FEASIBLE):
        return _search(model, seconds / 2, threads)
    for index, value in enumerate(first.response_proto.solution):
        model.add_hint(model.get_int_var_from_proto_index(index), value)
    return _search(model, max(seconds - first.wall_time, seconds / 2), threads) or first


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
