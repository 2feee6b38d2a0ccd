"""A run sheet on a terminal: a table for each oven, narrow enough for 80 columns."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby

from touaco._digest.steps import Step, job_list, needs_offsets
from touaco.cli._console.tables import Listing, fill
from touaco.formats._writing.rows import Value


def run_sheet_tables(steps: Sequence[Step], remark: str = "") -> Iterator[Listing]:
    columns = (
        "day",
        "time" if steps and steps[0].time else "hour",
        "batch",
        "step",
        "fill",
        "cost",
    )
    with_offsets = needs_offsets(steps)
    for oven, own in groupby(steps, lambda step: step.oven):
        title = ", ".join(filter(None, (oven, remark)))
        yield Listing(columns, list(_rows(own, with_offsets)), title)


def _rows(steps: Iterable[Step], with_offsets: bool) -> Iterator[tuple[Value, ...]]:
    """A day is named once."""
    for day, of_day in groupby(steps, lambda step: step.time and f"{step.time:%a %Y-%m-%d}"):
        for step in of_day:
            when: Value = step.hours
            if time := step.time:
                when = time.strftime("%H:%M" + ":%S" * bool(time.second) + "%z" * with_offsets)
            words = f"{step.instruction} {job_list(step.load)}".rstrip()
            yield day, when, step.batch, words, fill(step.fill), step.cost
            day = None
