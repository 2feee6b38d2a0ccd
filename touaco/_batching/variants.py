"""Equally short batchings differ in their lengths, and one may fit the prices better."""

from dataclasses import replace

import numpy as np

from touaco._batching.shortest import by_patterns
from touaco._model.arrays import GOLDEN, Ints
from touaco._problem.plans import batch_lengths
from touaco._problem.problem import Problem
from touaco._runtime.control import Control

_VARIANTS = 8
_VARIANT_SCALE = 0.12
_FEW_JOBS = 70


def other_batchings(problem: Problem, leader: Ints, control: Control) -> list[Ints]:
    """Batchings as short as this one, made of other lengths.

    Each is the shortest for slightly bent durations. With many jobs, one batch matters too little.
    """
    if problem.jobs > _FEW_JOBS or problem.max_duration.min() < problem.lengths[-1]:
        return []
    level = np.searchsorted(problem.lengths, problem.duration)

    def bend(variant: int) -> Ints:
        wave = np.arange(len(problem.lengths)) * (variant // 2 + 1) * GOLDEN % 1
        nudge = (4 * (1 - wave if variant % 2 else wave)).astype(np.int32)
        unlimited = np.full(problem.jobs, 2**30, dtype=np.int32)
        duration = (16 * problem.lengths + nudge)[level]
        bent = replace(problem, duration=duration, max_duration=unlimited)
        return by_patterns(bent, leader, _VARIANT_SCALE, control)[0]

    def make_up(leader: Ints) -> tuple[int, ...]:
        return tuple(np.sort(batch_lengths(problem, leader)).tolist())

    found = {make_up(other): other for other in control.map(bend, range(_VARIANTS))}
    own = make_up(leader)
    return [
        other for lengths, other in found.items() if lengths != own and sum(lengths) <= sum(own)
    ]
