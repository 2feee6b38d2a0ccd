"""The forms of a tariff. Each turns into a `Curve`, which is all that the rest of touaco sees."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import UTC, date, datetime, tzinfo

import numpy as np
from numpy.typing import NDArray

from touaco._model.clock import (
    DAY,
    HOUR,
    Hours,
    WallClock,
    describe_hours,
    describe_moment,
    moment_at,
    seconds,
    turning_points,
)
from touaco._model.curve import Curve
from touaco._model.errors import InputError, notice
from touaco._model.limits import (
    MAX_HOURS,
    as_duration,
    as_finite,
    as_pairs,
    as_tuple,
    require_type,
    settle,
    within,
)
from touaco._model.time_series import TimeSeries

FALLBACK_HINT = "`fallback:` in the tariff, or --fallback, assumes prices after their end"


@dataclass(frozen=True)
class Periods:
    """A cycle of (hours, price) pairs from time 0, which repeats for ever."""

    periods: Sequence[tuple[float, float]]

    def __post_init__(self) -> None:
        periods = []
        for at, hours, price in as_pairs(self.periods, "(hours, price)", "periods"):
            with within(*at):
                periods.append((as_duration(hours, "duration"), as_finite(price, "price")))
        object.__setattr__(self, "periods", tuple(periods))
        if not periods:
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

    def _cycle(self) -> Curve:
        edges = np.arange(len(self.prices) + 1) * seconds(self.step)
        return Curve(edges, np.array(self.prices, dtype=float)).merged()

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
        rules = []
        for at, hours, price in as_pairs(self.rules, "(Hours, price)", "rules"):
            require_type(hours, Hours, *at)
            with within(*at):
                rules.append((hours, as_finite(price, "price")))
        object.__setattr__(self, "rules", tuple(rules))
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


@dataclass(frozen=True)
class WithFallback:
    """Prices that end, and then a `price`; or, without one, their last `hours` again and again."""

    known: Series | Market
    price: float | None = None
    hours: float = 0

    def __post_init__(self) -> None:
        if isinstance(self.known, Series):
            known = prices_end(self.known, None)
        else:
            known = int(self.known.edges[-1] - self.known.edges[0])
        if seconds(self.hours) > known:
            cause = f"the fallback repeats the last {describe_hours(self.hours)}, but there are"
            raise InputError(f"{cause} prices for {describe_hours(known / HOUR)} only")

    def cycle(self, start: datetime | None) -> Curve:
        """What repeats after the known prices."""
        if self.price is not None:
            return Curve(np.array([0, HOUR]), np.array([self.price], dtype=float))
        end, length = prices_end(self.known, start), seconds(self.hours)
        if isinstance(self.known, Series):
            return self.known._cycle().after(end - length)
        assert start is not None
        return self.known._curve(moment_at(start, (end - length) / HOUR), length)

    def _curve(self, start: datetime | None, span: int) -> Curve:
        end = prices_end(self.known, start)
        if span <= end:
            return self.known._curve(start, span)
        assumed = self.cycle(start).repeated(span - end)
        return self.known._curve(start, end).then(assumed) if end > 0 else assumed.after(-end)


@dataclass(frozen=True)
class WithFees:
    """A tariff, and on top of it every (hours, fee) that matches. A holiday counts as a Sunday.

    The sum is multiplied by the `factor`. If the tariff is `billed_by` intervals of so many hours,
    each has the mean of its prices. They lie on the clock for a calendar, and else count from 0.
    """

    base: Periods | Series | Calendar | Market | WithFallback
    fees: Sequence[tuple[Hours, float]]
    holidays: frozenset[date] = frozenset()
    factor: float = 1
    billed_by: float | None = None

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
            return self.base._curve(start, span)
        length, lead = seconds(self.billed_by), 0
        if start is not None and isinstance(self.base, Calendar):
            lead, start = length, moment_at(start, -self.billed_by)
        curve = self.base._curve(start, lead + span + length)
        edges = _billing_edges(start if lead else None, curve.span, length)
        return Curve(edges, curve.means(edges)).after(lead).cut(span)


def _billing_edges(start: datetime | None, span: int, length: int) -> NDArray[np.int64]:
    """From 0 to the `span`, on the clock if there is a `start`."""
    if start is None:
        return np.append(np.arange(0, span, length), span)
    marks = [Hours(begin / HOUR) for begin in range(0, DAY, length)]
    return np.union1d(turning_points(start, span, marks), span)


def billed_market(market: Market, hours: float, zone: tzinfo) -> Market:
    """Each interval of so many hours on the clock has the mean of its prices, or their fault."""
    first = int(market.edges[0])
    curve = Curve(market.edges - first, market.prices)
    edges = _billing_edges(datetime.fromtimestamp(first, zone), curve.span, seconds(hours))
    faults = {
        interval: fault
        for at, fault in market.faults.items()
        for interval in range(
            np.searchsorted(edges, curve.edges[at], "right") - 1,
            np.searchsorted(edges, curve.edges[at + 1]),
        )
    }
    return replace(market, edges=edges + first, prices=curve.means(edges), faults=faults)


Tariff = Periods | Series | Calendar | Market | WithFallback | WithFees


def price_curve(tariff: Tariff, start: datetime | None, span: int) -> Curve:
    """The prices of the first `span` seconds. The curve is shorter where the prices end."""
    return tariff._curve(start, span).merged()


def price_cycle(tariff: Tariff) -> Curve | None:
    """One round of a tariff that repeats for ever, or None."""
    if isinstance(tariff, WithFees) and not (tariff.fees or tariff.billed_by):
        cycle = price_cycle(tariff.base)
        return cycle and Curve(cycle.edges, cycle.prices * tariff.factor)
    if isinstance(tariff, Periods) or (isinstance(tariff, Series) and tariff.repeat):
        return tariff._cycle()
    return None


def prices_end(tariff: Series | Market, start: datetime | None) -> int:
    """In seconds from the start."""
    if isinstance(tariff, Series):
        return len(tariff.prices) * seconds(tariff.step)
    assert start is not None
    return int(tariff.edges[-1]) - round(start.timestamp())


def currency_of(tariff: Tariff) -> str:
    if isinstance(tariff, WithFees | WithFallback):
        return currency_of(tariff.base if isinstance(tariff, WithFees) else tariff.known)
    return tariff.currency if isinstance(tariff, Market) else ""


def needs_clock(tariff: Tariff) -> bool:
    if isinstance(tariff, WithFallback):
        return needs_clock(tariff.known)
    if isinstance(tariff, WithFees):
        return bool(tariff.fees) or needs_clock(tariff.base)
    has_rules = isinstance(tariff, Calendar) and bool(tariff.rules)
    return has_rules or isinstance(tariff, Market)


def assumed_prices(tariff: Tariff, start: datetime | None, span: int) -> tuple[int, str] | None:
    """From which second below `span` the prices are only assumed, and how; else None."""
    if isinstance(tariff, WithFees):
        found = assumed_prices(tariff.base, start, span)
        terms = ", plus the fees" * bool(tariff.fees)
        terms += f", times {tariff.factor:g}" * (tariff.factor != 1)
        return found and (found[0], found[1] + terms)
    if isinstance(tariff, WithFallback):
        end, how = (
            prices_end(tariff.known, start),
            f"the last {describe_hours(tariff.hours)} repeated",
        )
        how = how if tariff.price is None else f"{tariff.price:.10g} per kWh"
    elif isinstance(tariff, Calendar) and tariff._ends and start:
        end = round(tariff._ends.timestamp() - start.timestamp())
        how = f"those of the rate whose end date is {tariff._ends.date()}"
    else:
        return None
    return (max(end, 0), how) if end < span else None


def notice_assumed_prices(tariff: Tariff, start: datetime | None, span: int) -> None:
    if found := assumed_prices(tariff, start, span):
        begin, end = (describe_moment(start, each / HOUR) for each in (found[0], span))
        notice(f"the prices from {begin} to {end} are assumed: {found[1]}")
