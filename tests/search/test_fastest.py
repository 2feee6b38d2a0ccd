import pytest

from touaco import Instance, Job, Machine, NoScheduleError, Series
from touaco._runtime.control import controlled
from touaco._search.fastest import _last_resort
from touaco._solvers.prepare import prepare


def last_resort(due):
    jobs = [Job("long", 3, due=due), Job("middle", 1, release=2, due=3)]
    with controlled() as control:
        return _last_resort(prepare(Instance(jobs, [Machine(1)], Series([1] * 9))), [0], control)


def test_the_last_resort_finds_a_plan():
    assert last_resort(due=6).start.tolist() == [3, 2]


def test_the_last_resort_proves_that_there_is_none():
    with pytest.raises(NoScheduleError, match="impossible"):
        last_resort(due=5)
