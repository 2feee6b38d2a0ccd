"""The variables that every model has: which kind of batch starts in which slot."""

from collections import defaultdict
from dataclasses import dataclass

import numpy as np

from touaco._milp.program import Program
from touaco._model.arrays import Floats, Longs
from touaco._problem.ovens import NO_FAMILY
from touaco._problem.plans import Batches, Plan
from touaco._problem.problem import Problem

Starts = dict[tuple[tuple[int, ...], int], Longs]  # by the machines and the length of a kind


@dataclass(frozen=True)
class Kind:
    """Batches of one length, on any of some machines that are alike, within a span of slots."""

    machines: tuple[int, ...]
    length: int
    release: int
    due: int
    family: int = NO_FAMILY  # which stands for any


@dataclass(frozen=True, eq=False)
class Runs:
    """Column `columns[i]` counts the batches of a kind that start in slot `starts[i]`.

    The column `count` is their sum.
    """

    kind: Kind
    starts: Longs
    columns: Longs
    count: int


def add_runs(
    program: Program, problem: Problem, kind: Kind, deadline: int, only: Starts | None = None
) -> Runs:
    window = kind.release, min(kind.due, deadline)
    starts, costs = problem.runs(kind.machines[0], kind.length, *window, kind.family)
    if only is not None:
        is_kept = np.isin(starts, only[kind.machines, kind.length])
        starts, costs = starts[is_kept], costs[is_kept]
    columns = program.columns(len(starts), len(kind.machines), costs)
    count, row = program.columns(1, problem.steps), program.rows(1, 0, 0)
    program.put(row, columns)
    program.put(row, count, -1)
    return Runs(kind, starts, columns, int(count[0]))


def dealt_runs(problem: Problem, runs: list[Runs], values: Longs) -> list[tuple[Kind, int, int]]:
    """The kind, a machine and the start of each run of a solution, in order of their starts."""
    timed = [
        (start, each.kind)
        for each in runs
        for start in np.repeat(each.starts, values[each.columns]).tolist()
    ]
    free, dealt = [0] * problem.machines, []
    for start, kind in sorted(timed, key=lambda run: run[0]):
        machine = next(machine for machine in kind.machines if free[machine] <= start)
        free[machine] = start + kind.length + problem.costs.least_pauses[machine]
        dealt.append((kind, machine, start))
    return dealt


def by_machines(runs: list[Runs]) -> dict[tuple[int, ...], list[Runs]]:
    grouped = defaultdict(list)
    for each in runs:
        grouped[each.kind.machines].append(each)
    return grouped


def run_values(problem: Problem, runs: list[Runs], plan: Plan) -> Floats:
    """What the columns of the `runs`, one after another, are in a plan."""
    batches = Batches(problem, plan)
    values = []
    for each in runs:
        own = np.isin(batches.machine, each.kind.machines) & (batches.length == each.kind.length)
        if each.kind.family != NO_FAMILY:
            own &= batches.family == each.kind.family
        values.append(np.bincount(batches.start[own], minlength=problem.slots)[each.starts])
    return np.concatenate(values, dtype=float)
