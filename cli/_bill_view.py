"""A plan's bill by item, and its late jobs: as tables, as cells of a row, or as sentences."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Self

from touaco import BillItem, Verdict
from touaco._verify.check import Audit
from touaco._verify.ledger import Item
from touaco.cli._tables import Listing, readable
from touaco.formats._rows import Value, clock_time, rounded

BILL_COLUMNS = (
    *(
        f"{item.name.lower()}_{unit}"
        for item in Item
        if item != Item.LATE_FEES
        for unit in ("kwh", "cost")
    ),
    *("late_fees", "late_jobs"),
)


@dataclass(frozen=True)
class Bill:
    """As much of a verdict as can be kept for each of a thousand schedules."""

    items: tuple[BillItem, ...]
    late_jobs: int

    @classmethod
    def of(cls, verdict: Verdict) -> Self:
        return cls(verdict.bill, len(verdict.late))

    @property
    def kwh(self) -> float:
        return sum(item.kwh for item in self.items)

    def cells(self) -> tuple[Value, ...]:
        """Those under `BILL_COLUMNS`."""
        *drawn, fees = self.items
        figures = (figure for item in drawn for figure in (item.kwh, item.cost))
        return *map(rounded, (*figures, fees.cost)), self.late_jobs


def bill_tables(found: Audit) -> Iterator[Listing]:
    verdict, facts = found.verdict, found.ledger.batches.facts
    items = [(item.name, item.kwh or None, item.cost) for item in _charged(verdict)]
    total = ("total", Bill.of(verdict).kwh, verdict.cost)
    yield Listing(("item", "kWh", "cost"), [*items, total], "the bill")
    rows = []
    for late in verdict.late:
        due = facts.instance.jobs[facts.job_index[late.job]].due or 0
        times = (
            clock_time(facts.instance.start, at) or float(at) for at in (due, due + late.hours)
        )
        rows.append((late.job, *times, late.hours, late.fee))
    if rows:
        yield Listing(("job", "due", "end", "hours late", "fee"), rows, "late jobs")


def bills_table(bills: Mapping[int, Bill]) -> Listing:
    """A row for each point, and a column for each item that any of them pays."""
    by_item = zip(*(bill.items for bill in bills.values()), strict=True)
    paid = [at for at, items in enumerate(by_item) if any(item.cost for item in items)]
    rows = [
        (point, bill.kwh, *(bill.items[at].cost for at in paid), bill.late_jobs or None)
        for point, bill in bills.items()
    ]
    columns = ("point", "kWh", *(list(Item)[at].value for at in paid), "late jobs")
    return Listing(columns, rows, "the bills; --point N shows one in full")


def bill_line(verdict: Verdict) -> str:
    parts = (
        f"{item.name} {readable(item.cost)}" + f" ({readable(item.kwh)} kWh)" * bool(item.kwh)
        for item in _charged(verdict)
    )
    return f"the bill: {', '.join(parts) or 'nothing'}"


def late_lines(verdict: Verdict) -> Iterator[str]:
    for late in verdict.late:
        yield f"job {late.job!r} is {readable(late.hours)} h late, at a fee of {readable(late.fee)}"


def _charged(verdict: Verdict) -> list[BillItem]:
    return [item for item in verdict.bill if item.kwh or item.cost]
