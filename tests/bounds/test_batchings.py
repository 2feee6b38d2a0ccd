"""The graph of batchings, against every partition of a family's jobs."""

import math
import random
from functools import cache
from itertools import combinations

import numpy as np
import pytest

from touaco import Instance, Job, Machine, Series
from touaco._bounds import batchings
from touaco._bounds.batchings import Batchings
from touaco._runtime.stop import Stop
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


def least_of_the_graph(graph, reward):
    least = [0]
    for first, last in zip(graph.first_arc[1:], graph.first_arc[2:], strict=False):
        choices = (
            reward[group, graph.type[label]] + least[target]
            for target, label in zip(graph.target[first:last], graph.label[first:last], strict=True)
            for group in range(len(reward))
            if int(graph.groups[label]) >> group & 1
        )
        least.append(min(choices))
    return sum(least[root] for root in graph.roots)


def both(seed, most_arcs):
    problem = prepare(instance := one_family(seed))
    lengths, reward = problem.lengths, rewards(seed, problem.lengths)
    graph = Batchings.of(problem, np.arange(3), most_arcs, Stop())
    return least_of_the_graph(graph, reward), least_of_all_partitions(instance, lengths, reward)


def test_the_batches_that_it_leaves_out_are_never_needed():
    for seed in range(120):
        found, truth = both(seed, 10_000)
        assert found <= truth, seed


def test_it_mostly_allows_no_others():
    """Windows and longest durations count only in pairs."""
    assert np.mean([np.equal(*both(seed, 10_000)) for seed in range(60)]) > 0.9


def test_with_few_arcs_it_serves_the_longest_jobs():
    found, truth = np.array([both(seed, 6) for seed in range(60)]).T
    assert (found <= truth).all()
    assert ((found > 0) & (found < truth)).any()


def graph_of(jobs, ovens, most_arcs=10_000):
    problem = prepare(Instance(jobs, ovens, Series([1] * 400)))
    return Batchings.of(problem, problem.machine_groups[0], most_arcs, Stop())


def test_each_family_earns_its_own():
    jobs = [Job(f"{name}{at}", 1, family=name) for name in "xyz" for at in range(ord(name) - 117)]
    graph = graph_of(jobs, [Machine(2)])
    assert least_of_the_graph(graph, np.array([[1, 10, 100]])) == 2 + 20 + 300


@pytest.mark.parametrize(("jobs", "batches"), [(64, 22), (70, 22), (300, 0)])
def test_a_word_holds_the_longest_jobs(jobs, batches):
    graph = graph_of([Job(f"j{at}", 1) for at in range(jobs)], [Machine(3)], 10**6)
    assert least_of_the_graph(graph, np.ones((1, 1))) == batches


def test_only_the_largest_families_are_served(monkeypatch):
    monkeypatch.setattr(batchings, "_MAX_FAMILIES", 1)
    jobs = [Job(name, 1, family=name[0]) for name in ("x1", "x2", "x3", "y1", "y2")]
    assert least_of_the_graph(graph_of(jobs, [Machine(1)]), np.ones((1, 1))) == 3


def test_more_unlike_ovens_than_a_word_holds_get_none():
    ovens = [Machine(1, 1 + at, name=f"m{at}") for at in range(65)]
    assert len(graph_of([Job("a", 1), Job("b", 1)], ovens).roots) == 0


def test_a_stop_leaves_the_families_out():
    problem, stop = (
        prepare(Instance([Job("a", 1), Job("b", 1)], [Machine(1)], Series([1] * 9))),
        Stop(),
    )
    assert len(Batchings.of(problem, problem.machine_groups[0], 99, stop).roots) == 1
    stop.set()
    assert len(Batchings.of(problem, problem.machine_groups[0], 99, stop).roots) == 0
