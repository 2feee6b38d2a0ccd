"""The site on the grid: what the ovens may draw in each interval, and what surplus is worth."""

from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from touaco._model.arrays import Floats, Ints, Longs
from touaco._model.billing import billed_span, least_peak, month_share
from touaco._model.clock import HOUR, WallClock, in_hours, seconds, whole_intervals
from touaco._model.curve import Curve
from touaco._model.errors import InputError
from touaco._model.instance import Instance
from touaco._model.limits import MAX_SLOTS
from touaco._model.resumed import ResumedSite
from touaco._model.site import Site, load_curve

LIMIT, PEAKS = 0, slice(1, None)  # the caps: max_power, and then each demand charge
INTERVAL = np.dtype([(name, np.double) for name in ("begin", "end", "scale")])
PIECE = np.dtype([(name, np.double) for name in ("surplus", "below", "above")])
_MAX_INTERVALS = 4 * MAX_SLOTS
_SLACK = 5e-10  # of the limit: half of what the verifier allows


class SiteGrid:
    """The meter's intervals that lie within one slot count as one interval here.

    A slot's price in the `Problem` is the tariff's or, where surplus earns less, the export price.
    So the site only ever adds to a plan's cost, and every bound without it stays true.
    """

    def __init__(self, instance: Instance, tariff: Curve, slot: int, slots: int) -> None:
        site, span = instance.site, max(billed_span(instance, slots * slot), slots * slot)
        assert site is not None
        net = _less(load_curve(site.base_load, span), load_curve(site.generation, span))
        if span // seconds(site.interval) > _MAX_INTERVALS:
            cause = f"the meter has more intervals than the limit of {_MAX_INTERVALS:,}"
            raise InputError(cause, ("site", "interval"))
        whole = whole_intervals(instance.start, seconds(site.interval), span)
        edges, lengths, grid = whole.clip(0), np.diff(whole), np.arange(slots + 1) * slot
        base = net.means(inside_span := edges.clip(max=span))
        if isinstance(site, ResumedSite):
            drawn = _drawn(site, span)
            base += drawn.means(inside_span) * np.diff(inside_span) / lengths
            net = _less(net, Curve(drawn.edges, -drawn.prices))
        month, free, charges = _caps(instance, edges[:-1], base)
        # Intervals that lie within one slot see the same power of the ovens.
        begin, end = edges[:-1] / slot, edges[1:] / slot
        inside = (np.ceil(end) - np.floor(begin) == 1) & (np.diff(edges) == lengths)
        intervals = np.empty(len(begin), INTERVAL)
        intervals["begin"] = np.where(inside, np.floor(begin), begin)
        intervals["end"] = np.where(inside, np.ceil(end), end)
        intervals["scale"] = np.where(inside, 1, slot / lengths)
        count = int(np.searchsorted(begin, slots))
        is_new = np.append(True, (intervals[1:] != intervals[:-1]) | (month[1:] != month[:-1]))
        kept = np.flatnonzero(is_new[:count])
        self.intervals = intervals[kept]  # in slots; a kW for one slot adds `scale` to the interval
        self.month = month[kept]  # by interval, from 0
        self.months = int(self.month[-1]) + 1
        # [interval, cap]: what the ovens may draw below the limit, or the paid peak
        self.free: Floats = np.minimum.reduceat(free[:count], kept)
        self.charges = charges[: self.months]  # [month, cap]: the price of a kW more
        self.slack = _SLACK * (site.max_power or 1)  # in kW: an excess that is mere rounding
        # A kW in a slot adds `below` for each of its pieces up to their surplus, and `above`
        # beyond. `first_piece` is by slot, and has one more.
        self.pieces, self.first_piece, lowest = _surplus(site, net, tariff, grid)
        self.price, self.tariff = lowest.means(grid), tariff.means(grid)  # by slot

    @cached_property
    def overlaps(self) -> tuple[Longs, Longs, Floats]:
        """Pairs of an interval and a slot, and what a kW in that slot adds to that interval."""
        begin, end = self.intervals["begin"], self.intervals["end"].clip(max=len(self.price))
        counts = (np.ceil(end) - np.floor(begin)).astype(np.int64)
        interval = np.repeat(np.arange(len(counts)), counts)
        offsets = begin.astype(np.int64) - counts.cumsum() + counts
        slot = np.arange(len(interval)) + offsets[interval]
        shared = np.minimum(slot + 1, end[interval]) - np.maximum(slot, begin[interval])
        return interval, slot, shared * self.intervals["scale"][interval]

    def limit_only(self) -> Floats:
        """As `rises`: none above the limit, and any above the peaks."""
        rises = np.full(self.charges.shape, np.inf)
        rises[:, LIMIT] = 0
        return rises

    def room(self, rises: Floats) -> Floats:
        """By interval: what the ovens may draw under these `rises`, and a little for rounding."""
        room: Floats = (self.free + rises[self.month]).min(axis=1).clip(0)
        return room * (1 + 1e-9) + 2 * self.slack

    def rises(self, load: Floats, rank: Longs | None = None) -> Floats:
        """[month, cap]: by how much the ovens' load passes it in the highest interval, or in that
        of the cap's `rank`.
        """
        excess = np.where(load[:, None] > self.slack, load[:, None] - self.free, 0).clip(0)
        firsts = np.searchsorted(self.month, np.arange(self.months))
        if rank is None:
            return np.maximum.reduceat(excess, firsts)
        columns, months = np.arange(len(rank)), np.split(excess, firsts[1:])
        return np.array(
            [np.sort(each, axis=0)[-rank.clip(max=len(each)), columns] for each in months]
        )

    def lone_rises(self, intervals: Longs, loads: Floats) -> Floats:
        """[start, month, cap]: the `rises` of each of `Loads.alone`."""
        rises = np.zeros((len(loads), *self.charges.shape))
        excess = loads[..., None] - self.free[intervals].clip(0)
        np.maximum.at(rises, (np.arange(len(loads))[:, None], self.month[intervals]), excess)
        return rises

    def demand_cost(self, rises: Floats) -> float:
        """It is infinite if the limit is passed."""
        if (rises[:, LIMIT] > self.slack).any():
            return np.inf
        return float((rises * self.charges).sum())


def _drawn(site: ResumedSite, span: int) -> Curve:
    draws = np.array(site.drawn).reshape(-1, 3)
    times = np.rint(draws[:, :2] * HOUR).astype(np.int64).clip(0, span)
    edges = np.union1d(times, [0, span])
    power = np.zeros(len(edges) - 1)
    for (first, last), kw in zip(np.searchsorted(edges, times), draws[:, 2], strict=True):
        power[first:last] += kw
    return Curve(edges, power)


def _less(base: Curve, own: Curve) -> Curve:
    edges = np.union1d(base.edges, own.edges)
    edges = edges[edges <= min(base.span, own.span)]
    return Curve(edges, base.at(edges[:-1]) - own.at(edges[:-1]))


def _caps(instance: Instance, begins: Longs, base: Floats) -> tuple[Longs, Floats, Floats]:
    """Each interval's month and free power, and each cap's price by month."""
    site, start = instance.site, instance.start
    assert site is not None
    clock = WallClock(0 * begins) if start is None else WallClock.at(start, begins)
    shown = clock.shown.astype("datetime64[s]").astype("datetime64[M]").astype(np.int64)
    months, month = np.unique(np.maximum.accumulate(shown), return_inverse=True)
    shares = np.array([month_share(instance, each) for each in months.astype("datetime64[M]")])
    free, prices = [(site.max_power or np.inf) - base], [np.zeros(len(months))]
    for charge in (each for each in site.demand_charges if each.price):
        own = in_hours(charge.hours, start, begins)
        peaks = [least_peak(charge, at == 0) for at in range(len(months))]
        paid, is_stated = np.array(peaks, float).T.copy()
        np.maximum.at(paid, month[own], base[own])
        free.append(np.where(own, paid[month] - base, np.inf))
        prices.append(charge.price * np.where(is_stated, 1, shares))
    return month, np.column_stack(free), np.column_stack(prices)


def _surplus(
    site: Site, net: Curve, tariff: Curve, grid: Longs
) -> tuple[NDArray[np.void], Ints, Curve]:
    """The pieces, each slot's first, and the lower prices that they add to."""
    edges = np.union1d(np.union1d(net.edges, tariff.edges), grid)
    edges = edges[edges <= max(min(grid[-1], net.span, tariff.span), 1)]
    surplus, price = -net.at(edges[:-1]), tariff.at(edges[:-1])
    lowest = np.where(surplus > 0, price.clip(max=site.export_price), price)
    kept = (surplus > 0) & (price != site.export_price)
    pieces, hours = np.empty(kept.sum(), PIECE), np.diff(edges) / HOUR
    pieces["surplus"] = surplus[kept]
    pieces["below"] = (hours * (site.export_price - lowest))[kept]
    pieces["above"] = (hours * (price - lowest))[kept]
    return pieces, np.searchsorted(edges[:-1][kept], grid).astype(np.int32), Curve(edges, lowest)
