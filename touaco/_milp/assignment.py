"""Packing as a choice of machine and start for each job. It holds every rule."""

import math
from collections import defaultdict
from functools import cached_property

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
        self._covers: set[tuple[int, tuple[int, ...], int]] = set()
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
            allowed = np.flatnonzero(problem.eligible[:, machine])
            for family in np.unique(problem.family[allowed]):
                jobs = allowed[problem.family[allowed] == family]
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
        for machine, cover, most in sorted(self._covers):
            rows = program.rows(self._problem.slots, upper=most)
            for job in cover:
                starts, columns = self.choices[job, machine]
                program.put(rows[starts], columns)

    def _add_lane(self, program: Program, jobs: list[int], lane: list[Runs]) -> None:
        problem, machine = self._problem, lane[0].kind.machines[0]
        for job in jobs:
            self.choices[job, machine] = self._add_job(program, job, lane)
        lengths = dict(zip(jobs, problem.duration_on[jobs, machine].tolist(), strict=True))
        for index, runs in enumerate(lane):
            leaders = {job: 1 for job in jobs if lengths[job] == runs.kind.length}
            self._weigh(program, leaders, [runs], -1)
            long = [job for job in jobs if lengths[job] >= runs.kind.length]
            for column in problem.sizes.columns:
                self._limit_load(program, long, lane[index:], column)
        self._choose_temperature(program, jobs, lane)
        if least := problem.sizes.exact_min_load[machine]:
            full = min(math.ceil(least), _FINEST_CAPACITY)
            shares = {
                at: min(math.ceil(problem.sizes.exact[at] / least * full), full) for at in jobs
            }
            self._weigh(program, shares, lane, -full)
            for few in self._too_few[machine]:
                self._weigh(program, {job: 1 for job in jobs if job not in few}, lane, -1)

    def _weigh(
        self, program: Program, weights: dict[int, int], lane: list[Runs], run_weight: int
    ) -> Longs:
        """A row for each start of these runs, in which all weights add up to at least zero."""
        starts = np.unique(np.concatenate([runs.starts for runs in lane]))
        rows = program.rows(len(starts), lower=0)
        for runs in lane if run_weight else ():
            program.put(rows[starts.searchsorted(runs.starts)], runs.columns, run_weight)
        for job, weight in weights.items():
            own, columns = self.choices[job, lane[0].kind.machines[0]]
            _, row, column = np.intersect1d(starts, own, assume_unique=True, return_indices=True)
            program.put(rows[row], columns[column], weight)
        return rows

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

    def _limit_load(
        self, program: Program, jobs: list[int], longer: list[Runs], column: Column
    ) -> None:
        """The jobs of some length or more fit into the batches of that length or more."""
        capacity = int(column.capacity[longer[0].kind.machines[0]])
        sizes, coarse = column.down[jobs].tolist(), min(capacity, _FINEST_CAPACITY)
        if sum(sizes) > capacity:
            shares = {job: -(at * coarse // capacity) for job, at in zip(jobs, sizes, strict=True)}
            self._weigh(program, shares, longer, coarse)

    def _choose_temperature(self, program: Program, jobs: list[int], lane: list[Runs]) -> None:
        """Each batch takes one of its jobs' lowest temperatures, which must suit them all."""
        lowest, highest = self._problem.temperature[jobs].T
        if lowest.max() <= highest.min():
            return
        levels, rows = np.unique(lowest), self._weigh(program, {}, lane, 1)
        chosen = program.columns(len(levels) * len(rows), 1).reshape(len(levels), len(rows))
        program.put(rows, chosen, -1)
        for job, low, high in zip(jobs, lowest, highest, strict=True):
            suiting = chosen[(low <= levels) & (levels <= high)]
            program.put(self._weigh(program, {job: -1}, lane, 0), suiting)

    def plan(self, values: Longs) -> Plan | None:
        plan = Plan(*np.zeros((2, self._problem.steps), dtype=np.int32))
        batches: dict[tuple[int, int], list[int]] = {}
        for (job, machine), (starts, columns) in self.choices.items():
            for start in starts[values[columns] > 0].tolist():
                plan.machine[job], plan.start[job] = machine, start
                batches.setdefault((machine, start), []).append(job)
        is_sound, sizes = True, self._problem.sizes
        for (machine, _), jobs in batches.items():
            for column in (each for each in sizes.columns if _overflows(each, machine, jobs)):
                self._covers.add(_cover(self._problem, column, machine, jobs))
                is_sound = False
            if sum(sizes.exact[job] for job in jobs) < sizes.exact_min_load[machine]:
                self._too_few[machine].append(jobs)
                is_sound = False
        return plan if is_sound else None


def _with_tickets(program: Program, runs: Longs, fees: Floats, needs_one: Flags) -> Longs:
    """The columns of these runs, or where it is needed, of a ticket for them at its fee."""
    columns, count = runs.copy(), int(needs_one.sum())
    columns[needs_one] = program.columns(count, 1, fees[needs_one])
    rows = program.rows(count, upper=0)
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


def _overflows(column: Column, machine: int, jobs: list[int]) -> bool:
    return sum(column.exact[job] for job in jobs) > column.exact_capacity[machine]


def _cover(
    problem: Problem, column: Column, machine: int, batch: list[int]
) -> tuple[int, tuple[int, ...], int]:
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
    return machine, tuple(sorted(jobs)), count - 1
