"""What the verifier says of one plan."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

import numpy as np

from touaco._model.arrays import Floats
from touaco._model.clock import HOUR
from touaco._verify.ledger import Item, Ledger
from touaco._verify.metering import Metering

_DIGITS = 12


@dataclass(frozen=True, slots=True)
class BillItem:
    """The energy and the money that one kind of thing takes in a plan.

    A demand charge also has the `peak` kW of its highest interval, the hour `peak_start` at which
    that begins, and the `paid_peak`, which is due without the ovens too. Where the month's peak
    is not known, the plan bears only a `share` of what it adds to the charge.
    """

    name: str
    kwh: float
    cost: float
    peak: float | None = None
    peak_start: float | None = None
    paid_peak: float | None = None
    share: float | None = None


@dataclass(frozen=True, slots=True)
class LateJob:
    """A job that may be late, and is unloaded so many `hours` after it is due."""

    job: str
    hours: float
    fee: float


@dataclass(frozen=True)
class Verdict:
    """What a plan takes and costs, and a sentence for each rule that it breaks.

    The `bill` adds up to the cost. Its items are runs, idling, standby, warm-ups, cool-downs,
    set-ups and late fees. A site adds solar power, whose kWh are negative since they are not
    bought, and each demand charge in each month. The `late` jobs are in the instance's order.
    """

    makespan: float
    cost: float
    violations: tuple[str, ...]
    bill: tuple[BillItem, ...] = field(default=(), repr=False)
    late: tuple[LateJob, ...] = field(default=(), repr=False)


def verdict_on(ledger: Ledger, metering: Metering | None, violations: Iterable[str]) -> Verdict:
    ends = ledger.batches.end[~ledger.batches.is_mark]
    makespan = int(ends.max()) if len(ends) else 0
    amounts = [each.cost for each in ledger.charges]
    bill = tuple(_bill_item(ledger, item) for item in Item)
    if metering:
        amounts += [metering.solar_cost, *(peak.amounts for peak in metering.peaks)]
        bill += tuple(_site_items(metering))
    return Verdict(makespan / HOUR, _total(amounts), tuple(violations), bill, _late_jobs(ledger))


def _bill_item(ledger: Ledger, item: Item) -> BillItem:
    own = [each for each in ledger.charges if each.item == item]
    kwh = _total(each.power * (each.end - each.begin) / HOUR for each in own)
    return BillItem(item.value, kwh, _total(each.cost for each in own))


def _site_items(metering: Metering) -> Iterator[BillItem]:
    yield BillItem("solar power", _total([-metering.solar_kwh]), _total([metering.solar_cost]))
    for peak in metering.peaks:
        name = ", ".join(filter(None, (peak.demand.name, peak.demand.month)))
        figures = shown(peak.power), peak.begin / HOUR, shown(peak.demand.paid_peak)
        yield BillItem(name, 0.0, _total([peak.amounts]), *figures, peak.demand.share)


def _late_jobs(ledger: Ledger) -> tuple[LateJob, ...]:
    steps, batches = ledger.batches.facts.instance.steps, ledger.batches
    columns = (batches.step[ledger.late_rows], ledger.lateness / HOUR, ledger.fees)
    rows = sorted(zip(*(column.tolist() for column in columns), strict=True))
    return tuple(LateJob(steps[at].job, hours, shown(fee)) for at, hours, fee in rows)


def shown(figure: float) -> float:
    return float(f"{figure:.{_DIGITS}g}")


def _total(parts: Iterable[Floats]) -> float:
    """The sum, without the digits that are noise."""
    amounts = np.concatenate([np.zeros(0), *parts])
    gross = float(np.abs(amounts).sum())
    digits = _DIGITS - math.ceil(math.log10(gross)) if gross else 0
    return round(math.fsum(amounts.tolist()), digits) + 0.0
