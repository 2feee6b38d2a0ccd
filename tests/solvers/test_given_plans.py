import pytest

from touaco import (
    Batch,
    Instance,
    Job,
    Machine,
    Phase,
    Schedule,
    Series,
    Site,
    check,
    generate,
    solve,
)
from touaco._runtime.control import controlled
from touaco._solvers.given_plans import bounds_for
from touaco._study.shop import ShopClass

VALLEY = Instance([Job("a", 2), Job("b", 1)], [Machine(1)], Series([9, 5, 1, 1, 1, 7]))


def bounds(instance, *plans, effort=1):
    with controlled() as control:
        return bounds_for(instance, plans, effort, control)


def starting(instance, *starts):
    batches = tuple(
        Batch("m1", start, start + job.duration, (job.id,), 1, 0)
        for job, start in zip(instance.jobs, starts, strict=True)
    )
    verdict = check(instance, Schedule(0, 0, batches))
    assert not verdict.violations
    return Schedule(verdict.makespan, verdict.cost, batches)


def test_a_poor_plan_gets_the_least_cost_by_its_end():
    assert bounds(VALLEY, starting(VALLEY, 0, 3)) == (3600, [7])
    assert bounds(VALLEY, starting(VALLEY, 0, 2), starting(VALLEY, 0, 5)) == (3600, [15, 3])


def test_a_plan_on_quarter_hours_is_bounded_on_those():
    assert bounds(VALLEY, starting(VALLEY, 0.5, 3.5)) == (1800, [5])


def test_off_the_grid_there_is_no_bound():
    """By the end of the second, every plan on the grid costs more than it does."""
    assert bounds(VALLEY, starting(VALLEY, 0, 2), starting(VALLEY, 1.9, 3.9))[1] == [15, None]


def test_it_proves_a_paper_instance_as_solve_does():
    front = solve(instance := generate("J1P1L1"), points=5, threads=1)
    found = bounds(instance, *(point.schedule() for point in front.points))[1]
    assert found == [point.cost_bound for point in front.points]


def test_no_plan_of_a_search_undercuts_the_bound_for_a_poor_one():
    instance = ShopClass(16, warm_ups=True, setups=True, site=True).draw(1).instance
    poor, good = (solve(instance, effort=effort, threads=1).points for effort in (0.001, 0.02))
    found = bounds(instance, *(point.schedule() for point in poor), effort=0.05)[1]
    for point, bound in zip(poor, found, strict=True):
        assert 0 < bound <= min(at.cost for at in (*poor, *good) if at.makespan <= point.makespan)


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize("now", [None, 1, 3])
def test_at_a_site_a_plan_keeps_its_own_rests(now):
    """Both ovens would rather warm up in the cheap hour, but the limit takes only one."""
    ovens = [Machine(1, name=name, power=1, warm_up=Phase(1, 10)) for name in "xy"]
    jobs = [Job(f"{name}{at}", 1, release=4, machines=[name]) for name in "xy" for at in "12"]
    instance = Instance(jobs, ovens, Series([5, 5, 5, 1, 5, 5, 5]), site=Site(max_power=12))
    front = solve(instance, effort=0.01, threads=1)
    if now is not None:
        front = solve(instance, keep=front.points[0].schedule(), now=now, effort=0.01, threads=1)
    (found,) = bounds(instance, front.points[0].schedule(), effort=0.01)[1]
    assert 40 - 1e-9 <= found <= front.points[0].cost == 80
