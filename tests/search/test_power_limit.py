import re
import warnings
from dataclasses import replace

import pytest

from touaco import (
    DemandCharge,
    Instance,
    Job,
    Load,
    Machine,
    NoScheduleError,
    Phase,
    Series,
    Site,
    solve,
)

from support.searching import search

OVENS = [Machine(1, 50, name="big"), Machine(1, 30, name="small")]
PRICES = Series([3, 1, 1, 2, 4, 2] * 10)


def shop(jobs, horizon, **site):
    return Instance(jobs, OVENS, PRICES, horizon=horizon, site=Site(interval=1, **site))


def lots(count, machines=()):
    return [Job(f"lot-{n}", 2 + n % 2, machines=machines) for n in range(count)]


def refusal(instance, solver=solve, **settings):
    with pytest.raises(NoScheduleError) as raised:
        solver(instance, effort=0.01, **settings)
    return raised.value


def least_limit(error):
    return float(re.search(r"with which a plan was found is ([\d.]+) kW", error.reason)[1])


def test_a_job_that_passes_the_limit_alone_is_named_with_its_oven():
    error = refusal(shop(lots(1, ["big"]), 12, max_power=55, base_load=10))
    assert error.proven
    assert "job 'lot-0' cannot run in time on the oven 'big'" in error.reason
    assert least_limit(error) == 60


def test_a_warm_up_that_passes_the_limit_is_named():
    oven = Machine(1, 20, name="kiln", idle_power=5, warm_up=Phase(1, 90))
    error = refusal(replace(shop(lots(1), 12, max_power=60), machines=[oven]))
    assert error.proven
    assert "the oven 'kiln' cannot warm up for job 'lot-0'" in error.reason
    assert least_limit(error) == 90


@pytest.mark.parametrize("settings", [{}, {"deadline": 6}, {"algo": "exact"}])
def test_the_least_limit_that_is_named_has_a_plan(settings):
    instance = shop(lots(4), 6, max_power=70, base_load=5)
    error = refusal(instance, **settings)
    assert error.proven
    assert least_limit(error) == 85
    raised = replace(instance, site=replace(instance.site, max_power=85))
    assert solve(raised, effort=0.01, **settings).points


@pytest.mark.parametrize("deadline", [None, 6])
def test_exact_names_the_limit_where_hybrid_had_no_proof(monkeypatch, deadline):
    monkeypatch.setattr("touaco._solvers.first_plan._LAST_RESORT_ENTRIES", 0)
    instance = shop(lots(4), 6 if deadline is None else 20, max_power=70)
    assert not refusal(instance, deadline=deadline).proven
    error = refusal(instance, algo="exact", deadline=deadline)
    assert (error.proven, least_limit(error)) == (True, 80)


def test_rounded_times_prove_nothing():
    error = refusal(replace(shop([Job("a", 1.5)], 12, max_power=20), slot=1))
    assert not error.proven
    assert "with starts rounded to the 1h grid" in error.reason


def test_the_search_fills_narrow_windows_exactly():
    """Each of six nights holds two of the jobs, and a day is only just over the limit."""
    lengths = [2, 6, 3, 5, 4, 4, 1, 7, 2, 6, 3, 5]
    jobs = [Job(str(n), length, machines=["big"]) for n, length in enumerate(lengths)]
    instance = shop(jobs, 60, max_power=60, base_load=Load([0] * 8 + [11] * 2, 1, repeat=True))
    assert search(instance).points[0].makespan == 58


def test_threads_change_no_plan():
    instance = shop(lots(12), 60, max_power=85, demand_charges=[DemandCharge(4, peak_so_far=30)])
    one, three = (solve(instance, effort=0.01, threads=count).points for count in (1, 3))
    assert len(one) > 3
    assert [each.schedule() for each in one] == [each.schedule() for each in three]


def test_the_quick_first_plan_keeps_the_min_load():
    jobs = [Job("early", 5), Job("late", 1, release=9)]
    instance = Instance(jobs, [Machine(2, min_load=2)], PRICES, site=Site(interval=1))
    with warnings.catch_warnings():
        warnings.filterwarnings("error", ".*fault in touaco")
        assert search(instance).points[0].makespan == 14
