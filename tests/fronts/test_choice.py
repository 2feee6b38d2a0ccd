import pytest

from touaco import NoScheduleError, generate, pick, solve
from touaco._fronts.choice import choose

POINTS = [(10, 100), (12, 60), (20, 50), (40, 48)]


@pytest.mark.parametrize(
    ("request_", "index"),
    [
        ({}, 1),
        ({"deadline": 10}, 0),
        ({"deadline": 19.99}, 1),
        ({"deadline": 19.9999999999}, 2),
        ({"deadline": 500}, 3),
        ({"budget": 60}, 1),
        ({"budget": 59}, 2),
        ({"deadline": 25, "budget": 200}, 2),
    ],
)
def test_chooses_in_any_order(request_, index):
    assert choose(POINTS, **request_) == index
    assert choose([*POINTS[::-1], (15, 70)], **request_) == 3 - index


def test_the_knee_does_not_depend_on_units():
    assert choose([(makespan * 1000, cost - 500) for makespan, cost in POINTS]) == 1


@pytest.mark.parametrize("points", [[(1, 1)], [(1, 2), (2, 1)], [(1, 3), (2, 2), (3, 1)]])
def test_without_a_knee_the_fastest_wins(points):
    assert choose(points) == 0


def test_the_last_digit_of_a_file_makes_no_knee():
    assert choose([(720, 10151.5370992), (744, 9751.53709918), (768, 9351.53709918)]) == 0


@pytest.mark.parametrize(
    ("request_", "reason"),
    [
        ({"deadline": 9}, "the fastest ends at hour 10"),
        ({"budget": 47}, "the cheapest schedule costs 48"),
        ({"deadline": 12, "budget": 50}, "by hour 12 costs 60"),
    ],
)
def test_a_refusal_says_what_would_do(request_, reason):
    with pytest.raises(NoScheduleError, match=reason):
        choose(POINTS, **request_)


def test_picks_a_point_of_a_front():
    front = solve(generate(), "fflpt")
    assert pick(front, deadline=1000) is front.points[0]
