"""OR-Tools CP-SAT for one deadline, with every rule.

A Boolean says that a batch of some family and length starts in a slot: with intervals and a table
of costs instead, CP-SAT's schedules are far dearer. `cpsat_jobs` fills these runs, `cpsat_ovens`
prices what lies between them, and `cpsat_bill` adds up the bill.
"""

import numpy as np
from ortools.sat.python.cp_model import FEASIBLE, OPTIMAL, CpModel, CpSolver

from peers.cpsat_bill import Bill
from peers.cpsat_jobs import ByLeader, ByStart
from peers.cpsat_ovens import Oven
from touaco._problem.plans import Plan
from touaco._problem.problem import Problem
from touaco._problem.rules import SITE_RULES, require_known

_LEAST_WORKERS = 2  # a single worker runs no neighbourhood search


def solve(problem: Problem, seconds: float, threads: int) -> list[Plan]:
    """The time that Python takes to build the model is not counted."""
    require_known(problem.rules, SITE_RULES, "CP-SAT")
    model = CpModel()
    bill = Bill(model, problem)
    ovens = [Oven(model, problem, machine, bill) for machine in range(problem.machines)]
    runs = [run for oven in ovens for run in oven.runs]
    time_matters = problem.has_windows or problem.rules & {"late_fee", "late_per_hour"}
    jobs = ByStart(model, problem, runs, bill) if time_matters else ByLeader(model, problem, runs)
    bill.minimize()
    solver = _solver(seconds, threads)
    if solver.solve(model) not in (OPTIMAL, FEASIBLE):
        return []
    machine, start = np.array(jobs.places(solver), dtype=np.int32).T.copy()
    rests = [oven.rests(solver) for oven in ovens]
    by_job = [rests[on][at] for on, at in zip(machine, start, strict=True)]
    return [Plan(machine, start, np.array(by_job, dtype=np.int32))]


def _solver(seconds: float, threads: int) -> CpSolver:
    solver = CpSolver()
    solver.parameters.max_time_in_seconds = seconds
    solver.parameters.num_workers = max(_LEAST_WORKERS, threads)
    # In runs of seconds, a short presolve and the full LP give cheaper plans than the defaults.
    solver.parameters.cp_model_probing_level = 0
    solver.parameters.symmetry_level = 0
    solver.parameters.max_presolve_iterations = 1
    solver.parameters.subsolvers.append("max_lp")
    return solver
