"""How much longer a machine's shortest path gets if it must take a run: its reduced cost."""

import numpy as np

from touaco._bounds.inequalities import Inequalities
from touaco._model.arrays import Floats, Ints


def detours(rows: Inequalities, rewards: Floats, pauses: Ints, deadline: int) -> Floats:
    """As `rows.arcs`, up to the deadline. `rewards` is by length, and `pauses` by machine."""
    return np.array(
        [
            _of_one_machine(arcs[: deadline + 1] - rewards, rows.lengths, int(pauses[machine]))
            for arcs, machine in zip(rows.arcs, rows.machine, strict=True)
        ]
    )


def _of_one_machine(arcs: Floats, lengths: Ints, pause: int) -> Floats:
    """`before` is the shortest path that ends by a slot, and `after` the one from there on."""
    ends, kinds = np.arange(len(arcs)), np.arange(len(lengths))
    previous = (ends[:, None] - lengths - pause).clip(0)
    before, after = np.zeros(len(arcs)), np.zeros(len(arcs) + lengths[-1] + pause)
    for end in ends[1:]:
        before[end] = min(before[end - 1], (before[previous[end]] + arcs[end]).min())
    padded = np.pad(arcs, ((0, lengths[-1]), (0, 0)), constant_values=np.inf)
    for start in ends[::-1]:
        own = start + lengths
        after[start] = min(after[start + 1], (padded[own, kinds] + after[own + pause]).min())
    found: Floats = before[previous] + arcs + after[ends + pause, None] - before[-1]
    return found
