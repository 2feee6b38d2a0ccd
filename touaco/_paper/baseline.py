"""The baseline that ignores prices: first fit, longest first, back to back from time 0."""

import numpy as np

from touaco._model.arrays import Ints
from touaco._paper.fflpt import fflpt
from touaco._problem.plans import Candidate, Plan, batch_lengths
from touaco._problem.problem import Problem


def fflpt_batches(problem: Problem) -> tuple[Ints, Ints]:
    """Each job's batch, and each batch's length. Batches are numbered longest first."""
    batch = fflpt(problem.duration, problem.size, int(problem.capacity[0]))
    return batch, batch_lengths(problem, batch)[: batch.max() + 1]


def back_to_back(problem: Problem) -> Candidate | None:
    """The FFLPT batches from time 0 without a pause, unless they pass the horizon."""
    batch, length = fflpt_batches(problem)
    end = np.cumsum(length, dtype=np.int64)
    if end[-1] > usable_slots(problem):
        return None
    return Candidate.of(problem, single_machine_plan((end - length).astype(np.int32)[batch]))


def single_machine_plan(start: Ints) -> Plan:
    return Plan(np.zeros_like(start), start)


def usable_slots(problem: Problem) -> int:
    return int(problem.room[0, 0])
