"""Jobs from a CSV or xlsx table."""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import datetime

from touaco._model.errors import InputError, notice
from touaco._model.limits import MAX_JOBS
from touaco.formats._jobs.entries import JOB_KEYS, TOO_MANY_JOBS, JobList, expand_jobs
from touaco.formats._jobs.headers import GUESSED, Heading, read_heading
from touaco.formats._moments import split_date
from touaco.formats._tables.read import read_grids
from touaco.formats._tables.table import Table, column_key, find_table
from touaco.formats._text import Source, quote, quote_all, suggestion
from touaco.formats._values import hours_in, parse_size, parse_whole
from touaco.formats._zones import mentioned_zone

_TOTAL = re.compile(r"(?i)((grand |sub-?)?totals?|\w*summe|sum|gesamt|[合总小]计)\W*")
_CLOCK_UNIT = re.compile(r"h+:m+(:s+)?|std:min|h:min|[ymdtj]{2,4}[-./].*|date|datum|local|")
_UNIT = re.compile(r"(?:time_|duration_|zeit)?(?:unit|einheit)|单位")
_NOTHING = ("-", "\u2013", "\u2014", "n/a", "N/A")
_SERIAL = re.compile(r"(\d{5})([.,]\d+)?")
_SERIAL_ZERO = datetime(1899, 12, 30)
_SPARE_ROWS = 1000  # for titles and footers


def read_job_table(source: Source, start: datetime | None) -> JobList:
    table = _with_unit_column(_with_unit_row(_find_table(source)))
    columns = _choose_columns(table)
    table = _without_totals(table, columns)
    if not len(table):
        raise InputError("there are no jobs under the header", file=source.name)
    values = {key: _read_column(table, key, column, start) for key, column in columns.items()}
    entries = (
        {key: value for key, value in zip(values, row, strict=True) if value is not None}
        for row in zip(*values.values(), strict=True)
    )
    return expand_jobs(entries, lambda row, _, cause: table.error(row, cause))


def _find_table(source: Source) -> Table:
    grids = read_grids(source, most_rows=MAX_JOBS + _SPARE_ROWS)
    try:
        return find_table(grids, source.name, [("duration",)], lambda text: read_heading(text).key)
    except InputError as error:
        cause = TOO_MANY_JOBS if error.field == ("rows",) else error.cause
        raise InputError(cause, (), error.file, error.place) from None


def _with_unit_row(table: Table) -> Table:
    """A row of units under the header becomes part of it."""
    units = [cell.strip("()[]") for cell in table.rows[0]] if len(table) else []
    if not units or not hours_in(units[table.keys.index("duration")].lower()):
        return table
    header = [
        f"{name} ({unit})" if unit and not read_heading(name).unit else name
        for name, unit in zip(table.header, units, strict=True)
    ]
    return replace(table, header=header).part(1)


def _with_unit_column(table: Table) -> Table:
    """A column of units of time joins the durations on its left."""
    for at, header in enumerate(table.header[1:], 1):
        is_titled = _UNIT.fullmatch(column_key(header)) and table.keys[at - 1] == "duration"
        if is_titled and all(hours_in(unit.lower()) for unit in table.texts(at) if unit):
            joined = (f"{cells[at - 1]} {cells[at]}".strip() for cells in table.rows)
            return table.with_column(at - 1, joined).with_column(at, [""] * len(table))
    return table


def _choose_columns(table: Table) -> dict[str, list[int]]:
    """For each key its column; or two, for a date beside its time of day."""
    headings = [read_heading(text) for text in table.header]
    keys = {heading.key for heading in headings}
    # A quantity is how much room a lot takes, unless another column says that.
    quantity = Heading("count" if "size" in keys else "size", GUESSED)
    headings = [quantity if heading.key == "quantity" else heading for heading in headings]
    columns = {}
    for key in JOB_KEYS:
        ranks = {at: heading.rank for at, heading in enumerate(headings) if heading.key == key}
        if ranks:
            columns[key] = _choose(table, key, ranks)
            if ranks[columns[key][0]] >= GUESSED and key != "id":
                name = quote(table.header[columns[key][0]])
                notice(f"{table.file}: reading the column {name} as {key!r}")
    _notice_mixed_units(table, columns)
    used = {at for chosen in columns.values() for at in chosen}
    unused = [at for at in range(len(headings)) if at not in used and any(table.texts(at))]
    if unused:
        names = [table.header[at] or f"column {at + 1}" for at in unused]
        hints = (suggestion(name, set(JOB_KEYS) - set(columns)) for name in names[:20])
        hint = next(filter(None, hints), "")
        notice(f"{table.file}: ignoring the columns {quote_all(names)}{hint}")
    return columns


def _notice_mixed_units(table: Table, columns: Mapping[str, Sequence[int]]) -> None:
    if "max_duration" in columns:
        least, most = (table.header[columns[key][0]] for key in ("duration", "max_duration"))
        if (hours_in(read_heading(least).unit) or 1) != 1 and not read_heading(most).unit:
            notice(f"{table.file}: {quote(most)} names no unit, so its numbers are hours")


def _choose(table: Table, key: str, ranks: Mapping[int, int]) -> list[int]:
    best = [at for at in ranks if ranks[at] == min(ranks.values())]
    if key in ("release", "due") and len(ranks) == 2:
        dates = [at for at in ranks if any(map(split_date, table.texts(at)[:100]))]
        if len(dates) == 1:
            return [*dates, *(ranks.keys() - dates)]
    if key == "id" and len({table.header[at].casefold() for at in best}) == len(best):
        return [max(best, key=lambda at: len(set(table.texts(at))))]
    if len(best) > 1:
        names = quote_all(table.header[at] for at in best)
        cause = f"duplicate columns for {key!r}: {names}; name only the right one {key!r}"
        raise InputError(cause, file=table.file, place="header")
    return best


def _without_totals(table: Table, columns: Mapping[str, Sequence[int]]) -> Table:
    """Rows of sums are no jobs. The last one may lack a label."""
    labels = (next(filter(None, cells)) for cells in table.rows)
    totals = {row for row, label in enumerate(labels) if _TOTAL.fullmatch(label)} - {0}
    ids = table.texts(columns["id"][0]) if "id" in columns else []
    if len(ids) > 2 and not ids[-1] and all(ids[:-1]):
        *hours, last = (each or 0 for each in table.durations(columns["duration"][0]))
        totals |= {len(hours)} if math.isclose(sum(hours), last) else set()
    for row in sorted(totals)[:10]:
        notice(str(table.error(row, "ignoring the row of totals")))
    rows = [row for row in range(len(table)) if row not in totals]
    return table.only(rows)


def _read_column(
    table: Table, key: str, columns: Sequence[int], start: datetime | None
) -> Sequence[object]:
    """The values of one key, with None where it keeps its default."""
    header = table.header[columns[0]]
    texts = map(" ".join, zip(*map(table.texts, columns), strict=True)) if columns[1:] else None
    if texts is not None or key not in ("id", "duration", "size", "count"):
        cells = texts or table.texts(columns[0])
        table = table.with_column(columns[0], ["" if c in _NOTHING else c.strip() for c in cells])
    column, unit = columns[0], read_heading(header).unit
    if key in ("id", "family"):
        return table.read(column, str)
    if key == "machines":
        return table.read(column, _machine_names)
    if key in ("size", "count"):
        values = table.numbers(column, parse_size if key == "size" else parse_whole)
        if None in values and key == "size":
            notice(str(table.error(values.index(None), "a blank size counts as 1")))
        return values
    if key in ("release", "due"):
        return _moments(table, key, column, start)
    if {"duration_min", "duration_max"} <= set(map(column_key, table.header)) and unit == "min":
        cause = f"{quote(header)} may be a minimum or minutes; name it 'duration (h)', say"
        raise InputError(cause, file=table.file, place="header")
    if not hours_in(unit) and not _CLOCK_UNIT.fullmatch(unit):
        cause = f"the unit in {quote(header)} is unknown; use h, min, s or d"
        raise InputError(cause, file=table.file, place="header")
    durations = table.durations(column, hours_in(unit) or 1)
    return table.filled(column, durations) if key == "duration" else durations


def _machine_names(text: str) -> list[str]:
    names = [name.strip(" '\"") for name in re.split(r"[,;|\n\uff0c、]", text.strip("[]"))]
    return [] if text.lower() in ("any", "all", "alle", "*") else list(filter(None, names))


def _moments(table: Table, key: str, column: int, start: datetime | None) -> list[float | None]:
    header, texts = table.header[column], table.texts(column)
    if start is not None:
        start = start.astimezone(mentioned_zone(header) or start.tzinfo)
        _refuse_lookalikes(table, column, start)
    if key == "due" and any(split_date(text) for text in set(texts) if ":" not in text):
        notice(f"{table.file}: a due date without a time means 00:00, as that day begins")
    return table.moments(column, start, hours_in(read_heading(header).unit) or 1)


def _refuse_lookalikes(table: Table, column: int, start: datetime) -> None:
    """A date that lost its format shows as a count of days, which would pass for hours."""
    today = (start.replace(tzinfo=None) - _SERIAL_ZERO).days
    for row, text in enumerate(table.texts(column)):
        found = _SERIAL.fullmatch(text)
        if found and abs(int(found[1]) - today) < 400:
            cause = f"{quote(text)} is ambiguous: format the cell as a date, or write {text}h"
            raise table.error(row, cause)
