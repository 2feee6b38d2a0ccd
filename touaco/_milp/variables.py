"""The variables that every model has: which kind of batch starts in which slot."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from touaco._milp.program import Program
from touaco._problem.problem import Floats, Longs, Plan, Problem


@dataclass(frozen=True)
class Kind:
    """Batches of one length, on any of some machines that are alike, within a span of slots."""

    machines: tuple[int, ...]
    length: int
    release: int
    due: int
    family: int | None = None  # None stands for any


@dataclass(frozen=True, eq=False)
class Runs:
    """Column `columns[i]` counts the batches of a kind that start in slot `starts[i]`.

    The column `count` is their sum.
    """

    kind: Kind
    starts: Longs
    columns: Longs
    count: int


class Packing(Protocol):
    """How jobs get into the runs."""

    @property
    def entries(self) -> int:
        """About how many coefficients the model has at the last deadline."""

    @property
    def kinds(self) -> list[Kind]: ...

    def constrain(self, program: Program, runs: list[Runs]) -> None:
        """Make the `runs`, one for each of `kinds`, hold every job once.

        Each batch holds a job of its own length, or negative prices would pay it to run empty.
        """

    def plan(self, values: Longs) -> Plan | None:
        """Read a solution. None means that it breaks a rule, which the next model will hold."""


def add_runs(program: Program, problem: Problem, kind: Kind, deadline: int) -> Runs:
    starts = np.arange(kind.release, min(kind.due, deadline) - kind.length + 1)
    starts = starts[problem.room[problem.calendar[kind.machines[0]], starts] >= kind.length]
    columns = program.columns(len(starts), len(kind.machines))
    count, row = program.columns(1, problem.jobs), program.rows(1, 0, 0)
    program.put(row, columns)
    program.put(row, count, -1)
    return Runs(kind, starts, columns, int(count[0]))


def batches_of(problem: Problem, plan: Plan) -> Longs:
    """Four rows, with a column for each batch: machine, start, family and length."""
    keys = [plan.machine, plan.start, problem.family]
    batches, batch = np.unique(keys, axis=1, return_inverse=True)
    length = np.zeros(batches.shape[1], dtype=np.int64)
    np.maximum.at(length, batch.ravel(), problem.duration)
    return np.vstack((batches, length))


def run_values(problem: Problem, runs: list[Runs], plan: Plan) -> Floats:
    """What the columns of the `runs`, one after another, are in a plan."""
    machine, start, family, length = batches_of(problem, plan)
    values = []
    for each in runs:
        own = np.isin(machine, each.kind.machines) & (length == each.kind.length)
        if each.kind.family is not None:
            own &= family == each.kind.family
        values.append(np.bincount(start[own], minlength=problem.slots)[each.starts])
    return np.concatenate(values, dtype=float)
