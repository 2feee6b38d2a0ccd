"""The site without its ovens: the meter's intervals, the base load, and the peaks paid anyway."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from touaco._model.arrays import Floats, Longs
from touaco._model.billing import least_peak, month_share
from touaco._model.clock import WallClock, seconds, whole_intervals
from touaco._model.errors import InputError
from touaco._model.instance import Instance
from touaco._model.limits import MAX_SLOTS
from touaco._model.site import load_curve

_MOST_INTERVALS = 10 * MAX_SLOTS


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
    """Over the first `span` seconds.

    Interval i lies between `edges[i]` and `edges[i + 1]`, and has a greater `length` if the span
    cuts it. The `net` base load holds from each of the `turns`, which include the edges.
    """

    def __init__(self, instance: Instance, span: int) -> None:
        site, start = instance.site, instance.start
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
        self.demands = list(self._demands(instance))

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
