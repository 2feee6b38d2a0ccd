"""Verifying all the plans of a front in one pass, with what a solver claims of them."""

from dataclasses import dataclass

import numpy as np

from touaco._model.arrays import Longs
from touaco._model.instance import Instance
from touaco._verify.batches import Batches, those
from touaco._verify.facts import facts_of
from touaco._verify.ledger import Ledger
from touaco._verify.metering import meterings
from touaco._verify.rules import faults_of
from touaco._verify.stated_rests import stated_rests
from touaco._verify.times import NEVER

_NOISE = 1e-10  # of the cost with every price made positive


@dataclass(frozen=True)
class Claims:
    """Times are seconds."""

    machine: Longs  # [plan, step], so each step is planned once
    start: Longs
    makespan: list[int]
    cost: list[float]
    tolerance: float  # the solver's: it claims no cost more closely
    # [plan, step, 3]: the rest before its batch (-1 none, 0 off, k the k-th standby), rest_start
    # and warm_up_start (-1 for none). It is None where no machine has a warm-up.
    rests: Longs | None = None


def judge(instance: Instance, claims: Claims) -> tuple[list[list[str]], list[float]]:
    """For each plan, the rules that it breaks and the claims that are wrong; and the sum of its
    charges without their signs, which says how many digits its cost can have.
    """
    facts, count = facts_of(instance), len(claims.cost)
    plan, step = np.indices((count, len(instance.steps))).reshape(2, -1)
    batches = Batches(facts, plan, step, claims.machine.ravel(), claims.start.ravel())
    stated, faults = _rests(batches, claims)
    ledger = Ledger(batches, stated, count)
    faults += faults_of(batches, ledger.priced_until)
    if stated is not None and ledger.pauses:
        untimed = those(batches, ledger.pauses.was_open)
        faults += [(at, f"the rest before {batch} lacks its times") for at, batch in untimed]
    found: list[list[str]] = [[] for _ in range(count)]
    for batch, fault in faults:
        found[batches.plan[batch]].append(fault)
    for at, _, fault, _ in ledger.faults():
        found[at].append(fault)
    makespan = np.maximum.reduceat(batches.end, np.searchsorted(batches.plan, np.arange(count)))
    for at in np.flatnonzero(makespan != claims.makespan).tolist():
        found[at].append(f"it ends at {facts.when(makespan[at])}")
    cost, unsigned, gross = sums = np.zeros((3, count))
    for each in ledger.charges:
        sums += [
            np.bincount(each.plan, part, count) for part in (each.cost, abs(each.cost), each.gross)
        ]
    for at, metering in enumerate(meterings(ledger)):
        found[at] += (fault for _, fault in metering.faults())
        sums[:, at] += metering.sums()
    is_right = abs(cost - claims.cost) <= _NOISE * gross + claims.tolerance
    for at in np.flatnonzero(~is_right).tolist():
        found[at].append(f"it costs {cost[at]:.12g}, not {claims.cost[at]:.12g}")
    return found, unsigned.tolist()


def _rests(batches: Batches, claims: Claims) -> tuple[Longs | None, list[tuple[int, str]]]:
    if claims.rests is None:
        return None, []
    by_row = claims.rests.reshape(-1, 3)[batches.order].T.astype(np.int64)
    by_row[1:][by_row[1:] == -1] = NEVER
    return stated_rests(batches, by_row)
