"""A program written against the Python API of release 1.0, which every later release must run.

Never edit this file to fit a change: if it fails, the change has broken a promise. It uses only
public names, and leaves room for more names, parameters, fields, columns and notices.
"""

import csv
import json
import threading
import time
from dataclasses import FrozenInstanceError, replace
from datetime import date, datetime
from decimal import Decimal
from pathlib import Path
from zoneinfo import ZoneInfo

import numpy as np
import pytest

import touaco
from touaco import (
    Batch,
    Bounds,
    Calendar,
    Colony,
    Front,
    Hours,
    InputError,
    Instance,
    Job,
    Machine,
    NoScheduleError,
    Notice,
    Periods,
    Placement,
    Point,
    Run,
    Schedule,
    Score,
    Series,
    TouacoError,
    Verdict,
    bounds,
    check,
    generate,
    pick,
    score,
    solve,
)
from touaco.formats import (
    dump_instance,
    read_fronts,
    read_instance,
    read_schedules,
    write_front,
    write_schedules,
)

MONDAY = datetime(2024, 3, 25, 6, tzinfo=ZoneInfo("Europe/Berlin"))
# The jobs cannot share a batch, so the oven draws 10 kW in three of the five hours.
JOBS = [Job("a", 2, 6), Job("b", 1, 6)]
SHOP = Instance(JOBS, [Machine(10, 10)], Series([3, 2, 2, 1, 1]), name="shop")
FRONT = [(3, 70), (4, 50), (5, 40)]
BOUNDS = "ideal_makespan ideal_cost ref_makespan ref_cost"


@pytest.fixture(autouse=True)
def _in_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture(scope="module")
def front():
    return solve(SHOP)


def fields(thing, names):
    return tuple(getattr(thing, name) for name in names.split())


def pairs(front):
    return [(point.makespan, point.cost) for point in front.points]


def hourly_prices(tariff, hours, start=None):
    """What an hour at 1 kW costs, from each of these hours."""
    instance = Instance([Job("a", 1)], [Machine(1)], tariff, start=start, horizon=200)
    return [check(instance, [Placement("a", hour)]).cost for hour in hours]


def test_version():
    assert int(touaco.__version__.split(".")[0]) >= 1


# The problem


def test_job():
    job = Job(
        id="a", duration=2, size=6, family="hot", release=1, due=9, max_duration=3, machines=["big"]
    )
    assert fields(job, "id duration size family") == ("a", 2, 6, "hot")
    assert fields(job, "release due max_duration") == (1, 9, 3)
    assert list(job.machines) == ["big"]
    assert Job("a", 2, 6) == Job(id="a", duration=2, size=6)

    plain = Job("a", 2)
    assert fields(plain, "size family release due max_duration") == (1, "", 0, None, None)
    assert list(plain.machines) == []


def test_machine():
    oven = Machine(capacity=10, power=45, name="big", changeover=0.5, down=[(1, 2)])
    assert fields(oven, "capacity power name changeover") == (10, 45, "big", 0.5)
    assert list(oven.down) == [(1, 2)]
    assert Machine(10, 45) == Machine(capacity=10, power=45)

    plain = Machine(10)
    assert fields(plain, "power name changeover") == (1, "m1", 0)
    assert list(plain.down) == []


def test_instance():
    ovens, tariff = [Machine(10)], Periods([(1, 2)])
    instance = Instance(
        jobs=JOBS,
        machines=ovens,
        tariff=tariff,
        name="week",
        start=MONDAY,
        slot=0.5,
        horizon=9,
        staffed=[Hours(8, 16)],
    )
    assert fields(instance, "tariff name start slot horizon") == (tariff, "week", MONDAY, 0.5, 9)
    assert (list(instance.jobs), list(instance.machines)) == (JOBS, ovens)
    assert list(instance.staffed) == [Hours(8, 16)]

    plain = Instance(JOBS, ovens, tariff)
    assert plain == Instance(jobs=JOBS, machines=ovens, tariff=tariff)
    assert fields(plain, "name start slot horizon") == ("instance", None, None, None)
    assert list(plain.staffed) == []


def test_periods():
    tariff = Periods(periods=[(2, 5), (1, -7)])
    assert tariff == Periods([(2, 5), (1, -7)])
    assert list(tariff.periods) == [(2, 5), (1, -7)]
    assert hourly_prices(tariff, range(6)) == [5, 5, -7, 5, 5, -7]


def test_series():
    tariff = Series(prices=[5, 7], step=2, repeat=True)
    assert tariff == Series([5, 7], 2, True)
    assert (list(tariff.prices), tariff.step, tariff.repeat) == ([5, 7], 2, True)
    assert hourly_prices(tariff, range(6)) == [5, 5, 7, 7, 5, 5]
    assert fields(Series([5, 7]), "step repeat") == (1, False)


def test_hours():
    hours = Hours(begin=22, end=6, days={0}, months={3})
    assert hours == Hours(22, 6, {0}, {3})
    assert fields(hours, "begin end days months") == (22, 6, {0}, {3})
    assert fields(Hours(), "begin end days months") == (0, 24, set(range(7)), set(range(1, 13)))

    # Monday 21:00 and 22:00, Tuesday 05:00, 06:00 and 22:00, and the first Monday night of April.
    tariff = Calendar(5, [(hours, 1)])
    assert hourly_prices(tariff, [15, 16, 23, 24, 40, 184], MONDAY) == [5, 1, 1, 5, 5, 5]


def test_calendar():
    rules, tuesday = [(Hours(7, 9), 2), (Hours(8, 10), 3), (Hours(days={6}), 1)], date(2024, 3, 26)
    tariff = Calendar(price=5, rules=rules, holidays={tuesday})
    assert tariff == Calendar(5, rules, {tuesday})
    assert (tariff.price, list(tariff.rules), set(tariff.holidays)) == (5, rules, {tuesday})
    assert hourly_prices(tariff, [0, 1, 2, 24, 48], MONDAY) == [5, 2, 3, 1, 5]

    flat = Calendar(5)
    assert (list(flat.rules), list(flat.holidays)) == ([], [])


def test_data_classes_are_frozen_and_check_their_fields():
    with pytest.raises(FrozenInstanceError):
        JOBS[0].duration = 3
    assert replace(JOBS[0], duration=3) == Job("a", 3, 6)
    with pytest.raises(InputError):
        replace(JOBS[0], duration=-3)


def test_any_real_number_will_do_and_sizes_compare_as_written():
    jobs = [Job("a", np.int64(1), 0.1), Job("b", np.float64(1), Decimal("0.2"))]
    instance = Instance(jobs, [Machine(0.3, np.float32(10))], Series(np.array([3.0, 4.0])))
    assert pairs(solve(instance)) == [(1, 30)]


def test_generate():
    assert generate() == generate("J1P1L1", 0)
    instance = generate("J2P1L2", 3)
    assert instance == generate(paper_class="J2P1L2", seed=3)
    assert instance.jobs != generate("J2P1L2", 4).jobs
    assert (instance.name, len(instance.jobs)) == ("J2P1L2-3", 50)
    assert fields(instance.machines[0], "capacity power") == (10, 1)
    assert instance.tariff == Periods([(40, 1), (40, 2)])


def test_generate_with_overrides():
    instance = generate(jobs=30, duration=(11, 12), size=(2, 3), capacity=7, period=24)
    assert (len(instance.jobs), instance.machines[0].capacity) == (30, 7)
    assert {job.duration for job in instance.jobs} == {11, 12}
    assert {job.size for job in instance.jobs} == {2, 3}
    assert instance.tariff == Periods([(24, 1), (24, 2)])


# Solving


def test_front(front):
    assert isinstance(front, Front)
    assert pairs(front) == FRONT
    assert fields(front, "instance algo seed start") == ("shop", "hybrid", 0, None)
    assert front.bounds == bounds(SHOP)
    assert solve(replace(SHOP, start=MONDAY)).start == MONDAY


def test_point(front):
    point = front.points[1]
    assert isinstance(point, Point)
    assert fields(point, "makespan cost cost_bound proven gap") == (4, 50, 50, True, 0)
    unproven = replace(point, makespan=6, cost=80, cost_bound=60)
    assert fields(unproven, "makespan proven gap") == (6, False, 0.25)


def test_schedule(front):
    schedule = front.points[2].schedule()
    assert isinstance(schedule, Schedule)
    assert fields(schedule, "makespan cost") == (5, 40)
    first, second = schedule.batches
    assert first.start < second.start

    only = solve(replace(SHOP, jobs=[Job("a", 2, 6), Job("b", 2, 2, release=3)])).points[0]
    (batch,) = only.schedule().batches
    assert isinstance(batch, Batch)
    assert fields(batch, "machine start end fill cost") == ("m1", 3, 5, 0.8, 20)
    assert sorted(batch.jobs) == ["a", "b"]


@pytest.mark.parametrize("algo", ["hybrid", "exact", "jpaco", "bpaco", "fflpt"])
def test_algorithms(algo):
    found = solve(SHOP, algo)
    assert (found.algo, pairs(found)) == (algo, FRONT[:1] if algo == "fflpt" else FRONT)


# Without a rule, the jobs share a batch of two hours.
A, B = Job("a", 2, 5), Job("b", 1, 5)
TWO_OVENS = [Machine(10, 10), Machine(10, 1, name="lean")]


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({}, [(2, 50), (3, 40), (4, 30), (5, 20)]),
        ({"jobs": [A, replace(B, family="hot")]}, FRONT),
        ({"jobs": [A, replace(B, max_duration=1)]}, FRONT),
        ({"jobs": [A, replace(B, release=2)]}, [(3, 70), (4, 30), (5, 20)]),
        ({"jobs": [A, replace(B, due=2)]}, [(2, 50), (5, 40)]),
        ({"machines": TWO_OVENS, "horizon": 2}, [(2, 5)]),
        ({"machines": TWO_OVENS, "horizon": 2, "jobs": [replace(A, machines=["m1"])]}, [(2, 50)]),
        ({"machines": [Machine(5, 10, changeover=2)]}, [(5, 50)]),
        ({"machines": [Machine(10, 10, down=[(1, 2)])]}, [(4, 30), (5, 20)]),
        ({"start": MONDAY, "staffed": [Hours(7, 9)]}, [(3, 40), (4, 30)]),
        ({"slot": 0.5, "horizon": 3}, [(2, 50), (2.5, 45), (3, 40)]),
    ],
)
def test_rules(changes, expected):
    instance = replace(replace(SHOP, jobs=[A, B]), **changes)
    assert pairs(solve(instance)) == expected


def test_solve_with_keywords():
    shares = []
    found = solve(
        instance=SHOP,
        algo="bpaco",
        seed=7,
        effort=0.5,
        time_limit=600,
        points=2,
        colony=Colony(ants=10),
        threads=1,
        stop=threading.Event(),
        progress=shares.append,
    )
    assert (found.algo, found.seed, pairs(found)) == ("bpaco", 7, [(3, 70), (5, 40)])
    assert 0 <= min(shares) <= max(shares) <= 1


def test_effort_scales_the_iterations():
    instance = generate()
    brief = pairs(solve(instance, "jpaco", effort=0.01))
    assert brief == pairs(solve(instance, "jpaco", colony=Colony(iterations=2)))
    assert brief != pairs(solve(instance, "jpaco", effort=0.1))


def test_threads_do_not_change_the_result():
    one, two = (solve(generate(), "jpaco", effort=0.02, threads=count) for count in (1, 2))
    assert pairs(one) == pairs(two)


def test_a_time_limit_or_a_stop_cuts_minutes_of_work_short():
    stop, began = threading.Event(), time.monotonic()
    assert solve(generate(), "jpaco", effort=5000, time_limit=0.02).points
    assert solve(generate(), "jpaco", effort=5000, stop=stop, progress=lambda _: stop.set()).points
    assert time.monotonic() - began < 30


def test_colony():
    names = "ants iterations alpha beta q0 rho polish"
    assert fields(Colony(), names) == (30, 200, 1, 2, 0.9, 0.1, False)
    colony = Colony(ants=3, iterations=4, alpha=2, beta=1, q0=0.5, rho=0.3, polish=True)
    assert fields(colony, names) == (3, 4, 2, 1, 0.5, 0.3, True)
    polished = solve(SHOP, "jpaco", colony=colony)
    assert (polished.algo, pairs(polished)[-1]) == ("jpaco+polish", (5, 40))


def test_pick(front):
    fastest, knee, cheapest = front.points
    assert pick(front) == knee
    assert pick(front, deadline=3.5) == fastest
    assert pick(front, budget=45) == cheapest
    assert pick(front, budget=70) == fastest
    assert pick(front=front, deadline=5, budget=70) == cheapest
    with pytest.raises(NoScheduleError):
        pick(front, deadline=3, budget=50)


def test_results_built_by_hand(front):
    first = Batch("m1", 0, 2, ("a",), 0.6, 50)
    assert first == Batch(machine="m1", start=0, end=2, jobs=("a",), fill=0.6, cost=50)
    batches = (first, Batch("m1", 3, 4, ("b",), 0.6, 10))
    schedule = Schedule(4, 60, batches)
    assert schedule == Schedule(makespan=4, cost=60, batches=batches)
    assert fields(check(SHOP, schedule), "makespan cost violations") == (4, 60, ())

    box = Bounds(3, 30, 5, 90)
    assert box == Bounds(ideal_makespan=3, ideal_cost=30, ref_makespan=5, ref_cost=90)
    ends = front.points[::2]
    mine = Front(ends, "shop", "mine", 7, box, MONDAY)
    assert mine == Front(
        points=ends, instance="shop", algo="mine", seed=7, bounds=box, start=MONDAY
    )
    assert Front(ends, "shop", "mine", 7, box).start is None
    assert pick(mine, deadline=4).cost == 70

    assert Verdict(4, 60, ("late",)) == Verdict(makespan=4, cost=60, violations=("late",))
    run = Run(FRONT)
    assert Score(run, 60, 0.5, 1, None) == Score(run=run, hv=60, hv_ratio=0.5, q=1, gap=None)


# Judging


def test_placement():
    names = "job start machine end batch"
    row = Placement(job="a", start=1, machine="m1", end=3, batch=7)
    assert row == Placement("a", 1, "m1", 3, 7)
    assert fields(row, names) == ("a", 1, "m1", 3, 7)
    assert fields(Placement("a", 1), names) == ("a", 1, None, None, None)


def test_check(front):
    verdict = check(SHOP, front.points[1].schedule())
    assert isinstance(verdict, Verdict)
    assert fields(verdict, "makespan cost violations") == (4, 50, ())
    verdict = check(instance=SHOP, placements=iter([Placement("b", 0), Placement("a", 3)]))
    assert fields(verdict, "makespan cost violations") == (5, 50, ())


@pytest.mark.parametrize(
    "rows",
    [
        pytest.param([], id="missing job"),
        pytest.param([Placement("b", 0)], id="over capacity"),
        pytest.param([Placement("b", 1)], id="overlap"),
        pytest.param([Placement("b", 2, machine="m2")], id="unknown machine"),
        pytest.param([Placement("b", 2, end=5)], id="wrong end"),
        pytest.param([Placement("b", 2, batch=1)], id="one batch with two starts"),
    ],
)
def test_violations(rows):
    first = Placement("a", 0, batch=1)
    assert not check(SHOP, [first, Placement("b", 2, machine="m1", end=3, batch=2)]).violations
    violations = check(SHOP, [first, *rows]).violations
    assert violations
    assert all(isinstance(violation, str) for violation in violations)


def test_bounds():
    # Three hours at the lowest price; and the end of the prices, with three hours at the highest.
    assert isinstance(bounds(SHOP), Bounds)
    assert fields(bounds(instance=SHOP), BOUNDS) == (3, 30, 5, 90)


def test_run(front):
    names, box = "instance algo seed bounds file", Bounds(3, 30, 5, 90)
    run = Run(
        points=[(3, 70)], instance="shop", algo="a", seed=7, bounds=box, cost_bounds=[60], file="f"
    )
    assert fields(run, names) == ("shop", "a", 7, box, "f")
    assert (list(run.points), list(run.cost_bounds)) == ([(3, 70)], [60])

    plain = Run([(3, 70)])
    assert (fields(plain, names), list(plain.cost_bounds)) == (("", "", None, None, ""), [])

    run = Run.of(front)
    assert run == Run.of(front=front)
    assert fields(run, names) == ("shop", "hybrid", 0, front.bounds, "")
    assert (list(run.points), list(run.cost_bounds)) == (FRONT, [70, 50, 40])


def test_score(front):
    # Up to (5, 90), the ideal point dominates 2 x 60, the front 20 + 40, its first point 2 x 20.
    run = Run([(3, 70)], instance="shop", algo="mine", bounds=front.bounds)
    ours, mine = score([front, run])
    assert isinstance(ours, Score)
    assert (ours.run.algo, mine.run) == ("hybrid", run)
    assert fields(ours, "hv hv_ratio q gap") == pytest.approx((60, 1 / 2, 1, 0))
    assert fields(mine, "hv hv_ratio q gap") == pytest.approx((40, 1 / 3, 1 / 3, -1 / 6))

    ours, mine = score(runs=[front, run], reference=(6, 100), ideal=(2, 50), baseline="mine")
    assert fields(ours, "hv hv_ratio gap") == pytest.approx((140, 0.7, 0.25))
    assert fields(mine, "hv hv_ratio gap") == pytest.approx((90, 0.45, 0))


def test_a_score_without_an_ideal_point_has_no_ratio():
    (only,) = score([Run([(3, 70)])], reference=(5, 90))
    assert fields(only, "hv hv_ratio q gap") == (40, None, 1, None)


# Errors and notices


def test_the_hierarchy():
    assert issubclass(TouacoError, Exception)
    assert issubclass(InputError, TouacoError)
    assert issubclass(InputError, ValueError)
    assert issubclass(NoScheduleError, TouacoError)
    assert not issubclass(NoScheduleError, InputError)
    assert issubclass(Notice, UserWarning)


def test_errors_built_by_hand():
    names, values = "cause field file place", ("why", ("jobs", 3), "f", "line 2")
    assert fields(InputError("why", ("jobs", 3), "f", "line 2"), names) == values
    error = InputError(cause="why", field=("jobs", 3), file="f", place="line 2")
    assert fields(error, names) == values
    assert fields(InputError("why"), names) == ("why", (), "", "")
    assert fields(NoScheduleError("why", True), "reason proven") == ("why", True)
    assert fields(NoScheduleError(reason="why", proven=False), "reason proven") == ("why", False)


def test_bad_input_names_its_field():
    with pytest.raises(InputError) as caught:
        replace(SHOP, jobs=[Job("a", 1), Job("b", 1, 11)])
    assert caught.value.field == ("jobs", 1, "size")
    assert caught.value.cause
    assert caught.value.cause in str(caught.value)


def test_bad_input_names_its_file_and_place():
    Path("bad.yaml").write_text("capacity: 10\ntariff: {prices: [1]}\njobs: [{duration: soon}]\n")
    with pytest.raises(InputError) as caught:
        read_instance("bad.yaml")
    assert caught.value.file == "bad.yaml"
    assert "3" in caught.value.place


def test_no_schedule():
    with pytest.raises(NoScheduleError) as caught:
        solve(replace(SHOP, horizon=2))
    assert caught.value.proven
    assert caught.value.reason
    assert caught.value.reason in str(caught.value)


def test_an_assumption_gives_a_notice():
    with pytest.warns(Notice):
        solve(replace(SHOP, tariff=Calendar(0.2), horizon=None))


# Files


def test_dump_and_read_an_instance():
    instance = replace(SHOP, start=MONDAY, slot=0.5, horizon=4, staffed=[Hours(6, 22)])
    assert dump_instance(instance=instance) == dump_instance(instance)
    Path("dumped.yaml").write_text(dump_instance(instance))
    assert read_instance("dumped.yaml") == instance
    assert read_instance(Path("dumped.yaml")) == instance


@pytest.mark.parametrize(
    ("capacity", "power", "tariff", "start", "horizon", "slot", "column"),
    [
        ("10", "10", "export.csv", "2024-03-25 06:00", "2024-03-25 10:00", "30min", "South"),
        (10, 10, Path("export.csv"), MONDAY, 4, 0.5, 3),
    ],
)
def test_read_a_job_table(capacity, power, tariff, start, horizon, slot, column):
    Path("jobs.csv").write_text("id,duration,size\na,2h,6\nb,1h,6\n")
    rows = [f"2024-03-25T0{5 + n}:00Z,9,{price}000\n" for n, price in enumerate([3, 2, 2, 1, 1])]
    Path("export.csv").write_text("time,North,South\n" + "".join(rows))
    instance = read_instance(
        source="jobs.csv",
        capacity=capacity,
        power=power,
        tariff=tariff,
        start=start,
        timezone="Europe/Berlin",
        horizon=horizon,
        slot=slot,
        price_column=column,
        price_unit="EUR/MWh",
    )
    assert fields(instance, "name start horizon slot") == ("jobs", MONDAY, 4, 0.5)
    assert pairs(solve(instance)) == [(3, 70), (3.5, 60), (4, 50)]


def test_write_and_read_a_front(front):
    write_front(front, "front.csv")
    write_front(front=front, target=Path("front.json"))
    with Path("front.csv").open() as file:
        assert [row["point"] for row in csv.DictReader(file)] == ["1", "2", "3"]
    assert [row["cost"] for row in json.loads(Path("front.json").read_text())] == [70, 50, 40]

    (first,), (second,) = read_fronts("front.csv"), read_fronts(source=Path("front.json"))
    assert (first.file, second.file) == ("front.csv", "front.json")
    for run in first, second:
        assert fields(run, "instance algo seed") == ("shop", "hybrid", 0)
        assert fields(run.bounds, BOUNDS) == (3, 30, 5, 90)
        assert (list(run.points), list(run.cost_bounds)) == (FRONT, [70, 50, 40])


def test_write_and_read_schedules(front):
    write_schedules(front, "all.csv")
    write_schedules(front=front, target=Path("all.json"))
    with Path("all.csv").open() as file:
        assert sorted(row["job"] for row in csv.DictReader(file)) == list("aaabbb")
    assert len(json.loads(Path("all.json").read_text())) == 6

    for source in "all.csv", Path("all.json"):
        verdicts = {number: check(SHOP, rows) for number, rows in read_schedules(source)}
        assert {n: fields(each, "makespan cost violations") for n, each in verdicts.items()} == {
            1: (3, 70, ()),
            2: (4, 50, ()),
            3: (5, 40, ()),
        }


def test_read_a_plan_on_the_clock():
    Path("plan.csv").write_text("job,start_time\na,2024-03-25 09:00\nb,2024-03-25 07:00\n")
    ((number, rows),) = read_schedules("plan.csv", MONDAY)
    assert (number, {row.job: row.start for row in rows}) == (1, {"a": 3, "b": 1})
    assert next(read_schedules(source="plan.csv", start=MONDAY)) == (number, rows)
