"""Settles how each column that is read is written: its units, its decimal mark and its dates."""

import re
from collections.abc import Collection, Iterable, Iterator
from dataclasses import replace
from datetime import datetime, time
from itertools import islice, starmap, takewhile

from touaco.formats._describe.jobs.draft import Draft, Need
from touaco.formats._describe.jobs.headers import split_rate
from touaco.formats._describe.jobs.profile import Profile, unit_symbol
from touaco.formats._files.question import Choice
from touaco.formats._jobs import kinds
from touaco.formats._jobs.column import Use
from touaco.formats._jobs.fees import split_fee
from touaco.formats._jobs.keys import KEYS
from touaco.formats._tables.table import column_key
from touaco.formats._values.moments import LIKE_A_TIME, day_first_in, parse_date, split_date
from touaco.formats._values.numbers import decimal_marks, is_number
from touaco.formats._values.short_dates import is_no_date, is_serial, with_year, written_out
from touaco.formats._values.sizes import SIZE_UNITS
from touaco.formats._values.temperatures import SCALES
from touaco.formats._values.units import HOURS
from touaco.formats._values.zones import mentioned_zone

# Neither 0, which needs no unit, nor a date such as 20240329.
_BARE = re.compile(r"(?![0.,]+$|\d{8,}$)[-+]?[\d.,'\s]+(?:[eE][-+]?\d+)?")
_TENTHS = re.compile(r"\d\d?\.\d")  # 12.5 is hours sooner than 12 May
_KNOWN = (*HOURS, *kinds.POINTED_MINUTES, kinds.TIME_OF_DAY)
_UNITS = {"h": "hours", "min": "minutes", "s": "seconds", "d": "days"}
_NEAR_DAYS = range(-31, 93)  # from the start: where 27.03 is a date rather than a number


def settle_notations(draft: Draft) -> None:
    for key, units in (("duration", HOURS), ("size", SIZE_UNITS), ("temperature", SCALES)):
        for column in draft.free:
            owner = draft.first(key)
            is_beside = owner and owner.at + 1 == column.at and column.is_about("unit")
            # There, one known unit is enough for the others to be refused rather than ignored.
            is_partly = is_beside and any(unit_symbol(cell) in units for cell in column.sample)
            if is_partly or column.names_units(units):
                _attach_units(draft, column, key, units)
    for key, uses in draft.uses.items():
        kind, start = KEYS[key].kind, draft.plant.start
        for at, use in enumerate(uses):
            uses[at] = _with_mark(draft, kind, _with_own_unit(kind, use))
            if kind in kinds.MOMENTS and start:
                uses[at] = _with_dates(draft, key, _with_clock(draft, uses[at], start), start)
    _settle_time_unit(draft)


def _measured(draft: Draft, units: Collection[str]) -> Iterator[tuple[str, int, Use]]:
    """Each use whose key counts in these units, with that key and its place among the key's."""
    for key, uses in draft.uses.items():
        if KEYS[key].kind.units is units:
            yield from ((key, at, use) for at, use in enumerate(uses))


def _attach_units(draft: Draft, column: Profile, main: str, units: Collection[str]) -> None:
    """A column of units serves the numbers on its left, or else those of the `main` key."""
    owners = {
        use.column.at: (key, at, use) for key, at, use in _measured(draft, units) if not use.units
    }
    served = [owners[at] for at in takewhile(owners.__contains__, range(column.at - 1, -1, -1))]
    left = draft.columns[max(column.at - 1, 0)]
    is_rivalled = (
        not served
        and (left in draft.free or left.heading.key.startswith("late"))
        and left.holds(kinds.SIZE)
    )
    # The number stands in for a header that would pass for a unit, or has brackets.
    is_plain = not unit_symbol(column.name) and not re.search("[()]", column.name)
    name = column.name if is_plain else str(column.at + 1)
    for key, at, use in served or [each for each in owners.values() if each[0] == main]:
        is_next = use.column.at == column.at - 1 and not use.is_told
        if use.notation.unit in units and not is_next:
            continue
        if not is_rivalled:
            draft.uses[key][at] = draft.stating(use, name)
        elif not (key == "duration" and draft.told.duration_unit) and any(_bare_numbers(use)):
            text = f"Does {column.label} hold the units of {use.column.label}?"
            choices = [Choice(f"{key}={use.setting(name)}", "yes"), Choice(f"ignore={name}", "no")]
            draft.ask(Need.ONCE, "--column", text, choices)


def _with_own_unit(kind: kinds.Kind, use: Use) -> Use:
    """A word beside a header counts only as a unit of the key. A duration's is asked about."""
    unit = use.notation.unit
    if kind is kinds.HOURLY_FEE:
        return use.in_unit(unit if unit in HOURS else split_rate(use.column.header)[1])
    is_own = unit in (*kind.units, kinds.TIME_OF_DAY) or kind is kinds.DURATION
    return use if is_own else use.in_unit("")


def _with_mark(draft: Draft, kind: kinds.Kind, use: Use) -> Use:
    if use.notation.mark or not (kind.units or kind in (kinds.WHOLE, *kinds.FEES)):
        return use
    cells = use.column.distinct
    numbers = [split_fee(cell).number for cell in cells] if kind in kinds.FEES else cells
    mark = draft.table.decimal_mark(numbers)
    # Money seldom has three decimals, so only its own column can show that 1.500 has them.
    if kind in kinds.FEES and not decimal_marks(numbers):
        mark = "?" if any(each[-4:-3] == (mark or ".") for each in numbers) else mark
    return replace(use, notation=use.notation._replace(mark=mark))


def _with_clock(draft: Draft, use: Use, start: datetime) -> Use:
    """Whether the day comes first is told, or shown by its dates, by others, or by its header."""
    column = draft.profile(use)
    orders = (
        use.notation.day_first,
        day_first_in(with_year(cell, 2000) for cell in column.sample),
        draft.table.day_first(column.at),
        {"dd": True, "mm": False}.get(column.heading.unit[:2]),
    )
    order = next((each for each in orders if each is not None), None)
    start = start.astimezone(mentioned_zone(column.header) or start.tzinfo)
    return replace(use, notation=use.notation._replace(start=start, day_first=order))


def _with_dates(draft: Draft, key: str, use: Use, start: datetime) -> Use:
    """08:00, 27.03 and 45720 would all pass for hours from the start."""
    column, hours = draft.profile(use), {"h": "hours from the start"}
    if use.notation.unit or use.notation.has_dates or use.units:
        return use
    if start.time() != time() and (
        cell := next(filter(LIKE_A_TIME.fullmatch, column.distinct), "")
    ):
        text = f"{column.label} counts hours from the start. Is {cell} a time of day?"
        labels = {kinds.TIME_OF_DAY: "on the day of the start", **hours}
        draft.ask_for_bracket(Need.ONCE, key, use, text, labels, column.cells.index(cell))
    numbers = list(islice(_bare_numbers(use), len(column.sample)))
    numbers = [cell for cell in numbers if is_serial(cell, start)] or numbers
    dates = [each[0] for cell in numbers if (each := split_date(written_out(cell, start, True)))]
    if not dates or len(dates) < len(numbers) or all(map(_TENTHS.fullmatch, column.sample)):
        return use
    days = [(parse_date(each) - start.date()).days for each in dates]
    is_date = is_serial(numbers[0], start) or all(day in _NEAR_DAYS for day in days)
    labels = {"dmy": f"the date {parse_date(dates[0])}", **hours}
    text = f"{numbers[0]} under {column.label} is read as {labels['dmy' if is_date else 'h']}."
    need, row = Need.NEVER if is_date else Need.ONCE, column.cells.index(numbers[0])
    draft.ask_for_bracket(need, key, use, f"{text} Which is it?", labels, row)
    return draft.stating(use, "dmy") if is_date else use


def _bare_numbers(use: Use) -> Iterator[str]:
    """The cells that are a number, other than 0, whose unit no other column gives."""
    cells: Iterable[str] = use.column.distinct
    if use.units:
        cells = (c for c, unit in zip(use.column.cells, use.units.cells, strict=True) if not unit)
    return (c for c in filter(_BARE.fullmatch, cells) if is_number(c) and not is_no_date(c, True))


def _settle_time_unit(draft: Draft) -> None:
    """Bare numbers count in the unit that is told, or else in hours."""
    times, doubted = list(_measured(draft, HOURS)), []
    stated = {u for *_, use in times for u in (use.notation.unit, *draft.profile(use).cell_units)}
    is_range = {"duration_min", "duration_max"} <= set(map(column_key, draft.table.header))
    for key, at, use in times:
        unit = use.notation.unit
        if is_range and unit == "min" and not use.is_told and not draft.told.duration_unit:
            text = f"Is {use.column.label} a minimum, or in minutes?"
            draft.ask_for_bracket(Need.ALWAYS, key, use, text, {"h": "hours", "min": "minutes"})
        if unit in _KNOWN or use.notation.has_dates or not any(_bare_numbers(use)):
            continue
        if draft.told.duration_unit:
            draft.uses[key][at] = use.in_unit(draft.told.duration_unit)
        # Under touaco's own key, a bare number is hours, as in an instance file.
        elif use.column.header != key or stated & {"min", "s", "d"}:
            doubted.append(use)
    if doubted:
        labels = " and ".join(use.column.label for use in doubted)
        is_odd = any(not kinds.TIME_FORMAT.fullmatch(use.notation.unit) for use in doubted)
        so = "" if is_odd else f", so {next(_bare_numbers(doubted[0]))} counts as hours"
        text = f"No unit is known for {labels}{so}. Which is it?"
        need, advice = Need.ALWAYS if is_odd else Need.NEVER, "--duration-unit min, or h, s or d"
        draft.ask(need, "--duration-unit", text, starmap(Choice, _UNITS.items()), advice=advice)
