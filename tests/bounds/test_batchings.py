"""The whole batches that a family needs, against every partition of a family's jobs."""

import math
import random
from functools import cache
from itertools import combinations

import numpy as np
import pytest

from touaco import Instance, Job, Machine, Series
from touaco._bounds import batch_types
from touaco._bounds.batch_types import Batchings
from touaco._solvers.prepare import prepare

FLAT = Series([1] * 30)


def one_family(seed):
    draw = random.Random(seed)
    ovens = [Machine(draw.randint(5, 12), 1 + at, name=f"m{at}") for at in range(3)]

    def job(name):
        duration, release = draw.randint(1, 4), draw.choice((0, 0, 3, 6))
        return Job(
            name,
            duration,
            size=draw.randint(1, 5),
            release=release,
            due=draw.choice((None, None, release + duration + draw.randint(0, 3))),
            max_duration=draw.choice((None, None, duration + draw.randint(0, 1))),
            machines=draw.choice(((), (), draw.sample([each.name for each in ovens], 2))),
        )

    return Instance([job(f"j{at}") for at in range(draw.randint(2, 9))], ovens, FLAT, slot=1)


def rewards(seed, lengths):
    """By [group, type]; they rise with the length."""
    rises = np.random.default_rng(seed).choice([0, 0, 1, 2, 7], (3, len(lengths)))
    return rises.cumsum(axis=1)


def least_of_all_partitions(instance, lengths, reward):
    def earned(batch):
        length = max(job.duration for job in batch)
        end = max(job.release for job in batch) + length
        if any(length > (job.max_duration or 99) or end > (job.due or 99) for job in batch):
            return math.inf
        choices = (
            reward[group, lengths.tolist().index(length)]
            for group, oven in enumerate(instance.machines)
            if sum(job.size for job in batch) <= oven.capacity
            and all(oven.name in (job.machines or [oven.name]) for job in batch)
        )
        return min(choices, default=math.inf)

    @cache
    def least(jobs):
        if not jobs:
            return 0
        first, *others = jobs
        return min(
            earned([first, *mates]) + least(tuple(job for job in others if job not in mates))
            for count in range(len(jobs))
            for mates in combinations(others, count)
        )

    return least(tuple(instance.jobs))


def least_of_the_pieces(found, reward):
    least = [0]
    for pieces, kind in enumerate(found.type.tolist(), 1):
        rooms = enumerate(found.capacity[kind].tolist())
        lefts = [(at, max(pieces - room, found.first_piece[kind])) for at, room in rooms if room]
        least.append(min(reward[group, kind] + least[left] for group, left in lefts))
    return least[-1]


@pytest.mark.parametrize(("units", "share_met"), [(128, 0.3), (4, 0.1)])
def test_no_partition_earns_less(units, share_met, monkeypatch):
    monkeypatch.setattr(batch_types, "_MAX_UNITS", units)
    met = []
    for seed in range(80):
        problem = prepare(instance := one_family(seed))
        reward = rewards(seed, problem.lengths)
        found = least_of_the_pieces(Batchings(problem, [0, 1, 2], True), reward)
        truth = least_of_all_partitions(instance, problem.lengths, reward)
        assert found <= truth, seed
        met.append(0 < found == truth)
    assert np.mean(met) > share_met


def least_for(jobs, capacity, reward):
    problem = prepare(Instance(jobs, [Machine(capacity)], Series([1] * 400)))
    return least_of_the_pieces(Batchings(problem, [0], True), np.array([reward]))


def test_each_family_earns_its_own():
    jobs = [Job(f"{name}{at}", 1, family=name) for name in "xyz" for at in range(ord(name) - 117)]
    assert least_for(jobs, 2, [1, 10, 100]) == 2 + 20 + 300


def test_a_large_family_counts_whole():
    assert least_for([Job(f"j{at}", 1) for at in range(301)], 3, [1]) == 101


def test_only_the_largest_families_are_served(monkeypatch):
    monkeypatch.setattr(batch_types, "_MAX_FAMILIES", 1)
    jobs = [Job(name, 1, family=name[0]) for name in ("x1", "x2", "x3", "y1", "y2")]
    assert least_for(jobs, 1, [1]) == 3
