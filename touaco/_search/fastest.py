"""The search for a first schedule that is on time, and then for ever earlier ones."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from touaco._bounds.infeasibility import conflict, none_found, require_room_in_windows
from touaco._milp.model import MODEL_RULES, Answer, Question, model_entries
from touaco._milp.workers import Workers
from touaco._model.arrays import GOLDEN, Ints
from touaco._problem.dispatch import dispatch
from touaco._problem.plans import Plan, batch_lengths
from touaco._problem.problem import Problem
from touaco._runtime.control import Control
from touaco._search.anneal import reduce_lateness, reseed
from touaco._search.solution import Solution

# Temperatures, in mean job lengths. Easy deadlines fall to the first, short and cool, attempts.
_HEATS = (0.02, 0.1, 0.3, 0.3, 0.3, 0.3, 0.4, 0.7, 1.0)
_LAST_RESORT_ENTRIES, _LAST_RESORT_NODES = 150_000, 200
_STREAMS = 4
_PERSISTENCE = 4  # the work for a first schedule, as a multiple of that for earlier ones


def dispatched(problem: Problem) -> Plan:
    """A quick plan, which may miss due dates and the horizon."""
    return Plan(*dispatch(problem.view)[:2])


def deal_out(problem: Problem, leader: Ints) -> Plan | None:
    """Give each batch, longest first, to the least loaded machine that can take it.

    The starts only set an order, a scattered one. None if some batch has no machine.
    """
    heads, batch = np.unique(leader, return_inverse=True)
    length, load = batch_lengths(problem, leader)[heads], np.zeros(len(heads), dtype=np.int64)
    np.add.at(load, batch, problem.size)
    suits = load[:, None] <= problem.capacity
    np.logical_and.at(suits, batch, problem.eligible.astype(bool))
    if not suits.any(axis=1).all():
        return None
    machine = np.zeros(len(heads), dtype=np.int32)
    busy = np.zeros(problem.machines)
    for index in np.argsort(-length, kind="stable") if problem.machines > 1 else ():
        machine[index] = chosen = np.where(suits[index], busy, np.inf).argmin()
        busy[chosen] += length[index] + problem.costs.least_pauses[chosen]
    golden = (np.argsort(np.argsort(length, kind="stable")) * GOLDEN) % 1
    rank = np.argsort(np.argsort(golden, kind="stable")).astype(np.int32)
    return Plan(machine[batch], rank[batch])


@dataclass
class _Runner:
    problem: Problem
    solution: Solution
    control: Control
    best: Plan | None = None
    failures: int = 0

    def run(self, goal: int, work: int) -> None:
        """Ends once the makespan is `goal` or less."""
        problem, length = self.problem, float(self.problem.duration.mean())
        while True:
            deadline = problem.last_end
            if self.best is not None:
                deadline = int((self.best.start + problem.duration).max()) - 1
                if deadline < goal or work <= 0:
                    return
            allowed = min(work, 200 * problem.jobs * 3 ** min(self.failures, 6))
            heat = length * _HEATS[min(self.failures, len(_HEATS) - 1 - self.failures % 3)]
            late, used = reduce_lateness(self.solution, deadline, allowed, heat, self.control.stop)
            work -= used + problem.jobs
            self.failures = self.failures + 1 if late else max(self.failures - 1, 0)
            if not late:
                self.best = self.solution.plan()
            if work <= 0 or self.control.stop.is_set():
                return


def fastest_plans(
    problem: Problem, starts: list[Plan], goal: int, work: int, seed: int, control: Control
) -> list[Plan]:
    """Valid plans that end as early as `work` can make them; no schedule ends before `goal`."""
    runners = []
    for stream in range(_STREAMS):
        runners.append(_Runner(problem, Solution(problem.view), control))
        runners[-1].solution.load(starts[stream % len(starts)])
        reseed(runners[-1].solution, seed, stream)

    def run(goal: int, work: int) -> list[Plan]:
        control.map(partial(_Runner.run, goal=goal, work=work // _STREAMS), runners)
        return [runner.best for runner in runners if runner.best is not None]

    if not run(problem.last_end, work // 16):
        require_room_in_windows(problem)
        if not any(run(problem.last_end, work) for _ in range(_PERSISTENCE)):
            late = min((each.solution.late_jobs() for each in runners), key=len)
            first = _last_resort(problem, late, control)
            for runner in runners:
                runner.solution.load(first)
                runner.best = first
    return run(goal, work)


def ask_for_any_plan(problem: Problem, control: Control) -> Answer:
    """Where the model is small, HiGHS may find a plan, or prove that there is none."""
    can_ask = problem.rules <= MODEL_RULES and not control.stop.is_set()
    if not can_ask or model_entries(problem) > _LAST_RESORT_ENTRIES:
        return Answer()
    question = Question(problem.last_end, any_plan=True, node_limit=_LAST_RESORT_NODES)
    with Workers(control.stop) as workers:
        return control.call(lambda: workers.ask(problem, question))


def _last_resort(problem: Problem, late: list[int], control: Control) -> Plan:
    answer = ask_for_any_plan(replace(problem, site=None), control)  # its limit comes later
    if answer.plan is not None:
        return answer.plan
    raise conflict(problem, range(problem.jobs)) if answer.impossible else none_found(problem, late)
