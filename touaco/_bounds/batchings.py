"""All ways to split each family's jobs into whole batches, as the paths of a graph.

A node is a set of jobs that are left, and an arc is a batch with the longest of them.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from touaco._bounds.kernels import FullBatches
from touaco._model.arrays import Flags, Ints, Longs, Words
from touaco._problem.problem import Problem
from touaco._runtime.stop import Stop

_BITS = 64  # a word holds a set of jobs, or of groups
_MAX_FAMILIES = 32
_STEPS_PER_ARC = 400
_LEAST_SHARE = 0.3  # of a family's jobs; fewer say no more than the counts of its batches
# A table of arcs has four columns: the jobs left before and after the batch, its groups and leader.
_LEFT, _THEN, _NODES = 0, 1, slice(2)


@dataclass(frozen=True, eq=False)
class Batchings:
    """Arcs lead to lower nodes, and from node 0 there are none. A label is a type of batch, with
    the groups of machines that may run it.
    """

    roots: Ints  # the nodes with all jobs of a family, or with as many of its longest as can be
    first_arc: Ints  # by node, and one more
    target: Ints  # by arc, as is the next
    label: Ints
    type: Ints  # by label, as are the next
    groups: Words
    family: Ints  # by type, as is the next: those of the families that have a root
    length: Ints

    @classmethod
    def of(cls, problem: Problem, machines: Ints, most_arcs: int, stop: Stop) -> Self:
        """For the largest families, on groups of which each has one of the `machines`. The smaller
        families leave them the arcs that they do not need.
        """
        order = np.lexsort((-problem.size, -problem.duration, problem.family))
        members = np.split(order, np.bincount(problem.family).cumsum()[:-1])
        families = sorted(members, key=len)[-_MAX_FAMILIES:] if len(machines) <= _BITS else []
        roots, parts = [0], [np.empty((0, 4), np.uint64)]
        for done, jobs in enumerate(families):
            arcs = _for_longest(problem, machines, jobs, most_arcs // (len(families) - done), stop)
            if arcs is not None:
                sets = np.unique(arcs[:, _NODES])  # the first is the empty one, which is node 0
                nodes = np.searchsorted(sets, arcs[:, _NODES])
                arcs[:, _NODES] = np.where(nodes, roots[-1] + nodes, 0)
                roots.append(roots[-1] + len(sets) - 1)
                parts.append(arcs[np.argsort(nodes[:, _LEFT], kind="stable")])
                most_arcs -= len(arcs)
        left, then, groups, leader = np.concatenate(parts).T
        is_rooted = np.isin(problem.family, problem.family[leader])
        keys = np.array([problem.family, problem.duration])
        types, job_type = np.unique(keys[:, is_rooted], return_inverse=True, axis=1)
        own = job_type.ravel()[np.cumsum(is_rooted)[leader] - 1]
        choices, choice = np.unique(groups, return_inverse=True)
        count = max(types.shape[1], 1)
        labels, label = np.unique(choice * count + own, return_inverse=True)
        return cls(
            roots=np.array(roots[1:], np.int32),
            first_arc=np.searchsorted(left.astype(int), np.arange(roots[-1] + 2)).astype(np.int32),
            target=then.astype(np.int32),
            label=label.astype(np.int32),
            type=(labels % count).astype(np.int32),
            groups=choices[labels // count],
            family=types[0].copy(),
            length=types[1],
        )

    def types_of(self, family: Ints, length: Ints) -> Ints:
        """The longest type that each of these batches reaches, or else the count of types."""
        keys = (self.family.astype(np.int64) << 32) + self.length
        types = np.searchsorted(keys, (family.astype(np.int64) << 32) + length, side="right") - 1
        return np.where(np.isin(family, self.family), types, len(keys)).astype(np.int32)


def _for_longest(
    problem: Problem, machines: Ints, jobs: Longs, most_arcs: int, stop: Stop
) -> Words | None:
    """The `_arcs` of as many of the first jobs as can be, by bisection."""
    least, most = max(int(_LEAST_SHARE * len(jobs)), 2), min(len(jobs), _BITS)
    best, count = None, least
    while least <= most and not stop.is_set():
        if (found := _arcs(problem, machines, jobs[:count], most_arcs)) is None:
            most = count - 1
        else:
            best, least = found, count + 1
        count = (least + most + 1) // 2
    return best


def _arcs(problem: Problem, machines: Ints, jobs: Longs, most: int) -> Words | None:
    """For jobs of one family, the longest first. None if there are too many, or no batching."""
    groups = _bits(problem.eligible[jobs][:, machines] > 0)
    is_hotter = problem.temperature[jobs, :1] > problem.temperature[jobs, 1]
    conflicts = _bits(~problem.may_share(jobs[:, None], jobs) | is_hotter | is_hotter.T)
    size, capacity = problem.sizes.down[jobs], problem.capacity[machines]
    batches = FullBatches(size, groups, conflicts, capacity, most, _STEPS_PER_ARC * most)
    waiting, parts = _bits(np.ones((1, len(jobs)), dtype=bool)), []
    for leader, job in enumerate(jobs):
        is_led = (waiting >> leader & 1) > 0
        if (arcs := batches.led_by(leader, waiting[is_led])) is None:
            return None
        waiting = np.union1d(waiting[~is_led], arcs[:, _THEN])
        parts.append(np.column_stack([arcs, np.full(len(arcs), job, np.uint64)]))
    return np.concatenate(parts) if len(waiting) else None


def _bits(flags: Flags) -> Words:
    """A word for each row."""
    words: Words = (flags.astype(np.uint64) << np.arange(flags.shape[1], dtype=np.uint64)).sum(1)
    return words
