"""Shows a terminal how a job table is read."""

from collections.abc import Sequence

from touaco import Instance
from touaco._model.clock import describe_moment
from touaco.cli._console.messages import counted, listed, say
from touaco.formats._describe.jobs.description import Description
from touaco.formats._files.quoting import quote
from touaco.formats._values.days import present

_MOST_ROWS = 12


def show_reading(reading: Description, instance: Instance) -> None:
    """The columns of an instance file's table were shown when that file was made."""
    table = reading.table
    sheet = f", sheet {quote(table.sheet)}" if table.sheet else ""
    jobs = counted(len(instance.jobs), "job")
    say(f"{table.file}{sheet}: {jobs} from {counted(len(table), 'row')}")
    rows = list(reading.first_rows()) if reading.told.is_new else []
    if "size" not in reading.uses:
        rows.append(["size", "1 for every job"])
    if columns := [each.label for each in reading.left_columns if each.sample]:
        rows.append(["left out", ", ".join(columns)])
    if lines := reading.left_lines:
        rows.append(["left out", f"row{'s' * (len(lines) > 1)} {listed(lines, _MOST_ROWS)}"])
    show_rows(rows)
    # A file's start is easily forgotten when the next export comes.
    if (start := instance.start) and (
        days := (present(start.tzinfo).date() - start.date()).days
    ) > 0:
        say(f"the start, {describe_moment(start, 0)}, was {counted(days, 'day')} ago")
    say("")


def show_rows(rows: Sequence[Sequence[str]]) -> None:
    """Each row has a key, what is read for it, and perhaps its first values."""
    indent = max((len(key) for key, *_ in rows), default=0) + 4
    width = max((len(columns) for _, columns, *values in rows if values), default=0)
    for key, columns, *values in rows:
        line = f"  {key}".ljust(indent) + f"{columns:<{width}}  {' | '.join(values)}"
        say(line.rstrip(), indent)
