"""A plan's bill by item, its peaks and its late jobs, alone or beside those of another plan."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from datetime import datetime
from typing import Any, NamedTuple

from touaco._digest.batches import numbered_batches
from touaco._model.clock import moment_at
from touaco._verify.check import Audit
from touaco._verify.verdict import BillItem, Verdict


class Listing(NamedTuple):
    """A table for people. A moment in it is on the clock, if there is one."""

    columns: Sequence[str]
    rows: Iterable[Sequence[Any]]
    title: str = ""


class NamedPlan(NamedTuple):
    """Its `faults` are the verifier's, and those of its file."""

    name: str
    found: Audit
    faults: Sequence[str] = ()

    @property
    def verdict(self) -> Verdict:
        return self.found.verdict

    @property
    def totals(self) -> tuple[float, float]:
        return self.verdict.makespan, self.verdict.cost

    @property
    def end(self) -> datetime | float:
        return when(self.found, self.verdict.makespan)

    @property
    def kwh(self) -> float:
        return sum(item.kwh for item in self.verdict.bill)


def _charged_items(verdict: Verdict) -> list[BillItem]:
    """Those that take energy or money, each under its `label`."""
    return [replace(item, name=label(item)) for item in verdict.bill if item.kwh or item.cost]


def label(item: BillItem) -> str:
    """Its name, and the share of a month's charge that it is, unless that is all."""
    if item.share is None or item.share == 1:
        return item.name
    return f"{item.name} ({round(100 * item.share, 1):g} % of the month)"


def bill_table(verdict: Verdict) -> Listing:
    total = BillItem("total", sum(item.kwh for item in verdict.bill), verdict.cost)
    rows = [(item.name, item.kwh or None, item.cost) for item in (*_charged_items(verdict), total)]
    return Listing(("item", "kWh", "cost"), rows, "the bill")


def detail_tables(found: Audit) -> Iterator[Listing]:
    """The peaks and the late jobs, if there are any."""
    if charges := demands(found.verdict):
        peaks = [
            (label(at), at.peak, when(found, at.peak_start or 0), at.paid_peak, at.cost)
            for at in charges
        ]
        yield Listing(("charge", "peak kW", "from", "kW already paid", "cost"), peaks, "peaks")
    if found.verdict.late:
        dues, rows = {job.id: job.due or 0 for job in found.instance.jobs}, []
        last = {job: at for at in numbered_batches(found) for job in at.late_jobs}
        for late in sorted(found.verdict.late, key=lambda late: -late.hours):
            due, batch = dues[late.job], last[late.job]
            times = when(found, due), when(found, due + late.hours), late.hours
            rows.append((late.job, *times, late.fee, batch.machine, batch.number))
        columns = "job", "due", "unloaded", "hours late", "fee", "oven", "batch"
        yield Listing(columns, rows, "late jobs")


def demands(verdict: Verdict) -> list[BillItem]:
    return [item for item in verdict.bill if item.peak is not None]


def comparison_tables(plan: NamedPlan, baseline: NamedPlan) -> Iterator[Listing]:
    """First each item that either plan is charged, and then what else sets them apart."""
    costs: dict[str, list[float]] = defaultdict(lambda: [0.0, 0.0])
    for side, each in enumerate((plan, baseline)):
        for item in _charged_items(each.verdict):  # two demand charges may share a name
            costs[item.name][side] += item.cost
    items = *costs.items(), ("total", (plan.verdict.cost, baseline.verdict.cost))
    rows = [(name, own, other, round(other - own, 9) + 0.0) for name, (own, other) in items]
    columns = "item", plan.name, baseline.name, "saving"
    yield Listing(columns, rows, f"both bills, and the saving against {baseline.name}")
    both = [
        (at.name, at.end, at.kwh, len(at.verdict.late), len(at.faults)) for at in (plan, baseline)
    ]
    yield Listing(("plan", "ends", "kWh", "late jobs", "violations"), both, "the two plans")


def when(found: Audit, hours: float) -> datetime | float:
    start = found.instance.start
    return moment_at(start, hours) if start else float(hours)
