"""A sparse integer program, built in blocks of columns and rows."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from touaco._model.arrays import Longs


@dataclass
class Program:
    """Every variable runs from zero up."""

    column_count: int = 0
    row_count: int = 0
    _columns: list[NDArray[Any]] = field(default_factory=list)
    _limits: list[ArrayLike] = field(default_factory=list)
    _entries: list[tuple[ArrayLike, ...]] = field(default_factory=list)

    def columns(
        self, count: int, upper: ArrayLike, cost: ArrayLike = 0, whole: bool = True
    ) -> Longs:
        self._columns.append(np.array([np.broadcast_to(at, count) for at in (cost, upper, whole)]))
        self.column_count += count
        return np.arange(self.column_count - count, self.column_count)

    def rows(self, count: int, lower: ArrayLike = -np.inf, upper: ArrayLike = np.inf) -> Longs:
        self._limits.append(np.array([np.broadcast_to(limit, count) for limit in (lower, upper)]))
        self.row_count += count
        return np.arange(self.row_count - count, self.row_count)

    def put(self, rows: ArrayLike, columns: ArrayLike, values: ArrayLike = 1) -> None:
        """Set coefficients, each at most once. The three arguments are broadcast together."""
        self._entries.append(tuple(map(np.ravel, np.broadcast_arrays(rows, columns, values))))

    def column_terms(self) -> NDArray[Any]:
        """Three rows: the costs, the upper limits, and whether a column is whole."""
        return np.concatenate(self._columns, axis=1, dtype=float)

    def row_limits(self) -> NDArray[Any]:
        """Two rows: the lower limits and the upper ones."""
        return np.concatenate(self._limits, axis=1, dtype=float)

    def matrix(self) -> tuple[NDArray[Any], NDArray[Any], NDArray[Any]]:
        """Compressed by column: where each column begins, and each entry's row and value."""
        rows, columns, values = map(np.concatenate, zip(*self._entries, strict=True))
        order = np.argsort(columns, kind="stable")
        begins = np.searchsorted(columns[order], np.arange(self.column_count + 1))
        return begins.astype(np.int32), rows[order].astype(np.int32), values[order].astype(float)
