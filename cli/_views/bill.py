"""A plan's bill by item, its peaks and its late jobs: as tables, cells of a row, or sentences."""

from collections.abc import Iterator, Mapping
from datetime import datetime

from touaco import BillItem, LateJob, Verdict
from touaco._digest.bill import Listing, bill_table, charged_items, detail_tables, label
from touaco._model.clock import describe_moment
from touaco._verify.check import Audit
from touaco._verify.ledger import Item
from touaco.cli._console.tables import amount, readable
from touaco.formats._writing.rows import Value, rounded

_CENT = 0.005


def bill_cells(verdict: Verdict) -> dict[str, Value]:
    """The bill as the columns of a file, which are the same for all plans of an instance."""
    cells: dict[str, Value] = {}
    for item, name in zip(verdict.bill, [*Item.__members__, "solar"], strict=False):
        if item.name == Item.LATE_FEES:
            cells |= {"late_fees": rounded(item.cost), "late_jobs": len(verdict.late)}
        else:
            cells[f"{name.lower()}_kwh"] = rounded(item.kwh)
            cells[f"{name.lower()}_cost"] = rounded(item.cost)
    if len(verdict.bill) > len(Item):
        cells["demand_charges"] = rounded(sum(item.cost for item in _demands(verdict)))
    return cells


def bill_tables(found: Audit) -> list[Listing]:
    return [bill_table(found.verdict), *detail_tables(found)]


def bills_table(verdicts: Mapping[int, Verdict]) -> Listing:
    """A row for each point, and a column for each item that any of them pays."""
    bills = []
    for point, verdict in verdicts.items():
        costs = {item.name: item.cost for item in verdict.bill if item.peak is None}
        costs["demand charges"] = sum(item.cost for item in _demands(verdict))
        kwh = sum(item.kwh for item in verdict.bill)
        late = len(verdict.late) or None
        bills.append({"point": point, "kWh": kwh, **costs, "late jobs": late})
    columns = [name for name in bills[0] if any(bill[name] for bill in bills)]
    rows = [[bill[name] for name in columns] for bill in bills]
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
            before = f", and was {readable(was.hours)} h" * bool(was.hours)
            hours = f"{readable(late.hours)} h{before}"
            yield "late", f"{late.job} by {hours}, which costs {amount(late.fee - was.fee)} more"


def _demands(verdict: Verdict) -> list[BillItem]:
    return [item for item in verdict.bill if item.peak is not None]
