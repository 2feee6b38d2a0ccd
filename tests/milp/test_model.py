"""The model on its own, from cold, with nothing from `hybrid` to lean on."""

import random
from dataclasses import replace
from decimal import Decimal

import highspy
import pytest

from touaco import Instance, Job, Machine, Periods, Series, solve
from touaco._milp.arc_flow import ArcFlow
from touaco._milp.assignment import Assignment
from touaco._milp.highs import Search
from touaco._milp.model import LeastTime, Question, choose_packing
from touaco._problem.plans import Candidate
from touaco._problem.rules import REST_RULES
from touaco._solvers.prepare import prepare

from support.brute_force import assert_solves, cheapest_by_deadline, least_batch_time
from support.random_instances import (
    OVEN_RULES,
    RULES,
    awkward_instance,
    route_instance,
    tiny_instance,
)
from support.random_routes import ROUTE_RULES

WITHOUT_WINDOWS = tuple(rule for rule in RULES if rule not in ("release", "due"))


@pytest.fixture
def assert_proves(the_model_from_cold):
    def proves(instance):
        front = assert_solves(instance, lambda each: solve(each, "exact"))
        assert front is None or all(point.proven for point in front.points)
        return front

    return proves


@pytest.mark.parametrize("rules", [(), WITHOUT_WINDOWS, RULES], ids=["paper", "no windows", "all"])
@pytest.mark.parametrize("seed", range(30))
def test_the_front_is_the_true_one(assert_proves, seed, rules):
    assert_proves(awkward_instance(seed, max_jobs=6, rules=rules))


@pytest.mark.parametrize(
    ("packing", "rules"),
    [
        (ArcFlow, (*WITHOUT_WINDOWS, "power steps", *sorted(REST_RULES))),
        (Assignment, RULES + OVEN_RULES),
    ],
)
def test_each_packing_pays_an_ovens_whole_bill(assert_proves, packing, rules):
    drawn = [awkward_instance(seed, max_jobs=4, rules=rules) for seed in range(20)]
    own = [each for each in drawn if type(choose_packing(prepare(each))) is packing]
    assert sum(assert_proves(each) is not None for each in own) > 8


def test_routes_and_all_that_batches_hold_and_share(assert_proves):
    drawn = [
        route_instance(seed, max_steps=4, site=seed % 4 == 3, off_grid=seed % 5 == 4)
        for seed in range(16)
    ]
    drawn += [route_instance(seed, max_steps=4, rules=ROUTE_RULES[1:]) for seed in range(12)]
    solved = [each for each in drawn if assert_proves(each)]
    assert {rule for each in solved for rule in prepare(each).rules} >= set(ROUTE_RULES)


@pytest.mark.parametrize("seed", range(4))
def test_machines_that_are_alike_share_one_flow(assert_proves, seed):
    instance = tiny_instance(seed, max_jobs=6, rules=("changeover", "family"))
    triplets = replace(instance, machines=[replace(instance.machines[0], name=n) for n in "abc"])
    assert choose_packing(prepare(triplets)).kinds[0].machines == (0, 1, 2)
    assert_proves(triplets)


@pytest.mark.parametrize("release", [0, 1])
def test_no_batch_runs_empty_or_long_for_negative_prices(assert_proves, release):
    jobs = [Job("long", 3, release=release), Job("short", 1)]
    front = assert_proves(Instance(jobs, [Machine(2)], Series([-1] * 12)))
    assert front.points[-1].cost == -4


@pytest.mark.parametrize(
    "price",
    [
        lambda draw: draw.randint(-3, 9) * 1e-12,
        lambda draw: draw.randint(-3, 9) * 1e13,
        lambda draw: draw.random(),
        lambda draw: 1 + draw.randrange(9) * 1e-9,
        lambda draw: draw.choice((1, 2, 3, 1e6)),
        lambda draw: 0,
    ],
    ids=["tiny", "huge", "many digits", "near ties", "spikes", "free"],
)
@pytest.mark.parametrize("seed", range(3))
def test_a_proof_holds_at_any_scale_of_prices(workers, seed, price):
    instance, draw = tiny_instance(seed, max_jobs=6), random.Random(seed)
    tariff = replace(instance.tariff, prices=[price(draw) for _ in instance.tariff.prices])
    instance = replace(instance, tariff=tariff)
    problem = prepare(instance)
    least = cheapest_by_deadline(instance)[instance.horizon]
    least = pytest.approx(least, abs=problem.precision.noise(least), rel=0)
    answer = workers.ask(problem, Question(problem.slots))
    assert answer.bound == least
    assert answer.impossible or Candidate.of(problem, answer.plan).cost == least


@pytest.mark.parametrize("seed", range(10))
def test_every_bound_on_the_way_from_a_poor_plan_is_true(seed):
    highspy.Highs.resetGlobalScheduler(True)  # other tests may have left it with more threads
    instance = tiny_instance(seed, rules=("release", "family", "several machines"))
    problem, reports = prepare(instance), []
    poor = Search(problem, Question(problem.slots, any_plan=True), reports.append).run().plan
    Search(problem, Question(problem.slots, poor), reports.append).run()
    least = cheapest_by_deadline(instance)[instance.horizon]
    assert max(report.bound for report in reports) == pytest.approx(least)


def test_the_least_time_is_that_of_the_best_batching(workers):
    jobs = [Job("a", 5, 6), Job("b", 4, 6), Job("c", 3, 4), Job("d", 2, 4), Job("e", 1, 1)]
    problem = prepare(Instance(jobs, [Machine(10)], Periods([(1, 1)])))
    assert workers.ask(problem, LeastTime()).bound == 5 + 4 + 1


@pytest.mark.parametrize("seed", range(20))
def test_the_least_time_is_a_true_bound(workers, seed):
    instance = awkward_instance(seed, max_jobs=6)
    problem, least = prepare(instance), least_batch_time(instance)
    for question in (LeastTime(), LeastTime(known=least + seed % 2)):
        assert workers.ask(problem, question).bound <= least


def test_a_batch_that_is_overfull_by_a_hair_is_refused(assert_proves):
    sizes = [Decimal("0.333333333333334") + step * Decimal("1e-15") for step in range(6)]
    jobs = [Job(str(size), 1, size, release=1) for size in sizes]
    front = assert_proves(Instance(jobs, [Machine(1)], Series([1] * 6)))
    assert front.points[0].makespan == 4


def test_the_packing_follows_the_instance():
    def packing(jobs, capacity):
        return type(choose_packing(prepare(Instance(jobs, [Machine(capacity)], Periods([(1, 1)])))))

    draw = random.Random(0)
    assert packing([Job("a", 1), Job("b", 2)], 2) is ArcFlow
    assert packing([Job("a", 1), Job("b", 2, release=1)], 2) is Assignment
    assert packing([Job(str(n), 1, draw.randrange(10**8)) for n in range(40)], 10**9) is Assignment


@pytest.mark.parametrize("other", [1, 2])
def test_a_job_that_fits_no_batch_is_not_left_out(workers, other):
    jobs = [Job("a", 50 / 60, 2, max_duration=55 / 60), Job("b", other, 8)]
    problem = prepare(Instance(jobs, [Machine(10)], Series([1] * 6)), refine=False)
    assert workers.ask(problem, Question(problem.slots)).impossible


def test_a_saving_in_the_tenth_digit_is_not_lost_in_the_tolerances(workers):
    """On this very instance, HiGHS's default tolerance proves a dearer plan."""
    instance = tiny_instance(1455)
    prices = [1 + int(digit) * 1e-9 for digit in "0053303780517776648226"]
    jobs = [
        replace(job, size=job.size + hairs * Decimal("1e-13"))
        for job, hairs in zip(instance.jobs, (-3, 0, 0, -1, 1, -2, 1, 1), strict=True)
    ]
    instance = replace(instance, jobs=jobs, tariff=Series(prices))
    problem = prepare(instance)
    poor = workers.ask(problem, Question(21, any_plan=True)).plan
    answer = workers.ask(problem, Question(21, poor, least_time=10))
    assert answer.bound <= cheapest_by_deadline(instance)[21] + problem.precision.tolerance
