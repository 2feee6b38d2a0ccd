"""Inequalities that every schedule meets, on its counts of batches and its busy time."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from touaco._bounds.counting import LeastBatches, least_batches
from touaco._bounds.fees import unavoidable_fees
from touaco._model.arrays import Flags, Floats, Ints, Longs
from touaco._problem.problem import Problem

_MAX_ARCS = 20_000_000  # for memory's sake; later deadlines get no paths
_MAX_LEVELS = 32  # rows of each kind about lengths
_MAX_EDGES = 6  # releases, and due dates, that bound a window
_MAX_SETS = 6  # sets of machines to which some jobs are confined


@dataclass(frozen=True, eq=False)
class Inequalities:
    """weight . features >= required; `lagrange.pyx` explains groups and features.

    The first two rows are the least and the most total batch time.
    """

    machine: Ints  # one of each group
    multiplicity: Ints
    lengths: Ints
    edges: Ints
    arcs: Floats  # [group, end, length]: what that run costs, or infinity if none can be
    weight: Floats
    required: Floats
    fixed_cost: float  # that every schedule pays beside its arcs


def inequalities_for(problem: Problem, needed: LeastBatches) -> Inequalities:
    machine, copies = problem.machine_groups
    lengths, level = np.unique(problem.duration, return_inverse=True)
    eligible = problem.eligible[:, machine].astype(bool)
    ends = min(problem.slots + 1, max(_MAX_ARCS // (len(machine) * len(lengths)), 1))
    arcs = np.full((len(machine), ends, len(lengths)), np.inf)
    for group, jobs in enumerate(eligible.T):
        _price_arcs(problem, int(machine[group]), np.flatnonzero(jobs), arcs[group])
    edges = np.unique([0, *_quantiles(problem.release), *_quantiles(problem.due), problem.slots])
    counted = list(_count_rows(problem, needed, level, machine))
    timed = list(_window_rows(problem, eligible, edges))
    weight = np.zeros((len(counted) + len(timed), len(machine), len(lengths) + len(edges) - 1))
    for row, (per_batch, _) in enumerate(counted):
        weight[row, :, : len(lengths)] = per_batch
    for row, (per_slot, _) in enumerate(timed, len(counted)):
        weight[row, :, len(lengths) :] = per_slot
    required = np.array([least for _, least in counted + timed], dtype=float)
    edges = edges.astype(np.int32)
    return Inequalities(
        machine, copies, lengths, edges, arcs, weight, required, unavoidable_fees(problem)
    )


def _price_arcs(problem: Problem, machine: int, jobs: Longs, arcs: Floats) -> None:
    """A batch holds a job of its own length, in that job's window, and draws that job's power."""
    level = np.searchsorted(problem.lengths, problem.duration[jobs])
    profile = problem.ovens.profile[machine, problem.ovens.recipe[problem.family[jobs] + 1]]
    keys = profile.astype(np.int64) * len(problem.lengths) + level
    _, leader, kind = np.unique(keys, return_index=True, return_inverse=True)
    release, due = np.full(len(leader), problem.slots), np.zeros(len(leader), dtype=int)
    np.minimum.at(release, kind, problem.release[jobs])
    np.maximum.at(due, kind, problem.due[jobs].clip(max=len(arcs) - 1))
    for job, column, first, last in zip(jobs[leader], level[leader], release, due, strict=True):
        length = problem.duration[job]
        starts, costs = problem.runs(machine, length, first, last, problem.family[job])
        arcs[starts + length, column] = np.minimum(arcs[starts + length, column], costs)


def _quantiles(times: Ints) -> list[int]:
    return [*np.unique(np.quantile(times, np.linspace(0, 1, _MAX_EDGES), method="lower")).tolist()]


def _count_rows(
    problem: Problem, needed: LeastBatches, level: Longs, machine: Ints
) -> Iterator[tuple[Floats, float]]:
    """Weights by [group and] length. Each is scaled so that its multiplier is a price a slot."""
    lengths = needed.lengths.astype(float)
    yield lengths, needed.total
    yield -lengths, -float(problem.duration.sum(dtype=np.int64))
    share = problem.capacity[machine, None] / problem.capacity.max()
    filled = problem.sizes.down / problem.capacity.max()
    if (share < 1).any():
        yield share * lengths, float((filled * problem.duration).sum()) * (1 - 1e-12)
    places, scale = np.arange(len(lengths)), lengths.mean()
    for band in np.array_split(places, min(len(places), _MAX_LEVELS)):
        yield scale * (places >= band[0]), scale * int(needed.at_least[band[0]])
        if (share < 1).any():  # a small machine's batch holds less
            volume = float(filled[level >= band[0]].sum()) * (1 - 1e-12)
            yield scale * share * (places >= band[0]), scale * volume
        # No more batches of these lengths than there are jobs to lead them.
        yield -scale * np.isin(places, band), -scale * int(np.isin(level, band).sum())


def _window_rows(problem: Problem, eligible: Flags, edges: Longs) -> Iterator[tuple[Floats, float]]:
    """Weights by group and stretch: the jobs confined to some machines and times fill them."""
    everywhere = np.ones(eligible.shape[1], dtype=bool)
    windows = [(0, end) for end in edges[1:-1]] + [(begin, problem.slots) for begin in edges[1:-1]]
    places = [(everywhere, begin, end) for begin, end in windows]
    places += [(groups, 0, problem.slots) for groups in confining_sets(eligible)]
    for groups, begin, end in places:
        inside = (problem.release >= begin) & (problem.due <= end)
        jobs = np.flatnonzero(inside & ~eligible[:, ~groups].any(axis=1))
        if len(jobs):
            stretches = (edges[:-1] >= begin) & (edges[1:] <= end)
            yield np.outer(groups, stretches).astype(float), least_batches(problem, jobs).total


def confining_sets(eligible: Flags) -> list[Flags]:
    """The commonest sets of columns, short of all, that are some job's only choices."""
    confined = eligible[~eligible.all(axis=1)]
    packed, counts = np.unique(np.packbits(confined, axis=1), axis=0, return_counts=True)
    commonest = packed[np.argsort(-counts, kind="stable")[:_MAX_SETS]]
    return list(np.unpackbits(commonest, axis=1, count=eligible.shape[1]).astype(bool))
