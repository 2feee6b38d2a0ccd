"""A plan's bill by item, as the cells of a row or as tables."""

from collections.abc import Mapping

from touaco import Verdict
from touaco._digest.bill import Listing, bill_table, demands, detail_tables
from touaco._verify.check import Audit
from touaco._verify.ledger import Item
from touaco.formats._writing.rows import Value, rounded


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
        cells["demand_charges"] = rounded(sum(item.cost for item in demands(verdict)))
    return cells


def bill_tables(found: Audit) -> list[Listing]:
    return [bill_table(found.verdict), *detail_tables(found)]


def bills_table(bills: Mapping[int, dict[str, Value]]) -> Listing:
    """From the cells of each point's bill. It has a column for each item that any of them pays."""
    items = (key for key in next(iter(bills.values())) if not key.endswith("_kwh"))
    paid = [key for key in items if any(bill[key] for bill in bills.values())]
    columns = ["point", *(key.removesuffix("_cost").replace("_", " ") for key in paid)]
    rows = [[point, *(bill[key] for key in paid)] for point, bill in bills.items()]
    return Listing(columns, rows, "the bills; --point N shows one in full")
