"""Why there is no schedule: each reason is true, and each remedy works."""

import random
import re
from dataclasses import replace
from datetime import UTC, datetime
from zoneinfo import ZoneInfo

import pytest

from touaco import (
    Hours,
    Instance,
    Job,
    Machine,
    NoScheduleError,
    Periods,
    Phase,
    Series,
    Setup,
    Shift,
    Step,
    check,
    solve,
)
from touaco._bounds.infeasibility import require_each_job_fits, require_room_in_windows
from touaco._solvers.prepare import prepare
from touaco.formats._values.moments import parse_moment

from support.brute_force import assert_true_refusal
from support.random_instances import OVEN_RULES, RULES, awkward_instance, route_instance

PLAIN = Instance([Job(name, 1, 6) for name in "abc"], [Machine(10)], Periods([(4, 1), (4, 2)]))
AUTUMN = datetime(2024, 10, 27, tzinfo=ZoneInfo("Europe/Berlin"))
LATE_HINT = "with late_per_hour (--late-per-hour) or late_fee, a job may be late at a price"


def refusal(algo="hybrid", **changes):
    with pytest.raises(NoScheduleError) as caught:
        solve(replace(PLAIN, **changes), algo, effort=0.1)
    return str(caught.value)


def test_a_job_that_cannot_meet_its_due_date():
    assert refusal(jobs=[Job("a", 1, release=3, due=3)]) == (
        "impossible: job 'a' takes 1 hour from its release at hour 3: "
        f"it cannot end before hour 4, but it must end by hour 3; {LATE_HINT}"
    )
    assert refusal(jobs=[Job("a", 1, due=-5)]).endswith(f"must end by hour -5; {LATE_HINT}")


def test_a_job_that_may_be_late_is_never_called_overdue():
    assert refusal(jobs=[Job("a", 3, due=-5, late_fee=1)], horizon=2) == (
        "impossible: job 'a' takes 3 hours: it cannot end before hour 3, "
        "but it must end by hour 2 (the horizon); a horizon of 3 hours would suffice"
    )


@pytest.mark.parametrize(
    ("keys", "words", "enough"),
    [
        ({"warm_up": Phase(50, 1)}, "allowing for the warm-up", 53),
        ({"warm_up": Phase(0, 1), "cool_down": Phase(50, 1)}, "the last cool-down", 53),
        ({"setups": [Setup(50)], "last_family": "other"}, "allowing for set-ups", 53),
        (
            {"warm_up": Phase(1, 1), "cool_down": Phase(9, 1), "starts_warm": True},
            "'m1' starts warm, and cannot cool down by hour 8 (the horizon)",
            12,
        ),
    ],
)
def test_what_an_oven_does_beside_its_batches_is_named(keys, words, enough):
    message = refusal(machines=[Machine(10, **keys)], horizon=8)
    assert words in message
    assert message.endswith(f"; a horizon of {enough} hours would suffice")
    (point,) = solve(replace(PLAIN, machines=[Machine(10, **keys)], horizon=enough)).points
    assert point.makespan <= enough


def test_a_family_too_small_for_the_min_load():
    jobs = [Job("a", 1, 4), Job("b", 1, 4), Job("c", 1, 7, family="rare")]
    assert refusal(jobs=jobs, machines=[Machine(10, min_load=8)]) == (
        "impossible: job 'c' can reach no oven's min_load, "
        "even with all other jobs of the same family"
    )


def test_jobs_that_leave_a_rest_below_the_min_load_get_no_remedy():
    message = refusal(jobs=[Job(name, 1, 4) for name in "abc"], machines=[Machine(10, min_load=8)])
    assert re.fullmatch("impossible: .*allowing for min_load", message)


def test_a_window_with_more_work_than_oven_time():
    jobs = [Job(f"j{n}", 1, 6, release=2, due=9) for n in range(14)]
    assert refusal(jobs=jobs) == (
        "impossible: between hour 2 and hour 9, jobs 'j0', 'j1', 'j2', 'j3', 'j4', 'j5' and 8 more "
        "must run for at least 14 hours, but the oven offers only 7 hours"
    )


@pytest.mark.parametrize(
    "job", [Job("a", 50 / 60, due=55 / 60), Job("a", 50 / 60, max_duration=55 / 60)]
)
def test_the_grid_does_not_bind_an_end(job):
    assert solve(replace(PLAIN, jobs=[job])).points[0].makespan == 50 / 60


@pytest.mark.parametrize("algo", ["hybrid", "exact"])
def test_what_only_the_grid_rules_out_is_not_called_impossible(algo):
    jobs = [Job("a", 50 / 60, 2, release=5 / 60, due=55 / 60), Job("b", 2, 8)]
    assert re.match("none found: .* 15min grid.* a slot of 5min", refusal(algo, jobs=jobs))
    assert solve(replace(PLAIN, jobs=jobs, slot=5 / 60)).points


def test_what_the_true_times_rule_out_is_impossible():
    assert refusal(jobs=[Job("a", 1.1, due=1)]).startswith("impossible: job 'a' takes 1.1 hours")


@pytest.mark.parametrize("algo", ["hybrid", "fflpt"])
@pytest.mark.parametrize("start", [None, AUTUMN])
@pytest.mark.parametrize("due", [None, 500])
def test_the_horizon_named_can_be_pasted_and_suffices(algo, start, due):
    instance = replace(PLAIN, jobs=[replace(job, due=due) for job in PLAIN.jobs], start=start)
    message = refusal(algo, jobs=instance.jobs, start=start, horizon=1)
    horizon = parse_moment(re.search("a horizon of (.*) would suffice$", message)[1], start)
    assert horizon == 3  # on the clock, the second 02:00 of the night
    assert solve(replace(instance, horizon=horizon), algo).points[0].makespan == 3


@pytest.mark.parametrize("algo", ["hybrid", "fflpt"])
def test_a_horizon_past_the_prices_is_said_to_need_more(algo):
    remedy = "a horizon of 3 hours would suffice, with prices up to then; "
    remedy += "`fallback:` in the tariff, or --fallback, assumes prices after their end"
    assert refusal(algo, tariff=Series([1, 2]), horizon=1).endswith(f"(the horizon); {remedy}")
    assert refusal(algo, tariff=Series([1])).endswith(f"(where the prices end); {remedy}")


def quick_proof(instance):
    problem = prepare(instance)
    try:
        require_each_job_fits(problem)
        require_room_in_windows(problem)
    except NoScheduleError as error:
        return error
    return None


@pytest.mark.parametrize(("rules", "jobs"), [(RULES, 5), (RULES + OVEN_RULES, 4)])
def test_quick_proofs_are_true_and_their_remedies_work(rules, jobs):
    proofs = remedies = 0
    for seed in range(150):
        roomy = awkward_instance(seed, max_jobs=jobs, rules=rules)
        instance = replace(roomy, horizon=roomy.horizon // 2)
        if (error := quick_proof(instance)) is None:
            continue
        assert_true_refusal(instance, error)
        proofs += 1
        if named := re.search("a horizon of (.*) would suffice$", error.reason):
            longer = replace(instance, horizon=parse_moment(named[1], instance.start))
            assert check(longer, solve(longer, effort=0.01).points[0].schedule()).violations == ()
            remedies += 1
    assert proofs > 30
    assert remedies > 10


def reason(jobs, **changes):
    return quick_proof(replace(PLAIN, jobs=jobs, **changes)).reason


def test_a_route_that_cannot_meet_its_due_date():
    steps = [Step(1, name="wash"), Step(3, name="harden"), Step(2, name="temper", min_wait=1)]
    jobs = [
        Job(name, steps=steps, release=1, due=due) for name, due in (("a", 7), ("b", 9), ("c", 6))
    ]
    assert reason(jobs) == (
        "job 'a' takes 7 hours for its steps 'wash', 'harden', 'temper' and their waits, from its "
        "release at hour 1: it cannot end before hour 8, but it must end by hour 7; "
        f"job 'c' cannot end in time either; {LATE_HINT}"
    )


def test_a_deadline_too_soon_for_the_routes_gets_a_later_one_to_try():
    instance = replace(PLAIN, jobs=[Job(name, size=6, steps=[Step(1), Step(2)]) for name in "abc"])
    with pytest.raises(NoScheduleError, match="offers only 4 hours; a deadline of 9 hours may"):
        solve(instance, deadline=4, effort=0.01)
    assert solve(instance, deadline=9, effort=0.01).points[0].makespan == 9


def test_a_wait_that_no_staffed_hours_allow():
    steps = [Step(10, name="harden"), Step(1, name="temper", max_wait=2)]
    keys = {"staffed": [Hours(8, 16)], "start": datetime(2024, 5, 6, tzinfo=UTC), "horizon": 96}
    assert reason([Job("a", steps=steps)], **keys) == (
        "step 'temper' of job 'a' must start within 2 hours of the end of step 'harden', for its "
        "max_wait, but the ovens' staffed hours allow that in no plan that ends by "
        "Fri 2024-05-10 00:00 (the horizon)"
    )


def test_a_resource_that_is_too_few():
    jobs = [Job(name, 2, due=3, needs={"fixtures": 2}) for name in "abc"]
    assert reason(jobs, resources={"fixtures": 3}) == (
        "between hour 0 and hour 3, jobs 'a', 'b', 'c' would hold at least 4 of the resource "
        "'fixtures' at one time, but it has only 3"
    )
    assert reason(jobs, resources={"fixtures": 1}) == (
        "job 'a' needs 2 of the resource 'fixtures', which has only 1"
    )


def test_a_resource_is_named_where_only_the_integer_model_shows_the_want():
    jobs = [Job(name, 4, due=7, needs={"fixtures": 2}) for name in "ab"]
    assert refusal(jobs=jobs, resources={"fixtures": 3}).endswith("the stock of 'fixtures'")


def rush(people, due):
    """Three loads of two hours, on ovens that each take an hour to load."""
    return replace(
        PLAIN,
        jobs=[Job(name, 2, 6, due=due) for name in "abc"],
        machines=[Machine(10, name=name, handling=1) for name in "mno"],
        staffed=[Shift(0, 12, people=people)],
        start=datetime(2024, 5, 6, tzinfo=UTC),
    )


def test_people_that_are_too_few():
    assert quick_proof(rush(people=1, due=3)).reason == (
        "between Mon 2024-05-06 00:00 and Mon 2024-05-06 02:00, jobs 'a', 'b', 'c' must start in "
        "at least 3 loads, but the people who are there can handle only 2"
    )
    assert quick_proof(rush(people=1, due=4)) is quick_proof(rush(people=2, due=3)) is None


def test_quick_proofs_about_people_are_true():
    proofs = 0
    for seed in range(60):
        draw, instance = random.Random(seed), rush(people=1, due=None)
        starts = [draw.randint(0, 2) for _ in range(3)]
        instance = replace(
            instance,
            jobs=[
                Job(f"j{at}", 2, draw.choice((4, 7, 7)), release=start, due=start + 2 + at % 2)
                for at, start in enumerate(starts)
            ],
            machines=[replace(at, handling=draw.choice((1, 2, 2))) for at in instance.machines],
            staffed=[Shift(0, 12, people=1), Shift(draw.randint(1, 4), 12, people=2)],
            tariff=Series([1] * 7),
            slot=1,
            horizon=7,
        )
        if (error := quick_proof(instance)) is not None:
            assert_true_refusal(instance, error)
            proofs += "people" in error.reason
    assert proofs > 10


def test_quick_proofs_about_routes_are_true():
    proofs = 0
    for seed in range(60):
        roomy = route_instance(seed, max_steps=4, off_grid=seed % 4 == 0)
        instance = replace(roomy, horizon=roomy.horizon // (2 + seed % 2))
        if (error := quick_proof(instance)) is not None:
            assert_true_refusal(instance, error)
            proofs += 1
    assert proofs > 15
