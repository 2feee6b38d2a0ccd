"""An algorithm of one's own, for the paper's problem: one oven, and no rule but its capacity.

touaco gen J1P1L1 | touaco solve - --algo examples.cheap_hours:plans
"""

from random import Random

from touaco import Placement, prices


def plans(instance, seed):
    """Fill the batches in a random order, and let each wait for cheaper hours, up to a limit."""
    draw, (oven,), tariff = Random(seed), instance.machines, prices(instance)
    for _ in range(200):
        jobs = sorted(instance.jobs, key=lambda job: -job.duration * draw.uniform(0.8, 1.2))
        plan, free, patience = [], 0, draw.randrange(60)
        for batch in first_fit(jobs, oven.capacity):
            length = round(max(job.duration for job in batch) / tariff.step)
            starts = range(free, free + patience + 1)
            start = min(starts, key=lambda slot: sum(tariff.prices[slot : slot + length]))
            plan += [Placement(job.id, start * tariff.step) for job in batch]
            free = start + length
        if free <= len(tariff.prices):
            yield plan


def first_fit(jobs, capacity):
    batches = [[] for _ in jobs]
    for job in jobs:
        fitting = (at for at in batches if sum(each.size for each in at) + job.size <= capacity)
        next(fitting).append(job)
    return [batch for batch in batches if batch]
