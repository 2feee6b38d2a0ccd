"""What the site's meter makes of a plan: its load, its peaks and the solar power that it uses."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise

import numpy as np

from touaco._model.arrays import Flags, Floats, Longs
from touaco._model.billing import billed_span, least_peak, month_share
from touaco._model.clock import HOUR, WallClock, seconds, whole_intervals
from touaco._model.errors import InputError
from touaco._model.instance import Instance
from touaco._model.limits import MAX_SLOTS
from touaco._model.site import load_curve
from touaco._verify.facts import Facts
from touaco._verify.ledger import Ledger

_MOST_INTERVALS = 10 * MAX_SLOTS
_LEEWAY = 1e-9  # of the max_power


@dataclass(frozen=True)
class Demand:
    """One demand charge in one month, whose first interval begins at the second `opens`.

    The plan bears that `share` of the charge, or without one all of it.
    """

    name: str
    month: str | None
    price: float
    opens: int
    intervals: Longs
    paid_peak: float
    share: float | None


class Meter:
    """The site without its ovens, over the first `span` seconds.

    Interval i lies between `edges[i]` and `edges[i + 1]`, and has a greater `length` if the span
    cuts it. The `net` base load holds from each of the `turns`, which include the edges.
    """

    def __init__(self, facts: Facts, span: int) -> None:
        site, start = facts.instance.site, facts.instance.start
        assert site is not None
        self.site, self.span = site, span
        if span > _MOST_INTERVALS * seconds(site.interval):
            cause = f"the bill would have more than {_MOST_INTERVALS:,} of the meter's intervals"
            raise InputError(cause, ("site", "interval"))
        whole = whole_intervals(start, seconds(site.interval), span)
        self.edges: Longs = whole.clip(0, span)
        self.length = np.diff(whole)
        load, sun = load_curve(site.base_load, span), load_curve(site.generation, span)
        self.turns = np.unique(np.concatenate((self.edges, load.edges, sun.edges)))
        self.net = load.at(self.turns[:-1]) - sun.at(self.turns[:-1])
        self.base = self.energy(self.turns, self.net) / np.diff(self.edges)
        self.demands = list(self._demands(facts.instance))

    def energy(self, turns: Longs, power: Floats) -> Floats:
        """The kW-seconds in each interval, of a power whose `turns` skip no edge."""
        interval = np.searchsorted(self.edges, turns[:-1], side="right") - 1
        return np.bincount(interval, power * np.diff(turns), len(self.length)).astype(float)

    def _demands(self, instance: Instance) -> Iterator[Demand]:
        start, begins, charges = instance.start, self.edges[:-1], self.site.demand_charges
        clock = WallClock(begins * 0) if start is None else WallClock.at(start, begins)
        months = clock.shown.astype("datetime64[s]").astype("datetime64[M]")
        for own in np.split(np.arange(len(begins)), np.flatnonzero(np.diff(months)) + 1):
            month = None if start is None else str(months[own[0]])
            in_month, opens = WallClock(clock.shown[own]), int(begins[own[0]])
            for number, charge in enumerate(charges, 1):
                counts = [in_month.within(hours) for hours in charge.hours]
                if len(intervals := own[np.any(counts, axis=0)] if counts else own):
                    name = charge.name or "demand charge" + f" {number}" * (len(charges) > 1)
                    least, is_stated = least_peak(charge, is_first_month=not opens)
                    paid_peak = float(self.base[intervals].max(initial=least))
                    is_shared = not is_stated and start is not None
                    share = month_share(instance, months[own[0]]) if is_shared else None
                    yield Demand(name, month, charge.price, opens, intervals, paid_peak, share)


_meter_of = lru_cache(2)(Meter)


@dataclass(frozen=True)
class Peak:
    """The highest interval of a demand charge: its mean `power`, and the second it begins."""

    demand: Demand
    power: float
    begin: int

    @property
    def amounts(self) -> Floats:
        """The charge with the ovens and, negated, without them; or none if these are alike."""
        price, paid = self.demand.price * (self.demand.share or 1), self.demand.paid_peak
        return np.array([price * self.power, -price * paid] if self.power > paid else [])


class Metering:
    """Of one plan. `ovens` and `load` are the mean kW in each interval of the meter.

    The ledger bills all that the ovens draw at the tariff. For the `solar_kwh` that they take from
    the surplus, `solar_cost` refunds that and charges the export that is lost.
    """

    def __init__(self, ledger: Ledger, meter: Meter, times: Longs, power: Floats) -> None:
        self.meter, self._when = meter, ledger.batches.facts.when
        until = int(times.max(initial=1))
        turns = np.union1d(meter.turns[: np.searchsorted(meter.turns, until) + 1], times)
        drawn = _summed(turns, times, power)
        self.ovens = meter.energy(turns, drawn) / meter.length
        self.load = meter.base + self.ovens
        limit = meter.site.max_power or np.inf
        self.passes_limit = (self.ovens > 0) & (self.load > limit * (1 + _LEEWAY))
        self.peaks = [self._peak(demand) for demand in meter.demands if demand.opens < until]

        surplus = -meter.net[np.searchsorted(meter.turns, turns[:-1], side="right") - 1]
        used = np.minimum(drawn, surplus)
        at = np.flatnonzero(used > 0)
        self.solar_kwh = used[at] * np.diff(turns)[at] / HOUR
        refund, gross = used[at] * ledger.prices.between(turns[at], turns[at + 1])
        lost = meter.site.export_price * self.solar_kwh
        self.solar_cost = np.append(lost, -refund)
        self._solar_gross = gross.sum() + abs(lost).sum()

    def sums(self) -> tuple[float, float, float]:
        """What the site adds to the cost; that without signs; and all that it is worked out of."""
        solar, charges = self.solar_cost, [peak.amounts for peak in self.peaks]
        demand, gross = sum(map(np.sum, charges)), sum(abs(each).sum() for each in charges)
        return solar.sum() + demand, abs(solar).sum() + demand, self._solar_gross + gross

    def faults(self, among: Flags | bool = True) -> Iterator[tuple[int, str]]:
        """The moment and a sentence, for each stretch in which the ovens pass the limit."""
        limit = self.meter.site.max_power
        turns = np.flatnonzero(np.diff(self.passes_limit & among, prepend=False, append=False))
        for first, last in turns.reshape(-1, 2).tolist():
            at = first + int(self.load[first:last].argmax())
            begin, end = self.meter.edges[[first, last]].tolist()
            load = f"{self.load[at]:.11g} kW from {self._when(begin)} to {self._when(end)}"
            load = "up to " * (last - first > 1) + load
            share = f"the ovens draw {self.ovens[at]:.11g} kW of it"
            yield begin, f"the site draws {load}, more than the max_power {limit:.11g}; {share}"

    def _peak(self, demand: Demand) -> Peak:
        """Of intervals that differ only by noise, the first is named."""
        load = self.load[demand.intervals]
        highest = float(load.max())
        first = demand.intervals[np.argmax(load >= highest - 1e-12 * abs(highest))]
        return Peak(demand, max(highest, 0.0), int(self.meter.edges[first]))


def meterings(ledger: Ledger, since: Longs | int = 0) -> Iterator[Metering]:
    """One for each plan, if there is a site. A charge counts `since` then, in the billed span."""
    if (facts := ledger.batches.facts).instance.site is None:
        return
    meter = _meter_of(facts, billed_span(facts.instance, ledger.needed))
    times = np.clip([np.maximum(ledger.begin, since), ledger.end], 0, meter.span)
    order = np.flatnonzero((ledger.power > 0) & (times[0] < times[1]))
    order = order[np.argsort(ledger.plan[order], kind="stable")]
    for low, high in pairwise(np.searchsorted(ledger.plan[order], np.arange(ledger.plans + 1))):
        yield Metering(ledger, meter, times[:, order[low:high]], ledger.power[order[low:high]])


def _summed(turns: Longs, times: Longs, power: Floats) -> Floats:
    """The power from each turn to the next, of stretches whose begin and end are the `times`."""
    on, off = np.searchsorted(turns, times)
    size = len(turns)
    total = np.cumsum(np.bincount(on, power, size) - np.bincount(off, power, size))
    # The running sum keeps some noise, so whether anything draws is counted.
    count = np.cumsum(np.bincount(on, minlength=size) - np.bincount(off, minlength=size))
    return np.where(count > 0, total, 0.0)[:-1]
