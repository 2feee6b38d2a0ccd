import random
import threading
from dataclasses import replace
from decimal import Decimal

import pytest

from touaco import Instance, Job, Machine, NoScheduleError, Periods, Series, check, generate, solve

from support.random_instances import RULES, tiny_instance
from support.searching import search


def assert_verified(instance, front):
    for point in front.points:
        verdict = check(instance, point.schedule())
        assert verdict.violations == ()
        assert (verdict.makespan, verdict.cost) == pytest.approx((point.makespan, point.cost))
        assert point.cost_bound <= point.cost


def costs(front):
    return [(point.makespan, point.cost) for point in front.points]


def wavy_prices(hours, seed=0):
    draw = random.Random(seed)
    return Series([abs(hour % 24 - 12) + draw.randint(-4, 3) for hour in range(hours)])


@pytest.mark.parametrize("seed", range(12))
def test_larger_shops_keep_every_rule(seed):
    instance = tiny_instance(seed, max_jobs=30, rules=[rule for rule in RULES if rule != "due"])
    assert_verified(instance, search(instance))


@pytest.mark.parametrize("name", ["J1P1L1", "J2P1L2", "J3P2L2"])
def test_it_proves_whole_fronts_of_the_papers_classes(name):
    instance = generate(name, seed=1)
    front = solve(instance, points=25)
    assert_verified(instance, front)
    assert all(point.proven for point in front.points)


@pytest.mark.parametrize("machines", [1, 3])
@pytest.mark.parametrize("windows", [False, True])
def test_any_number_of_threads_gives_the_same_schedules(machines, windows):
    jobs = [replace(job, release=windows * n) for n, job in enumerate(generate(jobs=25).jobs)]
    ovens = [Machine(10, 1 + n, name=f"m{n}") for n in range(machines)]
    instance = Instance(jobs, ovens, wavy_prices(200))
    one, three = (solve(instance, effort=0.02, threads=threads) for threads in (1, 3))
    assert one == three
    assert [point.schedule() for point in one.points] == [at.schedule() for at in three.points]
    assert_verified(instance, one)


@pytest.mark.parametrize(
    ("capacity", "size"),
    [
        (10_000, lambda draw: draw.randint(500, 6000)),
        (1, lambda draw: Decimal(draw.randint(10**14, 6 * 10**14)) / 10**15),
        (10_000, lambda draw: draw.randint(1, 200)),
    ],
    ids=["large capacity", "decimals", "many jobs a batch"],
)
def test_fine_sizes_still_get_a_search_and_a_useful_bound(capacity, size):
    draw = random.Random(0)
    jobs = [Job(str(n), draw.randint(1, 10), size(draw)) for n in range(150)]
    instance = Instance(jobs, [Machine(capacity)], Periods([(8, 1), (16, 2)]))
    front = solve(instance, effort=0.05, points=10)
    assert_verified(instance, front)
    assert front.points[0].makespan <= solve(instance, "fflpt").points[0].makespan
    assert max(point.gap for point in front.points) < 0.1


def test_negative_prices_split_batches():
    instance = Instance([Job(str(n), 1) for n in range(20)], [Machine(20)], Series([-1] * 20))
    assert costs(solve(instance, effort=0.2)) == [(hours, -hours) for hours in range(1, 21)]


def test_a_plan_is_found_where_the_dispatcher_is_late():
    """Each oven hour is needed, and starting the long job at once would make the next one late."""
    jobs = []
    for day in range(15):
        jobs.append(Job(f"long-{day}", 5, release=8 * day, due=8 * day + 8))
        jobs.append(Job(f"rush-{day}", 2, release=8 * day + 1, due=8 * day + 3))
    instance = Instance(jobs, [Machine(1)], Series([1] * 130))
    front = solve(instance, effort=0.05)
    assert costs(front) == [(120, 105)]
    assert_verified(instance, front)


def test_highs_proves_impossible_what_no_window_shows():
    """Ten hours of work fit two stretches of five, but not in jobs of three, three and four."""
    jobs = [Job(f"tight-{n}", hours, due=11) for n, hours in enumerate((3, 3, 4))]
    jobs += [Job(str(n), 1) for n in range(12)]
    with pytest.raises(NoScheduleError) as refusal:
        solve(Instance(jobs, [Machine(1, down=[(5, 6)])], Series([1] * 40)), effort=0.01)
    assert refusal.value.proven


def test_a_run_stopped_at_once_still_has_a_valid_trade_off():
    instance, stop = generate("J3P2L2", jobs=400), threading.Event()
    stop.set()
    front = solve(instance, effort=1000, stop=stop, points=5)
    assert len(front.points) == 5
    assert_verified(instance, front)
