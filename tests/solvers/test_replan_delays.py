"""Batches that cannot have begun as planned, and the times that the shift reports."""

from dataclasses import replace

import pytest

from touaco import (
    Hours,
    InputError,
    Job,
    Machine,
    Notice,
    Phase,
    Placement,
    Setup,
    Step,
    check,
    solve,
)

from support.histories import (
    HEATED,
    MONDAY,
    PLAIN,
    QUICKLY,
    SPARE,
    A,
    B,
    bill,
    plan,
    replanned,
    runs,
    shop,
)

pytestmark = pytest.mark.filterwarnings("error:.*fault in touaco")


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
