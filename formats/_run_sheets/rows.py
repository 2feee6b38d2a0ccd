"""The rows of a run sheet as tasks, each with whether its time is still the one written."""

import re
from bisect import bisect_left
from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import datetime, timedelta

from touaco._digest.tasks import BY_TIMER, Action, Task, listed_jobs, mark_in
from touaco._model.clock import HOUR
from touaco._model.errors import InputError
from touaco.formats._files.quoting import quote, quote_all
from touaco.formats._run_sheets.checksums import Checksums, oven_key, time_key
from touaco.formats._tables.table import Table
from touaco.formats._values.moments import parse_date, parse_datetime, split_date
from touaco.formats._values.numbers import is_number, parse_duration
from touaco.formats._values.short_dates import serial_moment
from touaco.formats._values.zones import fixed_zone, utc_offset

_ACTION = re.compile(
    rf"(?is)({'|'.join(action.replace(' ', '[ -]*') for action in Action)})\b\s*(?::|for\b)?\s*(.*)"
)
_BY_LETTERS = {action.replace(" ", ""): action for action in Action}
_SERIAL_DATE = re.compile(r"[3-6]\d{4}(?:[.,]\d+)?")  # from 1982 to 2091
_WEEKDAYS = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")


@dataclass(frozen=True, kw_only=True)
class Row(Task):
    """With a clock, the `hours` of a row that is not `as_written` only put it in order."""

    index: int
    as_written: bool = False


def rows_in(table: Table, checksums: Checksums) -> list[Row]:
    offsets = table.texts("clock")
    rows = [_as_recorded(row, checksums, offsets[row.index]) for row in _rows(table)]
    # A switching that went along with its load to another oven has a time not meant for that one.
    rows = [row for row in rows if row.jobs or not row.as_written or oven_key(row) in checksums]
    if "time" not in table or not rows:
        return rows
    known = sorted([row for row in rows if row.as_written] or rows[:1], key=_wall)
    walls = [_wall(row) for row in known]

    def placed(row: Row) -> Row:
        after = bisect_left(walls, _wall(row))
        near = min(known[max(after - 1, 0) : after + 1], key=lambda k: abs(_wall(k) - _wall(row)))
        later = _wall(row) - _wall(near)
        if row.time and row.time.tzinfo and near.time and near.time.tzinfo:
            later = row.time - near.time
        return replace(row, hours=near.hours + later / timedelta(seconds=HOUR))

    return [row if row.as_written else placed(row) for row in rows]


def _wall(row: Row) -> datetime:
    assert row.time
    return row.time.replace(tzinfo=None)


def _as_recorded(row: Row, checksums: Checksums, shown_offset: str) -> Row:
    """Beside a changed time the offset may be stale, so it counts only beside an unchanged one."""
    hours, offset, *_ = checksums.get(time_key(row), ("", ""))
    if not is_number(hours):
        return row
    written = utc_offset(offset)
    if row.time and not row.time.tzinfo and written is not None:
        shown = utc_offset(shown_offset)
        zone = fixed_zone(written if shown is None else shown)
        row = replace(row, time=row.time.replace(tzinfo=zone))
    if row.time and row.time.tzinfo and row.time.utcoffset() != timedelta(seconds=written or 0):
        return row
    return replace(row, hours=parse_duration(hours), as_written=True)


def _rows(table: Table) -> Iterator[Row]:
    """A row that has jobs is a load."""
    columns = (table.texts("oven"), table.texts("batch"), table.texts("jobs"), _moments(table))
    for index, (oven, batch, listed, moment) in enumerate(zip(*columns, strict=True)):
        jobs = tuple(listed_jobs(listed))
        mark = None if jobs else mark_in(table.rows[index][table.index("action")])
        action, detail = (Action.LOAD, "") if mark else _action(table, index, bool(jobs))
        jobs = (mark,) if mark else jobs
        if jobs and moment is None:
            raise table.error(index, f"the load of {quote_all(jobs, 3)} has no time")
        if action and moment is not None and (jobs or action != Action.LOAD):
            hours, time = (0, moment) if isinstance(moment, datetime) else (moment, None)
            yield Row(oven, hours, action, batch, detail, jobs, time=time, index=index)


def _action(table: Table, index: int, has_jobs: bool) -> tuple[Action | None, str]:
    text = table.rows[index][table.index("action")].removesuffix(BY_TIMER)
    found = _ACTION.fullmatch(text)
    action = _BY_LETTERS.get(re.sub("[ -]", "", found[1].lower())) if found else None
    if has_jobs and text and action != Action.LOAD:
        raise table.error(index, f"only a 'load' has jobs, but the action is {quote(text)}")
    if has_jobs:
        return Action.LOAD, ""
    if text and not action:
        table.warn(index, f"ignoring {quote(text)}, which is none of {quote_all(map(str, Action))}")
    return action, found[2] if found and action in (Action.STANDBY, Action.SET_UP) else ""


def _moments(table: Table) -> list[datetime | None] | list[float | None]:
    if "time" not in table:
        return table.durations("hour")
    day_first = table.day_first("time")
    return table.read("time", lambda text: _moment(text, day_first))


def _moment(text: str, day_first: bool | None) -> datetime:
    if _SERIAL_DATE.fullmatch(text):
        return serial_moment(text)
    if (parts := split_date(text)) is None:
        raise InputError(f"{quote(text)} has no date; write it as 2024-03-25 06:00")
    weekday = _WEEKDAYS[parse_date(parts[0], day_first).weekday()]
    if text[:3].title() in _WEEKDAYS and text[:3].title() != weekday:
        raise InputError(f"the date of {quote(text)} is a {weekday}; mend it, or drop the weekday")
    return parse_datetime(text, day_first)
