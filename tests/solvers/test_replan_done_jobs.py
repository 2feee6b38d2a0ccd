"""Jobs that have begun, and have left the table since."""

from dataclasses import replace

import pytest

from touaco import (
    InputError,
    Job,
    Machine,
    Notice,
    Placement,
    Site,
    solve,
)

from support.histories import (
    PLAIN,
    A,
    B,
    plan,
    replanned,
    runs,
    shop,
)

pytestmark = pytest.mark.filterwarnings("error:.*fault in touaco")


class TestTheEndOfARunningBatch:
    @pytest.mark.parametrize("keep", [plan(long=0, b=0, a=8), plan(long=0, a=8), plan(long=0)])
    def test_is_asked_for_once_a_job_of_it_has_left(self, keep):
        with pytest.raises(InputError, match="no longer has 'long'; give the plan a column `end`"):
            solve(shop([A, B], Machine(2)), keep=keep, now=3)

    @pytest.mark.filterwarnings("error")
    def test_is_asked_for_without_calling_its_other_jobs_finished(self):
        with pytest.raises(InputError, match="give the plan a column `end`"):
            solve(shop([A, B], Machine(2)), keep=plan(long=0, b=0, a=8), now=3)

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
