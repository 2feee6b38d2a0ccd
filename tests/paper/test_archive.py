import random

import numpy as np
import pytest

from touaco._paper.ants import Archive


def kept(offers, tolerance=0):
    """(makespan, cost, the number of the offer) of what stays."""
    archive, start = Archive(1, tolerance), np.zeros(1, np.int32)
    for start[0], (makespan, cost) in enumerate(offers):
        archive.offer(makespan, cost, start)
    return [(makespan, cost, start[0]) for makespan, cost, start in archive.schedules()]


@pytest.mark.parametrize("seed", range(20))
def test_just_the_first_of_each_non_dominated_point_stays(seed):
    draw = random.Random(seed)
    offers = [(end := draw.randint(1, 80), draw.randint(0, 6) - end) for _ in range(150)]
    best = [
        a for a in set(offers) if not any(b[0] <= a[0] and b[1] <= a[1] for b in {*offers} - {a})
    ]
    assert kept(offers) == [(*point, offers.index(point)) for point in sorted(best)]


def test_rounding_noise_makes_no_point():
    assert kept([(5, 3.0), (6, 3 - 1e-12), (4, 3 + 1e-12)], 1e-9) == [(4, 3 + 1e-12, 2)]
