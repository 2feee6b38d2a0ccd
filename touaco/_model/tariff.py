"""The forms of a tariff. Each turns into a `Curve`, which is all that the rest of touaco sees."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import UTC, date, datetime, tzinfo

import numpy as np
from numpy.typing import NDArray

from touaco._model.clock import (
    HOUR,
    Hours,
    WallClock,
    describe_hours,
    describe_moment,
    moment_at,
    seconds,
    turning_points,
    whole_intervals,
)
from touaco._model.curve import Curve
from touaco._model.errors import InputError, notice
from touaco._model.limits import (
    MAX_HOURS,
    as_duration,
    as_finite,
    as_pair,
    as_tuple,
    require_type,
    settle,
    within,
)
from touaco._model.time_series import TimeSeries

FALLBACK_HINT = "`fallback:` in the tariff, or --fallback, assumes prices after their end"


def _settle_prices(owner: object, field: str, convert: Callable[[object], object]) -> None:
    """Check a list of (hours, price)."""
    pairs = []
    for at, pair in enumerate(as_tuple(getattr(owner, field), object, field)):
        hours, price = as_pair(pair, "(hours, price)", field, at)
        with within(field, at):
            pairs.append((convert(hours), as_finite(price, "price")))
    object.__setattr__(owner, field, tuple(pairs))


@dataclass(frozen=True)
class Periods:
    """A cycle of (hours, price) pairs from time 0, which repeats for ever."""

    periods: Sequence[tuple[float, float]]

    def __post_init__(self) -> None:
        _settle_prices(self, "periods", lambda hours: as_duration(hours, "duration"))
        if not self.periods:
            raise InputError("periods is empty", ("periods",))
        if sum(duration for duration, _ in self.periods) > MAX_HOURS:
            raise InputError(f"the cycle is beyond the limit of {MAX_HOURS:,} hours", ("periods",))

    def _cycle(self) -> Curve:
        edges = np.cumsum([0, *(seconds(duration) for duration, _ in self.periods)])
        return Curve(edges, np.array([price for _, price in self.periods], dtype=float))

    def _curve(self, start: datetime | None, span: int) -> Curve:
        return self._cycle().repeated(span)


@dataclass(frozen=True)
class Series(TimeSeries):
    """A price for every `step` hours from time 0. It ends, unless it is to `repeat`."""

    prices: Sequence[float]
    step: float = 1
    repeat: bool = False

    def __post_init__(self) -> None:
        self._settle("prices", "price")

    def _curve(self, start: datetime | None, span: int) -> Curve:
        return self._cycle().repeated(span) if self.repeat else self._cycle().cut(span)


@dataclass(frozen=True)
class Calendar:
    """A utility's rate sheet: a base `price`, and (hours, price) rules, of which the last wins.

    A holiday counts as a Sunday.
    """

    price: float
    rules: Sequence[tuple[Hours, float]] = ()
    holidays: frozenset[date] = frozenset()
    _ends: datetime | None = field(default=None, init=False, compare=False, repr=False)

    def __post_init__(self) -> None:
        settle(self, as_finite, "price")
        _settle_prices(self, "rules", lambda hours: require_type(hours, Hours, "hours"))
        days = (date(*day.timetuple()[:3]) for day in as_tuple(self.holidays, date, "holidays"))
        object.__setattr__(self, "holidays", frozenset(days))

    def _ending(self, moment: datetime | None) -> "Calendar":
        """A copy whose prices after that moment count as assumed."""
        object.__setattr__(copy := replace(self), "_ends", moment)
        return copy

    def _curve(self, start: datetime | None, span: int) -> Curve:
        if not self.rules:
            return Curve(np.array([0, span]), np.array([self.price], dtype=float))
        assert start is not None
        begins = turning_points(start, span, [hours for hours, _ in self.rules])
        clock = WallClock.at(start, begins)
        prices = np.full(len(begins), self.price, dtype=float)
        for hours, price in self.rules:
            prices[clock.within(hours, self.holidays)] = price
        return Curve(np.append(begins, span), prices)


@dataclass(frozen=True, eq=False)
class Market:
    """Dated prices: `prices[i]` holds from `edges[i]` to `edges[i + 1]`, in Unix seconds.

    A NaN price marks a gap or a contradiction, which matters only inside the horizon; `faults`
    holds the error to raise for it, by its index.
    """

    edges: NDArray[np.int64]
    prices: NDArray[np.float64]
    faults: Mapping[int, InputError] = field(default_factory=dict)
    file: str = ""
    zone: tzinfo = UTC  # of its stamps
    currency: str = ""  # its code, if the file tells it

    def _curve(self, start: datetime | None, span: int) -> Curve:
        assert start is not None
        edges = self.edges - round(start.timestamp())
        if not edges[0] <= 0 < edges[-1]:
            begin, end = (describe_moment(start, int(edge) / HOUR) for edge in edges[[0, -1]])
            cause = f"the prices run from {begin} to {end}, but the start is "
            cause += describe_moment(start, 0) + f"; {FALLBACK_HINT}" * bool(edges[-1] <= 0)
            raise InputError(cause, ("start",), self.file)
        first = int(np.searchsorted(edges, 0, side="right")) - 1
        curve = Curve(edges, self.prices).after(0).cut(span)
        for index in np.flatnonzero(np.isnan(curve.prices)):
            cause = f"no price for {describe_moment(start, int(curve.edges[index]) / HOUR)}"
            raise self.faults.get(first + int(index), InputError(cause, ("tariff",), self.file))
        return curve


Plain = Periods | Series | Calendar | Market


@dataclass(frozen=True)
class Amended:
    """What a contract makes of some prices, in the order of these fields.

    After their end comes the `fallback` price, or their last `repeated` hours again and again. If
    they are `billed_by` intervals of so many hours, each has the mean of its prices. Those lie on
    the clock for a calendar, and else count from 0. Every (hours, fee) that matches is added, and a
    holiday counts as a Sunday. The sum is multiplied by the `factor`.
    """

    base: Plain
    fallback: float | None = None
    repeated: float = 0
    billed_by: float | None = None
    fees: Sequence[tuple[Hours, float]] = ()
    holidays: frozenset[date] = frozenset()
    factor: float = 1

    def _curve(self, start: datetime | None, span: int) -> Curve:
        curve = self._billed(start, span)
        if self.fees:
            assert start is not None
            turns = turning_points(start, curve.span, [hours for hours, _ in self.fees])
            begins = np.union1d(curve.edges[:-1], turns)
            clock = WallClock.at(start, begins)
            fees = sum(fee * clock.within(hours, self.holidays) for hours, fee in self.fees)
            curve = Curve(np.append(begins, curve.span), curve.at(begins) + fees)
        return Curve(curve.edges, curve.prices * self.factor)

    def _billed(self, start: datetime | None, span: int) -> Curve:
        """The first and the last interval count whole, even where the span cuts them."""
        if self.billed_by is None:
            return self._continued(start, span)
        length, lead = seconds(self.billed_by), 0
        if start is not None and isinstance(self.base, Calendar):
            lead, start = length, moment_at(start, -self.billed_by)
        curve = self._continued(start, lead + span + length)
        edges = whole_intervals(start if lead else None, length, curve.span).clip(0, curve.span)
        return Curve(edges, curve.means(edges)).after(lead).cut(span)

    def _continued(self, start: datetime | None, span: int) -> Curve:
        end, length = prices_end(self, start), seconds(self.repeated)
        if end is None or span <= end or not has_fallback(self):
            return self.base._curve(start, span)
        if self.fallback is not None:
            cycle = Curve(np.array([0, HOUR]), np.array([self.fallback], dtype=float))
        elif start is not None and isinstance(self.base, Market):
            cycle = self.base._curve(moment_at(start, (end - length) / HOUR), length)
        else:
            cycle = self.base._curve(start, end).after(end - length)
        assumed = cycle.repeated(span - end)
        return self.base._curve(start, end).then(assumed) if end > 0 else assumed.after(-end)


def billed_market(market: Market, hours: float, zone: tzinfo) -> Market:
    """Each interval of so many hours on the clock has the mean of its prices, or their fault."""
    first = int(market.edges[0])
    curve = Curve(market.edges - first, market.prices)
    edges = whole_intervals(datetime.fromtimestamp(first, zone), seconds(hours), curve.span)
    edges = edges.clip(0, curve.span)
    faults = {
        interval: fault
        for at, fault in market.faults.items()
        for interval in range(
            np.searchsorted(edges, curve.edges[at], "right") - 1,
            np.searchsorted(edges, curve.edges[at + 1]),
        )
    }
    return replace(market, edges=edges + first, prices=curve.means(edges), faults=faults)


Tariff = Plain | Amended


def amended(tariff: Tariff) -> Amended:
    return tariff if isinstance(tariff, Amended) else Amended(tariff)


def has_fallback(tariff: Tariff) -> bool:
    return amended(tariff).fallback is not None or amended(tariff).repeated > 0


def price_curve(tariff: Tariff, start: datetime | None, span: int) -> Curve:
    """The prices of the first `span` seconds. The curve is shorter where the prices end."""
    return tariff._curve(start, span).merged()


def price_cycle(tariff: Tariff) -> Curve | None:
    """One round of a tariff that repeats for ever, or None."""
    terms = amended(tariff)
    if terms.fees or terms.billed_by or not isinstance(terms.base, Periods | Series):
        return None
    cycle = terms.base._cycle() if prices_end(tariff, None) is None else None
    return cycle and Curve(cycle.edges, cycle.prices * terms.factor)


def prices_end(tariff: Tariff, start: datetime | None) -> int | None:
    """In seconds from the start, and before any fallback. None if they never end."""
    if isinstance(base := amended(tariff).base, Market) and start is not None:
        return int(base.edges[-1]) - round(start.timestamp())
    return base._length if isinstance(base, Series) and not base.repeat else None


def currency_of(tariff: Tariff) -> str:
    return base.currency if isinstance(base := amended(tariff).base, Market) else ""


def needs_clock(tariff: Tariff) -> bool:
    has_rules = isinstance(base := amended(tariff).base, Calendar) and base.rules
    return bool(has_rules or amended(tariff).fees) or isinstance(base, Market)


def assumed_prices(tariff: Tariff, start: datetime | None, span: int) -> tuple[int, str] | None:
    """From which second below `span` the prices are only assumed, and how; else None."""
    terms, end = amended(tariff), prices_end(tariff, start)
    if terms.fallback is not None:
        how = f"{terms.fallback:.10g} per kWh"
    elif terms.repeated:
        how = f"the last {describe_hours(terms.repeated)} repeated"
    elif isinstance(terms.base, Calendar) and (ends := terms.base._ends) and start:
        end = round(ends.timestamp() - start.timestamp())
        how = f"those of the rate whose end date is {ends.date()}"
    else:
        return None
    how += ", plus the fees" * bool(terms.fees) + f", times {terms.factor:g}" * (terms.factor != 1)
    return (max(end, 0), how) if end is not None and end < span else None


def notice_assumed_prices(tariff: Tariff, start: datetime | None, span: int) -> None:
    if found := assumed_prices(tariff, start, span):
        begin, end = (describe_moment(start, each / HOUR) for each in (found[0], span))
        notice(f"the prices from {begin} to {end} are assumed: {found[1]}")
