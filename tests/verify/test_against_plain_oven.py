"""Random plans under every rule of an oven, priced a second time by trying each pause outright."""

import math
import random
from dataclasses import replace

import numpy as np
import pytest

from touaco import Placement, check
from touaco._verify.check import audit
from touaco._verify.ledger import ledger_of
from touaco._verify.verdict import judge

from support.brute_force import about
from support.plain_oven import PlainOven
from support.random_instances import OVEN_RULES, awkward_instance, tiny_instance

RULES = ("several machines", "down", "family", *OVEN_RULES)


def plans(instance, seed, count=12):
    """Each job is a batch of its own, and no two on a machine overlap."""
    draw = random.Random(seed)
    for _ in range(count):
        ends, plan = dict.fromkeys(instance.machines, 0), []
        for job in draw.sample(instance.jobs, len(instance.jobs)):
            machine = draw.choice(instance.machines)
            start = ends[machine] + draw.choice((0, 1, 2, 3, 4, 5, 7))
            ends[machine] = start + math.ceil(job.duration / instance.slot)
            plan.append(Placement(job.id, start * instance.slot, machine.name))
        yield plan


def plain_cost(instance, ovens, plan):
    jobs, cost = {step.job: step for step in instance.steps}, 0
    for oven in ovens:
        family, end = oven.machine.last_family, None
        for row in (row for row in plan if row.machine == oven.machine.name):
            job = jobs[row.job]
            if not oven.may_hold([job]) or row.start > oven.ticks[-1]:
                return math.inf
            cost += oven.between(family, end, job.family, row.start)
            family, end = job.family, row.start + oven.length([job])
            cost += oven.run([job], row.start, end)
        cost += oven.after(end)
    return cost


def cases(make, seeds):
    for seed in seeds:
        instance = make(seed, max_jobs=3, rules=RULES)
        ovens = [PlainOven(instance, machine) for machine in instance.machines]
        for plan in plans(instance, seed):
            yield instance, plan, plain_cost(instance, ovens, plan)


def as_solved(found):
    """What a solver would say of this plan, with the rests that the verifier chose."""
    batches, pauses = found.ledger.batches, found.ledger.pauses
    of = batches.of[np.argsort(batches.step)]
    rests = None
    if batches.facts.has_rests:
        rest_start = np.where(batches.from_off, -1, pauses.rest_start)
        rests = np.array([pauses.rest, rest_start, pauses.warm_up_start]).T
        rests[pauses.rest == -1] = -1
        rests = rests[None, of]
    return ledger_of(found.instance, batches.machine[None, of], batches.start[None, of], rests)


def test_on_the_grid_both_allow_the_same_plans_at_the_same_cost():
    allowed = []
    for instance, plan, cost in cases(tiny_instance, range(80)):
        verdict = check(instance, plan)
        assert bool(verdict.violations) == (cost == math.inf), (instance.name, plan)
        if cost < math.inf:
            assert verdict.cost == about(cost), (instance.name, plan)
            assert math.fsum(item.cost for item in verdict.bill) == about(cost)
        allowed.append(cost < math.inf)
    assert 0.1 < np.mean(allowed) < 0.9


def test_what_fits_in_whole_slots_costs_the_same_and_passes_as_a_solver_s_claim():
    possible = [case for case in cases(awkward_instance, range(100)) if case[2] < math.inf]
    assert len(possible) > 100
    for instance, plan, cost in possible:
        found = audit(instance, plan)
        gross = found.ledger.gross.sum()
        assert found.verdict.violations == ()
        assert found.verdict.cost == pytest.approx(cost, abs=1e-11 * gross), (instance.name, plan)
        (finding,) = judge(as_solved(found))
        assert (finding.faults, finding.makespan) == ([], found.verdict.makespan)
        assert finding.cost == pytest.approx(found.verdict.cost, abs=finding.noise + 1e-9)


def test_off_the_grid_the_cheapest_pause_is_found_to_the_second():
    """All times are eighths of a slot, so on that grid the plain oven misses nothing."""
    compared = 0
    for seed in range(60):
        instance = awkward_instance(seed, max_jobs=2, rules=("down", *OVEN_RULES))
        tariff, eighth = instance.tariff, instance.slot / 8
        prices = np.repeat(np.clip(tariff.prices, -9, 9), round(tariff.step / eighth)).tolist()
        fine = replace(instance, slot=eighth, tariff=replace(tariff, prices=prices, step=eighth))
        free, ovens = replace(fine, slot=None), [PlainOven(fine, fine.machines[0])]
        for plan in plans(instance, seed, 2):
            plan = [replace(row, start=row.start + eighth) for row in plan]
            verdict, cost = check(free, plan), plain_cost(fine, ovens, plan)
            assert bool(verdict.violations) == (cost == math.inf), (seed, plan)
            if cost < math.inf:
                assert verdict.cost == about(cost), (seed, plan)
                compared += 1
    assert compared > 20
