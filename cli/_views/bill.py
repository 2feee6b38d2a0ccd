"""A plan's bill by item, its peaks and its late jobs: as tables, cells of a row, or sentences."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from datetime import datetime
from typing import Self

from touaco import BillItem, LateJob, Verdict
from touaco._digest.bill import charged_items, delays, label, peaks, total_item
from touaco._model.clock import describe_moment
from touaco._verify.check import Audit
from touaco._verify.ledger import Item
from touaco.cli._console.tables import Listing, amount, readable
from touaco.formats._writing.rows import Value, rounded

_CENT = 0.005
_OVEN_COLUMNS = (
    *(
        f"{item.name.lower()}_{unit}"
        for item in Item
        if item != Item.LATE_FEES
        for unit in ("kwh", "cost")
    ),
    *("late_fees", "late_jobs"),
)
_SITE_COLUMNS = ("solar_kwh", "solar_cost", "demand_charges")


@dataclass(frozen=True)
class Bill:
    """As much of a verdict as can be kept for each of a thousand schedules.

    A site's demand charges are one item, so that all bills of an instance have the same items.
    """

    items: tuple[BillItem, ...]
    late_jobs: int

    @classmethod
    def of(cls, verdict: Verdict) -> Self:
        items = tuple(item for item in verdict.bill if item.peak is None)
        if len(items) > len(Item):
            items += (BillItem("demand charges", 0, sum(item.cost for item in _demands(verdict))),)
        return cls(items, len(verdict.late))

    @property
    def kwh(self) -> float:
        return sum(item.kwh for item in self.items)

    @property
    def columns(self) -> tuple[str, ...]:
        return _OVEN_COLUMNS + (_SITE_COLUMNS if len(self.items) > len(Item) else ())

    def cells(self) -> tuple[Value, ...]:
        ovens, site = self.items[: len(Item)], self.items[len(Item) :]
        return *_figures(ovens), self.late_jobs, *_figures(site)


def _figures(items: tuple[BillItem, ...]) -> list[Value]:
    """The kWh and the cost of each, but the last is money alone."""
    figures = [figure for item in items for figure in (item.kwh, item.cost)]
    return [rounded(figure) for figure in figures[:-2] + figures[-1:]]


def bill_tables(found: Audit) -> Iterator[Listing]:
    items = (*charged_items(found.verdict), total_item(found.verdict))
    rows = [(item.name, item.kwh or None, item.cost) for item in items]
    yield Listing(("item", "kWh", "cost"), rows, "the bill")
    if charges := peaks(found):
        yield Listing(("charge", "peak kW", "from", "kW already paid", "cost"), charges, "peaks")
    if late := delays(found):
        yield Listing(
            ("job", "due", "unloaded", "hours late", "fee", "oven", "batch"), late, "late jobs"
        )


def bills_table(bills: Mapping[int, Bill]) -> Listing:
    """A row for each point, and a column for each item that any of them pays."""
    by_item = list(zip(*(bill.items for bill in bills.values()), strict=True))
    paid = [at for at, items in enumerate(by_item) if any(item.cost for item in items)]
    rows = [
        (point, bill.kwh, *(bill.items[at].cost for at in paid), bill.late_jobs or None)
        for point, bill in bills.items()
    ]
    columns = ("point", "kWh", *(by_item[at][0].name for at in paid), "late jobs")
    return Listing(columns, rows, "the bills; --point N shows one in full")


def bill_line(verdict: Verdict) -> str:
    parts = (
        f"{readable(item.name)} {amount(item.cost)}"
        + f" ({readable(item.kwh)} kWh)" * bool(item.kwh)
        for item in charged_items(verdict)
    )
    return f"the bill: {', '.join(parts) or 'nothing'}"


def detail_lines(verdict: Verdict, start: datetime | None) -> Iterator[str]:
    """The peaks and the late jobs."""
    for item in _demands(verdict):
        peak = f"{readable(item.peak)} kW from {describe_moment(start, item.peak_start or 0)}"
        paid = f"{readable(item.paid_peak)} kW are already paid for"
        yield f"{readable(label(item))}: the peak is {peak}; {paid}, so it adds {amount(item.cost)}"
    for late in verdict.late:
        yield f"job {late.job!r} is {readable(late.hours)} h late, at a fee of {amount(late.fee)}"


def worsenings(new: Verdict, old: Verdict, start: datetime | None) -> Iterator[tuple[str, str]]:
    """Each peak that has risen, and each job that is later than it was, with what that adds."""
    peaks_before = {item.name: item for item in _demands(old)}
    for item in _demands(new):
        if (more := item.cost - peaks_before.get(item.name, BillItem("", 0, 0)).cost) >= _CENT:
            peak = f"{readable(item.peak)} kW from {describe_moment(start, item.peak_start or 0)}"
            yield "peak", f"{label(item)}: {peak}, which costs {amount(more)} more"
    delays_before = {late.job: late for late in old.late}
    for late in new.late:
        if late.hours > (was := delays_before.get(late.job, LateJob("", 0, 0))).hours:
            hours = f"{readable(late.hours)} h" + f", and was {readable(was.hours)} h" * bool(
                was.hours
            )
            yield "late", f"{late.job} by {hours}, which costs {amount(late.fee - was.fee)} more"


def _demands(verdict: Verdict) -> list[BillItem]:
    return [item for item in verdict.bill if item.peak is not None]
