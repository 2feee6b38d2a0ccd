"""A plan's bill by item, its peaks and its late jobs. A moment is on the clock if there is one."""

from dataclasses import replace
from datetime import datetime
from typing import NamedTuple

from touaco._digest.batches import numbered_batches
from touaco._model.clock import moment_at
from touaco._verify.check import Audit
from touaco._verify.verdict import BillItem, Verdict


class Peak(NamedTuple):
    charge: str
    power: float
    begin: datetime | float
    paid_power: float
    cost: float


class Delay(NamedTuple):
    job: str
    due: datetime | float
    unload: datetime | float
    hours: float
    fee: float
    oven: str
    batch: int | str


def charged_items(verdict: Verdict) -> list[BillItem]:
    """Those that take energy or money, each under its `label`."""
    return [replace(item, name=label(item)) for item in verdict.bill if item.kwh or item.cost]


def label(item: BillItem) -> str:
    """Its name, and the share of a month's charge that it is, unless that is all."""
    if item.share is None or item.share == 1:
        return item.name
    return f"{item.name} ({round(100 * item.share, 1):g} % of the month)"


def total_item(verdict: Verdict) -> BillItem:
    return BillItem("total", sum(item.kwh for item in verdict.bill), verdict.cost)


def peaks(found: Audit) -> list[Peak]:
    return [
        Peak(
            label(item),
            item.peak,
            when(found, item.peak_start or 0),
            item.paid_peak or 0,
            item.cost,
        )
        for item in found.verdict.bill
        if item.peak is not None
    ]


def delays(found: Audit) -> list[Delay]:
    if not found.verdict.late:
        return []
    dues = {job.id: job.due or 0 for job in found.instance.jobs}
    last = {job: (at.machine, at.number) for at in numbered_batches(found) for job in at.jobs}
    rows = []
    for late in found.verdict.late:
        times = when(found, dues[late.job]), when(found, dues[late.job] + late.hours)
        rows.append(Delay(late.job, *times, late.hours, late.fee, *last[late.job]))
    return rows


def when(found: Audit, hours: float) -> datetime | float:
    start = found.instance.start
    return moment_at(start, hours) if start else float(hours)
