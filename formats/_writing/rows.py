"""Writes fronts, schedules and other rows as CSV, or as JSON with an object for each CSV row."""

import json
import os
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import astuple, fields
from datetime import datetime
from decimal import Decimal
from functools import lru_cache
from itertools import chain, compress, islice, zip_longest
from pathlib import PurePath
from typing import Literal, NamedTuple

from touaco._model.clock import moment_at
from touaco._model.errors import InputError
from touaco._model.front import Bounds, EarlierPeaks, Front, Schedule
from touaco.formats._files.quoting import protect
from touaco.formats._files.source import PathLike
from touaco.formats._writing.output import write_whole

Value = str | int | float | datetime | None
Style = Literal["csv", "json"]
_NEEDS_QUOTES = re.compile(r'[,;"\t\r\n]|^\s|\s$')
_NOT_ROWS = (
    ".png", ".svg", ".pdf", ".jpg", ".jpeg", ".gif", ".bmp", ".tif", ".tiff", ".webp", ".eps",
    ".html", ".htm", ".doc", ".docx", ".odt", ".pptx",
    ".xlsx", ".xlsm", ".xls", ".xlsb", ".ods", ".numbers",
)  # fmt: skip
BOUND_COLUMNS = tuple(field.name for field in fields(Bounds))
FRONT_COLUMNS = (
    *("makespan", "cost", "cost_bound", "point", "instance", "algo", "seed"),
    *BOUND_COLUMNS,
    "finish_time",
)
SCHEDULE_COLUMNS = (
    *("point", "makespan", "cost", "machine", "batch", "job"),
    *("start", "end", "start_time", "end_time", "fill", "batch_cost"),
)
REST_COLUMNS = ("rest", "rest_start", "warm_up_start")  # only where an oven has a warm-up
REPLAN_COLUMNS = ("family", "now", "earlier_peaks")  # only in a replan, and where it has them
UNLOAD_COLUMN = "unload"  # only where ovens wait for staff, and empty for a load that need not
ACTUAL_COLUMNS = ("actual_start", "actual_end")  # only where the shift has reported a time
_REMEMBERED = 2**17  # room for every job's name, and for the times of a whole schedule


def style_for(target: PathLike) -> Style:
    """The style that a file's name asks for."""
    suffix = PurePath(target).suffix.lower()
    if suffix in _NOT_ROWS:
        cause = "this writes CSV or JSON, so end the name with .csv; `touaco plot` draws pictures, "
        cause += "`touaco report` makes a page, and `touaco pick -o FILE.xlsx` a run sheet"
        raise InputError(cause, file=os.fspath(target))
    return "json" if suffix == ".json" else "csv"


def number_text(number: float) -> str:
    """The shortest digits that read back the same: no `.0`, and no exponent, for `sort -n`."""
    text = repr(float(number) + 0.0)
    return f"{Decimal(text):f}" if "e" in text else text.removesuffix(".0")


def peaks_text(peaks: EarlierPeaks) -> str:
    """Such as 100@-168|80@-150: the kW of each, and its hour."""
    return "|".join(f"{number_text(power)}@{number_text(hours)}" for hours, power in peaks)


def rounded(number: float | None) -> float | None:
    """A computed figure without the noise in its last digits."""
    return None if number is None else float(f"{number:.12g}")


def clock_time(start: datetime | None, hours: float) -> datetime | None:
    return None if start is None else moment_at(start, hours)


class Sheet(NamedTuple):
    """Spells rows with these columns. A row may be put together from the `cells` of its parts."""

    columns: Sequence[str]
    style: Style

    def text(self, rows: Iterable[Sequence[Value]]) -> Iterator[str]:
        return self.document([self.cells(self.columns[0], *row)] for row in rows)

    def cells(self, first: str, *values: Value) -> str:
        """The values of the columns from `first` on, with commas between them."""
        if self.style == "csv":
            return ",".join(map(_cell, values))
        pairs = zip(self.columns[self.columns.index(first) :], values, strict=False)
        return ",".join(f'"{name}":{_cell(value, True)}' for name, value in pairs)

    def document(self, blocks: Iterable[list[str]]) -> Iterator[str]:
        """The whole text, from blocks of spelled rows, none of them empty."""
        if self.style == "csv":
            yield ",".join(self.columns) + "\n"
            yield from ("\n".join(block) + "\n" for block in blocks)
            return
        yield "["
        for index, block in enumerate(blocks):
            yield (",\n{" if index else "\n{") + "},\n{".join(block) + "}"
        yield "\n]\n"


def _cell(value: Value, is_json: bool = False) -> str:
    if value is None:
        return "null" if is_json else ""
    if isinstance(value, datetime):
        return f'"{value.isoformat()}"' if is_json else value.isoformat()
    if not isinstance(value, str):
        return str(value) if isinstance(value, int) else number_text(value)
    if is_json:
        return json.dumps(value, ensure_ascii=False)
    text = protect(value)
    return '"' + text.replace('"', '""') + '"' if _NEEDS_QUOTES.search(text) else text


def write_front(front: Front, target: PathLike) -> None:
    """Write a front file, whole or not at all: JSON if its name ends in .json, else CSV."""
    write_whole(target, front_text(front, style_for(target)))


def write_schedules(front: Front, target: PathLike) -> None:
    """Write the schedule of every point, like `write_front`, with one in memory at a time."""
    schedules = (point.schedule() for point in front.points)
    write_whole(target, schedules_text(schedules, front.start, style_for(target)))


def front_text(front: Front, style: Style) -> Iterator[str]:
    run: tuple[Value, ...] = (front.instance, front.algo, front.seed, *astuple(front.bounds))
    return Sheet(FRONT_COLUMNS, style).text(
        (at.makespan, at.cost, at.cost_bound, number, *run, clock_time(front.start, at.makespan))
        for number, at in enumerate(front.points, 1)
    )


def schedules_text(
    schedules: Iterable[Schedule], start: datetime | None, style: Style, first_point: int = 1
) -> Iterator[str]:
    """The rows of a front repeat the same few cells millions of times, so each is spelled once."""
    remaining = iter(schedules)
    first = list(islice(remaining, 1))
    are_shown = _optional_columns(first[0]) if first else []
    optional = *REST_COLUMNS, *REPLAN_COLUMNS, UNLOAD_COLUMN, *ACTUAL_COLUMNS
    extras = tuple(compress(optional, are_shown))
    has_steps = any(batch.steps for each in first for batch in each.batches)
    sheet = Sheet(SCHEDULE_COLUMNS + extras + ("step",) * has_steps, style)
    spell = lru_cache(_REMEMBERED)(sheet.cells)

    @lru_cache(_REMEMBERED)
    def moment(edge: str, hours: float) -> tuple[str, str]:
        return sheet.cells(edge, hours), sheet.cells(f"{edge}_time", clock_time(start, hours))

    def rows(point: int, schedule: Schedule) -> Iterator[str]:
        totals = sheet.cells("point", point, schedule.makespan, schedule.cost)
        peaks = peaks_text(schedule.earlier_peaks)
        for number, batch in enumerate(schedule.batches, 1):
            begin, begin_time = moment("start", batch.start)
            end, end_time = moment("end", batch.end)
            head = f"{totals},{spell('machine', batch.machine, number)}"
            load = spell("fill", round(batch.fill, 6), batch.cost)
            if extras:
                pause = batch.rest or None, batch.rest_start, batch.warm_up_start
                unload = None if batch.unload == batch.end else batch.unload
                cells = *pause, batch.family or None, schedule.now, peaks, unload
                actual = batch.actual_start, batch.actual_end
                load += "," + spell(extras[0], *compress(cells + actual, are_shown))
            for job, step in zip_longest(batch.jobs, batch.steps):
                tail = f"{load},{spell('step', step)}" if has_steps else load
                yield f"{head},{spell('job', job)},{begin},{end},{begin_time},{end_time},{tail}"

    return sheet.document(
        list(rows(*each)) for each in enumerate(chain(first, remaining), first_point)
    )


def _optional_columns(schedule: Schedule) -> list[bool]:
    """Whether it needs each of the columns of rests, of a replan, of the unload and of reports."""
    batches, is_replan = schedule.batches, schedule.now is not None
    return [
        *[any(batch.rest is not None for batch in batches)] * len(REST_COLUMNS),
        is_replan and any(batch.family for batch in batches),
        is_replan,
        bool(schedule.earlier_peaks),
        any(batch.unload is not None for batch in batches),
        *[any((at.actual_start, at.actual_end) != (None, None) for at in batches)] * 2,
    ]
