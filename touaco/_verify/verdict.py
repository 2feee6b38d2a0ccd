"""What the verifier says of a plan: its faults, its bill, and its batches as it understood them."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import pairwise, starmap
from operator import attrgetter
from typing import NamedTuple

import numpy as np

from touaco._model.arrays import Floats
from touaco._model.clock import HOUR
from touaco._model.front import Batch
from touaco._verify.batches import those
from touaco._verify.ledger import Item, Ledger
from touaco._verify.metering import Metering, meterings
from touaco._verify.timeline import to_hours

_DIGITS = 12
_NOISE = 1e-10  # of the cost with every price made positive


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


class Finding(NamedTuple):
    """What one plan comes to, and the rules that it breaks."""

    faults: Sequence[str]
    makespan: float
    cost: float
    size: float  # of its charges without their signs, which says how many digits the cost can have
    noise: float  # by which another sum of those charges may differ


def judge(ledger: Ledger) -> list[Finding]:
    """All the plans of a front in one pass. Where rests are stated, each must have its times."""
    batches, pauses, count = ledger.batches, ledger.pauses, ledger.plans
    faults: list[list[str]] = [[] for _ in range(count)]
    for fault in ledger.faults():
        faults[fault.plan].append(fault.sentence)
    for at, batch in those(batches, pauses.was_open) if pauses and pauses.are_stated else ():
        faults[batches.plan[at]].append(f"the rest before {batch} lacks its times")
    parts = ledger.cost, abs(ledger.cost), ledger.gross
    sums = np.array([np.bincount(ledger.plan, part, count) for part in parts], float)
    for at, metering in enumerate(meterings(ledger)):
        faults[at] += (fault for _, fault in metering.faults())
        sums[:, at] += metering.sums()
    end = np.maximum.reduceat(batches.end, np.searchsorted(batches.plan, np.arange(count)))
    return list(map(Finding, faults, *np.array([end / HOUR, *sums[:2], _NOISE * sums[2]]).tolist()))


def verdict_on(ledger: Ledger, metering: Metering | None, violations: Iterable[str]) -> Verdict:
    ends = ledger.batches.end[~ledger.batches.is_mark]
    makespan = int(ends.max()) if len(ends) else 0
    amounts, kwh = [ledger.cost], ledger.power * (ledger.end - ledger.begin) / HOUR
    items = ((item.value, ledger.of(item)) for item in Item)
    bill = [BillItem(name, _total(kwh[own]), _total(ledger.cost[own])) for name, own in items]
    if metering:
        amounts += [metering.solar_cost, *(peak.amounts for peak in metering.peaks)]
        bill += _site_items(metering)
    cost = _total(np.concatenate(amounts))
    return Verdict(makespan / HOUR, cost, tuple(violations), tuple(bill), _late_jobs(ledger))


def _site_items(metering: Metering) -> Iterator[BillItem]:
    yield BillItem("solar power", _total(-metering.solar_kwh), _total(metering.solar_cost))
    for peak in metering.peaks:
        name = ", ".join(filter(None, (peak.demand.name, peak.demand.month)))
        figures = _shown(peak.power), peak.begin / HOUR, _shown(peak.demand.paid_peak)
        yield BillItem(name, 0.0, _total(peak.amounts), *figures, peak.demand.share)


def _late_jobs(ledger: Ledger) -> tuple[LateJob, ...]:
    steps, batches = ledger.batches.facts.instance.steps, ledger.batches
    columns = (batches.step[ledger.late_rows], ledger.lateness / HOUR, ledger.fees)
    rows = sorted(zip(*(column.tolist() for column in columns), strict=True))
    return tuple(LateJob(steps[at].job, hours, _shown(fee)) for at, hours, fee in rows)


def restated(ledger: Ledger) -> list[Batch]:
    """With every end and pause spelled out, in the ledger's order: by machine, then by start."""
    batches, facts, instance = ledger.batches, ledger.batches.facts, ledger.batches.facts.instance
    steps, ovens = [instance.steps[step] for step in batches.step.tolist()], batches.machine
    loads = list(starmap(slice, pairwise([*batches.first.tolist(), len(steps)])))
    jobs, names = (tuple(map(attrgetter(field), steps)) for field in ("job", "name"))
    has_steps = instance.has_routes & ~batches.is_mark
    fills = [batches.summed(limit.amount) / limit.room[ovens] for limit in facts.limits]
    # The first sum is of the charges that no batch bears.
    sums = (np.bincount(ledger.batch + 1, part)[1:] for part in (ledger.cost, ledger.gross))
    is_told = instance.families_matter & ~batches.is_mark
    told = np.where(is_told & (batches.family != facts.setups.unknown_family), batches.first, -1)
    columns = (
        [instance.machines[oven].name for oven in ovens.tolist()],
        to_hours(batches.start),
        to_hours(batches.end),
        [jobs[load] for load in loads],
        np.max(fills, axis=0).tolist(),
        map(_shown, *(each.tolist() for each in sums)),
        *(ledger.pauses.as_stated() if ledger.pauses else [[None] * len(loads)] * 3),
        [steps[at].family if at >= 0 else None for at in told.tolist()],
        to_hours(batches.unload, instance.loads_wait),
        [names[load] if has else () for load, has in zip(loads, has_steps.tolist(), strict=True)],
        *map(to_hours, (batches.start, batches.end), batches.reported),
    )
    return list(map(Batch, *columns))


def _total(amounts: Floats) -> float:
    return _shown(math.fsum(amounts.tolist()), float(np.abs(amounts).sum()))


@lru_cache(4096)  # The batches of a front repeat few costs.
def _shown(figure: float, gross: float = 0) -> float:
    """Without the digits that are noise, in a sum whose parts are `gross` without their signs."""
    size = gross or abs(figure)
    return round(figure, _DIGITS - math.ceil(math.log10(size))) + 0.0 if size else 0.0
