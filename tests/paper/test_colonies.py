import random
import threading
from dataclasses import replace
from decimal import Decimal
from functools import partial
from statistics import fmean

import pytest

from touaco import (
    Colony,
    Instance,
    Job,
    Machine,
    NoScheduleError,
    Periods,
    Series,
    check,
    generate,
    pick,
    score,
    solve,
)
from touaco._paper import colony as loop
from touaco._paper.ants import StartWeights

from support.brute_force import assert_valid
from support.plain_colony import PlainColony
from support.random_instances import tiny_instance

pytestmark = pytest.mark.parametrize("algo", ["jpaco", "bpaco"])
BRIEF = Colony(ants=6, iterations=8)


def outline(front):
    """[(makespan, cost, {job id: start})]."""
    return [
        (
            point.makespan,
            pytest.approx(point.cost),
            {job: batch.start for batch in point.schedule().batches for job in batch.jobs},
        )
        for point in front.points
    ]


def assert_as_plain(instance, algo, colony, seed):
    expected = PlainColony(instance, algo, colony).run(seed)
    try:
        found = outline(solve(instance, algo, colony=colony, seed=seed))
    except NoScheduleError:
        found = []
    assert found == expected


def assert_verified(instance, front):
    for point in front.points:
        verdict = check(instance, point.schedule())
        assert (verdict.violations, verdict.makespan) == ((), point.makespan)
        assert verdict.cost == pytest.approx(point.cost)


def random_colony(seed):
    draw = random.Random(seed)
    return Colony(
        ants=draw.randint(1, 5),
        iterations=draw.randint(1, 25),
        alpha=draw.choice((0, 1, 1, 2.5)),
        beta=draw.choice((0, 1, 2, 2, 3.5, 20)),
        q0=draw.choice((0, 0.5, 0.9, 1)),
        rho=draw.choice((0, 0.1, 0.5, 1)),
    )


@pytest.mark.parametrize("seed", range(60))
def test_same_choices_as_the_plain_colony_on_any_prices(algo, seed):
    assert_as_plain(tiny_instance(seed, max_jobs=14, rules=()), algo, random_colony(seed), seed)


@pytest.mark.parametrize("seed", range(12))
def test_same_choices_as_the_plain_colony_on_long_periods(algo, seed):
    instance = generate(seed=seed, jobs=10, duration=(1, 6), period=(4, 9)[seed % 2])
    if seed % 3 == 0:
        instance = replace(instance, tariff=Periods([(5, -2)]), horizon=70)
    assert_as_plain(instance, algo, random_colony(seed), seed)


@pytest.mark.parametrize("horizon", [44, 47])
def test_same_choices_as_the_plain_colony_where_a_period_spans_two_cycles(algo, horizon):
    tariff = Periods([(2, 1), (3.5, 4), (1, -1), (3, 1)])
    instance = replace(generate(jobs=9, duration=(1, 4)), tariff=tariff, slot=1, horizon=horizon)
    assert_as_plain(instance, algo, Colony(ants=10, iterations=6, q0=0.3), horizon)


def test_same_choices_as_the_plain_colony_once_marks_have_faded(algo):
    assert_as_plain(generate(jobs=9, period=10), algo, Colony(ants=2, iterations=60), 1)


def test_same_choices_as_the_plain_colony_with_several_waves_of_ants(algo):
    assert_as_plain(tiny_instance(3, rules=()), algo, Colony(ants=150, iterations=2, q0=0.2), 1)


def test_room_is_measured_in_the_instances_own_units(algo):
    sizes = [Decimal("0.5") * units for units in (2, 4, 4, 6, 2, 8, 6, 2)]
    jobs = [Job(f"j{n}", 1 + n % 3, size) for n, size in enumerate(sizes)]
    for capacity in (Decimal("4.9"), 500):
        instance = Instance(jobs, [Machine(capacity)], Periods([(4, 1), (3, 5)]))
        assert_as_plain(instance, algo, Colony(ants=4, iterations=6, q0=0.3), 2)


def test_the_size_of_the_price_table_changes_nothing(algo, monkeypatch):
    expected = outline(solve(generate(), algo, colony=BRIEF))
    for cells in (0, 900):
        monkeypatch.setattr(loop, "StartWeights", partial(StartWeights, cells=cells))
        assert outline(solve(generate(), algo, colony=BRIEF)) == expected


@pytest.mark.parametrize("seed", range(15))
def test_schedules_are_valid_and_bounds_true(algo, seed):
    instance = tiny_instance(seed, max_jobs=5, rules=())
    assert_valid(instance, solve(instance, algo, colony=BRIEF))


def test_the_seed_decides_and_the_threads_do_not(algo):
    def run(seed, threads):
        return outline(solve(generate(jobs=250), algo, seed=seed, threads=threads, effort=0.1))

    assert run(1, 1) == run(1, 2) == run(1, 7) != run(2, 1)


def test_the_currency_and_the_power_change_no_choice(algo):
    instance = generate("J1P2L1")
    scaled = replace(instance, machines=[Machine(10, 45)], tariff=Periods([(20, 0.07), (20, 0.14)]))
    one, other = (outline(solve(each, algo, effort=0.2)) for each in (instance, scaled))
    assert [starts for *_, starts in one] == [starts for *_, starts in other]


def test_effort_scales_the_iterations(algo):
    shares = []
    front = solve(generate(), algo, effort=0.05, progress=shares.append)
    assert front == solve(generate(), algo, colony=Colony(iterations=10))
    assert shares == sorted(shares)
    assert (len(shares), shares[-1]) == (10, 1)


def test_quality_on_the_papers_classes_and_the_pheromones_part_in_it(algo):
    def mean_ratio(colony):
        classes = ("J1P1L1", "J1P2L2", "J2P1L2", "J2P2L1", "J3P1L1")
        fronts = [solve(generate(name), algo, colony=colony, threads=1) for name in classes]
        return fmean(each.hv_ratio for each in score(fronts))

    usual = mean_ratio(Colony())
    assert usual > {"jpaco": 0.88, "bpaco": 0.93}[algo]
    assert usual > mean_ratio(Colony(alpha=0))


def test_polish_is_labelled_and_worse_at_no_deadline(algo):
    instance = generate("J2P1L1")
    raw, polished = (
        solve(instance, algo, effort=0.1, points=10**6, colony=Colony(polish=polish))
        for polish in (False, True)
    )
    assert (raw.algo, polished.algo) == (algo, f"{algo}+polish")
    assert all(pick(polished, deadline=at.makespan).cost <= at.cost for at in raw.points)
    assert score([raw, polished])[1].gap > 0
    assert_verified(instance, polished)


def test_a_stop_before_the_first_ant_still_gives_a_front(algo):
    stop = threading.Event()
    stop.set()
    instance = generate("J3P2L2", jobs=10_000)
    assert_verified(instance, solve(instance, algo, stop=stop, points=2))


def test_a_horizon_that_only_fflpt_meets(algo):
    instance = generate("J3P1L1")
    tight = replace(instance, horizon=solve(instance, "fflpt").points[0].makespan)
    assert_verified(tight, solve(tight, algo, colony=Colony(ants=2, iterations=2, q0=0)))


def test_extreme_sizes_times_and_exponents(algo):
    sizes = [10**15, 10**15 - 1, 1, Decimal("0.001"), 5 * 10**14]
    jobs = [Job(f"j{n}", 10**7 * (n + 1), size) for n, size in enumerate(sizes)]
    tariff = Series([-(10**15), 10**15, 0, 3] * 10, step=10**7)
    instance = Instance(jobs, [Machine(10**15)], tariff, slot=10**7)
    colony = replace(BRIEF, alpha=20, beta=20, q0=0.5)
    assert_verified(instance, solve(instance, algo, colony=colony))


def test_a_single_job(algo):
    instance = Instance([Job("a", 1)], [Machine(1)], Series([3, 1]))
    front = solve(instance, algo)
    assert [(point.makespan, point.cost) for point in front.points] == [(1, 3), (2, 1)]
