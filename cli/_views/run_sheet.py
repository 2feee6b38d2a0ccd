"""A run sheet on a terminal: a table for each oven, narrow enough for 80 columns."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby

from touaco._digest.bill import Listing
from touaco._digest.notes import notes_on
from touaco._digest.tasks import Task, job_list, needs_offsets
from touaco.cli._console.tables import fill
from touaco.formats._writing.rows import Value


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
