"""From a front with bounds to a proven one: HiGHS settles each deadline that is left open."""

import math
from collections.abc import Callable

import numpy as np

from touaco._milp.model import Answer, LeastTime, Question
from touaco._milp.workers import Workers
from touaco._problem.plans import Candidate, Outcome, Plan, front_of
from touaco._problem.problem import Problem
from touaco._runtime.control import Control
from touaco._solvers.aim import within


def nothing_known(problem: Problem) -> Outcome:
    return Outcome([], np.full(problem.slots + 1, -math.inf))


def prove(
    problem: Problem,
    known: Outcome,
    workers: Workers,
    control: Control,
    gap: float,
    question: Callable[[int, Plan | None, int], Question] = Question,
) -> Outcome:
    """Ask in rounds. A round's questions are fixed before it, so threads change no answer."""
    asked: set[int] = set()
    answered: list[int] = []
    if not open_steps(problem, known, gap):
        return known
    least_time = known.least_time or int(
        max(control.call(lambda: workers.ask(problem, LeastTime())).bound, 0)
    )

    def ask(task: tuple[int, Candidate | None]) -> Answer:
        if control.stop.is_set():
            return Answer()
        deadline, best = task
        plan = None if best is None else best.plan()
        answer = workers.ask(problem, question(deadline, plan, least_time))
        answered.append(deadline)
        control.progress(len(answered) / len(asked))
        return answer

    while not control.stop.is_set() and (tasks := _next_round(problem, known, gap, asked)):
        asked.update(tasks)
        known = _with_answers(problem, known, list(tasks), control.map(ask, tasks.items()))
    return known


def open_steps(
    problem: Problem, known: Outcome, gap: float
) -> list[tuple[range, Candidate | None]]:
    """For each step of the front, its deadlines that are not within the `gap`, and its schedule.

    The first step is that of no schedule at all. Bounds fall as deadlines rise, so the open
    deadlines are a step's last ones, and the very last settles them all.
    """
    edges = [0, *(candidate.makespan for candidate in known.candidates), problem.slots + 1]
    steps = []
    for begin, end, best in zip(edges[:-1], edges[1:], [None, *known.candidates], strict=True):
        if problem.deadline is not None:  # no other matters
            begin, end = max(begin, problem.last_end), min(end, problem.last_end + 1)
        cost = best.cost if best else math.inf
        below = problem.precision.is_below(within(known.bound[begin:end], gap), cost, 2)
        if below.any():
            steps.append((range(begin + int(below.argmax()), end), best))
    return steps


def _next_round(
    problem: Problem, known: Outcome, gap: float, asked: set[int]
) -> dict[int, Candidate | None]:
    """HiGHS's plan may end far later than its cost needs, so later rounds also halve each step."""
    return {
        deadline: best
        for deadlines, best in open_steps(problem, known, gap)
        for deadline in sorted({deadlines[-1], deadlines[len(deadlines) // 2 if asked else -1]})
        if deadline not in asked
    }


def _with_answers(
    problem: Problem, known: Outcome, deadlines: list[int], answers: list[Answer]
) -> Outcome:
    bound = np.full_like(known.bound, -math.inf)
    bound[deadlines] = [answer.bound for answer in answers]
    bound = np.maximum.accumulate(np.maximum(bound, known.bound)[::-1])[::-1]
    found = [Candidate.of(problem, answer.plan) for answer in answers if answer.plan is not None]
    return Outcome(front_of(problem, known.candidates + found), bound, bound_has_move_fees=True)
