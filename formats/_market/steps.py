"""Joins the rows of an export into one curve, and keeps an error for each gap or contradiction."""

from datetime import UTC, datetime

import numpy as np

from touaco._model.clock import HOUR, describe_hours, describe_slot
from touaco._model.errors import InputError, notice
from touaco._model.tariff import Market
from touaco.formats._market.export import Export, listed
from touaco.formats._market.instants import Intervals
from touaco.formats._market.prices import Prices
from touaco.formats._market.selection import require_one_series
from touaco.formats._market.stamps import Stamps

_SHORTEST_BLOCK = 3 * HOUR


def join_steps(export: Export, stamps: Stamps, prices: Prices, intervals: Intervals) -> Market:
    rows = _in_order(_without_blocks(export, stamps, intervals), prices)
    if not len(rows.row):
        raise InputError(f"no row has both a time and a {export.noun}")
    rows, twins = _without_twins(rows, prices)
    if len(twins) > 2 and 10 * len(twins) > len(rows.row):
        require_one_series(export, stamps.columns, prices.column, list(twins.items()))
    faults = _Faults(export, stamps, rows)
    faults.find_in_rows(prices, twins, intervals)
    return faults.market(prices)


def _without_blocks(export: Export, stamps: Stamps, rows: Intervals) -> Intervals:
    """A day's mean or its peak block may stand among the hours that it sums up."""
    lasts = rows.end - rows.begin
    is_block = lasts >= _SHORTEST_BLOCK
    if not 0 < 2 * is_block.sum() < len(lasts):
        return rows
    is_short = lasts <= HOUR
    is_block &= np.isin(rows.begin, rows.begin[is_short]) & np.isin(rows.end, rows.end[is_short])
    for row in rows.row[is_block][:1]:
        cause = f"leaving out rows such as {stamps.text(row)}, which span the hours of other rows"
        export.grid.warn(row, cause)
    return rows.only(np.flatnonzero(~is_block))


def _in_order(intervals: Intervals, prices: Prices) -> Intervals:
    """Up to the last price. Of rows that begin together, those with a price lead."""
    given = prices.given[intervals.row]
    last = intervals.begin[given].max(initial=-(2**62))
    kept = np.flatnonzero(given | ((intervals.begin < last) & ~intervals.is_skipped))
    order = kept[np.lexsort((~given[kept], intervals.begin[kept]))]
    return intervals.only(order)


def _without_twins(rows: Intervals, prices: Prices) -> tuple[Intervals, dict[int, int]]:
    """One row for each begin; and for those that another row contradicts, that other row."""
    is_first = np.diff(rows.begin, prepend=rows.begin[0] - 1) > 0
    first = np.flatnonzero(is_first)
    leader = rows.row[first[np.cumsum(is_first) - 1]]
    differs = ~is_first & prices.given[rows.row]
    differs &= prices.values[rows.row] != prices.values[leader]
    twins = dict(zip(leader[differs].tolist(), rows.row[differs].tolist(), strict=True))
    return rows.only(first), twins


class _Faults:
    """Step 2i is row i of `rows`, and step 2i + 1 the gap after it, which is mostly empty."""

    def __init__(self, export: Export, stamps: Stamps, rows: Intervals) -> None:
        self.grid, self.stamps, self.rows = export.grid, stamps, rows
        self.noun, self.advice = export.noun, export.advice
        self.errors: dict[int, InputError] = {}
        self.has_warned = False

    def find_in_rows(self, prices: Prices, twins: dict[int, int], intervals: Intervals) -> None:
        row, begin, end, text = self.rows.row, self.rows.begin, self.rows.end, self.stamps.text
        for at in np.flatnonzero(begin[1:] < np.maximum.accumulate(end)[:-1]).tolist():
            for step in (2 * at, 2 * at + 2):
                self.add(step, row[at + 1], f"{text(row[at + 1])} overlaps an earlier row")
        for at in np.flatnonzero(np.isin(row, list(twins))).tolist():
            twin, other = twins[row[at]], self.grid.place(row[at])
            cause = f"{text(twin)} has another {self.noun} than in {other}"
            self.add(2 * at, twin, cause, begin[at])
        for at in np.flatnonzero(np.isnan(prices.values[row])).tolist():
            cause = prices.causes.get(prices.column.cells[row[at]], f"the {self.noun} is missing")
            self.add(2 * at, row[at], f"no {self.noun} for {text(row[at])}: {cause}")
        skipped = intervals.is_skipped & prices.given[intervals.row]
        for each, at in zip(intervals.row[skipped], intervals.begin[skipped], strict=True):
            self.add(2 * int(np.searchsorted(begin, at)), each, f"{text(each)} does not exist", at)
        for at in np.flatnonzero(end[:-1] < begin[1:]).tolist():
            cause = f"a gap: no row has the {self.noun} from {self.clock(end[at]):%Y-%m-%d %H:%M}"
            cause += f" up to this one, {text(row[at + 1])}, after {self.grid.place(row[at])}"
            self.add(2 * at + 1, row[at + 1], cause, end[at])
        if self.rows.is_in_doubt.all():  # No other day speaks against the longest that fits.
            taken = describe_slot(int(end[0] - begin[0]))
            notice(f"{self._ask_step(0)}; without it, they last {taken}")
            return
        for at in np.flatnonzero(self.rows.is_in_doubt).tolist():
            self.errors[2 * at] = self.errors[2 * at + 1] = self._ask_step(at)

    def _ask_step(self, at: int) -> InputError:
        row, day = self.rows.row[at], self.stamps.times.day
        count = int(np.ptp(self.stamps.times.clock[day == day[row]])) + 1
        choices = (
            f"{name} reads them as {describe_hours(count * hours)}"
            for name, hours in (("1h", 1), ("30min", 0.5), ("15min", 0.25))
            if count * hours <= 25
        )
        cause = f"the day of {self.stamps.text(row)} has {count} periods of unknown length"
        return self.grid.error(row, f"{cause}; {self.advice('step')}: {listed(choices)}")

    def clock(self, instant: int) -> datetime:
        return datetime.fromtimestamp(int(instant), self.rows.zone)

    def add(self, step: int, row: int, cause: str, instant: int | None = None) -> None:
        """A fault at an `instant` where the clocks change hints at stamps in another zone."""
        around = () if instant is None else (instant - 2 * HOUR, instant + 2 * HOUR)
        is_at_change = len({self.clock(each).utcoffset() for each in around}) > 1
        if is_at_change and not self.stamps.times.has_offsets:
            cause += f"; the clocks change there in {self.rows.zone}"
            if not self.has_warned:
                self.grid.warn(row, cause)
            self.has_warned = True
        elif instant is not None and self.rows.zone is UTC and self._may_be_a_change(instant):
            cause += "; if the clocks change there, give the plant's --timezone, or `timezone:`"
        self.errors[step] = self.grid.error(row, cause)

    def _may_be_a_change(self, instant: int) -> bool:
        is_zoned = self.stamps.zone or self.stamps.times.has_offsets
        moment = self.clock(instant)
        return not is_zoned and moment.isoweekday() == 7 and 1 <= moment.hour <= 3

    def market(self, prices: Prices) -> Market:
        begin, end = self.rows.begin, self.rows.end
        edges = np.column_stack((begin, np.minimum(end, np.append(begin[1:], end[-1])))).ravel()
        values = np.column_stack(
            (prices.values[self.rows.row], np.full(len(begin), np.nan))
        ).ravel()
        values[list(self.errors)] = np.nan
        steps = np.flatnonzero(np.diff(edges))
        faults = {int(np.searchsorted(steps, step)): error for step, error in self.errors.items()}
        edges = np.append(edges[steps], edges[-1])
        return Market(edges, values[steps], faults, self.grid.file, self.rows.zone)
