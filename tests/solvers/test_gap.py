import random
from dataclasses import replace

import pytest

from touaco import DemandCharge, InputError, Instance, Job, Machine, Series, Site, solve
from touaco._milp.workers import Workers


def shop():
    draw = random.Random(0)
    jobs = [
        Job(str(n), draw.randint(2, 6), draw.randint(2, 7), release=(at := n % 4 * 6), due=at + 40)
        for n in range(24)
    ]
    ovens = [Machine(12, 30, name="large"), Machine(8, 22, name="small")]
    return Instance(jobs, ovens, Series([5 + abs(hour % 24 - 12) for hour in range(60)]))


SITE = Site(interval=1, demand_charges=[DemandCharge(20, peak_so_far=25)])


@pytest.mark.parametrize(("site", "deadline"), [(None, None), (None, 50), (SITE, None)])
def test_the_search_stops_once_each_point_is_within_the_gap(site, deadline):
    shares, instance = [], replace(shop(), site=site)
    front = solve(instance, deadline=deadline, effort=0.05, gap=0.15, progress=shares.append)
    assert 0 < max(point.gap for point in front.points) <= 0.15
    assert max(shares, default=0) < 0.6


def test_exact_asks_nothing_about_deadlines_within_the_gap(monkeypatch):
    asked, ask = [], Workers.ask

    def noting(workers, problem, question):
        asked.extend([question.deadline] if hasattr(question, "deadline") else [])
        return ask(workers, problem, question)

    monkeypatch.setattr(Workers, "ask", noting)
    (point,) = solve(shop(), "exact", deadline=50, effort=0.05, gap=0.15).points
    assert (0 < point.gap <= 0.15, asked) == (True, [])


def test_threads_change_neither_plans_nor_bounds():
    one, three = (solve(shop(), effort=0.02, threads=count) for count in (1, 3))
    assert one.points == three.points
    assert 0 < max(point.gap for point in one.points) < 0.15


@pytest.mark.parametrize(("algo", "gap"), [("hybrid", -0.1), ("hybrid", 1), ("jpaco", 0.1)])
def test_a_gap_that_means_nothing_is_refused(algo, gap):
    with pytest.raises(InputError, match="gap"):
        solve(shop(), algo, gap=gap)
