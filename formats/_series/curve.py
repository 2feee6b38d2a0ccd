"""Joins the rows of all files into one curve, and keeps an error for each gap or contradiction."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime

import numpy as np

from touaco._model.arrays import Floats, Longs
from touaco._model.errors import InputError
from touaco._model.tariff import Market
from touaco.formats._files.quoting import quote
from touaco.formats._series.export import Export
from touaco.formats._series.figures import Figures
from touaco.formats._series.instants import Intervals, Stamps
from touaco.formats._series.stamps import TimeColumns
from touaco.formats._tables.grid import require_room


@dataclass(frozen=True)
class Description:
    """All that is settled about an export, but for the unit of its figures."""

    export: Export
    columns: TimeColumns
    day_first: bool | None
    stamps: Stamps
    figures: Figures
    has_own_zone: bool  # the file or a setting names it, rather than the plant

    def stamp(self, row: int) -> str:
        return quote(" ".join(each.cells[row] for each in self.columns.shown).strip())


@dataclass(frozen=True)
class Rows:
    """The `values` of the `intervals` of an export, in money per kWh or in kW."""

    source: Description
    intervals: Intervals
    values: Floats


def join_rows(parts: Sequence[Rows]) -> Market:
    """The curve ends with the last figure. Rows may overlap where they agree."""
    export, zone = parts[0].source.export, parts[0].source.stamps.zone
    row, begin, end, _ = map(np.concatenate, zip(*(each.intervals for each in parts), strict=True))
    part = np.repeat(np.arange(len(parts)), [len(each.values) for each in parts])
    values = np.concatenate([each.values for each in parts])
    given = np.concatenate([each.source.figures.given[each.intervals.row] for each in parts])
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
        source = parts[int(part[at])].source
        return source.export.error(row[at], cause.replace("{}", source.stamp(row[at]), 1))

    def place(at: int) -> str:
        error = fault(at, "")
        return f"{error.file}, " * (len(parts) + len(export.grids) > 2) + error.place

    faults = {}
    for at in np.flatnonzero(np.isnan(curve)).tolist():
        if (own := leader[at]) >= 0:
            figures = parts[part[own]].source.figures
            cause = figures.causes.get(
                figures.column.cells[row[own]], f"the {export.noun} is missing"
            )
            faults[at] = fault(own, f"no {export.noun} for {{}}: {cause}")
        else:
            cause = f"a gap: no row has the {export.noun} from "
            cause += f"{datetime.fromtimestamp(edges[at], zone):%Y-%m-%d %H:%M} up to this one"
            faults[at] = fault(leader[at + 1], f"{cause}, {{}}, after {place(leader[at - 1])}")
    differs = ~leads & given[member] & ~np.isclose(values[member], curve[step], rtol=0, atol=1e-9)
    for at, own in dict(zip(step[differs].tolist(), member[differs], strict=True)).items():
        faults[at] = fault(own, f"{{}} has another {export.noun} than in {place(leader[at])}")
    curve[list(faults)] = np.nan
    return Market(edges, curve, faults, export.file + " and more" * (len(parts) > 1), zone)


def _covered(edges: Longs, begin: Longs, end: Longs) -> tuple[Longs, Longs]:
    """Each pair of a step between two edges, and a row that covers it."""
    first, last = (np.searchsorted(edges[:-1], each) for each in (begin, end))
    counts = last - first
    require_room(int(counts.sum()))
    member = np.repeat(np.arange(len(begin)), counts)
    return np.arange(len(member)) + (last - np.cumsum(counts))[member], member
