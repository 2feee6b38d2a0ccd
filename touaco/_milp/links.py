"""The rules that tie ovens together: waits along routes, resources, and people.

Each is a level that some columns raise in one slot and others lower in another. So the rows grow
with the slots, and are as tight as one for each pair of slots.
"""

from collections.abc import Iterable, Mapping
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from touaco._milp.program import Program
from touaco._milp.variables import Runs, by_machines
from touaco._model.arrays import Longs
from touaco._problem.problem import Problem

Change = tuple[Longs, Longs, int]  # in these slots, these columns change a level by so much


class Rides(NamedTuple):
    """A column for each batch in which one step may ride, with that batch's times."""

    column: Longs
    start: Longs
    end: Longs
    unload: Longs


def linked_steps(problem: Problem) -> set[int]:
    """Those that need `Rides`, since their times bind other steps."""
    later = np.flatnonzero(problem.previous >= 0)
    holding = np.flatnonzero(problem.needs.any(axis=1) & ("resources" in problem.rules))
    return set(np.concatenate([later, problem.previous[later], holding]).tolist())


def add_waits(program: Program, problem: Problem, rides: Mapping[int, Rides]) -> None:
    """A step starts only once it is ready, and has started by the time that its wait runs out."""
    for step in np.flatnonzero(problem.previous >= 0).tolist():
        before, own = rides[problem.previous[step]], rides[step]
        ready = before.unload + problem.min_wait[step]
        _add_level(program, problem, [(ready, before.column, 1), (own.start, own.column, -1)], 1)
        if problem.max_wait[step] < problem.slots:
            last = before.end + problem.max_wait[step]
            _add_level(program, problem, [(own.start, own.column, 1), (last, before.column, -1)], 1)


def add_resources(program: Program, problem: Problem, rides: Mapping[int, Rides]) -> None:
    for resource, stock in enumerate(problem.stock if "resources" in problem.rules else ()):
        changes = []
        for step in np.flatnonzero(needs := problem.needs[:, resource]).tolist():
            own, count = rides[step], int(needs[step])
            changes += [(own.start, own.column, count), (own.unload, own.column, -count)]
        _add_level(program, problem, changes, (stock - problem.held[:, resource]).clip(0))


def add_people(program: Program, problem: Problem, runs: list[Runs]) -> None:
    """The people count only where a load starts, so after a shift more may still be at work."""
    if "handling" not in problem.rules:
        return
    handled = {at: own for (at,), own in by_machines(runs).items() if problem.handling[at]}
    changes = [
        (each.starts + later, each.columns, sign)
        for machine, own in handled.items()
        for each in own
        for later, sign in ((0, 1), (int(problem.handling[machine]), -1))
    ]
    people = problem.people.clip(max=problem.steps)
    most = people.copy()
    for lag in range(1, min(problem.handling.max(), problem.slots)):
        most[lag:] = np.maximum(most[lag:], people[:-lag])
    level, fewer = _add_level(program, problem, changes, most), np.flatnonzero(people < most)
    for own in handled.values():
        rows = program.rows(len(fewer), upper=most[fewer])
        program.put(rows, level[fewer])
        for each in own:
            slots, row, run = np.intersect1d(fewer, each.starts, return_indices=True)
            program.put(rows[row], each.columns[run], (most - people)[slots])


def _add_level(
    program: Program, problem: Problem, changes: Iterable[Change], most: ArrayLike
) -> Longs:
    """Its columns, by slot. It starts from zero, and stays between that and the `most`."""
    count = problem.slots + 1
    level, rows = program.columns(count, most, whole=False), program.rows(count, 0, 0)
    program.put(rows, level, -1)
    program.put(rows[1:], level[:-1])
    for slots, columns, amount in changes:
        program.put(rows[slots[slots < count]], columns[slots < count], amount)
    return level
