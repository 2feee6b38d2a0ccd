"""For one oven that rests: time the work slot by slot, then pack the batches into the busy blocks.

A warm-up is worth many batches' energy, so moves of single batches seldom find the best blocks.
"""

from collections import Counter
from copy import copy
from dataclasses import replace

import numpy as np

from touaco._model.arrays import Floats, Ints
from touaco._problem.plans import Batches, Plan
from touaco._problem.problem import Problem
from touaco._problem.rules import REST_RULES
from touaco._runtime.stop import Stop
from touaco._search.engine import MAX_BAND, Timing
from touaco._search.incumbents import Incumbents

# Any slot of a batch could as well be a batch of its own.
_RULES = REST_RULES | {"down", "family", "temperature", "max_duration"}
_MAX_CELLS = 10_000_000  # slots of work x slots
_MAX_FILLED = 100_000  # deadlines x jobs


def fill_blocks(problem: Problem, incumbents: Incumbents, stop: Stop) -> Floats:
    """Offer plans with the fastest one's batches. Returns, by deadline, a cost that no plan with
    as much batch time undercuts.
    """
    least = np.full(problem.slots + 1, -np.inf)
    if not ("warm_up" in problem.rules and problem.rules <= _RULES and problem.slots <= MAX_BAND):
        return least
    batches = Batches(problem, incumbents.plan_by(incumbents.makespans()[0]))
    if (work := int(batches.length.sum())) * problem.slots > _MAX_CELLS or stop.is_set():
        return least
    pieces = Timing(_in_pieces(problem, work))
    starts = np.concatenate(list(map(np.arange, batches.start, batches.end)), dtype=np.int32)
    first, costs = pieces.costs(Plan(np.zeros_like(starts), starts), problem.slots)
    least[:first], least[first:] = np.inf, costs[-1]
    least[first : first + len(costs)] = costs
    drops = problem.precision.drops(least)[::-1]
    for deadline in drops[:: len(drops) * problem.steps // _MAX_FILLED + 1].tolist():
        if stop.is_set():
            break
        if (begins := _pack(pieces.plan(deadline).start, batches.length)) is not None:
            incumbents.offer(Plan(np.zeros_like(problem.family), begins[batches.number]))
    return least


def _in_pieces(problem: Problem, count: int) -> Problem:
    """The same oven and prices, with so many jobs of one slot."""
    first, ones = np.zeros(count, dtype=np.int32), np.ones(count, dtype=np.int32)
    names = "family release unload_due due soft_due max_duration lateness eligible temperature"
    names += " previous min_wait max_wait old_machine old_start"
    like_first = {name: getattr(problem, name)[first] for name in names.split()}
    sizes, ovens = copy(problem.sizes), copy(problem.ovens)
    sizes.up, sizes.down = sizes.up[first], sizes.down[first]
    # A changeover binds no single job, and so may be stated though it is not among the rules.
    ovens.changeover = np.zeros_like(ovens.changeover)
    return replace(problem, duration=ones, sizes=sizes, ovens=ovens, **like_first)


def _pack(busy: Ints, length: Ints) -> Ints | None:
    """A start for each batch so that they cover just the `busy` slots, short blocks first."""
    left, start = Counter(sorted(length.tolist())), np.empty_like(length)
    queues = {each: iter(np.flatnonzero(length == each).tolist()) for each in left}
    for block in sorted(np.split(busy, np.flatnonzero(np.diff(busy) > 1) + 1), key=len):
        if (chosen := _adding_up(left, len(block))) is None:
            return None
        left -= Counter(chosen)
        start[[next(queues[each]) for each in chosen]] = block[0] + np.cumsum(chosen) - chosen
    return start


def _adding_up(stock: Counter[int], total: int) -> list[int] | None:
    """Lengths that add up to `total`. The short ones are spared, since they fit anywhere."""
    lengths = [each for each, count in stock.items() for _ in range(min(count, total // each))]
    sums = [1]  # as bits: what the first so many lengths can add up to
    for each in lengths:
        sums.append(sums[-1] | sums[-1] << each)
    chosen = []
    for each, reachable in zip(lengths[::-1], sums[-2::-1], strict=True):
        if each <= total and reachable >> (total - each) & 1:
            chosen.append(each)
            total -= each
    return None if total else chosen
