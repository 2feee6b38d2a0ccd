"""What the verifier says of one plan."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np

from touaco._model.arrays import Floats
from touaco._model.clock import HOUR
from touaco._verify.ledger import Item, Ledger

_DIGITS = 12


@dataclass(frozen=True, slots=True)
class BillItem:
    """The energy and the money that one kind of thing takes in a plan."""

    name: str
    kwh: float
    cost: float


@dataclass(frozen=True, slots=True)
class LateJob:
    """A job that may be late, and ends so many `hours` after it is due."""

    job: str
    hours: float
    fee: float


@dataclass(frozen=True)
class Verdict:
    """What a plan takes and costs, and a sentence for each rule that it breaks.

    The `bill` adds up to the cost. Its items are runs, idling, standby, warm-ups, cool-downs,
    set-ups and late fees. The `late` jobs are in the instance's order.
    """

    makespan: float
    cost: float
    violations: tuple[str, ...]
    bill: tuple[BillItem, ...] = field(default=(), repr=False, compare=False)
    late: tuple[LateJob, ...] = field(default=(), repr=False, compare=False)


def verdict_on(ledger: Ledger, violations: Iterable[str]) -> Verdict:
    makespan = int(ledger.paid_end.max()) if len(ledger.paid_end) else 0
    cost = _total(each.cost for each in ledger.charges)
    bill = tuple(_bill_item(ledger, item) for item in Item)
    return Verdict(makespan / HOUR, cost, tuple(violations), bill, _late_jobs(ledger))


def _bill_item(ledger: Ledger, item: Item) -> BillItem:
    own = [each for each in ledger.charges if each.item == item]
    kwh = _total(each.power * (each.end - each.begin) / HOUR for each in own)
    return BillItem(item.value, kwh, _total(each.cost for each in own))


def _late_jobs(ledger: Ledger) -> tuple[LateJob, ...]:
    jobs, batches = ledger.batches.facts.instance.jobs, ledger.batches
    columns = (batches.job[ledger.late_rows], ledger.lateness / HOUR, ledger.fees)
    rows = sorted(zip(*(column.tolist() for column in columns), strict=True))
    return tuple(
        LateJob(jobs[at].id, hours, float(f"{fee:.{_DIGITS}g}")) for at, hours, fee in rows
    )


def _total(parts: Iterable[Floats]) -> float:
    """The sum, without the digits that are noise."""
    amounts = np.concatenate([np.zeros(0), *parts])
    gross = float(np.abs(amounts).sum())
    digits = _DIGITS - math.ceil(math.log10(gross)) if gross else 0
    return round(math.fsum(amounts.tolist()), digits) + 0.0
