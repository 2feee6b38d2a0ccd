"""What the rows of one schedule say: where each job is placed, and what is stated beside that."""

import math
import re
from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import datetime, timedelta
from typing import NamedTuple

from touaco._digest.batches import as_batch_number
from touaco._model.clock import describe_moment, hours_from, moment_at
from touaco._model.errors import InputError, notice
from touaco._model.front import EarlierPeaks
from touaco._model.instance import Instance
from touaco._model.limits import MAX_HOURS, Size
from touaco._model.marks import is_mark
from touaco._verify.check import Audit, audit
from touaco._verify.placements import Placement
from touaco._verify.verdict import Verdict
from touaco.formats._files.quoting import quote
from touaco.formats._run_sheets.read import OPEN_REST, RunSheet
from touaco.formats._tables.grid import unprotect
from touaco.formats._tables.table import Table
from touaco.formats._values.moments import parse_date, parse_datetime, split_date
from touaco.formats._values.numbers import is_number, parse_number, parse_size, speller
from touaco.formats._values.short_dates import is_serial, written_out
from touaco.formats._writing.rows import REST_COLUMNS, number_text

_UNSEEN = timedelta(minutes=1)  # a spreadsheet hides the seconds, and then drops them
_NEAR_DAYS = range(-7, 20)  # from the start; too few to hold both readings of 3/4
_TIME_OF_DAY = re.compile(r"\d?\d:\d\d(?::\d\d)?")


class Entry(NamedTuple):
    """A row as it stands, read without an instance. The fields are the file's columns."""

    machine: str | None
    batch: int | str | None
    job: str
    start: float
    end: float | None
    start_time: datetime | None
    end_time: datetime | None
    fill: float | None
    batch_cost: float | None
    rest: str | None
    rest_start: float | None
    warm_up_start: float | None
    family: str | None
    now: float | None
    earlier_peaks: str | None
    unload: float | None


def entries_in(table: Table) -> list[Entry]:
    if "start" not in table:
        raise InputError("the column 'start' is missing", file=table.file)
    names = (table.read("machine", unprotect), table.read("batch", _label), _jobs(table))
    hours = (table.filled("start", _hours(table, "start", None)), _hours(table, "end", None))
    times = (table.datetimes("start_time"), table.datetimes("end_time"))
    loads = (table.numbers("fill", parse_number), table.numbers("batch_cost", parse_number))
    rests = (table.read("rest", unprotect), *_rest_times(table, None))
    replans = (table.read("family", unprotect), _hours(table, "now", None))
    last = (table.read("earlier_peaks", str), _hours(table, "unload", None))
    return list(map(Entry, *names, *hours, *times, *loads, *rests, *replans, *last))


def _label(batch: str) -> int | str:
    label = as_batch_number(batch)
    return unprotect(label) if isinstance(label, str) else label


def placements_in(table: Table, start: datetime | None) -> tuple[list[Placement], list[str]]:
    """The placements, and a sentence for each row whose hours and clock time disagree."""
    if isinstance(table, RunSheet):
        table.require_clock(start)
    table = _with_dates(_with_full_dates(table, start) if start else table)
    contradictions: list[str] = []
    starts, ends = (_edge(table, key, start, contradictions) for key in ("start", "end"))
    column = "start" if "start" in table else "start_time"
    machines, labels = (table.read(key, unprotect) for key in ("machine", "batch"))
    batches = list(zip(machines, starts, map(is_mark, jobs := _jobs(table)), strict=True))
    rests = (_rests(table, batches), *_rest_times(table, start))
    columns = (jobs, table.filled(column, starts), machines, ends, labels, *rests)
    return list(map(Placement, *columns, table.read("family", unprotect))), contradictions


def _rests(table: Table, batches: Sequence[Hashable]) -> list[str | None]:
    """An empty cell means that the oven stays ready, unless another row of its batch says more."""
    rests = table.read("rest", unprotect)
    if "rest" not in table:
        return rests
    rows = zip(batches, rests, table.texts(OPEN_REST), strict=True)
    resting = {batch for batch, rest, is_open in rows if rest or is_open}
    return [rest if batch in resting else "" for batch, rest in zip(batches, rests, strict=True)]


def _rest_times(
    table: Table, start: datetime | None
) -> tuple[list[float | None], list[float | None]]:
    """A rest may begin days before its batch, so a time of day does not say when."""
    for key in REST_COLUMNS[1:]:
        for row, text in enumerate(table.texts(key) if start and key in table else ()):
            if _TIME_OF_DAY.fullmatch(text):
                cause = f"{key} is {text}, of no day; give hours from the start, or a date and time"
                raise table.error(row, cause)
    return _hours(table, "rest_start", start), _hours(table, "warm_up_start", start)


def examine(table: Table, instance: Instance, now: float | None = None) -> tuple[Audit, list[str]]:
    """What the verifier makes of the rows, and every fault: its own, and the file's."""
    placements, contradictions = placements_for(table, instance)
    now = now_in(table, instance.start) if now is None else now
    found = audit(instance, placements, now, earlier_peaks_in(table))
    return found, [*found.verdict.violations, *contradictions]


def now_in(table: Table, start: datetime | None = None) -> float | None:
    """The moment of the replan that made these rows, if they tell it."""
    return max((each for each in _hours(table, "now", start) if each is not None), default=None)


def earlier_peaks_in(table: Table) -> EarlierPeaks:
    return next(filter(None, table.read("earlier_peaks", _peaks)), ())


def _peaks(text: str) -> EarlierPeaks:
    pairs = (peak.partition("@") for peak in text.split("|"))
    return tuple((parse_number(hours), parse_number(power)) for power, _, hours in pairs)


def placements_for(table: Table, instance: Instance) -> tuple[list[Placement], list[str]]:
    """As `placements_in`, with the instance's spelling of each name."""
    known = {
        "job": [job.id for job in instance.jobs],
        "machine": [machine.name for machine in instance.machines],
        "rest": [each.name for machine in instance.machines for each in machine.standby],
    }
    # In what touaco wrote, an id in another letter case is another job, which has left the table.
    is_typed = "point" not in table and not isinstance(table, RunSheet)
    for key, names in known.items():
        if set(table.texts(key)).difference(names, [""]):
            table = _with_names_restored(table, key, names)
            if is_typed or key != "job":
                table = table.with_column(table.index(key), map(speller(names), table.texts(key)))
    return placements_in(table, instance.start)


def misstatements(table: Table, verdict: Verdict) -> Iterator[str]:
    for key, true in (("makespan", verdict.makespan), ("cost", verdict.cost)):
        for value in stated(table, key):
            if not _is_rounded_from(value, true):
                yield f"the stated {key} is {number_text(value)}, but it comes to {true:.12g}"


def _is_rounded_from(value: float, true: float) -> bool:
    """A spreadsheet may have rounded a figure, but to no fewer than two decimals."""
    decimals = max(len(number_text(value).partition(".")[2]), 2)
    return math.isclose(value, true, rel_tol=1e-8, abs_tol=max(0.5001 * 10**-decimals, 1e-7))


def _with_names_restored(table: Table, key: str, known: Iterable[str]) -> Table:
    """A spreadsheet saves 007 as 7, and 1e3 as 1000. Undo that where only one name fits."""
    texts, names = table.texts(key), set(known)
    strangers = [text for text in dict.fromkeys(texts) if text not in names and is_number(text)]
    if not strangers:
        return table
    missing = defaultdict(list)
    for name in filter(is_number, names.difference(texts)):
        missing[_value(name)].append(name)
    restored = {text: fits[0] for text in strangers if len(fits := missing[_value(text)]) == 1}
    for text, name in list(restored.items())[:1]:
        what = f"the {key} {quote(text)} as {quote(name)}"
        notice(f"{table.file}: reading {what}, which a spreadsheet turned into a number")
    return table.with_column(table.index(key), (restored.get(text, text) for text in texts))


def _value(name: str) -> Size | str:
    try:
        return parse_size(name)
    except InputError:
        return name


def finish_in(table: Table) -> datetime | None:
    """The clock time at which the last batch ends, if the rows give it."""
    if "end" not in table or "end_time" not in table:
        return None
    ends = table.durations("end")
    last = max(range(len(table)), key=lambda row: ends[row] or 0)
    try:
        return parse_datetime(table.texts("end_time")[last])
    except InputError:  # the whole column may tell day from month, and names the line of a fault
        return table.datetimes("end_time")[last]


def stated(table: Table, key: str) -> list[float]:
    """The different values that the rows give for the whole schedule's makespan or cost."""
    values = _hours(table, key, None) if key == "makespan" else table.numbers(key, parse_number)
    return [value for value in dict.fromkeys(values) if value is not None]


def _jobs(table: Table) -> list[str]:
    return table.filled("job", table.read("job", unprotect))


def _hours(table: Table, key: str, start: datetime | None) -> list[float | None]:
    hours = table.moments(key, start)
    for row, value in enumerate(hours):
        if value is not None and abs(value) > MAX_HOURS:
            raise table.error(row, f"{key} is beyond the limit of {MAX_HOURS:,} hours")
    return hours


def _edge(
    table: Table, key: str, start: datetime | None, contradictions: list[str]
) -> Sequence[float | None]:
    """The starts or the ends, from the column of hours where it is filled, else from the clock."""
    hours, clock = _hours(table, key, start), f"{key}_time"
    texts = table.texts(clock)
    if not any(texts) or (start is None and None not in hours):
        return hours
    if start is None:
        cause = f"{clock} is a clock time, so the instance needs a `start:` (--start)"
        raise table.error(hours.index(None), cause)
    settled: dict[tuple[float | None, str], float] = {}
    for row, (time, text) in enumerate(zip(table.datetimes(clock), texts, strict=True)):
        given = hours[row]
        if time is None:
            continue
        if (given, text) not in settled:
            try:
                settled[given, text] = hours_from(start, time) if given is None else given
                if given is not None and not _same_moment(moment_at(start, given), time):
                    contradictions.append(
                        f"{table.place(row)}: {key} is hour {given:.10g}, which is "
                        f"{describe_moment(start, given)}, but {clock} is {text}"
                    )
            except InputError as error:
                raise table.error(row, error.cause) from None
        hours[row] = settled[given, text]
    return hours


def _same_moment(moment: datetime, written: datetime) -> bool:
    if written.tzinfo is None:
        return abs(moment.replace(tzinfo=None) - written) < _UNSEEN
    return abs(moment - written) < _UNSEEN


def _with_full_dates(table: Table, start: datetime) -> Table:
    """A planner's dates may lack the year, or be a spreadsheet's numbers, as in a job table."""
    for key in {"date", "start", "end", "start_time", "end_time"} & set(table.keys):
        if f"{key}_time" in table:  # Beside a clock time, this is hours.
            continue
        texts = table.texts(key)
        short = [
            text
            for text in dict.fromkeys(texts)
            if is_serial(text, start)
            or not (text[:4].isdigit() or (is_number(text) and key != "date"))
        ]
        if any(short):
            order = table.day_first(key)
            order = _order_near(short, start) if order is None else order
            full = {text: _in_full(text, start, order) for text in short}
            table = table.with_column(table.index(key), (full.get(text, text) for text in texts))
    return table


def _order_near(texts: Sequence[str], start: datetime) -> bool | None:
    """Whether the day comes first, if only one order lets the plan begin near the start."""
    for order in (True, False):
        with suppress(InputError):
            dates = (split_date(written_out(text, start, order)) for text in texts)
            first = min((parse_date(each[0], order) for each in dates if each), default=None)
            if first and (first - start.date()).days in _NEAR_DAYS:
                return order
    return None


def _in_full(text: str, start: datetime, day_first: bool | None) -> str:
    """What cannot be read stays as it is, for the error that names its line."""
    with suppress(InputError):
        if parts := split_date(written_out(text, start, day_first)):
            return f"{parse_date(parts[0], day_first)} {parts[1]}".strip()
    return text


def _with_dates(table: Table) -> Table:
    """Beside a column of dates, 06:00 is a time of that day and not six hours from the start.

    Such an end may lie on any later day, so it is left out.
    """
    if "date" not in table:
        return table
    rows = [list(cells) for cells in table.rows]
    for key in {"start", "start_time", "end", "end_time"} & set(table.keys):
        at = table.index(key)
        for row, (cells, date) in enumerate(zip(rows, table.texts("date"), strict=True)):
            if split_date(cells[at]) or not (":" in cells[at] or key.endswith("_time")):
                continue
            if key.startswith("end"):
                cells[at] = ""
            elif parts := split_date(date):
                cells[at] = f"{parts[0]} {cells[at]}"
            else:
                raise table.error(row, f"the start {cells[at]!r} has no date beside it")
    return replace(table, rows=rows)
