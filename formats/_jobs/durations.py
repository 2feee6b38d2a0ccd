"""Durations from the cells of their columns, and the unit of bare numbers of time."""

import math
import re
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import islice
from statistics import median

from touaco._model.clock import describe_hours
from touaco._model.errors import InputError
from touaco.formats._files.quoting import quote
from touaco.formats._jobs.cells import DATE_ORDERS, POINTED_MINUTES, Use
from touaco.formats._jobs.settings import Plant
from touaco.formats._tables.table import column_key
from touaco.formats._values.numbers import is_number, parse_duration, parse_number
from touaco.formats._values.sizes import split_unit
from touaco.formats._values.units import HOURS, hours_in, unit_named

_FORMAT = re.compile(r"h+[:.]m+(:s+)?|std:min|h:min|[ymdtj]{2,4}[-./].*|date|datum|local|")
# Neither 0, which needs no unit, nor a date such as 20240329.
_LIKE_A_NUMBER = re.compile(r"(?![0.,]+$|\d{8,}$)[-+]?[\d.,'\s]+(?:[eE][-+]?\d+)?")
_LIKE_A_CLOCK = re.compile(r"\d\d?(?:[.,][0-4][05]?|[.,]50)?")
_MINUTES_AND_SECONDS = re.compile(r"m+:s+|min:se[ck]")


def read_durations(uses: Sequence[Use], plant: Plant) -> Sequence[float | None]:
    """The sum of the columns, in which a blank cell is nothing."""
    parts = [read_hours(use) for use in uses]
    sums = parts[0]
    if parts[1:]:
        rows = ([each for each in row if each is not None] for row in zip(*parts, strict=True))
        sums = [round(math.fsum(row) * 3600, 6) / 3600 if row else None for row in rows]
    if uses[0].key == "duration" and None in sums:
        column, row = uses[0].column, sums.index(None)
        advice = "" if parts[1:] else f"; {column.dropping(row)}"
        raise column.table.error(row, f"{column.title} is blank{advice}")
    return sums


def adds_up(parts: Sequence[Use], total: Use) -> bool:
    """Whether one column is the sum of the others. In a single row, that may be chance."""
    if len(parts) < 2 or len(total.column.cells) < 2:
        return False
    with suppress(InputError):
        rows = zip(*map(read_hours, (total, *parts)), strict=True)
        return all(abs(sum(filter(None, rest)) - (first or 0)) < 0.02 for first, *rest in rows)
    return False


def hours_per(unit: str) -> float:
    """The hours in a row's unit; a column's may also be a format, such as h:mm."""
    if (hours := hours_in(unit)) is None and not _FORMAT.fullmatch(unit):
        raise InputError(f"{quote(unit)} is no unit of time, such as h, min, s or d", ("unit",))
    return hours or 1


def read_hours(use: Use) -> list[float | None]:
    def parse(cell: str, unit: str) -> float:
        if _MINUTES_AND_SECONDS.fullmatch(unit):
            return parse_duration(cell, use.mark) / (1 if cell.count(":") > 1 else 60)
        if unit in POINTED_MINUTES and is_number(cell):
            cell = f"{parse_number(cell, use.mark):.2f}".replace(".", ":")
        hours = parse_duration(cell, use.mark, hours_per(unit) if is_number(cell) else 1)
        if hours < 0:
            raise InputError(f"{use.key} must be more than zero, not {quote(cell)}")
        return hours

    return use.read(parse)


def with_time_unit(uses: Sequence[Use], told: str, notes: str) -> list[Use]:
    """Times that name no unit get the `told` one, or are warned of. `notes` surround the table."""
    known = (*HOURS, *DATE_ORDERS, *POINTED_MINUTES)
    bare = [use for use in uses if use.unit not in known and _bare_numbers(use)]
    if not told:
        for use in uses:
            _ask_for_unit(use)
        _doubt_hours(bare, uses, notes)
        return list(uses)
    named = (use for use in uses if use.key == "duration" and use.unit in HOURS.keys() - {told})
    if not bare and (first := next(named, None)):
        cause = f"--duration-unit changes nothing, as {first.column.label} is in {first.unit}"
        first.column.warn(f"{cause}; to overrule that, give {first.flag(told)}")
    for use in bare if told != "h" and any(use.key == "duration" for use in bare) else ():
        if use.key in ("release", "due"):
            cause = f"{use.column.label} counts in {told} too"
            use.column.warn(f"{cause}; for hours, give {use.flag('h')}")
    return [replace(use, unit=told) if use in bare else use for use in uses]


def _bare_numbers(use: Use) -> list[str]:
    """Some cells that are a number, other than 0, whose unit no other column gives."""
    cells: Iterable[str] = use.column.counts
    if use.units:
        cells = [c for c, unit in zip(use.column.cells, use.units.cells, strict=True) if not unit]
    return list(islice(filter(is_number, filter(_LIKE_A_NUMBER.fullmatch, cells)), 300))


def _ask_for_unit(use: Use) -> None:
    if use.key in ("release", "due") or use.units or not _bare_numbers(use):
        return
    table, label = use.column.table, use.column.label
    is_range = {"duration_min", "duration_max"} <= set(map(column_key, table.header))
    if is_range and use.unit == "min" and not use.is_told:
        cause = f"{label} may be a minimum or minutes; give {use.flag('h')} or {use.flag('min')}"
    elif use.unit not in HOURS and not _FORMAT.fullmatch(use.unit):
        cause = f"the unit in {label} is unknown; give --duration-unit with s, min, h or d"
    else:
        return
    raise InputError(cause, file=table.file, place="header")


def _doubt_hours(bare: Sequence[Use], uses: Sequence[Use], notes: str) -> None:
    """A bare number is hours, which is in doubt beside other units, or by its size."""
    units = {use.unit for use in uses} | {u for use in uses if use.units for u in use.units.units}
    in_cells = {unit_named(split_unit(cell)[1]) for use in uses for cell in use.column.sample}
    beside: list[str] = [unit for unit in ("min", "s", "d") if unit in units | (in_cells - {"d"})]
    words = (word for word in re.findall(r"[^\W\d]+", notes) if len(word.encode()) > 2)
    noted = next((word for word in words if unit_named(word) in ("min", "s")), "")
    for use in bare:
        cells = _bare_numbers(use)
        pointed = next((cell for cell in cells if re.search(r"[.,](15|30|45)$", cell)), "")
        if use.key == "duration" and pointed and all(map(_LIKE_A_CLOCK.fullmatch, cells)):
            use.column.warn(
                f"{use.column.label} has decimal hours; if {pointed} is hours and minutes, "
                f"give {use.flag('h.mm')}, else --duration-unit h"
            )
        numbers = {parse_number(cell, use.column.mark): cell for cell in cells}
        if beside:
            unit, reason = beside[0], f", though other times are in {beside[0]}"
        elif noted:
            unit, reason = unit_named(noted), f", though the text around it says {quote(noted)}"
        elif use.key == "duration" and (unit := _likelier_unit(list(numbers))):
            reason = ""
        else:
            continue
        hours = max(numbers)
        use.column.warn(
            f"{use.column.label} names no unit, so {numbers[hours]} is {describe_hours(hours)}"
            f"{reason}; --duration-unit {unit} makes it "
            f"{describe_hours(round(hours * HOURS[unit], 2))}, and --duration-unit h confirms it"
        )


def _likelier_unit(numbers: Sequence[float]) -> str:
    """Few ovens run for days, and a spreadsheet's time without its format is a part of a day."""
    if median(numbers) >= 900:
        return "s"
    if not any(each % 24 for each in numbers) and any(each % 5 for each in numbers):
        return ""  # whole days, as in burn-in
    # 5, 10 and 15 are a usual day's work in hours, but 15 and 20 are not.
    are_round = not any(each % 5 for each in numbers) and median(numbers) >= 15
    if median(numbers) > 24 or are_round:
        return "min"
    return "d" if max(numbers) < 0.5 and any(round(each, 3) != each for each in numbers) else ""
