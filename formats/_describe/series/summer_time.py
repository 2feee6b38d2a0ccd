"""Whether the rows bear out the zone that their stamps are read in.

At a change of the clocks, the right zone leaves neither a gap nor an overlap.
"""

from collections.abc import Sequence
from dataclasses import replace
from datetime import UTC, datetime, tzinfo

import numpy as np

from touaco._model.arrays import Flags, Floats, Longs
from touaco._model.clock import DAY, HOUR
from touaco._model.errors import notice
from touaco.formats._describe.series.asking import ask
from touaco.formats._describe.series.columns import has_figures
from touaco.formats._files.question import Choice
from touaco.formats._series.curve import Description
from touaco.formats._series.figures import is_figure, number_in
from touaco.formats._series.instants import Stamps, zone_offsets
from touaco.formats._values.numbers import parse_number
from touaco.formats._values.zones import fixed_zone, parse_zone

# They change their clocks at one instant, and so each at another hour.
_NEIGHBOURS = ("Europe/Brussels", "Europe/London", "Europe/Helsinki")
_AROUND = 200  # rows on each side, to see how rare a pattern is


def with_offsets(series: Description, offsets: Longs) -> Description:
    """At a change, a column may have the offset of a step's start and the stamp that of its end.

    Or the reverse. The zone's own clocks then place the rows, if they have the same offsets.
    """
    times, zone = series.stamps.times, series.stamps.zone
    stated = replace(series.stamps, times=replace(times, offset=offsets))
    walls, own = (times.day + times.clock)[times.known], offsets[times.known]
    is_same = np.any([own == zone_offsets(walls + at, zone)[0] for at in (-HOUR, 0, 2 * HOUR)], 0)
    is_better = is_same.all() and len(_seams(series, series.stamps)) < len(_seams(series, stated))
    return series if is_better else replace(series, stamps=stated)


def in_true_time(series: Description, plant: tzinfo | None, is_set: bool) -> Description:
    """Ask for the zone if another fits the rows better. One that `is_set` only gets a notice."""
    if series.stamps.times.has_offsets or not _seams(series, series.stamps):
        return series
    if len(fillers := _fillers(series)):
        cause = f"the clocks skip {series.stamp(fillers[0])}; rows that only fill that hour"
        notice(str(series.export.error(fillers[0], f"{cause} are left out")))
        return replace(series, stamps=series.stamps.without(fillers))
    zone, rows = series.stamps.zone, series.stamps.intervals
    offsets = np.unique([zone_offsets(rows.begin + at, zone)[0] for at in (-DAY, DAY)])
    others = [fixed_zone(int(offsets[0])), UTC, *map(parse_zone, _NEIGHBOURS)] * (len(offsets) > 1)
    zones = dict.fromkeys([zone, plant or zone, *others])
    seams = {each: _seams(series, replace(series.stamps, zone=each)) for each in zones}
    if not (better := [each for each in zones if seams[each] < seams[zone]]):
        return series
    fitting = [each for each in better if not any(seams[at] < seams[each] for at in better)]
    cause = f"At a change of the clocks, the stamps do not fit {zone}."
    if is_set:
        notice(f"{series.export.file}: {cause} Check its `timezone`.")
        return series
    row = int(rows.row[zone_offsets(rows.begin, plant or zone)[0].argmax()])  # in summer time
    # A file may also follow the clocks, and merely lack the repeated hour.
    fitting += [zone] * (not rows.is_skipped.any())
    choices = (_choice(series, each, row, plant or zone) for each in fitting)
    raise ask(series.export, "timezone", f"{cause} In which zone are they?", choices)


def _seams(series: Description, stamps: Stamps) -> set[int]:
    """The rows whose time does not exist, or that do not meet the one before them."""
    rows = stamps.intervals
    rows = rows.only(series.figures.given[rows.row])
    order = np.argsort(rows.begin, kind="stable")
    begin, end, values = rows.begin[order], rows.end[order], series.figures.values[rows.row[order]]
    is_copy = (np.diff(begin) == 0) & (np.diff(values) == 0)
    apart = rows.row[order][1:][(begin[1:] != end[:-1]) & ~is_copy]
    return {*apart.tolist(), *rows.row[rows.is_skipped].tolist()}


def _choice(series: Description, zone: tzinfo, row: int, plant: tzinfo) -> Choice:
    rows = replace(series.stamps, zone=zone).intervals
    begin = datetime.fromtimestamp(int(rows.begin[rows.row == row][0]), plant)
    name = str(zone).replace("UTC-", "-").replace("UTC+", "+")
    return Choice(name, f"{series.stamp(row)} begins at {begin:%H:%M} on the plant's clock")


def _fillers(series: Description) -> Longs:
    """Some files give every day 24 hours: they put in zeros, a copy, or the mean of two rows."""
    rows = series.stamps.intervals
    rows = rows.only(series.figures.given[rows.row])
    _, which, counts = np.unique(rows.begin, return_inverse=True, return_counts=True)
    before, after = (zone_offsets(rows.begin + at, series.stamps.zone)[0] for at in (-DAY, DAY))
    spare = rows.row[(counts[which] == 2) & (before < after)]
    found = [np.empty(0, np.int64)]
    for twins in (
        np.split(spare, np.flatnonzero(np.diff(spare) > _AROUND) + 1) if len(spare) else ()
    ):
        first = max(int(twins[0]) - _AROUND, 0)
        for fits in _patterns(series, first):
            alike = np.flatnonzero(fits) + first + 1
            own = np.intersect1d(alike, twins)
            if len(own) and len(alike) - len(own) <= len(fits) / 100 and 2 * len(own) >= len(twins):
                found.append(own[: len(twins) // 2])
                break
    return np.concatenate(found)


def _patterns(series: Description, first: int) -> Sequence[Flags]:
    """Which rows after the `first` are zeros, means and copies, in nearly all columns that vary."""
    columns = [at for at in series.export.columns if at not in series.columns.shown]
    cells = [each.cells[first : first + 2 * _AROUND] for each in columns if has_figures(each)]
    table = np.array([list(map(_number, each)) for each in cells])
    table = table[(np.diff(table) != 0).mean(axis=1) > 0.5]
    above, own, below = table[:, :-2], table[:, 1:-1], table[:, 2:]
    is_mean = np.abs(2 * own - above - below) <= 1.01 * _last_digit(own)
    patterns = (own == 0, is_mean, own == above, own == below) if len(table) else ()
    return [each.mean(axis=0) >= 0.8 for each in patterns]


def _number(cell: str) -> float:
    return parse_number(number_in(cell), ".") if is_figure(cell) else np.nan


def _last_digit(table: Floats) -> Floats:
    """For each column, the worth of the last digit that its numbers have."""
    digits = sum((~np.isclose(table, table.round(n), 0, 1e-9, True)).any(axis=1) for n in range(7))
    return np.reshape(0.1**digits, (-1, 1))
