"""Shows a terminal how a job table is read."""

from collections.abc import Sequence
from datetime import datetime
from itertools import groupby

from touaco import Instance
from touaco._model.clock import describe_moment
from touaco.cli._console.messages import counted, say
from touaco.formats._describe.jobs.description import Description
from touaco.formats._files.quoting import quote
from touaco.formats._values.days import present

_MOST_SPANS = 8
_LEFT_OUT = "left out"


def show_reading(reading: Description, instance: Instance, with_values: bool = False) -> None:
    table = reading.table
    sheet = f", sheet {quote(table.sheet)}" if table.sheet else ""
    jobs = counted(len(instance.jobs), "job")
    say(f"{table.file}{sheet}: {jobs} from {counted(len(table), 'row')}")
    rows = [row if with_values else row[:2] for row in reading.first_rows()]
    if "size" not in reading.uses:
        rows.append(["size", "1 for every job"])
    parts = enumerate(_left_out(reading))
    show_rows([*rows, *(["" if number else _LEFT_OUT, part] for number, part in parts)])
    if instance.start is not None:
        _show_age(instance.start)
    say("")


def show_rows(rows: Sequence[Sequence[str]]) -> None:
    """Each row has a key, what is read for it, and perhaps its first values."""
    indent = max((len(key) for key, *_ in rows), default=0) + 4
    width = max((len(columns) for _, columns, *values in rows if values), default=0)
    for key, columns, *values in rows:
        line = f"  {key}".ljust(indent) + f"{columns:<{width}}  {' | '.join(values)}"
        say(line.rstrip(), indent)


def _show_age(start: datetime) -> None:
    """A file's start is easily forgotten when the next export comes."""
    if (days := (present(start.tzinfo).date() - start.date()).days) > 0:
        say(f"the start, {describe_moment(start, 0)}, was {counted(days, 'day')} ago")


def _left_out(reading: Description) -> list[str]:
    columns, lines = (
        [each.label for each in reading.left_columns if each.sample],
        reading.left_lines,
    )
    rows = f"row{'s' * (len(lines) > 1)} {_spans(lines)}" * bool(lines)
    return [part for part in (", ".join(columns), rows) if part]


def _spans(lines: Sequence[int]) -> str:
    """Rising numbers in short, such as "2-5, 9"."""
    steps = groupby(enumerate(lines), key=lambda each: each[1] - each[0])
    runs = [[line for _, line in run] for _, run in steps]
    text = ", ".join(
        f"{run[0]}-{run[-1]}" if run[1:] else f"{run[0]}" for run in runs[:_MOST_SPANS]
    )
    more = sum(map(len, runs[_MOST_SPANS:]))
    return f"{text} and {more:,} more" if more else text
