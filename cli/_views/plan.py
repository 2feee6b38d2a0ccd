"""A plan for people: its run sheet, its bill, and what it saves against a named baseline."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import datetime
from itertools import groupby

from touaco import Verdict
from touaco._digest.bill import Listing, NamedPlan, bill_table, demands, detail_tables
from touaco._digest.tasks import Task, job_list, needs_offsets, notes_on
from touaco._fronts.indicators import Pair
from touaco._model.clock import describe_moment
from touaco._verify.check import Audit
from touaco._verify.ledger import Item
from touaco.cli._console.messages import counted
from touaco.cli._console.tables import amount, fill, percent, readable
from touaco.formats._writing.rows import Value, rounded


def run_sheet_tables(tasks: Sequence[Task], remark: str = "") -> Iterator[Listing]:
    when = "time" if tasks and tasks[0].time else "hour"
    columns = "day", when, "batch", "action", "fill", "cost"
    with_offsets = needs_offsets(tasks)
    for oven, own in groupby(tasks, lambda task: task.oven):
        title = ", ".join(filter(None, (oven, remark)))
        yield Listing(columns, list(_rows(own, with_offsets)), title)


def _rows(tasks: Iterable[Task], with_offsets: bool) -> Iterator[tuple[Value, ...]]:
    """A day is named once."""
    for day, of_day in groupby(tasks, lambda task: task.time and f"{task.time:%a %Y-%m-%d}"):
        for task in of_day:
            when: Value = task.hours
            if time := task.time:
                when = time.strftime("%H:%M" + ":%S" * bool(time.second) + "%z" * with_offsets)
            words = f"{task.instruction} {job_list(task.load)}".rstrip()
            yield day, when, task.batch, words, fill(task.fill), task.cost
            day = None
            notes = *notes_on(task), *[f"CHANGED: {task.change}"] * bool(task.change)
            yield from ((None, None, None, f"  {note}", None, None) for note in notes)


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


def comparison_lines(plan: NamedPlan, baseline: NamedPlan) -> Iterator[str]:
    yield f"{baseline.name} {ending(baseline.end, baseline.totals)}"
    yield f"{plan.name} {against(plan.totals, baseline.totals, baseline.name)}"
    if faults := baseline.faults:
        count = f"{counted(len(faults), 'violation')}, which `check` lists"
        yield f"{baseline.name} has {count}, so it is no fair baseline; the first: {faults[0]}"


def ending(finish: datetime | float | None, totals: Pair) -> str:
    makespan, cost = totals
    end = (
        readable(finish)
        if isinstance(finish, datetime)
        else f"at {describe_moment(None, makespan)}"
    )
    return f"ends {end} and costs {amount(cost)}"


def against(totals: Pair, baseline: Pair, name: str, is_saving: bool = True) -> str:
    """Such as "saves 5 (10.00 %) against the fastest, which ends 2 h sooner"."""
    saved, sooner = round(baseline[1] - totals[1], 9), round(totals[0] - baseline[0], 9)
    change = _with_share(abs(saved), baseline[1])
    money = f"saves {change if saved else 'nothing'} against"
    if saved < 0 or (saved and not is_saving):
        money = f"costs {change} {'more' if saved < 0 else 'less'} than"
    time = f"{readable(abs(sooner))} h {'sooner' if sooner > 0 else 'later'}"
    return f"{money} {name}, which ends {time if sooner else 'at the same time'}"


def against_the_fastest(totals: Pair, fastest: Pair, bound: float | None) -> str:
    """Only as much is called a saving as the fastest plan's `bound` proves.

    The rest of a difference in cost may only show that the search missed a better fast plan.
    """
    is_cheapest = bound is not None and bound >= fastest[1]
    text = against(totals, fastest, "the fastest", is_cheapest)
    if is_cheapest or totals[1] >= fastest[1]:
        return text
    if bound is not None and (saved := round(bound - totals[1], 9)) > 0:
        return f"{text}; against any plan that fast, it saves at least {_with_share(saved, bound)}"
    hint = " (--front FRONT tells)" * (bound is None)
    return f"{text}; that is no proven saving, since a cheaper plan may be as fast{hint}"


def _with_share(change: float, whole: float) -> str:
    return amount(change) + (f" ({percent(change / whole)})" if whole > 0 else "")
