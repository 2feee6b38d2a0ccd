"""Hours from the start, and the plant's wall clock. Time is resolved to the second."""

from bisect import bisect_left
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from datetime import UTC, date, datetime, timedelta, tzinfo
from typing import Self

import numpy as np

from touaco._model.arrays import Flags, Longs
from touaco._model.errors import InputError
from touaco._model.limits import as_count, as_hours, as_tuple, require, settle

HOUR = 3600
DAY = 24 * HOUR
WEEK = 7 * DAY
RECURRENCE = 400 * DAY  # Any `Hours` come round within this time.
_EPOCH = date(1970, 1, 1)
_THURSDAY, _SUNDAY = 3, 6


def seconds(hours: float) -> int:
    return round(hours * HOUR)


def localize(wall: datetime, zone: tzinfo) -> datetime:
    """Place a moment in the plant's zone. Without an offset it must exist there exactly once."""
    if wall.tzinfo is not None:
        return wall.astimezone(zone)
    first, second = wall.replace(tzinfo=zone, fold=0), wall.replace(tzinfo=zone, fold=1)
    if first.utcoffset() == second.utcoffset():
        return first
    fault = "exists twice" if first.timestamp() < second.timestamp() else "does not exist"
    choices = " or ".join(choice.isoformat(" ", "minutes") for choice in (first, second))
    raise InputError(
        f"{wall:%Y-%m-%d %H:%M} {fault} in {zone}, because the clocks change; "
        f"give an offset: {choices}"
    )


def hours_from(start: datetime, moment: datetime) -> float:
    """The hours that really pass from `start` to `moment`, a wall-clock time if it is naive."""
    assert start.tzinfo is not None
    return (localize(moment, start.tzinfo).timestamp() - start.timestamp()) / HOUR


def moment_at(start: datetime, hours: float) -> datetime:
    """The plant's clock once `hours` have really passed."""
    try:
        return (start.astimezone(UTC) + timedelta(seconds=seconds(hours))).astimezone(start.tzinfo)
    except OverflowError:
        raise InputError(f"{hours:g} hours from the start is outside the calendar") from None


def describe_moment(start: datetime | None, hours: float) -> str:
    if start is None:
        return f"hour {hours:.10g}"
    moment = moment_at(start, hours)
    return f"{moment:%a} {as_typed(moment)}"


def as_typed(moment: datetime) -> str:
    """Text that reads back as this moment: it has an offset where the clocks repeat an hour."""
    twice = moment.replace(fold=0).utcoffset() != moment.replace(fold=1).utcoffset()
    shown = moment if twice else moment.replace(tzinfo=None)
    return shown.isoformat(" ", "seconds" if moment.second else "minutes")


def typed_moment(start: datetime | None, hours: float) -> str:
    """As a flag takes it."""
    return describe_hours(hours) if start is None else as_typed(moment_at(start, hours))


def describe_hours(hours: float) -> str:
    return "1 hour" if hours == 1 else f"{hours:.10g} hours"


def describe_slot(slot: int) -> str:
    """A slot, or any other span, of so many seconds, as it is typed."""
    if slot % 60:
        return f"{slot}s"
    return f"{slot // 60}min" if slot % HOUR else f"{slot // HOUR}h"


@dataclass(frozen=True)
class Hours:
    """Recurring wall-clock hours, from `begin` up to `end`, both in hours after midnight.

    An `end` at or before `begin` lies on the next day, and still belongs to the day on which the
    hours began. `days` count from Monday = 0, and `months` from January = 1.
    """

    begin: float = 0
    end: float = 24
    days: frozenset[int] = frozenset(range(7))
    months: frozenset[int] = frozenset(range(1, 13))

    def __post_init__(self) -> None:
        settle(self, as_hours, "begin", "end")
        for field, value in (("from", self.begin), ("to", self.end)):
            if not 0 <= value <= 24:
                raise InputError(f"'{field}' must be a time from 00:00 to 24:00", (field,))
        for field, first, last in (("days", 0, 6), ("months", 1, 12)):
            chosen = frozenset(as_tuple(getattr(self, field), Hashable, field))
            if not chosen or not chosen <= frozenset(range(first, last + 1)):
                raise InputError(f"{field} must be one or more of {first} to {last}", (field,))
            object.__setattr__(self, field, frozenset(map(int, chosen)))


@dataclass(frozen=True, kw_only=True)
class Shift(Hours):
    """Staffed hours in which so many `people` are there to load the ovens."""

    people: int

    def __post_init__(self) -> None:
        super().__post_init__()
        settle(self, as_count, "people")
        require(self.people > 0, "people", "at least 1; leave out the hours without staff")


Spans = Sequence[tuple[float, float] | Hours]


@dataclass(frozen=True)
class WallClock:
    """What the plant's clock shows at a series of instants, in seconds since 1970."""

    shown: Longs

    @classmethod
    def at(cls, start: datetime, elapsed: Longs) -> Self:
        changes, readings = clock_changes(start, int(elapsed.max(initial=0)))
        stretch = np.searchsorted(changes, elapsed, side="right") - 1
        return cls(readings[stretch] + elapsed - changes[stretch])

    def within(self, hours: Hours, holidays: frozenset[date] = frozenset()) -> Flags:
        """Which instants fall in `hours`. A holiday counts as a Sunday."""
        begin, end = seconds(hours.begin), seconds(hours.end)
        day, since_begin = np.divmod(self.shown - begin, DAY)
        weekday = (day + _THURSDAY) % 7
        weekday[np.isin(day, [(holiday - _EPOCH).days for holiday in holidays])] = _SUNDAY
        month = day.astype("datetime64[D]").astype("datetime64[M]").astype(np.int64) % 12 + 1
        inside: Flags = since_begin < (end - begin if end > begin else end - begin + DAY)
        return inside & np.isin(weekday, list(hours.days)) & np.isin(month, list(hours.months))


def in_hours(hours: Sequence[Hours], start: datetime | None, moments: Longs) -> Flags:
    """Which of these seconds fall in any of the `hours`. None at all means at any time."""
    if start is None or not hours:
        return np.ones(len(moments), dtype=bool)
    return np.asarray(np.any([*map(WallClock.at(start, moments).within, hours)], axis=0))


def periods_of(spans: Spans, start: datetime | None, until: int) -> Longs:
    """In seconds, a row of beginnings and a row of ends, in order. Periods that touch are joined.

    Recurring hours are laid out from time 0 up to `until`.
    """
    stated = [[*map(seconds, each)] for each in spans if not isinstance(each, Hours)]
    periods = np.array(stated, np.int64).reshape(-1, 2).T
    if hours := list(dict.fromkeys(each for each in spans if isinstance(each, Hours))):
        assert start is not None
        turns = turning_points(start, until, hours)
        is_inside = in_hours(hours, start, turns)
        periods = np.hstack([periods, np.array([turns, np.append(turns[1:], until)])[:, is_inside]])
    periods = periods[:, periods[0] < periods[1]]
    begins, ends = periods[:, np.argsort(periods[0])]
    ends = np.maximum.accumulate(ends)
    opens = np.ones(len(begins), dtype=bool)
    opens[1:] = begins[1:] > ends[:-1]
    return np.array([begins[opens], ends[np.roll(opens, -1)]])


def turning_points(start: datetime, span: int, hours: list[Hours]) -> Longs:
    """The seconds from `start`, below `span`, at which any of `hours` may begin or end."""
    marks = np.unique([seconds(mark) % DAY for each in hours for mark in (each.begin, each.end)])
    changes, readings = clock_changes(start, span)
    points = [changes]
    for begin, end, reading in zip(changes, [*changes[1:], span], readings, strict=True):
        midnights = np.arange(begin - reading % DAY, end, DAY)
        candidates = np.add.outer(midnights, marks.astype(np.int64)).ravel()
        points.append(candidates[(candidates > begin) & (candidates < end)])
    found = np.sort(np.concatenate(points))
    return found[found < span]


def whole_intervals(start: datetime | None, interval: int, span: int) -> Longs:
    """The edges of those that meet the span, on the clock if there is one. It may cut two."""
    if start is None:
        return np.arange(0, span + interval, interval)
    # A clock change just outside the span shortens an interval that reaches into it.
    reach = span + 2 * interval
    changes, readings = clock_changes(moment_at(start, -interval / HOUR), reach)
    stretches = zip(changes, [*changes[1:], reach], readings, strict=True)
    marks = [np.arange(begin + -shown % interval, end, interval) for begin, end, shown in stretches]
    edges: Longs = np.unique(np.concatenate((changes, *marks))) - interval
    return edges[np.searchsorted(edges, 0, side="right") - 1 : np.searchsorted(edges, span) + 1]


def clock_changes(start: datetime, span: int) -> tuple[Longs, Longs]:
    """The seconds from `start` at which the clock is set, 0 first, and what it then shows."""

    def offset(elapsed: int) -> int:
        return int((moment_at(start, elapsed / HOUR).utcoffset() or timedelta()).total_seconds())

    changes = [0]
    for low in range(0, span, WEEK):
        if (before := offset(low)) != offset(high := min(low + WEEK, span)):
            changes.append(bisect_left(range(high), True, low, key=lambda at: offset(at) != before))
    origin = round(start.timestamp())
    return np.array(changes), np.array([origin + change + offset(change) for change in changes])
