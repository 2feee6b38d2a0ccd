"""Joins the rows of all files into one curve, and keeps an error for each gap or contradiction."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime, tzinfo
from functools import cached_property

import numpy as np

from touaco._model.arrays import Floats, Longs
from touaco._model.clock import HOUR
from touaco._model.errors import InputError
from touaco._model.tariff import Market
from touaco.formats._files.quoting import quote
from touaco.formats._series.export import PRICE, Export, Figures
from touaco.formats._series.times import UNKNOWN, Intervals, Stamps, Times, intervals
from touaco.formats._tables.grid import require_room
from touaco.formats._values.money import Unit

_AS_WRITTEN = Unit(1)


@dataclass(frozen=True, eq=False)
class Series:
    """An export, with all that is settled about it."""

    export: Export
    stamps: Stamps
    times: Times
    figures: Figures
    settings: Mapping[str, str]  # those that read the same; each is empty if none does or is needed
    zone: tzinfo = UTC  # of the times that have no offset
    mark_ends: bool = False
    unit: Unit = _AS_WRITTEN
    is_register: bool = False  # a running total of energy

    @cached_property
    def rows(self) -> Intervals:
        return intervals(self.times, self.zone, self.mark_ends)

    def stamp(self, row: int) -> str:
        return quote(" ".join(each.cells[row] for each in self.stamps.columns).strip())


def join_series(parts: Sequence[Series]) -> Market:
    """Money per kWh, or else kW, up to the last figure. Rows may overlap where they agree."""
    export, zone = parts[0].export, parts[0].zone
    files = {part.unit.currency: part.export.file for part in parts}
    if len(named := [f"{file} in {code}" for code, file in files.items() if code]) > 1:
        raise InputError(f"the prices are in several currencies: {', '.join(named)}")
    steps = list(map(_steps, parts))
    row, begin, end, values = map(np.concatenate, zip(*steps, strict=True))
    part = np.repeat(np.arange(len(parts)), [len(each[0]) for each in steps])
    given = np.concatenate([at.figures.given[own[0]] for at, own in zip(parts, steps, strict=True)])
    if not given.any():
        raise InputError(f"no row has both a time and a {export.noun}", file=export.file)
    edges = np.unique(np.minimum(np.concatenate((begin, end)), end[given].max()))
    step, member = _covered(edges, begin, end)
    # Of the rows that cover a step, the first with a figure leads.
    order = np.lexsort((np.isnan(values[member]), step))
    step, member = step[order], member[order]
    leads = np.diff(step, prepend=-1) > 0
    leader = np.full(len(edges) - 1, -1)
    leader[step[leads]] = member[leads]
    curve = np.where(leader < 0, np.nan, values[leader])

    def fault(at: int, cause: str) -> InputError:
        series = parts[int(part[at])]
        return series.export.error(row[at], cause.replace("{}", series.stamp(row[at]), 1))

    def place(at: int) -> str:
        error = fault(at, "")
        return f"{error.file}, " * (len(parts) > 1 or error.file != export.file) + error.place

    faults = {}
    for at in np.flatnonzero(np.isnan(curve)).tolist():
        if (own := leader[at]) >= 0:
            column, _, _, causes = parts[part[own]].figures
            cause = causes.get(column.cells[row[own]], f"the {export.noun} is missing")
            faults[at] = fault(own, f"no {export.noun} for {{}}: {cause}")
        else:
            cause = f"a gap: no row has the {export.noun} from "
            cause += f"{datetime.fromtimestamp(edges[at], zone):%Y-%m-%d %H:%M} up to this one"
            faults[at] = fault(leader[at + 1], f"{cause}, {{}}, after {place(leader[at - 1])}")
    differs = ~leads & given[member] & ~np.isclose(values[member], curve[step], rtol=0, atol=1e-9)
    for at, own in dict(zip(step[differs].tolist(), member[differs], strict=True)).items():
        faults[at] = fault(own, f"{{}} has another {export.noun} than in {place(leader[at])}")
    curve[list(faults)] = np.nan
    name = export.file + " and more" * (len(parts) > 1)
    return Market(edges, curve, faults, name, zone, max(files))


def _covered(edges: Longs, begin: Longs, end: Longs) -> tuple[Longs, Longs]:
    """Each pair of a step between two edges, and a row that covers it."""
    first, last = (np.searchsorted(edges[:-1], each) for each in (begin, end))
    counts = last - first
    require_room(int(counts.sum()))
    member = np.repeat(np.arange(len(begin)), counts)
    return np.arange(len(member)) + (last - np.cumsum(counts))[member], member


def _steps(series: Series) -> tuple[Longs, Longs, Longs, Floats]:
    """The row, the begin, the end and the value of each."""
    row, begin, end = series.rows
    values = series.figures.values[row] / series.unit.divisor
    if series.export.noun == PRICE:
        return row, begin, end, values
    # Stamps count to the minute. A faster logger's rows share one, but not their very stamp.
    if len(np.unique(begin[:50])) < len(set(map(series.stamp, row[:50]))) / 1.1:
        minute = np.unique(begin, return_inverse=True)[1]
        counts = np.bincount(minute, ~np.isnan(values))
        means = np.bincount(minute, np.nan_to_num(values)) / np.where(counts, counts, np.nan)
        adds_up = series.unit.is_energy and not series.is_register and len(counts) > 2
        values = means[minute] * (counts[1:-1].mean() if adds_up else 1)
    if series.is_register:
        # A total is read at an instant, so a step needs the one before it or after it too.
        order = np.unique(begin, return_index=True)[1]
        meets = end[order[:-1]] == begin[order[1:]]
        earlier, later = order[:-1][meets], order[1:][meets]
        has_begun_again = values[later] < values[earlier]
        values = values[later] - np.where(has_begun_again, 0, values[earlier])
        kept = later if series.mark_ends or (series.times.length != UNKNOWN).any() else earlier
        row, begin, end = row[kept], begin[kept], end[kept]
    power = values * HOUR / (end - begin) if series.unit.is_energy else values
    return row, begin, end, np.round(power, 9)
