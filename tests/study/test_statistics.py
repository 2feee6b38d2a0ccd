import random
from itertools import product

import numpy as np
import pytest

from touaco._study import summary
from touaco._study.summary import excess, signed_rank_p, spread

BEST = np.array([(10.0, 100), (20, 50), (40, 40)])


@pytest.mark.parametrize(
    ("points", "expected"),
    [
        ([(10, 100), (20, 50), (40, 40)], 0),
        ([(10, 110), (30, 50)], (0.1 + 1.2 + 0.25) / 3),
        ([(25, 60), (26, 70)], (0.2 + 0.5) / 2),  # the first two deadlines give way to 25
        ([(90, 44)], 0.1),
    ],
)
def test_excess_worked_by_hand(points, expected):
    assert excess(points, BEST) == pytest.approx(expected)


def test_excess_is_positive_for_a_dearer_run_whatever_the_signs():
    best = np.array([(1.0, 0), (2, -10)])
    assert excess([(1, 0), (2, -8)], best) == pytest.approx(0.1)
    assert excess([(1, 5), (2, -10)], best) == pytest.approx(0.5)


def test_spread_leaves_out_the_differences_between_instances():
    assert spread([[1, 3], [101, 103], [7]]) == pytest.approx(2**0.5)
    assert spread([[1], [2]]) is None


def test_signed_rank_worked_by_hand():
    assert signed_rank_p([1, 2, 3, 4, 5]) == 2 / 32
    assert signed_rank_p([-1, 2, 3, 4, 5, 0]) == 4 / 32
    assert signed_rank_p([0, 1e-15]) == signed_rank_p([1, -1]) == 1


@pytest.mark.parametrize("seed", range(15))
def test_signed_rank_against_every_choice_of_signs(seed):
    draw = random.Random(seed)
    values = [draw.choice((-3, -1, 1, 2, 3, 4, 5)) for _ in range(draw.randint(1, 9))]
    sizes = np.abs(values)
    ranks = np.array([(sizes < size).sum() + ((sizes == size).sum() + 1) / 2 for size in sizes])
    sums = np.abs(np.array(list(product((-1, 1), repeat=len(values)))) @ ranks)
    assert signed_rank_p(values) == pytest.approx((sums >= abs(np.sign(values) @ ranks)).mean())


def test_the_approximation_for_many_pairs_is_close(monkeypatch):
    draw = random.Random(1)
    values = [round(draw.gauss(0.1, 1), 1) for _ in range(300)]
    exact = signed_rank_p(values)
    monkeypatch.setattr(summary, "_MOST_EXACT", 0)
    assert signed_rank_p(values) == pytest.approx(exact, abs=1e-3, rel=0.02)
