"""Durations from the cells of their columns, and the unit of bare numbers of time."""

import math
import re
from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import islice
from statistics import median

from touaco._model.clock import describe_hours
from touaco._model.errors import InputError
from touaco.formats._jobs.cells import Use
from touaco.formats._jobs.settings import Plant, flag
from touaco.formats._sizes import split_unit
from touaco.formats._tables.table import column_key
from touaco.formats._text import quote
from touaco.formats._units import HOURS, hours_in, unit_named
from touaco.formats._values import is_number, parse_duration, parse_number

_CLOCK = re.compile(r"h+:m+(:s+)?|std:min|h:min|[ymdtj]{2,4}[-./].*|date|datum|local|")
# Neither 0, which needs no unit, nor a date such as 20240329.
_LIKE_A_NUMBER = re.compile(r"(?![0.,]+$|\d{8,}$)[-+]?[\d.,'\s]+(?:[eE][-+]?\d+)?")
_MINUTES_AND_SECONDS = re.compile(r"m+:s+|min:se[ck]")


def read_durations(uses: Sequence[Use], plant: Plant) -> Sequence[float | None]:
    """The sum of the columns, in which a blank cell is nothing."""
    parts = [_read(use) for use in uses]
    sums = parts[0]
    if parts[1:]:
        rows = ([each for each in row if each is not None] for row in zip(*parts, strict=True))
        sums = [round(math.fsum(row) * 3600, 6) / 3600 if row else None for row in rows]
    if uses[0].key == "duration" and None in sums:
        column, row = uses[0].column, sums.index(None)
        hint = flag("where", f"{column.name}!={column.cells[row]}")
        advice = "" if parts[1:] else f"; {hint} leaves such rows out"
        raise column.table.error(row, f"{column.title} is blank{advice}")
    return sums


def hours_per(unit: str) -> float:
    """The hours in a row's unit; a column's may also be a format, such as h:mm."""
    if (hours := hours_in(unit)) is None and not _CLOCK.fullmatch(unit):
        raise InputError(f"{quote(unit)} is no unit of time, such as h, min, s or d")
    return hours or 1


def with_time_unit(uses: Sequence[Use], told: str) -> list[Use]:
    """All the columns of times. Those that name no unit get the `told` one, or are warned of."""
    lengths = [use for use in uses if use.key == "duration"]
    bare = [use for use in uses if not _has_unit(use) and _bare_numbers(use)]
    _doubt_headers(uses, told)
    if not told:
        _doubt_hours(bare, uses)
        return list(uses)
    named = [use for use in lengths if use.unit in HOURS and use.unit != told]
    if named and not bare:
        named[0].warn(
            f"--duration-unit changes nothing, as {named[0].column.label} is in {named[0].unit}; "
            f"to overrule that, give {named[0].flag(told)}"
        )
    for use in bare:
        if use.key in ("release", "due") and told != "h" and any(each in bare for each in lengths):
            use.warn(f"{use.column.label} counts in {told} too; for hours, give {use.flag('h')}")
    return [replace(use, unit=told) if use in bare else use for use in uses]


def _read(use: Use) -> list[float | None]:
    def parse(cell: str, unit: str) -> float:
        if _MINUTES_AND_SECONDS.fullmatch(unit):
            return parse_duration(cell, use.mark) / (1 if cell.count(":") > 1 else 60)
        hours = parse_duration(cell, use.mark, hours_per(unit) if is_number(cell) else 1)
        if hours < 0:
            raise InputError(f"{use.key} must be more than zero, not {quote(cell)}")
        return hours

    return use.read(parse)


def _has_unit(use: Use) -> bool:
    is_filled = use.units is not None and "" not in use.units.counts
    return is_filled or use.unit in (*HOURS, "dmy", "mdy")


def _bare_numbers(use: Use) -> list[str]:
    """Some cells that are a number, other than 0, whose unit no other column gives."""
    cells: Iterable[str] = use.column.counts
    if use.units:
        cells = [c for c, unit in zip(use.column.cells, use.units.cells, strict=True) if not unit]
    return list(islice(filter(is_number, filter(_LIKE_A_NUMBER.fullmatch, cells)), 300))


def _doubt_headers(uses: Sequence[Use], told: str) -> None:
    for use in uses:
        if use.key in ("release", "due") or told or use.units or not _bare_numbers(use):
            continue
        table, label = use.column.table, use.column.label
        keys = set(map(column_key, table.header))
        if {"duration_min", "duration_max"} <= keys and use.unit == "min" and not use.is_told:
            cause = (
                f"{label} may be a minimum or minutes; give {use.flag('h')} or {use.flag('min')}"
            )
            raise InputError(cause, file=table.file, place="header")
        if use.unit not in HOURS and not _CLOCK.fullmatch(use.unit):
            cause = f"the unit in {label} is unknown; give --duration-unit with s, min, h or d"
            raise InputError(cause, file=table.file, place="header")


def _doubt_hours(bare: Sequence[Use], uses: Sequence[Use]) -> None:
    """A bare number is hours, which is in doubt beside other units, or by its size."""
    units = {use.unit for use in uses} | {u for use in uses if use.units for u in use.units.units}
    in_cells = {unit_named(split_unit(cell)[1]) for use in uses for cell in use.column.sample}
    beside: list[str] = [unit for unit in ("min", "s", "d") if unit in units | (in_cells - {"d"})]
    for use in bare:
        numbers = {parse_number(cell, use.column.mark): cell for cell in _bare_numbers(use)}
        if beside:
            unit, reason = beside[0], f", though other times are in {beside[0]}"
        elif use.key == "duration" and (unit := _likelier_unit(list(numbers))):
            reason = ""
        else:
            continue
        hours = max(numbers)
        use.warn(
            f"{use.column.label} names no unit, so {numbers[hours]} is {describe_hours(hours)}"
            f"{reason}; --duration-unit {unit} makes it "
            f"{describe_hours(round(hours * HOURS[unit], 2))}, and --duration-unit h confirms it"
        )


def _likelier_unit(numbers: Sequence[float]) -> str:
    """Few ovens run for days, and a spreadsheet's time without its format is a part of a day."""
    if median(numbers) >= 900:
        return "s"
    if median(numbers) > 48 or (max(numbers) >= 30 and not any(each % 5 for each in numbers)):
        return "min"
    return "d" if max(numbers) < 0.5 and any(round(each, 3) != each for each in numbers) else ""
