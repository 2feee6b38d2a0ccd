"""From the pattern programme to whole batches: fix a few, and solve again for the jobs left."""

import math
from collections import Counter

import numpy as np

from touaco._model.arrays import Ints
from touaco._plain.patterns import SLACK, Budget, Kinds, Patterns
from touaco._problem.problem import Problem

_PART = 8  # A step fixes at least one in so many of the batches left.


def pack_by_patterns(problem: Problem, kinds: Kinds, leader: Ints, budget: Budget) -> int:
    """Batch one family anew in `leader`, unless it meets the bound on its total, which is returned.

    The new batches may take longer, but mostly fit so well that ruin and recreate soon mends that.
    """
    order = np.lexsort((kinds.kind, leader[kinds.jobs]))
    cuts = np.flatnonzero(np.diff(leader[kinds.jobs][order])) + 1
    loads = [tuple(load.tolist()) for load in np.split(kinds.kind[order], cuts)]
    known = sum(int(kinds.duration[load[-1]]) for load in loads)
    patterns = Patterns(problem, kinds, np.arange(len(kinds.jobs)), sorted(set(loads)))
    # The more batches, the less a few slots of bound are worth beside the rounding.
    bound, uses = patterns.branch(budget, min(0.3, 20 / len(loads)), known)
    waiting = [np.flatnonzero(kinds.kind == kind).tolist() for kind in range(len(kinds.size))]
    while bound < known and kinds.is_faithful:
        # A load that is used 2.4 times gives two whole batches, and 0.4 of a third.
        parts = [(use - at, load) for load, use in uses for at in range(math.ceil(use - SLACK))]
        parts.sort(reverse=True)
        count = max(sum(part > 1 - SLACK for part, _ in parts), len(parts) // _PART, 1)
        for _, load in parts if budget.is_gone else parts[:count]:
            batch = kinds.jobs[[waiting[kind].pop() for kind in load if waiting[kind]]]
            leader[batch] = batch[:1]
        if not len(left := np.array([at for queue in waiting for at in queue], np.int64)):
            break
        remaining = Counter(kinds.kind[left].tolist())
        trimmed = {tuple((Counter(load) & remaining).elements()) for load, _ in uses}
        patterns = Patterns(problem, kinds, left, sorted(trimmed - {()}))
        uses = patterns.branch(budget, min(0.05, 5 / len(left)), known)[1]
    return bound
