"""From a meter's figures to the mean power of each step."""

from collections.abc import Sequence

import numpy as np

from touaco._model.arrays import Floats
from touaco._model.clock import HOUR
from touaco.formats._series.curve import Description, Rows
from touaco.formats._series.instants import Intervals
from touaco.formats._series.times import UNKNOWN
from touaco.formats._values.power import PowerUnit


def kilowatts(series: Description, units: Sequence[PowerUnit], is_register: bool) -> Rows:
    """There is one unit for all rows, or one for each. A register is a running total."""
    rows, is_energy = series.stamps.intervals, units[0].is_energy
    values = (series.figures.values * [unit.factor for unit in units])[rows.row]
    if _has_seconds(series):
        values = _by_the_minute(rows, values, is_energy and not is_register)
    if is_register:
        has_ends = series.stamps.mark_ends or bool((series.stamps.times.length != UNKNOWN).any())
        rows, values = _differences(rows, values, has_ends)
    power = values * HOUR / (rows.end - rows.begin) if is_energy else values
    return Rows(series, rows, np.round(power, 9))


def _has_seconds(series: Description) -> bool:
    """Whether rows share a minute, but not their very stamp, as those of several series do."""
    rows = series.stamps.intervals
    stamps = set(map(series.stamp, rows.row[:50]))
    return len(np.unique(rows.begin[:50])) < len(stamps) / 1.1


def _by_the_minute(rows: Intervals, values: Floats, adds_up: bool) -> Floats:
    """Stamps count to the minute, so a faster logger's rows get the mean of theirs."""
    minute, is_known = np.unique(rows.begin, return_inverse=True)[1], ~np.isnan(values)
    counts = np.bincount(minute, is_known)
    means = np.bincount(minute, np.nan_to_num(values)) / np.where(counts, counts, np.nan)
    rows_a_minute = counts[1:-1].mean() if adds_up and len(counts) > 2 else 1
    found: Floats = means[minute] * rows_a_minute
    return found


def _differences(rows: Intervals, totals: Floats, has_ends: bool) -> tuple[Intervals, Floats]:
    """A total is read at an instant, so a step needs the one before it or after it too."""
    order = np.unique(rows.begin, return_index=True)[1]
    earlier, later = order[:-1], order[1:]
    meets = rows.end[earlier] == rows.begin[later]
    rises = totals[later] - totals[earlier]
    rises = np.where(rises < 0, totals[later], rises)  # The total has begun again.
    return rows.only((later if has_ends else earlier)[meets]), rises[meets]
