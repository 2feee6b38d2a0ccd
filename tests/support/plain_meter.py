"""What a site's meter sees without the ovens, read off tick by tick.

Times are seconds. A tick is so short that no price, load, slot or interval changes inside it.
"""

import math
from datetime import UTC, datetime, timedelta
from itertools import groupby, pairwise
from statistics import fmean
from typing import NamedTuple

from touaco import Load

from support.plain_oven import is_in, tick


class Interval(NamedTuple):
    begin: int  # 0 if the start cuts it
    end: int
    hours: float  # its whole length
    base: float  # the mean net base load of the part before the horizon


class Peak(NamedTuple):
    """One demand charge in one month."""

    price: float
    intervals: frozenset
    own: float  # without the ovens


class Piece(NamedTuple):
    """A part of one slot and one interval in which nothing changes."""

    hours: float
    price: float
    surplus: float
    interval: Interval
    closes: bool  # whether the interval ends with it


class PlainMeter:
    """The site's loads must last as long as the horizon, or without one the prices."""

    def __init__(self, instance):
        self.instance, self.site, tariff = instance, instance.site, instance.tariff
        self.slot = _seconds(tick(instance))
        self.horizon = _seconds(instance.horizon or len(tariff.prices) * tariff.step)
        loads = (self.site.base_load, self.site.generation)
        steps = [tariff.step, self.site.interval, *(x.step for x in loads if isinstance(x, Load))]
        on_clock = (1800, self.shown(0)) if instance.start else ()
        self.tick = math.gcd(self.slot, self.horizon, *map(_seconds, steps), *on_clock)
        self.intervals = list(self.read_intervals())
        self.peaks = [peak for each in self.site.demand_charges for peak in self.peaks_of(each)]

    def pieces(self, slot):
        ticks = range(slot * self.slot, (slot + 1) * self.slot, self.tick)
        for (price, surplus, interval), same in groupby(ticks, self.reading):
            begins = list(same)
            closes = begins[-1] + self.tick == interval.end
            yield Piece(len(begins) * self.tick / 3600, price, surplus, interval, closes)

    def reading(self, at):
        tariff = self.instance.tariff
        interval = next(each for each in self.intervals if at < each.end)
        return _value(tariff.prices, tariff, at), max(-self.net(at), 0), interval

    def net(self, at):
        base, generation = (
            _value(load.values, load, at) if isinstance(load, Load) else load
            for load in (self.site.base_load, self.site.generation)
        )
        return base - generation

    def read_intervals(self):
        length = _seconds(self.site.interval)
        edges = [
            at
            for at in range(-length, self.horizon + length, self.tick)
            if self.shown(at) % length == 0
            or self.shown(at) != self.shown(at - self.tick) + self.tick
        ]
        for begin, end in pairwise(edges):
            if inside := range(max(begin, 0), min(end, self.horizon), self.tick):
                yield Interval(inside[0], end, (end - begin) / 3600, fmean(map(self.net, inside)))

    def peaks_of(self, charge):
        for month, intervals in groupby(self.intervals, lambda each: self.month(each.begin)):
            charged = frozenset(each for each in intervals if self.is_charged(charge, each.begin))
            known = charge.peak_so_far
            if month != self.month(0) and charge.later_peak is not None:
                known = charge.later_peak
            price = charge.price * (self.share(month) if month and known is None else 1)
            yield Peak(price, charged, max([known or 0, *(each.base for each in charged)]))

    def share(self, month):
        """Of that month, between the start and the horizon."""
        inside = [at for at in range(0, self.horizon, self.tick) if self.month(at) == month]
        wall = self.wall(inside[0])
        first = datetime(wall.year, month, 1, tzinfo=wall.tzinfo)
        following = (first + timedelta(days=31)).replace(day=1)
        return len(inside) * self.tick / (following.timestamp() - first.timestamp())

    def is_charged(self, charge, at):
        return not charge.hours or any(is_in(self.instance, x, at / 3600) for x in charge.hours)

    def month(self, at):
        return self.instance.start and self.wall(at).month

    def shown(self, at):
        """What the clock shows, counted from some midnight."""
        if self.instance.start is None:
            return at
        wall = self.wall(at)
        return ((wall.toordinal() * 24 + wall.hour) * 60 + wall.minute) * 60 + wall.second

    def wall(self, at):
        start = self.instance.start
        return (start.astimezone(UTC) + timedelta(seconds=at)).astimezone(start.tzinfo)


def _value(values, series, at):
    index = at // _seconds(series.step)
    return values[index % len(values) if series.repeat else index]


def _seconds(hours):
    return round(hours * 3600)
