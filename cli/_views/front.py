"""A front for people: its points, or its one plan, and what is proven of them."""

from collections.abc import Sequence
from dataclasses import replace

from touaco import Front, Instance, Point
from touaco._digest.bill import Listing
from touaco._digest.changes import OldLoads
from touaco._digest.notes import origin
from touaco._digest.sheet import run_sheet
from touaco._model.clock import describe_moment
from touaco._model.instance import passes_horizon
from touaco._verify.check import audit
from touaco.cli._console.destination import Report
from touaco.cli._console.messages import counted
from touaco.cli._console.tables import Figure, percent
from touaco.cli._views.bill import bill_tables
from touaco.cli._views.run_sheet import run_sheet_tables
from touaco.formats._writing.rows import clock_time, front_text


def show_front(report: Report, front: Front) -> None:
    if not report.is_table:
        report.show_text(front_text(front, report.style))
        return
    bound = front.points[0].cost_bound
    rows = (
        (
            number,
            point.makespan,
            clock_time(front.start, point.makespan),
            point.cost,
            percent(1 - point.cost / bound) if bound >= point.cost and bound > 0 else None,
            point.cost_bound,
            Figure("proven") if point.proven else percent(point.gap),
        )
        for number, point in enumerate(front.points, 1)
    )
    columns = ("point", "makespan", "finish", "cost", "saving", "bound", "gap")
    title = f"{front.instance}: {front.algo}, seed {front.seed}"
    if bound > 0 and front.points[-1].cost <= bound:
        title += "; savings are against the fastest plan"
        title += "'s bound" * (not front.points[0].proven)
    report.show(columns, rows, title)


def show_only_plan(
    report: Report, instance: Instance, front: Front, deadline: float, old: OldLoads | None
) -> None:
    """Its run sheet, its bill, its peaks and its late jobs."""
    (point,) = front.points
    title = f"{front.instance}: the plan for {describe_moment(front.start, deadline)}"
    if passes_horizon(deadline, instance.horizon):
        instance = replace(instance, horizon=front.bounds.ref_makespan)
    sheet = run_sheet(found := audit(instance, point.schedule()), old)
    heading = Listing((), (), f"{title}. {origin(sheet, found.now, instance.start)}")
    report.show_tables([heading, *run_sheet_tables(sheet), *bill_tables(found)])


def proof(points: Sequence[Point]) -> str:
    gaps = [point.gap for point in points if not point.proven]
    if len(points) == 1 and gaps:
        return f"no plan by then is more than {percent(gaps[0])} cheaper"
    proven = f"{len(points) - len(gaps):,} of {counted(len(points), 'point')} proven optimal"
    if len(gaps) < 2:
        return proven + "".join(f"; gap of the rest: {percent(gap)}" for gap in gaps)
    mean = sum(gaps) / len(gaps)
    return f"{proven}; gap of the rest: mean {percent(mean)}, worst {percent(max(gaps))}"
