"""Which columns of an export tell the time."""

import re
from datetime import tzinfo

from touaco._model.errors import InputError
from touaco.formats._market.clocks import clock_columns, counts_rows
from touaco.formats._market.export import Column, Export
from touaco.formats._market.times import split_stamps
from touaco.formats._market.titles import DELIVERY, PUBLISHED
from touaco.formats._values.moments import split_date
from touaco.formats._values.zones import mentioned_zone

_OFF_THE_GRID = re.compile(r"[ T]\d\d?:\d[1-46-8]")


def dated_columns(export: Export) -> list[Column]:
    """Those that tell when a price holds, the day of delivery first."""
    dated = [column for column in export.columns if column.mostly(split_date, 0.5)]
    if not dated:
        raise InputError("found no column of dates")
    dated = [column for column in dated if not PUBLISHED.search(column.words)] or dated
    return sorted(dated, key=lambda column: not DELIVERY.search(column.words))


def tells_hours(export: Export) -> bool:
    return any(time_columns(export)[1:])


def time_columns(export: Export) -> tuple[list[Column], list[Column], list[Column]]:
    """Those with dates; of these, those with times too; and those with times alone."""
    dated = dated_columns(export)
    timed = [column for column in dated if _has_times(column)]
    others = [column for column in export.columns if column not in dated]
    clocks = clock_columns(others)
    if not (clocks or timed):  # Period numbers under no telling header count the rows.
        clocks = list(filter(counts_rows, others))[:1]
    return dated, timed, clocks


def sureness(column: Column, chosen: tzinfo | None) -> tuple[bool, ...]:
    """Stamps with a zone are surer than local ones, unless a setting names another zone."""
    zone = mentioned_zone(column.title)
    has_offset = column.mostly(lambda cell: re.search(r"(Z|:\d\d ?[+-]\d\d:?\d\d)$", cell))
    if chosen is not None:
        fits = zone == chosen, zone is None and not has_offset
    else:
        fits = has_offset or str(zone) == "UTC", zone is not None
    # The time at which a row was written falls on no grid, whatever its header.
    is_round = not column.mostly(_OFF_THE_GRID.search, 0.5)
    return is_round, *fits, not column.says_end


def _has_times(column: Column) -> bool:
    dates, times = split_stamps(column.distinct[:400])
    return len({time for day, time in zip(dates, times, strict=True) if day}) > 1 and (
        len(set(dates)) < len(dates)
    )
