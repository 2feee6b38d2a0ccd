"""The errors that ask which column is meant, with the flags that answer them."""

from collections.abc import Sequence

from touaco._model.clock import describe_hours
from touaco._model.errors import InputError
from touaco.formats._jobs.columns import Column, list_columns
from touaco.formats._jobs.settings import TableSettings, column_flags
from touaco.formats._text import quote
from touaco.formats._units import hours_in
from touaco.formats._values import is_number

_MOST_HINTS = 4


def which_column(key: str, columns: Sequence[Column]) -> InputError:
    choices = " or ".join(_reads(key, each) for each in columns[:_MOST_HINTS])
    cause = f"several columns could be {key!r}; give {choices}, or {column_flags(key)} for none"
    return InputError(cause, file=columns[0].table.file, place="header")


def which_duration(
    likely: Sequence[Column], columns: Sequence[Column], settings: TableSettings
) -> InputError:
    """`likely` are the columns that seem to hold times; without any, all numbers may."""
    table = columns[0].table
    numbers = [each for each in columns if each.durations and min(each.durations) >= 0]
    plain = [each for each in numbers if not (each.is_weight or each.is_temperature)]
    offered = likely or [each for each in plain if not each.heading.key] or numbers
    # A column of zeros is no answer, though it may be one term of a sum.
    alone = [each for each in offered if min(each.durations, default=0) > 0] or offered
    hints = [_reads("duration", each) for each in alone[:_MOST_HINTS]]
    advice = " or ".join(hints) or "--column duration=HEADER"
    if len(likely) > 1:
        cause = f"several columns could be 'duration': {', '.join(each.label for each in likely)}"
        if not any(each.is_about("aside") or each.is_about("limit") for each in likely):
            everything = column_flags("duration", (each.name for each in likely[:8]))
            advice = f"{everything} to add them up{_first_sum(likely, settings)}, or only one"
    elif any(table.header):
        cause = f"no header names the column 'duration'; found {list_columns(columns)}"
    else:
        cause = f"the table has no header, and begins with {list_columns(columns)}"
    is_bare = any(not hours_in(c.heading.unit) and any(map(is_number, c.sample)) for c in offered)
    if is_bare and not settings.duration_unit:
        advice += "; bare numbers are hours, unless you add --duration-unit min"
    place = f"sheet {table.sheet!r}" if table.sheet else ""
    return InputError(f"{cause}; give {advice}", file=table.file, place=place)


def _reads(key: str, column: Column) -> str:
    first = quote(column.sample[0]) if column.sample else "nothing"
    return f"{column_flags(key, [column.name])} (reads {first})"


def _first_sum(columns: Sequence[Column], settings: TableSettings) -> str:
    """What the first row would last, if its cells are plain."""
    total = 0.0
    for column in columns:
        if not column.durations or column.cells[0] != column.sample[0]:
            return ""
        unit = hours_in(column.heading.unit) or hours_in(settings.duration_unit)
        is_bare = is_number(column.cells[0])
        if is_bare and unit is None:
            return ""
        total += column.durations[0] * (unit if is_bare and unit else 1)
    return f" ({describe_hours(round(total, 2))} for the first job)"
