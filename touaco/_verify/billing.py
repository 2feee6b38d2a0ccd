"""The verifier's own prices, on the tariff itself and to the second."""

import math

import numpy as np

from touaco._model.arrays import Floats, Longs
from touaco._model.clock import HOUR
from touaco._model.instance import Instance
from touaco._model.tariff import price_curve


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
