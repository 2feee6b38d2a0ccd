"""Prices over time, in the one form that every tariff turns into."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from touaco._model.errors import InputError
from touaco._model.limits import MAX_SLOTS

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

    def at(self, instants: NDArray[np.int64]) -> NDArray[np.float64]:
        """The prices at seconds that lie below the span."""
        return self.prices[np.searchsorted(self.edges, instants, side="right") - 1]

    def means(self, grid: NDArray[np.int64]) -> NDArray[np.float64]:
        """The mean price between each two neighbours of the `grid`, which begins at 0."""
        # An edge that comes twice only adds a share of zero.
        edges = np.sort(np.concatenate((grid, self.edges[self.edges < grid[-1]])), kind="stable")
        step = np.minimum(np.searchsorted(self.edges, edges[:-1], side="right"), len(self.prices))
        firsts = np.searchsorted(edges, grid[:-1])
        whole = np.repeat(np.diff(grid), np.diff(firsts, append=len(step)))
        return np.add.reduceat(self.prices[step - 1] * (np.diff(edges) / whole), firsts)

    def floors(self, grid: NDArray[np.int64]) -> NDArray[np.float64]:
        """The lowest price between each two neighbours of the `grid`, which begins at 0."""
        begins = np.union1d(grid[:-1], self.edges[self.edges < min(grid[-1], self.span)])
        return np.minimum.reduceat(self.at(begins), np.searchsorted(begins, grid[:-1]))

    def after(self, begin: int) -> "Curve":
        """The prices from a second below the span on, counted from there."""
        first = int(np.searchsorted(self.edges, begin, side="right")) - 1
        return Curve(np.maximum(self.edges[first:] - begin, 0), self.prices[first:])

    def then(self, other: "Curve") -> "Curve":
        edges = np.append(self.edges[:-1], other.edges + self.span)
        return Curve(edges, np.append(self.prices, other.prices))
