"""Shows a terminal how a job table was read."""

from collections.abc import Iterator
from datetime import datetime

from touaco import Instance
from touaco._model.clock import describe_moment
from touaco.cli._console.messages import counted, say
from touaco.formats._files.quoting import quote, quote_all
from touaco.formats._jobs.summary import TableReading, spans
from touaco.formats._values.days import present


def show_reading(reading: TableReading, instance: Instance) -> None:
    sheet = f", sheet {quote(reading.sheet)}" if reading.sheet else ""
    jobs = counted(len(instance.jobs), "job")
    say(f"{reading.file}{sheet}: {jobs} from {counted(reading.rows, 'row')}")
    lines = list(_lines(reading))
    indent = max(len(label) for label, _ in lines) + 4
    for label, text in lines:
        say(f"  {label}".ljust(indent) + text, indent)
    if instance.start is not None:
        _show_age(instance.start)
    say("")


def _show_age(start: datetime) -> None:
    """A file's start is easily forgotten when the next export comes."""
    if (days := (present(start.tzinfo).date() - start.date()).days) > 0:
        say(f"the start, {describe_moment(start, 0)}, was {counted(days, 'day')} ago")


def _lines(reading: TableReading) -> Iterator[tuple[str, str]]:
    for key, columns in reading.columns.items():
        yield key, " + ".join(each.described for each in columns)
    if "size" not in reading.columns:
        yield "size", "1 for every job"
    parts = [
        f"row{'s' * (len(lines) > 1)} {spans(lines)} ({reason})"
        for reason, lines in reading.left_rows.items()
    ]
    if reading.left_columns:
        parts.insert(0, ", ".join(reading.left_columns))
    if sheets := reading.left_sheets:
        parts.append(f"sheet{'s' * (len(sheets) > 1)} {quote_all(sheets)}")
    for number, part in enumerate(parts):
        yield "" if number else "left out", part
    if reading.doubted:
        yield "", "--column ignore=HEADER ends the warning about a column"
