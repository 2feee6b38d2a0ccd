"""What last week's plan hands on."""

from dataclasses import replace

import pytest

from touaco import (
    DemandCharge,
    Hours,
    InputError,
    Job,
    Load,
    Placement,
    Setup,
    Site,
    check,
    solve,
)

from support.histories import (
    HEATED,
    MONDAY,
    PLAIN,
    A,
    B,
    bill,
    replanned,
    runs,
    shop,
)

pytestmark = pytest.mark.filterwarnings("error:.*fault in touaco")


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
