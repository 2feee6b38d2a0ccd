"""The verifier's own time line, in whole seconds: its prices, down times and staffed hours."""

import math
from collections.abc import Iterable, Sequence
from datetime import datetime
from typing import Any

import numpy as np

from touaco._model.arrays import Flags, Floats, Longs
from touaco._model.clock import HOUR, RECURRENCE, WEEK, Hours, Spans, periods_of
from touaco._model.instance import Instance
from touaco._model.tariff import price_curve

NEVER = 2**60  # also stands for what a plan does not state


def to_seconds(hours: Iterable[float | None]) -> Longs:
    return np.array([NEVER if each is None else round(each * HOUR) for each in hours], np.int64)


def to_hours(moments: Longs, is_told: Flags | bool = True) -> list[Any]:
    return list(np.where(is_told, moments / HOUR, np.array(None)).tolist())


class Prices:
    """What one kW costs over any time: as it is, and with every price made positive."""

    def __init__(self, instance: Instance, span: int) -> None:
        curve = price_curve(instance.tariff, instance.start, span)
        self.asked, self.edges = span, curve.edges
        self._rates = np.array([curve.prices, np.abs(curve.prices)]) / HOUR
        # Each layer holds so few bits of every amount that its running sum is exact.
        self._layers, rest = [], np.pad(self._rates * np.diff(curve.edges), ((0, 0), (1, 0)))
        while rest.any():
            grain = math.ldexp(1, max(math.frexp(np.abs(rest).sum())[1] - 52, -1074))
            layer = np.rint(rest / grain) * grain
            self._layers.append(np.cumsum(layer, axis=1))
            rest -= layer

    def between(self, begin: Longs, end: Longs) -> Floats:
        edges = self.edges
        if not len(begin):
            return np.zeros((2, 0))
        begin, end = begin.clip(0, edges[-1]), end.clip(0, edges[-1])
        first, last = (np.searchsorted(edges[:-1], at, side="right") - 1 for at in (begin, end))
        head_end = np.minimum(end, edges[first + 1])
        cost: Floats = self._rates.take(first, axis=1) * (head_end - begin)
        cost += self._rates.take(last, axis=1) * (end - np.maximum(edges[last], head_end))
        low, high = first + 1, np.maximum(last, first + 1)  # the whole steps between
        for layer in self._layers:
            cost += layer.take(high, axis=1) - layer.take(low, axis=1)
        return cost


class Periods:
    """Some stated spans and recurring hours for each machine."""

    def __init__(self, spans: Sequence[Spans], start: datetime | None) -> None:
        self._spans, self._start = spans, start
        self._machines = [machine for machine, own in enumerate(spans) if own]
        self._known: dict[Spans, tuple[int, Longs]] = {}

    def of(self, machine: int, until: int) -> Longs:
        """A row of beginnings and one of ends, in order and apart, with a last that never comes.

        Recurring hours are laid out from time 0 to beyond `until`.
        """
        spans = self._spans[machine]
        if spans not in self._known or self._known[spans][0] < until:
            until = max(until, 0) + 10 * WEEK  # The next question is seldom of a much later time.
            periods = periods_of(spans, self._start, until + RECURRENCE)
            recurs = any(isinstance(each, Hours) for each in spans)
            with_last = np.append(periods, [[NEVER], [NEVER]], axis=1)
            self._known[spans] = until if recurs else NEVER, with_last
        return self._known[spans][1]

    def between(self, machine: int, begin: int, end: int) -> list[list[int]]:
        """The beginning and the end of each that meets these times."""
        known = self.of(machine, end)
        met = slice(np.searchsorted(known[1], begin, "right"), np.searchsorted(known[0], end))
        return list(known[:, met].T.tolist())

    def met_by(self, machine: Longs, begin: Longs, end: Longs) -> tuple[Flags, Longs]:
        """Which of these times meet a period, and the first period that ends after each begins."""
        periods = np.full((2, len(machine)), NEVER)
        for each in self._machines:
            own = np.flatnonzero(machine == each)
            known = self.of(each, int(end[own].max(initial=0)))
            periods[:, own] = known[:, np.searchsorted(known[1], begin[own], side="right")]
        return (periods[0] < end) & (begin < end), periods

    def first_moments(self, machine: Longs, moment: Longs, with_ends: bool = True) -> Longs:
        """From each moment on, the first that lies in a period, or `with_ends` at its end.

        It is the moment itself on a machine without periods, and before time 0.
        """
        begins = self.met_by(machine, moment - with_ends, moment + 1)[1][0]
        is_free = (begins == NEVER) | (moment < with_ends)
        return np.where(is_free, moment, np.maximum(begins, moment))
