"""HiGHS at work on one question. This runs in a child process."""

import math
from itertools import chain
from typing import Any

import highspy
import numpy as np

from touaco._milp.arc_flow import ArcFlow
from touaco._milp.model import Answer, LeastTime, Question, build, build_untimed
from touaco._milp.objective import Scale
from touaco._milp.oven_paths import with_rests
from touaco._milp.program import Program
from touaco._milp.variables import Runs, run_values
from touaco._model.arrays import Floats
from touaco._problem.plans import Candidate
from touaco._problem.problem import Problem
from touaco._runtime.child import Listener

_Status = highspy.HighsModelStatus
_WITH_A_BOUND = (_Status.kOptimal, _Status.kSolutionLimit)  # the latter is a node limit, too
_SIDE_NODES = 100  # for searches that only help the main one
_LEAST_TIME_COLUMNS = 10_000
_HEURISTICS = ("rins", "rens", "root_reduced_cost", "feasibility_jump")
_JUST_BRANCH = {
    **{f"mip_heuristic_run_{name}": False for name in _HEURISTICS},
    "mip_allow_cut_separation_at_nodes": False,
    "mip_allow_restart": False,
    "mip_pscost_minreliable": 0,
}


def answer(problem: Problem, question: Question | LeastTime, report: Listener) -> Answer:
    if isinstance(question, LeastTime):
        return _least_time(problem, question.known)
    return Search(problem, question, report).run()


def _least_time(problem: Problem, known: float) -> Answer:
    """With the jobs' windows left out, which keeps it a bound. Skipped if it would take long."""
    if (packing := ArcFlow.of(problem)) is None:
        return Answer()
    program = build_untimed(problem, packing)
    if program.column_count > _LEAST_TIME_COLUMNS:
        return Answer()
    highs = _load(program, program.column_terms()[0], gap=0.5, node_limit=_SIDE_NODES)
    highs.cbMipInterrupt += lambda at: at.interrupt(at.data_out.mip_dual_bound > known - 0.99)
    highs.run()
    if highs.getModelStatus() == _Status.kInterrupt:
        return Answer(bound=known)
    if highs.getModelStatus() not in _WITH_A_BOUND:
        return Answer()
    info, leader = highs.getInfo(), None
    if info.primal_solution_status == highspy.kSolutionStatusFeasible:
        leader = np.zeros(problem.steps, dtype=np.int32)
        values = np.rint(highs.getSolution().col_value).astype(np.int64)
        for jobs in chain.from_iterable(packing.batches(values).values()):
            leader[jobs] = jobs[0]
    return Answer(bound=float(np.ceil(info.mip_dual_bound - 0.01)), leader=leader)


class Search:
    """Tells `report` of each better plan and bound at once, since it may be killed at any time."""

    def __init__(self, problem: Problem, question: Question, report: Listener) -> None:
        self._problem, self._question, self._report = problem, question, report
        self._packing = question.packing(problem)
        self._plan, self._bound = question.known, -math.inf
        self._cost = math.inf if self._plan is None else Candidate.of(problem, self._plan).cost

    def run(self) -> Answer:
        while not self._solve_once():
            pass
        return Answer(self._plan, self._bound)

    def _solve_once(self) -> bool:
        """False if the best solution broke a rule that the packing has now learnt, or if it
        calls for another scale: a plan at a huge price and one without it have none in common.
        """
        problem, question = self._problem, self._question
        program, runs, self._switches = build(problem, self._packing, question)
        costs = program.column_terms()[0] * (not question.any_plan)
        self._scale = Scale.of(problem, costs, self._cost)
        highs = self._prepare(program, runs, self._scale.in_units(costs))
        highs.run()
        status, info = highs.getModelStatus(), highs.getInfo()
        found = info.primal_solution_status == highspy.kSolutionStatusFeasible
        sound = not found or self._take_solution(highs.getSolution().col_value)
        if status == _Status.kInfeasible:
            self._take_bound(math.inf)
        elif status in _WITH_A_BOUND:
            self._take_bound(info.mip_dual_bound)
        if status != _Status.kOptimal or not problem.precision.is_below(self._bound, self._cost):
            return True
        return sound and (question.any_plan or Scale.of(problem, costs, self._cost) == self._scale)

    def _prepare(self, program: Program, runs: list[Runs], costs: Floats) -> Any:
        problem, question, scale = self._problem, self._question, self._scale
        highs = _load(program, costs, scale.least_saving / scale.unit, question.node_limit)
        for name, value in _JUST_BRANCH.items() if question.just_branch else ():
            highs.setOptionValue(name, value)
        if self._plan is not None:
            _start_from(highs, program, costs, runs, run_values(problem, runs, self._plan))
        highs.cbMipImprovingSolution += lambda at: self._take_solution(at.data_out.mip_solution)
        highs.cbMipInterrupt += lambda at: self._take_bound(at.data_out.mip_dual_bound)
        return highs

    def _take_solution(self, values: Floats) -> bool:
        plan = self._packing.plan(whole := np.rint(values).astype(np.int64))
        if plan is not None and self._problem.site is not None:
            plan = with_rests(self._problem, plan, self._switches, whole)
        if plan is not None and (cost := Candidate.of(self._problem, plan).cost) < self._cost:
            self._plan, self._cost = plan, cost
            self._report(Answer(self._plan, self._bound))
        return plan is not None

    def _take_bound(self, dual_bound: float) -> None:
        question = self._question
        if question.only is not None or (question.any_plan and dual_bound < math.inf):
            return
        bound = self._scale.bound(dual_bound)
        # A bound above the cost of a real plan would be numerical trouble, and no proof.
        if self._bound < bound and not self._problem.precision.is_below(self._cost, bound):
            self._bound = bound
            self._report(Answer(self._plan, self._bound))


def _start_from(
    highs: Any, program: Program, costs: Floats, runs: list[Runs], values: Floats
) -> None:
    """Fix the runs, and let a second solver fill in the rest.

    HiGHS would do that itself, but would report the bound of the fixed model as if it were ours.
    """
    filler = _load(program, costs, gap=1, node_limit=_SIDE_NODES)
    columns = np.concatenate([each.columns for each in runs]).astype(np.int32)
    filler.changeColsBounds(len(columns), columns, values, values)
    filler.run()
    if filler.getModelStatus() == _Status.kOptimal:
        highs.setSolution(filler.getSolution())


def _load(program: Program, costs: Floats, gap: float, node_limit: int) -> Any:
    highs, (begins, rows, values) = highspy.Highs(), program.matrix()
    _, uppers, are_whole = program.column_terms()
    options = {
        "output_flag": False,
        "threads": 1,
        "mip_rel_gap": 0.0,
        "mip_abs_gap": gap,
        "mip_max_nodes": node_limit,
        "mip_feasibility_tolerance": _integrality_tolerance(costs, gap),
    }
    for name, value in options.items():
        highs.setOptionValue(name, value)
    status = highs.passModel(
        *(program.column_count, program.row_count, len(values)),
        *(int(highspy.MatrixFormat.kColwise), int(highspy.ObjSense.kMinimize), 0.0),
        *(costs, np.zeros_like(costs), uppers, *program.row_limits()),
        *(begins, rows, values, are_whole.astype(np.int32)),
    )
    assert status != highspy.HighsStatus.kError
    return highs


def _integrality_tolerance(costs: Floats, gap: float) -> float:
    """A variable that is nearly whole passes as whole, and its slack must not hide a saving."""
    return float(np.clip(0.01 * gap / max(np.abs(costs).max(), 1), 1e-9, 1e-6))
