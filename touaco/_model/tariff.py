"""The forms of a tariff. Each turns into a `Curve`, which is all that the rest of touaco sees."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date, datetime

import numpy as np
from numpy.typing import NDArray

from touaco._model.clock import HOUR, Hours, WallClock, describe_moment, seconds, turning_points
from touaco._model.errors import InputError
from touaco._model.limits import (
    MAX_HOURS,
    MAX_NUMBER,
    MAX_SLOTS,
    as_number,
    as_pairs,
    as_tuple,
    require_duration,
    require_finite,
    require_type,
    settle_numbers,
)

_MAX_STEPS = 10 * MAX_SLOTS


@dataclass(frozen=True, eq=False)
class Curve:
    """`prices[i]` per kWh holds from `edges[i]` to `edges[i + 1]` seconds after the start."""

    edges: NDArray[np.int64]
    prices: NDArray[np.float64]

    @property
    def span(self) -> int:
        return int(self.edges[-1])

    @property
    def longest_repeat(self) -> int:
        """The longest span that `repeated` takes."""
        return max(_MAX_STEPS // len(self.prices), 2) * self.span

    def cut(self, span: int) -> "Curve":
        """The first `span` seconds, or as many as there are."""
        count = min(int(np.searchsorted(self.edges, span)), len(self.prices))
        return Curve(np.minimum(self.edges[: count + 1], span), self.prices[:count])

    def merged(self) -> "Curve":
        """The same prices, with an edge only where the price changes."""
        first = np.flatnonzero(np.diff(self.prices, prepend=np.nan) != 0)
        return Curve(np.append(self.edges[first], self.span), self.prices[first])

    def repeated(self, span: int) -> "Curve":
        if np.ptp(self.prices) == 0:
            return Curve(np.array([0, span]), self.prices[:1])
        if span > self.longest_repeat:
            raise InputError(f"the price changes more than {_MAX_STEPS:,} times", ("tariff",))
        cycles = -(-span // self.span)
        begins = np.add.outer(np.arange(cycles) * self.span, self.edges[:-1]).ravel()
        return Curve(np.append(begins, cycles * self.span), np.tile(self.prices, cycles)).cut(span)


@dataclass(frozen=True)
class Periods:
    """A cycle of (hours, price) pairs from time 0, which repeats for ever."""

    periods: Sequence[tuple[float, float]]

    def __post_init__(self) -> None:
        pairs = as_pairs(self.periods, "(hours, price)", "periods")
        periods = tuple(
            (as_number(hours, *at), as_number(price, *at)) for at, hours, price in pairs
        )
        object.__setattr__(self, "periods", periods)
        if not self.periods:
            raise InputError("periods is empty", ("periods",))
        for index, (duration, price) in enumerate(self.periods):
            try:
                require_duration(duration, "duration")
                require_finite(price, "price")
            except InputError as error:
                raise InputError(error.cause, ("periods", index, *error.field)) from None
        if sum(duration for duration, _ in self.periods) > MAX_HOURS:
            raise InputError(f"the cycle is beyond the limit of {MAX_HOURS:,} hours", ("periods",))

    def _cycle(self) -> Curve:
        edges = np.cumsum([0, *(seconds(duration) for duration, _ in self.periods)])
        return Curve(edges, np.array([price for _, price in self.periods], dtype=float))

    def _curve(self, start: datetime | None, span: int) -> Curve:
        return self._cycle().repeated(span)


@dataclass(frozen=True)
class Series:
    """A price for every `step` hours from time 0. It ends, unless it is to `repeat`."""

    prices: Sequence[float]
    step: float = 1
    repeat: bool = False

    def __post_init__(self) -> None:
        prices = as_tuple(self.prices, object, "prices")
        if not set(map(type, prices)) <= {int, float}:
            prices = tuple(as_number(price, "prices", at) for at, price in enumerate(prices))
        object.__setattr__(self, "prices", prices)
        settle_numbers(self, "step")
        require_duration(self.step, "step")
        if not self.prices:
            raise InputError("prices is empty", ("prices",))
        if self.step * len(self.prices) > MAX_HOURS:
            raise InputError(f"the prices run beyond the limit of {MAX_HOURS:,} hours", ("step",))
        usable = np.abs(np.array(self.prices, dtype=float)) <= MAX_NUMBER
        if not usable.all():
            index = int(usable.argmin())
            raise InputError(f"{self.prices[index]} is no usable price", ("prices", index))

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

    def __post_init__(self) -> None:
        pairs = as_pairs(self.rules, "(Hours, price)", "rules")
        rules = tuple((hours, as_number(price, *at)) for at, hours, price in pairs)
        object.__setattr__(self, "rules", rules)
        days = (date(*day.timetuple()[:3]) for day in as_tuple(self.holidays, date, "holidays"))
        object.__setattr__(self, "holidays", frozenset(days))
        settle_numbers(self, "price")
        require_finite(self.price, "price")
        for index, (hours, price) in enumerate(self.rules):
            require_type(hours, Hours, "rules", index)
            try:
                require_finite(price, "price")
            except InputError as error:
                raise InputError(error.cause, ("rules", index, "price")) from None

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

    def _curve(self, start: datetime | None, span: int) -> Curve:
        assert start is not None
        edges = self.edges - round(start.timestamp())
        if not edges[0] <= 0 < edges[-1]:
            begin, end = (describe_moment(start, int(edge) / HOUR) for edge in edges[[0, -1]])
            cause = f"the prices run from {begin} to {end}, but the start is "
            raise InputError(cause + describe_moment(start, 0), ("start",), self.file)
        first = int(np.searchsorted(edges, 0, side="right")) - 1
        curve = Curve(np.maximum(edges[first:], 0), self.prices[first:]).cut(span)
        for index in np.flatnonzero(np.isnan(curve.prices)):
            cause = f"no price for {describe_moment(start, int(curve.edges[index]) / HOUR)}"
            raise self.faults.get(first + int(index), InputError(cause, ("tariff",), self.file))
        return curve


Tariff = Periods | Series | Calendar | Market


def price_curve(tariff: Tariff, start: datetime | None, span: int) -> Curve:
    """The prices of the first `span` seconds. The curve is shorter where the prices end."""
    return tariff._curve(start, span).merged()


def price_cycle(tariff: Tariff) -> Curve | None:
    """One round of a tariff that repeats for ever, or None."""
    if isinstance(tariff, Periods) or (isinstance(tariff, Series) and tariff.repeat):
        return tariff._cycle()
    return None


def needs_clock(tariff: Tariff) -> bool:
    return isinstance(tariff, Market) or (isinstance(tariff, Calendar) and bool(tariff.rules))
