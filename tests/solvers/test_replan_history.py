"""What a replan takes to have happened, where the old plan and the instance disagree."""

from dataclasses import replace
from datetime import datetime
from zoneinfo import ZoneInfo

import pytest

from touaco import (
    DemandCharge,
    Hours,
    InputError,
    Instance,
    Job,
    Load,
    Machine,
    Notice,
    Periods,
    Phase,
    Placement,
    Setup,
    Site,
    Standby,
    Step,
    check,
    solve,
)

from support.replanning import FREELY

pytestmark = pytest.mark.filterwarnings("error:.*fault in touaco")
QUICKLY = FREELY | {"threads": 1, "effort": 0.01}
FLAT, MONDAY = Periods([(1, 1)]), datetime(2026, 3, 9, tzinfo=ZoneInfo("UTC"))
PLAIN, SPARE = Machine(1, 10), Machine(1, 10, name="spare")
HEATED = replace(PLAIN, idle_power=2, warm_up=Phase(2, 5), standby=[Standby("low", 1, Phase(1, 3))])
A, B = Job("a", 4, family="x"), Job("b", 2, family="y")


def shop(jobs, *ovens, **keys):
    return Instance(jobs, ovens, FLAT, **{"slot": 1, "horizon": 40} | keys)


def plan(**starts):
    return [Placement(job, start, "m1") for job, start in starts.items()]


def replanned(instance, keep, now):
    """The fastest plan, which must pass `check`, and stay as it is in the next replan."""
    schedule = solve(instance, keep=keep, now=now, **QUICKLY).points[0].schedule()
    verdict = check(instance, schedule)
    assert (verdict.violations, verdict.cost) == ((), pytest.approx(schedule.cost))
    again = solve(instance, keep=schedule, now=now, **QUICKLY).points[0].schedule()
    assert (runs(again), again.cost) == (runs(schedule), pytest.approx(schedule.cost))
    return schedule


def runs(schedule):
    return {job: (at.start, at.end) for at in schedule.batches for job in at.jobs if job[0] != "("}


def bill(instance, schedule):
    return {item.name: item.cost for item in check(instance, schedule).bill if item.cost}


class TestABatchThatCannotHaveBegun:
    @pytest.mark.parametrize(
        ("oven", "now", "start"),
        [
            (PLAIN, 3, 4),
            (PLAIN, 4, 4),
            (replace(PLAIN, changeover=2), 5, 6),
            (replace(PLAIN, setups=[Setup(2)]), 5, 7),
            (replace(PLAIN, down=[(4, 9)]), 8, 9),
            (replace(HEATED, starts_warm=True, changeover=2), 5, 6),
        ],
        ids=["busy", "just free", "changeover", "set-up", "down", "kept hot"],
    )
    def test_is_planned_anew(self, oven, now, start):
        with pytest.warns(Notice, match="'b' on 'm1' from hour 2 cannot have begun"):
            new = replanned(shop([A, B], oven), plan(a=0, b=2), now)
        assert runs(new) == {"a": (0, 4), "b": (start, start + 2)}

    def test_takes_those_behind_it_along(self):
        jobs = [replace(A, duration=9), B, Job("c", 1, release=11)]
        new = replanned(shop(jobs, PLAIN), plan(a=0, b=2, c=4, cancelled=5), 6)
        assert runs(new) == {"a": (0, 9), "b": (9, 11), "c": (11, 12)}

    @pytest.mark.parametrize(("oven", "start"), [(PLAIN, 5), (HEATED, 7)])
    def test_on_an_oven_that_is_not_there_yet(self, oven, start):
        new = replanned(shop([A], replace(oven, down=[(0, 5)])), plan(a=2), 3)
        assert runs(new) == {"a": (start, start + 4)}

    def test_on_an_oven_that_is_still_cold_from_its_repair(self):
        keep = [Placement("a", 6, rest="off", warm_up_start=0)]
        instance = shop([A], replace(HEATED, down=[(3, 6)]))
        new = replanned(instance, keep, 7)
        assert runs(new) == {"a": (9, 13)}
        assert bill(instance, new) == {"runs": 40, "warm-ups": 20, "idling": 2}

    def test_with_nobody_there_since_its_oven_came_free(self):
        instance = shop([A, B], PLAIN, start=MONDAY, staffed=[Hours(0, 3), Hours(10, 20)])
        assert runs(replanned(instance, plan(a=0, b=2), 9))["b"] == (10, 12)

    @pytest.mark.parametrize("oven", [PLAIN, replace(HEATED, starts_warm=True, setups=[Setup(1)])])
    def test_since_its_job_has_not_come_lets_the_next_one_run(self, oven):
        new = replanned(shop([replace(A, release=12), B], oven), plan(a=0, b=5), 6)
        assert runs(new) == {"a": (12, 16), "b": (5, 7)}

    @pytest.mark.parametrize(
        ("jobs", "oven", "keep"),
        [
            ([A, B], PLAIN, plan(a=0, b=2)),
            ([B], replace(PLAIN, down=[(1, 3)]), plan(b=2)),
            ([replace(B, release=3)], PLAIN, plan(b=2)),
            ([replace(A, release=9), Job("c", 4, family="x")], Machine(2), plan(a=2, c=2)),
        ],
        ids=["busy", "down", "released since", "its mate may have run"],
    )
    def test_is_asked_about_if_it_may_have_begun_later(self, jobs, oven, keep):
        with pytest.raises(InputError, match="may have begun by now; write its true start"):
            solve(shop(jobs, oven), keep=keep, now=5)

    def test_but_one_that_is_done_has_run_after_any_pause(self):
        keep = [Placement("a", 0), Placement("done", 4, end=6)]
        assert runs(replanned(shop([A, B], replace(PLAIN, changeover=1)), keep, 5))["b"] == (7, 9)

    @pytest.mark.parametrize(
        ("oven", "words"), [(PLAIN, "overlaps"), (replace(PLAIN, down=[(1, 2)]), "is down")]
    )
    def test_is_a_violation_for_check(self, oven, words):
        faults = check(shop([A, B], oven), plan(a=0, b=2), now=3).violations
        assert any(words in fault for fault in faults)


class TestWhatTheShiftReports:
    C = Job("c", 1)

    def told(self, job, began=None, ended=None, **starts):
        rows = plan(**starts or {"a": 0, "b": 4, "c": 6})
        report = {"actual_start": began, "actual_end": ended}
        return [replace(row, **report) if row.job == job else row for row in rows]

    @pytest.mark.parametrize(
        ("report", "now", "expected"),
        [
            ((0.5, None), 2, {"a": (0.5, 4.5), "b": (5, 7), "c": (7, 8)}),
            ((None, 3), 3, {"a": (0, 3), "b": (3, 5), "c": (5, 6)}),
            ((None, 7), 7, {"a": (0, 7), "b": (7, 9), "c": (9, 10)}),
            ((0.5, 5.5), 8, {"a": (0.5, 5.5), "b": (5.5, 7.5), "c": (7.5, 8.5)}),
            ((4, None), 5, {"a": (4, 8), "b": (8, 10), "c": (10, 11)}),
            ((5, None), 5, {"a": (5, 9), "b": (9, 11), "c": (11, 12)}),
        ],
        ids=["late", "short", "long", "passed down", "in the next one's place", "just now"],
    )
    def test_outranks_the_plan_and_passes_down_the_oven(self, report, now, expected):
        jobs = [A, replace(B, due=expected["b"][1]), replace(self.C, due=20, late_fee=1)]
        new = replanned(shop(jobs, PLAIN), self.told("a", *report), now)
        assert runs(new) == expected
        assert (new.batches[0].actual_start, new.batches[0].actual_end) == report

    def test_a_delayed_batch_waits_for_its_set_up_and_for_staff(self):
        oven, staffed = replace(PLAIN, setups=[Setup(1)]), [Hours(0, 6), Hours(9, 20)]
        keep = self.told("a", ended=4.5, a=0, b=5)
        assert runs(replanned(shop([A, B], oven), keep, 12))["b"] == (5.5, 7.5)
        instance = shop([A, B], oven, start=MONDAY, staffed=staffed)
        assert runs(replanned(instance, self.told("a", ended=5.5, a=0, b=5), 12))["b"] == (9, 11)

    def test_an_oven_that_has_waited_for_a_delayed_step_is_paid_for(self):
        steps = [Step(2, machines=["spare"]), Step(1, machines=["m1"], min_wait=1)]
        instance = shop([Job("r", steps=steps)], HEATED, SPARE)
        keep = [Placement("r", 0, "spare", actual_end=5), Placement("r", 3, "m1")]
        assert runs(replanned(instance, keep, 6.5))["r"] == (6, 7)
        new = solve(instance, "exact", keep=keep, now=4, **QUICKLY).points[0].schedule()
        assert runs(new)["r"] == (6, 7)
        assert bill(instance, new) == {"runs": 60, "warm-ups": 10, "idling": 3 * 2}

    def test_a_longest_wait_is_not_taken_to_have_been_broken_overnight(self):
        steps = [Step(2, machines=["spare"]), Step(1, machines=["m1"], max_wait=1)]
        staffed = [Hours(0, 3), Hours(9, 20)]
        instance = shop([Job("r", steps=steps)], PLAIN, SPARE, start=MONDAY, staffed=staffed)
        keep = [Placement("r", 0, "spare", actual_start=1.5), Placement("r", 2, "m1")]
        with pytest.raises(InputError, match="may have begun by now; write its true start"):
            solve(instance, keep=keep, now=12)

    def test_a_load_may_take_the_place_of_one_that_is_held_up(self):
        steps = [Step(2, machines=["spare"]), Step(3, machines=["m1"])]
        oven = replace(HEATED, cool_down=Phase(1, 1))
        instance = shop([Job("r", steps=steps), A], oven, SPARE)
        keep = [Placement("r", 0, "spare", actual_end=8), Placement("r", 2, "m1")]
        new = replanned(instance, [*keep, Placement("a", 9, "m1", actual_start=3)], 6)
        assert runs(new) == {"a": (3, 7), "r": (8, 11)}

    def test_a_rest_waits_for_a_late_batch_and_keeps_its_warm_up(self):
        rested = Placement("b", 12, rest="off", rest_start=4, warm_up_start=9)
        instance = shop([A, B], replace(HEATED, starts_warm=True))
        last = replanned(instance, [Placement("a", 0, actual_end=5), rested], 13).batches[-1]
        assert (last.rest_start, last.warm_up_start) == (5, 9)

    def test_a_batch_was_over_when_the_next_began(self):
        new = replanned(shop([A, B], PLAIN), self.told("b", 3.5, a=0, b=4), 5)
        assert runs(new) == {"a": (0, 3.5), "b": (3.5, 5.5)}

    def test_a_batch_that_has_begun_stays_whatever_rule_it_broke(self):
        instance = shop([replace(A, release=2)], HEATED)
        assert runs(replanned(instance, self.told("a", 0.5, a=2), 1)) == {"a": (0.5, 4.5)}

    def test_a_breakdown_still_ends_a_batch_that_was_to_take_longer(self):
        new = replanned(shop([A], replace(PLAIN, down=[(5, 6)])), self.told("a", ended=7, a=0), 5)
        assert runs(new) == {"a (aborted)": (0, 5), "a": (6, 10)}

    @pytest.mark.parametrize(
        ("job", "began", "oven", "words"),
        [
            ("b", 1, PLAIN, "since the batch of 'a' .* runs until hour 4; give the true Began"),
            ("b", 9, PLAIN, "that lies after the replan"),
            ("a", 1, replace(PLAIN, down=[(0, 2)]), "is down .* correct its Began"),
        ],
    )
    def test_what_cannot_be_is_asked_about(self, job, began, oven, words):
        with pytest.raises(InputError, match=words):
            solve(shop([A, B, self.C], oven), keep=self.told(job, began), now=5)

    def test_check_prices_it_and_finds_what_no_longer_fits(self):
        instance = shop([A, B, self.C], Machine(2, 10))
        verdict = check(instance, self.told("c", 6.1, 9))
        assert (verdict.violations, verdict.makespan, verdict.cost) == ((), 9, 89)
        for began in (1, 4):
            assert "overlap" in check(instance, self.told("a", began)).violations[0]

    def test_a_delay_carries_over_into_the_next_week(self):
        keep = [Placement("sun", -9, "m1", -5, actual_start=-6), Placement("a", -5, "m1")]
        assert runs(replanned(shop([A, B], PLAIN), keep, 0)) == {"a": (-2, 2), "b": (2, 4)}

    def test_a_batch_that_found_nobody_there_on_saturday_is_loaded_on_monday(self):
        instance = shop([A], PLAIN, start=MONDAY, staffed=[Hours(6, 22, days=range(6))])
        keep = [Placement("sat", -32, "m1", -28, actual_end=-25), Placement("a", -28, "m1")]
        assert runs(replanned(instance, keep, 0)) == {"a": (6, 10)}


class TestABreakdown:
    @pytest.mark.parametrize(("now", "again"), [(3, 3), (2, 2), (1, 2), (9, 9)])
    def test_ends_the_batch_and_its_job_runs_again(self, now, again):
        instance = shop([A], replace(PLAIN, down=[(2, 30)]), SPARE)
        new = replanned(instance, plan(a=0), now)
        assert runs(new) == {"a (aborted)": (0, 2), "a": (again, again + 4)}
        assert new.cost == 20 + 40

    def test_may_hit_one_job_twice(self):
        first = replanned(shop([A], replace(PLAIN, down=[(2, 3)])), plan(a=0), 2)
        second = replanned(shop([A], replace(PLAIN, down=[(2, 3), (4, 6)])), first, 5)
        assert runs(second) == {"a (aborted)": (0, 2), "a (aborted 2)": (3, 4), "a": (6, 10)}

    def test_leaves_the_batches_after_the_repair(self):
        new = replanned(shop([A, B], replace(PLAIN, down=[(2, 3)])), plan(a=0, b=4), 5)
        assert runs(new) == {"a (aborted)": (0, 2), "b": (4, 6), "a": (6, 10)}

    def test_does_not_bring_back_a_job_that_has_left_the_table(self):
        keep = [Placement("gone", 0, end=4)]
        new = replanned(shop([B], replace(PLAIN, down=[(2, 3)])), keep, 2)
        assert runs(new) == {"gone": (0, 2), "b": (3, 5)}

    def test_that_the_plan_allowed_for_changes_nothing(self):
        oven = replace(HEATED, starts_warm=True, cool_down=Phase(3, 1), down=[(4, 5)])
        keep = [Placement("a", 7, rest="off", rest_start=0, warm_up_start=5)]
        assert runs(replanned(shop([A], oven), keep, 8)) == {"a": (7, 11)}

    def test_keeps_the_family_and_its_power(self):
        oven = replace(PLAIN, down=[(2, 3)], family_power={"x": 7}, setups=[Setup(5)])
        new = replanned(shop([A], oven), plan(a=0), 2)
        assert (runs(new)["a"], new.cost) == ((3, 7), 6 * 7)

    @pytest.mark.parametrize("ahead", [0, 0.5, 1])
    @pytest.mark.parametrize(
        ("pause", "down", "spent"),
        [
            ({"rest": ""}, 6, {"idling": 4}),
            ({"rest": "low", "rest_start": 4, "warm_up_start": 9}, 6, {"standby": 2}),
            ({"rest": "off", "rest_start": 4, "warm_up_start": 8}, 6, {}),
            ({"rest": "off", "rest_start": 4, "warm_up_start": 8}, 9, {"warm-ups": 5}),
            ({"rest": ""}, 11, {"idling": 14}),
        ],
        ids=["ready", "in a standby", "off", "warming up", "setting up"],
    )
    def test_ends_the_pause_and_the_oven_starts_from_cold(self, pause, down, spent, ahead):
        oven = replace(HEATED, starts_warm=True, setups=[Setup(2, 7)], down=[(down, 14)])
        instance = shop([A, B], oven)
        new = replanned(instance, [Placement("a", 0), Placement("b", 12, **pause)], down + ahead)
        assert runs(new) == {"a": (0, 4), "b": (18, 20)}
        usual = {"runs": 60, "set-ups": 4 + 7, "warm-ups": 10}
        assert bill(instance, new) == usual | {
            key: usual.get(key, 0) + at for key, at in spent.items()
        }

    def test_that_is_announced_cuts_a_warm_up_short(self):
        instance = shop([B], replace(HEATED, warm_up=Phase(4, 5), down=[(2, 6)]))
        new = replanned(instance, [Placement("b", 4, rest="off", warm_up_start=0)], 1)
        assert (runs(new), new.cost) == ({"b": (10, 12)}, 6 * 5 + 20)

    def test_in_which_the_oven_stays_hot_breaks_off_only_the_set_up(self):
        down = [(5, 7)]
        oven = replace(HEATED, starts_warm=True, setups=[Setup(2)], down=down, stays_hot=down)
        keep = [Placement("a", 0), Placement("b", 6, rest="")]
        assert runs(replanned(shop([A, B], oven), keep, 5))["b"] == (9, 11)


class TestTheEndOfARunningBatch:
    @pytest.mark.parametrize("keep", [plan(long=0, b=0, a=8), plan(long=0, a=8), plan(long=0)])
    def test_is_asked_for_once_a_job_of_it_has_left(self, keep):
        with pytest.raises(InputError, match="no longer has 'long'; give the plan a column `end`"):
            solve(shop([A, B], Machine(2)), keep=keep, now=3)

    def test_is_the_stated_one(self):
        keep = [Placement("long", 0, end=8), Placement("b", 0)]
        assert runs(replanned(shop([A, B], Machine(2)), keep, 3))["a"] == (8, 12)

    def test_is_asked_for_if_the_plan_makes_it_later_than_the_table(self):
        with pytest.raises(InputError, match="at hour 8, but its jobs' durations end it at hour 2"):
            solve(shop([A, B], PLAIN), keep=[Placement("b", 0, end=8)], now=3)

    def test_and_its_family_where_the_site_feels_it(self):
        instance = shop([B], replace(PLAIN, family_power={"x": 30}), site=Site(max_power=35))
        with pytest.raises(InputError, match="give the plan a column `family`"):
            solve(instance, keep=[Placement("gone", 0, end=8)], now=3)
        assert replanned(instance, [Placement("gone", 0, end=8, family="x")], 3).cost == 260

    def test_of_an_earlier_batch_leaves_room_for_the_next(self):
        with pytest.warns(Notice, match="the end of the batch of 'gone' on 'm1' from hour 0"):
            new = replanned(shop([A], replace(PLAIN, changeover=1)), plan(gone=0, a=6), 7)
        assert runs(new) == {"gone": (0, 5), "a": (6, 10)}


class TestACountThatHasShrunk:
    PLAN = tuple(Placement(f"g#{at + 1}", 2 * at) for at in range(4))

    def left(self, count, now, keep=PLAN):
        ids = [f"g#{at + 1}" for at in range(count)] if count > 1 else ["g"]
        new = replanned(shop([Job(each, 2) for each in ids], PLAIN), keep, now)
        return [at.start for at in new.batches]

    def test_the_whole_count_neither_loses_nor_doubles_a_job(self):
        assert self.left(4, 4) == [0, 2, 4, 6]

    def test_is_planned_on_if_the_jobs_that_have_begun_have_left(self):
        keep = [replace(row, start=6 - row.start, end=8 - row.start) for row in self.PLAN]
        assert self.left(2, 4, keep) == [0, 2, 4, 6]

    @pytest.mark.parametrize(("count", "now"), [(2, 4), (2, 3), (3, 3), (3, 4), (1, 7)])
    def test_is_asked_about_if_an_id_may_have_passed_to_another_job(self, count, now):
        with pytest.raises(InputError, match=rf"4 of 'g', of which . have begun.*counts {count}"):
            self.left(count, now)

    def test_an_order_may_be_cut_before_it_has_begun(self):
        assert self.left(2, 0) == [0, 2]


class TestAfterTheStartHasMoved:
    LAST_WEEK = Placement("old", -168, "m1", -164, family="x")

    def week(self, oven=PLAIN, jobs=(B,), start=MONDAY, **site):
        site = Site(**{"base_load": 1, "demand_charges": [DemandCharge(9, peak_so_far=5)]} | site)
        return shop(jobs, oven, start=start, site=site)

    def test_only_the_months_peak_is_left_of_last_week(self):
        instance = self.week()
        new = replanned(instance, [self.LAST_WEEK], 0)
        assert (runs(new), new.earlier_peaks) == ({"b": (0, 2)}, ((-168, 11),))
        assert (bill(instance, new), check(instance, new).bill[0].kwh) == ({"runs": 20}, 20)

    @pytest.mark.parametrize(
        ("keys", "paid"),
        [
            ({"start": MONDAY.replace(day=2)}, 5),
            ({"demand_charges": [DemandCharge(9, Hours(days={1}), peak_so_far=5)]}, 5),
            ({"demand_charges": [DemandCharge(9, peak_so_far=50)]}, 50),
            ({"base_load": Load([3, 2], repeat=True)}, 12),
        ],
        ids=["last month", "other hours", "a higher one", "the least of a load"],
    )
    def test_that_peak_counts_only_where_it_is_sure(self, keys, paid):
        instance = self.week(jobs=[replace(B, release=24)], **keys)
        new = replanned(instance, [self.LAST_WEEK], 0)
        assert check(instance, new).bill[-1].paid_peak == paid

    def test_work_in_progress_stays_and_counts_from_the_start(self):
        instance = self.week()
        new = replanned(instance, [self.LAST_WEEK, Placement("sunday", -5, "m1", 3)], 0)
        assert runs(new) == {"sunday": (-5, 3), "b": (3, 5)}
        assert check(instance, new).bill[0].kwh == 50

    def test_the_oven_remembers_its_family(self):
        instance = self.week(replace(PLAIN, setups=[Setup(3, 7)], last_family="y"))
        new = replanned(instance, [self.LAST_WEEK], 0)
        assert (runs(new), new.cost) == ({"b": (3, 5)}, 27)

    @pytest.mark.parametrize(
        ("pause", "start"),
        [
            ({"rest": ""}, 0),
            ({"rest": "low", "rest_start": -164, "warm_up_start": 4}, 1),
            ({"rest": "off", "rest_start": -164, "warm_up_start": -1}, 1),
            ({"rest": "off", "rest_start": -164, "warm_up_start": 3}, 2),
            ({}, 2),
        ],
    )
    def test_and_its_heat(self, pause, start):
        new = replanned(self.week(HEATED), [self.LAST_WEEK, Placement("b", 5, **pause)], 0)
        assert runs(new) == {"b": (start, start + 2)}

    def test_an_order_stays_listed_until_its_last_part_is_done(self):
        keep = [self.LAST_WEEK, Placement("g#1", -100), Placement("g#2", 5)]
        new = replanned(self.week(jobs=[Job("g#1", 2), Job("g#2", 2)]), keep, 0)
        assert runs(new) == {"g#1": (-100, -98), "g#2": (0, 2)}

    def test_an_id_of_last_week_that_is_still_listed_is_asked_about(self):
        keep = [self.LAST_WEEK, Placement("a", -100), Placement("b", 5)]
        with pytest.raises(InputError, match="but not 'a', which the plan has finished"):
            solve(self.week(jobs=[A, B]), keep=keep, now=0)

    def test_a_plan_that_has_ended_is_refused_even_if_a_run_of_it_was_aborted(self):
        keep = [Placement("b (aborted)", -9, end=-8), Placement("b", -5)]
        with pytest.raises(InputError, match="has ended by the start"):
            solve(self.week(), keep=keep, now=0)

    def test_last_weeks_batches_need_no_ends(self):
        keep = [replace(self.LAST_WEEK, end=None), Placement("b", 5)]
        assert runs(replanned(self.week(), keep, 0)) == {"b": (0, 2)}
