"""The paper's problem: one machine, and jobs with nothing but a duration and a size."""

import numpy as np

from touaco._bounds.infeasibility import refusal
from touaco._bounds.remedy import describe_horizon
from touaco._model.clock import describe_hours, seconds
from touaco._model.errors import InputError, TouacoError
from touaco._paper.fflpt import fflpt
from touaco._paper.reference_points import paper_bounds
from touaco._problem.problem import Ints, Plan, Problem
from touaco._solvers import Candidate


def require_paper_problem(problem: Problem, algo: str) -> None:
    """Refuse every further rule that could bind, and a horizon that no schedule can meet."""
    if rules := _further_rules(problem):
        raise InputError(
            f"{algo} solves the paper's problem and does not model {', '.join(rules)}; "
            "use the algorithm hybrid"
        )
    if ideal_makespan(problem) > usable_slots(problem):
        raise horizon_error(problem, algo)


def _further_rules(problem: Problem) -> list[str]:
    instance, end = problem.instance, problem.hours(problem.slots)
    down = [times for machine in instance.machines for times in machine.down]
    longest = min(problem.duration.max(), problem.slots)
    binds = {
        "several machines": problem.machines > 1,
        "changeover": problem.jobs > 1 and problem.changeover.any(),
        "down time": any(begin < end and until > 0 for begin, until in down),
        "staffed hours": instance.staffed and not problem.room[:, :-1].all(),
        "release": problem.release.any(),
        "due": (problem.due < problem.slots).any(),
        "family": problem.family.any(),
        "max_duration": (problem.max_duration < longest).any(),
    }
    return [rule for rule, bound in binds.items() if bound]


def usable_slots(problem: Problem) -> int:
    return int(problem.room[0, 0])


def ideal_makespan(problem: Problem) -> int:
    """The paper's lower bound, in slots."""
    return seconds(paper_bounds(problem).ideal_makespan) // problem.slot


def fflpt_batches(problem: Problem) -> tuple[Ints, Ints]:
    """Each job's batch, and each batch's length. Batches are numbered longest first."""
    batch = fflpt(problem.duration, problem.size, int(problem.capacity[0]))
    length = np.zeros(batch.max() + 1, dtype=np.int32)
    np.maximum.at(length, batch, problem.duration)
    return batch, length


def single_machine_plan(start: Ints) -> Plan:
    return Plan(np.zeros_like(start), start)


def back_to_back(problem: Problem) -> Candidate | None:
    """The FFLPT batches from time 0 without a pause, unless they pass the horizon."""
    batch, length = fflpt_batches(problem)
    end = np.cumsum(length, dtype=np.int64)
    makespan = int(end[-1])
    if makespan > usable_slots(problem):
        return None
    plan = single_machine_plan((end - length).astype(np.int32)[batch])
    return Candidate(makespan, float(problem.power[0] * problem.meter[makespan]), lambda: plan)


def horizon_error(problem: Problem, algo: str) -> TouacoError:
    least, horizon = ideal_makespan(problem), describe_horizon(problem)
    cause = f"{algo} has no schedule that ends by {horizon}, though hybrid may"
    if proven := least > usable_slots(problem):
        work = describe_hours(problem.hours(least))
        cause = f"the jobs take at least {work}, but they must end by {horizon}"
    enough = int(fflpt_batches(problem)[1].sum(dtype=np.int64))
    return refusal(problem, cause, proven, enough)
