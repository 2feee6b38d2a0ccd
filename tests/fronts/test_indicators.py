import numpy as np
import pytest

from touaco import Bounds, InputError, Notice, Run, generate, score, solve
from touaco._fronts.indicators import hypervolume, non_dominated

BOUNDS = Bounds(ideal_makespan=0, ideal_cost=0, ref_makespan=10, ref_cost=10)
pytestmark = pytest.mark.filterwarnings("error::touaco.Notice")


def run(*points, **labels):
    return Run(points, **{"instance": "shop", "bounds": BOUNDS, **labels})


def figures(scores):
    return [(each.hv, each.hv_ratio, each.q, each.gap) for each in scores]


def test_two_fronts_worked_by_hand():
    # The joint front is (2, 8), (4, 5), (6, 3), (8, 2); both runs found (4, 5).
    first, second = run((2, 8), (4, 5), (7, 4)), run((3, 9), (4, 5), (6, 3), (8, 2))
    assert figures(score([first, second])) == [(37, 0.37, 0.5, 0), (41, 0.41, 0.75, 0.04)]


@pytest.mark.parametrize("seed", range(20))
def test_agrees_with_counting_unit_squares(seed):
    points = np.random.default_rng(seed).integers(-5, 25, (1 + 2 * seed, 2)).tolist()

    def covering(makespan, cost):
        return {(m, c) for m, c in points if m <= makespan and c <= cost}

    squares = sum(bool(covering(m, c)) for m in range(-5, 20) for c in range(-5, 15))
    assert hypervolume(points, (20, 15)) == squares
    best = sorted({(m, c) for m, c in points if len(covering(m, c)) == 1})
    assert [tuple(point) for point in non_dominated(points)] == best


def test_scores_a_front_as_it_comes_from_solve():
    front = solve(generate(), "fflpt")
    (point,), bounds = front.points, front.bounds
    area = (bounds.ref_makespan - point.makespan) * (bounds.ref_cost - point.cost)
    assert score([front])[0].hv == area > 0


def test_rounding_noise_makes_no_point():
    exact, noisy = run((1 / 3, 5), (4, 0.3)), run((0.3333333333, 5.0000000001), (4, 0.1 + 0.2))
    assert [each.q for each in score([exact, noisy])] == [1, 1]


def test_a_point_beyond_the_reference_is_reported():
    with pytest.warns(Notice, match="1 of 2 points lie beyond the reference point"):
        assert score([run((5, 5), (12, 1))])[0].hv == 25
    assert score([run((5, 5), (10, 1))])[0].hv == 25


def test_a_point_below_the_ideal_is_reported():
    with pytest.warns(Notice, match="below the ideal point"):
        score([run((5, 5))], ideal=(6, 0))


def test_instances_are_scored_apart_and_keep_their_order():
    runs = [run((5, 5)), run((1, 1), instance="other"), run((6, 6))]
    assert [(each.q, each.gap) for each in score(runs)] == [(1, 0), (1, 0), (0, -0.09)]


def test_instances_of_one_name_are_told_apart_by_their_bounds():
    with pytest.warns(Notice, match="share the name 'shop'"):
        scores = score([run((5, 5)), run((6, 6), bounds=Bounds(0, 0, 20, 20))])
    assert [(each.hv, each.q) for each in scores] == [(25, 1), (196, 1)]


def test_a_bare_run_joins_the_only_instance():
    assert figures(score([Run([(4, 4)]), run((5, 5))])) == [(36, 0.36, 1, 0), (25, 0.25, 0, -0.11)]
    with pytest.raises(InputError, match="which of 2 instances"):
        score([Run([(4, 4)]), run((5, 5)), run((5, 5), instance="other")])


def test_bare_runs_need_a_reference_and_for_ratios_an_ideal():
    with pytest.raises(InputError, match="--ref"):
        score([Run([(4, 4)])])
    with pytest.warns(Notice, match="--ideal"):
        assert figures(score([Run([(4, 4)])], reference=(6, 6))) == [(4, None, 1, None)]
    assert score([Run([(4, 4)])], reference=(6, 6), ideal=(2, 2))[0].hv_ratio == 0.25


def test_the_baseline_is_paired_by_seed_or_else_averaged():
    runs = [run((0, 10 - hv), algo="old", seed=seed) for seed, hv in enumerate((2, 4))]
    runs += [run((0, 5), algo="new", seed=seed) for seed in range(3)]
    assert [each.gap for each in score(runs, baseline="old")] == [0, 0, 0.3, 0.1, 0.2]
    with pytest.raises(InputError, match="'olde'"):
        score(runs, baseline="olde")


@pytest.mark.parametrize("points", [[], [(1, float("nan"))], [(float("inf"), 1)]])
def test_a_run_needs_finite_points(points):
    with pytest.raises(InputError):
        Run(points)
