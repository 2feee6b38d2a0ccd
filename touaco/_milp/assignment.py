"""Packing as a choice of machine and start for each job. It holds every rule."""

import math
from collections import defaultdict
from functools import cached_property
from itertools import groupby

import numpy as np

from touaco._milp.links import Rides, add_resources, add_waits, linked_steps
from touaco._milp.program import Program
from touaco._milp.variables import Kind, Runs
from touaco._model.arrays import Flags, Floats, Longs
from touaco._problem.plans import Plan
from touaco._problem.problem import Problem
from touaco._problem.sizes import Column

# HiGHS tells whole numbers up to this apart with ease. Finer sizes are rounded to the side that
# keeps every bound true, and each batch of a solution is then weighed exactly.
_FINEST_CAPACITY = 10_000


class Assignment:
    """A `Packing` with a column for each job, machine and start."""

    def __init__(self, problem: Problem) -> None:
        self._problem, self._linked = problem, linked_steps(problem)
        # (machine, jobs, most): no more than `most` of these jobs fit together there.
        self._covers: list[tuple[int, list[int], int]] = []
        # By machine: sets of jobs that together stay below its `min_load`.
        self._too_few: dict[int, list[list[int]]] = defaultdict(list)
        families = np.unique([problem.family, problem.duration], axis=1)[0]
        lengths = np.bincount(families)[problem.family]
        starts = (
            np.maximum(problem.due - problem.duration - problem.release + 1, 0) / problem.stride
        )
        lengths *= np.where(problem.soft_due < problem.slots, 3, 1)
        lengths[list(self._linked)] *= 6
        self.entries = int((starts * (lengths + 6.0) * problem.eligible.sum(axis=1)).sum())

    @cached_property
    def _lanes(self) -> list[tuple[Longs, list[Kind]]]:
        """For each family on each machine: its jobs, and its kinds of batch, shortest first."""
        problem, lanes = self._problem, []
        for machine in range(problem.machines):
            allowed = np.flatnonzero(problem.eligible[:, machine]).tolist()
            allowed.sort(key=problem.family.__getitem__)
            for _, family in groupby(allowed, key=problem.family.__getitem__):
                jobs = np.array(list(family))
                lanes.append((jobs, _kinds(problem, machine, jobs)))
        return lanes

    @property
    def kinds(self) -> list[Kind]:
        return [kind for _, kinds in self._lanes for kind in kinds]

    def constrain(self, program: Program, runs: list[Runs]) -> None:
        self.choices: dict[tuple[int, int], tuple[Longs, Longs]] = {}  # starts and columns
        self._rides: dict[int, list[Longs]] = {job: [np.zeros((4, 0), int)] for job in self._linked}
        remaining = iter(runs)
        for jobs, kinds in self._lanes:
            self._add_lane(program, jobs.tolist(), [next(remaining) for _ in kinds])
        once = program.rows(self._problem.steps, 1, 1)
        for (job, _), (_, columns) in self.choices.items():
            program.put(once[job], columns)
        rides = {job: Rides(*np.hstack(parts)) for job, parts in self._rides.items()}
        add_waits(program, self._problem, rides)
        add_resources(program, self._problem, rides)
        for machine, cover, most in self._covers:
            rows = program.rows(self._problem.slots, upper=most)
            for job in cover:
                starts, columns = self.choices[job, machine]
                program.put(rows[starts], columns)

    def _add_lane(self, program: Program, jobs: list[int], lane: list[Runs]) -> None:
        machine = lane[0].kind.machines[0]
        for job in jobs:
            self.choices[job, machine] = self._add_job(program, job, lane)
        for index, runs in enumerate(lane):
            self._require_leader(program, jobs, runs)
            for column in self._problem.sizes.columns:
                self._limit_load(program, jobs, lane[index:], column)
        self._choose_temperature(program, jobs, lane)
        if least := self._problem.sizes.exact_min_load[machine]:
            sizes = (min(self._problem.sizes.exact[job], least) / least for job in jobs)
            full = min(math.ceil(least), _FINEST_CAPACITY)
            shares = [math.ceil(size * full) for size in sizes]
            self._require_load(program, dict(zip(jobs, shares, strict=True)), full, lane)
            for few in self._too_few[machine]:
                self._require_load(program, {job: int(job not in few) for job in jobs}, 1, lane)

    def _add_job(self, program: Program, job: int, lane: list[Runs]) -> tuple[Longs, Longs]:
        """A job starts only with a batch that suits its duration and its window.

        It takes a ticket for a run in which it pays a late fee, or whose times bind other steps.
        """
        problem, machine, suited = self._problem, lane[0].kind.machines[0], []
        is_linked = job in self._linked
        for runs in lane:
            if problem.duration_on[job, machine] <= runs.kind.length <= problem.max_duration[job]:
                inside = problem.may_ride(job, machine, runs.starts, runs.kind.length)
                starts, ends = runs.starts[inside], runs.starts[inside] + runs.kind.length
                fees = problem.costs.late_fees(job, unloads := problem.unloads(machine, ends))
                columns = _with_tickets(
                    program, runs.columns[inside], fees, (fees != 0) | is_linked
                )
                suited.append((starts, columns))
                if is_linked:
                    self._rides[job].append(np.array([columns, starts, ends, unloads]))
        batch_starts, batch_columns = np.hstack([np.zeros((2, 0), dtype=np.int64), *suited])
        starts, row = np.unique(batch_starts, return_inverse=True)
        columns = program.columns(len(starts), 1, problem.move_fees(job, machine, starts))
        rows = program.rows(len(starts), 0 if is_linked else -np.inf, 0)
        program.put(rows, columns)
        program.put(rows[row], batch_columns, -1)
        return starts, columns

    def _require_leader(self, program: Program, jobs: list[int], runs: Runs) -> None:
        rows = program.rows(len(runs.starts), lower=0)
        program.put(rows, runs.columns, -1)
        for job in jobs:
            if self._problem.duration_on[job, runs.kind.machines[0]] == runs.kind.length:
                _put_at(program, rows, runs.starts, self.choices[job, runs.kind.machines[0]], 1)

    def _limit_load(
        self, program: Program, jobs: list[int], longer: list[Runs], column: Column
    ) -> None:
        """The jobs of some length or more fit into the batches of that length or more."""
        problem, kind = self._problem, longer[0].kind
        capacity = int(column.capacity[kind.machines[0]])
        long = [job for job in jobs if problem.duration_on[job, kind.machines[0]] >= kind.length]
        sizes = dict(zip(long, column.down[long].tolist(), strict=True))
        if sum(sizes.values()) <= capacity:
            return
        coarse = min(capacity, _FINEST_CAPACITY)
        starts = np.unique(np.concatenate([runs.starts for runs in longer]))
        rows = program.rows(len(starts), upper=0)
        for runs in longer:
            _put_at(program, rows, starts, (runs.starts, runs.columns), -coarse)
        for job, size in sizes.items():
            choices = self.choices[job, kind.machines[0]]
            _put_at(program, rows, starts, choices, size * coarse // capacity)

    def _choose_temperature(self, program: Program, jobs: list[int], lane: list[Runs]) -> None:
        """Each batch takes one of its jobs' lowest temperatures, which must suit them all."""
        lowest, highest = self._problem.temperature[jobs].T
        if lowest.max() <= highest.min():
            return
        levels, starts = np.unique(lowest), np.unique(np.concatenate([at.starts for at in lane]))
        chosen = program.columns(len(levels) * len(starts), 1).reshape(len(levels), len(starts))
        rows = program.rows(len(starts), upper=0)
        program.put(rows, chosen)
        for runs in lane:
            _put_at(program, rows, starts, (runs.starts, runs.columns), -1)
        for job, low, high in zip(jobs, lowest, highest, strict=True):
            rows = program.rows(len(starts), upper=0)
            program.put(rows, chosen[(low <= levels) & (levels <= high)], -1)
            _put_at(program, rows, starts, self.choices[job, lane[0].kind.machines[0]], 1)

    def _require_load(
        self, program: Program, weights: dict[int, int], least: int, lane: list[Runs]
    ) -> None:
        starts = np.unique(np.concatenate([runs.starts for runs in lane]))
        rows = program.rows(len(starts), lower=0)
        for runs in lane:
            _put_at(program, rows, starts, (runs.starts, runs.columns), -least)
        for job in filter(weights.__getitem__, weights):
            _put_at(program, rows, starts, self.choices[job, runs.kind.machines[0]], weights[job])

    def plan(self, values: Longs) -> Plan | None:
        plan = Plan(*np.zeros((2, self._problem.steps), dtype=np.int32))
        batches: dict[tuple[int, int], list[int]] = {}
        for (job, machine), (starts, columns) in self.choices.items():
            for start in starts[values[columns] > 0].tolist():
                plan.machine[job], plan.start[job] = machine, start
                batches.setdefault((machine, start), []).append(job)
        covers = [
            _cover(self._problem, column, machine, jobs)
            for (machine, _), jobs in batches.items()
            for column in self._problem.sizes.columns
            if _overflows(column, machine, jobs)
        ]
        self._covers += [cover for cover in covers if cover not in self._covers]
        is_sound, sizes = not covers, self._problem.sizes
        for (machine, _), jobs in batches.items():
            if sum(sizes.exact[job] for job in jobs) < sizes.exact_min_load[machine]:
                self._too_few[machine].append(jobs)
                is_sound = False
        return plan if is_sound else None


def _with_tickets(program: Program, runs: Longs, fees: Floats, needs_one: Flags) -> Longs:
    """The columns of these runs, or where it is needed, of a ticket for them at its fee."""
    columns, count = runs.copy(), int(needs_one.sum())
    columns[needs_one], rows = (
        program.columns(count, 1, fees[needs_one]),
        program.rows(count, upper=0),
    )
    program.put(rows, columns[needs_one])
    program.put(rows, runs[needs_one], -1)
    return columns


def _kinds(problem: Problem, machine: int, jobs: Longs) -> list[Kind]:
    kinds, durations = [], problem.duration_on[jobs, machine]
    for length in np.unique(durations).tolist():
        leaders = jobs[durations == length]
        release, due = problem.release[leaders].min(), problem.due[leaders].max()
        kinds.append(Kind((machine,), length, int(release), int(due), int(problem.family[jobs[0]])))
    return kinds


def _put_at(
    program: Program, rows: Longs, row_starts: Longs, timed: tuple[Longs, Longs], value: int
) -> None:
    """Put each of the `timed` (starts, columns) into the row of its start, if there is one."""
    starts, columns = timed
    _, row, column = np.intersect1d(row_starts, starts, assume_unique=True, return_indices=True)
    program.put(rows[row], columns[column], value)


def _overflows(column: Column, machine: int, jobs: list[int]) -> bool:
    return sum(column.exact[job] for job in jobs) > column.exact_capacity[machine]


def _cover(
    problem: Problem, column: Column, machine: int, batch: list[int]
) -> tuple[int, list[int], int]:
    """Widen an overfull batch to many jobs of which any so many overflow, to save rounds."""
    size = column.exact.__getitem__
    jobs = sorted(batch, key=size)
    while _overflows(column, machine, jobs[1:]):
        del jobs[0]
    count = len(jobs)
    others = set(np.flatnonzero(problem.eligible[:, machine]).tolist()) - set(jobs)
    for job in sorted(sorted(others), key=size, reverse=True):
        wider = sorted([*jobs, job], key=size)
        if not _overflows(column, machine, wider[:count]):
            break
        jobs = wider
    return machine, sorted(jobs), count - 1
