"""Down time that the old plan did not know of."""

from dataclasses import replace

import pytest

from touaco import (
    Phase,
    Placement,
    Setup,
)

from support.histories import (
    HEATED,
    PLAIN,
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
