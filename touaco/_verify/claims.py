"""Verifying all the plans of a front in one pass, with what a solver claims of them."""

from dataclasses import dataclass

import numpy as np

from touaco._model.arrays import Longs
from touaco._model.instance import Instance
from touaco._verify.batches import Batches
from touaco._verify.facts import facts_of
from touaco._verify.rules import faults_of

_NOISE = 1e-10  # of the cost with every price made positive


@dataclass(frozen=True)
class Claims:
    """Times are seconds. Batches are paid up to the end of their last slot."""

    machine: Longs  # [plan, job], so each job is planned once
    start: Longs
    makespan: list[int]
    cost: list[float]
    tolerance: float  # the solver's: it claims no cost more closely


def judge(instance: Instance, claims: Claims) -> tuple[list[list[str]], list[float]]:
    """For each plan, the rules that it breaks and the claims that are wrong; and the sum of its
    batches' costs without their signs, which says how many digits its cost can have.
    """
    facts, count = facts_of(instance), len(claims.cost)
    plan, job = np.indices((count, len(instance.jobs))).reshape(2, -1)
    batches = Batches(facts, plan, job, claims.machine.ravel(), claims.start.ravel())
    ends = batches.rounded_end
    net, gross, priced_until = facts.billing.runs(batches.machine, batches.start, ends)
    found: list[list[str]] = [[] for _ in range(count)]
    for batch, fault in faults_of(batches, priced_until):
        found[batches.plan[batch]].append(fault)
    makespan = np.maximum.reduceat(ends, np.searchsorted(batches.plan, np.arange(count)))
    for at in np.flatnonzero(makespan != claims.makespan):
        found[at].append(f"it ends at {facts.when(makespan[at])}")
    cost, noise = np.bincount(batches.plan, net), _NOISE * np.bincount(batches.plan, gross)
    for at in np.flatnonzero(~(abs(cost - claims.cost) <= noise + claims.tolerance)):
        found[at].append(f"it costs {cost[at]:.12g}, not {claims.cost[at]:.12g}")
    return found, np.bincount(batches.plan, abs(net)).tolist()
