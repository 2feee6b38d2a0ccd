"""Which plans of a long front a page holds."""

from collections.abc import Iterator, Sequence

import numpy as np

from touaco._fronts.indicators import Pair


def most_telling_first(totals: Sequence[Pair], needed: Sequence[int]) -> Iterator[int]:
    """The other places, each as far as can be from all before it, so any first few spread well."""
    points = np.array(totals, dtype=float)
    points /= np.maximum(np.ptp(points, axis=0), 1e-300)
    distance, latest = np.full(len(points), np.inf), list(needed)
    for _ in range(len(points) - len(needed)):
        for at in latest:
            distance = np.minimum(distance, np.abs(points - points[at]).sum(axis=1))
            distance[at] = -1
        latest = [int(distance.argmax())]
        yield latest[0]
