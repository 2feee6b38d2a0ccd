import random

import pytest

from touaco._paper.ants import non_dominated


def kept(offers, tolerance=0):
    """(makespan, cost, the number of the offer) of what stays."""
    return non_dominated([(*offer, at) for at, offer in enumerate(offers)], tolerance)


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
