"""Whether the rows around a change of the clocks bear out the zone that the stamps are read in."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import UTC, datetime, tzinfo

import numpy as np

from touaco._model.arrays import Floats, Longs
from touaco._model.clock import HOUR, clock_changes
from touaco._model.errors import InputError
from touaco.formats._market.columns import has_numbers
from touaco.formats._market.export import Export
from touaco.formats._market.instants import Intervals, place_stamps
from touaco.formats._market.prices import Prices
from touaco.formats._market.stamps import Stamps
from touaco.formats._market.times import UNKNOWN
from touaco.formats._money import bare
from touaco.formats._values.numbers import is_number, parse_number
from touaco.formats._values.zones import fixed_zone, parse_zone

# They change their clocks at one instant, and so each at another hour.
_NEIGHBOURS = ("Europe/Brussels", "Europe/London", "Europe/Helsinki")
_AROUND = 200  # rows on each side, to see how rare a pattern is


@dataclass(frozen=True)
class _Change:
    """`row` is the export's row at the change, and one of `spare` may be an hour too many."""

    instant: int
    skips: bool
    row: int
    spare: list[int]
    is_followed: bool


def in_true_time(export: Export, stamps: Stamps, prices: Prices, plant: tzinfo | None) -> Intervals:
    """The rows on the world's clock. A zone that the user did not set must fit the rows."""
    zone = stamps.zone or plant or UTC
    intervals = place_stamps(stamps, prices.given, zone, export.grid.file)
    if stamps.times.has_offsets:
        is_in_doubt = stamps.offsets_are_beside and _seams(intervals)
        return _by_either_edge(export, stamps, prices, intervals) if is_in_doubt else intervals
    changes = list(_changes(intervals, prices))
    fillers = [row for each in changes for row in _filler(export, stamps, prices, each)]
    if fillers:
        cause = f"the clocks skip an hour here, and {stamps.text(fillers[0])} only fills its place"
        export.grid.warn(fillers[0], f"{cause}, so it is left out")
        return intervals.only(np.flatnonzero(~np.isin(intervals.row, fillers)))
    if stamps.zone_is_set or any(each.is_followed for each in changes):
        return intervals
    others = [plant or zone, *map(parse_zone, _NEIGHBOURS if changes else ())]
    for other in (each for each in others if each != zone):
        local = place_stamps(stamps, prices.given, other, export.grid.file)
        for change in (each for each in _changes(local, prices) if each.is_followed):
            said = "the file puts the stamps" if stamps.zone else "the plant is"
            cause = f"{said} in {zone}, but the stamps follow the clocks of {other}"
            zones = [other] if changes else [other, zone]
            raise _ask(export, stamps, local, change, cause, zones, plant or zone)
    if changes:
        raise _not_followed(export, stamps, intervals, changes[0], plant or zone)
    return intervals


def _by_either_edge(export: Export, stamps: Stamps, prices: Prices, given: Intervals) -> Intervals:
    """At a change, a column may have the offset of a step's start and the stamp that of its end.

    Or the reverse. The zone's own clocks then place the rows, if that joins them better and the
    offsets bear it out.
    """
    bare = replace(stamps.times, offset=np.full_like(stamps.times.offset, UNKNOWN))
    local = place_stamps(replace(stamps, times=bare), prices.given, given.zone, export.grid.file)
    offsets = stamps.times.offset[local.row]
    fits = offsets == UNKNOWN
    for edge in (local.begin, local.end):
        fits |= offsets == _offsets_at(edge, local.zone)
    # A short step that lasts an hour more covers up a missing row.
    lasts = local.end - local.begin
    fits &= ~np.isin(lasts - HOUR, lasts[lasts <= HOUR])
    return local if fits.all() and _seams(local) < _seams(given) else given


def _offsets_at(instants: Longs, zone: tzinfo) -> Longs:
    first = int(instants.min())
    span = min(int(instants.max()) - first + HOUR, 2**31)
    elapsed, readings = clock_changes(datetime.fromtimestamp(first, zone), span)
    offsets: Longs = readings - elapsed - first
    return offsets[np.searchsorted(elapsed, instants - first, "right") - 1]


def _seams(rows: Intervals) -> int:
    """How many rows do not begin where the one before them ends."""
    order = np.argsort(rows.begin, kind="stable")
    return int((rows.begin[order][1:] != rows.end[order][:-1]).sum())


def _changes(intervals: Intervals, prices: Prices) -> Iterator[_Change]:
    """Those that have steps of up to an hour on both sides."""
    rows = intervals.only(np.flatnonzero(prices.given[intervals.row]))
    if not len(rows.row):
        return
    first = datetime.fromtimestamp(int(rows.begin.min()), rows.zone)
    elapsed, readings = clock_changes(first, min(int(np.ptp(rows.begin)), 2**31))
    for at, shift in zip(elapsed[1:], np.diff(readings - elapsed), strict=True):
        instant = int(at + rows.begin.min())
        hour = (rows.begin - instant) // HOUR
        before, after = (len(np.unique(rows.begin[hour == each])) for each in (-2, 1))
        near = (hour == -1) | (hour == 0)
        begins, which, counts = np.unique(rows.begin[near], return_inverse=True, return_counts=True)
        if before and after and len(begins):
            # Several series repeat every stamp, and not just those of this hour.
            usual = min(int((hour == each).sum()) for each in (-2, 1))
            is_doubled = len(begins) > max(before, after) and len(which) > usual
            has_none_spare = len(np.unique(rows.wall[near])) <= len(begins)
            odd = rows.is_skipped[near] if rows.is_skipped[near].any() else counts[which] > 1
            spare = rows.row[near][odd].tolist() if shift > 0 and len(which) == 3 else []
            is_followed = has_none_spare if shift > 0 else is_doubled
            yield _Change(instant, shift > 0, int(rows.row[near][-1]), spare, is_followed)


def _filler(export: Export, stamps: Stamps, prices: Prices, change: _Change) -> list[int]:
    """Some publishers give every day 24 rows: they put in a mean, a copy or a zero."""
    if not change.spare:
        return []
    begin = max(min(change.spare) - _AROUND, 0)
    columns = [each for each in export.columns if each not in stamps.columns and has_numbers(each)]
    table = np.array([_numbers(each.cells[begin : begin + 2 * _AROUND]) for each in columns])
    table = table[(np.diff(table) != 0).mean(axis=1) > 0.5]
    above, own, below = table[:, :-2], table[:, 1:-1], table[:, 2:]
    is_mean = np.abs(2 * own - above - below) <= 1.01 * _last_digit(own)
    for fits in (is_mean, own == above, own == below, own == 0) if len(table) else ():
        rows = (np.flatnonzero(fits.mean(axis=0) >= 0.8) + begin + 1).tolist()
        if len(rows) <= 1 + own.shape[1] / 100 and (found := set(rows) & set(change.spare)):
            return [min(found)]
    return []


def _numbers(cells: Sequence[str]) -> list[float]:
    return [parse_number(bare(cell), ".") if is_number(bare(cell)) else np.nan for cell in cells]


def _last_digit(table: Floats) -> Floats:
    """For each series, the worth of the last digit that its numbers have."""
    digits = sum((~np.isclose(table, table.round(n), 0, 1e-9, True)).any(axis=1) for n in range(7))
    return np.reshape(0.1**digits, (-1, 1))


def _not_followed(
    export: Export, stamps: Stamps, intervals: Intervals, change: _Change, plant: tzinfo
) -> InputError:
    zone = intervals.zone
    offsets = (datetime.fromtimestamp(change.instant + at, zone).utcoffset() for at in (-1, 0))
    standard = fixed_zone(min(round(offset.total_seconds()) if offset else 0 for offset in offsets))
    cause = f"the clocks change in {zone}, but the stamps run on as if they did not"
    zones = dict.fromkeys([standard, UTC, *[zone] * (not change.skips)])
    return _ask(export, stamps, intervals, change, cause, list(zones), plant)


def _ask(
    export: Export,
    stamps: Stamps,
    intervals: Intervals,
    change: _Change,
    cause: str,
    zones: list[tzinfo],
    plant: tzinfo,
) -> InputError:
    """Shows where each zone puts a row in summer time."""
    summer = change.instant + (HOUR if change.skips else -2 * HOUR)
    at = int(np.abs(intervals.begin - summer).argmin())
    wall = datetime.fromtimestamp(int(intervals.begin[at]), intervals.zone)
    choices = (
        f"{str(zone).replace('UTC-', '-').replace('UTC+', '+')} begins "
        f"{stamps.text(intervals.row[at])} at {wall.replace(tzinfo=zone).astimezone(plant):%H:%M} "
        "on the plant's clock"
        for zone in zones
    )
    return export.grid.error(change.row, export.needs("timezone", cause, choices).cause)
