"""The clock that the stamps are on. The file states it, and its rows must bear that out.

At a change of the clocks, the right reading leaves neither a gap nor an overlap.
"""

import re
from collections.abc import Iterator
from dataclasses import replace
from datetime import UTC, datetime, tzinfo
from itertools import chain

import numpy as np

from touaco._model.arrays import Longs
from touaco._model.clock import DAY, HOUR
from touaco.formats._describe.series.words import says
from touaco.formats._series.curve import Series
from touaco.formats._series.export import Export
from touaco.formats._series.times import UNKNOWN, zone_offsets
from touaco.formats._values.zones import fixed_zone, mentioned_zone, parse_zone, utc_offset

NO_ZONE = "the start is in no zone: give the plant's as `timezone:` beside `start:`, or --timezone"
# Short words, such as the French "est", and the zone of the time at which the file was made.
_LOOKALIKES = r"\b(?!utc|cet)[A-Za-z][a-z]{2}\b|(?<![\d+-])\d\d?:[\d:]+( ?[AP]M)? ?\(?[A-Z]+"
# They change their clocks at one instant, and so each at another hour.
_NEIGHBOURS = ("Europe/Brussels", "Europe/London", "Europe/Helsinki")


def stated_zone(series: Series) -> tzinfo | None:
    """That in the header of the times, else in a column of zones, else in the notes."""
    export, columns = series.export, series.stamps.columns
    titled = (each for each in export.columns if says(r"zone|\btz\b", each.header))
    named = (each.distinct[0] for each in titled if each.mostly(_is_zone_name))
    texts = chain((each.header for each in columns), named)
    zone = next(filter(None, map(mentioned_zone, texts)), None)
    if zone or series.times.has_offsets or says("local", columns[0].header):
        return zone
    if zone := noted_zone(export):
        export.tell(f"its notes put the stamps in {zone}")
    return zone


def noted_zone(export: Export) -> tzinfo | None:
    zones = {mentioned_zone(re.sub(_LOOKALIKES, "", note)) for note in export.notes} - {None}
    return zones.pop() if len(zones) == 1 else None


def _is_zone_name(cell: str) -> bool:
    return len(cell) > 2 and cell[0].isalpha() and utc_offset(cell) is not None


def _offsets_beside(series: Series) -> Longs | None:
    """By row, from a column of offsets, or of names that change, such as CET and CEST.

    A number without a sign may be a tariff's zone or a page's offset, unless it is from UTC.
    """
    times, stated = series.times, mentioned_zone(series.stamps.columns[-1].header)
    if times.are_periods or stated is UTC or not (times.clock > 0).any():
        return None
    for column in (each for each in series.export.columns if says("offset|zone|tz", each.header)):
        sign = "+" if says("utc|gmt", column.header) else ""
        known = {at: utc_offset(sign * at[0].isdigit() + at) for at in column.distinct[:9]}
        is_usable = len(known) > 1 if column.mostly(_is_zone_name) else not stated
        if known and is_usable and None not in known.values():
            return np.array([known.get(cell, UNKNOWN) for cell in column.cells], dtype=np.int64)
    return None


def with_offsets(series: Series, is_zoneless: bool) -> Series:
    """Offsets place the rows, unless the zone's own clocks fit better or a setting overrides them.

    A column may have the offset of a step's start, and the stamp that of its end, or the reverse.
    """
    is_zone_set = "timezone" in series.export.request.settings
    offsets = series.times.offset if series.times.has_offsets else _offsets_beside(series)
    if offsets is None or (series.times.has_offsets and not is_zone_set):
        return series
    if is_zoneless:
        series.export.tell(f"the offsets beside the stamps are left out, as {NO_ZONE}")
        return series
    stated, zoned = (
        replace(series, times=series.times._replace(offset=each))
        for each in (offsets, np.full_like(offsets, UNKNOWN))
    )
    has_own = series.times.known & (offsets != UNKNOWN)
    walls = (series.times.day + series.times.clock)[has_own]
    near = [zone_offsets(walls + shift, series.zone)[0] for shift in (-HOUR, 0, 2 * HOUR)]
    if (offsets[has_own] == near).any(axis=0).all():
        return min(stated, zoned, key=_seams)
    if is_zone_set:
        series.export.tell(f"`timezone: {series.zone}` overrides the offsets of the stamps")
    return zoned if is_zone_set else stated


def in_true_time(series: Series) -> Series:
    """Ask for the zone if another fits the rows better. One that is set only gets a notice."""
    if series.times.has_offsets or not (seams := _seams(series)):
        return series
    for fillers in _fillers(series):
        return without(series, fillers, "the clocks skip, and which only fill that hour")
    begin, plant = series.rows.begin, series.export.request.plant or series.zone
    offsets = np.unique([zone_offsets(begin + shift, series.zone)[0] for shift in (-DAY, DAY)])
    others = [fixed_zone(int(offsets[0])), UTC, *map(parse_zone, _NEIGHBOURS)] * (len(offsets) > 1)
    readings = [replace(series, zone=zone) for zone in dict.fromkeys([plant, *others])]
    if (fewest := min(map(_seams, readings))) >= seams:
        return series
    cause = f"At a change of the clocks, the stamps do not fit {series.zone}."
    if "timezone" in series.export.request.settings:
        series.export.tell(f"{cause} Check its `timezone`.")
        return series
    at = int(zone_offsets(begin, plant)[0].argmax())  # a row in summer time

    def choice(reading: Series) -> tuple[str, str]:
        moment = datetime.fromtimestamp(int(reading.rows.begin[at]), plant)
        label = f"{series.stamp(series.rows.row[at])} begins at {moment:%H:%M} on the plant's clock"
        return re.sub(r"^UTC(?=.)", "", str(reading.zone)), label

    # A file may also follow the clocks, and merely lack the repeated hour.
    fitting = [each for each in readings if _seams(each) == fewest]
    fitting += [series] * (not _skipped(series))
    raise series.export.ask("timezone", f"{cause} In which zone are they?", map(choice, fitting))


def without(series: Series, rows: Longs, reason: str) -> Series:
    for first in rows[:1]:
        series.export.tell(f"leaving out rows such as {series.stamp(first)}, which {reason}")
    day = series.times.day.copy()
    day[rows] = UNKNOWN
    return replace(series, times=series.times._replace(day=day))


def _seams(series: Series) -> int:
    """How many rows with a figure neither meet the one before them, nor are a copy of it."""
    row, begin, end = series.rows
    order = np.argsort(begin, kind="stable")
    order = order[series.figures.given[row[order]]]
    traits = begin, series.times.clock[row], series.figures.values[row]
    is_copy = np.all([np.diff(each[order]) == 0 for each in traits], axis=0)
    return int(((begin[order][1:] != end[order][:-1]) & ~is_copy).sum()) + _skipped(series)


def _skipped(series: Series) -> int:
    """How many rows with a figure have a stamp that the clocks jump over."""
    day, clock, offset, _, are_periods = series.times
    walls = (day + clock)[series.times.known & series.figures.given & (offset == UNKNOWN)]
    sides = (np.less(*zone_offsets(walls - at, series.zone)) for at in {0, int(series.mark_ends)})
    return 0 if are_periods else int(np.all([*sides], axis=0).sum())


def _fillers(series: Series) -> Iterator[Longs]:
    """Some files give every day 24 hours: they put in zeros, the mean of two rows, or a copy.

    Such rows count as fillers only if hardly any others in the days around are like them.
    """
    row, begin, _ = series.rows
    before, after = (zone_offsets(begin + days * DAY, series.zone)[0] for days in (-4, 4))
    is_near = (before < after) & series.figures.given[row]
    row, begin, values = row[is_near], begin[is_near], series.figures.values[row[is_near]]
    _, which, counts = np.unique(begin, return_inverse=True, return_counts=True)
    is_twin, above, below = counts[which] == 2, np.roll(values, 1), np.roll(values, -1)
    digits = sum(not np.allclose(values, values.round(n), 0, 1e-9, True) for n in range(7))
    is_mean = np.abs(2 * values - above - below) <= 1.01 * 0.1**digits
    for fits in (values == 0, is_mean, values == above, values == below):
        instants, first = np.unique(begin[fits & is_twin], return_index=True)
        if 0 < 2 * len(instants) == is_twin.sum() and (fits & ~is_twin).sum() <= len(fits) / 100:
            yield row[fits & is_twin][first]
