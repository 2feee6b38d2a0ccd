"""Settles how each column that is read is written: its units, its decimal mark and its dates."""

import re
from collections.abc import Iterable, Iterator
from datetime import datetime, time
from itertools import islice

from touaco.formats._describe.jobs.description import Description, holds, names_units, units_in
from touaco.formats._describe.jobs.headers import read_heading, split_money
from touaco.formats._jobs import kinds
from touaco.formats._jobs.use import Use
from touaco.formats._tables.column import column_key
from touaco.formats._values.moments import LIKE_A_TIME, day_first_in, parse_date, split_date
from touaco.formats._values.money import split_fee
from touaco.formats._values.numbers import decimal_marks, is_number
from touaco.formats._values.short_dates import is_no_date, is_serial, with_year, written_out
from touaco.formats._values.units import HOURS, time_unit
from touaco.formats._values.zones import mentioned_zone

# Neither 0, which needs no unit, nor a date such as 20240329.
_BARE = re.compile(r"(?![0.,]+$|\d{8,}$)[-+]?[\d.,'\s]+(?:[eE][-+]?\d+)?")
_TENTHS = re.compile(r"\d\d?\.\d")  # 12.5 is hours sooner than 12 May
_SETTLED = (*HOURS, *kinds.POINTED_MINUTES, kinds.TIME_OF_DAY, kinds.DATES)
_OF_HOURS = re.compile(r"h+:m+(:s+)?|std:min|h:min|")  # what leaves a bare number hours
_UNITS = [("h", "hours"), ("min", "minutes"), ("s", ""), ("d", "days")]
_NEAR_DAYS = range(-31, 93)  # from the start: where 27.03 is a date rather than a number


def settle_notations(draft: Description) -> None:
    uses = [use for each in draft.uses.values() for use in each]
    uses = [_with_mark(_with_units(draft, use, uses)) for use in uses]
    if start := draft.plant.start:
        uses = [_with_dates(draft, u, start) if u.kind in kinds.MOMENTS else u for u in uses]
    uses = _with_time_unit(draft, uses)
    draft.uses = {key: [use for use in uses if use.key == key] for key in draft.uses}


def _with_units(draft: Description, use: Use, uses: list[Use]) -> Use:
    """A column of units serves the like numbers on its left, or else a key that has no other."""
    kind, column = use.kind, use.column
    if use.notation.unit:
        return use
    use = use.noting(unit=_header_unit(use))
    found = [each for each in draft.unread if names_units(each, kind)] if not use.units else []
    alike = {each.column for each in uses if each.kind.unit is kind.unit}
    for units in sorted(found, key=lambda each: each.at < column.at):
        left = draft.columns[units.at - 1]
        # The number stands in for a header that would pass for a unit, or has brackets.
        if kind.unit(name := draft.table.name_of(units)) or "(" in name:
            name = str(units.at + 1)
        if left is not column and kind.unit(use.notation.unit):
            break
        if column.at < units.at and alike.issuperset(draft.columns[column.at : units.at]):
            return use.stating(name)
        if use.key in ("duration", "size", "temperature") and left not in alike:
            is_rival = left in draft.unread or read_heading(left.header).key.startswith("late")
            if not (is_rival and holds(left, kinds.SIZE)):
                return use.stating(name)
            if any(_bare_numbers(use)) and not (use.key == "duration" and draft.told.duration_unit):
                yes, no = f"{use.key}={use.setting} ({name})", f"ignore={name}"
                text = f"Does {units.label} hold the units of {column.label}?"
                draft.ask("--column", text, [(yes, "yes"), (no, "no")], draft.told.is_new)
    return use


def _header_unit(use: Use) -> str:
    """A word beside a header counts only as a unit of the key. A duration's is asked about."""
    header = use.column.header
    if use.kind in kinds.FEES:
        money = split_money(header)[1]
        return money if use.kind is kinds.HOURLY_FEE else money.partition("/")[0]
    if column_key(header) == "duration_min" and "duration_max" in use.table.keys:
        return "a minimum, or minutes"
    word = read_heading(header).unit
    is_kept = use.kind is kinds.DURATION or word == kinds.TIME_OF_DAY
    return use.kind.unit(word) or word * is_kept


def _with_mark(use: Use) -> Use:
    if use.notation.mark or use.kind in (kinds.ID, kinds.NAME, kinds.NAMES, kinds.STEP):
        return use
    is_money, cells = use.kind in kinds.FEES, use.column.distinct
    numbers = [split_fee(cell)[0] for cell in cells] if is_money else cells
    mark = use.table.decimal_mark(numbers)
    # Money and degrees seldom have three decimals, so only their own column can show that.
    if (is_money or use.kind is kinds.TEMPERATURE) and not decimal_marks(numbers):
        mark = "?" if any(each[-4:-3] == (mark or ".") for each in numbers) else mark
    return use.noting(mark=mark)


def _with_dates(draft: Description, use: Use, start: datetime) -> Use:
    """Whether the day comes first is told, or shown by its dates, by others, or by its header."""
    column, hours = use.column, {"h": "hours from the start"}
    orders = (
        use.notation.day_first,
        day_first_in(with_year(cell, 2000) for cell in column.sample),
        draft.table.day_first(column.at),
        {"dd": True, "mm": False}.get(read_heading(column.header).unit[:2]),
    )
    use = use.noting(
        start=start.astimezone(mentioned_zone(column.header) or start.tzinfo),
        day_first=next((each for each in orders if each is not None), None),
    )
    if use.notation.unit or use.units:
        return use
    # 08:00, 27.03 and 45720 would all pass for hours from the start.
    if start.time() != time() and (
        cell := next(filter(LIKE_A_TIME.fullmatch, column.distinct), "")
    ):
        text = f"{column.label} counts hours from the start. Is {cell} a time of day?"
        labels = {kinds.TIME_OF_DAY: "on the day of the start", **hours}
        draft.note(use.question(text, labels, column.cells.index(cell)), draft.told.is_new)
    numbers = list(islice(_bare_numbers(use), len(column.sample)))
    numbers = [cell for cell in numbers if is_serial(cell, start)] or numbers
    dates = [each[0] for cell in numbers if (each := split_date(written_out(cell, start, True)))]
    if not dates or len(dates) < len(numbers) or all(map(_TENTHS.fullmatch, column.sample)):
        return use
    is_near = all((parse_date(each) - start.date()).days in _NEAR_DAYS for each in dates)
    is_date = is_near or is_serial(numbers[0], start)
    labels = {"dmy": f"the date {parse_date(dates[0])}", **hours}
    text = f"{numbers[0]} under {column.label} is read as {labels['dmy' if is_date else 'h']}."
    question = use.question(f"{text} Which is it?", labels, column.cells.index(numbers[0]))
    draft.note(question, draft.told.is_new and not is_date)
    return use.stating("dmy") if is_date else use


def _bare_numbers(use: Use) -> Iterator[str]:
    """The cells that are a number, other than 0, whose unit no other column gives."""
    cells: Iterable[str] = use.column.distinct
    if use.units:
        cells = (c for c, unit in zip(use.column.cells, use.units.cells, strict=True) if not unit)
    return (c for c in filter(_BARE.fullmatch, cells) if is_number(c) and not is_no_date(c, True))


def _with_time_unit(draft: Description, uses: list[Use]) -> list[Use]:
    """Bare numbers count in the unit that is told, or else in hours."""
    times = [use for use in uses if use.kind.unit is time_unit]
    bare = [use for use in times if use.notation.unit not in _SETTLED and any(_bare_numbers(use))]
    if unit := draft.told.duration_unit:
        return [use.noting(unit=unit) if use in bare else use for use in uses]
    stated = {u for use in times for u in (use.notation.unit, *units_in(use.column, use.kind))}
    # Under touaco's own key, a bare number is hours, as in an instance file.
    if bare := [use for use in bare if use.column.header != use.key or stated & {"min", "s", "d"}]:
        is_odd = not all(_OF_HOURS.fullmatch(use.notation.unit) for use in bare)
        labels = " and ".join(use.column.label for use in bare)
        so = "" if is_odd else f", so {next(_bare_numbers(bare[0]))} counts as hours"
        text = f"No unit is known for {labels}{so}. Which is it?"
        draft.ask("--duration-unit", text, _UNITS, is_odd)
    return uses
