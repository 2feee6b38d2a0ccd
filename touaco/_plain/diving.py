"""From the pattern programme to whole batches: fix a few, solve again for the jobs left."""

import random
from collections import Counter
from dataclasses import dataclass

import numpy as np

from touaco._model.arrays import Ints, Longs
from touaco._plain.patterns import SLACK, Budget, Kinds, Load, Node, Patterns
from touaco._problem.problem import Problem

_ATTEMPTS = 12
_TRIES = 4  # at a step, for batches that leave the bound where it is


@dataclass(frozen=True, eq=False)
class _Partial:
    batches: list[list[int]]  # of positions in `Kinds.jobs`
    left: Longs
    total: int  # of the batches fixed so far
    outlook: int  # a bound on the total once all are fixed
    uses: list[tuple[Load, float]]  # the programme's answer for the jobs left


def pack_by_patterns(problem: Problem, kinds: Kinds, leader: Ints, budget: Budget) -> int:
    """Improve one family's batches in `leader`. Returns a bound on their total time."""
    order = np.lexsort((kinds.kind, leader[kinds.jobs]))
    cuts = np.flatnonzero(np.diff(leader[kinds.jobs][order])) + 1
    loads = [tuple(load.tolist()) for load in np.split(kinds.kind[order], cuts)]
    known = sum(int(kinds.duration[load[-1]]) for load in loads)
    everyone = np.arange(len(kinds.jobs))
    patterns = Patterns(problem, kinds, everyone, sorted(set(loads)))
    # The more batches, the less a few slots of bound are worth beside the rounding.
    bound, node = patterns.branch(budget, min(0.3, 20 / len(loads)), known)
    root = _Partial([], everyone, 0, bound, _uses(patterns, node))
    for attempt in range(_ATTEMPTS if kinds.is_faithful else 0):
        if known <= bound or (attempt and budget.is_down_to(0)):
            break
        state, draw = root, random.Random(attempt)
        while len(state.left) and state.outlook < known and not budget.is_gone:
            state = _step(problem, kinds, state, known, budget, draw if attempt else None)
        if not len(state.left) and state.total < known:
            known = state.total
            for batch in state.batches:
                leader[kinds.jobs[batch]] = kinds.jobs[batch[0]]
    return bound


def _uses(patterns: Patterns, node: Node) -> list[tuple[Load, float]]:
    pairs = zip(patterns.loads, node.uses.tolist(), strict=False)
    return [(load, uses) for load, uses in pairs if load and uses > SLACK]


def _step(
    problem: Problem,
    kinds: Kinds,
    state: _Partial,
    known: int,
    budget: Budget,
    draw: random.Random | None,
) -> _Partial:
    """Fix the loads that are used whole, or else one of those most used; `draw` adds variety."""

    def noise() -> float:
        return draw.random() if draw else 1

    whole = [load for load, uses in state.uses for _ in range(int(uses + SLACK)) if noise() > 0.25]
    likely = sorted(state.uses, key=lambda use: -noise() * use[1] ** 2 * kinds.duration[use[0][-1]])
    choices = ([whole] if whole else []) + [[load] for load, _ in likely]
    tried = []
    for loads in choices[:_TRIES]:
        tried.append(_fix(problem, kinds, state, loads, known, budget))
        if tried[-1].outlook <= state.outlook or budget.is_down_to(0):
            break
    return min(tried, key=lambda partial: partial.outlook)


def _fix(
    problem: Problem, kinds: Kinds, state: _Partial, loads: list[Load], known: int, budget: Budget
) -> _Partial:
    waiting: list[list[int]] = [[] for _ in kinds.size]
    for position, kind in zip(state.left.tolist(), kinds.kind[state.left].tolist(), strict=True):
        waiting[kind].append(position)
    batches = [[waiting[kind].pop() for kind in load if waiting[kind]] for load in loads]
    batches = [batch for batch in batches if batch]
    total = state.total + sum(int(kinds.duration[kinds.kind[batch[-1]]]) for batch in batches)
    left = np.array([position for queue in waiting for position in queue], dtype=np.int64)
    if not len(left):
        return _Partial(state.batches + batches, left, total, total, [])
    remaining = Counter(kinds.kind[left].tolist())
    trimmed = {tuple((Counter(load) & remaining).elements()) for load, _ in state.uses}
    patterns = Patterns(problem, kinds, left, sorted(trimmed - {()}))
    bound, node = patterns.branch(budget, min(0.05, 5 / len(left)), known - total)
    return _Partial(state.batches + batches, left, total, total + bound, _uses(patterns, node))
